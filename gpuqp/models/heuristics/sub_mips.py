"""Large neighbourhood search: fix most columns, and let HiGHS solve what is left.

A *guide* is a fractional point near the optimum. Neighbourhoods of a guide give first solutions, as
in RENS. Those of the best solution, RINS and related blocks in turn, improve it. Each kind grows
while HiGHS can finish it, and shrinks when it cannot.
"""

import math
from itertools import zip_longest

from gpuqp.arrays import Array, Floats
from gpuqp.models import plan as shares
from gpuqp.models.heuristics.incumbent import NODES, Incumbent
from gpuqp.models.heuristics.neighbourhoods import Neighbourhoods
from gpuqp.models.heuristics.restriction import Limits

LARGEST_GAP = 0.02  # of the cost; a larger gap mostly shows that the bound is still poor
_GAP_SHARE = 0.0025  # of the present gap: what a sub-MIP may leave
_TOL_SHARE = 0.5  # of the tolerance, likewise
_FIRST_SHARE, _GROWTH = 0.1, 1.4  # of a neighbourhood
_PATIENCE = 20  # rounds without a better solution


class SubMips:
    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._context = incumbent.context
        self._neighbourhoods = Neighbourhoods(
            incumbent.model, incumbent.num_coupling, incumbent.column_blocks
        )
        self._shares = [_FIRST_SHARE, _FIRST_SHARE]  # by kind of neighbourhood
        self.has_tried_guides = False
        self._is_exhausted = False

    def complete_vertex(self, guide: Floats) -> None:
        """Search the few blocks that a vertex leaves fractional, with ever more others."""
        incumbent, context = self._incumbent, self._context
        gap = _TOL_SHARE * context.tol * abs(float(incumbent.model.costs @ guide))
        for is_free in self._neighbourhoods.around_vertex(guide, incumbent.is_loose):
            if incumbent.is_over:
                return
            seconds = context.plan.of_rest(shares.VERTEX)
            found = incumbent.solve(guide, is_free, Limits(NODES, seconds, gap))
            context.report()
            if found.x is not None:
                self.has_tried_guides |= incumbent.state.proven_gap <= LARGEST_GAP
                self._shares = [min(_FIRST_SHARE, float(is_free.mean()))] * len(self._shares)
                if not found.is_complete:
                    return

    def complete_guides(self, guides: list[Floats]) -> Array | None:
        """Search near the guides until HiGHS finds a solution.

        Returns the neighbourhood that gave it, if it is the first and that may hold a better one.
        """
        incumbent, plan = self._incumbent, self._context.plan
        rounded = self._neighbourhoods.rounded_safely(guides[0])
        if rounded is not None:
            found = incumbent.solve(rounded, ~incumbent.model.integer, Limits(NODES, math.inf, 0.0))
            self.has_tried_guides = found.x is not None and incumbent.x is not None
        for free_by_guide in zip_longest(*map(self._neighbourhoods.around_guide, guides)):
            for guide, is_free in zip(guides, free_by_guide, strict=True):
                if self.has_tried_guides or incumbent.state.bound == math.inf or plan.must_stop():
                    return None
                if is_free is None:
                    continue
                is_first = incumbent.x is None
                limits = Limits(NODES, plan.of_rest(shares.FIRST_SOLUTION), 0.0, is_first)
                found = incumbent.solve(guide, is_free, limits)
                self.has_tried_guides = found.x is not None and incumbent.x is not None
                if is_first and incumbent.x is not None and not found.is_complete:
                    return is_free
        return None

    def search_further(self, is_free: Array) -> None:
        """Go on in the neighbourhood that gave the first solution."""
        incumbent = self._incumbent
        assert incumbent.x is not None
        seconds = self._context.plan.of_rest(shares.FIRST_SOLUTION)
        incumbent.solve(incumbent.x, is_free, Limits(NODES, seconds, self._gap_to_leave()))

    def search_around_incumbent(self, guide: Floats) -> None:
        incumbent, context, state = self._incumbent, self._context, self._context.state
        seconds = context.plan.of_rest(shares.NEIGHBOURHOOD)
        kinds = self._neighbourhoods.rins, self._neighbourhoods.related_blocks
        rounds = fruitless = 0
        while fruitless < _PATIENCE and not (self._is_exhausted or incumbent.is_over):
            assert incumbent.x is not None
            kind = rounds % len(kinds)
            before = state.solution_cost
            share = self._shares[kind]
            is_free = kinds[kind](incumbent.x, guide, share)
            gap = self._gap_to_leave()
            if is_free.all():  # its bound counts
                gap = min(gap, _TOL_SHARE * context.tol * abs(before))
            found = incumbent.solve(incumbent.x, is_free, Limits(NODES, seconds, gap))
            self._shares[kind] = min(1.0, share * _GROWTH) if found.is_complete else share / _GROWTH
            self._is_exhausted = found.is_complete and share == 1 and state.solution_cost == before
            fruitless = 0 if state.solution_cost < before - gap else fruitless + 1
            rounds += 1
            context.report()

    def _gap_to_leave(self) -> float:
        state = self._context.state
        gap = state.solution_cost - state.bound
        return _GAP_SHARE * min(gap, LARGEST_GAP * abs(state.solution_cost))
