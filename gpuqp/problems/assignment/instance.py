"""Generalised assignment: each job goes to one agent, within capacities.

The jobs' rows are relaxed, which leaves one 0-1 knapsack for each agent.
"""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.relaxation import Instance, Relaxation


@dataclass(frozen=True)
class Assignment(Instance):
    costs: Floats  # agents × jobs; minus the profits, if they are to be maximised
    weights: Ints
    capacities: Ints

    @property
    def work_per_call(self) -> int:
        return self.costs.shape[1]

    @property
    def summary(self) -> str:
        return "generalised assignment, {:,} agents and {:,} jobs".format(*self.costs.shape)

    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        from gpuqp.problems.assignment.oracle import AssignmentRelaxation

        return AssignmentRelaxation(self.costs, self.weights, self.capacities, primal)


def generate(agents: int, jobs: int, seed: int = 0) -> Assignment:
    """Costs fall with the weights, as in the hard public sets."""
    rng = np.random.default_rng(seed)
    weights = rng.integers(1, 101, (agents, jobs))
    costs = (111 - weights + rng.integers(-10, 11, weights.shape)).astype(np.float64)
    return Assignment(costs, weights, np.maximum(4 * weights.sum(axis=1) // (5 * agents), 100))
