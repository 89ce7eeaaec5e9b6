"""Launch the oracle's CUDA kernels. Nothing here waits for the device."""

from typing import Any

import cupy
import numpy as np

from gpuqp.arrays import Array
from gpuqp.backend.cuda.module import launcher_for_threads


class ArcOpener:
    """The device's form of `CpuArcOpener`. It takes the arcs on both sides."""

    def __init__(self, network: Any, arcs: Any, nodes: int) -> None:
        self._arcs = arcs
        self._launch = launcher_for_threads(__package__)
        every = np.arange(len(network.tails))
        ends = np.r_[network.heads, network.tails]
        order = np.argsort(ends, kind="stable")
        self._incident = cupy.asarray(np.r_[every, ~every][order])
        self._starts = cupy.asarray(np.searchsorted(ends[order], np.arange(nodes + 1)))

    def __call__(self, potentials: Array, inflow: Array, plan: Array) -> Array:
        arcs = self._arcs
        count = len(arcs.tails)
        nodes, commodities = potentials.shape
        by_commodity = int(arcs.unit_costs.shape[1] > 1), int(len(arcs.limits) > 1)
        network = *arcs[:4], potentials, commodities, *by_commodity
        choices = cupy.empty((count, 3))
        self._launch(
            "choose_arcs", 32 * count, *network, arcs.capacities, arcs.fixed_costs, count, choices
        )
        graph = self._starts, self._incident, nodes
        self._launch("add_flows", inflow.size, *network, *graph, choices, inflow, len(plan), plan)
        return choices[:, 2].sum()
