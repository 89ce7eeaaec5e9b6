"""The best solution in the whole program's columns: checking points, and solving sub-MIPs."""

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.models.context import Context
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.decomposition.expansion import LOOSE
from gpuqp.models.feasibility import checked_solution
from gpuqp.models.heuristics.restriction import Limits, Remainder, solve_remainder
from gpuqp.models.pricing.general.cost_range import typical_cost

NODES = 200  # for one sub-MIP


class Incumbent:
    """What all searches of a model in blocks share. A loose column counts as a block."""

    def __init__(self, context: Context, problem: RowDecomposition) -> None:
        self.context = context
        self.problem = problem
        self.state = context.state
        model, self.num_coupling = problem.whole_program()
        self.model = model.with_whole_bounds()
        owners = problem.expansion.column_blocks
        self.is_loose = owners == LOOSE
        apart = np.where(self.is_loose, -1 - np.arange(len(owners)), owners)
        self.column_blocks = np.unique(apart, return_inverse=True)[1]
        self.x: Floats | None = None

    @property
    def is_good_enough(self) -> bool:
        return self.state.proven_gap <= self.context.tol

    @property
    def is_over(self) -> bool:
        """Whether the solution is good enough, or the present phase must end."""
        return self.is_good_enough or self.context.plan.must_stop()

    def consider(self, x: Floats) -> bool:
        """Offer a point. Returns whether it is a solution of the user's own model."""
        problem = self.problem
        x = np.where(self.model.integer, x.round(), x)
        solution = checked_solution(
            problem.named.model, problem.users_point(x), problem.users_units
        )
        if solution is not None:
            self.offer(x, solution)
        return solution is not None

    def offer(self, x: Floats, solution: Floats) -> None:
        """Keep x if it is the best; `solution` is the same in the user's columns, and checked."""
        stated = self.problem.named.model
        cost = float(stated.costs @ solution) + stated.offset
        if cost < self.state.solution_cost:
            terms = float(abs(stated.costs) @ abs(solution)) + abs(stated.offset)
            self.state.offer_solution(solution, cost, terms or typical_cost(stated.costs))
            self.x = x

    def solve(self, x: Floats, is_free: Array, limits: Limits) -> Remainder:
        """Let HiGHS search the free columns, with the others fixed, and offer its result.

        The others are fixed at x, rounded if they are integer.
        """
        model, workers = self.model, self.context.workers
        is_start = x is self.x
        values = np.where(model.integer, x.round(), x)
        found = workers.once(
            lambda: solve_remainder(model, values, ~is_free, is_start, limits, workers)
        )
        if found is None:
            return Remainder(None, False)
        if found.x is None:
            if self.x is None and not limits.is_strict:  # it may have proven that there is none
                self.state.offer_bound(found.bound, 0.0)
            return found
        is_solution = self.consider(found.x)
        if not is_solution and (model.integer & is_free).any():
            # Rounding has broken a row with a large entry. The continuous columns may mend it.
            is_solution = self.solve(found.x, ~model.integer, limits).x is not None
        if not is_solution and not limits.is_strict:
            return self.solve(x, is_free, limits._replace(is_strict=True))
        if not is_solution:
            return Remainder(None, False)
        if not limits.is_strict:  # else it may have ruled out what holds to the usual tolerances
            self.state.offer_bound(found.bound + model.offset, found.margin)
        return found
