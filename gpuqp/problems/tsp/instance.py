"""The symmetric travelling salesman problem. Relaxing the degrees gives the Held-Karp bound."""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.relaxation import Instance, Relaxation
from gpuqp.problems.tsp.metric import Metric


@dataclass(frozen=True)
class Tsp(Instance):
    metric: Metric
    coordinates: Floats  # 3 × nodes; zeros if explicit
    matrix: Floats  # empty unless explicit
    fixed_edges: Ints  # edges × 2

    @property
    def num_nodes(self) -> int:
        return self.coordinates.shape[1]

    @property
    def work_per_call(self) -> int:
        return self.num_nodes

    @property
    def summary(self) -> str:
        return f"travelling salesman, {self.num_nodes:,} nodes"

    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        from gpuqp.problems.tsp.oracle import HeldKarpRelaxation

        return HeldKarpRelaxation(
            self.metric, self.coordinates, self.matrix, self.fixed_edges, primal
        )


def generate(nodes: int, seed: int = 0) -> Tsp:
    """Random points of the plane."""
    coordinates = np.zeros((3, nodes))
    coordinates[:2] = np.random.default_rng(seed).integers(0, 10_000, (2, nodes))
    return Tsp(Metric.EUC, coordinates, np.zeros((0, 0)), np.zeros((0, 2), np.int64))
