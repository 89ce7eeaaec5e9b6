"""Minus the Lagrangian function of a decomposition, as an oracle for the solver.

Batches are always priced exactly. The other integer blocks are priced heuristically first, which
gives an *estimate* that is at least the Lagrangian's value. If it is no better than the best
estimate so far, the step is null whatever HiGHS would find. Otherwise the blocks whose point is in
doubt are priced exactly. The rest wait for the next *exact pricing*, which is made now and then, at
the best multipliers. Only exact values enter the bound.

Where time is short and many blocks are in doubt, a sample of them is priced exactly first. If that
shows the estimate's gain to be real, the call is *hurried*, and the rest wait too.
"""

import math
from types import ModuleType

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.bundle.oracle.calls import SumsComponents
from gpuqp.errors import GpuqpError
from gpuqp.models.context import Context
from gpuqp.models.decomposition.base import component_starts
from gpuqp.models.pricing.evaluation import Evaluator
from gpuqp.models.pricing.general.found import MOST_NODES, Stage
from gpuqp.models.pricing.one_by_one import GAP_SHARE, Call, OneByOne
from gpuqp.models.pricing.own_blocks import OwnBlocks
from gpuqp.models.pricing.schedule import ExactPricingSchedule
from gpuqp.system.clock import clock

_MORE_NODES = 16  # times as many, whenever the multipliers have converged with too few
_SAMPLED, _LEAST_SAMPLE = 8, 12  # one doubtful block in so many, if those are so many
_CLEAR_GAIN = 2.0  # times what the sample says that all doubtful blocks would take off


class UnsolvedBlockError(GpuqpError):
    pass


