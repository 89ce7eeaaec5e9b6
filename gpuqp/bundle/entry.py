"""`minimize`: check the arguments, choose the device, and start a run."""

import os
from collections.abc import Callable
from typing import Any

from gpuqp import arrays
from gpuqp.backend import ranks_of, select_backend, size_of_step
from gpuqp.bundle import scipy_style
from gpuqp.bundle.display import ProgressLine, announcing
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.options import Options
from gpuqp.bundle.result import Progress, Result, bundle_of
from gpuqp.bundle.run import Run
from gpuqp.bundle.saving import editing
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.errors import InputError
from gpuqp.master.interface import FreeMemory


def minimize(
    oracle: Callable[..., Any],
    x0: Any,
    *,
    bounds: Any = None,
    linear: Any = None,
    constraints: Any = None,
    scale: Any = "auto",
    groups: int | None = None,
    tol: float = 1e-6,
    target: float | None = None,
    max_bundle: int | None = None,
    max_iter: int | None = None,
    time_limit: float | None = None,
    device: str = "auto",
    callback: Callable[[Progress], object] | None = None,
    progress: bool = False,
    checkpoint: str | os.PathLike[str] | None = None,
    warm_start: Result | None = None,
    comm: Any = None,
    **from_scipy: Any,
) -> Result:
    """Minimise the convex function `linear @ x + sum_k f_k(x)` by a proximal bundle method.

    Args:
        oracle: Returns `(value, subgradient)` at x, or `(values[K], subgradients[K, n])`, dense or
            sparse. A third element, the subproblem's solution or K of them, gives `result.primal`.
            It may also return an `Answer` or an `OutsideDomain`.
        x0: The start, projected if infeasible. If it is of CuPy, so are all points.
        bounds: `(lower, upper)`, scalars or arrays; n pairs; or `scipy.optimize.Bounds`.
        linear: The linear part.
        constraints: One or more `scipy.optimize.LinearConstraint`.
        scale: "auto" finds the variables' units, None treats all alike, and an array gives each
            variable's typical size.
        groups: The most cutting-plane models. More components than that are summed in groups.
        tol: The relative gap at which to stop.
        target: Stop once the value is at most this.
        max_bundle: The most cuts to keep, at least two for each model. By default it fits the
            problem and memory.
        max_iter: The most oracle calls after the first.
        time_limit: In seconds, compilation apart.
        device: "auto", "cpu", "cuda" or "cuda:N".
        callback: Gets a `Progress` after each iteration. A true result stops the run.
        progress: Whether to show progress on standard error.
        checkpoint: A file to save the run in, and to resume from if it exists.
        warm_start: An earlier result for the same oracle, whose bundle to start with; or
            what its `filter_cuts` or `rebuild_cuts` returns, for a changed one.
        comm: An mpi4py communicator. Every vector is then this rank's slice.
        from_scipy: What `scipy.optimize.minimize` passes to its `method`.

    Raises:
        OracleError: The oracle failed. The error's `result` has the best point so far.
    """
    ranks = ranks_of(comm)
    as_method = "hess" in from_scipy
    with ranks.together():
        scipy_style.check_keywords(from_scipy)
        if not callable(oracle):
            raise InputError(f"oracle must be a function, not {type(oracle).__name__}")
        given = arrays.real_array(x0, "x0")
        if given.ndim != 1 or not ranks.any(given.size > 0):
            raise InputError(f"x0 must be a vector with entries, not of shape {given.shape}")
        options = Options.checked(
            len(given),
            scale=scale,
            groups=groups,
            tol=tol,
            target=target,
            max_bundle=max_bundle,
            max_iter=from_scipy.get("maxiter", max_iter),
            time_limit=time_limit,
            callback=scipy_style.callback_of(callback) if as_method and callback else callback,
            checkpoint=checkpoint,
        )
        if len(set(ranks.all_gather((options.shared_by_ranks, warm_start is None)))) > 1:
            raise InputError("all ranks must pass the same tol, target, limits and restarts")
        bundle = _earlier_bundle(warm_start, len(given))
        shown = bool(progress or from_scipy.get("disp")) and ranks.rank == 0
        line = ProgressLine()
        with announcing(line, shown):
            size = size_of_step(max(ranks.all_gather(len(given))), options.max_bundle or 0)
            backend, _ = select_backend(device, ranks, given, size)
            FreeMemory(backend, ranks).require_room(options.max_bundle or 0, len(given), 1)
            with backend.scope():
                start = arrays.host_floats(given, len(given), "x0")
                sides = scipy_style.read_bounds(bounds, len(given), as_method)
                region = Region(backend, ranks, sides, linear, constraints)
                function = scipy_style.oracle_of(oracle, from_scipy)
                run = Run(function, region, options, arrays.module_of(given))
                if shown:
                    run.listeners.append(line)
                try:
                    return run.execute(start, bundle)
                finally:
                    backend.wait()


def _earlier_bundle(result: Result | None, size: int) -> Snapshot | None:
    if result is None:
        return None
    if not isinstance(result, Result) or (bundle := bundle_of(result)) is None:
        raise InputError("warm_start must be a result of minimize that still has its bundle")
    return editing.fitted(bundle, size)
