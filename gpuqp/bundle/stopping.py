"""When a run has earned `optimal`, and when it cannot go on.

Whatever t is, the aggregate cut proves that  f(centre) − f(y) ≤ σ + ‖z‖·‖y − centre‖  for every
feasible y. The gap estimate is that bound for all y within a *radius*, which never depends on t.
So a small t, which makes the predicted decrease small, leaves ‖z‖ large and cannot end the run.

The gap is relative to |f|. Two things can put that test out of reach: a minimum of zero, and
rounding. A run that passes a weaker test for these has *settled*. It then gets as many
iterations again to find something better, and is optimal if it does not.
"""

import math
from dataclasses import dataclass

from gpuqp.bundle.result import Status
from gpuqp.bundle.trail import Trail
from gpuqp.master import MasterSolution

_LEAST_RADIUS = 0.02  # of the problem's length scale; the centre's recent travel may be more
_BALANCE_RADIUS = 0.1  # likewise, for the t rule
_ZERO = 1e-4  # of the function's variation: the scale of a value that cannot be told from zero
# ‖z‖ over the subgradients' length. Above the first, z may be the slope of a long, flat valley
# that leads beyond any radius. The second is about the least that Q resolves reliably.
_FLAT, _CANCELLED = 3e-3, 1e-5
_ENDLESS_FALL, _ENDLESS_DISTANCE = 1e40, 1e100
_PROGRESS = 0.01  # of the tolerance; a smaller gain is none
_MAX_FUTILE, _MAX_IDLE = 30, 2000  # iterations without progress: in rounding noise, and at all


@dataclass(slots=True)
class Stopping:
    tol: float
    first_value: float
    first_slope: float  # ‖z‖ at the start
    trail: Trail
    gap: float = math.inf  # relative
    _variation: float = 0.0  # of the function near the centre, while the value is zero beside it
    _settled_gap: float = math.inf
    _settled_since: float = math.inf  # an iteration
    _settled_value: float = math.inf
    _record_value: float = math.inf
    _record_gap: float = math.inf
    _futile: int = 0
    _idle: int = 0

    def _length(self, value: float, slope: float) -> float:
        """The distance so far, or that over which this slope would use up the value."""
        return max(self.trail.whole, abs(value) / slope if slope else 0.0)

    def slope_term(self, solution: MasterSolution, centre: float) -> float:
        slope = solution.step_norm / solution.t
        return slope * _BALANCE_RADIUS * self._length(centre, self.first_slope)

    def is_optimal(self, solution: MasterSolution, centre: float, best: float) -> bool:
        slope = solution.step_norm / solution.t
        least_radius = _LEAST_RADIUS * self._length(centre, max(solution.mass, slope))
        radius = max(least_radius, self.trail.recent) or math.inf
        gap = max(0.0, solution.sigma + (slope and slope * radius) - (centre - best))
        variation = min(self.first_value - best, solution.mass * self.trail.whole)
        variation, scale = max(variation, self._variation), abs(best)
        self._variation = variation if scale <= self.tol * variation else 0.0
        if 0 < gap <= self.tol * self._variation:
            self._settle(gap / self._variation, best)
        if scale <= self.tol * _ZERO * self._variation:
            scale = _ZERO * self._variation
        self.gap = gap / scale if scale else (math.inf if gap else 0.0)
        flat = slope <= max(_FLAT, 3 * self.tol) * solution.mass or bool(self._variation)
        return self.gap <= self.tol and flat

    def _settle(self, gap: float, best: float) -> None:
        """The count starts again while a value near zero keeps halving."""
        self._settled_gap = min(gap, self._settled_gap)
        if self._settled_since == math.inf or abs(best) < 0.5 * abs(self._settled_value):
            self._settled_since, self._settled_value = self.trail.age, best

    def note_noise(self, solution: MasterSolution, best: float, noise: float) -> None:
        """Count a solve whose prediction is lost in rounding. The run has settled if z is as
        small as rounding allows, and the prediction is within the tolerance."""
        self._futile += 1
        slope, scale = solution.step_norm / solution.t, self._variation or abs(best)
        predicted = max(0.0, solution.sigma) + solution.step_norm * slope
        small = predicted <= (self.tol * scale or noise)
        if small and slope <= _CANCELLED * max(solution.mass, self.first_slope):
            self._settle(predicted / scale if scale else 0.0, best)

    def give_up(self) -> Status:
        if self._settled_since == math.inf:
            return Status.STALLED
        self.gap = self._settled_gap
        return Status.OPTIMAL

    def after_step(self, best: float, noise: float, first_prediction: float) -> Status | None:
        fall, age = self.first_value - best, self.trail.age
        scale = max(abs(self.first_value), first_prediction)
        if fall > _ENDLESS_FALL * scale or self.trail.whole > _ENDLESS_DISTANCE:
            return Status.UNBOUNDED
        self._idle += 1
        gain, tolerance = self._record_value - best, self.tol * (self._variation or abs(best))
        if gain > max(noise, tolerance):
            self._settled_gap = self._settled_since = math.inf
        if gain > max(noise, _PROGRESS * tolerance) or self.gap < 0.5 * self._record_gap:
            self._record_value, self._record_gap = best, min(self.gap, self._record_gap)
            self._idle = self._futile = 0
        stalled = self._futile > _MAX_FUTILE or self._idle > max(_MAX_IDLE, age // 2)
        return self.give_up() if stalled or age > 2 * self._settled_since + _MAX_FUTILE else None
