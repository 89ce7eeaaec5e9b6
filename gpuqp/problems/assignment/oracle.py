"""L(u) = Σ_j u_j − Σ_agents max{Σ_j (u_j − c_j)·x_j : Σ_j w_j·x_j ≤ capacity, x binary}.

Each agent is a component, and −Σ_j u_j is the linear part.
"""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.compiled.simd import fill
from gpuqp.problems.assignment.start import starting_multipliers
from gpuqp.problems.relaxation import Relaxation


@step
def _offer(best: Floats, better: Floats, taken: Array, weight: int, profit: float) -> None:
    """One row of the knapsack's table: `better` is `best` with one more job to choose from."""
    for room in range(weight):
        better[room] = best[room]
        taken[room] = False
    without, out, mark = best[weight:], better[weight:], taken[weight:]
    for k in range(len(without)):
        mark[k] = best[k] + profit > without[k]
        out[k] = max(best[k] + profit, without[k])


@step
def _pack(
    costs: Floats, weights: Ints, u: Floats, best: Floats, taken: Array, jobs: Ints, capacity: int
) -> int:
    """Fill `taken` for the profitable jobs, which it lists in `jobs`. Returns their number."""
    count = 0
    fill(best[0], 0.0)
    for j in range(len(u)):
        if u[j] > costs[j] and weights[j] <= capacity:
            before, after = best[count % 2, : capacity + 1], best[1 - count % 2, : capacity + 1]
            _offer(before, after, taken[count], weights[j], u[j] - costs[j])
            jobs[count] = j
            count += 1
    return count


@kernel
def _solve_knapsacks(
    problem: tuple[Array, ...], scratch: tuple[Array, ...], u: Floats, values: Floats, x: Floats
) -> None:
    costs, weights, capacities = problem
    best, taken, jobs = scratch
    for agent in range(len(capacities)):
        room = capacities[agent]
        for k in range(_pack(costs[agent], weights[agent], u, best, taken, jobs, room) - 1, -1, -1):
            if taken[k, room]:
                x[agent, jobs[k]] = 1.0
                values[agent] += u[jobs[k]] - costs[agent, jobs[k]]
                room -= weights[agent, jobs[k]]


class AssignmentRelaxation(Relaxation):
    def __init__(self, costs: Floats, weights: Ints, capacities: Ints, primal: bool) -> None:
        jobs = costs.shape[1]
        columns = capacities.max() + 1
        self._problem = costs, weights, capacities
        self._scratch = (
            np.empty((2, columns)),
            np.empty((jobs, columns), bool),
            np.empty(jobs, np.int64),
        )
        self._primal = primal
        self.linear = -np.ones(jobs)
        self.highest_cost = float(costs.max(axis=0).sum())
        self.start = starting_multipliers(costs, weights, capacities)

    def __call__(self, u: Floats) -> tuple[Any, ...]:
        costs = self._problem[0]
        values = np.zeros(len(costs))
        x = np.zeros(costs.shape)
        _solve_knapsacks(self._problem, self._scratch, u, values, x)
        return (values, x, x.astype(bool)) if self._primal else (values, x)

    def primal_arrays(self, primal: list[Floats]) -> dict[str, Array]:
        return {"primal": np.array(primal)}
