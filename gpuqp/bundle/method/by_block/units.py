"""The variables' units: the inverse of each one's largest entry in a block's cut."""

import numpy as np

from gpuqp.arrays import MAX_SIZE, Floats

_ROUNDING = 1e-13  # of the largest peak or the linear part; a smaller peak is a rounded zero


def geometric_mean(values: Floats) -> float:
    return float(np.exp(np.log(values).mean())) if len(values) else 1.0


def sizes_for(peaks: Floats, linear: Floats) -> Floats:
    """A variable that no cut has touched yet goes by its linear part, or else by the others."""
    is_seen = peaks > _ROUNDING * np.maximum(peaks.max(), abs(linear))
    has_both = is_seen & (linear != 0)
    from_linear = abs(linear) * geometric_mean(peaks[has_both] / abs(linear[has_both]))
    guessed = np.where(linear != 0, from_linear, geometric_mean(peaks[is_seen]))
    return (1 / np.where(is_seen, peaks, guessed)).clip(1 / MAX_SIZE, MAX_SIZE)
