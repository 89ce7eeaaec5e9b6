"""Whether a run is stuck."""

import math
from dataclasses import dataclass

_PROGRESS = 0.01  # of the tolerance; a smaller gain is none
# Iterations without progress. A step that is lost in rounding teaches little, so a few suffice. A
# run that fills a large bundle may need thousands of null steps.
_MOST_FUTILE, _MOST_IDLE = 30, 2000


@dataclass(slots=True)
class Stagnation:
    age: int = 0  # iterations, those of earlier runs included
    settled_gap: float | None = None  # from when the run had nearly converged, until it gains more
    _settled_until: float = math.inf  # the age at which staying so ends the run
    _record_value: float = math.inf
    _record_gap: float = math.inf
    _futile: int = 0
    _idle: int = 0

    def note_futile_step(self) -> None:
        self._futile += 1

    def note_settled(self, gap: float, patience: float = math.inf) -> None:
        """The run gets as many iterations again to find something better, or else `patience`."""
        self.settled_gap = gap
        allowed = min(patience, self.age + _MOST_FUTILE)
        self._settled_until = min(self._settled_until, self.age + allowed)

    def after_step(self, best: float, gap: float, tolerance: float, noise: float) -> None:
        """A lower value is progress, and so is a gap that has halved."""
        self.age += 1
        self._idle += 1
        gain = self._record_value - best
        if gain > max(noise, tolerance):
            self.settled_gap = None
            self._settled_until = math.inf
        if gain > max(noise, _PROGRESS * tolerance) or gap < 0.5 * self._record_gap:
            self._record_value = best
            self._record_gap = min(gap, self._record_gap)
            self._idle = self._futile = 0

    @property
    def is_stuck(self) -> bool:
        is_idle = self._idle > max(_MOST_IDLE, self.age / 2)
        return self._futile > _MOST_FUTILE or is_idle or self.age > self._settled_until
