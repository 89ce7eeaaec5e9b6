"""The Lagrangian heuristic for a model in blocks: which search runs when.

Between the ascent's steps, its Dantzig-Wolfe solution is only rounded. The heuristic's own turns
complete that solution's vertex, round it, search locally, and then solve sub-MIPs.
"""

import warnings
from collections.abc import Callable
from functools import cached_property

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models import plan as shares
from gpuqp.models.context import Context
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.heuristics.base import Heuristic, Starts
from gpuqp.models.heuristics.incumbent import NODES, Incumbent
from gpuqp.models.heuristics.local_search import LocalSearch
from gpuqp.models.heuristics.repair import Repair
from gpuqp.models.heuristics.restriction import Limits
from gpuqp.models.heuristics.sub_mips import LARGEST_GAP, SubMips
from gpuqp.system.clock import clock

_CONVERGED = 0.01  # a violation below which the Dantzig-Wolfe solution is the better guide
_INCOMPLETE = (
    "gpuqp: no solution was found that has the incumbent's values, so it is not used; give more "
    "of its columns, or correct those"
)


class FixingHeuristic(Heuristic):
    """Rank 0 searches, on the whole conditioned model."""

    def __init__(self, context: Context, problem: RowDecomposition) -> None:
        super().__init__(context)
        self._problem = problem
        self._incumbent = Incumbent(context, problem)
        self._model = self._incumbent.model
        self._local_search = LocalSearch(self._incumbent)
        self._sub_mips = SubMips(self._incumbent)
        self._completion_seconds = 0.0

    @cached_property
    def _repair(self) -> Repair:
        incumbent, must_stop = self._incumbent, self.context.plan.must_stop
        return Repair(self._model, incumbent.num_coupling, incumbent.column_blocks, must_stop)

    def adopt(self, solution: Floats) -> None:
        if np.isnan(solution).any():
            self._on_root(lambda: self._complete(solution))
        else:
            self._incumbent.offer(self._problem.whole_point_of_users(solution), solution)

    def _complete(self, partial: Floats) -> None:
        """Files of solutions often leave out zeros, so those are tried first."""
        problem, incumbent = self._problem, self._incumbent
        x = problem.whole_point_of_users(np.nan_to_num(partial)).clip(
            self._model.lower, self._model.upper
        )
        is_solution = incumbent.consider(x)
        limits = Limits(NODES, self.context.plan.of_limit(shares.COMPLETIONS), 0.0)
        found = incumbent.solve(x, problem.left_open(np.isnan(partial)), limits)
        if not is_solution and found.x is None:
            warnings.warn(_INCOMPLETE, stacklevel=2)

    def repair(self, starts: Starts) -> None:
        def round_and_cover() -> None:
            with self.context.plan.phase(shares.REPAIR):
                self._round(self._guides(starts)[:1], starts)
            self._local_search.try_briefly(starts.multipliers)

        self._on_root(round_and_cover)

    def improve(self, starts: Starts, share: float) -> None:
        self._on_root(lambda: self._search(starts, share))

    def _on_root(self, work: Callable[[], None]) -> None:
        """Do some work on rank 0, and bring the other ranks' states up to date."""
        state = self.state

        def findings() -> tuple[Floats | None, float, float, float, float]:
            work()
            return (
                state.solution,
                state.solution_cost,
                state.solution_terms,
                state.bound,
                state.margin,
            )

        solution, cost, terms, bound, margin = self.context.ranks.on_root(findings)
        if solution is not None:
            state.offer_solution(solution, cost, terms)
        state.bound = bound
        state.margin = margin

    def _guides(self, starts: Starts) -> list[Floats]:
        """The fractional points to search near, with the most promising first."""
        guides = []
        if starts.dantzig_wolfe is not None:
            guides.append(self._problem.whole_point(starts.dantzig_wolfe))
        if starts.relaxed is not None:
            is_second = starts.violation < _CONVERGED or self._relaxation_is_weak()
            guides.insert(len(guides) if is_second else 0, starts.relaxed)
        if not guides:
            guides.append(np.zeros(len(self._model.costs)))
        return [guide.clip(self._model.lower, self._model.upper) for guide in guides]

    def _relaxation_is_weak(self) -> bool:
        if self.state.lp_bound is None:
            return False
        return self.state.bound - self.state.lp_bound > LARGEST_GAP * abs(self.state.bound)

    def _round(self, guides: list[Floats], starts: Starts) -> None:
        incumbent = self._incumbent
        reduced_costs = self._problem.reduced_costs(starts.multipliers)
        for guide in guides:
            for x, is_complete in self._repair.roundings(guide, reduced_costs):
                if is_complete:
                    incumbent.consider(x)
                if incumbent.x is None and self._model.integer.any():
                    self._complete_rounding(x)
                if self.context.plan.must_stop():
                    return

    def _complete_rounding(self, x: Floats) -> None:
        """Let HiGHS choose the continuous columns.

        Where every rounding fails, that must leave time for the sub-MIPs.
        """
        seconds = self.context.plan.of_limit(shares.COMPLETIONS) - self._completion_seconds
        if seconds > 0:
            began = clock()
            self._incumbent.solve(x, ~self._model.integer, Limits(NODES, seconds, 0.0))
            self._completion_seconds += clock() - began

    def _search(self, starts: Starts, share: float) -> None:
        plan, incumbent, sub_mips = self.context.plan, self._incumbent, self._sub_mips
        guides = self._guides(starts)
        for guide in guides:
            incumbent.consider(guide)
        with plan.phase(share):
            sub_mips.complete_vertex(guides[0])
        if incumbent.is_good_enough:
            return
        self._round(guides, starts)
        with plan.phase(shares.LOCAL_SEARCH * share):
            self._local_search.search(starts.multipliers)
        is_free = None
        if not (sub_mips.has_tried_guides or incumbent.is_good_enough):
            with plan.phase(shares.for_guides(self.state.proven_gap, share)):
                is_free = sub_mips.complete_guides(guides)
        with plan.phase(share):
            if incumbent.x is not None and is_free is not None:
                sub_mips.search_further(is_free)
            if incumbent.x is not None and self._model.integer.any():
                sub_mips.search_around_incumbent(guides[0])
