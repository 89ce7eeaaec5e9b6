"""The linear programs whose values the relaxations reach, as arguments of `linprog`."""

from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.problems.covering import Covering
from gpuqp.problems.network import Network


def covering_program(instance: Covering) -> dict[str, Any]:
    shape = instance.num_rows, len(instance.costs)
    matrix = sparse.csc_array((np.ones(len(instance.rows)), instance.rows, instance.starts), shape)
    return {"c": instance.costs, "A_ub": -matrix, "b_ub": -np.ones(shape[0]), "bounds": (0, 1)}


def network_program(network: Network) -> dict[str, Any]:
    """The strong relaxation. Flows come first, by arc and commodity, and then the arcs."""
    arcs, commodities, nodes = len(network.tails), len(network.demands), network.num_nodes
    by_arc, by_node = sparse.eye_array(arcs, format="csr"), sparse.eye_array(nodes, format="csc")
    leaving = by_node[:, network.tails] - by_node[:, network.heads]
    supply = (by_node[:, network.origins] - by_node[:, network.destinations]).toarray()
    conservation = sparse.kron(leaving, sparse.eye_array(commodities))
    capacity = [
        sparse.kron(by_arc, np.ones((1, commodities))),
        -sparse.diags_array(network.capacities),
    ]
    linking = [sparse.eye_array(arcs * commodities), -sparse.kron(by_arc, network.demands[:, None])]
    most = np.r_[np.tile(network.demands, arcs), np.ones(arcs)]  # boxes help the dual simplex
    return {
        "c": np.r_[np.repeat(network.unit_costs, commodities), network.fixed_costs],
        "A_ub": sparse.block_array([capacity, linking]),
        "b_ub": np.zeros(arcs * (commodities + 1)),
        "A_eq": sparse.hstack([conservation, sparse.csr_array((nodes * commodities, arcs))]),
        "b_eq": (supply * network.demands).ravel(),
        "bounds": np.c_[np.zeros(len(most)), most],
    }
