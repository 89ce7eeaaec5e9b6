"""How far the best value may be above the minimum.

Whatever t is, the aggregate cut proves that  f(centre) − f(y) ≤ σ + ‖z‖·‖y − centre‖  for every
feasible y. The estimate is that bound for all y within a *radius*, which never depends on t. So a
small t, which makes the predicted decrease small, leaves ‖z‖ large and cannot end the run. Norms
are those of the metric.
"""

import math
from dataclasses import dataclass

from gpuqp.backend.base import Survey
from gpuqp.bundle.stopping.rounding import LEAST_NORM, ROUNDING
from gpuqp.master.interface import Solved

# Of the problem's length scale. The centre's recent travel is the radius if that is more, but it
# is next to nothing while a run makes null steps.
LEAST_RADIUS = 0.02


@dataclass(slots=True)
class Estimate:
    gap: float = math.inf  # absolute
    slope: float = math.inf  # ‖z‖
    mass: float = 0.0  # the length of the subgradients in z
    violation: float = math.inf  # the largest entry of z, over that variable's peak
    distance: float = 0.0  # of the centre from the origin
    reach: float = 0.0  # likewise, in the variables that the oracle gets
    sigma: float = math.inf

    @property
    def terms(self) -> float:
        """About the size of what the oracle sums for a value."""
        return self.mass * self.reach


def length_scale(distance: float, value: float, slope: float) -> float:
    """The centre's distance, or that over which this slope would use up the value."""
    return max(distance, abs(value) / slope) if slope else distance


def _aggregate_slope(solved: Solved) -> float:
    """‖z‖, or its upper bound if t is so small that the step's norm may have underflowed."""
    if ROUNDING * solved.mass * solved.t < LEAST_NORM:
        return solved.mass
    return solved.step_norm / solved.t


def estimate_gap(
    solved: Solved, survey: Survey, centre: float, best: float, is_lifted: bool
) -> Estimate:
    slope = _aggregate_slope(solved)
    distance = math.sqrt(survey.centre_squared)
    # Once a run is lifted, its distance lies mostly along valleys, which have their own variables.
    length = length_scale(0.0 if is_lifted else distance, centre, max(solved.mass, slope))
    radius = max(LEAST_RADIUS * length, math.sqrt(survey.travel_squared))
    gap = solved.sigma - (centre - best)
    if radius:
        gap += slope * radius
    elif slope > ROUNDING * solved.mass:  # a run that is still at the origin knows no length
        gap = math.inf
    return Estimate(
        gap=max(gap, 0.0),
        slope=slope,
        mass=solved.mass,
        violation=survey.violation / solved.t,
        distance=distance,
        reach=distance,
        sigma=solved.sigma,
    )
