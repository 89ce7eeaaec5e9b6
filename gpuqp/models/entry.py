"""`dual_bound`: check the arguments, read the model, and decompose it."""

import os
from collections.abc import Callable, Sequence
from typing import Any

from gpuqp import arrays
from gpuqp.backend import Ranks, host, ranks_of
from gpuqp.bundle import Progress
from gpuqp.bundle.display import ProgressLine, announcing
from gpuqp.bundle.options import Options
from gpuqp.models import starts
from gpuqp.models.context import Request
from gpuqp.models.formats import live
from gpuqp.models.loading import decompose
from gpuqp.models.pricer import Pricer, checked_pricers
from gpuqp.models.result import BoundResult
from gpuqp.models.search import compute_bound, without_bound
from gpuqp.system.clock import Deadline, OutOfTimeError, clock

__all__ = ["BoundResult", "Pricer", "dual_bound"]


def checked_request(
    began: float,
    ranks: Ranks,
    workers: Any,
    device: str,
    target: Any,
    primal_tol: Any,
    **options: Any,
) -> Request:
    if workers is None:
        workers = host.share_of_cores(ranks.size_of_node)
    return Request(
        options=Options.checked(0, scale=None, **options),
        target=None if target is None else arrays.number(target, "target"),
        primal_tol=None if primal_tol is None else arrays.positive(primal_tol, "primal_tol"),
        workers=arrays.integer(workers, "workers", 1),
        device=device,
        ranks=ranks,
        began=began,
    )


def dual_bound(
    model: Any,
    relax: Any = None,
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
    find_solution: bool = False,
    multipliers: Any = None,
    incumbent: Any = None,
    primal_tol: float | None = None,
    pricers: Pricer | Sequence[Pricer] | None = None,
) -> BoundResult:
    """The Lagrangian bound of a mixed-integer linear model.

    Args:
        model: The path of an MPS or LP file, a `pulp.LpProblem`, a Pyomo model, a `highspy.Highs`,
            or a mapping with the arguments `c`, `constraints`, `integrality` and `bounds` of
            `scipy.optimize.milp`.
        relax: The rows to relax, as indices, names, shell-style patterns or the model's own
            constraints; or the path of a `.dec`, `.blk` or `.block` file. By default they are
            found from the model.
        workers: Threads for the blocks, by default all cores. The result does not depend on it.
        tol: The relative gap, from the best such bound, at which to stop.
        target: Stop once the bound is this good.
        time_limit: In seconds from this call on, compilation apart.
        find_solution: Also look for a solution of the model itself, within the same limits. It
            is also written to the variables of a PuLP or Pyomo model.
        multipliers: To start from: as `result.multipliers` for the same rows, or by row name.
        incumbent: A known solution: by column, by column name, or the path of a solution file.
            Columns that are left out are completed.
        primal_tol: With it, `optimal` means that `residual` is at most this, and that
            `primal_objective` is within `tol` of the bound.
        pricers: Your own solvers for some or all blocks. The bound rests on their word.
        callback: Gets a `Progress` whose `fun` is the bound.
        comm: An mpi4py communicator. The ranks share the blocks, and each gets the whole result.

    The other arguments are those of `minimize`.

    Raises:
        OracleError: A pricer failed or was refuted. The error's `result` has the bound so far.
    """
    began = clock()
    ranks = ranks_of(comm)
    with ranks.together():
        request = checked_request(
            began,
            ranks,
            workers,
            device,
            target,
            primal_tol,
            groups=groups,
            tol=tol,
            max_bundle=max_bundle,
            max_iter=max_iter,
            time_limit=time_limit,
            callback=callback,
            checkpoint=checkpoint,
        )
        request.find_solution = bool(find_solution)
        request.pricers = checked_pricers(pricers)
        line = ProgressLine("bound")
        shown = bool(progress) and ranks.rank == 0
        if shown:
            request.listeners.append(line)
        if callback is not None:
            request.listeners.append(callback)
        with announcing(line, shown):
            return _bound_of(model, relax, multipliers, incumbent, request)


def _bound_of(
    model: Any, relax: Any, multipliers: Any, incumbent: Any, request: Request
) -> BoundResult:
    ranks = request.ranks
    time_limit = request.options.time_limit
    deadline = Deadline(request.began + time_limit)
    try:
        with ranks.together():
            if (source := live.read(model, deadline)) is not None:
                model, relax = source.named, source.rows_of(relax)
            problem = ranks.on_root(
                lambda: decompose(model, relax, deadline, time_limit, request.pricers, source)
            )
    except OutOfTimeError as error:
        return without_bound(error, request)
    if multipliers is not None:
        request.multipliers = starts.multipliers_from(multipliers, problem)
    if incumbent is not None:
        request.incumbent = ranks.on_root(lambda: starts.incumbent_from(incumbent, problem))
    found = compute_bound(problem, request).result
    found.arrays = ranks.broadcast(found.arrays)
    if source is not None and request.find_solution and found.solution is not None:
        source.write_back(found.solution)
    return found