class Lagrangian(SumsComponents):
    def __init__(self, context: Context) -> None:
        self.own = OwnBlocks(context.problem, context.ranks, context.workers, context.words)
        self.schedule = ExactPricingSchedule()
        self.is_refuted = False  # a heuristic point that seemed optimal, and with it an answer
        self._context = context
        self._ranks = context.ranks
        self._state = context.state
        self._evaluator = Evaluator(context, self.own)
        self._blocks = OneByOne(context, self.own)
        self._best_decisions: Array = None
        self._defers = self.own.has_heuristic  # whether settled points wait for an exact pricing
        self._estimate = -math.inf
        self._samples = 0
        self._unproven: Call | None = None  # the call of the best estimate, until it is exact
        self._was_cut_short = False
        self._has_been_called = False

    def move_to_device(self) -> ModuleType:
        return self._evaluator.move_to_device()

    @property
    def own_components(self) -> range:
        return self.own.components.own or range(self.own.components.count)

    def sum_components(self, groups: int | None) -> Ints | None:
        own = self.own
        if not own.components.is_by_block:
            return None
        problem = self._context.problem
        block_starts = problem.component_starts  # by which the ranks share the blocks
        if self._ranks.size == 1:
            block_starts = component_starts(problem.num_distinct, groups)
        owners = np.concatenate(self._ranks.all_gather(own.components.owners))
        starts = np.append(owners, own.components.count)[block_starts]
        if (call := self._unproven) is not None:
            call.priced.values = np.add.reduceat(call.priced.values, starts[:-1])
        own.group(block_starts)
        self._evaluator.follow_components()
        return starts

    @property
    def best_decisions(self) -> Floats | None:
        """The reported columns at the best estimate."""
        return to_host(self._best_decisions)

    # The bound

    @property
    def rests_on_heuristic(self) -> bool:
        """Whether the best estimate is far above the bound."""
        return self._estimate - self._state.bound > self._context.tol * abs(self._estimate)

    def price_best_exactly(self, is_last: bool) -> None:
        """Solve the blocks at the best estimate, if that is due or the ascent has ended."""
        call = self._unproven
        lead = self._estimate - self._state.bound
        if call is None or not lead > GAP_SHARE * self._context.tol * abs(self._estimate):
            return
        if not (is_last or self._is_due(call)):
            return
        began = clock()
        self._unproven = None
        with self._evaluator.timed():
            self._note_size()
            self._blocks.solve(call)
            self._conclude(call)
            if call.is_hurried:
                self._estimate = self._evaluator.estimate_of(call)
        self.schedule.note_exact_pricing(clock() - began)
        self.is_refuted = self._ranks.any(any(one.refutes for one in call.found))

    def _is_due(self, call: Call) -> bool:
        deadline = self._context.plan.deadline()
        is_due = self.schedule.is_due(self._estimate, self._state.bound, deadline, call.is_hurried)
        return self._ranks.any(is_due)

    def bound_at(self, y: Floats, linear: bool) -> float:
        """Prove a bound outside an ascent.

        With `linear`, the blocks in no batch are replaced by their linear relaxations.
        """
        self._state.calls += 1
        with self._evaluator.timed():
            self._note_size()
            call = self._evaluator.begin_on_host(y)
            self._blocks.advance(call, Stage.HEURISTIC)
            if not linear:
                self._blocks.advance(call, Stage.RELAXED)
            bound = self._conclude(call)[1]
        x = self.own.point(call.priced, relaxed=True)
        if x is not None and self._best_decisions is None:
            self._best_decisions = self.own.reported(x)
        return bound

    def try_harder(self) -> bool:
        """Price more exactly, after an ascent that ended unproven. Returns whether it can."""
        blocks = self._blocks
        if self.is_refuted:
            self.is_refuted = False  # the blocks at fault are no longer trusted
        elif self._was_cut_short and blocks.nodes < MOST_NODES:
            blocks.nodes = min(_MORE_NODES * blocks.nodes, MOST_NODES)
        elif self._defers:
            self._defers = False
        else:
            return False
        self._estimate = -math.inf
        self._was_cut_short = False
        self._unproven = None
        return True

    def _note_size(self) -> None:
        best = max(self._state.bound, self._estimate)
        self._blocks.size = abs(best) if math.isfinite(best) else 0.0

    def _conclude(self, call: Call) -> tuple[Floats, float]:
        proven = self._evaluator.conclude(call)
        self._was_cut_short |= self._ranks.any(any(one.cut_short for one in call.found))
        return proven

    # A call

    def __call__(self, y: Array) -> Answer | OutsideDomain:
        began = clock()
        self._state.calls += 1
        with self._evaluator.timed():
            answer = self._answer(y)
        self.schedule.note_call(clock() - began)
        return answer

    def _answer(self, y: Array) -> Answer | OutsideDomain:
        bound = self._state.bound
        begun = self._evaluator.begin(y)
        if isinstance(begun, Call):
            return self._finish(begun)
        if self._state.bound > bound or self._best_decisions is None:
            self._estimate = self._state.bound
            self._best_decisions = begun.solution.flat
        return begun

    def _finish(self, call: Call) -> Answer | OutsideDomain:
        own = self.own
        if self._ranks.any(bool(call.found)):
            self._price_one_by_one(call)
        bounds, _ = self._conclude(call)
        self._has_been_called = True
        x = own.point(call.priced)
        reported = None if x is None else own.reported(x)
        answer = None if reported is None else own.answer(call.priced, reported, bounds)
        if self._evaluator.has_rays(call):
            return own.outside_domain(call.priced, answer)
        if answer is None:
            raise UnsolvedBlockError(
                "HiGHS finds no point of a block, and no proof that it has none"
            )
        if (estimate := call.constant - float(answer.value.sum())) > self._estimate:
            self._estimate = estimate
            self._best_decisions = reported
            is_open = self._ranks.any(any(one.stage < Stage.SOLVED for one in call.found))
            self._unproven = call if is_open else None
        return answer

    def _price_one_by_one(self, call: Call) -> None:
        began = clock()
        blocks = self._blocks
        self._note_size()
        blocks.propose(call)
        if not (self._has_been_called and self.own.has_heuristic):
            blocks.solve(call)
            self.schedule.note_exact_pricing(clock() - began)
        elif self._evaluator.estimate_of(call) > self._estimate:
            blocks.advance(call, Stage.HEURISTIC, lambda one: not (one.settled and self._defers))
            call.is_hurried = self._sample_confirms_gain(call)
            if not call.is_hurried:
                blocks.advance(call, Stage.RELAXED)
        else:
            blocks.solve(call, lambda one: one.x is None)

    def _sample_confirms_gain(self, call: Call) -> bool:
        ranks = self._ranks
        deadline = self._context.plan.deadline()
        if not (self._defers and ranks.any(self.schedule.is_hurried(deadline))):
            return False
        doubtful = [k for k, one in call.priced.found.items() if one.stage == Stage.RELAXED]
        sample = doubtful[self._samples % _SAMPLED :: _SAMPLED]
        self._samples += 1
        if ranks.sum_list([len(sample)])[0] < _LEAST_SAMPLE:
            return False
        before = self._evaluator.estimate_of(call)
        self._blocks.work_on(call, Stage.RELAXED, sample)
        after = self._evaluator.estimate_of(call)
        return _CLEAR_GAIN * _SAMPLED * (before - after) < after - self._estimate < math.inf
