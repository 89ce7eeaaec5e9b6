"""A solver that its caller drives: `seed` it with a point and any earlier cuts, and then `step` or
`advance` it. It can be advanced again after any limit, and seeded again at any time.

Calls must be made within `backend.scope()`, and under MPI on all ranks alike.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any, NamedTuple

from gpuqp.arrays import Floats, to_host
from gpuqp.bundle import termination
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.method import choice
from gpuqp.bundle.method.averaging import FIRST_TEMPERATURE, Averaging
from gpuqp.bundle.method.iteration import ProximalBundle
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.stagnation import Stagnation
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import FeasibilityCuts, Oracle, Reply
from gpuqp.bundle.oracle.domain import Domain
from gpuqp.bundle.oracle.groups import groups_for
from gpuqp.bundle.refinement import Refiner
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.status import MESSAGES, Status
from gpuqp.errors import OutOfMemoryError
from gpuqp.system.interrupts import Interrupts

_CONFIRMING_STEPS = 20  # of the bundle, so that it has cuts in which to look for valleys
_CONCLUSIONS = Status.OPTIMAL, Status.STALLED, Status.UNBOUNDED
_EMPTY_DOMAIN = "the function is finite at no point that satisfies the bounds and constraints"
_REFUTED = (
    "gpuqp: cuts of warm_start lie above the oracle's values, so all of them were dropped; after "
    "a change that lowers the function, pass warm_start.filter_cuts(...) or .rebuild_cuts(...)"
)


class Verdict(NamedTuple):
    status: Status
    message: str
    gap: float  # estimated, and relative
    violation: float


class _Seed(NamedTuple):
    x: Floats
    cuts: Snapshot | None


class Solver:
    def __init__(
        self,
        function: Callable[..., Any],
        region: Region,
        options: Options,
        xp: ModuleType,
        interrupts: Interrupts,
    ) -> None:
        self.region = region
        self.options = options
        self.oracle = Oracle(function, region, xp, interrupts)
        self.record = Record()
        self.method: ProximalBundle | Averaging | None = None  # until the oracle accepts a point
        self._seed: _Seed | None = None
        self._refiner = Refiner()
        self._rivalry: choice.Rivalry | None = None
        self._allowed_excess = math.inf  # of inherited cuts

    # The start

    def seed(self, x: Floats, cuts: Snapshot | None = None, checked: bool = False) -> None:
        """The next step starts from x, with these cuts. If they are to be `checked`, all are
        dropped as soon as the oracle refutes one."""
        self._seed = _Seed(x, cuts)
        self._allowed_excess = cuts.noise if cuts is not None and checked else math.inf

    def _find_domain(self, seed: _Seed, limits: Limits) -> Status | None:
        """Call the oracle until it accepts a point."""
        domain = Domain(self.oracle, self.region)
        x = self.region.project(seed.x)
        while x is not None:
            answer = self.oracle.ask(self.region.backend.copy_in(x))
            if isinstance(answer, Reply):
                self.begin_at(x, answer, seed.cuts, domain)
                return None
            x = domain.next_start(answer, x)
            if domain.is_too_thin or (x is None and domain.margin):
                return Status.STALLED
            if x is not None:
                if status := limits.reached(self.record.nit):
                    return status
                self.record.nit += 1
        return Status.INFEASIBLE

    def begin_at(
        self, x: Floats, reply: Reply, cuts: Snapshot | None, domain: Domain | None = None
    ) -> None:
        """From a feasible point, where the oracle has been asked already. Earlier values are
        forgotten, since the oracle may have changed."""
        self.method = self._rivalry = self._seed = None
        self._refiner = Refiner()
        self.record = record = Record(nit=self.record.nit)
        if cuts is not None:
            record.first_value = cuts.first_value
            record.first_slope = cuts.first_slope
            record.stagnation = Stagnation(cuts.age)
        has_constraints = len(self.region.limits) or (domain and domain.found)
        if cuts is None or cuts.momentum is None or has_constraints:
            self.method = self._new_bundle(x, reply, cuts, domain)
            return
        groups_for(len(reply.values), self.region.total_size, self.options.groups, cuts)
        averaging = Averaging(self.oracle, self.region, self.options, record, cuts)
        averaging.resume(cuts, x, reply)
        self._rivalry = choice.Rivalry(averaging)
        self.method = averaging

    def _new_bundle(
        self, x: Floats, reply: Reply, cuts: Snapshot | None, domain: Domain | None = None
    ) -> ProximalBundle:
        bundle = ProximalBundle(self.oracle, self.oracle, self.region, self.options, self.record)
        bundle.domain = domain or bundle.domain
        bundle.begin(x, reply, cuts)
        return bundle

    # Driving it

    def advance(
        self, until: Limits, after_step: Callable[[], Status | None] = lambda: None
    ) -> Status:
        """Until a limit, an ending, or a status from `after_step`."""
        while True:
            if status := self.step(until) or after_step():
                return status

    def step(self, limits: Limits) -> Status | None:
        """One iteration, which is one oracle call but at a start. None if there may be more."""
        if self._seed is not None and (status := self._find_domain(self._seed, limits)):
            return status
        if self.record.fun <= limits.target:
            return Status.TARGET
        while True:
            try:
                return self._iterate(limits)
            except MemoryError as error:
                self.region.ranks.share_failure(error)
                if not (isinstance(self.method, ProximalBundle) and self.method.cuts.shrink()):
                    message = f"even the smallest bundle does not fit: {error}"
                    raise OutOfMemoryError(message) from error

    def _iterate(self, limits: Limits) -> Status | None:
        if isinstance(self.method, ProximalBundle):
            self._choose_method(self.method)
        if isinstance(self.method, Averaging):
            return self._average(self.method, limits)
        bundle = self.method
        assert bundle is not None
        self._drop_refuted_cuts(bundle)
        ending = bundle.plan(limits.is_urgent)
        if ending is not None and ending.status is not Status.STOPPED:
            return self._conclude(bundle, ending, limits)
        if status := limits.reached(self.record.nit):
            return status
        bundle.step()
        return None

    def _drop_refuted_cuts(self, bundle: ProximalBundle) -> None:
        if self._allowed_excess == math.inf:
            return
        allowed = self._allowed_excess + self.options.tol * abs(bundle.centre.fun)
        if bundle.cuts.inherited_excess() > allowed + bundle.excusable:
            warnings.warn(_REFUTED, stacklevel=6)
            self._allowed_excess = math.inf
            self._restart_without_cuts(bundle)

    def _restart_without_cuts(self, bundle: ProximalBundle) -> None:
        x = to_host(bundle.centre.x)
        answer = self.oracle.ask(bundle.centre.x)
        self.record.nit += 1
        if isinstance(answer, FeasibilityCuts):
            self.oracle.refuse("it refuses a point that it has accepted before")
        self.record.stagnation = Stagnation()
        bundle.begin(x, answer, None)

    def _conclude(
        self, bundle: ProximalBundle, ending: termination.Ending, limits: Limits
    ) -> Status | None:
        """Unless the cuts show a valley that can be followed."""
        certificate = ending.certificate
        bundle.check_cuts(abs(bundle.now.best) if certificate is None else certificate.scale)
        if ending.status is not Status.UNBOUNDED:
            if lifted := self._refiner.review(bundle, certificate, limits):
                self.method = lifted
                self._rivalry = None
                return None
            if bundle.now.open_valley and (status := limits.reached(self.record.nit)):
                return status
        return self._ending(bundle).status

    def _ending(self, bundle: ProximalBundle) -> termination.Ending:
        """Of a run that has concluded, with all that has been learnt since."""
        now = bundle.now._replace(
            is_stuck=True,
            unproven=self.record.unproven,
            is_contradicted=bundle.contradiction.is_gross,
        )
        ending = termination.decide(now, bundle.tolerances)
        assert ending is not None
        return ending

    # Changing the method

    def _choose_method(self, bundle: ProximalBundle) -> None:
        if choice.is_time_to_choose(bundle):
            bundle.may_average = False
            if choice.would_only_average(bundle):
                temperature = FIRST_TEMPERATURE * bundle.predicted
                start = replace(bundle.snapshot(), centre=self.record.best, t=temperature)
                averaging = Averaging(self.oracle, self.region, self.options, self.record, start)
                averaging.now = bundle.now
                self._rivalry = choice.Rivalry(averaging)
                self.method = averaging
        elif self._rivalry and (wins := self._rivalry.bundle_wins(bundle)) is not None:
            if wins or bundle.master.num_constraints or self.record.stagnation.settled_gap:
                self._rivalry = None
            else:
                self._rivalry.averaging.move_to(bundle.centre.x)
                self.method = self._rivalry.averaging

    def _average(self, averaging: Averaging, limits: Limits) -> Status | None:
        assert self._rivalry is not None
        stagnation = self.record.stagnation
        if averaging.steps and (status := limits.reached(self.record.nit)):
            return status
        has_ended = stagnation.is_stuck or termination.decide(averaging.now, averaging.tolerances)
        if has_ended or averaging.has_left_domain or self._rivalry.is_trial_due():
            self._hand_over(averaging)
            if has_ended and stagnation.settled_gap is not None:
                stagnation.note_settled(stagnation.settled_gap, patience=_CONFIRMING_STEPS)
            elif stagnation.is_stuck:  # the bundle may not be
                self.record.stagnation = Stagnation(stagnation.age)
                self._rivalry = None
        else:
            averaging.step()
        return None

    def _hand_over(self, averaging: Averaging) -> None:
        assert self._rivalry is not None
        cuts = averaging.snapshot()
        answer = self.oracle.ask(cuts.centre)
        self.record.nit += 1
        if isinstance(answer, FeasibilityCuts):
            self.oracle.refuse("it refuses a point that it has accepted before")
        bundle = self._new_bundle(to_host(cuts.centre), answer, cuts)
        bundle.cuts.grows_slowly = not averaging.has_left_domain
        bundle.least_steps = _CONFIRMING_STEPS
        bundle.now = averaging.now
        self.method = bundle
        self._rivalry.begin_trial()
        if averaging.has_left_domain:
            self._rivalry = None

    # Readings

    def offer(self, x: Floats, proven: float) -> None:
        """A point whose value has been proven by other means."""
        if self.record.is_best(proven):
            self.record.offer(self.region.backend.copy_in(x), proven, proven)

    def snapshot(self) -> Snapshot | None:
        """In the caller's variables."""
        if self.method is None:
            return None
        return self._refiner.callers_snapshot(self.method.snapshot())

    @property
    def gap(self) -> float:
        """As estimated for the last step."""
        if self.method is None:
            return math.inf
        gap = termination.relative_gap(self.method.now)
        if isinstance(self.method, ProximalBundle):
            return max(gap, self.method.contradiction.size)
        return gap

    def verdict(self, status: Status) -> Verdict:
        """For a status that `step` has returned, with the proofs that have been offered since."""
        method = self.method
        if method is None or self._seed is not None:
            was_refused = status is Status.INFEASIBLE and self.oracle.calls
            message = _EMPTY_DOMAIN if was_refused else MESSAGES[status]
            return Verdict(status, message, math.inf, math.inf)
        violation = method.now.estimate.violation
        if isinstance(method, Averaging):
            return Verdict(status, MESSAGES[status], self.gap, violation)
        if status in _CONCLUSIONS:
            return self._conclusion(method)
        method.check_cuts(abs(self.record.least_value))
        message = MESSAGES[status]
        if method.contradiction.size:
            message = f"{message}; also, {method.contradiction.message}"
        return Verdict(status, message, self.gap, violation)

    def _conclusion(self, bundle: ProximalBundle) -> Verdict:
        """After a stall, an estimate is worth nothing if z is steep, or if it is within tol."""
        status, certificate, message = self._ending(bundle)
        now = bundle.now._replace(unproven=self.record.unproven)
        contradiction = bundle.contradiction
        if contradiction.size and status is not Status.UNBOUNDED:
            message = contradiction.message
        gap = max(termination.relative_gap(now, certificate), contradiction.size)
        is_flat = termination.is_flat(now.estimate, bundle.tolerances)
        is_believable = is_flat and gap > self.options.tol and not now.is_blurred
        if status is Status.STALLED and not is_believable:
            gap = math.inf
        return Verdict(status, message or MESSAGES[status], gap, now.estimate.violation)
