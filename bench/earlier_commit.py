"""This checkout beside another commit, in turns, each in its own process on one core."""

import io
import json
import os
import subprocess
import sys
import tarfile
import tempfile
from collections.abc import Iterator
from pathlib import Path

from bench.common import Setting, Table, short_name

ROOT = Path(__file__).parents[1]
_TURNS = 3  # the best counts, since a shared machine's speed varies
RUNS = {
    "tsp/pcb442.tsp": 1e-4,
    "scp/scpa1.txt": 1e-4,
    "network/c49.dat": 1e-4,
    "gap/d20200": 1e-4,
    "scp/scpnrg1.txt": 1e-4,
    "network/c53.dat": 1e-4,
    "network/c64.dat": 1e-4,
    "network/LS8.dow": 1e-3,
    "gap/d801600": 1e-4,
}


def _python(tree: Path, cache: Path, *arguments: object) -> bytes:
    variables = {"PYTHONPATH": str(tree), "NUMBA_CACHE_DIR": str(cache), "OMP_NUM_THREADS": "1"}
    core = {max(os.sched_getaffinity(0))}
    return subprocess.check_output(
        [sys.executable, "-P", *map(str, arguments)],
        env=os.environ | variables,
        preexec_fn=lambda: os.sched_setaffinity(0, core),
    )


def _table(setting: Setting, trees: dict[Path, Path]) -> Table:
    columns = "Measure", "Then", "Now", "Ratio", "Calls or weighted items, then", "Now"
    table, probe = Table(f"Beside {setting.commit}", columns), ROOT / "bench" / "commit_probe.py"

    def compare(label: str, *arguments: object) -> None:
        turns = [
            [json.loads(_python(*place, probe, *arguments)) for place in trees.items()]
            for _ in range(_TURNS)
        ]
        (old, old_calls), (new, new_calls) = map(min, zip(*turns, strict=True))
        table.add(label, old, new, old / new, old_calls or None, new_calls or None)
        print(*table.rows[-1], file=sys.stderr, flush=True)  # the whole table takes long

    first = "-m", "gpuqp", "demo", "--max-iter", 30, "--json", "--device", "cpu"
    old, new = (json.loads(_python(*place, *first))["compile_seconds"] for place in trees.items())
    table.add("Compiling for the demo, s", old, new, old / new, None, None)
    for file, tol in RUNS.items():
        label = f"{short_name(file)} to {tol:.0e}, s outside the oracle"
        compare(label, "outside_the_oracle", setting.instances / file, tol)
    compare(
        "The host's share of a warm solve, 2,000 × 20,000, x ≥ 0, s", "host_share", 2000, 20_000, 50
    )
    compare("A warm step with dense items, 500 × 100,000, s", "dense_step", 500, 100_000)
    return table


def run(setting: Setting) -> Iterator[Table]:
    if setting.commit is None or setting.backend.name != "cpu":
        return
    archive = subprocess.check_output(["git", "archive", setting.commit, "gpuqp"], cwd=ROOT)
    with tempfile.TemporaryDirectory() as name, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        folder = Path(name)
        tar.extractall(folder / "release", filter="data")
        yield _table(setting, {folder / "release": folder / "old", ROOT: folder / "new"})
