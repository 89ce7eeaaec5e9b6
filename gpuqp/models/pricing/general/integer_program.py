"""HiGHS's branch and bound on a block.

Its bound has no proof, so it gets only costs and entries that it can resolve, and what is taken off
the costs is bounded over the columns' box.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.highs import STRICT, Workers, has_point, highspy, new_solver, pass_model
from gpuqp.models.model import Model
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.found import FIRST_NODES, MOST_NODES, Effort, Found, Stage
from gpuqp.models.tolerances import ROUNDING, VANISHING

_LEAST_GAP = 1e-9  # in HiGHS's unit
_LEAST_ENTRY, _LARGEST_ENTRY = 1e-9, 1e9  # of a scaled matrix for which its word is taken
_ATTEMPTS = 4
_MOST_SPLITS = 200  # of one block in one solve, on columns that are whole only for HiGHS
_MORE_NODES = 8  # times as many, until there is a point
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


def point_of(solver: Any, model: Model) -> Floats:
    x = np.array(solver.getSolution().col_value)
    x[model.integer] = x[model.integer].round()
    cost_range.snap_to_box(x, proof.Box(model.lower.copy(), model.upper.copy()))
    return x


def is_resolved(model: Model, box: proof.Box) -> bool:
    """Whether HiGHS sees every entry that matters within this box."""
    sizes = abs(model.matrix.data)
    widths = np.maximum(abs(box.lower), abs(box.upper))[model.matrix.indices]
    is_lost = (sizes < _LEAST_ENTRY) & (sizes * widths > _LEAST_ENTRY)
    return not (is_lost.any() or (sizes > _LARGEST_ENTRY).any())


def with_rest(
    bound: float, costs: Costs, given: Floats, box: proof.Box, x: Floats, unit: float
) -> tuple[float, float]:
    """A bound and its margin for the true costs, from HiGHS's for those that it was given."""
    rest = Costs(costs.values - given, costs.terms)
    least, size = proof.least_over_box(rest, box, x, VANISHING)
    return bound + least, cost_range.RESOLUTION * unit + ROUNDING * size


class IntegerProgram:
    def __init__(self, model: Model, implied_box: proof.Box, workers: Workers) -> None:
        self._model = model
        self._box = proof.Box(model.lower.copy(), model.upper.copy())
        self._implied_box = implied_box
        self._workers = workers
        self._statuses = highspy().HighsModelStatus
        self._is_resolved = is_resolved(model, implied_box)
        self._largest_entries = abs(model.matrix).max(axis=0).toarray().ravel()
        self._is_strict = False  # until a point misses a row by HiGHS's usual tolerances
        self._splits_left = 0

    def solve(self, costs: Costs, effort: Effort, start: Floats | None, reference: float) -> Found:
        """A solution that uses a capped cost makes that the reference for another attempt."""
        best = Found(Stage.SOLVED, x=start)
        for _ in range(_ATTEMPTS):
            found = self._solve_capped(costs, effort, best.x, reference)
            best.cut_short = found.cut_short
            if found.bound - found.margin > best.bound - best.margin and self._is_resolved:
                best.bound = found.bound
                best.margin = found.margin
            if found.x is None:
                break
            if best.x is None or costs.values @ found.x <= costs.values @ best.x:
                best.x = found.x
            in_use = cost_range.largest_in_use(costs.values, self._box, found.x)
            if in_use <= cost_range.CAP * reference:
                break
            reference = in_use
        return best

    def _solve_capped(
        self, costs: Costs, effort: Effort, start: Floats | None, reference: float
    ) -> Found:
        unit = cost_range.unit_for(reference)
        given = cost_range.resolvable(costs.values, reference)
        self._splits_left = _MOST_SPLITS
        found = self._search(
            self._model, given / unit, Effort(effort.gap / unit, effort.nodes), start
        )
        if math.isfinite(found.bound):
            x = np.zeros(len(given)) if found.x is None else found.x
            box = self._implied_box
            found.bound, found.margin = with_rest(unit * found.bound, costs, given, box, x, unit)
        return found

    def _search(self, model: Model, costs: Floats, effort: Effort, start: Floats | None) -> Found:
        limits = {"mip_abs_gap": max(effort.gap, _LEAST_GAP), "mip_max_nodes": effort.nodes}
        shortcuts = _FOR_FEW_NODES if effort.nodes <= FIRST_NODES else {}
        strictness = STRICT if self._is_strict else {}
        solver = new_solver(
            mip_rel_gap=0.0, **limits, **_WITHOUT_HEURISTICS, **shortcuts, **strictness
        )
        pass_model(solver, model, costs, integer=True)
        if start is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        status = self._workers.run(solver)
        statuses = self._statuses
        if status == statuses.kInfeasible and start is None:
            return Found(bound=math.inf)
        if status not in (statuses.kOptimal, statuses.kSolutionLimit, statuses.kTimeLimit):
            return Found()
        found = Found(cut_short=status == statuses.kSolutionLimit)
        info = solver.getInfo()
        has_begun = status != statuses.kTimeLimit or info.mip_node_count > 0 or info.mip_dual_bound
        if has_begun and info.mip_dual_bound < math.inf:
            found.bound = info.mip_dual_bound
        if not has_point(solver):
            if found.cut_short and start is None and effort.nodes < MOST_NODES:  # a cut needs one
                more = effort._replace(nodes=min(_MORE_NODES * effort.nodes, MOST_NODES))
                return self._search(model, costs, more, start)
            return found
        x = point_of(solver, model)
        if not model.missed_rows(x).any():
            found.x = x
            return found
        if not self._is_strict:
            self._is_strict = True
            return self._search(model, costs, effort, start)
        return self._split(model, costs, effort, np.array(solver.getSolution().col_value), found)

    def _split(self, model: Model, costs: Floats, effort: Effort, x: Floats, whole: Found) -> Found:
        """Branch on the column whose rounding breaks a row the most.

        Behind a big M, a value that is whole for HiGHS still lets a flow through. A bound does not.
        """
        leaks = abs(x - x.round()) * self._largest_entries * (model.lower < model.upper)
        column = int((leaks * model.integer).argmax())
        if not (model.integer[column] and leaks[column] and self._splits_left):
            return whole
        self._splits_left -= 1
        below, above = model.upper.copy(), model.lower.copy()
        below[column] = np.clip(np.floor(x[column]), model.lower[column], model.upper[column] - 1)
        above[column] = below[column] + 1
        halves = replace(model, upper=below), replace(model, lower=above)
        parts = [self._search(half, costs, effort, None) for half in halves]
        points = [part.x for part in parts if part.x is not None]
        return Found(
            bound=max(whole.bound, min(part.bound for part in parts)),
            x=min(points, key=lambda point: costs @ point, default=None),
            cut_short=any(part.cut_short for part in parts),
        )
