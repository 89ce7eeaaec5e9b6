"""When the best multipliers so far are worth an exact pricing, which costs dozens of calls."""

import math

from gpuqp.system.clock import Deadline

_LEAST_CALLS, _GROWTH = 30, 0.5  # between two of them; and as a share of the calls before them
_MOST_LEAD = 100.0  # times the bound; a wrong heuristic may otherwise lead the multipliers far away
_RESERVE = 1.5  # times the last one and a call: so long before the deadline, the next is due
_LEAST_DEAR_CALLS = 50  # that the time must allow, or calls are hurried where they can be


class ExactPricingSchedule:
    """The rule for when all blocks are priced exactly.

    Only a time limit makes it depend on the clock.
    """

    def __init__(self) -> None:
        self.target = math.inf
        self._calls = 0
        self._next_call = float(_LEAST_CALLS)
        self._call_seconds = self._dearest_call = 0.0
        self._exact_seconds = math.inf

    def note_call(self, seconds: float) -> None:
        self._calls += 1
        self._call_seconds = seconds
        self._dearest_call = max(self._dearest_call, seconds)

    def note_exact_pricing(self, seconds: float) -> None:
        self._next_call = self._calls + max(_LEAST_CALLS, _GROWTH * self._calls)
        self._exact_seconds = seconds

    def is_hurried(self, deadline: Deadline) -> bool:
        return deadline.seconds_left < _LEAST_DEAR_CALLS * self._dearest_call

    def is_due(self, estimate: float, bound: float, deadline: Deadline, is_hurried: bool) -> bool:
        """Whether it is time for an exact pricing.

        `is_hurried` is of the call that is to be priced exactly.
        """
        is_far_ahead = bound != 0 and estimate - bound > _MOST_LEAD * abs(bound)
        exact_seconds = self._dearest_call if is_hurried else self._exact_seconds
        is_late = deadline.seconds_left < _RESERVE * (exact_seconds + self._call_seconds)
        return estimate >= self.target or is_far_ahead or is_late or self._calls >= self._next_call
