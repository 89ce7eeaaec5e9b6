"""How far the best value may be above the minimum.

Whatever t is, the aggregate cut proves that  f(centre) − f(y) ≤ σ + ‖z‖·‖y − centre‖  for every
feasible y. The estimate is that bound for all y within a *radius*, which never depends on t. So a
small t, which makes the predicted decrease small, leaves ‖z‖ large and cannot end the run. Norms
are those of the metric.
"""

import math
from typing import NamedTuple

from gpuqp.backend.base import Survey
from gpuqp.bundle.method.rounding import LEAST_NORM, ROUNDING

# Of the problem's length scale. The centre's recent travel is the radius if that is more, but it
# is next to nothing while a run makes null steps.
LEAST_RADIUS = 0.02


class Estimate(NamedTuple):
    gap: float = math.inf  # absolute
    slope: float = math.inf  # ‖z‖
    mass: float = 0.0  # the length of the subgradients in z
    violation: float = math.inf  # the largest entry of z, over that variable's peak
    distance: float = 0.0  # of the centre from the origin
    reach: float = 0.0  # likewise, in the variables that the oracle gets
    sigma: float = math.inf
    is_drifting: bool = False  # whether some variable keeps its slope however far it is moved

    @property
    def terms(self) -> float:
        """The approximate size of the terms that the oracle sums for a value."""
        return self.mass * self.reach


class Primal(NamedTuple):
    """The aggregate cut as a primal point of a Lagrangian relaxation."""

    value: float  # minus its cost; the minimum is at least this if the residual is 0
    residual: float  # the 2-norm of the entries of z that no bound accounts for


def length_scale(distance: float, value: float, slope: float) -> float:
    """The centre's distance, or that over which this slope would use up the value."""
    return max(distance, abs(value) / slope) if slope else distance


class Aggregate(NamedTuple):
    """The aggregate cut, by the step d = clip(−t·z) that it gives."""

    t: float
    step_norm: float
    sigma: float  # its error at the centre
    mass: float


def _aggregate_slope(cut: Aggregate) -> float:
    """‖z‖, or its upper bound if t is so small that the step's norm may have underflowed."""
    if ROUNDING * cut.mass * cut.t < LEAST_NORM:
        return cut.mass
    return cut.step_norm / cut.t


def estimate_gap(
    cut: Aggregate, survey: Survey, centre: float, best: float, lifted_reach: float | None = None
) -> Estimate:
    """Estimate how far the best value is above the minimum.

    `lifted_reach` is the centre's distance in the oracle's variables, if those are others.
    """
    slope = _aggregate_slope(cut)
    distance = math.sqrt(survey.centre_squared)
    # Once a run is lifted, its distance lies mostly along valleys, which have their own variables.
    length = length_scale(distance if lifted_reach is None else 0.0, centre, max(cut.mass, slope))
    radius = max(LEAST_RADIUS * length, math.sqrt(survey.travel_squared))
    gap = cut.sigma - (centre - best)
    if radius:
        gap += slope * radius
    elif slope > ROUNDING * cut.mass:  # a run that is still at the origin knows no length
        gap = math.inf
    return Estimate(
        gap=max(gap, 0.0),
        slope=slope,
        mass=cut.mass,
        violation=survey.violation / cut.t,
        distance=distance,
        reach=max(distance, lifted_reach or 0.0),
        sigma=cut.sigma,
    )
