"""When a run ends by itself, and with which status.

`decide` is the whole rule, and nothing here changes any state. docs/minimize.md says the same in
words.

A run is `optimal` if it has a certificate, and nothing speaks against it. If a residual is asked
for, the only certificate is a *primal* point that meets it, with a cost within `tol` of the value.
Otherwise there are four:

- *Converged*: the estimated gap is within `tol` of the value, no variable drifts, and the aggregate
  subgradient z is flat, as a whole and in each entry beside that variable's largest one.
- *Settled*: the run had converged but for small entries of z, and has gained nothing since.
- *Level*: it is stuck, and its cuts have no slope but for rounding.
- *Zero*: a minimum of zero has no relative gap, so a value that float64 cannot tell from zero will
  do. The gap is then relative to how much the function has varied.
"""

import math
from typing import NamedTuple

from gpuqp.arrays import MAX_SIZE
from gpuqp.bundle.method.gap import Estimate, Primal
from gpuqp.bundle.method.rounding import EPSILON, LONG_SUM, ROUNDING
from gpuqp.bundle.status import Status

FLAT = 3e-3  # ‖z‖ over the subgradients' length; a steeper z may lead beyond any radius
# Among many variables of one size, each has only its part of the value to lose. So the limits on
# the violation grow with their number, in units of this many, up to a slope that none may keep.
_VARIABLES_PER_UNIT = 33
MOST_VIOLATION = 0.3
_ENDLESS_FALL = 1e40  # times the first scale: beyond any change of units, and far from overflow
_SMALL_BUNDLE_PATIENCE = 4000  # iterations
_NEGLIGIBLE = 0.1  # of tol: shrinking our own gap further cannot make up for the oracle's

_UNPROVEN = "the oracle's upper values stay above its own by more than tol; solve it more exactly"
_OPEN_VALLEY = (
    "the function may still fall along a direction in which all cuts are nearly flat, but "
)
_BLURRED = (
    "rounding a point changes the value by more than tol; centre or decorrelate the variables, or "
    "lower a penalty"
)


class Tolerances(NamedTuple):
    gap: float  # relative
    flatness: float = FLAT
    has_small_bundle: bool = False  # of no more cuts than there are variables
    violation: float | None = None  # that may be left at once; by default it goes with `gap`
    residual: float | None = None  # absolute; if it is given, only a primal point certifies


class Measurements(NamedTuple):
    """Values are absolute."""

    estimate: Estimate
    best: float  # the least value of an answer
    unproven: float  # by which the least proven value exceeds it
    fall: float  # since the first call
    variation: float  # that, or what the first step predicted
    first_scale: float  # of the values
    first_slope: float
    alike: int  # the number of variables, if they share a unit, and else 0
    age: int  # iterations
    primal: Primal | None = None  # if the tolerances have a residual
    settled_gap: float | None = None  # from when it had nearly converged, if little is gained since
    is_stuck: bool = False
    excess: float = 0.0  # of the cuts over the oracle's values at the centre
    is_contradicted: bool = False  # by an excess of the function's own size
    is_blurred: bool = False  # rounding the points changes the values by more than tol
    open_valley: str = ""  # why a valley is not followed; see refinement/


class Certificate(NamedTuple):
    gap: float
    scale: float  # that it is relative to


class Ending(NamedTuple):
    status: Status
    certificate: Certificate | None = None  # a stalled run may have one that was overruled
    message: str | None = None


def decide(now: Measurements, tolerances: Tolerances) -> Ending | None:
    """Return the ending that these measurements justify, or None if the run should go on."""
    certificate = _certificate(now, tolerances)
    is_endless = has_fallen_endlessly(now) or now.estimate.distance > MAX_SIZE
    if certificate is None and not (now.is_stuck or is_endless):
        return None
    if now.is_contradicted:
        return Ending(Status.STALLED, certificate)
    if is_endless:
        return Ending(Status.UNBOUNDED)
    if now.open_valley:
        return Ending(Status.STALLED, certificate, _OPEN_VALLEY + now.open_valley)
    if certificate is None:
        return Ending(Status.STALLED, None, _BLURRED if now.is_blurred else None)
    if not now.unproven or certificate.gap + now.unproven <= tolerances.gap * certificate.scale:
        return Ending(Status.OPTIMAL, certificate)
    if now.is_stuck or certificate.gap <= _NEGLIGIBLE * tolerances.gap * certificate.scale:
        return Ending(Status.STALLED, certificate, _UNPROVEN)
    return None


