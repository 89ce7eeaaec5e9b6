"""A Lagrangian heuristic for a model in blocks.

The convexified solution is integral in most blocks. Those are fixed, and HiGHS solves the small
remainder. Then neighbourhoods of the best solution are searched in the same way. Each kind of
neighbourhood grows while HiGHS can finish it, and shrinks when it cannot.
"""

import math
from itertools import zip_longest

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.decomposition.expansion import LOOSE
from gpuqp.models.dual.context import Context
from gpuqp.models.primal.finder import Finder, Leads, checked_solution
from gpuqp.models.primal.neighbourhoods import Neighbourhoods
from gpuqp.models.primal.restriction import Limits, Remainder, solve_remainder

_NODES = 200  # for one remainder
_FIRST_SECONDS = 0.8  # of the time that is left, for one try at a first solution
_RESUMED_SECONDS, _ROUND_SECONDS = 0.8, 0.15  # of the phase: to go on with that try; for any other
_GAP_SHARE = 0.0025  # of the present gap: what a remainder may leave
_LARGEST_GAP = 0.02  # of the cost; a larger gap mostly shows that the bound is still poor
_FIRST_SHARE, _GROWTH = 0.1, 1.4  # of a neighbourhood
_PATIENCE = 20  # rounds without a better solution
_CONVERGED = 0.01  # a violation below which the convexified solution is the better guide


class FixingFinder(Finder):
    """Rank 0 searches, on the whole conditioned model."""

    def __init__(self, context: Context, problem: RowDecomposition) -> None:
        super().__init__(context)
        self._problem = problem
        model, num_coupling = problem.whole_program()
        self._model = model.with_whole_bounds()
        owners = problem.expansion.column_blocks
        apart = np.where(owners == LOOSE, -1 - np.arange(len(owners)), owners)
        blocks = np.unique(apart, return_inverse=True)[1]
        self._neighbourhoods = Neighbourhoods(self._model, num_coupling, blocks)
        self._x: Floats | None = None  # the best solution
        self._shares = [_FIRST_SHARE, _FIRST_SHARE]  # by kind of neighbourhood
        self._is_exhausted = False

    def improve(self, leads: Leads, share: float) -> None:
        context = self.context
        solution, cost = context.ranks.on_root(lambda: self._search(leads, share))
        context.begin_phase(1.0)
        if solution is not None:
            self.offer(solution, cost)

    def _guides(self, leads: Leads) -> list[Floats]:
        """The most promising first."""
        guides = []
        if leads.convexified is not None:
            guides.append(self._problem.whole_point(leads.convexified))
        if leads.relaxed is not None:
            is_second = leads.violation < _CONVERGED or self._relaxation_is_weak()
            guides.insert(len(guides) if is_second else 0, leads.relaxed)
        if not guides:
            guides.append(np.zeros(len(self._model.costs)))
        return [guide.clip(self._model.lower, self._model.upper) for guide in guides]

    def _relaxation_is_weak(self) -> bool:
        record = self.context.record
        if record.lp_bound is None:
            return False
        return record.bound - record.lp_bound > _LARGEST_GAP * abs(record.bound)

    def _search(self, leads: Leads, share: float) -> tuple[Floats | None, float]:
        guides = self._guides(leads)
        for guide in guides:
            self._consider(guide)
        is_free = self._find_first(guides) if self._x is None else None
        self.context.begin_phase(share)
        if self._x is not None and is_free is not None:
            seconds = _RESUMED_SECONDS * self.context.workers.deadline.seconds_left
            self._solve(self._x, is_free, Limits(_NODES, seconds, self._gap_to_leave()))
        if self._x is not None and self._model.integer.any():
            self._search_around(guides[0])
        return self.solution, self.cost

    def _find_first(self, guides: list[Floats]) -> Array | None:
        """Returns the neighbourhood that gave it, if that may hold a better one."""
        workers = self.context.workers
        rounded = self._neighbourhoods.rounded_safely(guides[0])
        if rounded is not None:
            self._solve(rounded, ~self._model.integer, Limits(_NODES, math.inf, 0.0))
        for free_by_guide in zip_longest(*map(self._neighbourhoods.around_guide, guides)):
            for guide, is_free in zip(guides, free_by_guide, strict=True):
                if self._x is not None or workers.must_end():
                    return None
                if is_free is None:
                    continue
                seconds = _FIRST_SECONDS * workers.deadline.seconds_left
                found = self._solve(guide, is_free, Limits(_NODES, seconds, 0.0, takes_first=True))
                if self._x is not None and not found.is_complete:
                    return is_free
        return None

    def _search_around(self, guide: Floats) -> None:
        context = self.context
        workers = context.workers
        seconds = _ROUND_SECONDS * workers.deadline.seconds_left
        kinds = self._neighbourhoods.disagreement, self._neighbourhoods.related_blocks
        rounds = fruitless = 0
        while fruitless < _PATIENCE and not (self._is_exhausted or self.is_good_enough):
            if workers.must_stop():
                return
            assert self._x is not None
            kind = rounds % len(kinds)
            before = self.cost
            share = self._shares[kind]
            gap = self._gap_to_leave()
            is_free = kinds[kind](self._x, guide, share)
            is_complete = self._solve(self._x, is_free, Limits(_NODES, seconds, gap)).is_complete
            self._shares[kind] = min(1.0, share * _GROWTH) if is_complete else share / _GROWTH
            self._is_exhausted = is_complete and share == 1 and self.cost == before
            fruitless = 0 if self.cost < before - gap else fruitless + 1
            rounds += 1
            context.tell(context.record.proven_gap)

    def _gap_to_leave(self) -> float:
        gap = self.cost - self.context.record.bound
        return _GAP_SHARE * min(gap, _LARGEST_GAP * abs(self.cost))

    def _solve(self, x: Floats, is_free: Array, limits: Limits) -> Remainder:
        """With the other columns fixed at x, where integer ones are rounded."""
        model = self._model
        workers = self.context.workers
        is_start = x is self._x
        values = np.where(model.integer, x.round(), x)
        found = workers.once(
            lambda: solve_remainder(model, values, ~is_free, is_start, limits, workers)
        )
        if found is None or found.x is None:
            return found or Remainder(None, False)
        if not self._consider(found.x) and (model.integer & is_free).any():
            # Rounding has broken a row with a large entry. The continuous columns can mend it.
            self._solve(found.x, ~model.integer, limits)
        return found

    def _consider(self, x: Floats) -> bool:
        """Returns whether it is a solution of the user's own model."""
        problem = self._problem
        stated = problem.named.model
        x = np.where(self._model.integer, x.round(), x)
        solution = checked_solution(stated, problem.users_point(x), problem.users_units)
        if solution is None:
            return False
        cost = float(stated.costs @ solution) + stated.offset
        if cost < self.cost:
            self._x = x
            self.offer(solution, cost)
        return True
