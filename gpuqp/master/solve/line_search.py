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
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.solve.trial import Trial

_SAMPLE = 6  # kinks at a time, over all ranks
_WAITS_PER_SAMPLE = 4


class _Point(NamedTuple):
    step: float
    slope: float


class _Line(NamedTuple):
    """Some variables' part of the dual, along a line."""

    z: Array
    y: Array
    lower: Array
    upper: Array

    def slopes(self, bundle: Bundle, t: float, steps: list[float]) -> Floats:
        """Return these variables' part of the dual's slope at each step."""
        xp = bundle.backend.xp
        moved = (xp.clip(-t * (self.z + s * self.y), self.lower, self.upper) for s in steps)
        return -bundle.total(xp.stack([(self.y * d).sum() for d in moved]))


def best_step(
    bundle: Bundle, start: Trial, error_slope: float, y: Array, longest: float
) -> tuple[float, int]:
    """The step up to `longest` with the least objective, and the waits that it took.

    `error_slope` is α·p.
    """
    xp = bundle.backend.xp
    box = bundle.variables.box
    t = start.t
    line = _Line(start.step.z, y * box.active, box.lower, box.upper)
    with np.errstate(all="ignore"):  # kinks that don't exist are infinite or NaN
        kinks = xp.stack([-(bound / t + line.z) / line.y for bound in (box.lower, box.upper)])
    steps = [0.0, longest if longest < math.inf else _last_kink(bundle, kinks)]
    waits = 2
    slopes = error_slope + line.slopes(bundle, t, steps)
    low, high = map(_Point, steps, slopes.tolist())
    if low.slope >= 0:
        return 0.0, waits
    if high.slope <= 0:
        return longest if longest < math.inf else _root_beyond(bundle, t, line, high), waits + 1
    while True:
        inside = (low.step < kinks) & (kinks < high.step)
        steps = _sample(bundle, kinks[inside])
        waits = waits + _WAITS_PER_SAMPLE
        if not steps:
            return low.step + (high.step - low.step) * (low.slope / (low.slope - high.slope)), waits
        kept = xp.flatnonzero(inside[0] | inside[1])
        line = _Line(*(field[kept] for field in line))
        kinks = kinks[:, kept]
        low, high = _narrow(low, high, steps, line.slopes(bundle, t, [low.step, *steps, high.step]))


def _last_kink(bundle: Bundle, kinks: Array) -> float:
    xp = bundle.backend.xp
    finite = xp.append(xp.where(xp.isfinite(kinks), kinks, 0.0), 0.0)
    return max(bundle.ranks.all_gather(float(finite.max())))


def _sample(bundle: Bundle, kinks: Array) -> list[float]:
    """A few of every rank's kinks, increasing."""
    stride = len(kinks) // max(2, _SAMPLE // bundle.ranks.size) + 1
    mine = bundle.backend.download(kinks[stride // 2 :: stride].copy()).tolist()
    return sorted({kink for theirs in bundle.ranks.all_gather(mine) for kink in theirs})


def _narrow(low: _Point, high: _Point, steps: list[float], parts: Floats) -> tuple[_Point, _Point]:
    """Narrow the interval that holds the best step.

    `parts` has, at both ends and at the steps, the slope of the variables that have a kink between
    the ends. The rest of the slope is linear there.
    """
    first, *middle, last = parts.tolist()
    rest = low.slope - first
    rise = (high.slope - last) - (low.slope - first)
    below = low
    for step, part in zip(steps, middle, strict=True):
        point = _Point(step, part + rest + rise * ((step - low.step) / (high.step - low.step)))
        if point.slope >= 0:
            return below, point
        below = point
    return below, high


def _root_beyond(bundle: Bundle, t: float, line: _Line, last: _Point) -> float:
    """Past the last kink, only the variables that have no bound ahead still move."""
    xp = bundle.backend.xp
    unbounded = xp.isinf(xp.where(line.y > 0, line.lower, line.upper))
    curvature = t * float(bundle.total((line.y * line.y * unbounded).sum(keepdims=True))[0])
    return last.step - last.slope / curvature if curvature else last.step
