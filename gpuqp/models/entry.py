"""`dual_bound`: check the arguments, read the model, and decompose it."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from gpuqp.backend import ranks_of
from gpuqp.bundle import Progress
from gpuqp.bundle.display import ProgressLine, announcing
from gpuqp.errors import InputError
from gpuqp.models.blocks.highs import highspy
from gpuqp.models.bound import Bound
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.dual.search import checked_options, compute_bound
from gpuqp.models.formats import block_files
from gpuqp.models.formats.reader import read_model
from gpuqp.models.formats.recognition import BLOCK_ENDINGS
from gpuqp.models.model import NamedModel, from_highs, from_milp
from gpuqp.system.clock import clock
from gpuqp.system.text import Text

__all__ = ["dual_bound"]


def _named_model(model: Any) -> NamedModel:
    module = highspy()
    if isinstance(model, str | os.PathLike):
        return read_model(Text.read(os.fspath(model)))
    if isinstance(model, Mapping):
        return from_milp(model)
    if isinstance(model, module.Highs):
        return from_highs(model, "the model")
    kinds = "a path, a highspy.Highs, or a mapping of milp's arguments"
    raise InputError(f"model must be {kinds}, not {type(model).__name__}")


def _is_path(relax: Any, named: NamedModel) -> bool:
    if not isinstance(relax, str) or relax in named.row_names:
        return isinstance(relax, os.PathLike)
    return relax.lower().removesuffix(".gz").endswith(BLOCK_ENDINGS) or os.path.isfile(relax)


def decompose(model: Any, relax: Any) -> RowDecomposition:
    named = _named_model(model)
    if _is_path(relax, named):
        return RowDecomposition(named, block_files.from_file(named, os.fspath(relax)))
    return RowDecomposition(named, block_files.from_rows(named, relax))


def dual_bound(
    model: Any,
    relax: Any,
    workers: int | None = None,
    tol: float = 1e-4,
    *,
    target: float | None = None,
    groups: int | None = None,
    max_bundle: int | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    device: str = "auto",
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    comm: Any = None,
) -> Bound:
    """The Lagrangian bound of a mixed-integer linear model. HiGHS solves its blocks.

    Args:
        model: The path of an MPS or LP file, a `highspy.Highs`, or a mapping with the arguments
            `c`, `constraints`, `integrality` and `bounds` of `scipy.optimize.milp`.
        relax: The rows to relax, as indices, names or shell-style patterns; or the path of a
            `.dec` or `.block` file.
        workers: Threads for the blocks, by default all cores. The result does not depend on it.
        tol: The relative gap, from the best such bound, at which to stop.
        target: Stop once the bound is this good.
        callback: Gets a `Progress` whose `fun` is the bound.
        comm: An mpi4py communicator. The ranks share the blocks, and each gets the whole result.

    The other arguments are those of `minimize`.
    """
    ranks, began = ranks_of(comm), clock()
    with ranks.together():
        problem, line = ranks.on_root(lambda: decompose(model, relax)), ProgressLine("bound")
        limits = {"max_bundle": max_bundle, "max_iter": max_iter, "time_limit": time_limit}
        settings = {"groups": groups, "tol": tol, "callback": callback, "checkpoint": checkpoint}
        options = checked_options(problem, target, **settings, **limits)
        shown = bool(progress) and ranks.rank == 0
        with announcing(line, shown):
            found = compute_bound(
                problem,
                options,
                workers,
                device,
                ranks,
                began,
                [*[line] * shown, *filter(None, [callback])],
            )
        found.arrays = ranks.broadcast(found.arrays)
        return found
