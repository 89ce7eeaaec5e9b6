"""Whether a ray of the host's dual proves the master problem infeasible.

Weights r ≥ 0 on the constraints do so if even the least y·d over the box, y = Gᵀr, exceeds α·r.
The excess is the ray's *margin*. Equations and redundant rows have rays whose margin is zero,
and rounding can make that positive. Such a margin is *relaxed*: for the present solve the
constraints get just the room that closes it. All get their share, as other rays are likely alike.
"""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.solve.trial import Trial


class Ray(NamedTuple):
    weights: Floats  # r, by slot; the largest is 1
    y: Array
    significant: Array  # y, without the entries that are only rounding
    margin: float = -math.inf
    radius: float = 0.0  # no feasible step is shorter; over a longer one, rounding may explain it
    distance: float = 0.0  # of its constraints and bounds from the centre, roughly
    relaxation: Floats | float = 0.0  # by slot, if a constraint; leaves the margin just below zero

    def rules_out(self, trial: Trial, factor: float) -> bool:
        """Whether no step is feasible that is up to `factor` times as long as those in sight."""
        return self.radius > factor * (math.sqrt(trial.step_squared) + self.distance)


def examine(bundle: Bundle, host: DualSolver, weights: Floats, feasibility: float) -> Ray:
    """Hold the ray against the items themselves."""
    y, mass = bundle.combine(weights), host.mass(weights)
    significant = bundle.backend.xp.where(abs(y) > tolerances.RAY_RESIDUAL * mass, y, 0.0)
    least, size, residual = _measure_over_box(bundle, y, significant)
    if least == -math.inf:
        return Ray(weights, y, significant)
    per_mass = 1 / mass if mass else 0.0
    margin = least - host.error_along(weights)
    scales = host.dual.magnitude[: host.top] + size * per_mass * host.norms
    allowances = _allowances(host, scales, feasibility)
    excess = margin + math.fsum(weights * (host.dual.relaxation[: host.top] - allowances))
    radius = 0.0
    scale = math.fsum(weights * scales)
    if excess > 0:
        radius = excess / (residual + tolerances.NOISE * mass) if mass else math.inf
        allowances += excess * per_mass * host.norms
    wanted = margin + tolerances.FEASIBILITY * scale
    allowed = math.fsum(weights * allowances)
    relaxation = allowances * (wanted / allowed) if min(wanted, allowed) > 0 else 0.0
    return Ray(weights, y, significant, margin, radius, scale * per_mass, relaxation)


def _measure_over_box(bundle: Bundle, y: Array, significant: Array) -> tuple[float, float, float]:
    """The least significant·d, the size of its terms, and the length of the rest of y."""
    xp = bundle.backend.xp
    box = bundle.variables.box
    kept = significant * box.active
    rest = (y - significant) * box.active
    terms = kept * xp.where(kept > 0, box.lower, xp.where(kept < 0, box.upper, 0))
    sums = xp.stack([terms.sum(), abs(terms).sum(), (rest * rest).sum()])
    least, size, rest_squared = bundle.total(sums).tolist()
    return least, size, math.sqrt(rest_squared)


def _allowances(host: DualSolver, scales: Floats, feasibility: float) -> Floats:
    """The violation of each constraint that the settings or the rounding of its α excuse."""
    # An item may since have lost the entries with which its α was rounded.
    longest = host.ranks.broadcast(np.maximum(host.norms, host.dual.peak_norms[: host.top]))
    return feasibility * scales + host.centre_noise * longest
