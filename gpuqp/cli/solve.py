"""gpuqp solve and gpuqp demo."""

from __future__ import annotations

from argparse import Namespace
from contextlib import nullcontext
from typing import TYPE_CHECKING

from gpuqp.errors import GpuqpError
from gpuqp.problems import Instance, network, read_instance

if TYPE_CHECKING:
    from gpuqp.backend import Ranks

DEMO_SIZES = 30, 400, 400  # nodes, arcs and commodities: 12,000 multipliers


def join_ranks(mpi: bool) -> Ranks | None:
    if not mpi:
        return None
    try:
        from mpi4py import MPI
    except (ImportError, RuntimeError) as error:
        remedy = "install gpuqp's extra mpi, and an MPI library such as the mpich wheel"
        raise GpuqpError(f"--mpi needs mpi4py ({error}); {remedy}") from error
    from gpuqp.backend import ranks_of

    return ranks_of(MPI.COMM_WORLD)


def _load(arguments: Namespace) -> Instance:
    if arguments.file is None:
        return network.generate(*DEMO_SIZES)
    options = {"problem": arguments.problem, "maximise": arguments.maximise}
    return read_instance(arguments.file, arguments.format, **options)


def solve(arguments: Namespace, ranks: Ranks | None) -> bool:
    """Returns whether there is a bound. The file is read before the solver is imported."""
    with nullcontext() if ranks is None else ranks.together():
        instance = _load(arguments) if ranks is None else ranks.on_root(lambda: _load(arguments))
        from gpuqp.cli.job import Job

        return Job(instance, arguments, ranks).run()
