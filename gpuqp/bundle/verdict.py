"""How a run has ended, in the words and numbers of its result."""

import math
from typing import NamedTuple

from gpuqp.bundle import termination
from gpuqp.bundle.method.base import Method
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.status import MESSAGES, Status

_CONCLUSIONS = Status.OPTIMAL, Status.STALLED, Status.UNBOUNDED
_EMPTY_DOMAIN = "the function is finite at no point that satisfies the bounds and constraints"


class Verdict(NamedTuple):
    status: Status
    message: str
    gap: float  # estimated, and relative
    violation: float


def last_gap(method: Method) -> float:
    """The relative gap, as estimated for the last step."""
    return max(termination.relative_gap(method.now), method.contradiction.size)


def final_ending(method: Method, record: Record) -> termination.Ending:
    """Decide again on a run that has concluded, with all that has been learnt since."""
    now = method.now._replace(
        is_stuck=True, unproven=record.unproven, is_contradicted=method.contradiction.is_gross
    )
    ending = termination.decide(now, method.tolerances)
    assert ending is not None
    return ending


def before_start(status: Status, was_called: bool) -> Verdict:
    """The verdict of a run whose oracle has accepted no point."""
    was_refused = status is Status.INFEASIBLE and was_called
    return Verdict(status, _EMPTY_DOMAIN if was_refused else MESSAGES[status], math.inf, math.inf)


def of_method(status: Status, method: Method, record: Record) -> Verdict:
    if status in _CONCLUSIONS:
        return _conclusion(method, record)
    method.check_cuts(abs(record.least_value))
    message = MESSAGES[status]
    if method.contradiction.size:
        message = f"{message}; also, {method.contradiction.message}"
    return Verdict(status, message, last_gap(method), method.now.estimate.violation)


def _conclusion(method: Method, record: Record) -> Verdict:
    """Describe a run that has ended by itself.

    After a stall, an estimate is worth nothing if z is steep, or if it is within tol.
    """
    status, certificate, message = final_ending(method, record)
    now = method.now._replace(unproven=record.unproven)
    contradiction = method.contradiction
    if contradiction.size and status is not Status.UNBOUNDED:
        message = contradiction.message
    gap = max(termination.relative_gap(now, certificate), contradiction.size)
    is_flat = termination.is_flat(now.estimate, method.tolerances)
    is_believable = is_flat and gap > method.tolerances.gap and not now.is_blurred
    if status is Status.STALLED and not is_believable:
        gap = math.inf
    return Verdict(status, message or MESSAGES[status], gap, now.estimate.violation)
