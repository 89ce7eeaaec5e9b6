"""Models whose blocks have a known shape, each with the oracle that an expert would write."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse.csgraph import dijkstra

from gpuqp import Result, minimize
from gpuqp.arrays import Floats


@dataclass
class ShapedModel:
    """A minimisation over the unit box. The relaxed rows are links @ x ≥ sides, or equations."""

    costs: Floats
    links: Any
    sides: Floats
    are_equations: bool
    own_rows: list[LinearConstraint]
    is_integer: bool
    best_point: Callable[[Floats], Floats]  # of the blocks, at these costs

    @property
    def arguments(self) -> dict[str, Any]:
        linking = LinearConstraint(
            self.links, self.sides, self.sides if self.are_equations else np.inf
        )
        return {
            "c": self.costs,
            "constraints": [linking, *self.own_rows],
            "integrality": int(self.is_integer),
            "bounds": Bounds(0, 1),
        }

    @property
    def relaxed(self) -> range:
        return range(len(self.sides))

    @property
    def nonzeros(self) -> int:
        return self.links.nnz + sum(rows.A.nnz for rows in self.own_rows)

    def oracle(self, u: Floats) -> tuple[float, Floats]:
        reduced = self.costs - u @ self.links
        x = self.best_point(reduced).astype(float)
        return -(reduced @ x + self.sides @ u), self.links @ x - self.sides

    def bound_at(self, u: Floats) -> float:
        return -self.oracle(u)[0]

    def minimize(self, **options: Any) -> Result:
        bounds = None if self.are_equations else (0, None)
        return minimize(self.oracle, np.zeros(len(self.sides)), bounds=bounds, **options)


def _matrix(rows: Any, columns: Any, values: Any, shape: tuple[int, int]) -> Any:
    """The first three are broadcast against each other."""
    rows, columns, values = (part.ravel() for part in np.broadcast_arrays(rows, columns, values))
    return sparse.csr_array((values.astype(float), (rows, columns)), shape)


def _one_for_each(count: int, options: int, least: float) -> LinearConstraint:
    return LinearConstraint(
        sparse.kron(sparse.eye_array(count), np.ones((1, options)), "csr"), least, 1
    )


def _cheapest(costs: Floats, options: int) -> Floats:
    by_block = costs.reshape(-1, options)
    return np.eye(options, dtype=bool)[by_block.argmin(axis=1)].ravel()


def facility_location(size: int) -> ShapedModel:
    """As many sites as clients. A site's last column opens it."""
    rng = np.random.default_rng(0)
    sites, clients = rng.random((2, size, 2))
    serving = 100 * np.linalg.norm(sites[:, None] - clients, axis=2)
    costs = np.c_[serving, rng.uniform(100, 200, size)].ravel()
    columns = np.arange(len(costs)).reshape(size, size + 1)
    pairs = np.arange(size * size).reshape(size, size)
    shape = pairs.size, len(costs)
    if_open = _matrix(pairs, columns[:, :-1], 1, shape) - _matrix(pairs, columns[:, -1:], 1, shape)

    def best_point(reduced: Floats) -> Floats:
        by_site = reduced.reshape(columns.shape)
        pays = by_site < 0
        pays[:, -1] = True
        return (pays & ((by_site * pays).sum(axis=1, keepdims=True) < 0)).ravel()

    served = _matrix(np.arange(size), columns[:, :-1], 1, (size, len(costs)))
    own = [LinearConstraint(if_open, ub=0)]
    return ShapedModel(costs, served, np.ones(size), True, own, True, best_point)


def matching(size: int, offers: int = 4) -> ShapedModel:
    """Each of so many customers takes one offer at most, from sellers with limited stock."""
    rng = np.random.default_rng(0)
    sellers = max(offers, size // 250)
    made_by = (rng.integers(sellers, size=(size, 1)) + np.arange(offers)).ravel() % sellers
    amounts = rng.uniform(1, 5, size * offers)
    costs = -amounts * rng.lognormal(0, 0.4, len(amounts))
    used = _matrix(made_by, np.arange(len(costs)), amounts, (sellers, len(costs)))
    stock = used.sum(axis=1) * rng.uniform(0.05, 0.3, sellers)

    def best_point(reduced: Floats) -> Floats:
        return _cheapest(reduced, offers) & (reduced < 0)

    own = [_one_for_each(size, offers, -np.inf)]
    return ShapedModel(costs, -used, -stock, False, own, False, best_point)


def scheduling(size: int, machines: int = 3) -> ShapedModel:
    """Each of so many jobs chooses its start, for the least weighted time of completion."""
    rng = np.random.default_rng(0)
    lengths, weights = rng.integers(1, 13, (2, size))
    starts = np.arange(lengths.sum() // machines + lengths.max())
    costs = (weights[:, None] * (starts + lengths[:, None])).ravel().astype(float)
    columns = np.arange(len(costs)).reshape(size, -1)
    shape = len(starts) + lengths.max(), len(costs)
    busy = sum(_matrix(starts + k, columns[lengths > k], 1, shape) for k in range(lengths.max()))
    own = [_one_for_each(size, len(starts), 1)]
    sides = np.full(shape[0], -float(machines))
    return ShapedModel(costs, -busy, sides, False, own, True, lambda c: _cheapest(c, len(starts)))


def routing(size: int) -> ShapedModel:
    """So many unit flows on a ring with chords, whose arcs each carry a share of them."""
    rng = np.random.default_rng(0)
    nodes = 2 * size
    tails = np.tile(np.arange(nodes), 4)
    heads = (tails + np.repeat([1, -1, 7, -7], nodes)) % nodes
    origins = rng.integers(nodes, size=size)
    sinks = (origins + rng.integers(1, nodes, size)) % nodes
    costs = np.tile(rng.integers(1, 30, len(tails)), size).astype(float)
    arcs = np.arange(len(tails))
    leaving = _matrix(tails, arcs, 1, (nodes, len(arcs))) - _matrix(
        heads, arcs, 1, (nodes, len(arcs))
    )
    supplies = (np.eye(nodes)[origins] - np.eye(nodes)[sinks]).ravel()
    balance = sparse.kron(sparse.eye_array(size), leaving, "csr")
    arc_between = _matrix(tails, heads, arcs, (nodes, nodes)).toarray().astype(int)

    def best_point(reduced: Floats) -> Floats:
        graph = sparse.csr_array((reduced[: len(arcs)], (tails, heads)))
        previous = dijkstra(graph, indices=origins, return_predecessors=True)[1]
        x = np.zeros((size, len(arcs)))
        for flow, node in enumerate(sinks):
            while node != origins[flow]:
                x[flow, arc_between[previous[flow, node], node]] = 1
                node = previous[flow, node]
        return x.ravel()

    loads = sparse.kron(np.ones((1, size)), sparse.eye_array(len(arcs)), "csr")
    sides = np.full(len(arcs), -float(max(1, size // 25)))
    own = [LinearConstraint(balance, supplies, supplies)]
    return ShapedModel(costs, -loads, sides, False, own, True, best_point)


def covering(size: int, per_column: int = 8) -> ShapedModel:
    """So many columns, and every row is relaxed."""
    rng = np.random.default_rng(0)
    height = max(2 * per_column, size // 60)
    rows = rng.integers(height, size=(size, per_column))
    covers = (_matrix(rows, np.arange(size)[:, None], 1, (height, size)) > 0).astype(float)
    costs = rng.integers(1, 100, size).astype(float)
    return ShapedModel(costs, covers, np.ones(height), False, [], True, lambda c: c < 0)
