"""When a run has earned `optimal`, and when it cannot go on.

Whatever t is, the aggregate cut proves that  f(centre) − f(y) ≤ σ + ‖z‖·‖y − centre‖  for every
feasible y. The gap estimate is that bound for all y within a *radius*, which never depends on t.
So a small t, which makes the predicted decrease small, leaves ‖z‖ large and cannot end the run.
Norms are those of the metric. So that no variable hides in them, each entry of z must also be small
beside that variable's own peak.

The gap is relative to |f|. Two things can put that test out of reach: a minimum of zero, and
rounding. A run that passes a weaker test for these has *settled*. It then gets as many
iterations again to find something better, and is optimal if it does not.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from gpuqp.bundle.result import Status
from gpuqp.master.solve.readings import Solved

_LEAST_RADIUS = 0.02  # of the problem's length scale; the centre's recent travel may be more
_BALANCE_RADIUS = 0.1  # likewise, for the t rule
_ZERO = 1e-16  # of the function's variation: a smaller value cannot be told from zero
_NEAR_ZERO = 1e-4  # of that, times tol: a smaller one settles the run
# ‖z‖ over the subgradients' length. Above the first, z may be the slope of a long, flat valley
# that leads beyond any radius. The second is about the least that Q resolves reliably.
_FLAT, _CANCELLED = 3e-3, 1e-5
# The violation may be tol. Among many variables that are alike, one has only its part of the value
# to lose, so it may be this many times tol for each crowd of them.
_ALIKE_VIOLATION, _CROWD = 3.0, 100
_SETTLED_VIOLATION, _MOST_VIOLATION = 0.005, 0.3  # limits at any tol: for each crowd, and in all
_AVERAGING = 2.0  # the average weighs each centre by its age to the power of one less
_COLLAPSE = 0.01  # a value that falls to this share makes what was seen before it irrelevant
_ENDLESS_FALL, _ENDLESS_DISTANCE = 1e40, 1e100
_PROGRESS = 0.01  # of the tolerance; a smaller gain is none
_MAX_FUTILE, _MAX_IDLE = 30, 2000  # iterations without progress: in rounding noise, and at all


@dataclass(slots=True)
class Stopping:
    tol: float
    small_bundle: bool  # the caller has limited it to less than a full base
    first_value: float
    first_slope: float  # ‖z‖ at the start
    age: int = 0  # iterations, those of earlier runs included
    farthest: float = 0.0  # that the centre has been from the origin
    gap: float = math.inf  # relative
    violation: float = math.inf
    scale: float = 0.0  # that the gap is relative to
    averaging: float = 0.0  # the share of the way that the centres' average is next to move
    slope_term: float = 0.0  # for the t rule
    _distance: float = 0.0  # of the centre from the origin
    _height: float = 0.0  # the largest |f| since the last collapse
    _born: int = 0  # the age at that collapse
    _settled_gap: float = math.inf
    _settled_since: float = math.inf  # an iteration
    _settled_value: float = math.inf
    _settled_scale: float = 0.0  # the variation, while a small bundle crawls
    _record_value: float = math.inf
    _record_gap: float = math.inf
    _futile: int = 0
    _idle: int = 0

    def is_optimal(
        self, solved: Solved, survey: Sequence[float], centre: float, best: float, alike: int
    ) -> bool:
        centre_squared, travel_squared, _, violation = survey
        slope, size = solved.step_norm / solved.t, abs(centre)
        self._distance = centre_squared**0.5
        self.violation = violation / solved.t
        self.averaging = 0.0
        self.scale = size if best == centre else abs(best)
        if self._distance > self.farthest:
            self.farthest = self._distance
        self.slope_term = slope * _BALANCE_RADIUS * self._length(size, self.first_slope)
        length = self._length(size, solved.mass if solved.mass > slope else slope)
        radius = max(_LEAST_RADIUS * length, travel_squared**0.5) or math.inf
        gap = solved.sigma + (slope and slope * radius) - (centre - best)
        gap = gap if gap > 0 else 0.0
        self.gap = gap / self.scale if self.scale else (math.inf if gap else 0.0)
        if self.gap <= self.tol:
            return self._is_flat(slope, solved.mass, best, alike)
        # A small bundle nears a zero minimum so slowly that the value itself must serve as the gap.
        crawls = self.small_bundle and self.age > _MAX_IDLE
        gap = max(gap, self.scale) if crawls else gap
        if not 0.5 * self.scale <= gap <= self.tol * (fall := self.first_value - best):
            return False
        variation = min(fall, solved.mass * self.farthest)
        return gap <= self.tol * variation and self._is_zero(gap, best, variation, crawls)

    def _is_flat(self, slope: float, mass: float, best: float, alike: int) -> bool:
        """Whether z is small as a whole, and in each entry. The run has settled if it nearly is."""
        crowds = max(1.0, alike / _CROWD)
        if slope > max(_FLAT, 3 * self.tol * bool(alike)) * mass:
            return False
        if self.violation > min(_SETTLED_VIOLATION * crowds, _MOST_VIOLATION):
            return False
        self._settle(self.gap, best)
        return self.violation <= self.tol * (_ALIKE_VIOLATION * crowds if alike else 1.0)

    def _length(self, size: float, slope: float) -> float:
        """The centre's, or the distance over which this slope would use up the value."""
        return size / slope if slope and size > slope * self._distance else self._distance

    def _is_zero(self, gap: float, best: float, variation: float, crawls: bool) -> bool:
        """For a minimum that may be zero, whose gap can only be held against the variation."""
        self.scale, self.gap = variation, gap / variation
        if self.gap <= (1.0 if crawls else _NEAR_ZERO) * self.tol:
            self._settle(self.gap, best)
            self._settled_scale = variation * crawls
        return self.gap <= min(_ZERO, self.tol)

    def _settle(self, gap: float, best: float) -> None:
        """The count starts again while a value near zero keeps halving."""
        self._settled_gap = min(gap, self._settled_gap)
        if self._settled_since == math.inf or abs(best) < 0.5 * abs(self._settled_value):
            self._settled_since, self._settled_value = self.age, best

    def note_noise(self, solved: Solved, noise: float) -> None:
        """Count a solve whose prediction is lost in rounding. The run has settled if z is as
        small as rounding allows, and the prediction is within the tolerance."""
        self._futile += 1
        slope = solved.step_norm / solved.t
        predicted = max(0.0, solved.sigma) + solved.step_norm * slope
        small = predicted <= (self.tol * self.scale or noise)
        if small and slope <= _CANCELLED * max(solved.mass, self.first_slope):
            self._settle(predicted / self.scale if self.scale else 0.0, self._record_value)

    def give_up(self) -> Status:
        if self._settled_since == math.inf:
            return Status.STALLED
        self.gap = self._settled_gap
        return Status.OPTIMAL

    def collapse(self, centre: float) -> float:
        """The factor by which |f| has fallen, if that is by orders of magnitude, and else 1."""
        size, height = abs(centre), self._height
        if size >= _COLLAPSE * height:
            self._height = size if size > height else height
            return 1.0
        self._height, self._born = size, self.age
        return size / height

    def after_step(self, best: float, noise: float, first_prediction: float) -> Status | None:
        self.age += 1
        self.averaging = _AVERAGING / (self.age - self._born - 1 + _AVERAGING)
        fall = self.first_value - best
        fell_far = fall > _ENDLESS_FALL * first_prediction
        endless = fell_far and fall > _ENDLESS_FALL * abs(self.first_value)
        if endless or self._distance > _ENDLESS_DISTANCE:
            return Status.UNBOUNDED
        self._idle += 1
        gain, tolerance = self._record_value - best, self.tol * self.scale
        if best and gain > noise and gain > max(tolerance, self.tol * self._settled_scale):
            self._settled_gap = self._settled_since = math.inf
            self._settled_scale = 0.0
        if (gain > noise and gain > _PROGRESS * tolerance) or self.gap < 0.5 * self._record_gap:
            self._record_value, self._record_gap = best, min(self.gap, self._record_gap)
            self._idle = self._futile = 0
        idles = self._idle > _MAX_IDLE and 2 * self._idle > self.age
        stays_settled = self.age > 2 * self._settled_since + _MAX_FUTILE
        return self.give_up() if self._futile > _MAX_FUTILE or idles or stays_settled else None
