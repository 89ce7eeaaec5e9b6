"""The linear relaxation of the whole model, which HiGHS solves a slice of time at a time.

The dual simplex method's objective rises ever more slowly. So its last slope tells whether it can
still pass a bound that is known already.
"""

import math
from typing import Any

import numpy as np

from gpuqp.models.highs import Workers, highspy, new_solver, pass_model
from gpuqp.models.model import Model
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.linear_program import LinearProgram, LinearSolution, own_costs
from gpuqp.models.tolerances import VANISHING
from gpuqp.system.clock import clock

_WORK = 5e9  # iterations × nonzeros, after which it is given up if there is no time limit
_LEAST_ITERATIONS = 1000
_MOST_ITERATIONS = 2**31 - 1


class WholeRelaxation:
    """The model's linear relaxation, to be solved from within `Workers.map`."""

    def __init__(self, model: Model, workers: Workers) -> None:
        self._model = model
        self._workers = workers
        self._outer: Any = None  # has the model
        self._inner: Any = None  # has what presolving leaves of it
        self._objective = -math.inf
        self._slope = math.inf  # in a second

    def _presolve(self) -> None:
        model, workers = self._model, self._workers
        self._program = LinearProgram(model, workers, keep_solver=True)
        reference = cost_range.reference_at(model.costs, self._program.box, None)
        self._unit = cost_range.unit_for(reference)
        self._outer = self._inner = new_solver()
        pass_model(
            self._outer, model, cost_range.capped(model.costs, reference) / self._unit, False
        )
        workers.call(self._outer, self._outer.presolve)
        if self._outer.getModelPresolveStatus() == highspy().HighsPresolveStatus.kReduced:
            self._inner = new_solver(presolve="off")
            self._inner.passModel(self._outer.getPresolvedLp())

    def advance(self, seconds: float) -> LinearSolution | None:
        """Solve on, and return None if the solve has not ended.

        Without a limit on the time, there is one on the work.
        """
        began = clock()
        statuses = highspy().HighsModelStatus
        if self._outer is None:
            self._presolve()
        if seconds == math.inf:
            iterations = max(_LEAST_ITERATIONS, _WORK / (self._model.matrix.nnz + 1))
            self._inner.setOptionValue(
                "simplex_iteration_limit", int(min(iterations, _MOST_ITERATIONS))
            )
        status = self._workers.run(self._inner, max(0.0, began + seconds - clock()))
        if status not in (statuses.kTimeLimit, statuses.kIterationLimit):
            return self._finish(status == statuses.kOptimal)
        objective = self._unit * self._inner.getInfo().objective_function_value + self._model.offset
        self._slope = (objective - self._objective) / (clock() - began)
        self._objective = objective
        return None

    def may_pass(self, bound: float, seconds: float) -> bool:
        """An objective that has not risen is still that of the first phase, and tells nothing."""
        return self._slope <= 0 or self._objective + self._slope * seconds > bound

    def give_up(self) -> LinearSolution:
        """The dual simplex method's duals give a bound at any time."""
        outer, inner = self._outer, self._inner
        if outer is None or not inner.getSolution().dual_valid:
            return LinearSolution()
        if inner is not outer:
            self._workers.call(outer, lambda: outer.postsolve(inner.getSolution()))
        solution = outer.getSolution()
        if not solution.dual_valid:
            return LinearSolution()
        program, duals = self._program, self._unit * np.array(solution.row_dual)
        costs, x = own_costs(self._model), np.zeros(len(self._model.costs))
        found = proof.prove(program.rows, program.implied_box, costs, duals, x, VANISHING)
        return LinearSolution(found.bound, found.margin, duals)

    def _finish(self, is_optimal: bool) -> LinearSolution:
        outer, inner = self._outer, self._inner
        if is_optimal and inner is not outer:
            # Postsolving holds the GIL, so any pivots that are left must wait for the solve below.
            outer.setOptionValue("simplex_iteration_limit", 0)
            self._workers.call(
                outer, lambda: outer.postsolve(inner.getSolution(), inner.getBasis())
            )
        if is_optimal:
            outer.setOptionValue("simplex_iteration_limit", _MOST_ITERATIONS)
            self._program.highs.adopt(outer)
        return self._program.solve(own_costs(self._model))
