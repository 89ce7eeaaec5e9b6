"""The best that a search has found so far: the bound, its multipliers, and the best solution."""

import math
from dataclasses import dataclass

from gpuqp.arrays import Array, Floats, to_host

_NEGLIGIBLE = 1e-9  # of a bound: a smaller margin does not keep it from reaching a level


def proven_gap(objective: float | None, bound: float, terms: float) -> float:
    """Return the gap relative to the objective, or to the size of its terms if those cancel."""
    if objective is None:
        return math.inf
    distance = abs(objective - bound)
    scale = terms if abs(objective) <= _NEGLIGIBLE * terms else abs(objective)
    if scale == 0:
        return math.inf if distance else 0.0
    return distance / scale


@dataclass
class State:
    """Values are as of a minimisation."""

    multipliers_anywhere: Array  # this rank's, on the host or on a device
    bound: float = -math.inf
    margin: float = 0.0  # for rounding, which has been taken off it
    unaided_bound: float = -math.inf  # the best one that rests on no user's pricer
    lp_bound: float | None = None
    estimated_gap: float = math.inf  # of the dual
    # Of a point that satisfies the rows, and is a solution or was the linear program's
    feasible_cost: float = math.inf
    feasible_cost_noise: float = 0.0
    solution: Floats | None = None  # checked, in the user's columns
    solution_cost: float = math.inf
    solution_terms: float = 0.0  # the size of what that is summed from
    calls: int = 0
    oracle_seconds: float = 0.0

    @property
    def multipliers(self) -> Floats:
        self.multipliers_anywhere = to_host(self.multipliers_anywhere)
        return self.multipliers_anywhere

    def offer_bound(
        self, bound: float, margin: float, multipliers: Array = None, is_aided: bool = False
    ) -> float:
        """Keep a bound if it is the best, and return the one that is safe to report.

        One from branching has no multipliers.
        """
        if not is_aided:
            self.unaided_bound = max(self.unaided_bound, float(bound - margin))
        if bound - margin > self.bound:
            self.bound = float(bound - margin)
            self.margin = float(margin)
            if multipliers is not None:
                self.multipliers_anywhere = multipliers
        return float(bound - margin)

    def offer_feasible_cost(self, cost: float, noise: float = 0.0) -> None:
        if cost < self.feasible_cost:
            self.feasible_cost = cost
            self.feasible_cost_noise = noise

    def offer_solution(self, solution: Floats, cost: float, terms: float) -> bool:
        """Keep a solution if it is the best, and return whether it is."""
        if cost >= self.solution_cost:
            return False
        self.solution = solution
        self.solution_cost = cost
        self.solution_terms = terms
        self.offer_feasible_cost(cost)
        return True

    def reaches(self, level: float) -> bool:
        if math.isinf(self.bound):
            return self.bound >= level
        return self.bound + min(self.margin, _NEGLIGIBLE * abs(self.bound)) >= level

    def optimal_level(self, tol: float) -> float:
        """A bound that is this high is proven to be optimal."""
        if self.feasible_cost == math.inf:
            return math.inf
        return self.feasible_cost - tol * abs(self.feasible_cost) - self.feasible_cost_noise

    def is_closed(self, tol: float) -> bool:
        return self.reaches(self.optimal_level(tol))

    @property
    def dual_gap(self) -> float:
        """The estimate, unless a feasible point proves a smaller one."""
        if self.feasible_cost == math.inf:
            return self.estimated_gap
        distance = self.feasible_cost - self.bound
        if distance <= self.feasible_cost_noise:
            return 0.0
        return min(self.estimated_gap, proven_gap(self.feasible_cost, self.bound, 0.0))

    @property
    def proven_gap(self) -> float:
        objective = None if self.solution is None else self.solution_cost
        return proven_gap(objective, self.bound, self.solution_terms)
