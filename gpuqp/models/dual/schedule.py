"""When the best multipliers so far are worth a proof, which costs as much as dozens of guesses."""

import math

from gpuqp.system.clock import clock

_LEAST_CALLS, _GROWTH = 30, 0.5  # between two proofs; and as a share of the calls before them
_MOST_LEAD = 100.0  # times the bound; wrong guesses may otherwise lead the multipliers far away
_RESERVE = 1.5  # times the last proof and a call: so long before the deadline, proofs are due


class ProofSchedule:
    """Only a time limit makes it depend on the clock."""

    def __init__(self, deadline: float, target: float) -> None:
        self._deadline, self._target = deadline, target
        self._calls, self._next_call = 0, float(_LEAST_CALLS)
        self._call_seconds = 0.0
        self._proof_seconds = (deadline - clock()) / (2 * _RESERVE)  # until one has been timed

    def note_call(self, seconds: float) -> None:
        self._calls, self._call_seconds = self._calls + 1, seconds

    def note_proof(self, seconds: float) -> None:
        self._next_call = self._calls + max(_LEAST_CALLS, _GROWTH * self._calls)
        self._proof_seconds = seconds

    def is_due(self, estimate: float, bound: float) -> bool:
        if estimate >= self._target or estimate - bound > _MOST_LEAD * abs(bound):
            return True
        reserve = _RESERVE * (self._proof_seconds + self._call_seconds)
        late = self._deadline < math.inf and clock() + reserve >= self._deadline
        return late or self._calls >= self._next_call
