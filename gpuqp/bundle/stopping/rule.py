"""When a run has earned `optimal`, but for the look along valleys.

The gap must be within `tol` of the value, and z must be flat: as a whole, and in each entry beside
that variable's own peak. A minimum of zero has no relative gap, so a value that float64 cannot
tell from zero is optimal too.
"""

import math
from dataclasses import dataclass

from gpuqp.bundle.stopping.endless import falls_without_limit
from gpuqp.bundle.stopping.gap import Estimate
from gpuqp.bundle.stopping.rounding import EPSILON, LONG_SUM, ROUNDING
from gpuqp.bundle.stopping.stagnation import MOST_IDLE, Stagnation

_FLAT = 3e-3  # ‖z‖ over the mass; a steeper z may lead beyond any radius
# Among many variables that are alike, one has only its part of the value to lose. So the limits on
# the violation are for each crowd of them, up to a slope that no variable may keep.
_CROWD, _MOST_VIOLATION = 33, 0.3


@dataclass(slots=True)
class Origin:
    """The scales of a run's start, which later runs inherit."""

    value: float
    slope: float
    prediction: float = 0.0  # of the first step


class Stopping:
    def __init__(self, tol: float, small_bundle: bool, origin: Origin, age: int = 0) -> None:
        self._tol = tol
        self._small_bundle = small_bundle  # the caller has limited it to less than a full base
        self.origin = origin
        self.flat_limit = _FLAT
        self.stagnation = Stagnation(age)
        self.estimate = Estimate()
        self.scale = abs(origin.value)  # that the gap is relative to
        self._best = origin.value
        self._settled_gap = math.inf

    @property
    def gap(self) -> float:
        """Relative."""
        if self.scale == 0:
            return math.inf if self.estimate.gap else 0.0
        return self.estimate.gap / self.scale

    @property
    def variation(self) -> float:
        return max(self.origin.value - self._best, self.origin.prediction)

    def is_optimal(self, estimate: Estimate, best: float, alike: int) -> bool:
        """`alike` is the number of variables, if they are alike without the metric's help."""
        self.estimate = estimate
        self._best = best
        self.scale = abs(best)
        if self.gap > self._tol:
            return self._has_vanished()
        crowds = max(1.0, alike / _CROWD)
        if not self.is_flat or estimate.violation > min(_FLAT * crowds, _MOST_VIOLATION):
            return self._has_vanished()
        self.stagnation.note_settled()
        self._settled_gap = estimate.gap
        return estimate.violation <= self._tol * crowds

    @property
    def is_flat(self) -> bool:
        return self.estimate.slope <= self.flat_limit * self.estimate.mass

    @property
    def some_variables_lag(self) -> bool:
        """Whether z is flat as a whole, and steep for a variable of small entries."""
        return self.is_flat and self.estimate.violation > _MOST_VIOLATION

    def _has_vanished(self) -> bool:
        """A small minimum looks like zero from a far start, so the value must fall very far. A
        small bundle cannot get there, so in the end `tol` of the variation has to do."""
        gap = self.estimate.gap
        variation = self.variation
        if self._small_bundle and self.stagnation.age > 2 * MOST_IDLE:
            return self._counts_as_zero(gap)
        zero = EPSILON if self._small_bundle else EPSILON**2
        has_fallen = abs(self._best) <= zero * variation
        return has_fallen and gap <= ROUNDING * variation and self._counts_as_zero(gap)

    def is_rounded_zero(self) -> bool:
        is_lost = abs(self._best) <= ROUNDING * self.estimate.terms
        return is_lost and self._counts_as_zero(self.estimate.gap)

    def _counts_as_zero(self, gap: float) -> bool:
        """If so, the gap is relative to the variation from now on."""
        gap = max(gap, abs(self._best))
        if gap > self._tol * self.variation:
            return False
        self.estimate.gap = gap
        self.scale = self.variation
        return True

    def is_optimal_when_stuck(self, contradiction: float) -> bool:
        """If it has settled, or if the cuts that count are level but for rounding. Else the value
        must be a rounded zero, and the cuts must allow zero as far as they agree with the oracle's
        values, which they exceed by `contradiction`."""
        estimate = self.estimate
        size = abs(self._best)
        if self.stagnation.settled_at < math.inf:
            estimate.gap = self._settled_gap
            return True
        if estimate.mass <= ROUNDING * self.origin.slope and estimate.sigma <= self._tol * size:
            estimate.gap = max(estimate.sigma, 0.0)
            return True
        terms = max(estimate.terms, min(self.variation, self.origin.slope * estimate.reach))
        if size > ROUNDING * terms and not self._small_bundle:
            return False
        if not self.is_flat:
            return self._counts_as_zero(estimate.gap)
        allows_zero = size <= 2 * estimate.sigma + LONG_SUM * contradiction
        has_fallen = size < self._tol * (self.origin.value - self._best)
        return allows_zero and self._counts_as_zero(estimate.sigma if has_fallen else estimate.gap)

    def after_step(self, best: float, noise: float) -> None:
        self._best = best
        self.stagnation.after_step(best, self.estimate.gap, self._tol * abs(best), noise)

    @property
    def is_unbounded(self) -> bool:
        origin = self.origin
        first_scale = max(abs(origin.value), origin.prediction or math.inf)
        return falls_without_limit(origin.value - self._best, first_scale, self.estimate.distance)
