"""A Lagrangian heuristic for a model in blocks.

Between the ascent's steps, its convexified solution is only repaired. The heuristic's own turns
begin with a local search: by row weights in a covering model, and else by negotiation among blocks
that are priced in batches. Then the blocks in which the convexified solution is integral are fixed,
and HiGHS solves the small remainder. Neighbourhoods of the best solution are searched in the same
way. Each kind grows while HiGHS can finish it, and shrinks when it cannot.
"""

import math
from collections.abc import Callable
from itertools import zip_longest

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.models import plan as shares
from gpuqp.models.context import Context
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.decomposition.expansion import LOOSE
from gpuqp.models.feasibility import checked_solution
from gpuqp.models.heuristics.base import Heuristic, Starts
from gpuqp.models.heuristics.covering import CORE_SIZES, covering_search
from gpuqp.models.heuristics.negotiation import Negotiation
from gpuqp.models.heuristics.neighbourhoods import Neighbourhoods
from gpuqp.models.heuristics.repair import Repair
from gpuqp.models.heuristics.restriction import Limits, Remainder, solve_remainder
from gpuqp.models.pricing.batched import hand_out
from gpuqp.models.pricing.general.cost_range import typical_cost
from gpuqp.system.clock import clock

_NODES = 200  # for one remainder
_GAP_SHARE = 0.0025  # of the present gap: what a remainder may leave
_LARGEST_GAP = 0.02  # of the cost; a larger gap mostly shows that the bound is still poor
_FIRST_SHARE, _GROWTH = 0.1, 1.4  # of a neighbourhood
_PATIENCE = 20  # rounds without a better solution
_NEGOTIATION_PATIENCE = 3  # likewise, in tries
_COVERING_PATIENCE = 0.1  # likewise, in that search's stretches for each row
_CONVERGED = 0.01  # a violation below which the convexified solution is the better guide


