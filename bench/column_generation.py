"""Plain Dantzig-Wolfe column generation on HiGHS, with gpuqp's own block solver for the pricing."""

import math
import time

import highspy
import numpy as np

from gpuqp.models.decomposition import Decomposition
from gpuqp.models.highs import Workers, new_solver
from gpuqp.models.subproblem import Effort, Found, HighsBlock, LooseColumns

_PENALTY = 1e3  # of the artificial columns, times the costs; raised while they are in use
_EXACT = Effort(gap=0.0, nodes=2**31 - 1)


def _restricted_master(problem: Decomposition, blocks: int, penalty: float) -> highspy.Highs:
    """The relaxed rows, a convexity row for each block, and two artificial columns for each row."""
    master, (least, most) = new_solver(), problem.bounds
    lower = np.r_[np.where(most > 0, problem.sides, -np.inf), np.ones(blocks)]
    upper = np.r_[np.where(least < 0, problem.sides, np.inf), np.ones(blocks)]
    for row, sides in enumerate(zip(lower, upper, strict=True)):
        master.addRow(*sides, 0, [], [])
        for sign in (1.0, -1.0):
            master.addCol(penalty, 0, np.inf, 1, [row], [sign])
    return master


def bound(problem: Decomposition, tol: float, time_limit: float) -> float | None:
    """The Lagrangian bound of a minimisation, or None at the time limit."""
    deadline, size, best = time.perf_counter() + time_limit, len(problem.sides), -math.inf
    blocks = [problem.block(number) for number in range(problem.component_starts[-1])]
    penalty = _PENALTY * max(1.0, *(abs(block.model.costs).max(initial=0) for block in blocks))
    master, artificial = _restricted_master(problem, len(blocks), penalty), 2 * (size + len(blocks))
    with Workers(1) as workers:
        solvers = [
            HighsBlock(b.model, b.label, workers) if b.model.matrix.nnz else LooseColumns(b.model)
            for b in blocks
        ]

        def price(k: int) -> Found:
            costs, coupling = blocks[k].model.costs, blocks[k].coupling
            return solvers[k].solve(
                costs - coupling @ y, abs(costs) + abs(coupling) @ abs(y), _EXACT
            )

        while True:
            workers.map(lambda _: workers.run(master), 1, lambda: False)
            value, solution = master.getObjectiveValue() + problem.offset, master.getSolution()
            y = np.array(solution.row_dual[:size])
            priced = workers.map(price, len(blocks), lambda: time.perf_counter() > deadline)
            if time.perf_counter() > deadline:
                return None
            best = max(best, problem.offset + problem.sides @ y + sum(one.bound for one in priced))
            if value - best <= tol * abs(value):
                if max(solution.col_value[:artificial]) < 1e-9:
                    return best
                penalty *= _PENALTY
                master.changeColsCost(artificial, np.arange(artificial), [penalty] * artificial)
            for k, (block, found) in enumerate(zip(blocks, priced, strict=True)):
                improves = found.x is not None and found.bound < solution.row_dual[size + k]
                for x, share in [(found.x, 1.0)] * bool(improves) + [(r, 0.0) for r in found.rays]:
                    column = np.r_[x @ block.coupling, share * (np.arange(len(blocks)) == k)]
                    rows = np.flatnonzero(column)
                    master.addCol(block.model.costs @ x, 0, np.inf, len(rows), rows, column[rows])
