"""Whether a ray of the host's dual proves the master problem infeasible.

Weights r ≥ 0 on the constraints do so if even the least y·d over the box, y = Gᵀr, exceeds α·r.
The excess is the ray's *margin*. Equations and redundant rows have rays whose margin is zero,
and rounding can make that positive. Such a margin is *relieved*: for the present solve the
constraints get just the room that closes it. All get their share, as other rays are likely alike.
"""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.master import tolerances
from gpuqp.master.split import Split, Trial


class Ray(NamedTuple):
    weights: Floats  # r, by slot; the largest is 1
    y: Array
    significant: Array  # y, without the entries that are only rounding
    margin: float = -math.inf
    radius: float = 0.0  # no feasible step is shorter; over a longer one, rounding may explain it
    distance: float = 0.0  # of its constraints and bounds from the centre, roughly
    relief: Floats | float = 0.0  # by slot, if a constraint; leaves the margin just below zero

    def rules_out(self, trial: Trial, factor: float) -> bool:
        """Whether no step is feasible that is up to `factor` times as long as those in sight."""
        return self.radius > factor * (math.sqrt(trial.step_squared) + self.distance)


def examine(split: Split, weights: Floats, feasibility: float) -> Ray:
    """Hold the ray against the items themselves."""
    ledger = split.ledger
    y, mass = split.combine(weights), ledger.mass(weights)
    significant = y * (abs(y) > tolerances.RAY_RESIDUAL * mass)
    least, size, residual = _measure_over_box(split, y, significant)
    if least == -math.inf:
        return Ray(weights, y, significant)
    per_mass, margin = 1 / mass if mass else 0.0, least - ledger.error_along(weights)
    scales = ledger.dual.magnitude[: ledger.top] + size * per_mass * ledger.norms
    allowances = _allowances(split, scales, feasibility)
    excess = margin + math.fsum(weights * (ledger.dual.relief[: ledger.top] - allowances))
    radius, scale = 0.0, math.fsum(weights * scales)
    if excess > 0:
        radius = excess / (residual + tolerances.NOISE * mass) if mass else math.inf
        allowances += excess * per_mass * ledger.norms
    wanted, allowed = margin + tolerances.FEASIBILITY * scale, math.fsum(weights * allowances)
    relief = allowances * (wanted / allowed) if min(wanted, allowed) > 0 else 0.0
    return Ray(weights, y, significant, margin, radius, scale * per_mass, relief)


def _measure_over_box(split: Split, y: Array, significant: Array) -> tuple[float, float, float]:
    """The least significant·d, the size of its terms, and the length of the rest of y."""
    xp, box = split.backend.xp, split.variables.box
    kept, rest = significant * box.active, (y - significant) * box.active
    terms = kept * xp.where(kept > 0, box.lower, xp.where(kept < 0, box.upper, 0))
    sums = xp.stack([terms.sum(), abs(terms).sum(), (rest * rest).sum()])
    least, size, rest_squared = split.total(sums).tolist()
    return least, size, math.sqrt(rest_squared)


def _allowances(split: Split, scales: Floats, feasibility: float) -> Floats:
    """The violation of each constraint that the settings or the rounding of its α excuse."""
    ledger = split.ledger
    # An item may since have lost the entries with which its α was rounded.
    longest = split.ranks.broadcast(np.maximum(ledger.norms, ledger.dual.reach[: ledger.top]))
    return max(feasibility, tolerances.FEASIBILITY) * scales + ledger.centre_noise * longest
