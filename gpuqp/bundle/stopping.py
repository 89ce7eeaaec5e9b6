"""When a run has earned `optimal`, and when it cannot go on.

Whatever t is, the aggregate cut proves that  f(centre) − f(y) ≤ σ + ‖z‖·‖y − centre‖  for every
feasible y. The gap estimate is that bound for all y within a *radius*, which never depends on t.
So a small t, which makes the predicted decrease small, leaves ‖z‖ large and cannot end the run.
"""

import math
import os
from dataclasses import dataclass

from gpuqp.master import MasterSolution

P = lambda k, v: float(os.environ.get(k, v))
_RADIUS = P("SR", 0.5)  # of the problem's length scale
_BALANCE_RADIUS = 0.1  # likewise, for the t rule
_ZERO = 1e-3  # of the function's variation: the scale of a minimum that cannot be told from zero
_ZERO_OF_FALL = 1e-9  # of the fall; the same for a smooth function, whose variation vanishes at the minimum
_CANCELLED = 1e-5  # ‖z‖ over the subgradients' length, about the least that Q resolves reliably
_ENDLESS_FALL, _ENDLESS_DISTANCE = 1e40, 1e100
_PROGRESS = 0.01  # of the tolerance; a smaller gain is none
_MAX_FUTILE, _MAX_IDLE = 30, 2000  # iterations without progress: in rounding noise, and at all


@dataclass(slots=True)
class Stopping:
    tol: float
    first_value: float
    first_slope: float  # ‖z‖ at the start
    distance: float = 0.0  # of the centre from the origin or the start, whichever is larger
    gap: float = math.inf  # relative
    settled_gap: float | None = None  # if set, a stall counts as optimal with this gap
    _lenient_scale: float = 0.0  # |value|, or the function's variation if the value is about zero
    _futile: int = 0
    _idle: int = 0
    _record_value: float = math.inf
    _record_gap: float = math.inf

    def _length(self, value: float, slope: float) -> float:
        """The distance so far, or that over which this slope would use up the value."""
        return max(self.distance, abs(value) / slope if slope else 0.0)

    def slope_term(self, solution: MasterSolution, centre: float) -> float:
        slope = solution.step_norm / solution.t
        return slope * _BALANCE_RADIUS * self._length(centre, self.first_slope)

    def is_optimal(self, solution: MasterSolution, centre: float, best: float) -> bool:
        slope, fall = solution.step_norm / solution.t, self.first_value - best
        radius = _RADIUS * self._length(centre, max(solution.mass, slope)) or math.inf
        gap = max(0.0, solution.sigma + (slope and slope * radius) - (centre - best))
        scale, variation = abs(best), min(fall, solution.mass * self.distance)
        self._lenient_scale = variation if scale <= self.tol * variation else scale
        if 0 < gap <= self.tol * self._lenient_scale:
            self.settled_gap = gap / self._lenient_scale
        if scale <= self.tol * _ZERO * variation:
            scale = max(_ZERO * variation, _ZERO_OF_FALL * fall)
        self.gap = gap / scale if scale else (math.inf if gap else 0.0)
        return self.gap <= self.tol

    def note_noise(self, solution: MasterSolution, noise: float) -> None:
        """Count an iteration whose prediction is lost in rounding. The run has settled if z is
        as small as rounding allows, and the prediction is within the tolerance."""
        self._futile += 1
        slope, scale = solution.step_norm / solution.t, self._lenient_scale
        predicted = max(0.0, solution.sigma) + solution.step_norm * slope
        small = predicted <= (self.tol * scale or noise)
        if small and slope <= _CANCELLED * max(solution.mass, self.first_slope):
            self.settled_gap = predicted / scale if scale else 0.0

    def is_unbounded(self, best: float, first_prediction: float) -> bool:
        scale = max(abs(self.first_value), first_prediction)
        return self.first_value - best > _ENDLESS_FALL * scale or self.distance > _ENDLESS_DISTANCE

    def is_stalled(self, best: float, noise: float, iterations: int) -> bool:
        self._idle += 1
        gain, tolerance = self._record_value - best, self.tol * self._lenient_scale
        if gain > max(noise, tolerance):
            self.settled_gap = None
        if gain > max(noise, _PROGRESS * tolerance) or self.gap < 0.5 * self._record_gap:
            self._record_value, self._record_gap = best, min(self.gap, self._record_gap)
            self._idle = self._futile = 0
        return self._futile > _MAX_FUTILE or self._idle > max(_MAX_IDLE, iterations // 2)
