"""Minus the Lagrangian function of a decomposition, as an oracle for the solver.

Batches are always priced exactly. The other integer blocks are priced heuristically first, which
gives an *estimate* that is at least the Lagrangian's value. If it is no better than the best
estimate so far, the step is null whatever HiGHS would find. Otherwise the blocks whose point is in
doubt are priced exactly. The rest wait for the next *exact pricing*, which is made now and then, at
the best multipliers. Only exact values enter the bound.

Where time is short and many blocks are in doubt, a sample of them is priced exactly first. If that
shows the estimate's gain to be real, the call is *hurried*, and the rest wait too.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.errors import GpuqpError
from gpuqp.models.context import Context
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general.found import FIRST_NODES, MOST_NODES, Effort, Found, Stage
from gpuqp.models.pricing.own_blocks import OwnBlocks, Priced
from gpuqp.models.pricing.schedule import ExactPricingSchedule
from gpuqp.models.tolerances import ROUNDING
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError

if TYPE_CHECKING:
    from gpuqp.models.pricing.device import DevicePricing

_MORE_NODES = 16  # times as many, whenever the multipliers have converged with too few
_GAP_SHARE = 0.05  # of the tolerance, for all blocks together
_SAMPLED, _LEAST_SAMPLE = 8, 12  # one doubtful block in so many, if those are so many
_CLEAR_GAIN = 2.0  # times what the sample says that all doubtful blocks would take off


class InfeasibleBlockError(Exception):
    """Its argument is the block's label."""


class UnsolvedBlockError(GpuqpError):
    pass


@dataclass(slots=True)
class _Call:
    y: Floats
    priced: Priced
    constant: float  # rhs·y
    constant_terms: float
    abandoned: bool = False
    is_hurried: bool = False

    @property
    def found(self) -> list[Found]:
        return list(self.priced.found.values())


