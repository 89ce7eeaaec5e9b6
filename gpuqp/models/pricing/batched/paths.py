"""Blocks that send one flow from a source to a sink, on arcs that can each carry all of it.

Rows are nodes, and must be equations that some factors turn into flow balances. A column with one
entry is an arc to or from a further node, whose row was left out. An acyclic graph is swept in
topological order, whatever its costs. Any other takes Dijkstra's method, and is declined while an
arc's cost is negative, or if there is no path. An arc that every path takes has been fixed by its
row, and is priced as a single column.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, starts_of
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.model import rows_of_entries
from gpuqp.models.pricing.batched.batch import Batch, Offer, Points, in_threads, launcher, uploaded
from gpuqp.models.pricing.batched.columns import SingleColumns
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import SAME

_NO_ARC = -1


class Graphs(NamedTuple):
    # By block
    numbers: Ints
    node_starts: Ints
    sources: Ints
    sinks: Ints
    is_acyclic: Array
    # By node
    order: Ints  # topological, within an acyclic block
    arc_starts: Ints
    # By arc, in the order of their tails
    tails: Ints
    heads: Ints
    columns: Ints
    amounts: Floats  # of its column, if the path takes it


class Labels(NamedTuple):
    """Work space. A block's heap has the places of its arcs."""

    distances: Array
    entering: Array
    keys: Array
    heap: Array


class _Ends(NamedTuple):
    """The first and the last entry of each column."""

    first_rows: Ints
    last_rows: Ints
    first_values: Floats
    last_values: Floats


@kernel
def _write_row_factors(
    starts: Ints, columns: Ints, ends: _Ends, queue: Ints, factors: Floats
) -> None:
    """Scale the rows so that the entries of a spanning tree's columns cancel.

    They come in as zeros.
    """
    for root in range(len(factors)):
        if factors[root] != 0.0:
            continue
        factors[root] = 1.0
        queue[0] = root
        done, found = 0, 1
        while done < found:
            row = queue[done]
            done += 1
            for column in columns[starts[row] : starts[row + 1]]:
                other = ends.last_rows[column]
                ratio = ends.first_values[column] / ends.last_values[column]
                if other == row:
                    other = ends.first_rows[column]
                    ratio = 1 / ratio
                if factors[other] == 0.0:
                    factors[other] = -factors[row] * ratio
                    queue[found] = other
                    found += 1


@kernel
def _write_topological_order(graphs: Graphs, waiting: Ints) -> None:
    """Order the nodes topologically, where `waiting` counts the arcs into each."""
    for block in range(len(graphs.numbers)):
        done = found = graphs.node_starts[block]
        for node in range(done, graphs.node_starts[block + 1]):
            if waiting[node] == 0:
                graphs.order[found] = node
                found += 1
        while done < found:
            node = graphs.order[done]
            done += 1
            for head in graphs.heads[graphs.arc_starts[node] : graphs.arc_starts[node + 1]]:
                waiting[head] -= 1
                if waiting[head] == 0:
                    graphs.order[found] = head
                    found += 1
        graphs.is_acyclic[block] = found == graphs.node_starts[block + 1]


@step
def _shortens(graphs: Graphs, arc: int, costs: Floats, labels: Labels) -> bool:
    distance = (
        labels.distances[graphs.tails[arc]] + graphs.amounts[arc] * costs[graphs.columns[arc]]
    )
    if distance >= labels.distances[graphs.heads[arc]]:
        return False
    labels.distances[graphs.heads[arc]] = distance
    labels.entering[graphs.heads[arc]] = arc
    return True


@step
def _sweep(graphs: Graphs, block: int, costs: Floats, labels: Labels) -> None:
    for node in graphs.order[graphs.node_starts[block] : graphs.node_starts[block + 1]]:
        for arc in range(graphs.arc_starts[node], graphs.arc_starts[node + 1]):
            _shortens(graphs, arc, costs, labels)


