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


def canad_text(net):
    sizes, rows = (len(net.supplies), *net.limits.shape), []
    for arc, limits in enumerate(net.limits):
        allowed = np.flatnonzero(limits)
        ends = net.tails[arc] + 1, net.heads[arc] + 1
        rows.append([*ends, net.fixed_costs[arc], net.capacities[arc], len(allowed)])
        rows += np.c_[allowed + 1, net.unit_costs[arc, allowed], limits[allowed]].tolist()
    supplies = [[k + 1, node + 1, net.supplies[node, k]] for k, node in np.argwhere(net.supplies.T)]
    return _lines(sizes, *rows, *supplies)


def triples_text(instance):
    rows = [np.flatnonzero(row) + 1 for row in incidence(instance)]
    return _lines([len(instance.costs), instance.num_rows], *rows)


def per_commodity_network(seed):
    """The ring carries everything. Other arcs bar some commodities, and one has two sinks."""
    net, rng = network.generate(6, 18, 5, seed), np.random.default_rng(seed)
    limits = net.demands * rng.choice([0, 0.5, 1], (18, 5))
    limits[:6] = net.demands
    supplies = (np.eye(6)[:, net.origins] - np.eye(6)[:, net.destinations]) * net.demands
    supplies[net.destinations[0], 0] += 2
    supplies[np.flatnonzero(supplies[:, 0] == 0)[0], 0] = -2
    costs = rng.integers(1, 10, (18, 5)) * (limits > 0) * 1.0
    arcs = net.tails, net.heads, costs, limits, net.capacities, net.fixed_costs
    return network.PerCommodityNetwork(*arcs, supplies)


def triples(seed):
    rng = np.random.default_rng(seed)
    columns = np.ravel([rng.choice(12, 3, replace=False) for _ in range(25)])
    return covering.Covering.from_pairs(25, np.ones(12), np.arange(25).repeat(3), columns)


def partitioning(seed):
    """Dear columns of one row make it feasible."""
    matrix = np.c_[incidence(covering.generate(15, 40, 0.25, seed)), np.eye(15)]
    costs = np.r_[np.random.default_rng(seed).integers(1, 30, 40), np.full(15, 40.0)]
    return covering.Partitioning.from_pairs(15, costs, *np.nonzero(matrix))


def format_option(format):
    """What a caller must pass: `spp` is never guessed."""
    return format if format == "spp" else None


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
        "spp": (partitioning(seed), rail_text),
        "triples": (triples(seed), triples_text),
        "canad": (per_commodity_network(seed), canad_text),
        "gap": (assignment.generate(3, 9, seed), gap_text),
        "tsp": (tsp.generate(9, seed), tsp_text),
    }[format]
    return instance, write(instance)
