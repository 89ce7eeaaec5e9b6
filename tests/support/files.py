"""Write generated instances in each file format."""

import numpy as np

from gpuqp.problems import assignment, covering, network, tsp


def _lines(*rows):
    return "".join(" ".join(f"{number:.10g}" for number in row) + "\n" for row in rows)


def _columns(instance):
    return np.split(instance.rows, instance.starts[1:-1])


def incidence(instance):
    matrix = np.zeros((instance.num_rows, len(instance.costs)))
    for j, rows in enumerate(_columns(instance)):
        matrix[rows, j] = 1
    return matrix


def scp_text(instance):
    rows = [[row.sum(), *(np.flatnonzero(row) + 1)] for row in incidence(instance)]
    return _lines([instance.num_rows, len(instance.costs)], instance.costs, *rows)


def rail_text(instance):
    columns = [
        [c, len(rows), *(rows + 1)]
        for c, rows in zip(instance.costs, _columns(instance), strict=True)
    ]
    return _lines([instance.num_rows, len(instance.costs)], *columns)


def network_text(net):
    unused = np.ones((len(net.tails), 2))
    arcs = np.c_[
        net.tails + 1, net.heads + 1, net.unit_costs, net.capacities, net.fixed_costs, unused
    ]
    commodities = np.c_[net.origins + 1, net.destinations + 1, net.demands]
    return _lines([net.num_nodes, len(arcs), len(commodities)], *arcs, *commodities)


def gap_text(instance):
    return _lines(instance.costs.shape, *instance.costs, *instance.weights, instance.capacities)


def tsp_text(instance):
    nodes = instance.num_nodes
    head = (
        f"NAME: test\nTYPE: TSP\nDIMENSION: {nodes}\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
    )
    return head + _lines(*np.c_[np.arange(1, nodes + 1), instance.coordinates[:2].T]) + "EOF\n"


def sample(format, seed=0):
    """A small instance and its text."""
    instance, write = {
        "scp": (covering.generate(15, 40, 0.25, seed), scp_text),
        "rail": (covering.generate(15, 40, 0.25, seed), rail_text),
        "network": (network.generate(6, 18, 5, seed), network_text),
        "gap": (assignment.generate(3, 9, seed), gap_text),
        "tsp": (tsp.generate(9, seed), tsp_text),
    }[format]
    return instance, write(instance)
