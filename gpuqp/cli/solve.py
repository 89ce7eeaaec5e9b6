"""gpuqp solve and gpuqp demo."""

from __future__ import annotations

from argparse import Namespace
from contextlib import nullcontext
from typing import TYPE_CHECKING, Any

from gpuqp.cli.inputs import load
from gpuqp.errors import GpuqpError
from gpuqp.problems import Instance
from gpuqp.system.clock import OutOfTimeError

if TYPE_CHECKING:
    from gpuqp.backend import Ranks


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


def _load_in_time(arguments: Namespace) -> Any:
    try:
        return load(arguments)
    except OutOfTimeError as error:
        return error


def solve(arguments: Namespace, ranks: Ranks | None) -> bool:
    """Run the command `solve`, and return whether there is a bound.

    The file is read before the solver is imported.
    """
    with nullcontext() if ranks is None else ranks.together():
        if ranks is None:
            problem = _load_in_time(arguments)
        else:
            problem = ranks.on_root(lambda: _load_in_time(arguments))
        if isinstance(problem, Instance):
            from gpuqp.cli.instance_job import InstanceJob

            return InstanceJob(problem, arguments, ranks).run()
        from gpuqp.cli.model_job import ModelJob

        return ModelJob(problem, arguments, ranks).run()
