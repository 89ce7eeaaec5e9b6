"""The linear relaxation, which gives an early bound and the first multipliers."""

import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.bundle import Status
from gpuqp.errors import GpuqpError
from gpuqp.models import highs
from gpuqp.models import plan as shares
from gpuqp.models.context import UNBOUNDED, Context, Verdict, infeasible
from gpuqp.models.decomposition.base import WholeProgram
from gpuqp.models.phases.whole_relaxation import WholeRelaxation
from gpuqp.models.pricing.general.linear_program import LinearSolution
from gpuqp.models.pricing.lagrangian import Lagrangian
from gpuqp.models.stochastic.l_shaped import ExpectedCost
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition
from gpuqp.models.tolerances import ROUNDING, SOLVED
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError

# With more nonzeros, the simplex method takes longer than a whole ascent that is priced in batches.
_SMALL_PROGRAM = 50_000
_LEAST_CALLS = 11  # that a limit must leave for the L-shaped method to be tried
_PRIMAL_ACCURACY = 0.01  # of the tolerance; a slope that is left costs the bound more than the cost
_CALLS_IN_RESERVE = 3  # before a time limit, for the bound at the L-shaped method's multipliers
_COST_NOISE = 1e-10  # of its terms


class LinearStart:
    """Rank 0 solves the whole program.

    Scenarios that are too many for that, or that are shared among ranks, take the L-shaped method.
    """

    def __init__(self, context: Context) -> None:
        self._context = context
        self._whole: WholeProgram | None = None
        self._relaxation: WholeRelaxation | None = None
        self.seconds = 0.0
        self.verdict: Verdict | None = None
        self.x: Floats | None = None  # of the whole program
        self.decisions: Floats | None = None  # this rank's reported columns, if they are feasible

    @property
    def is_pending(self) -> bool:
        """Whether the whole program may still be solved within its share of a time limit."""
        return self._relaxation is not None and self._context.plan.has_limit

    def begin(self, oracle: Callable[[], Lagrangian]) -> None:
        context, problem = self._context, self._context.problem
        if isinstance(problem, ScenarioDecomposition) and context.ranks.size > 1:
            return
        self._whole = problem.whole_program()
        if self._whole is None:
            return
        if self._whole.model.matrix.nnz > _SMALL_PROGRAM and oracle().own.is_cheap:
            return
        if not highs.is_installed() and oracle().own.are_all_batched:
            return
        self._relaxation = WholeRelaxation(self._whole.model, context.workers)
        self._advance(context.plan.of_limit(shares.FIRST_LP - shares.LP_SLICE))
        if self.is_pending:
            self._advance(context.plan.of_limit(shares.LP_SLICE))

    def go_on(self) -> None:
        """Continue the linear relaxation while it may pass the blocks' bound."""
        context, plan = self._context, self._context.plan
        while self._relaxation is not None and not context.must_end():
            left = plan.of_limit(shares.WHOLE_LP) - self.seconds
            promises = left > 0 and self._relaxation.may_pass(context.state.bound, left)
            if not context.ranks.broadcast(promises):
                break
            self._advance(min(left, plan.of_limit(shares.LP_SLICE)))
        if (relaxation := self._relaxation) is not None:
            self._on_highs(relaxation.give_up)

    def _advance(self, seconds: float) -> None:
        if (relaxation := self._relaxation) is not None:
            self._on_highs(lambda: relaxation.advance(seconds))

    def _on_highs(self, work: Callable[[], LinearSolution | None]) -> None:
        context = self._context
        began = clock()
        found = context.ranks.on_root(lambda: context.workers.once(work))
        self.seconds += clock() - began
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
            margin = found.margin + ROUNDING * abs(model.offset)
            bound = context.state.offer_bound(found.bound + model.offset, margin, y[context.mine])
            context.state.lp_bound = bound if found.is_closed else None
        self.x = found.x
        if found.x is None or not found.is_closed:
            return
        rounded = np.where(model.integer, found.x.round(), found.x)
        if abs(found.x - rounded).max() <= SOLVED and not model.missed_rows(rounded).any():
            noise = _COST_NOISE * float(abs(model.costs) @ abs(found.x)) + 2 * found.margin
            context.state.offer_feasible_cost(found.value + model.offset, noise)
            is_root = context.ranks.rank == 0
            self.decisions = context.problem.reported_of(found.x) if is_root else np.zeros(0)

    def solve_by_scenarios(self, oracle: Lagrangian) -> None:
        """Whatever happens on the primal side, the bound so far is kept."""
        context = self._context
        problem = context.problem
        if self._whole is not None or not isinstance(problem, ScenarioDecomposition):
            return
        if context.calls_left < _LEAST_CALLS:
            return
        oracle.bound_at(context.state.multipliers, linear=True)
        with suppress(GpuqpError), context.ranks.together():
            self._run_l_shaped(problem, oracle)

    def try_wait_and_see(self, oracle: Lagrangian) -> None:
        """Try the wait-and-see bound, which is that of zero multipliers.

        Integer scenarios that each go their own way may bound far better than a weak linear
        relaxation. Its multipliers are then a poor start, and zero a good one.
        """
        context = self._context
        if not isinstance(context.problem, ScenarioDecomposition) or context.calls_left < 2:
            return
        has_moved = context.ranks.any(bool(context.state.multipliers.any()))
        if not has_moved or context.is_closed or not oracle.own.blocks_have_integers:
            return
        with context.plan.phase(shares.WAIT_AND_SEE), suppress(CallAbandonedError):
            oracle.bound_at(np.zeros_like(context.state.multipliers), linear=False)

    def secure_zero_multipliers(self, oracle: Lagrangian) -> None:
        """Price the blocks by themselves, before a search for solutions can use up a time limit."""
        context = self._context
        is_shared = context.request.find_solution and context.plan.has_limit
        if (
            not is_shared
            or isinstance(context.problem, ScenarioDecomposition)
            or context.calls_left < 2
        ):
            return
        if not oracle.own.blocks_have_integers and context.state.lp_bound is not None:
            return  # no multipliers give more than the LP's
        zeros = np.zeros_like(context.state.multipliers)
        lower, upper, _ = (part[context.mine] for part in context.problem.multipliers)
        oracle.bound_at(zeros.clip(lower, upper), linear=False)

    def _run_l_shaped(self, problem: ScenarioDecomposition, oracle: Lagrangian) -> None:
        context = self._context
        cost = ExpectedCost(context, problem, oracle.own)
        with context.plan.keeping_back(_CALLS_IN_RESERVE * context.state.oracle_seconds):
            tol = _PRIMAL_ACCURACY * context.tol
            found = cost.minimise(oracle.best_decisions, tol, context.calls_left - 3)
        if found is None:
            return
        if not oracle.own.blocks_have_integers:
            context.state.offer_feasible_cost(found.cost)
            self.decisions = np.tile(found.decision, len(oracle.own.blocks))
        bound = oracle.bound_at(found.multipliers, linear=True)
        # Batches are priced exactly, so with integer columns their bound is more than the LP's.
        is_linear = oracle.own.has_heuristic or not oracle.own.blocks_have_integers
        if found.status is Status.OPTIMAL and math.isfinite(bound) and is_linear:
            context.state.lp_bound = min(bound, found.cost)