@step
def _push(keys: Floats, heap: Ints, size: int, key: float, node: int) -> None:
    place = size
    while place > 0 and keys[(place - 1) // 2] > key:
        keys[place] = keys[(place - 1) // 2]
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    keys[place] = key
    heap[place] = node


@step
def _pop(keys: Floats, heap: Ints, size: int) -> None:
    """Take the nearest node off the heap, which then has `size` entries."""
    place = 0
    while 2 * place + 1 < size:
        child = 2 * place + 1
        if child + 1 < size and keys[child + 1] < keys[child]:
            child += 1
        if keys[child] >= keys[size]:
            break
        keys[place] = keys[child]
        heap[place] = heap[child]
        place = child
    keys[place] = keys[size]
    heap[place] = heap[size]


@step
def _dijkstra(graphs: Graphs, block: int, costs: Floats, labels: Labels) -> None:
    first = graphs.arc_starts[graphs.node_starts[block]]
    last = graphs.arc_starts[graphs.node_starts[block + 1]]
    for arc in range(first, last):
        if graphs.amounts[arc] * costs[graphs.columns[arc]] < 0.0:
            return
    keys, heap = labels.keys[first:last], labels.heap[first:last]
    keys[0] = 0.0
    heap[0] = graphs.sources[block]
    size = 1
    while size and heap[0] != graphs.sinks[block]:
        key, node = keys[0], heap[0]
        size -= 1
        _pop(keys, heap, size)
        if key > labels.distances[node]:
            continue
        for arc in range(graphs.arc_starts[node], graphs.arc_starts[node + 1]):
            if _shortens(graphs, arc, costs, labels):
                _push(keys, heap, size, labels.distances[graphs.heads[arc]], graphs.heads[arc])
                size += 1


@kernel
def _price(
    graphs: Graphs, labels: Labels, costs: Floats, points: Points, first: int, last: int
) -> None:
    for block in range(first, last):
        for node in range(graphs.node_starts[block], graphs.node_starts[block + 1]):
            labels.distances[node] = np.inf
            labels.entering[node] = _NO_ARC
        labels.distances[graphs.sources[block]] = 0.0
        if graphs.is_acyclic[block]:
            _sweep(graphs, block, costs, labels)
        else:
            _dijkstra(graphs, block, costs, labels)
        arc = labels.entering[graphs.sinks[block]]
        points.is_declined[graphs.numbers[block]] = arc == _NO_ARC
        while arc != _NO_ARC:
            points.x[graphs.columns[arc]] = graphs.amounts[arc]
            arc = labels.entering[graphs.tails[arc]]


class ShortestPaths(Batch):
    shape = "shortest paths"

    def __init__(self, graphs: Graphs, other_columns: SingleColumns) -> None:
        self.numbers = graphs.numbers
        self.entries = len(graphs.heads)
        self._other_columns = other_columns
        self._graphs = graphs
        nodes, arcs = len(graphs.order), len(graphs.heads)
        self._labels = Labels(
            np.empty(nodes), np.empty(nodes, np.int64), np.empty(arcs), np.empty(arcs, np.int64)
        )

    def price(self, costs: Costs, points: Points, threads: int) -> None:
        work = partial(_price, self._graphs, self._labels, costs.values, points)
        in_threads(work, len(self.numbers), len(self._graphs.heads), threads)
        self._other_columns.price(costs, points, threads)

    def on_device(self) -> Callable[[Costs, Points], None]:
        arrays = *uploaded(self._graphs), *uploaded(self._labels)
        count = len(self.numbers)
        launch = launcher()
        price_other_columns = self._other_columns.on_device()

        def price(costs: Costs, points: Points) -> None:
            launch("find_paths", count, *arrays, count, costs.values, *points)
            price_other_columns(costs, points)

        return price


def _may_be_flows(blocks: Blocks) -> Array:
    """Mark the blocks whose rows may be flow balances."""
    model, matrix = blocks.model, blocks.model.matrix
    counts = np.bincount(matrix.indices, minlength=len(model.costs))
    is_arc = (counts <= 2) & ((model.lower == 0) | (model.upper == 0))
    is_node = (model.row_lower == model.row_upper) | (np.diff(matrix.indptr) == 0)
    has_only_arcs = blocks.none_of(blocks.column_owners[~is_arc & (counts > 0)])
    return blocks.none_of(blocks.row_owners[~is_node]) & has_only_arcs


class _Flows:
    """Blocks as flows. Each has a node for each row, and one more behind them."""

    def __init__(self, blocks: Blocks) -> None:
        model = blocks.model
        self._blocks = blocks
        self.node_starts = blocks.row_starts + np.arange(len(blocks) + 1)
        by_column = model.matrix.tocsc()
        self.columns = columns = np.flatnonzero(np.diff(by_column.indptr))
        self._arc_owners = blocks.column_owners[columns]
        firsts, lasts = by_column.indptr[columns], by_column.indptr[columns + 1] - 1
        rows = by_column.indices.astype(np.int64)
        ends = _Ends(rows[firsts], rows[lasts], by_column.data[firsts], by_column.data[lasts])
        factors = self._row_factors(ends)
        signs = np.where(model.lower[columns] < 0, -1.0, 1.0)
        leaving = signs * factors[ends.first_rows] * ends.first_values
        arriving = -signs * factors[ends.last_rows] * ends.last_values
        is_balanced = (firsts == lasts) | (abs(leaving - arriving) <= SAME * abs(leaving))
        extra = self.node_starts[1:][self._arc_owners] - 1
        one = ends.first_rows + self._arc_owners
        other = np.where(firsts == lasts, extra, ends.last_rows + self._arc_owners)
        self.tails = np.where(leaving > 0, one, other)
        self.heads = np.where(leaving > 0, other, one)
        self.is_taken = blocks.none_of(self._arc_owners[~is_balanced])
        demands = self._find_terminals(factors)
        self.amounts = self._amounts(demands[self._arc_owners] / abs(leaving) * signs)

    def _row_factors(self, ends: _Ends) -> Floats:
        matrix = self._blocks.model.matrix
        arcs = np.searchsorted(self.columns, matrix.indices)
        factors = np.zeros(matrix.shape[0])
        queue = np.empty(len(factors), np.int64)
        _write_row_factors(matrix.indptr.astype(np.int64), arcs, ends, queue, factors)
        return factors

    def _find_terminals(self, factors: Floats) -> Floats:
        """Find each block's source and sink, and return its flow."""
        blocks, model = self._blocks, self._blocks.model
        rows = np.unique(rows_of_entries(model.matrix))
        supplies = np.zeros(self.node_starts[-1])
        supplies[rows + blocks.row_owners[rows]] = factors[rows] * model.row_lower[rows]
        owners = owners_of(self.node_starts)
        totals = np.bincount(owners, supplies, len(blocks))
        sizes = np.bincount(owners, abs(supplies), len(blocks))
        supplies[self.node_starts[1:] - 1] = np.where(abs(totals) > SAME * sizes, -totals, 0.0)
        self.sources, self.sinks = np.zeros((2, len(blocks)), np.int64)
        for terminals, nodes in ((self.sources, supplies > 0), (self.sinks, supplies < 0)):
            terminals[owners[nodes]] = np.flatnonzero(nodes)
            self.is_taken &= np.bincount(owners[nodes], minlength=len(blocks)) == 1
        return supplies[self.sources]

    def _amounts(self, amounts: Floats) -> Floats:
        """Find each arc's value when it carries the whole flow.

        Each must be within its column's bounds, and whole if the column is.
        """
        model, columns = self._blocks.model, self.columns
        fitted = np.where(model.integer[columns], amounts.round(), amounts)
        fitted = fitted.clip(model.lower[columns], model.upper[columns])
        fits = abs(fitted - amounts) <= SAME * abs(amounts)
        self.is_taken &= self._blocks.none_of(self._arc_owners[~fits])
        return fitted


def _graphs_of(flows: _Flows, columns: Ints, numbers: Ints) -> Graphs:
    nodes = int(flows.node_starts[-1])
    arcs = np.argsort(flows.tails, kind="stable")
    graphs = Graphs(
        numbers=numbers,
        node_starts=flows.node_starts,
        sources=flows.sources,
        sinks=flows.sinks,
        is_acyclic=np.empty(len(numbers), bool),
        order=np.zeros(nodes, np.int64),
        arc_starts=starts_of(np.bincount(flows.tails, minlength=nodes)),
        tails=flows.tails[arcs],
        heads=flows.heads[arcs],
        columns=columns[flows.columns[arcs]],
        amounts=flows.amounts[arcs],
    )
    _write_topological_order(graphs, np.bincount(flows.heads, minlength=nodes))
    return graphs


def take(offer: Offer) -> Batch | None:
    chosen = np.flatnonzero(_may_be_flows(offer.blocks))
    while len(chosen):  # at most twice: the second time, all are taken
        blocks, columns = offer.blocks.subset(chosen)
        with np.errstate(all="ignore"):  # the factors of what is no flow may overflow
            flows = _Flows(blocks)
        if flows.is_taken.all():
            numbers = offer.numbers[chosen]
            others = SingleColumns(numbers, offer, np.delete(columns, flows.columns))
            return ShortestPaths(_graphs_of(flows, offer.columns[columns], numbers), others)
        chosen = chosen[flows.is_taken]
    return None
