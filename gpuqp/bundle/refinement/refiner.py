"""The bundle method in the caller's variables, and then in those of each lifting.

If z has a slope along a valley, the next stage goes on with the same cuts, and with the valleys as
further variables. What is found here becomes part of the method's measurements, from which
`termination.py` decides.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from gpuqp.arrays import to_host
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.method.gap import LEAST_RADIUS
from gpuqp.bundle.method.iteration import ProximalBundle
from gpuqp.bundle.method.rounding import EPSILON
from gpuqp.bundle.method.stagnation import Stagnation
from gpuqp.bundle.oracle.calls import Reply
from gpuqp.bundle.refinement.probe import are_chance, are_many
from gpuqp.bundle.refinement.valleys import SearchCutShortError, Valleys, find_valleys
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.termination import Certificate
from gpuqp.master.interface import MasterStatus

if TYPE_CHECKING:
    from gpuqp.bundle.refinement.lifting import Lifting

_MOST_LIFTINGS = 12
# Once valleys are seen, a steeper z is followed, however loose `tol` is. It is a share of a
# valley's steepest cut, and in later stages also of the mass.
_LEVEL = 1e-4
_LIMIT_REACHED = "a limit was reached before it could be followed; raise max_iter or time_limit"
_NO_ROOM = (
    "too many bounds, or the edge of the domain, are in its way; decorrelate the variables, or "
    "drop bounds that cannot bind"
)


class _Claim(NamedTuple):
    """The value and the gap of the last stage that was optimal but for its valleys."""

    value: float
    gap: float


class Refiner:
    def __init__(self) -> None:
        self._liftings: list[Lifting] = []
        self._is_exact = True  # the oracle, as far as the first stage saw
        self._claim: _Claim | None = None
        self._has_seen_many = False  # valleys at once, after which none is taken for chance

    def callers_snapshot(self, saved: Snapshot) -> Snapshot:
        for lifting in reversed(self._liftings):
            saved = lifting.lowered_snapshot(saved)
        return saved

    def review(
        self, method: ProximalBundle, certificate: Certificate | None, limits: Limits
    ) -> ProximalBundle | None:
        """Look for valleys in a stage that would end, and whose cuts have been checked.

        Returns the next stage, if there is one. Otherwise `method.now` says whether a valley is
        left open.
        """
        is_zero = certificate is not None and certificate.scale != abs(method.now.best)
        is_infeasible = method.solved.status is MasterStatus.INFEASIBLE
        if is_zero or is_infeasible or method.contradiction.is_gross:
            return None
        if not self._liftings:
            self._is_exact = method.contradiction.size == 0
        if self._is_blurred(method):
            method.contradiction.excuse()
            method.now = method.now._replace(is_stuck=True, is_blurred=True)
            return None
        if certificate is None and (gap := self._standing_gap(method)) is not None:
            method.now = method.now._replace(settled_gap=gap)
            return None
        try:
            valleys = self._valleys_to_follow(method, certificate, limits)
        except SearchCutShortError:
            method.now = method.now._replace(open_valley=_LIMIT_REACHED)
            return None
        if valleys is None:
            return None
        obstacle = self._obstacle(method, valleys, limits)
        method.now = method.now._replace(open_valley=obstacle or _NO_ROOM)
        return None if obstacle else self._lift(method, valleys)

    def _obstacle(self, method: ProximalBundle, valleys: Valleys, limits: Limits) -> str | None:
        if method.tolerances.has_small_bundle and are_many(method, valleys):
            return "the bundle is too small to find all such directions; raise max_bundle"
        if len(self._liftings) == _MOST_LIFTINGS:
            return (
                "there are too many such directions to follow; centre or decorrelate the variables"
            )
        return _LIMIT_REACHED if limits.reached(method.record.nit) else None

    def _is_blurred(self, method: ProximalBundle) -> bool:
        """Whether the points' rounding changes the values by more than `tol`.

        Lifted points are always rounded. The caller's own may be exact, so there the cuts must show
        it.
        """
        if self._is_exact and method.contradiction.size:
            return True
        allowed = method.options.tol * abs(method.now.best)
        is_shown = self._is_exact and method.cuts.excess() > allowed
        may_be_rounded = bool(self._liftings) or is_shown
        return may_be_rounded and EPSILON * method.now.estimate.terms > allowed

    def _standing_gap(self, method: ProximalBundle) -> float | None:
        """An earlier stage's gap stands if following its valleys has gained less than that."""
        claim = self._claim
        if claim is None or claim.value - method.now.best > claim.gap:
            return None
        return claim.gap

    def _valleys_to_follow(
        self, method: ProximalBundle, certificate: Certificate | None, limits: Limits
    ) -> Valleys | None:
        valleys = find_valleys(
            method.master,
            method.solved,
            abs(method.now.best),
            limits.is_urgent,
            is_stalled=certificate is None,
            is_lifted=bool(self._liftings),
        )
        if valleys is None or certificate is None:
            return valleys
        if valleys.violation <= min(_LEVEL, method.options.tol / LEAST_RADIUS):
            return None  # it would be optimal in the lifted variables too
        self._has_seen_many |= are_many(method, valleys)
        may_probe = not (self._has_seen_many or limits.reached(method.record.nit))
        if may_probe and are_chance(method, valleys):
            return None
        self._claim = _Claim(method.now.best, certificate.gap)
        return valleys

    def _lift(self, old: ProximalBundle, valleys: Valleys) -> ProximalBundle | None:
        from gpuqp.bundle.refinement.lifting import Lifting  # scipy.sparse is slow to import

        record = old.record
        lifting = Lifting(old.asked, old.region, valleys.directions, old.master.scale)
        if not lifting.is_affordable:
            return None
        saved = lifting.lifted_snapshot(old.snapshot(), valleys.peaks)
        reply = lifting.ask(old.region.backend.copy_in(saved.centre))
        record.nit += 1
        if not isinstance(reply, Reply):
            return None
        # A first step along a valley may predict far more than the function has ever varied.
        record.first_prediction = record.first_prediction or record.variation
        record.stagnation = Stagnation(record.stagnation.age)
        options = replace(old.options, sizes=saved.sizes)
        new = ProximalBundle(old.oracle, lifting, lifting.region(), options, record)
        new.tolerances = new.tolerances._replace(flatness=_LEVEL)  # there may be further valleys
        new.begin(to_host(saved.centre), reply, saved)
        new.cuts.inherit_limit(old.cuts)
        new.may_average = False
        new.now = old.now
        new.least_steps = len(valleys.peaks)  # so that each may be tried
        if are_many(old, valleys):
            new.least_steps = max(new.least_steps, old.region.total_size - old.size)
        new.proximity.searching = True
        new.contradiction = old.contradiction
        new.contradiction.may_be_gross = not self._is_exact
        self._liftings.append(lifting)
        return new
