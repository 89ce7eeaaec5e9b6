"""Minimise changing costs over a linear program.

HiGHS only suggests: a bound is proven from its duals, and a ray or an infeasibility by a further
program.
"""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats, Ints
from gpuqp.models.highs import Workers, highspy
from gpuqp.models.model import Model
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.warm_highs import Ending, WarmHighs
from gpuqp.models.tolerances import ACCEPTED, ROUNDING, SOLVED, VANISHING

_DUAL_DUST = 1e-11  # in HiGHS's unit
_ATTEMPTS = 6
_FINER, _FINEST = 2.0**10, 2.0**20  # of the unit, from one attempt to the next and in all


@dataclass(slots=True)
class LinearSolution:
    bound: float = -math.inf  # +inf if the program is infeasible
    margin: float = 0.0
    duals: Floats | None = None  # that prove the bound
    reduced_costs: Floats | None = None
    x: Floats | None = None  # the best feasible point
    value: float = math.inf
    is_closed: bool = False  # whether the value is the bound
    ray: Floats | None = None


class LinearProgram:
    def __init__(self, model: Model, workers: Workers, keep_solver: bool) -> None:
        self.highs = WarmHighs(model, workers, keep_solver)
        self._workers = workers
        self.rows = proof.rows_of(model)
        self.box = proof.Box(model.lower.copy(), model.upper.copy())
        self.implied_box = proof.implied_box(self.rows, model.lower, model.upper)
        self._cone: _Cone | None = None
        self._last_x: Floats | None = None
        self._statuses = highspy().HighsModelStatus

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self.box.lower[columns] = lower
        self.box.upper[columns] = upper
        self.implied_box = proof.implied_box(self.rows, self.box.lower, self.box.upper)
        model = replace(self.highs.model, lower=self.box.lower, upper=self.box.upper)
        self.highs.change_bounds(model, columns)
        self._cone = None

    def solve(self, costs: Costs, verify_infeasible: bool = True) -> LinearSolution:
        """Solve for these costs, and prove the bound.

        Each further attempt follows the costs in use, or else takes a finer unit.
        """
        best = LinearSolution()
        afresh = False
        fineness = 1.0
        reference = cost_range.reference_at(costs.values, self.box, self._last_x)
        for _ in range(_ATTEMPTS):
            unit = cost_range.unit_for(reference / fineness)
            ending = self.highs.solve(cost_range.capped(costs.values, reference) / unit, afresh)
            if self._workers.cancelled.is_set() and ending.status != self._statuses.kOptimal:
                break
            if ending.status == self._statuses.kInfeasible and (
                not verify_infeasible or is_infeasible(self.highs.model, self._workers)
            ):
                return LinearSolution(bound=math.inf)
            self._take_in(best, costs, ending, unit)
            if best.is_closed or best.ray is not None:
                break
            afresh = ending.status not in (self._statuses.kOptimal, self._statuses.kUnbounded)
            in_use = self._reference_after(costs, ending)
            if not reference / _FINER <= in_use <= reference * _FINER:
                reference = in_use
            elif not afresh:
                fineness *= _FINER
            if fineness > _FINEST:
                break
        return best

    def _reference_after(self, costs: Costs, ending: Ending) -> float:
        if ending.status == self._statuses.kUnbounded:  # and has no ray, so the cap is at fault
            return float(abs(costs.values).max())
        is_optimal = ending.status == self._statuses.kOptimal
        return cost_range.reference_at(costs.values, self.box, ending.x if is_optimal else None)

    def _take_in(self, best: LinearSolution, costs: Costs, ending: Ending, unit: float) -> None:
        x = ending.x
        cost_range.snap_to_box(x, self.box)
        if ending.status == self._statuses.kOptimal and (value := costs.values @ x) < best.value:
            best.x = self._last_x = x
            best.value = float(value)
        duals = np.where(abs(ending.duals) < _DUAL_DUST, 0.0, unit * ending.duals)
        found = proof.prove(self.rows, self.implied_box, costs, duals, x, VANISHING)
        if found.bound == -math.inf:
            best.ray = self._find_ray(costs)
            if best.ray is None and not self._workers.cancelled.is_set():
                found = proof.prove(self.rows, self.implied_box, costs, duals, x, SOLVED)
        if found.bound - found.margin > best.bound - best.margin:
            best.bound = found.bound
            best.margin = found.margin
            best.duals = duals
            best.reduced_costs = found.reduced_costs
        if best.x is not None:
            allowed = SOLVED * (costs.terms @ abs(best.x)) + best.margin
            best.is_closed = bool(best.value - best.bound <= allowed)

    def _find_ray(self, costs: Costs) -> Floats | None:
        if self._cone is None:
            self._cone = _Cone(self.highs.model, self.implied_box, self._workers)
        return self._cone.falling_ray(costs)