class Lagrangian:
    """Each proven bound goes to the state at once, since even an abandoned call may give one."""

    def __init__(self, context: Context) -> None:
        self.own = OwnBlocks(context.problem, context.ranks, context.workers)
        self.schedule = ExactPricingSchedule()
        self.is_refuted = False  # a heuristic point that seemed optimal, and with it an answer
        self._context = context
        self._ranks = context.ranks
        self._state = context.state
        self._rhs = context.problem.multipliers.rhs[context.mine]
        self._device: DevicePricing | None = None
        self._best_decisions: Array = None
        self._defers = self.own.has_heuristic  # whether settled points wait for an exact pricing
        self._nodes = FIRST_NODES
        self._estimate = -math.inf
        self._samples = 0
        self._unproven: _Call | None = None  # the call of the best estimate, until it is exact
        self._was_cut_short = False
        self._has_been_called = False

    def move_to_device(self) -> ModuleType:
        """If it can run there. Returns the module of the points that it then takes."""
        backend = self._context.backend
        if backend.xp is np or self._ranks.size > 1 or not self.own.are_all_batched:
            return np
        from gpuqp.models.pricing.device import DevicePricing

        self._device = DevicePricing(self.own, self._rhs)
        return backend.xp

    @property
    def best_decisions(self) -> Floats | None:
        """The reported columns at the best estimate."""
        return to_host(self._best_decisions)

    @contextmanager
    def _timed(self) -> Iterator[None]:
        began = clock()
        try:
            yield
        finally:
            self._state.oracle_seconds += clock() - began

    # The bound

    @property
    def rests_on_heuristic(self) -> bool:
        """Whether the best estimate is far above the bound."""
        return self._estimate - self._state.bound > self._context.tol * abs(self._estimate)

    def price_best_exactly(self, is_last: bool) -> None:
        """If it is due, or the ascent has ended."""
        call = self._unproven
        lead = self._estimate - self._state.bound
        if call is None or not lead > _GAP_SHARE * self._context.tol * abs(self._estimate):
            return
        if not (is_last or self._is_due(call)):
            return
        began = clock()
        self._unproven = None
        with self._timed():
            self._solve(call, lambda _: True)
            self._conclude(call)
            if call.is_hurried:
                self._estimate = self._estimate_of(call)
        self.schedule.note_exact_pricing(clock() - began)
        self.is_refuted = self._ranks.any(any(one.refutes for one in call.found))

    def _is_due(self, call: _Call) -> bool:
        deadline = self._context.plan.deadline()
        is_due = self.schedule.is_due(self._estimate, self._state.bound, deadline, call.is_hurried)
        return self._ranks.any(is_due)

    def bound_at(self, y: Floats, linear: bool) -> float:
        """Outside an ascent. With `linear`, of the linear relaxations of the blocks in no batch."""
        self._state.calls += 1
        with self._timed():
            call = self._new_call(y)
            self._advance(call, Stage.HEURISTIC, lambda _: True)
            if not linear:
                self._advance(call, Stage.RELAXED, lambda _: True)
            bound = self._conclude(call)[1]
        x = self.own.point(call.priced, relaxed=True)
        if x is not None and self._best_decisions is None:
            self._best_decisions = self.own.reported(x)
        return bound

    def try_harder(self) -> bool:
        """After an ascent that ended unproven. Returns whether another may do better."""
        if self.is_refuted:
            self.is_refuted = False  # the blocks at fault are no longer trusted
        elif self._was_cut_short and self._nodes < MOST_NODES:
            self._nodes = min(_MORE_NODES * self._nodes, MOST_NODES)
        elif self._defers:
            self._defers = False
        else:
            return False
        self._estimate = -math.inf
        self._was_cut_short = False
        self._unproven = None
        return True

    # A call

    def __call__(self, y: Array) -> Answer | OutsideDomain:
        began = clock()
        self._state.calls += 1
        with self._timed():
            answer = self._evaluate_on_device(y) or self._evaluate(self._new_call(to_host(y)))
        self.schedule.note_call(clock() - began)
        return answer

    def _evaluate_on_device(self, y: Array) -> Answer | None:
        if self._device is None or (found := self._device.evaluate(y)) is None:
            return None
        found.values[0] += self._context.problem.offset
        value = found.values.sum() + found.constant
        margin = found.margin + ROUNDING * abs(self._context.problem.offset)
        self._state.offer_bound(value, margin, y)
        if value > self._estimate:
            self._estimate = value
            self._best_decisions = found.reported
        return Answer(-found.values, found.subgradients, self.own.by_component(found.reported))

    def _new_call(self, y: Floats) -> _Call:
        products = self._rhs * y
        constant, terms = self._ranks.sum_list([products.sum(), abs(products).sum()])
        return _Call(y, self.own.price_batches(y), constant, terms)

    def _evaluate(self, call: _Call) -> Answer | OutsideDomain:
        own = self.own
        if self._ranks.any(bool(call.found)):
            self._price_one_by_one(call)
        bounds, _ = self._conclude(call)
        self._has_been_called = True
        x = own.point(call.priced)
        answer = None if x is None else own.answer(call.priced, x, bounds)
        if self._has_rays(call):
            return own.outside_domain(call.priced, answer)
        if x is None or answer is None:
            raise UnsolvedBlockError(
                "HiGHS finds no point of a block, and no proof that it has none"
            )
        if (estimate := call.constant - float(answer.value.sum())) > self._estimate:
            self._estimate = estimate
            self._best_decisions = own.reported(x)
            is_open = self._ranks.any(any(one.stage < Stage.SOLVED for one in call.found))
            self._unproven = call if is_open else None
        return answer

    def _price_one_by_one(self, call: _Call) -> None:
        began = clock()
        self._work_on(call, None, list(call.priced.found))
        if not (self._has_been_called and self.own.has_heuristic):
            self._solve(call, lambda _: True)
            self.schedule.note_exact_pricing(clock() - began)
        elif self._estimate_of(call) > self._estimate:
            self._advance(call, Stage.HEURISTIC, lambda one: not (one.settled and self._defers))
            call.is_hurried = self._sample_confirms_gain(call)
            if not call.is_hurried:
                self._advance(call, Stage.RELAXED, lambda _: True)
        else:
            self._solve(call, lambda one: one.x is None)

    def _solve(self, call: _Call, wanted: Callable[[Found], bool]) -> None:
        """All relaxations come first, so that there is a bound if the time does not last."""
        self._advance(call, Stage.HEURISTIC, wanted)
        self._advance(call, Stage.RELAXED, lambda _: True)

    def _sample_confirms_gain(self, call: _Call) -> bool:
        ranks = self._ranks
        deadline = self._context.plan.deadline()
        if not (self._defers and ranks.any(self.schedule.is_hurried(deadline))):
            return False
        doubtful = [k for k, one in call.priced.found.items() if one.stage == Stage.RELAXED]
        sample = doubtful[self._samples % _SAMPLED :: _SAMPLED]
        self._samples += 1
        if ranks.sum_list([len(sample)])[0] < _LEAST_SAMPLE:
            return False
        before = self._estimate_of(call)
        self._work_on(call, Stage.RELAXED, sample)
        after = self._estimate_of(call)
        return _CLEAR_GAIN * _SAMPLED * (before - after) < after - self._estimate < math.inf

    def _advance(self, call: _Call, stage: Stage, wanted: Callable[[Found], bool]) -> None:
        """Take the wanted blocks that are at this stage through the next."""
        found = call.priced.found
        self._work_on(
            call, stage, [k for k, one in found.items() if one.stage == stage and wanted(one)]
        )

    def _work_on(self, call: _Call, stage: Stage | None, chosen: list[int]) -> None:
        context, found = self._context, call.priced.found
        best = max(self._state.bound, self._estimate)
        size = abs(best) if math.isfinite(best) else 0.0
        effort = Effort(_GAP_SHARE * context.tol * size / context.problem.num_distinct, self._nodes)

        def work(task: int) -> Found:
            number = chosen[task]
            solver, columns = self.own.solver_of(number), self.own.blocks.columns_of(number)
            costs = Costs._make(part[columns] for part in call.priced.costs)
            if stage is None:
                return solver.propose(costs, effort)
            if stage is Stage.HEURISTIC:
                return solver.relax(costs, effort, found[number])
            return solver.branch(costs, effort, found[number])

        if chosen and not call.abandoned:
            for number, one in zip(chosen, context.workers.map(work, len(chosen)), strict=True):
                found[number] = one or found[number]
            call.abandoned = context.workers.cancelled.is_set()

    def _conclude(self, call: _Call) -> tuple[Floats, float]:
        """Take in what has been proven. Returns it by component, and the bound."""
        ranks = self._ranks
        if (label := self.own.first_empty(call.priced)) is not None:
            raise InfeasibleBlockError(label)
        bounds = self.own.bounds(call.priced)
        (margin,) = ranks.sum_list([call.priced.margin + sum(one.margin for one in call.found)])
        margin += ROUNDING * (call.constant_terms + abs(self._context.problem.offset))
        bound = self._state.offer_bound(bounds.sum() + call.constant, margin, call.y)
        if ranks.any(call.abandoned):
            raise CallAbandonedError
        self._was_cut_short |= ranks.any(any(one.cut_short for one in call.found))
        return bounds, bound

    def _has_rays(self, call: _Call) -> bool:
        return self._ranks.any(any(one.rays for one in call.found))

    def _estimate_of(self, call: _Call) -> float:
        x = self.own.point(call.priced)
        if self._has_rays(call):
            return -math.inf
        if x is None:
            return math.inf
        return float(np.sum(self.own.values(call.priced, x))) + call.constant
