"""The warm step on one and on two MPI ranks, with one thread each."""

import json
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

from bench.common import Setting, Table, peak_bytes
from bench.launch import LOCAL_ONLY, mpiexec
from bench.warm_step import FREE, Workload
from gpuqp.backend import ranks_of, select_backend


def _one_rank(device: str, items: int, size: int) -> None:
    from mpi4py import MPI

    comm = MPI.COMM_WORLD
    backend = select_backend(device, ranks_of(comm))[0]
    with backend.scope():
        load = Workload(Setting(backend, False, Path()), FREE, items, size // comm.size, comm)
        seconds = load.step_seconds(threads=1)
    found = comm.gather((seconds, load.master.nbytes, peak_bytes(os.getpid())))
    if comm.rank == 0:
        print(json.dumps([max(column) for column in zip(*found, strict=True)]))


def run(setting: Setting) -> Iterator[Table]:
    items, size = (20, 2000) if setting.quick else (500, 400_000)
    columns = "Ranks", "Step, ms", "Speed-up", "Items on a rank, MB", "Peak of a process, MB"
    table, times = Table(f"A warm step at {items:,} × {size:,} over MPI", columns), []
    for ranks in (1, 2):
        if (launcher := mpiexec(ranks)) is None:
            table.add(ranks, "needs mpi4py and mpich", None, None, None)
            continue
        job = [
            sys.executable,
            "-m",
            __name__,
            setting.backend.name.partition(":")[0],
            str(items),
            str(size),
        ]
        output = subprocess.check_output([*launcher, *job], env=os.environ | LOCAL_ONLY)
        seconds, held, peak = json.loads(output)
        times.append(seconds)
        table.add(ranks, 1e3 * seconds, times[0] / seconds, held / 1e6, peak / 1e6)
    yield table


if __name__ == "__main__":
    _one_rank(sys.argv[1], *map(int, sys.argv[2:]))
