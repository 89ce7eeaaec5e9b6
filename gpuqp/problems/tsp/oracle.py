"""L(π) = the cheapest 1-tree with lengths c_ij + π_i + π_j, minus 2·Σ π_i.

A 1-tree is a spanning tree of all nodes but the last, and two edges at the last. Prim's method
computes distances as it needs them, to the nodes that are not yet in the tree.
"""

from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.problems.relaxation import Relaxation
from gpuqp.problems.tsp.metric import Metric

_EARTH_RADIUS, _PI = 6378.388, 3.141592  # as TSPLIB rounds them
_NO_NODE = -1


class Graph(NamedTuple):
    metric: int
    coordinates: Floats
    matrix: Floats
    partners: Ints  # nodes × 2: the other ends of fixed edges


class Outside(NamedTuple):
    """The nodes not yet in the tree, packed at the front so that loops over them use SIMD."""

    nodes: Ints
    places: Ints  # of each node in `nodes`
    nearest: Ints  # in the tree
    numbers: Floats  # rows X, Y, Z, PENALTY, KEY and LENGTH
    lengths: Floats  # from the node that joined last


X, Y, Z, PENALTY, KEY, LENGTH = range(6)


@step
def _nearest_integer(value: float) -> float:
    return np.floor(value + 0.5)


@step
def _geographical(latitude: float, longitude: float, other: float, other_longitude: float) -> float:
    across = np.cos(longitude - other_longitude)
    cosine = (1 + across) * np.cos(latitude - other) - (1 - across) * np.cos(latitude + other)
    return np.floor(_EARTH_RADIUS * np.arccos(min(max(0.5 * cosine, -1.0), 1.0)) + 1.0)


@step
def _by_offsets(metric: int, dx: float, dy: float, dz: float) -> float:
    if metric == Metric.ATT.value:
        return np.ceil(np.sqrt((dx * dx + dy * dy) / 10.0))
    if metric == Metric.MAN.value:
        return _nearest_integer(dx + dy + dz)
    if metric == Metric.MAX.value:
        return _nearest_integer(max(dx, dy, dz))
    turn = min(dx, abs(dx - 360.0))
    if metric == Metric.XRAY1.value:
        return _nearest_integer(100.0 * max(turn, dy, dz))
    return _nearest_integer(100.0 * max(turn / 1.25, dy / 1.5, dz / 1.15))


@step
def _measure(graph: Graph, node: int, outside: Outside, count: int) -> None:
    """The distances from `node` to the first `count` outside nodes."""
    xs = outside.numbers[X]
    ys = outside.numbers[Y]
    zs = outside.numbers[Z]
    lengths = outside.lengths
    x, y, z = graph.coordinates[X, node], graph.coordinates[Y, node], graph.coordinates[Z, node]
    if graph.metric == Metric.EUC.value:
        for k in range(count):
            squared = (xs[k] - x) ** 2 + (ys[k] - y) ** 2 + (zs[k] - z) ** 2
            lengths[k] = _nearest_integer(np.sqrt(squared))
    elif graph.metric == Metric.CEIL.value:
        for k in range(count):
            lengths[k] = np.ceil(np.sqrt((xs[k] - x) ** 2 + (ys[k] - y) ** 2))
    elif graph.metric == Metric.EXPLICIT.value:
        for k in range(count):
            lengths[k] = graph.matrix[node, outside.nodes[k]]
    elif graph.metric == Metric.GEO.value:
        for k in range(count):
            lengths[k] = _geographical(x, y, xs[k], ys[k])
    else:
        for k in range(count):
            lengths[k] = _by_offsets(graph.metric, abs(xs[k] - x), abs(ys[k] - y), abs(zs[k] - z))


@step
def _offer_edges(graph: Graph, node: int, penalty: float, outside: Outside, count: int) -> None:
    """Let the outside nodes attach to `node`, where that is cheaper or the edge is fixed."""
    _measure(graph, node, outside, count)
    keys, best, penalties = outside.numbers[KEY], outside.numbers[LENGTH], outside.numbers[PENALTY]
    lengths, nearest = outside.lengths, outside.nearest
    for k in range(count):
        key = lengths[k] + penalties[k] + penalty
        if key < keys[k]:
            keys[k] = key
            best[k] = lengths[k]
            nearest[k] = node
    for partner in graph.partners[node]:
        if partner != _NO_NODE and outside.places[partner] < count:
            k = outside.places[partner]
            keys[k] = -np.inf
            best[k] = lengths[k]
            nearest[k] = node


