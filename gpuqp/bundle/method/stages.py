"""The method in the caller's variables, and then in those of each lifting.

A stage that would end first looks for valleys. If z has a slope along one, the next stage goes on
with the same cuts, and with the valleys as further variables.
"""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from gpuqp.arrays import Array, to_host
from gpuqp.bundle.method.iteration import Method
from gpuqp.bundle.method.probe import are_chance
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import Oracle, Reply
from gpuqp.bundle.result import Status
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.stopping.gap import LEAST_RADIUS
from gpuqp.bundle.stopping.rounding import EPSILON
from gpuqp.bundle.stopping.valleys import Valleys, find_valleys
from gpuqp.master.interface import MasterStatus

if TYPE_CHECKING:
    from gpuqp.bundle.method.lifting import Lifting

_MOST_LIFTINGS = 12
# Once valleys are seen, a steeper z is followed, however loose `tol` is. It is a share of a
# valley's steepest cut, and in later stages also of the mass.
_LEVEL = 1e-4


class _Claim(NamedTuple):
    """Of the last stage that was optimal but for its valleys."""

    value: float
    gap: float


class Stages:
    """Points and snapshots are in the caller's variables here."""

    def __init__(self, oracle: Oracle, region: Region, options: Options) -> None:
        self.method = Method(oracle, oracle, region, options)
        self.has_open_valley = False  # one that could not be followed
        self._liftings: list[Lifting] = []
        self._is_exact = True  # the oracle, as far as the first stage saw
        self._claim: _Claim | None = None

    @property
    def best(self) -> Array:
        point = self.method.best
        for lifting in reversed(self._liftings):
            point = lifting.lowered(point)
        return point

    def offer(self, x: Array, value: float) -> None:
        for lifting in self._liftings:
            x = lifting.lifted(x)
        self.method.offer(self.method.region.backend.copy_in(x), value, value)

    def snapshot(self) -> Snapshot:
        saved = self.method.snapshot()
        for lifting in reversed(self._liftings):
            saved = lifting.lowered_snapshot(saved)
        return saved

    def confirm(self, status: Status, limit: Status | None) -> Status | None:
        """Of a stage that is optimal or stalled. None if the next stage has begun. `limit` is
        one that the run has reached."""
        method = self.method
        method.check_cuts()
        if (verdict := self._verdict_without_valleys(status)) is not None:
            return verdict
        valleys = find_valleys(
            method.master,
            method.solved,
            method.stopping.scale,
            is_stalled=status is Status.STALLED,
            is_lifted=bool(self._liftings),
        )
        if valleys is None:
            return status
        if status is Status.OPTIMAL:
            if valleys.violation <= min(_LEVEL, method.options.tol / LEAST_RADIUS):
                return status  # it would be optimal in the lifted variables too
            if limit is None and are_chance(method, valleys):
                return status
            self._claim = _Claim(method.least_value, method.stopping.estimate.gap)
        self.has_open_valley = True
        if limit is not None:
            return limit
        if len(self._liftings) == _MOST_LIFTINGS or not self._lift(valleys):
            return Status.STALLED
        self.has_open_valley = False
        return None

    def _verdict_without_valleys(self, status: Status) -> Status | None:
        method = self.method
        is_zero = method.stopping.scale != abs(method.least_value)
        is_infeasible = method.solved.status is MasterStatus.INFEASIBLE
        if is_zero or is_infeasible or method.contradiction.is_gross:
            return status
        if not self._liftings:
            self._is_exact = method.contradiction.size == 0
        if self._is_rounded_too_coarsely():
            if method.stopping.is_rounded_zero():
                return Status.OPTIMAL
            method.contradiction.excuse()
            self.has_open_valley = True
            return Status.STALLED
        # The few cuts of a small bundle always have some thin direction, so one try must do.
        is_last = status is Status.STALLED or method.has_small_bundle
        return Status.OPTIMAL if is_last and self._restores_claim() else None

    def _is_rounded_too_coarsely(self) -> bool:
        """Whether the points' rounding changes the values by more than `tol`. Lifted points are
        always rounded. The caller's own may be exact, so there the cuts must show it."""
        method = self.method
        if self._is_exact and method.contradiction.size:
            return True
        allowed = method.options.tol * method.stopping.scale
        is_shown = self._is_exact and method.cuts.excess() > allowed
        may_be_rounded = bool(self._liftings) or is_shown
        return may_be_rounded and EPSILON * method.stopping.estimate.terms > allowed

    def _restores_claim(self) -> bool:
        """An earlier stage's gap stands if following its valleys has gained less than that."""
        method, claim = self.method, self._claim
        if claim is None or claim.value - method.least_value > claim.gap:
            return False
        method.stopping.estimate.gap = claim.gap
        return True

    def _lift(self, valleys: Valleys) -> bool:
        from gpuqp.bundle.method.lifting import Lifting  # it imports scipy.sparse, which is slow

        old = self.method
        copy_in = old.region.backend.copy_in
        lifting = Lifting(old.asked, old.region, valleys.directions, old.master.scale)
        if not lifting.is_affordable:
            return False
        saved = lifting.lifted_snapshot(old.snapshot(), valleys.peaks)
        reply = lifting.ask(copy_in(saved.centre))
        old.nit += 1
        if not isinstance(reply, Reply):
            return False
        new = Method(old.oracle, lifting, lifting.region(), replace(old.options, sizes=saved.sizes))
        new.begin(to_host(saved.centre), reply, saved)
        new.take_over(saved)
        new.cuts.inherit_limit(old.cuts)
        new.offer(copy_in(lifting.lifted(old.best)), old.fun, old.least_value)
        new.proximity.searching = True
        # A first step along a valley may predict far more than the function has ever varied.
        new.stopping.origin.prediction = old.stopping.origin.prediction or old.stopping.variation
        new.stopping.flat_limit = _LEVEL  # a function with one valley often has further ones
        new.nit = old.nit
        new.largest_terms = max(new.largest_terms, old.largest_terms)
        new.contradiction = old.contradiction
        new.contradiction.may_be_gross = not self._is_exact
        self.method = new
        self._liftings.append(lifting)
        return True
