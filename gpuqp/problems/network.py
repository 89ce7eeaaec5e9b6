"""Fixed-charge multicommodity network design. Flow conservation is relaxed."""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.relaxation import Instance, Relaxation
from gpuqp.problems.text import MAX_MULTIPLIERS, SMALL, Numbers, Resemblance

_HEADER, _PER_ARC, _PER_COMMODITY = 3, 7, 3  # numbers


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
    def summary(self) -> str:
        sizes = self.num_nodes, len(self.tails), len(self.demands)
        return "network design, {:,} nodes, {:,} arcs and {:,} commodities".format(*sizes)

    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        from gpuqp.problems.oracles.network import NetworkRelaxation

        return NetworkRelaxation(self, xp, primal)


def read(numbers: Numbers) -> Network:
    lines = numbers.first_line_lengths()
    if lines[:1] == [_HEADER]:
        whole_arc = lines[1:] == [_PER_ARC]
        numbers.resemblance = Resemblance.CERTAIN if whole_arc else Resemblance.POSSIBLE
    nodes, arcs = numbers.count(0, "nodes"), numbers.count(1, "arcs")
    commodities = numbers.count(2, "commodities")
    size = _HEADER + _PER_ARC * arcs + _PER_COMMODITY * commodities
    numbers.require(size, f"{arcs:,} arcs and {commodities:,} commodities")
    numbers.require_end(size, "the last commodity")
    numbers.resemblance = Resemblance.CERTAIN
    if nodes > max(SMALL, 2 * (arcs + commodities)):
        numbers.fail(0, f"the header claims {nodes:,} nodes, more than the file can mention")
    if nodes * commodities > MAX_MULTIPLIERS:
        numbers.fail(0, f"nodes × commodities is more than the limit of {MAX_MULTIPLIERS:,}")
    arc = _HEADER + _PER_ARC * np.arange(arcs)
    commodity = _HEADER + _PER_ARC * arcs + _PER_COMMODITY * np.arange(commodities)
    return Network(
        nodes,
        tails=numbers.indices(arc, nodes, "tail node"),
        heads=numbers.indices(arc + 1, nodes, "head node"),
        unit_costs=numbers.values[arc + 2],
        capacities=numbers.nonnegative(arc + 3, "capacity"),
        fixed_costs=numbers.values[arc + 4],
        origins=numbers.indices(commodity, nodes, "origin node"),
        destinations=numbers.indices(commodity + 1, nodes, "destination node"),
        demands=numbers.nonnegative(commodity + 2, "demand"),
    )


def generate(nodes: int, arcs: int, commodities: int, seed: int = 0) -> Network:
    """A feasible instance: the first arcs form a costly ring that can carry all demand."""
    rng = np.random.default_rng(seed)

    def pairs(count: int) -> tuple[Ints, Ints]:
        first = rng.integers(0, nodes, count)
        return first, (first + rng.integers(1, nodes, count)) % nodes

    def amounts(low: int, high: int, count: int) -> Floats:
        return rng.integers(low, high + 1, count).astype(np.float64)

    arcs, ring = max(arcs, nodes), np.arange(nodes)
    (tails, heads), demands = pairs(arcs), amounts(5, 50, commodities)
    units, capacities, fixed = (
        amounts(1, 10, arcs),
        amounts(200, 800, arcs),
        amounts(100, 600, arcs),
    )
    tails[ring], heads[ring], capacities[ring] = ring, (ring + 1) % nodes, demands.sum()
    fixed[ring] *= 3
    return Network(nodes, tails, heads, units, capacities, fixed, *pairs(commodities), demands)