@step
def _place_of_least(keys: Floats) -> int:
    """Four running minima, since one would wait for itself at every entry."""
    a = b = c = d = keys[0]
    for quarter in range(len(keys) // 4):
        k = 4 * quarter
        a = min(a, keys[k])
        b = min(b, keys[k + 1])
        c = min(c, keys[k + 2])
        d = min(d, keys[k + 3])
    least = min(a, b, c, d)
    for key in keys[len(keys) // 4 * 4 :]:
        least = min(least, key)
    for k in range(len(keys)):
        if keys[k] == least:
            return k
    return 0


@step
def _take_cheapest(outside: Outside, count: int, edge: Ints) -> float:
    """Move the cheapest node behind the others. Writes its edge, and returns the length."""
    k = _place_of_least(outside.numbers[KEY, :count])
    last = count - 1
    node = outside.nodes[k]
    length = outside.numbers[LENGTH, k]
    edge[0] = node
    edge[1] = outside.nearest[k]
    for row in outside.numbers:
        row[k] = row[last]
    outside.nodes[k] = outside.nodes[last]
    outside.nearest[k] = outside.nearest[last]
    outside.places[outside.nodes[k]] = k
    outside.places[node] = last
    return length


@step
def _reset(graph: Graph, penalties: Floats, outside: Outside) -> None:
    for node in range(len(penalties)):
        outside.nodes[node] = outside.places[node] = node
        for axis in (X, Y, Z):
            outside.numbers[axis, node] = graph.coordinates[axis, node]
        outside.numbers[PENALTY, node] = penalties[node]
        outside.numbers[KEY, node] = np.inf


@kernel
def _one_tree(
    graph: Graph, penalties: Floats, outside: Outside, edges: Ints, slack: Floats
) -> float:
    """Write the edges and each node's 2 − degree, and return −L."""
    special = len(penalties) - 1
    length = 0.0
    _reset(graph, penalties, outside)
    node = special - 1
    for count in range(special - 1, 0, -1):
        _offer_edges(graph, node, penalties[node], outside, count)
        length += _take_cheapest(outside, count, edges[count + 1])
        node = edges[count + 1, 0]
    _reset(graph, penalties, outside)
    _offer_edges(graph, special, penalties[special], outside, special)
    for k in range(2):
        length += _take_cheapest(outside, special - k, edges[k])
    for edge in edges:
        slack[edge[0]] -= 1.0
        slack[edge[1]] -= 1.0
    for node in range(len(slack)):
        slack[node] += 2.0
        length -= penalties[node] * slack[node]
    return -length


def _radians(degrees_and_minutes: Floats) -> Floats:
    degrees = np.trunc(degrees_and_minutes)
    return _PI * (degrees + 5.0 * (degrees_and_minutes - degrees) / 3.0) / 180.0


class HeldKarpRelaxation(Relaxation):
    highest_cost = np.inf  # the graph is complete, so there is a tour

    def __init__(
        self, metric: Metric, coordinates: Floats, matrix: Floats, fixed_edges: Ints, primal: bool
    ) -> None:
        nodes = coordinates.shape[1]
        partners = np.full((nodes, 2), _NO_NODE)
        for a, b in [*fixed_edges.tolist(), *fixed_edges[:, ::-1].tolist()]:
            partners[a, int(partners[a, 0] != _NO_NODE)] = b
        if metric is Metric.GEO:
            coordinates = _radians(coordinates)
        self._graph = Graph(int(metric), coordinates, matrix, partners)
        names, places, nearest = np.zeros((3, nodes), np.int64)
        self._outside = Outside(names, places, nearest, np.zeros((6, nodes)), np.zeros(nodes))
        self._primal = primal
        self.start = np.zeros(nodes)

    def __call__(self, penalties: Floats) -> tuple[Any, ...]:
        nodes = len(penalties)
        edges = np.empty((nodes, 2), np.int64)
        slack = np.zeros(nodes)
        value = _one_tree(self._graph, penalties, self._outside, edges, slack)
        if not self._primal:
            return value, slack
        from scipy.sparse import csr_array

        return value, slack, csr_array((np.ones(nodes), np.sort(edges).T), (nodes, nodes))

    def primal_arrays(self, primal: Any) -> dict[str, Array]:
        edges = primal.tocoo()
        return {"primal": edges.data, "edges": np.column_stack([edges.row, edges.col])}
