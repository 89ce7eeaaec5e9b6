"""What constraints say of the variables' units: the terms of a row are taken to be of one size.

Sums go over the ranks, each of which has some of the columns.
"""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend import Ranks

_SWEEPS = 30
_ALIKE = 6.0  # binary orders of magnitude between columns that need no scaling


def _log_entries(matrices: list[Any]) -> Any:
    from scipy.sparse import vstack

    entries = vstack(matrices, format="coo")
    entries.data = np.log2(abs(entries.data))
    return entries


def _means(groups: Array, values: Floats, size: int, ranks: Ranks) -> tuple[Floats, Array]:
    """Return the mean of each group's values, and which groups have any."""
    sums = np.bincount(groups, values, size), np.bincount(groups, minlength=size)
    total, count = ranks.sum(np.array(sums, np.float64))
    return total / count.clip(1), count > 0


def _sweep(entries: Any, logs: Floats, known: Array, ranks: Ranks) -> tuple[Floats, Array]:
    """Spread the known columns' log units to the columns that share a row with them."""
    rows, size = entries.shape
    used = known[entries.col]
    levels, reached = _means(
        entries.row[used], (entries.data - logs[entries.col])[used], rows, ranks
    )
    used = reached[entries.row]
    return _means(entries.col[used], (entries.data - levels[entries.row])[used], size, Ranks())


def column_sizes(matrices: list[Any], ranks: Ranks) -> Floats:
    """Powers of two that make the columns alike, by geometric scaling; ones if they are so."""
    entries = _log_entries(matrices)
    logs = np.zeros(entries.shape[1])
    present = np.ones(entries.shape[1], bool)
    for _ in range(_SWEEPS):
        logs, present = _sweep(entries, logs, present, ranks)
    ends = ranks.all_gather((logs.min(initial=0), logs.max(initial=0)))
    return np.ones(len(logs)) if np.ptp(ends) <= _ALIKE else np.exp2(-logs.round())


def infer_peaks(peaks: Floats, known: Array, matrix: Any, ranks: Ranks) -> Floats:
    """Give each variable without a peak the one that its rows suggest, if they suggest any."""
    entries = _log_entries([matrix])
    known = known.copy()
    logs = np.log2(np.where(known, peaks, 1.0))
    peaks = peaks.copy()
    for _ in range(_SWEEPS):
        suggested, reached = _sweep(entries, logs, known, ranks)
        if not ranks.any(bool((new := reached & ~known).any())):
            break
        peaks[new] = np.exp2(suggested[new])
        logs[new] = suggested[new]
        known[new] = True
    return peaks
