"""The linear programs whose values the relaxations reach, as arguments of `linprog`."""

from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.problems.covering import Covering
from gpuqp.problems.network import Network, PerCommodityNetwork


def covering_program(instance: Covering) -> dict[str, Any]:
    shape = instance.num_rows, len(instance.costs)
    matrix = sparse.csc_array((np.ones(len(instance.rows)), instance.rows, instance.starts), shape)
    program = {"c": instance.costs, "A_ub": -matrix, "b_ub": -np.ones(shape[0]), "bounds": (0, 1)}
    return program | ({"A_eq": matrix, "b_eq": np.ones(shape[0])} if instance.equalities else {})


def network_program(instance: Network | PerCommodityNetwork) -> dict[str, Any]:
    """The strong relaxation. Flows come first, by arc and commodity, and then the arcs."""
    network = instance.by_commodity() if isinstance(instance, Network) else instance
    arcs, (nodes, commodities) = len(network.tails), network.supplies.shape
    costs, limits = (
        np.broadcast_to(a, (arcs, commodities)).ravel()
        for a in (network.unit_costs, network.limits)
    )
    by_arc, by_node = sparse.eye_array(arcs, format="csr"), sparse.eye_array(nodes, format="csc")
    leaving = by_node[:, network.tails] - by_node[:, network.heads]
    conservation = sparse.kron(leaving, sparse.eye_array(commodities))
    load = sparse.kron(by_arc, np.ones((1, commodities)))
    capacity = [load, -sparse.diags_array(network.capacities)]
    linking = [sparse.eye_array(arcs * commodities), -sparse.diags_array(limits) @ load.T]
    most = np.r_[limits, np.ones(arcs)]  # boxes help the dual simplex
    return {
        "c": np.r_[costs, network.fixed_costs],
        "A_ub": sparse.block_array([capacity, linking]),
        "b_ub": np.zeros(arcs * (commodities + 1)),
        "A_eq": sparse.hstack([conservation, sparse.csr_array((nodes * commodities, arcs))]),
        "b_eq": network.supplies.ravel(),
        "bounds": np.c_[np.zeros(len(most)), most],
    }
