"""L(u) = Σ_j u_j − Σ_agents max{Σ_j (u_j − c_j)·x_j : Σ_j w_j·x_j ≤ capacity, x binary}.

Each agent is a component, and −Σ_j u_j is the linear part.
"""

from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled import knapsack
from gpuqp.compiled.jit import kernel, step
from gpuqp.compiled.knapsack import TOO_HARD, Sack, Table
from gpuqp.problems.assignment.start import starting_multipliers
from gpuqp.problems.relaxation import Relaxation

_FIRST_STATES = 1 << 10
_OVERFILL = 1e-9  # of a capacity


class _Agents(NamedTuple):
    costs: Floats
    weights: Ints
    capacities: Ints


@step
def _offer_jobs(agents: _Agents, agent: int, u: Floats, sack: Sack, x: Floats) -> int:
    """List the jobs that pay for an agent. One without a weight is taken at once."""
    count = 0
    for job in range(len(u)):
        cost, weight = agents.costs[agent, job] - u[job], agents.weights[agent, job]
        x[job] = 1.0 if cost < 0.0 and weight == 0 else 0.0
        if cost < 0.0 and 0 < weight <= agents.capacities[agent]:
            sack.items[count] = job
            sack.prices[count] = cost / weight
            sack.weights[count] = weight
            count += 1
    return count


@kernel
def _solve_knapsacks(
    agents: _Agents, u: Floats, sack: Sack, table: Table, values: Floats, x: Floats
) -> bool:
    """Solve each agent's knapsack, and return False if the table is too small."""
    for agent in range(len(values)):
        count = _offer_jobs(agents, agent, u, sack, x[agent])
        packed = knapsack.pack(sack, count, float(agents.capacities[agent]), table)
        if packed == TOO_HARD:
            return False
        for job in sack.items[:packed]:
            x[agent, job] = 1.0
        values[agent] = 0.0
        for job in range(len(u)):
            values[agent] += x[agent, job] * (u[job] - agents.costs[agent, job])
    return True


class AssignmentRelaxation(Relaxation):
    def __init__(self, costs: Floats, weights: Ints, capacities: Ints, primal: bool) -> None:
        jobs = costs.shape[1]
        self._agents = _Agents(costs, weights, capacities)
        self._sack = knapsack.empty_sack(jobs)
        self._states = _FIRST_STATES
        self._primal = primal
        self.linear = -np.ones(jobs)
        self.highest_cost = float(costs.max(axis=0).sum())
        self.start = starting_multipliers(costs, weights, capacities)

    def __call__(self, u: Floats) -> tuple[Any, ...]:
        x = np.empty(self._agents.costs.shape)
        values = np.empty(len(x))
        while not _solve_knapsacks(
            self._agents, u, self._sack, knapsack.empty_table(self._states, _OVERFILL), values, x
        ):
            self._states *= 4
        return (values, x, x.astype(bool)) if self._primal else (values, x)

    def primal_arrays(self, primal: list[Floats]) -> dict[str, Array]:
        return {"primal": np.array(primal)}