def has_fallen_endlessly(now: Measurements) -> bool:
    return now.fall > _ENDLESS_FALL * now.first_scale


def _certificate(now: Measurements, tolerances: Tolerances) -> Certificate | None:
    estimate = now.estimate
    size = abs(now.best)
    if tolerances.residual is not None:
        return _from_primal(now, tolerances.gap, tolerances.residual)
    if now.is_blurred:
        is_lost = size <= ROUNDING * estimate.terms
        return _as_zero(now, tolerances, estimate.gap) if is_lost else None
    allowed = tolerances.violation or tolerances.gap * _units(now)
    if has_nearly_converged(now, tolerances) and estimate.violation <= allowed:
        return Certificate(estimate.gap, size)
    if _has_vanished(now, tolerances) and (zero := _as_zero(now, tolerances, estimate.gap)):
        return zero
    if not now.is_stuck:
        return None
    if now.settled_gap is not None:
        return Certificate(now.settled_gap, size)
    if estimate.mass <= ROUNDING * now.first_slope and estimate.sigma <= tolerances.gap * size:
        return Certificate(max(estimate.sigma, 0.0), size)  # the cuts are level but for rounding
    return _rounded_zero(now, tolerances)


def _from_primal(now: Measurements, tol: float, residual: float) -> Certificate | None:
    if now.primal is None or now.primal.residual > residual:
        return None
    gap = abs(now.best - now.primal.value)
    if gap <= tol * abs(now.best):
        return Certificate(gap, abs(now.best))
    is_rounding = max(gap, abs(now.best)) <= ROUNDING * now.variation
    return Certificate(gap, now.variation) if is_rounding else None


def has_nearly_converged(now: Measurements, tolerances: Tolerances) -> bool:
    """Whether the gap and the slope pass, and the violation is at least small."""
    estimate = now.estimate
    return (
        estimate.gap <= tolerances.gap * abs(now.best)
        and is_flat(estimate, tolerances)
        and not estimate.is_drifting
        and tolerances.residual is None
        and estimate.violation <= (tolerances.violation or min(FLAT * _units(now), MOST_VIOLATION))
    )


def is_flat(estimate: Estimate, tolerances: Tolerances) -> bool:
    return estimate.slope <= tolerances.flatness * estimate.mass


def _units(now: Measurements) -> float:
    return max(1.0, now.alike / _VARIABLES_PER_UNIT)


def _has_vanished(now: Measurements, tolerances: Tolerances) -> bool:
    """A small minimum looks like zero from a far start, so the value must fall very far.

    A small bundle cannot get there. In the end it is enough that zero is within the estimated gap.
    """
    size = abs(now.best)
    if tolerances.has_small_bundle and now.age > _SMALL_BUNDLE_PATIENCE:
        return size <= now.estimate.gap
    zero = EPSILON if tolerances.has_small_bundle else EPSILON**2
    return size <= zero * now.variation and now.estimate.gap <= ROUNDING * now.variation


def _rounded_zero(now: Measurements, tolerances: Tolerances) -> Certificate | None:
    """Certify a minimum of zero for a run that is stuck.

    The value must be lost in the rounding of its terms, and the cuts must allow zero as far as they
    agree with the oracle's values.
    """
    estimate = now.estimate
    size = abs(now.best)
    terms = max(estimate.terms, min(now.variation, now.first_slope * estimate.reach))
    if size > ROUNDING * terms:
        return None
    if not is_flat(estimate, tolerances):
        return _as_zero(now, tolerances, estimate.gap)
    if size > 2 * estimate.sigma + LONG_SUM * now.excess:
        return None
    has_fallen = size < tolerances.gap * now.fall
    return _as_zero(now, tolerances, estimate.sigma if has_fallen else estimate.gap)


def _as_zero(now: Measurements, tolerances: Tolerances, gap: float) -> Certificate | None:
    gap = max(gap, abs(now.best))
    return Certificate(gap, now.variation) if gap <= tolerances.gap * now.variation else None


def relative_gap(now: Measurements, certificate: Certificate | None = None) -> float:
    """Return the relative gap, with what the oracle leaves unproven."""
    if now.open_valley:
        return math.inf
    gap, scale = certificate or (now.estimate.gap, abs(now.best))
    gap += now.unproven
    if scale == 0:
        return math.inf if gap else 0.0
    return gap / scale
