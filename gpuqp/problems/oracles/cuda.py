"""Launch the oracles' CUDA kernels. Nothing here waits for the device."""

from typing import Any

import cupy
import numpy as np

from gpuqp.arrays import Array
from gpuqp.backend.cuda import BLOCK, blocks_for, load_kernels
from gpuqp.problems.network import Network


def _launch(name: str, threads: int, *arguments: Any) -> None:
    load_kernels(__package__, "kernels.cu")(name, (blocks_for(threads),), BLOCK, *arguments)


def choose_columns(
    costs: Array, starts: Array, rows: Array, u: Array
) -> tuple[Array, Array, Array]:
    """−L(u), the chosen columns, and how often each row is covered beyond once."""
    gains, excess = cupy.empty(len(costs)), cupy.full(len(u), -1.0)
    _launch("choose_columns", len(costs), costs, starts, rows, len(costs), u, gains, excess)
    return gains.sum() - u.sum(), gains > 0, excess


class ArcOpener:
    """The device's form of `network._open_arcs`."""

    def __init__(self, network: Network, arcs: Any, demands: Array) -> None:
        self._arcs, self._demands = arcs, demands
        every, ends = np.arange(len(network.tails)), np.r_[network.heads, network.tails]
        order = np.argsort(ends, kind="stable")
        self._incident = cupy.asarray(np.r_[every, ~every][order])
        self._starts = cupy.asarray(np.searchsorted(ends[order], np.arange(network.num_nodes + 1)))

    def __call__(self, potentials: Array, inflow: Array, plan: Array) -> Array:
        arcs, count, (nodes, commodities) = self._arcs, len(self._arcs.tails), potentials.shape
        network = arcs.tails, arcs.heads, arcs.unit_costs, self._demands, potentials, commodities
        choices = cupy.empty((count, 3))
        _launch(
            "choose_arcs", 32 * count, *network, arcs.capacities, arcs.fixed_costs, count, choices
        )
        graph = self._starts, self._incident, nodes
        _launch("add_flows", inflow.size, *network, *graph, choices, inflow, len(plan), plan)
        return choices[:, 2].sum()
