"""A solver that its caller drives.

A solver that its caller drives: `seed` it with a point and any earlier cuts, and then `step` or
`advance` it. It can be advanced again after any limit, and seeded again at any time.

Calls must be made within `backend.scope()`, and under MPI on all ranks alike.
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from types import ModuleType
from typing import Any, NamedTuple

from gpuqp.arrays import Floats
from gpuqp.bundle import verdict
from gpuqp.bundle.choice import Choice
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.method.base import Method
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.stagnation import Stagnation
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import Oracle, Reply
from gpuqp.bundle.oracle.domain import Domain
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.status import Status
from gpuqp.bundle.termination import Ending
from gpuqp.bundle.verdict import Verdict
from gpuqp.errors import OutOfMemoryError
from gpuqp.system.interrupts import Interrupts

_REFUTED = (
    "gpuqp: cuts of warm_start lie above the oracle's values, so all of them were dropped; after "
    "a change that lowers the function, pass warm_start.filter_cuts(...) or .rebuild_cuts(...)"
)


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
        self._choice: Choice | None = None  # until the oracle accepts a point
        self._seed: _Seed | None = None
        self._allowed_excess = math.inf  # of inherited cuts

    @property
    def method(self) -> Method | None:
        return None if self._choice is None else self._choice.method

    def drop_method(self) -> None:
        """Keep only the record, after an interrupt that may have left the method half changed."""
        self._choice = None

    # The start

    def seed(self, x: Floats, cuts: Snapshot | None = None, checked: bool = False) -> None:
        """The next step starts from x, with these cuts.

        If they are to be `checked`, all are dropped as soon as the oracle refutes one.
        """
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
        """Begin at a feasible point, where the oracle has been asked already.

        Earlier values are forgotten, since the oracle may have changed.
        """
        self._choice = self._seed = None
        self.record = record = Record(nit=self.record.nit)
        if cuts is not None:
            record.first_value = cuts.first_value
            record.first_slope = cuts.first_slope
            record.stagnation = Stagnation(cuts.age)
        choice = Choice(self.oracle, self.region, self.options, record)
        choice.begin(x, reply, cuts, domain)
        self._choice = choice

    # Driving it

    def advance(
        self, until: Limits, after_step: Callable[[], Status | None] = lambda: None
    ) -> Status:
        """Take steps until a limit, an ending, or a status from `after_step`."""
        while True:
            if status := self.step(until) or after_step():
                return status

    def step(self, limits: Limits) -> Status | None:
        """One iteration, which is one oracle call but at a start. None if there may be more."""
        if self._seed is not None and (status := self._find_domain(self._seed, limits)):
            return status
        if self.record.fun <= limits.target:
            return Status.TARGET
        choice = self._choice
        assert choice is not None
        while True:
            try:
                return self._iterate(choice, limits)
            except MemoryError as error:
                self.region.ranks.share_failure(error)
                if not choice.method.shrink():
                    message = f"even the smallest bundle does not fit: {error}"
                    raise OutOfMemoryError(message) from error

    def _iterate(self, choice: Choice, limits: Limits) -> Status | None:
        if choice.takes_step(limits):
            return None
        self._drop_refuted_cuts(choice)
        ending = choice.method.plan(limits.is_urgent)
        if ending is not None and self._drop_refuted_cuts(choice):
            return None
        if ending is not None and ending.status is not Status.STOPPED:
            return self._conclude(choice, ending, limits)
        if status := limits.reached(self.record.nit):
            return status
        choice.method.step()
        return None

    def _drop_refuted_cuts(self, choice: Choice) -> bool:
        """Drop a warm start's cuts if the oracle has refuted them, and say whether it has."""
        if self._allowed_excess == math.inf:
            return False
        allowed = self._allowed_excess + self.options.tol * abs(self.record.least_value)
        if choice.method.inherited_excess() <= allowed:
            return False
        warnings.warn(_REFUTED, stacklevel=7)
        self._allowed_excess = math.inf
        choice.restart_without_cuts()
        return True

    def _conclude(self, choice: Choice, ending: Ending, limits: Limits) -> Status | None:
        """End the run, unless another method or a valley lets it go on."""
        method = choice.method
        certificate = ending.certificate
        method.check_cuts(abs(method.now.best) if certificate is None else certificate.scale)
        if not choice.is_final(ending):
            if status := limits.reached(self.record.nit):
                return status
            choice.go_on(ending)
            return None
        if choice.follows_valley(ending, limits):
            return None
        if method.now.open_valley and (status := limits.reached(self.record.nit)):
            return status
        return verdict.final_ending(method, self.record).status

    def tighten(self, share: float) -> None:
        """Multiply the tolerances of a primal certificate, so that a run that has one goes on."""
        options = self.options
        assert options.residual is not None and self._choice is not None
        self.options = replace(options, tol=share * options.tol, residual=share * options.residual)
        self._choice.adopt(self.options)

    # Readings

    def offer(self, x: Floats, proven: float) -> None:
        """A point whose value has been proven by other means."""
        if self.record.is_best(proven):
            self.record.offer(self.region.backend.copy_in(x), proven, proven)

    def snapshot(self) -> Snapshot | None:
        return None if self._choice is None else self._choice.snapshot()

    @property
    def gap(self) -> float:
        """The relative gap, as estimated for the last step."""
        return math.inf if self.method is None else verdict.last_gap(self.method)

    def verdict(self, status: Status) -> Verdict:
        """Describe a status that `step` has returned, with the proofs offered since."""
        if self.method is None or self._seed is not None:
            return verdict.before_start(status, self.oracle.calls > 0)
        return verdict.of_method(status, self.method, self.record)