class _Cone:
    """The directions in which a program is unbounded, cut off so that its vertices are rays."""

    def __init__(self, model: Model, box: proof.Box, workers: Workers) -> None:
        self._columns = np.flatnonzero(np.isinf(box.lower) | np.isinf(box.upper))
        lower = np.where(np.isinf(box.lower[self._columns]), -1.0, 0.0)
        upper = np.where(np.isinf(box.upper[self._columns]), 1.0, 0.0)
        length = sparse.csr_array((lower + upper)[None])
        cone = Model(
            costs=np.zeros(len(lower)),
            lower=lower,
            upper=upper,
            integer=np.zeros(len(lower), bool),
            matrix=sparse.vstack([model.matrix[:, self._columns], length], format="csr"),
            row_lower=np.append(np.where(np.isinf(model.row_lower), -np.inf, 0.0), -np.inf),
            row_upper=np.append(np.where(np.isinf(model.row_upper), np.inf, 0.0), 1.0),
        )
        self._program = LinearProgram(cone, workers, keep_solver=False)
        self._magnitudes = abs(cone.matrix)

    def falling_ray(self, costs: Costs) -> Floats | None:
        own = Costs(costs.values[self._columns], costs.terms[self._columns])
        found = self._program.solve(own, verify_infeasible=False)
        if found.x is None or found.value >= -ROUNDING * (own.terms @ abs(found.x)):
            return None
        cone = self._program.highs.model
        activities = cone.matrix @ found.x
        excess = np.maximum(cone.row_lower - activities, activities - cone.row_upper)
        if (excess > SOLVED * (self._magnitudes @ abs(found.x))).any():
            return None
        ray = np.zeros(len(costs.values))
        ray[self._columns] = found.x / abs(found.x).max()
        return ray


def with_elastic_columns(model: Model, entries: Any) -> Model:
    """Further columns add and subtract those of a sparse matrix, and only they have a cost."""
    matrix = sparse.hstack([model.matrix, entries, -sparse.csr_array(entries)], format="csr")
    added = 0, matrix.shape[1] - len(model.costs)
    return replace(
        model,
        costs=np.pad(np.zeros(len(model.costs)), added, constant_values=1.0),
        lower=np.pad(model.lower, added),
        upper=np.pad(model.upper, added, constant_values=np.inf),
        integer=np.pad(model.integer, added),
        matrix=matrix,
    )


def own_costs(model: Model) -> Costs:
    return Costs(model.costs.copy(), abs(model.costs))


def is_infeasible(model: Model, workers: Workers) -> bool:
    """Whether it is proven that every point within the bounds misses some row."""
    if (model.lower > model.upper).any() or (model.row_lower > model.row_upper).any():
        return True
    elastic = with_elastic_columns(model, sparse.eye_array(len(model.row_lower)))
    program = LinearProgram(elastic, workers, keep_solver=True)
    found = program.solve(own_costs(elastic), verify_infeasible=False)
    return ACCEPTED < found.bound - found.margin < math.inf