class FixingHeuristic(Heuristic):
    """Rank 0 searches, on the whole conditioned model."""

    def __init__(self, context: Context, problem: RowDecomposition) -> None:
        super().__init__(context)
        self._problem = problem
        model, num_coupling = problem.whole_program()
        self._model = model.with_whole_bounds()
        owners = problem.expansion.column_blocks
        apart = np.where(owners == LOOSE, -1 - np.arange(len(owners)), owners)
        blocks = np.unique(apart, return_inverse=True)[1]
        self._column_blocks = blocks
        self._has_negotiated = False
        self._neighbourhoods = Neighbourhoods(self._model, num_coupling, blocks)
        self._repair = Repair(self._model, num_coupling, blocks)
        self._covering = covering_search(self._model)
        self._x: Floats | None = None  # the state's solution, in the whole program's columns
        self._shares = [_FIRST_SHARE, _FIRST_SHARE]  # by kind of neighbourhood
        self._completion_seconds = 0.0
        self._has_tried_guides = False
        self._is_exhausted = False

    def adopt(self, solution: Floats) -> None:
        self._offer(self._problem.whole_point_of_users(solution), solution)

    def repair(self, starts: Starts) -> None:
        def round_and_cover() -> None:
            self._round(self._guides(starts)[:1], starts)
            self._cover(starts.multipliers, CORE_SIZES[0], patience=1)

        self._on_root(round_and_cover)

    def improve(self, starts: Starts, share: float) -> None:
        self._on_root(lambda: self._search(starts, share))

    def _on_root(self, work: Callable[[], None]) -> None:
        """The other ranks' states then follow."""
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
        """The most promising first."""
        guides = []
        if starts.convexified is not None:
            guides.append(self._problem.whole_point(starts.convexified))
        if starts.relaxed is not None:
            is_second = starts.violation < _CONVERGED or self._relaxation_is_weak()
            guides.insert(len(guides) if is_second else 0, starts.relaxed)
        if not guides:
            guides.append(np.zeros(len(self._model.costs)))
        return [guide.clip(self._model.lower, self._model.upper) for guide in guides]

    def _relaxation_is_weak(self) -> bool:
        if self.state.lp_bound is None:
            return False
        return self.state.bound - self.state.lp_bound > _LARGEST_GAP * abs(self.state.bound)

    def _round(self, guides: list[Floats], starts: Starts) -> None:
        reduced_costs = self._problem.reduced_costs(starts.multipliers)
        for guide in guides:
            for x, is_complete in self._repair.roundings(guide, reduced_costs):
                if is_complete:
                    self._consider(x)
                if self._x is None and self._model.integer.any():
                    self._complete_rounding(x)
                if self.context.plan.must_end():
                    return

    def _complete_rounding(self, x: Floats) -> None:
        """By HiGHS. Where every rounding fails, that must leave time for the neighbourhoods."""
        plan = self.context.plan
        seconds = plan.of_limit(shares.COMPLETIONS) - self._completion_seconds
        if seconds > 0:
            began = clock()
            self._solve(x, ~self._model.integer, Limits(_NODES, seconds, 0.0))
            self._completion_seconds += clock() - began

    def _search(self, starts: Starts, share: float) -> None:
        plan = self.context.plan
        guides = self._guides(starts)
        for guide in guides:
            self._consider(guide)
        self._round(guides, starts)
        with plan.phase(shares.LOCAL_SEARCH * share):
            self._search_locally(starts.multipliers)
        is_free = None
        if not (self._has_tried_guides or self.is_good_enough):
            with plan.phase(shares.for_guides(self.state.proven_gap, share)):
                is_free = self._complete_guides(guides)
        with plan.phase(share):
            if self._x is not None and is_free is not None:
                seconds = plan.of_rest(shares.FIRST_SOLUTION)
                self._solve(self._x, is_free, Limits(_NODES, seconds, self._gap_to_leave()))
            if self._x is not None and self._model.integer.any():
                self._search_around(guides[0])

    def _search_locally(self, multipliers: Floats) -> None:
        if self._covering is not None:
            for core_size in CORE_SIZES:
                self._cover(multipliers, core_size, _COVERING_PATIENCE * len(multipliers))
        elif not (self._has_negotiated or self.is_good_enough) and self._model.integer.any():
            self._has_negotiated = True
            self._negotiate(multipliers)

    def _cover(self, multipliers: Floats, core_size: int, patience: float) -> None:
        plan = self.context.plan
        if self._covering is None or self._x is None or self.is_good_enough or plan.must_stop():
            return
        fruitless = 0
        for x in self._covering.covers(
            self._x, self._problem.reduced_costs(multipliers), core_size
        ):
            fruitless = 0 if x is not None and self._consider(x) else fruitless + 1
            if fruitless >= patience or self.is_good_enough or plan.must_stop():
                return

    def _negotiate(self, multipliers: Floats) -> None:
        problem, plan = self._problem, self.context.plan
        blocks = problem.whole_blocks()
        batches, unbatched = hand_out(blocks)
        if len(unbatched):
            return
        coupling = self._model.matrix[: problem.num_multipliers].T.tocsr()
        talks = Negotiation(blocks, batches, coupling, problem.dual_limits, self._column_blocks)
        fruitless = 0
        for x in talks.solutions(problem.duals_of(multipliers), plan.must_stop):
            before = self.state.solution_cost
            self._consider(problem.whole_point_of_users(problem.users_point(x)))
            self.context.report()
            fruitless = 0 if self.state.solution_cost < before else fruitless + 1
            if fruitless == _NEGOTIATION_PATIENCE or self.is_good_enough or plan.must_stop():
                return

    def _complete_guides(self, guides: list[Floats]) -> Array | None:
        """Until HiGHS finds a solution near one. Returns the neighbourhood that gave it, if it is
        the best so far and that may hold a better one."""
        plan = self.context.plan
        rounded = self._neighbourhoods.rounded_safely(guides[0])
        if rounded is not None:
            found = self._solve(rounded, ~self._model.integer, Limits(_NODES, math.inf, 0.0))
            self._has_tried_guides = found.x is not None and self._x is not None
        for free_by_guide in zip_longest(*map(self._neighbourhoods.around_guide, guides)):
            for guide, is_free in zip(guides, free_by_guide, strict=True):
                if self._has_tried_guides or self.state.bound == math.inf or plan.must_stop():
                    return None
                if is_free is None:
                    continue
                before = self._x
                limits = Limits(_NODES, plan.of_rest(shares.FIRST_SOLUTION), 0.0, before is None)
                found = self._solve(guide, is_free, limits)
                self._has_tried_guides = found.x is not None and self._x is not None
                if before is None and self._x is not None and not found.is_complete:
                    return is_free
        return None

    def _search_around(self, guide: Floats) -> None:
        context = self.context
        seconds = context.plan.of_rest(shares.NEIGHBOURHOOD)
        kinds = self._neighbourhoods.disagreement, self._neighbourhoods.related_blocks
        rounds = fruitless = 0
        while fruitless < _PATIENCE and not (self._is_exhausted or self.is_good_enough):
            if context.plan.must_stop():
                return
            assert self._x is not None
            kind = rounds % len(kinds)
            before = self.state.solution_cost
            share = self._shares[kind]
            is_free = kinds[kind](self._x, guide, share)
            gap = self._gap_to_leave()
            if is_free.all():  # its bound counts
                gap = min(gap, 0.5 * context.tol * abs(before))
            is_complete = self._solve(self._x, is_free, Limits(_NODES, seconds, gap)).is_complete
            self._shares[kind] = min(1.0, share * _GROWTH) if is_complete else share / _GROWTH
            self._is_exhausted = is_complete and share == 1 and self.state.solution_cost == before
            fruitless = 0 if self.state.solution_cost < before - gap else fruitless + 1
            rounds += 1
            context.report()

    def _gap_to_leave(self) -> float:
        gap = self.state.solution_cost - self.state.bound
        return _GAP_SHARE * min(gap, _LARGEST_GAP * abs(self.state.solution_cost))

    def _solve(self, x: Floats, is_free: Array, limits: Limits) -> Remainder:
        """With the other columns fixed at x, where integer ones are rounded."""
        model = self._model
        workers = self.context.workers
        is_start = x is self._x
        values = np.where(model.integer, x.round(), x)
        found = workers.once(
            lambda: solve_remainder(model, values, ~is_free, is_start, limits, workers)
        )
        if found is None:
            return Remainder(None, False)
        if found.x is None:
            if self._x is None and not limits.is_strict:  # it may have proven that there is none
                self.state.offer_bound(found.bound, 0.0)
            return found
        is_solution = self._consider(found.x)
        if not is_solution and (model.integer & is_free).any():
            # Rounding has broken a row with a large entry. The continuous columns may mend it.
            is_solution = self._solve(found.x, ~model.integer, limits).x is not None
        if not is_solution and not limits.is_strict:
            return self._solve(x, is_free, limits._replace(is_strict=True))
        if not is_solution:
            return Remainder(None, False)
        if not limits.is_strict:  # else it may have ruled out what holds to the usual tolerances
            self.state.offer_bound(found.bound + model.offset, found.margin)
        return found

    def _consider(self, x: Floats) -> bool:
        """Returns whether it is a solution of the user's own model."""
        problem = self._problem
        x = np.where(self._model.integer, x.round(), x)
        solution = checked_solution(
            problem.named.model, problem.users_point(x), problem.users_units
        )
        if solution is not None:
            self._offer(x, solution)
        return solution is not None

    def _offer(self, x: Floats, solution: Floats) -> None:
        stated = self._problem.named.model
        cost = float(stated.costs @ solution) + stated.offset
        if cost < self.state.solution_cost:
            terms = float(abs(stated.costs) @ abs(solution)) + abs(stated.offset)
            self.state.offer_solution(solution, cost, terms or typical_cost(stated.costs))
            self._x = x
