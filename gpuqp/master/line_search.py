"""The true dual objective along a direction, across changes of the split.

It is convex, piecewise quadratic and C¹. Along θ + s·p, with y = Gᵀp, its slope is
α·p − y·clip(−t·(z + s·y)). That is linear between the *kinks*, the steps at which a variable
meets a bound. Samples of the kinks narrow a bracket until none is left in it, and there the root
is exact. No grid of steps would do: at a large t a variable crosses its whole box in a tiny one.
"""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.master.split import Split, Trial

_SAMPLE = 10  # kinks for each wait on the device, over all ranks
_WAITS_PER_SAMPLE = 3


class _Point(NamedTuple):
    step: float
    slope: float


def best_step(
    split: Split, start: Trial, direction: Floats, y: Array, longest: float
) -> tuple[float, int]:
    """The step up to `longest` with the least objective, and the waits that it took."""
    xp, box, t = split.backend.xp, split.variables.box, start.t
    y, constant = y * box.active, split.ledger.error_along(direction)

    def points_at(steps: list[float]) -> list[_Point]:
        moved = (xp.clip(-t * (start.z + s * y), box.lower, box.upper) for s in steps)
        slopes = constant - split.total(xp.stack([(y * d).sum() for d in moved]))
        return list(map(_Point, steps, slopes.tolist()))

    (low, *ends), waits = points_at([0.0] if longest == math.inf else [0.0, longest]), 1
    high = ends[0] if ends else _Point(math.inf, math.inf)
    if low.slope >= 0 or high.slope <= 0:
        return 0.0 if low.slope >= 0 else longest, waits
    kinks = _kinks(split, start, y)
    while True:
        kinks, waits = kinks[(low.step < kinks) & (kinks < high.step)], waits + _WAITS_PER_SAMPLE
        if not (steps := _sample(split, kinks)):
            return _root(split, t, y, low, high), waits
        for point in points_at(steps):
            if point.slope >= 0:
                high = point
                break
            low = point


def _kinks(split: Split, start: Trial, y: Array) -> Array:
    """Two for each variable, in no order. Those that don't exist are infinite or NaN."""
    box = split.variables.box
    with np.errstate(all="ignore"):
        sides = [-(bound / start.t + start.z) / y for bound in (box.lower, box.upper)]
    return split.backend.xp.concatenate(sides)


def _sample(split: Split, kinks: Array) -> list[float]:
    """A few of every rank's kinks, increasing."""
    stride = len(kinks) // max(2, _SAMPLE // split.ranks.size) + 1
    mine = split.backend.download(kinks[stride // 2 :: stride].copy()).tolist()
    return sorted({kink for theirs in split.ranks.all_gather(mine) for kink in theirs})


def _root(split: Split, t: float, y: Array, low: _Point, high: _Point) -> float:
    """Of the slope, between two points with no kink between them."""
    if high.step < math.inf:
        return low.step + (high.step - low.step) * (low.slope / (low.slope - high.slope))
    xp, box = split.backend.xp, split.variables.box
    unbounded = xp.isinf(xp.where(y > 0, box.lower, box.upper))
    curvature = t * float(split.total(split.backend.dot(y, y * unbounded))[0])
    return low.step - low.slope / curvature if curvature else low.step
