"""Minus the Lagrangian function of a decomposition, as an oracle for `minimize`.

A call guesses each integer block's solution. The guesses' value is an *estimate*, which is at least
the Lagrangian's. If it is no better than the best estimate so far, the step is null whatever HiGHS
would find. Otherwise the blocks whose guess is in doubt are solved. The others wait for a *proof*,
which is made now and then, for the best multipliers. Only proven values enter the bound.

Where time is short and many blocks are in doubt, a sample of them is solved first. If that shows
the estimate's gain to be real, the call is *hurried*, and the rest wait for a proof too.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.backend import Ranks
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.bundle.supervisor import Proven, SupervisedOracle
from gpuqp.errors import GpuqpError
from gpuqp.models.blocks.found import FIRST_NODES, MOST_NODES, Costs, Effort, Found, Stage
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.blocks.proof import ROUNDING
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.dual.own_blocks import OwnBlocks
from gpuqp.models.dual.record import Record
from gpuqp.models.dual.schedule import ProofSchedule
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError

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
    """What is known of the blocks at some multipliers."""

    y: Floats
    costs: Costs
    constant: float  # sides·y
    constant_terms: float
    found: list[Found]
    abandoned: bool = False
    is_hurried: bool = False


class Lagrangian(SupervisedOracle):
    """Each proven bound goes to the record at once, since even an abandoned call may give one."""

    def __init__(
        self,
        problem: Decomposition,
        ranks: Ranks,
        workers: Workers,
        record: Record,
        tol: float,
        target: float,
    ) -> None:
        self.own = OwnBlocks(problem, ranks, workers)
        self.schedule = ProofSchedule(target)
        self.seconds = 0.0
        self.best_decisions: Floats | None = None  # the reported columns at the best estimate
        self._ranks = ranks
        self._workers = workers
        self._record = record
        self._tol = tol
        self._sides = problem.multipliers.sides[self.own.coupling.mine]
        self._all_blocks = int(problem.component_starts[-1])
        self.has_guesses = ranks.any(any(block.solver.has_guesses for block in self.own.blocks))
        self._defers = self.has_guesses  # whether settled guesses wait for a proof
        self._nodes = FIRST_NODES
        self._estimate = -math.inf
        self._samples = 0
        self._unproven: _Call | None = None  # the call of the best estimate, until its proof
        self._was_cut_short = False
        self._has_misled = False
        self._has_been_called = False

    # The bound

    @property
    def rests_on_guesses(self) -> bool:
        """Whether the best estimate is far above the bound."""
        return self._estimate - self._record.bound > self._tol * abs(self._estimate)

    def prove(self, last: bool) -> Proven:
        call, record = self._unproven, self._record
        matters = self._estimate - record.bound > _GAP_SHARE * self._tol * abs(self._estimate)
        if call is not None and matters and (last or self._is_due(call)):
            began = clock()
            self._unproven = None
            try:
                self._solve(call, lambda _: True)
                self._conclude(call)
                if call.is_hurried:
                    self._estimate = self._estimate_of(call, self.own.point(call.found))
            finally:
                self.seconds += clock() - began
            self.schedule.note_proof(clock() - began)
            self._has_misled = self._ranks.any(any(one.refutes for one in call.found))
        return Proven(record.multipliers, -(record.bound + record.margin), self._has_misled)

    def _is_due(self, call: _Call) -> bool:
        bound, deadline = self._record.bound, self._workers.deadline
        is_due = self.schedule.is_due(self._estimate, bound, deadline, call.is_hurried)
        return self._ranks.any(is_due)

    def bound_at(self, y: Floats, linear: bool) -> float:
        """Outside a run. With `linear`, of the blocks' linear relaxations."""
        began = clock()
        call = self._new_call(y)
        try:
            self._advance(call, Stage.GUESSED, lambda _: True)
            if not linear:
                self._advance(call, Stage.RELAXED, lambda _: True)
            bound = self._conclude(call)[1]
        finally:
            self.seconds += clock() - began
        x = self.own.point([Found(x=one.relaxed_x) for one in call.found])
        if x is not None and self.best_decisions is None:
            self.best_decisions = self.own.reported(x)
        return bound

    def try_harder(self) -> bool:
        """After a run that ended without a proof. Returns whether another may do better."""
        if self._has_misled:
            self._has_misled = False  # the blocks at fault are no longer trusted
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

    def __call__(self, y: Floats) -> Answer | OutsideDomain:
        began = clock()
        try:
            return self._evaluate(self._new_call(y))
        finally:
            self.seconds += clock() - began
            self.schedule.note_call(clock() - began)

    def _new_call(self, y: Floats) -> _Call:
        constant, terms = self._ranks.sum_list([self._sides @ y, abs(self._sides) @ abs(y)])
        return _Call(y, self.own.costs_at(y), constant, terms, [Found()] * len(self.own.blocks))

    def _evaluate(self, call: _Call) -> Answer | OutsideDomain:
        began = clock()
        own = self.own
        self._work_on(call, None, list(range(len(own.blocks))))
        if not self._has_been_called:
            self._solve(call, lambda _: True)
            self.schedule.note_proof(clock() - began)
        elif self._estimate_of(call, own.point(call.found)) > self._estimate:
            self._advance(call, Stage.GUESSED, lambda guess: not (guess.settled and self._defers))
            call.is_hurried = self._sample_confirms_gain(call)
            if not call.is_hurried:
                self._advance(call, Stage.RELAXED, lambda _: True)
        else:
            self._solve(call, lambda guess: guess.x is None)
        bounds, _ = self._conclude(call)
        self._has_been_called = True
        x = own.point(call.found)
        answer = None if x is None else own.answer(call.costs, x, bounds)
        if self._has_rays(call):
            return own.refusal(call.found, answer)
        if x is None or answer is None:
            raise UnsolvedBlockError(
                "HiGHS finds no point of a block, and no proof that it has none"
            )
        if (estimate := self._estimate_of(call, x)) > self._estimate:
            self._estimate = estimate
            self.best_decisions = own.reported(x)
            is_open = self._ranks.any(any(one.stage < Stage.SOLVED for one in call.found))
            self._unproven = call if is_open else None
        return answer

    def _solve(self, call: _Call, wanted: Callable[[Found], bool]) -> None:
        """All relaxations come first, so that there is a bound if the time does not last."""
        self._advance(call, Stage.GUESSED, wanted)
        self._advance(call, Stage.RELAXED, lambda _: True)

    def _sample_confirms_gain(self, call: _Call) -> bool:
        ranks = self._ranks
        if not (self._defers and ranks.any(self.schedule.is_hurried(self._workers.deadline))):
            return False
        doubtful = [k for k, one in enumerate(call.found) if one.stage == Stage.RELAXED]
        sample = doubtful[self._samples % _SAMPLED :: _SAMPLED]
        self._samples += 1
        if ranks.sum_list([len(sample)])[0] < _LEAST_SAMPLE:
            return False
        before = self._estimate_of(call, self.own.point(call.found))
        self._work_on(call, Stage.RELAXED, sample)
        after = self._estimate_of(call, self.own.point(call.found))
        return _CLEAR_GAIN * _SAMPLED * (before - after) < after - self._estimate < math.inf

    def _advance(self, call: _Call, stage: Stage, wanted: Callable[[Found], bool]) -> None:
        """Take the wanted blocks that are at this stage through the next."""
        chosen = [k for k, one in enumerate(call.found) if one.stage == stage and wanted(one)]
        self._work_on(call, stage, chosen)

    def _work_on(self, call: _Call, stage: Stage | None, chosen: list[int]) -> None:
        best = max(self._record.bound, self._estimate)
        size = abs(best) if math.isfinite(best) else 0.0
        effort = Effort(_GAP_SHARE * self._tol * size / self._all_blocks, self._nodes)

        def work(task: int) -> Found:
            block, earlier = self.own.blocks[chosen[task]], call.found[chosen[task]]
            costs = Costs(call.costs.values[block.columns], call.costs.terms[block.columns])
            if stage is None:
                return block.solver.guess(costs, effort)
            if stage is Stage.GUESSED:
                return block.solver.relax(costs, effort, earlier)
            return block.solver.branch(costs, effort, earlier)

        if chosen and not call.abandoned:
            for k, one in zip(chosen, self._workers.map(work, len(chosen)), strict=True):
                call.found[k] = one or call.found[k]
            call.abandoned = self._workers.cancelled.is_set()

    def _conclude(self, call: _Call) -> tuple[Floats, float]:
        """Take in what has been proven. Returns it by component, and the bound."""
        ranks = self._ranks
        if (label := self.own.first_empty(call.found)) is not None:
            raise InfeasibleBlockError(label)
        bounds = self.own.bounds(call.found)
        (margin,) = ranks.sum_list([sum(one.margin for one in call.found)])
        margin += ROUNDING * call.constant_terms
        bound = self._record.offer(bounds.sum() + call.constant, margin, call.y)
        if ranks.any(call.abandoned):
            raise CallAbandonedError
        self._was_cut_short |= ranks.any(any(one.cut_short for one in call.found))
        return bounds, bound

    def _has_rays(self, call: _Call) -> bool:
        return self._ranks.any(any(one.rays for one in call.found))

    def _estimate_of(self, call: _Call, x: Floats | None) -> float:
        if self._has_rays(call):
            return -math.inf
        if x is None:
            return math.inf
        return float(np.sum(self.own.values(call.costs, x))) + call.constant
