"""Searches without HiGHS: by row weights for covering, and else by negotiation among blocks."""

from gpuqp.arrays import Floats
from gpuqp.models.heuristics.covering import CORE_SIZES, covering_search
from gpuqp.models.heuristics.incumbent import Incumbent
from gpuqp.models.heuristics.negotiation import Negotiation
from gpuqp.models.pricing.batched import hand_out

_NEGOTIATION_PATIENCE = 3  # tries without a better solution
_COVERING_PATIENCE = 0.1  # likewise, in that search's stretches for each row


class LocalSearch:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._covering = covering_search(incumbent.model)
        self._has_negotiated = False

    def try_briefly(self, multipliers: Floats) -> None:
        self._cover(multipliers, CORE_SIZES[0], patience=1)

    def search(self, multipliers: Floats) -> None:
        incumbent = self._incumbent
        if self._covering is not None:
            for core_size in CORE_SIZES:
                self._cover(multipliers, core_size, _COVERING_PATIENCE * len(multipliers))
        elif (
            not (self._has_negotiated or incumbent.is_good_enough) and incumbent.model.integer.any()
        ):
            self._has_negotiated = True
            self._negotiate(multipliers)

    def _cover(self, multipliers: Floats, core_size: int, patience: float) -> None:
        incumbent = self._incumbent
        if self._covering is None or incumbent.x is None or incumbent.is_over:
            return
        reduced_costs = incumbent.problem.reduced_costs(multipliers)
        fruitless = 0
        for x in self._covering.covers(incumbent.x, reduced_costs, core_size):
            fruitless = 0 if x is not None and incumbent.consider(x) else fruitless + 1
            if fruitless >= patience or incumbent.is_over:
                return

    def _negotiate(self, multipliers: Floats) -> None:
        incumbent = self._incumbent
        problem, context = incumbent.problem, incumbent.context
        blocks = problem.whole_blocks()
        batches, unbatched = hand_out(blocks)
        if len(unbatched):
            return
        coupling = incumbent.model.matrix[: problem.num_multipliers].T.tocsr()
        talks = Negotiation(blocks, batches, coupling, problem.dual_limits, incumbent.column_blocks)
        fruitless = 0
        for x in talks.solutions(problem.duals_of(multipliers), context.plan.must_stop):
            before = context.state.solution_cost
            incumbent.consider(problem.whole_point_of_users(problem.users_point(x)))
            context.report()
            fruitless = 0 if context.state.solution_cost < before else fruitless + 1
            if fruitless == _NEGOTIATION_PATIENCE or incumbent.is_over:
                return
