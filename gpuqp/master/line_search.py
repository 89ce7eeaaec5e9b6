"""The true dual objective along a direction, across changes of the split.

It is convex, piecewise quadratic and C¹. Along θ + s·p, with y = Gᵀp, its slope is
α·p − y·clip(−t·(z + s·y)).
"""

import math

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.master import tolerances
from gpuqp.master.split import Split, Trial

_GRID = 10  # slopes for each wait on the device
_MAX_GRIDS = 8
_CLOSE_ENOUGH = 0.1  # the share of the gain that the choice within a bracket may lose
_LONGEST_RAY = 1e30  # times the shortest step that could be optimal


def _error_slope(split: Split, direction: Floats) -> float:
    return math.fsum(direction * split.ledger.dual.errors[: len(direction)])


def minimise_along(
    split: Split, start: Trial, direction: Floats, y: Array, longest: float
) -> tuple[Trial, int]:
    """The trial at about the best step up to `longest`, and the waits that it took."""
    xp, box, t = split.backend.xp, split.variables.box, start.t
    y_active, constant = y * box.active, _error_slope(split, direction)

    def slopes(steps: Floats) -> Floats:
        steps_at = (xp.clip(-t * (start.z + s * y), box.lower, box.upper) for s in steps.tolist())
        return constant - split.total(xp.stack([(y_active * d).sum() for d in steps_at]))

    along, curvature = split.total(xp.stack([(y * start.d).sum(), t * (y * y_active).sum()]))
    low, low_slope, waits = 0.0, constant - along, 2
    if low_slope >= 0 or curvature == 0:
        return split.evaluate(start.theta, t, start.z), waits
    shortest = min(-low_slope / curvature, longest)  # optimal if every variable were free
    gain = -0.5 * low_slope * shortest  # the objective falls by at least this
    steps = np.geomspace(shortest, min(longest, _LONGEST_RAY * shortest), _GRID)
    for _ in range(_MAX_GRIDS):
        steps = split.ranks.broadcast(steps)  # powers may round differently on other processors
        found, waits = slopes(steps), waits + 1
        k = int((found >= 0).argmax())
        if found[k] < 0 or steps[k] == shortest:
            best = steps[-1] if found[k] < 0 else shortest
            break
        low, low_slope = (steps[k - 1], found[k - 1]) if k else (low, low_slope)
        width, gain = steps[k] - low, max(gain, -low_slope * low)
        best = low + width * low_slope / (low_slope - found[k])
        if width * max(found[k], -low_slope) <= _CLOSE_ENOUGH * gain:
            break
        spacing = np.geomspace if steps[k] > 4 * low else np.linspace
        steps = spacing(low, steps[k], _GRID + 1)[1:]
    theta = np.maximum(start.theta + best * direction, 0)
    return split.evaluate(theta, t, start.z + best * y), waits


def significant_part(split: Split, ray: Floats) -> Array:
    """Gᵀ·ray, with the entries that are only rounding set to zero."""
    y = split.combine(ray)
    mass = math.fsum(ray * np.sqrt(split.ledger.dual.squared_norms[: len(ray)]))
    return y * (abs(y) > tolerances.RAY_RESIDUAL * mass)


def proves_infeasibility(split: Split, ray: Floats, feasibility: float) -> bool:
    """Farkas: whether even the least y·d over the box exceeds α·ray."""
    xp, box = split.backend.xp, split.variables.box
    y = significant_part(split, ray) * box.active
    terms = y * xp.where(y > 0, box.lower, xp.where(y < 0, box.upper, 0))
    least, size = split.total(xp.stack([terms.sum(), abs(terms).sum()]))
    size += math.fsum(ray * split.ledger.dual.magnitude[: len(ray)])
    return bool(least - _error_slope(split, ray) > max(feasibility, tolerances.FEASIBILITY) * size)
