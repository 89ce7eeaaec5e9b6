"""`minimize`: check the arguments, choose the device, and start a run."""

import os
from collections.abc import Callable
from contextlib import nullcontext
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array
from gpuqp.backend import ranks_of, select_backend
from gpuqp.bundle.display import ProgressLine
from gpuqp.bundle.options import Options
from gpuqp.bundle.region import Region
from gpuqp.bundle.result import Progress, Result
from gpuqp.bundle.run import Run
from gpuqp.bundle.snapshot import Snapshot
from gpuqp.errors import InputError
from gpuqp.master import capacity


def minimize(
    oracle: Callable[[Array], Any],
    x0: Any,
    *,
    bounds: Any = None,
    linear: Any = None,
    constraints: Any = None,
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
) -> Result:
    """Minimise the convex function `linear @ x + sum_k f_k(x)` by a proximal bundle method.

    Args:
        oracle: Returns `(value, subgradient)` at x, or `(values[K], subgradients[K, n])`. A third
            element, the subproblem's solution or K of them, gives `result.primal`.
        x0: The start, projected if infeasible. If it is of CuPy, so are all points.
        bounds: `(lower, upper)`, scalars or arrays, or `scipy.optimize.Bounds`.
        linear: The linear part.
        constraints: One or more `scipy.optimize.LinearConstraint`.
        tol: The relative gap at which to stop.
        target: Stop once the value is at most this.
        max_bundle: The most cuts to keep, at least 2K. By default it fits the problem and memory.
        max_iter: The most oracle calls after the first.
        time_limit: In seconds, compilation apart.
        device: "auto", "cpu", "cuda" or "cuda:N".
        callback: Gets a `Progress` after each iteration. A true result stops the run.
        progress: Whether to show progress on standard error.
        checkpoint: A file to save the run in, and to resume from if it exists.
        warm_start: An earlier result for the same oracle, whose bundle to start with.
        comm: An mpi4py communicator. Every vector is then this rank's slice.

    Raises:
        OracleError: The oracle failed. The error's `result` has the best point so far.
    """
    ranks = ranks_of(comm)
    with ranks.together():
        options = Options.checked(
            tol=tol,
            target=target,
            max_bundle=max_bundle,
            max_iter=max_iter,
            time_limit=time_limit,
            callback=callback,
            checkpoint=checkpoint,
        )
        restarts = checkpoint is None, warm_start is None
        agreed = options.tol, options.target, options.max_bundle, options.max_iter, restarts
        if len(set(ranks.all_gather(agreed))) > 1:
            raise InputError("all ranks must pass the same tol, target, limits and restarts")
        xp = arrays.module_of(x0)
        with nullcontext() if xp is np else x0.device:
            start = arrays.real_array(x0, "x0")
            if start.ndim != 1 or not ranks.any(start.size > 0):
                raise InputError(f"x0 must be a vector with entries, not of shape {start.shape}")
            size = len(arrays.finite_vector(start, len(start), "x0"))
            backend, _ = select_backend(device, ranks)
        if options.max_bundle is not None:
            capacity.require_room(backend, ranks, options.max_bundle, size, 1)
        bundle, line = _bundle_of(warm_start, size), ProgressLine()
        with backend.scope():
            run = Run(
                oracle, Region(backend, ranks, size, bounds, linear, constraints), options, xp
            )
            run.listeners += [line] if progress and ranks.rank == 0 else []
            try:
                return run.execute(backend.copy_in(start), bundle)
            finally:
                line.clear()


def _bundle_of(result: Result | None, size: int) -> Snapshot | None:
    if result is None:
        return None
    if not isinstance(result, Result) or result._bundle is None:
        raise InputError("warm_start must be a result of minimize that still has its bundle")
    if len(result.x) != size:
        raise InputError(f"warm_start has {len(result.x)} variables, and x0 has {size}")
    return result._bundle
