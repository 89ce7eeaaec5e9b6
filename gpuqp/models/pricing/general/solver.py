"""Solve a block in up to three stages, each dearer than the last.

1. A *guess* gives a point, and so a cut.
2. The linear relaxation gives a proven bound, or rays. That settles the block if it has no integer
   column, if the solution is integral, or if the bound is the guess's cost.
3. A short tree of such programs, or else HiGHS's branch and bound, gives a better bound.
"""

import math
from dataclasses import replace

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.blocks import cost_range, proof
from gpuqp.models.blocks.found import Costs, Effort, Found, Stage
from gpuqp.models.blocks.guesses.guesser import Guesser
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.blocks.integer_program import IntegerProgram
from gpuqp.models.blocks.linear_program import LinearProgram, LinearSolution
from gpuqp.models.blocks.short_tree import INTEGRAL, ShortTree
from gpuqp.models.model import Model

_SLIP = 1e-8  # of the reference; HiGHS's tolerances can gain this much on an optimal guess
_MOST_RAYS = 20  # from one block in one call
_OVERSHOOT = 1.01  # costs that are made flat along a ray then rise a little


class LooseColumns:
    """A block without entries. It is solved at once, in place of the guess."""

    has_guesses = False

    def __init__(self, model: Model) -> None:
        self._box = proof.Box(model.lower.copy(), model.upper.copy())
        self._resting = np.clip(0.0, model.lower, model.upper)
        self._is_empty = (model.row_lower > 0).any() or (model.row_upper < 0).any()

    def guess(self, costs: Costs, effort: Effort) -> Found:
        if self._is_empty or (self._box.lower > self._box.upper).any():
            return Found(Stage.SOLVED, math.inf)
        preferred = np.where(costs.values > 0, self._box.lower, self._box.upper)
        is_endless = np.isinf(preferred)
        x = np.where(is_endless | (costs.values == 0), self._resting, preferred)
        bound, size = proof.least_over_box(costs, self._box, x, proof.VANISHING)
        found = Found(Stage.SOLVED, bound, proof.ROUNDING * size, x, x)
        if bound == -math.inf:
            is_falling = is_endless & (abs(costs.values) > proof.VANISHING * costs.terms)
            for column in np.flatnonzero(is_falling):
                found.rays.append(np.zeros(len(x)))
                found.rays[-1][column] = -np.sign(costs.values[column])
        return found

    def relax(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        return self.guess(costs, effort)

    branch = relax


class LinearBlock:
    """It is solved at once, in place of the guess."""

    has_guesses = False

    def __init__(self, model: Model, workers: Workers, keep_solver: bool) -> None:
        self.program = LinearProgram(model, workers, keep_solver)
        self._last_x: Floats | None = None

    def guess(self, costs: Costs, effort: Effort) -> Found:
        solution = self.program.solve(costs)
        found = Found(Stage.SOLVED, solution.bound, solution.margin)
        if solution.ray is not None:
            found.bound = -math.inf
            solution = self._collect_rays(costs, solution, found.rays)
        if solution.bound == math.inf:
            return Found(Stage.SOLVED, math.inf)
        if solution.x is not None:
            self._last_x = solution.x
        found.x = found.relaxed_x = self._last_x
        return found

    def _collect_rays(
        self, costs: Costs, solution: LinearSolution, rays: list[Floats]
    ) -> LinearSolution:
        """After a ray, the costs are made flat along it, which finds the next, or a point."""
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
        if solution.x is None and self._last_x is None:
            return self.program.solve(_no_costs(len(costs.values)))
        return solution

    def relax(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        return self.guess(costs, effort)

    branch = relax


class IntegerBlock:
    has_guesses = True

    def __init__(self, model: Model, workers: Workers, keep_solver: bool) -> None:
        self._integer = model.integer
        self._relaxation = LinearBlock(model, workers, keep_solver)
        program = self._relaxation.program
        self._box = program.box
        self._search = IntegerProgram(model, program.implied_box, workers)
        self._tree = ShortTree(program, np.flatnonzero(model.integer))
        self._guesser = Guesser(model, program.rows)

    def guess(self, costs: Costs, effort: Effort) -> Found:
        x, settled = self._guesser.guess(costs.values, effort.gap)
        return Found(x=x, settled=settled)

    def relax(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        found = self._relaxation.guess(costs, effort)
        found.stage = Stage.RELAXED
        found.x = earlier.x
        found.settled = earlier.settled
        if found.relaxed_x is not None:
            rounded = np.where(self._integer, found.relaxed_x.round(), found.relaxed_x)
            if abs(rounded - found.relaxed_x).max() <= INTEGRAL:
                self._improve(found, rounded, costs, effort)
        if found.bound == math.inf:
            found.stage = Stage.SOLVED
        elif found.x is not None:
            allowed = effort.gap + INTEGRAL * (costs.terms @ abs(found.x)) + found.margin
            if found.rays or costs.values @ found.x - found.bound <= allowed:
                found.stage = Stage.SOLVED
        if found.rays and earlier.settled:
            self._refute(found)
        return found

    def branch(self, costs: Costs, effort: Effort, earlier: Found) -> Found:
        """A block with rays needs only a point. If it has one, the rays are its own too."""
        searched = self._tree.search(costs, effort.gap, earlier)
        if searched is None:
            asked = _no_costs(len(costs.values)) if earlier.rays else costs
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
        if is_better and not earlier.rays and searched.bound - searched.margin <= value:
            found.bound = min(searched.bound, value)
            found.margin = searched.margin
        return found

    def _improve(self, found: Found, x: Floats, costs: Costs, effort: Effort) -> None:
        gain = math.inf if found.x is None else costs.values @ (found.x - x)
        if gain <= 0:
            return
        slip = _SLIP * cost_range.largest_in_use(costs.values, self._box, x)
        if found.settled and gain > effort.gap + slip + proof.ROUNDING * (costs.terms @ abs(x)):
            self._refute(found)
        found.x = x
        self._guesser.keep(x)

    def _refute(self, found: Found) -> None:
        """A guess that seemed optimal and was not ends the trust in this block's guesses."""
        found.refutes = True
        self._guesser.is_trusted = False


BlockSolver = LooseColumns | LinearBlock | IntegerBlock


def _no_costs(size: int) -> Costs:
    return Costs(np.zeros(size), np.zeros(size))


def solver_for(model: Model, workers: Workers, keep_solver: bool) -> BlockSolver:
    rounded = model.with_whole_bounds()
    if model.matrix.nnz == 0:
        return LooseColumns(rounded)
    kind = IntegerBlock if model.integer.any() else LinearBlock
    return kind(rounded, workers, keep_solver)
