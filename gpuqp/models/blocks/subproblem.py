"""Minimise changing costs over one block, with a proof of the value."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.errors import GpuqpError
from gpuqp.models.blocks.highs import Workers, highspy, new_solver
from gpuqp.models.blocks.linear_program import LinearProgram
from gpuqp.models.model import Model

FIRST_NODES, MOST_NODES = 500, 2**31 - 1  # for a block in one solve
_LARGEST_COST = 1024.0  # HiGHS's tolerances are absolute, so costs are scaled to about this
_DUAL_TOLERANCE = 1e-10  # of a cost's terms, which is what that makes of HiGHS's own
_DUST = 1e-11  # a smaller value of a solution is a rounded zero
_MOST_RAYS = 20  # from one block in one call
_PRIMAL_SIMPLEX = {"presolve": "off", "simplex_strategy": 4}  # new costs leave the basis feasible
# The costs change little between calls, so the last solution is a better start than these find.
_WITHOUT_HEURISTICS = {
    "mip_heuristic_effort": 0.0,
    **{
        f"mip_heuristic_run_{name}": False
        for name in ("feasibility_jump", "rins", "rens", "root_reduced_cost")
    },
}
# These pay only in a long search. Without them, an easy block takes about half the time.
_FOR_FEW_NODES = {
    "mip_allow_restart": False,
    "mip_allow_cut_separation_at_nodes": False,
    "mip_find_analytic_centre": False,
    "mip_pscost_minreliable": 0,
}


@dataclass(slots=True)
class Found:
    bound: float = -math.inf  # proven; +inf if the block is infeasible
    x: Floats | None = None  # a feasible point
    rays: list[Floats] = field(default_factory=list)  # along which the costs fall for ever
    cut_short: bool = False  # by the node limit
    is_guess: bool = False  # HiGHS has not been asked
    settled: bool = False  # the guess seems optimal
    refutes: bool = False  # a guess that seemed so


@dataclass(frozen=True, slots=True)
class Effort:
    gap: float  # absolute, that a block may leave
    nodes: int  # 0 asks only for the bound of the linear relaxation


def cost_unit(terms: Floats) -> float:
    """A power of two. `terms` is the size of what was summed in each cost."""
    return 2.0 ** math.frexp(terms.max(initial=0) / _LARGEST_COST)[1]


class LooseColumns:
    def __init__(self, model: Model) -> None:
        self._lower, self._upper = model.rounded_bounds()
        empty_rows = (model.row_lower > 1e-9).any() or (model.row_upper < -1e-9).any()
        self._is_empty = empty_rows or (self._lower > self._upper).any()

    def solve(self, costs: Floats, terms: Floats, effort: Effort, start: object = None) -> Found:
        if self._is_empty:
            return Found(math.inf)
        x = np.where(costs > 0, self._lower, np.where(costs < 0, self._upper, np.inf))
        endless = np.isinf(x)
        falling = np.flatnonzero(endless & (abs(costs) > _DUAL_TOLERANCE * terms))
        x = np.where(endless, np.clip(0.0, self._lower, self._upper), x)
        rays = [-np.sign(costs) * (np.arange(len(x)) == j) for j in falling]
        return Found(-math.inf if rays else float(costs @ x), x, rays)


class HighsBlock:
    """A linear block starts from its last basis, and an integer one from its last point."""

    def __init__(self, model: Model, label: str, workers: Workers, keep_solver: bool) -> None:
        self._model, self._label, self._workers = model, label, workers
        self._is_integer = model.integer.any()
        self._columns = np.arange(len(model.costs), dtype=np.int32)
        self._lp = LinearProgram(model, keep_solver and not self._is_integer, **_PRIMAL_SIMPLEX)
        self._last: Floats | None = None
        self._statuses = highspy().HighsModelStatus

    def _set_costs(self, solver: Any, costs: Floats) -> None:
        solver.changeColsCost(len(costs), self._columns, costs)

    def _point(self, solver: Any) -> Floats:
        x = np.array(solver.getSolution().col_value)
        x[abs(x) < _DUST] = 0
        return x

    def solve(
        self, costs: Floats, terms: Floats, effort: Effort, start: Floats | None = None
    ) -> Found:
        unit, self._last = cost_unit(terms), self._last if start is None else start
        if self._is_integer and effort.nodes:
            found = self._solve_integer(costs / unit, effort.gap / unit, effort.nodes)
        else:
            found = self._solve_linear(costs / unit)
        found.bound *= unit
        return found

    def _run_linear(self, costs: Floats) -> Any:
        """A solve that fails from the old basis gets a second from none, with presolve."""
        known = self._statuses.kOptimal, self._statuses.kUnbounded, self._statuses.kTimeLimit
        self._set_costs(self._lp.solver, costs)
        if (status := self._workers.run(self._lp.solver)) not in known:
            self._lp.start_afresh(allow_unbounded_or_infeasible=False)
            self._set_costs(self._lp.solver, costs)
            status = self._workers.run(self._lp.solver)
        if status not in (*known, self._statuses.kInfeasible):
            raise self._failure(self._lp.solver, status)
        return status

    def _failure(self, solver: Any, status: Any) -> GpuqpError:
        return GpuqpError(f"HiGHS fails on {self._label}: {solver.modelStatusToString(status)}")

    def _solve_linear(self, costs: Floats) -> Found:
        with self._lp:
            return self._find_rays_and_point(costs)

    def _find_rays_and_point(self, costs: Floats) -> Found:
        """After a ray, the costs are made flat along it, which finds the next, or a point."""
        found, status = Found(), self._run_linear(costs)
        while status == self._statuses.kUnbounded and len(found.rays) < _MOST_RAYS:
            _, exists, ray = self._lp.solver.getPrimalRay()
            if not exists or not costs @ ray < 0:
                break
            ray = np.where(abs(ray) < _DUST * abs(ray).max(), 0, ray / abs(ray).max())
            found.rays.append(ray)
            costs = costs - 1.01 * (costs @ ray) / (ray @ ray) * ray
            status = self._run_linear(costs)
        if status == self._statuses.kInfeasible:
            return Found(math.inf)
        if status == self._statuses.kUnbounded and not found.rays:
            raise GpuqpError(f"HiGHS finds {self._label} unbounded, but gives no ray")
        if status == self._statuses.kOptimal:
            point = self._point(self._lp.solver)
            found.bound = -math.inf if found.rays else float(costs @ point)
            self._last = self._last if self._is_integer else point
        found.x = self._last
        return found

    def _solve_integer(self, costs: Floats, gap: float, nodes: int) -> Found:
        limits = {"mip_rel_gap": 0.0, "mip_abs_gap": max(gap, 1e-9), "mip_max_nodes": nodes}
        shortcuts = _FOR_FEW_NODES if nodes <= FIRST_NODES else {}
        solver = new_solver(**limits, **_WITHOUT_HEURISTICS, **shortcuts)
        self._model.pass_to(solver)
        self._set_costs(solver, costs)
        if self._last is not None:
            solver.setSolution(len(costs), self._columns, self._last)
        status, statuses = self._workers.run(solver), self._statuses
        if status in (statuses.kUnbounded, statuses.kUnboundedOrInfeasible):
            return self._explain_unbounded(costs)
        if status == statuses.kInfeasible:
            return Found(math.inf)
        if status not in (statuses.kOptimal, statuses.kSolutionLimit, statuses.kTimeLimit):
            raise self._failure(solver, status)
        info, feasible = solver.getInfo(), highspy().SolutionStatus.kSolutionStatusFeasible
        if info.primal_solution_status == int(feasible):
            x = self._point(solver)
            self._last = np.where(self._model.integer, x.round(), x)
        elif status == statuses.kSolutionLimit:  # a cut needs a point
            return self._solve_integer(costs, gap, min(8 * nodes, MOST_NODES))
        bound = info.mip_dual_bound
        never_began = status == statuses.kTimeLimit and info.mip_node_count <= 0 and bound == 0
        proven = bound if bound < math.inf and not never_began else -math.inf
        return Found(proven, self._last, cut_short=status == statuses.kSolutionLimit)

    def _explain_unbounded(self, costs: Floats) -> Found:
        """A feasible block has the rays of its linear relaxation."""
        if not costs.any():
            return Found(math.inf)
        if self._last is None and self._solve_integer(0 * costs, 1.0, MOST_NODES).bound == math.inf:
            return Found(math.inf)
        return self._solve_linear(costs)
