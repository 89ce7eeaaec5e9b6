"""Who gets how much of a time limit. Nothing else in `models` sets a deadline."""

import math
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from typing import NamedTuple

from gpuqp.system.clock import Deadline, clock
from gpuqp.system.interrupts import Interrupts


class Turn(NamedTuple):
    ascent: float
    heuristic: float


# Shares of the whole limit
FIRST_LP, LP_SLICE, WHOLE_LP = 0.2, 0.05, 0.45  # before the blocks are tried; at a time; in all
COMPLETIONS = 0.1  # for HiGHS on the continuous columns of all roundings together
_CANDIDATES, _DETECTION = 0.06, 0.09  # for finding blocks: until the candidates' end, and in all
_LEAST_LIMIT_FOR_DETECTION = 2.0  # seconds, so that a small model has blocks under any limit

# Shares of the time that is left
WAIT_AND_SEE = 0.1
ASCENT_BESIDE_LP = 0.12
TURNS = Turn(0.45, 0.5), Turn(0.7, 1.0)
REPAIR = 0.1  # for the roundings between two steps of the ascent
VERTEX = 0.3  # for one sub-MIP around a vertex
FIRST_SOLUTION = 0.8  # for one try
_AFTER_REPAIR = 0.5  # of the heuristic's turn, for such tries if a repair has left a small gap
LOCAL_SEARCH = 0.3  # of the heuristic's turn
EXTENSIVE_FORM = 0.5
NEIGHBOURHOOD = 0.15  # of the heuristic's phase, for one


def for_guides(proven_gap: float, turn: float) -> float:
    """Return the share of the time left that the guides get.

    A solution with a gap near 100% is worth as little as none.
    """
    return max(_AFTER_REPAIR * turn, min(proven_gap, 1.0))


def detection_deadlines(time_limit: float) -> tuple[Deadline, Deadline]:
    """Return the deadlines for finding candidates, and for probing them."""
    seconds = max(time_limit, _LEAST_LIMIT_FOR_DETECTION)
    return Deadline(clock() + _CANDIDATES * seconds), Deadline(clock() + _DETECTION * seconds)


class Plan:
    def __init__(self, began: float, time_limit: float, interrupts: Interrupts) -> None:
        self._time_limit = time_limit
        self._end = self._deadline = Deadline(began + time_limit)
        self.interrupts = interrupts
        self.asked_to_end = False  # by a callback

    def deadline(self) -> Deadline:
        """The time at which the present phase ends."""
        return self._deadline

    @property
    def has_limit(self) -> bool:
        return self._time_limit < math.inf

    def is_asked_to_end(self) -> bool:
        return self.asked_to_end or self.interrupts.requested

    def must_end(self) -> bool:
        """The whole search, on this rank."""
        return self.is_asked_to_end() or self._end.has_passed()

    def must_stop(self) -> bool:
        """The present phase."""
        return self.is_asked_to_end() or self._deadline.has_passed()

    def of_limit(self, share: float) -> float:
        return share * self._time_limit

    def of_rest(self, share: float) -> float:
        """Return this share of the present phase's remaining seconds."""
        return share * self._deadline.seconds_left

    def phase(self, share: float) -> AbstractContextManager[None]:
        """Run a phase that may take this share of the time that is left."""
        return self._until(min(self._deadline.end, clock() + self.of_rest(share)))

    def keeping_back(self, seconds: float) -> AbstractContextManager[None]:
        return self._until(self._deadline.end - seconds)

    @contextmanager
    def _until(self, end: float) -> Iterator[None]:
        outer = self._deadline
        self._deadline = Deadline(end)
        try:
            yield
        finally:
            self._deadline = outer
