"""Launch the oracle's CUDA kernel. Nothing here waits for the device."""

import cupy

from gpuqp.arrays import Array
from gpuqp.backend.cuda.module import launcher_for_threads
from gpuqp.problems.covering.core import Columns


def choose_columns(columns: Columns, u: Array) -> tuple[Array, Array, Array]:
    """−L(u), the chosen columns, and how often each row is covered beyond once."""
    costs, starts, rows = columns
    gains = cupy.empty(len(costs))
    excess = cupy.full(len(u), -1.0)
    launch = launcher_for_threads(__package__)
    launch("choose_columns", len(costs), costs, starts, rows, len(costs), u, gains, excess)
    return gains.sum() - u.sum(), gains > 0, excess
