"""Solve a block in up to three stages, each dearer than the last.

1. A heuristic gives a point, and so a cut.
2. The linear relaxation gives a proven bound, or rays. That settles the block if it has no integer
   column, if the solution is integral, or if the bound is the heuristic point's cost.
3. A short tree of such programs, or else HiGHS's branch and bound, gives a better bound.
"""

import math
from dataclasses import replace

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.models.highs import Workers
from gpuqp.models.model import Model
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.found import Effort, Found, Stage
from gpuqp.models.pricing.general.heuristic.pricer import HeuristicPricer
from gpuqp.models.pricing.general.integer_program import IntegerProgram
from gpuqp.models.pricing.general.linear_program import LinearProgram, LinearSolution
from gpuqp.models.pricing.general.short_tree import ShortTree
from gpuqp.models.tolerances import ROUNDING, SOLVED, VANISHING

_SLIP = 1e-8  # of the reference; HiGHS's tolerances can gain this much on an optimal point
_MOST_RAYS = 20  # from one block in one call
_OVERSHOOT = 1.01  # costs that are made flat along a ray then rise a little


class LooseColumns:
    """A block without entries. It is solved at once, in place of the heuristic."""

    has_heuristic = False

    def __init__(self, model: Model) -> None:
        self._box = proof.Box(model.lower.copy(), model.upper.copy())
        self._resting = np.clip(0.0, model.lower, model.upper)
        self._is_empty = (model.row_lower > 0).any() or (model.row_upper < 0).any()

    def propose(self, costs: Costs, effort: Effort) -> Found:
        if self._is_empty or (self._box.lower > self._box.upper).any():
            return Found(Stage.SOLVED, math.inf)
        preferred = np.where(costs.values > 0, self._box.lower, self._box.upper)
        is_endless = np.isinf(preferred)
        x = np.where(is_endless | (costs.values == 0), self._resting, preferred)
        bound, size = proof.least_over_box(costs, self._box, x, VANISHING)
        found = Found(Stage.SOLVED, bound, ROUNDING * size, x, x)
        if bound == -math.inf:
            is_falling = is_endless & (abs(costs.values) > VANISHING * costs.terms)
            for column in np.flatnonzero(is_falling):
                found.rays.append(np.zeros(len(x)))
                found.rays[-1][column] = -np.sign(costs.values[column])
        return found

    def relax(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        return self.propose(costs, effort)

    branch = relax


class LinearBlock:
    """A block without integer columns, which is solved at once in place of the heuristic."""

    has_heuristic = False

    def __init__(self, model: Model, workers: Workers, keep_solver: bool) -> None:
        self.program = LinearProgram(model, workers, keep_solver)
        self._last_x: Floats | None = None

    def propose(self, costs: Costs, effort: Effort) -> Found:
        # HiGHS would take a cost that is only rounding for a reason to go on for ever.
        is_rounding = abs(costs.values) <= VANISHING * costs.terms
        solution = self.program.solve(costs._replace(values=np.where(is_rounding, 0, costs.values)))
        solution.margin += self._rounding_of(costs, is_rounding, solution.x)
        found = Found(Stage.SOLVED, solution.bound, solution.margin)
        if solution.ray is not None:
            found.bound = -math.inf
            solution = self._collect_rays(costs, solution, found.rays)
        if solution.x is None and self._last_x is None and solution.bound < math.inf:
            solution = self.program.solve(_no_costs(len(costs.values)))
        if solution.bound == math.inf:
            return Found(Stage.SOLVED, math.inf)
        if solution.x is not None:
            self._last_x = solution.x
        found.x = found.relaxed_x = self._last_x
        return found

    def _rounding_of(self, costs: Costs, is_dropped: Array, x: Floats | None) -> float:
        """What the dropped costs could gain within the box, or at x where it is open."""
        box = self.program.implied_box
        sides = np.where(costs.values > 0, box.lower, box.upper)[is_dropped]
        sides[np.isinf(sides)] = 0.0 if x is None else x[is_dropped][np.isinf(sides)]
        return float(abs(costs.values[is_dropped] * sides).sum())

    def _collect_rays(
        self, costs: Costs, solution: LinearSolution, rays: list[Floats]
    ) -> LinearSolution:
        """Collect rays, and flatten the costs along each until the block has a minimiser."""
        flattened = costs
        while solution.ray is not None and len(rays) < _MOST_RAYS:
            ray = solution.ray
            if costs.values @ ray < 0:
                rays.append(ray)
            elif rays:
                break
            change = _OVERSHOOT * (flattened.values @ ray) / (ray @ ray) * ray
            flattened = Costs(flattened.values - change, flattened.terms + abs(change))
            solution = self.program.solve(flattened)
        return solution

    def relax(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        return self.propose(costs, effort)

    branch = relax


class IntegerBlock:
    has_heuristic = True

    def __init__(self, model: Model, workers: Workers, keep_solver: bool) -> None:
        self._model = model
        self._relaxation = LinearBlock(model, workers, keep_solver)
        program = self._relaxation.program
        self._box = program.box
        self._search = IntegerProgram(model, program.implied_box, workers)
        self._tree = ShortTree(program, np.flatnonzero(model.integer))
        self._heuristic = HeuristicPricer(model, program.rows)

    def propose(self, costs: Costs, effort: Effort) -> Found:
        x, settled = self._heuristic.propose(costs.values, effort.gap)
        return Found(x=x, settled=settled)

    def relax(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        found = self._relaxation.propose(costs, effort)
        found.stage = Stage.RELAXED
        found.x = earlier.x
        found.settled = earlier.settled
        if found.relaxed_x is not None:
            rounded = np.where(self._model.integer, found.relaxed_x.round(), found.relaxed_x)
            if abs(rounded - found.relaxed_x).max() <= SOLVED:
                self._improve(found, rounded, costs, effort)
        if found.bound == math.inf:
            found.stage = Stage.SOLVED
        elif found.x is not None:
            allowed = effort.gap + SOLVED * (costs.terms @ abs(found.x)) + found.margin
            if found.rays or costs.values @ found.x - found.bound <= allowed:
                found.stage = Stage.SOLVED
        if found.rays and earlier.settled:
            self._refute(found)
        return found

    def branch(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        """A block with rays needs only a point. If it has one, the rays are its own too."""
        has_no_bound = earlier.bound == -math.inf and (bool(earlier.rays) or earlier.x is None)
        searched = self._tree.search(costs, effort.gap, earlier)
        if searched is None:
            asked = _no_costs(len(costs.values)) if has_no_bound else costs
            reference = cost_range.reference_at(asked.values, self._box, earlier.relaxed_x)
            searched = self._search.solve(asked, effort, earlier.x, reference)
        if searched.bound == math.inf:
            return searched
        found = replace(earlier, stage=Stage.SOLVED, cut_short=searched.cut_short)
        if searched.x is not None:
            self._improve(found, searched.x, costs, effort)
        is_better = searched.bound - searched.margin > found.bound - found.margin
        # A bound above the cost of a known point is wrong, and the relaxation's has to do.
        value = math.inf if found.x is None else float(costs.values @ found.x)
        slip = 0.0 if found.x is None else SOLVED * float(costs.terms @ abs(found.x))
        if is_better and not has_no_bound and searched.bound - searched.margin <= value + slip:
            found.bound = min(searched.bound, value)
            found.margin = searched.margin
        return found

    def _improve(self, found: Found, x: Floats, costs: Costs, effort: Effort) -> None:
        gain = math.inf if found.x is None else costs.values @ (found.x - x)
        if gain <= 0 or self._model.missed_rows(x).any():
            return
        slip = _SLIP * cost_range.largest_in_use(costs.values, self._box, x)
        if found.settled and gain > effort.gap + slip + ROUNDING * (costs.terms @ abs(x)):
            self._refute(found)
        found.x = x
        self._heuristic.keep(x)

    def _refute(self, found: Found) -> None:
        """A point that seemed optimal and was not ends the trust in this block's heuristic."""
        found.refutes = True
        self._heuristic.is_trusted = False


BlockSolver = LooseColumns | LinearBlock | IntegerBlock


def _no_costs(size: int) -> Costs:
    return Costs(np.zeros(size), np.zeros(size))


def solver_for(model: Model, workers: Workers, keep_solver: bool) -> BlockSolver:
    rounded = model.with_whole_bounds()
    if model.matrix.nnz == 0:
        return LooseColumns(rounded)
    kind = IntegerBlock if model.integer.any() else LinearBlock
    return kind(rounded, workers, keep_solver)
