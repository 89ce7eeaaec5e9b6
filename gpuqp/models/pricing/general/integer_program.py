"""HiGHS's branch and bound on a block. Its bound has no proof, so it gets only costs and entries
that it can resolve, and what is taken off the costs is bounded over the columns' box."""

import math
from typing import Any

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.highs import STRICT, Workers, has_point, highspy, new_solver, pass_model
from gpuqp.models.model import Model
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.found import FIRST_NODES, MOST_NODES, Effort, Found, Stage

_LEAST_GAP = 1e-9  # in HiGHS's unit
_LEAST_ENTRY, _LARGEST_ENTRY = 1e-9, 1e9  # of a scaled matrix for which its word is taken
_ATTEMPTS = 4
_MISSED = 1e-6  # of a row's terms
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
    least, size = proof.least_over_box(rest, box, x, proof.VANISHING)
    return bound + least, cost_range.RESOLUTION * unit + proof.ROUNDING * size


class IntegerProgram:
    def __init__(self, model: Model, implied_box: proof.Box, workers: Workers) -> None:
        self._model = model
        self._box = proof.Box(model.lower.copy(), model.upper.copy())
        self._implied_box = implied_box
        self._workers = workers
        self._statuses = highspy().HighsModelStatus
        self._is_resolved = is_resolved(model, implied_box)
        self._magnitudes = abs(model.matrix)
        self._tolerances: dict[str, float] = {}

    def holds_at(self, x: Floats) -> bool:
        """Rounding a column that is nearly whole breaks a row in which it has a huge entry."""
        model = self._model
        activities = model.matrix @ x
        excess = np.maximum(model.row_lower - activities, activities - model.row_upper)
        return bool((excess <= _MISSED * (self._magnitudes @ abs(x)) + _LEAST_GAP).all())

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
        found = self._search(given / unit, effort.gap / unit, effort.nodes, start)
        if math.isfinite(found.bound):
            x = np.zeros(len(given)) if found.x is None else found.x
            box = self._implied_box
            found.bound, found.margin = with_rest(unit * found.bound, costs, given, box, x, unit)
        return found

    def _search(self, costs: Floats, gap: float, nodes: int, start: Floats | None) -> Found:
        limits = {"mip_rel_gap": 0.0, "mip_abs_gap": max(gap, _LEAST_GAP), "mip_max_nodes": nodes}
        shortcuts = _FOR_FEW_NODES if nodes <= FIRST_NODES else {}
        solver = new_solver(**limits, **_WITHOUT_HEURISTICS, **shortcuts, **self._tolerances)
        pass_model(solver, self._model, costs, integer=True)
        if start is not None:
            solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        status = self._workers.run(solver)
        statuses = self._statuses
        if status == statuses.kInfeasible and start is None:
            return Found(bound=math.inf)
        if status not in (statuses.kOptimal, statuses.kSolutionLimit, statuses.kTimeLimit):
            return Found()
        found = Found(cut_short=status == statuses.kSolutionLimit)
        if has_point(solver):
            found.x = point_of(solver, self._model)
            if not self.holds_at(found.x):
                if not self._tolerances:
                    self._tolerances = STRICT
                    return self._search(costs, gap, nodes, start)
                found.x = None
        elif found.cut_short and start is None and nodes < MOST_NODES:  # a cut needs a point
            return self._search(costs, gap, min(_MORE_NODES * nodes, MOST_NODES), start)
        info = solver.getInfo()
        has_begun = status != statuses.kTimeLimit or info.mip_node_count > 0 or info.mip_dual_bound
        if has_begun and info.mip_dual_bound < math.inf:
            found.bound = info.mip_dual_bound
        return found
