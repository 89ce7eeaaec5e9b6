"""Fixed-charge multicommodity network design. Flow conservation is relaxed."""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.relaxation import Instance, Relaxation

_SUMMARY = "network design, {:,} nodes, {:,} arcs and {:,} commodities"


@dataclass(frozen=True)
class Network(Instance):
    num_nodes: int
    tails: Ints
    heads: Ints
    unit_costs: Floats
    capacities: Floats
    fixed_costs: Floats
    origins: Ints
    destinations: Ints
    demands: Floats

    @property
    def work_per_call(self) -> int:
        return len(self.tails) * len(self.demands)

    @property
    def summary(self) -> str:
        return _SUMMARY.format(self.num_nodes, len(self.tails), len(self.demands))

    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        return self.by_commodity().relax(xp, primal)

    def by_commodity(self) -> PerCommodityNetwork:
        every = np.arange(len(self.demands))
        supplies = np.zeros((self.num_nodes, len(self.demands)))
        supplies[self.origins, every] += self.demands
        supplies[self.destinations, every] -= self.demands
        shared = self.unit_costs[:, None], self.demands[None]
        return PerCommodityNetwork(
            self.tails, self.heads, *shared, self.capacities, self.fixed_costs, supplies
        )


@dataclass(frozen=True)
class PerCommodityNetwork(Instance):
    """A network whose commodities have their own costs, limits and any number of ends."""

    tails: Ints
    heads: Ints
    unit_costs: Floats  # arcs × commodities, or a single column for all
    limits: Floats  # on the flows, likewise, or a single row for all
    capacities: Floats
    fixed_costs: Floats
    supplies: Floats  # nodes × commodities; a demand is negative

    @property
    def work_per_call(self) -> int:
        return len(self.tails) * self.supplies.shape[1]

    @property
    def summary(self) -> str:
        return _SUMMARY.format(len(self.supplies), len(self.tails), self.supplies.shape[1])

    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        from gpuqp.problems.network.oracle import Arcs, NetworkRelaxation

        arcs = Arcs(*(getattr(self, name) for name in Arcs._fields))
        return NetworkRelaxation(arcs, self.supplies, xp, primal)


def generate(nodes: int, arcs: int, commodities: int, seed: int = 0) -> Network:
    """A feasible instance: the first arcs form a costly ring that can carry all demand."""
    rng = np.random.default_rng(seed)

    def pairs(count: int) -> tuple[Ints, Ints]:
        first = rng.integers(0, nodes, count)
        return first, (first + rng.integers(1, nodes, count)) % nodes

    def amounts(low: int, high: int, count: int) -> Floats:
        return rng.integers(low, high + 1, count).astype(np.float64)

    arcs = max(arcs, nodes)
    ring = np.arange(nodes)
    tails, heads = pairs(arcs)
    demands = amounts(5, 50, commodities)
    units = amounts(1, 10, arcs)
    capacities = amounts(200, 800, arcs)
    fixed = amounts(100, 600, arcs)
    capacities[ring] = demands.sum()
    tails[ring] = ring
    heads[ring] = (ring + 1) % nodes
    fixed[ring] *= 3
    return Network(nodes, tails, heads, units, capacities, fixed, *pairs(commodities), demands)
