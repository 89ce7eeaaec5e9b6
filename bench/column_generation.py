"""Dantzig-Wolfe column generation on HiGHS, with gpuqp's own block solver for the pricing."""

import math
import time

import highspy
import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.highs import Workers, new_solver
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general.found import MOST_NODES, Effort, Found, Stage
from gpuqp.models.pricing.general.solver import solver_for

_PENALTY = 1e3  # of the artificial columns, times the costs; raised while they are in use
_EXACT = Effort(gap=0.0, nodes=MOST_NODES)


def _restricted_master(problem: Decomposition, blocks: int, penalty: float) -> highspy.Highs:
    """The relaxed rows, a convexity row for each block, and two artificial columns for each row."""
    master, (least, most) = new_solver(), problem.multipliers[:2]
    lower = np.r_[np.where(most > 0, problem.multipliers.rhs, -np.inf), np.ones(blocks)]
    upper = np.r_[np.where(least < 0, problem.multipliers.rhs, np.inf), np.ones(blocks)]
    for row, sides in enumerate(zip(lower, upper, strict=True)):
        master.addRow(*sides, 0, [], [])
        for sign in (1.0, -1.0):
            master.addCol(penalty, 0, np.inf, 1, [row], [sign])
    return master


class _Generation:
    def __init__(self, problem: Decomposition, workers: Workers, deadline: float) -> None:
        self._problem, self._workers, self._deadline = problem, workers, deadline
        self._blocks = [problem.block(number) for number in range(problem.component_starts[-1])]
        self._solvers = [
            solver_for(block.model, workers, problem.keeps_solvers) for block in self._blocks
        ]
        dearest = max(abs(block.model.costs).max(initial=0) for block in self._blocks)
        self._penalty = _PENALTY * max(1.0, dearest)
        self._master = _restricted_master(problem, len(self._blocks), self._penalty)
        self._artificial = np.arange(self._master.getNumCol())

    def _is_late(self) -> bool:
        return time.perf_counter() > self._deadline

    def _price(self, y: Floats, proposals: list[Found] | None) -> list[Found]:
        """Price each block heuristically, or else exactly from those proposals."""

        def price(k: int) -> Found:
            costs, coupling = self._blocks[k].model.costs, self._blocks[k].coupling
            reduced = Costs(costs - coupling @ y, abs(costs) + abs(coupling) @ abs(y))
            solver = self._solvers[k]
            if proposals is None:
                return solver.propose(reduced, _EXACT)
            found = proposals[k]
            if found.stage is Stage.HEURISTIC:
                found = solver.relax(reduced, _EXACT, found)
            if found.stage is Stage.RELAXED:
                found = solver.branch(reduced, _EXACT, found)
            return found

        return [one or Found() for one in self._workers.map(price, len(self._blocks))]

    def _add_columns(self, priced: list[Found], duals: Floats, least_gain: float) -> int:
        count = self._master.getNumCol()
        for k, (block, found) in enumerate(zip(self._blocks, priced, strict=True)):
            columns = [(ray, 0.0) for ray in found.rays]
            if found.x is not None:
                columns.append((found.x, 1.0))
            for x, share in columns:
                column = np.r_[x @ block.coupling, share * (np.arange(len(priced)) == k)]
                cost, rows = block.model.costs @ x, np.flatnonzero(column)
                if column @ duals - cost > least_gain * share:
                    self._master.addCol(cost, 0, np.inf, len(rows), rows, column[rows])
        return self._master.getNumCol() - count

    def run(self, tol: float, is_heuristic: bool) -> float | None:
        problem, master, best = self._problem, self._master, -math.inf
        while not self._is_late():
            self._workers.map(lambda _: self._workers.run(master), 1)
            value, solution = master.getObjectiveValue() + problem.offset, master.getSolution()
            duals = np.array(solution.row_dual)
            y, proposals = duals[: len(problem.multipliers.rhs)], [Found()] * len(self._blocks)
            if is_heuristic:
                proposals = self._price(y, None)
                if self._add_columns(
                    proposals, duals, 0.5 * tol * abs(value) / len(proposals) + 1e-7
                ):
                    continue
            priced = self._price(y, proposals)
            best = max(
                best,
                problem.offset
                + problem.multipliers.rhs @ y
                + sum(one.bound - one.margin for one in priced),
            )
            if value - best <= tol * abs(value):
                if max(solution.col_value[: len(self._artificial)]) < 1e-9:
                    return best
                self._penalty *= _PENALTY
                costs = np.full(len(self._artificial), self._penalty)
                master.changeColsCost(len(costs), self._artificial, costs)
            self._add_columns(priced, duals, 0.0)
        return None


def bound(
    problem: Decomposition, tol: float, time_limit: float, is_heuristic: bool
) -> float | None:
    """The Lagrangian bound of a minimisation, or None at the time limit. The plain method prices
    with HiGHS alone. With `is_heuristic`, HiGHS is asked only when heuristic pricing fails."""
    with Workers(1) as workers:
        return _Generation(problem, workers, time.perf_counter() + time_limit).run(
            tol, is_heuristic
        )
