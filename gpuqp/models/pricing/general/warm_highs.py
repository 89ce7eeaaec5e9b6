"""HiGHS on one linear program, from its last basis."""

import threading
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.highs import Workers, new_solver, pass_model
from gpuqp.models.model import Model

_lent = threading.local()  # `solver` serves this thread's programs that keep none
_DUAL_SIMPLEX = 1
_PRIMAL_SIMPLEX = 4


class Ending(NamedTuple):
    status: Any
    x: Floats
    duals: Floats


class WarmHighs:
    """Keeping a solver between solves is faster, but takes 170 kB however small the model is."""

    def __init__(self, model: Model, workers: Workers, keep_solver: bool) -> None:
        self.model = model  # its bounds may be replaced through `change_bounds`
        self._workers = workers
        self._keep_solver = keep_solver
        self._columns = np.arange(len(model.costs), dtype=np.int32)
        self._solver: Any = None
        self._basis: Any = None
        self._strategy = _DUAL_SIMPLEX

    def adopt(self, solver: Any) -> None:
        """One that has this model, and a basis."""
        self._solver = solver

    def change_bounds(self, model: Model, columns: Any) -> None:
        """Go on with a model that differs in the bounds of these columns."""
        self.model = model
        self._strategy = _DUAL_SIMPLEX
        if self._solver is not None:
            places = np.asarray(columns, np.int32)
            lower, upper = model.lower[places], model.upper[places]
            self._solver.changeColsBounds(len(places), places, lower, upper)

    def _warm_solver(self, costs: Floats) -> Any:
        if self._solver is not None:
            self._solver.changeColsCost(len(costs), self._columns, costs)
            return self._solver
        if self._keep_solver:
            solver = new_solver(presolve="off")
        elif (solver := getattr(_lent, "solver", None)) is None:
            solver = _lent.solver = new_solver(presolve="off")
        pass_model(solver, self.model, costs, integer=False)
        if self._basis is not None and self._basis.valid:
            solver.setBasis(self._basis)
        return solver

    def solve(self, costs: Floats, afresh: bool = False) -> Ending:
        """Run HiGHS; `afresh` forgets the basis, and presolves."""
        if afresh:
            solver = new_solver()
            pass_model(solver, self.model, costs, integer=False)
        else:
            solver = self._warm_solver(costs)
            solver.setOptionValue("simplex_strategy", self._strategy)
        status = self._workers.run(solver)
        self._strategy = _PRIMAL_SIMPLEX  # new costs leave the basis feasible
        if self._keep_solver:
            self._solver = solver
        else:
            self._basis = solver.getBasis()
        solution = solver.getSolution()
        x = np.array(solution.col_value) if solution.value_valid else np.zeros(len(costs))
        duals = solution.row_dual if solution.dual_valid else [0.0] * len(self.model.row_lower)
        return Ending(status, x, np.array(duals, np.float64))
