"""The linear relaxation, which gives an early bound and the first multipliers."""

import math
from contextlib import suppress

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.bundle import Progress, Status
from gpuqp.errors import GpuqpError
from gpuqp.models.blocks.linear_program import LinearSolution
from gpuqp.models.blocks.short_tree import INTEGRAL
from gpuqp.models.dual.context import UNBOUNDED, Context, Verdict, infeasible
from gpuqp.models.dual.lagrangian import Lagrangian
from gpuqp.models.dual.whole_relaxation import WholeRelaxation
from gpuqp.models.stochastic.l_shaped import ExpectedCost
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition
from gpuqp.system.clock import Deadline
from gpuqp.system.interrupts import CallAbandonedError

# Shares of a time limit for the whole program: before the blocks are tried, in a slice, in all
_FIRST_SHARE, _SLICE, _MOST_SHARE = 0.2, 0.05, 0.55
_WAIT_AND_SEE_SHARE = 0.1  # of the time that is left
_LEAST_CALLS = 10  # that a limit must leave for the L-shaped method to be tried
_PRIMAL_ACCURACY = 0.01  # of the tolerance; a slope that is left costs the bound more than the cost
_CALLS_IN_RESERVE = 3  # before a time limit, for the bound at the L-shaped method's multipliers
_COST_NOISE = 1e-10  # of its terms


class LinearStart:
    """Rank 0 solves the whole program. Scenarios that are too many for that, or that are shared
    among ranks, take the L-shaped method."""

    def __init__(self, context: Context) -> None:
        self._context = context
        problem = context.problem
        is_shared = isinstance(problem, ScenarioDecomposition) and context.ranks.size > 1
        self._whole = None if is_shared else problem.whole_program()
        self._relaxation = None
        if self._whole is not None:
            self._relaxation = WholeRelaxation(self._whole.model, context.workers)
        self.verdict: Verdict | None = None
        self.x: Floats | None = None  # of the whole program
        self.decisions: Floats | None = None  # this rank's reported columns, if they are feasible

    @property
    def is_pending(self) -> bool:
        """Whether the whole program may still be solved within its share of a time limit."""
        return self._relaxation is not None and self._context.request.options.time_limit < math.inf

    def begin(self) -> None:
        limit = self._context.request.options.time_limit
        self._advance((_FIRST_SHARE - _SLICE) * limit)
        if self.is_pending:
            self._advance(_SLICE * limit)

    def go_on(self) -> None:
        """For as long as it may pass the bound that the blocks have given meanwhile."""
        context = self._context
        limit = context.request.options.time_limit
        while self._relaxation is not None and not context.must_end():
            left = _MOST_SHARE * limit - self._relaxation.seconds
            promises = left > 0 and self._relaxation.may_pass(context.record.bound, left)
            if not context.ranks.broadcast(promises):
                break
            self._advance(min(left, _SLICE * limit))
        self._relaxation = None

    def _advance(self, seconds: float) -> None:
        context, relaxation = self._context, self._relaxation
        if relaxation is None:
            return
        found = context.ranks.on_root(
            lambda: context.workers.once(lambda: relaxation.advance(seconds))
        )
        if found is not None:
            self._relaxation = None
            self._take_in(found)

    def _take_in(self, found: LinearSolution) -> None:
        assert self._whole is not None
        context = self._context
        model, num_coupling = self._whole
        if found.bound == math.inf:
            self.verdict = infeasible("so is its linear relaxation")
        elif found.ray is not None:
            self.verdict = UNBOUNDED
        elif found.duals is not None:
            y = context.problem.multipliers_of(found.duals[:num_coupling])
            bound = context.record.offer(found.bound + model.offset, found.margin, y[context.mine])
            context.record.lp_bound = bound if found.is_closed else None
        self.x = found.x
        if found.x is None or not found.is_closed:
            return
        if (abs(found.x - found.x.round())[model.integer] <= INTEGRAL).all():
            noise = _COST_NOISE * float(abs(model.costs) @ abs(found.x)) + 2 * found.margin
            context.record.offer_point(found.value + model.offset, noise)
            is_root = context.ranks.rank == 0
            self.decisions = context.problem.reported_of(found.x) if is_root else np.zeros(0)

    def solve_by_scenarios(self, oracle: Lagrangian) -> None:
        """Whatever happens on the primal side, the bound so far is kept."""
        context = self._context
        problem = context.problem
        if self._whole is not None or not isinstance(problem, ScenarioDecomposition):
            return
        if context.iterations_left < _LEAST_CALLS:
            return
        oracle.bound_at(context.record.multipliers, linear=True)
        context.calls += 1
        with suppress(GpuqpError), context.ranks.together():
            self._run_l_shaped(problem, oracle)

    def try_wait_and_see(self, oracle: Lagrangian) -> None:
        """Integer scenarios that each go their own way may bound far better than a weak linear
        relaxation. Its multipliers are then a poor start, and zero a good one."""
        context = self._context
        if not isinstance(context.problem, ScenarioDecomposition) or context.iterations_left < 1:
            return
        has_moved = context.ranks.any(bool(context.record.multipliers.any()))
        if not has_moved or context.is_closed or not context.ranks.any(oracle.has_guesses):
            return
        context.begin_phase(_WAIT_AND_SEE_SHARE)
        context.calls += 1
        with suppress(CallAbandonedError):
            oracle.bound_at(np.zeros_like(context.record.multipliers), linear=False)
        context.begin_phase(1.0)

    def _run_l_shaped(self, problem: ScenarioDecomposition, oracle: Lagrangian) -> None:
        context = self._context
        workers = context.workers
        cost = ExpectedCost(problem, oracle.own, context.ranks, workers, context.interrupts)
        deadline = workers.deadline
        workers.deadline = Deadline(deadline.end - _CALLS_IN_RESERVE * oracle.seconds)
        try:
            result = cost.minimise(
                oracle.best_decisions,
                tol=_PRIMAL_ACCURACY * context.request.options.tol,
                callback=self._report if context.request.listeners else None,
                **context.limits(context.iterations_left - 2),
            )
        finally:
            workers.deadline = deadline
        context.calls += result.nfev
        context.other_oracle_seconds += result.oracle_seconds
        if (found := cost.solution(result)) is None:
            return
        if not oracle.has_guesses:
            context.record.offer_point(found.cost)
            self.decisions = np.tile(found.decision, len(oracle.own.blocks))
        context.calls += 1
        bound = oracle.bound_at(found.multipliers, linear=True)
        if result.status is Status.OPTIMAL and math.isfinite(bound):
            context.record.lp_bound = bound

    def _report(self, now: Progress) -> bool:
        bound = self._context.record.bound
        return self._context.tell((now.fun - bound) / abs(now.fun) if now.fun else math.inf, now)
