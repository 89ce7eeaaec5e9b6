"""A first-stage decision of a two-stage program, with its cost in every scenario.

The candidates are the expected decision, and then the scenarios' own, the likeliest first. Last
comes HiGHS's for the extensive form, if that is small.
"""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain, islice

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models import plan as shares
from gpuqp.models.context import Context
from gpuqp.models.feasibility import checked_solution
from gpuqp.models.heuristics.base import Heuristic, Starts
from gpuqp.models.heuristics.restriction import Limits, Remainder, solve_remainder
from gpuqp.models.pricing.general.found import FIRST_NODES, Effort, Found, Stage
from gpuqp.models.pricing.general.linear_program import own_costs
from gpuqp.models.pricing.general.solver import solver_for
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition
from gpuqp.models.tolerances import SAME

_MOST_CANDIDATES = 20  # of the scenarios' own
_QUICK_CANDIDATES = 3
_GAP_SHARE = 0.1  # of the tolerance, for all scenarios together


class FirstStageHeuristic(Heuristic):
    def __init__(self, context: Context, problem: ScenarioDecomposition) -> None:
        super().__init__(context)
        self._problem = problem
        self._is_integer = problem.named.model.integer[problem.first_stage]
        self._tried: set[tuple[float, ...]] = set()

    def adopt(self, solution: Floats) -> None:
        self._try(solution)

    def repair(self, starts: Starts) -> None:
        """A candidate costs about as much as a call that is priced exactly."""
        candidates = islice(self._candidates(starts), _QUICK_CANDIDATES)
        for candidate in candidates if self.state.solution is None else ():
            if self._try(candidate) or self._is_over():
                return

    def improve(self, starts: Starts, share: float) -> None:
        candidates = chain(self._candidates(starts), self._from_highs())
        while self.state.solution is None and (candidate := next(candidates, None)) is not None:
            self._try(candidate)
            if self._is_over():
                return
        with self.context.plan.phase(share):
            while not self._is_over() and (candidate := next(candidates, None)) is not None:
                self._try(candidate)

    def _is_over(self) -> bool:
        return self.is_good_enough or self.context.ranks.any(self.context.plan.must_stop())

    def _try(self, candidate: Floats) -> bool:
        """Evaluate a first-stage decision, and return whether it is the best so far."""
        decision = self._rounded(candidate)
        if tuple(decision) in self._tried:
            return False
        cost = self._expected_cost(decision)
        if not self.context.ranks.any(self.context.workers.cancelled.is_set()):
            self._tried.add(tuple(decision))
        is_best = self.state.offer_solution(decision, cost, abs(self._problem.offset))
        self.context.report()
        return is_best

    def _rounded(self, decisions: Floats) -> Floats:
        return np.where(self._is_integer, decisions.round(), decisions) + 0.0

    def _candidates(self, starts: Starts) -> Iterator[Floats]:
        problem = self._problem
        width = len(self._is_integer)
        if starts.dantzig_wolfe is not None:
            yield problem.probabilities @ starts.dantzig_wolfe.reshape(-1, width)
        if starts.relaxed is not None:
            yield problem.reported_of(starts.relaxed)[:width]
        votes: dict[tuple[float, ...], float] = defaultdict(float)
        for decisions in (starts.at_best, starts.dantzig_wolfe):
            if decisions is not None:
                own = self._rounded(decisions.reshape(-1, width)).tolist()
                for decision, probability in zip(own, problem.probabilities, strict=True):
                    votes[tuple(decision)] += probability
        likeliest_first = sorted(votes, key=votes.__getitem__, reverse=True)
        yield from map(np.array, likeliest_first[:_MOST_CANDIDATES])

    def _from_highs(self) -> Iterator[Floats]:
        found = self.context.ranks.on_root(self._of_extensive_form)
        if found is not None and found.x is not None:
            yield self._problem.reported_of(found.x)[: len(self._is_integer)]
        elif found is not None and self.state.solution is None:
            self.state.offer_bound(found.bound, 0.0)  # it may have proven that there is none

    def _gap(self) -> float:
        bound = self.state.bound
        size = abs(bound) if math.isfinite(bound) else 0.0
        return _GAP_SHARE * self.context.tol * size

    def _of_extensive_form(self) -> Remainder | None:
        workers = self.context.workers
        whole = self._problem.whole_program()
        if whole is None:
            return None
        model = whole.model.with_whole_bounds()
        x = np.clip(0.0, model.lower, model.upper)
        is_fixed = np.zeros(len(model.costs), bool)
        limits = Limits(FIRST_NODES, self.context.plan.of_rest(shares.EXTENSIVE_FORM), self._gap())
        return workers.once(lambda: solve_remainder(model, x, is_fixed, False, limits, workers))

    def _expected_cost(self, decision: Floats) -> float:
        """Return a decision's cost, or ∞ unless every scenario has a checked solution."""
        context, problem = self.context, self._problem
        numbers = problem.blocks_of(context.ranks.rank, context.ranks.size)
        has_failed = False

        def cost_in(task: int) -> float:
            nonlocal has_failed
            cost = math.inf if has_failed else self._cost_in(numbers[task], decision)
            has_failed |= cost == math.inf
            return cost

        costs = context.workers.map(cost_in, len(numbers))
        own = math.fsum(math.inf if cost is None else cost for cost in costs)
        return math.fsum(context.ranks.all_gather(own)) + problem.offset

    def _cost_in(self, number: int, decision: Floats) -> float:
        """Times the scenario's probability."""
        problem = self._problem
        columns = problem.first_stage
        model = problem.block(number).model
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[columns] = upper[columns] = decision / problem.units
        solver = solver_for(replace(model, lower=lower, upper=upper), self.context.workers, False)
        costs = own_costs(model)
        effort = Effort(self._gap() / problem.num_blocks, FIRST_NODES)
        found = solver.relax(costs, effort, Found())
        if found.stage is Stage.RELAXED:
            found = solver.branch(costs, effort, found)
        if found.x is None:
            return math.inf
        stated = problem.stated_model(number)
        x = checked_solution(stated, problem.stated_point(number, found.x), problem.all_units)
        if x is None or not np.allclose(x[columns], decision, rtol=SAME, atol=0):
            return math.inf
        return float(problem.probabilities[number] * (stated.costs @ x))
