"""The relaxed rows as one rank sees them: its blocks' multipliers, and its slice of A·x."""

from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Ranks
from gpuqp.backend.blocks import SparseRows
from gpuqp.compiled.jit import kernel
from gpuqp.models.pricing.batched.batch import in_threads
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import VANISHING

_LEAST_DENSE = 1 << 16  # entries of all subgradients; so many cost less than a sparse product


class _Columns(NamedTuple):
    starts: Array  # unsigned, which spares a test for negative indices
    rows: Array  # uint32
    values: Floats


@kernel
def _write_reduced_costs(
    columns: _Columns, costs: Floats, y: Floats, reduced: Costs, first: int, last: int
) -> None:
    for column in range(first, last):
        value = costs[column]
        terms = abs(value)
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            price = columns.values[entry] * y[columns.rows[entry]]
            value -= price
            terms += abs(price)
        reduced.values[column] = value
        reduced.terms[column] = terms


@kernel
def _add_activities(columns: _Columns, x: Floats, starts: Ints, rows: Floats) -> None:
    for part in range(len(rows)):
        row = rows[part]
        for column in range(starts[part], starts[part + 1]):
            if x[column] != 0.0:
                for entry in range(columns.starts[column], columns.starts[column + 1]):
                    row[columns.rows[entry]] += columns.values[entry] * x[column]


@kernel
def _write_block_activities(
    columns: _Columns, x: Floats, starts: Ints, sums: Floats, rows: SparseRows
) -> None:
    """Write each block's activities in the relaxed rows that it meets.

    `sums` has a zero for each relaxed row, before and after.
    """
    for part in range(len(starts) - 1):
        for column in range(starts[part], starts[part + 1]):
            if x[column] != 0.0:
                for entry in range(columns.starts[column], columns.starts[column + 1]):
                    sums[columns.rows[entry]] += columns.values[entry] * x[column]
        for place in range(rows.starts[part], rows.starts[part + 1]):
            rows.values[place] = sums[rows.places[place]]
            sums[rows.places[place]] = 0.0


@kernel
def _list_touched_rows(
    columns: _Columns, starts: Ints, last_parts: Ints, pattern: SparseRows
) -> None:
    top = 0
    for part in range(len(starts) - 1):
        for entry in range(columns.starts[starts[part]], columns.starts[starts[part + 1]]):
            row = columns.rows[entry]
            if last_parts[row] != part:
                last_parts[row] = part
                pattern.places[top] = row
                top += 1
        pattern.starts[part + 1] = top


class Coupling:
    def __init__(self, matrix: Any, ends: Ints, ranks: Ranks) -> None:
        """`matrix` is Aᵀ for this rank's columns. `ends` cut the multipliers into the ranks'."""
        self._ends = ends
        self._ranks = ranks
        self.mine = slice(*ends[ranks.rank : ranks.rank + 2])
        self._needed = np.arange(matrix.shape[1])
        if ranks.size > 1:
            self._needed = np.unique(matrix.indices)
            matrix = matrix[:, self._needed]
        self.matrix = matrix
        self._columns = _Columns(
            matrix.indptr.view(f"u{matrix.indptr.itemsize}"),
            matrix.indices.astype(np.int32, copy=False).view(np.uint32),
            matrix.data,
        )
        cuts = np.searchsorted(self._needed, ends[1:-1])
        self._asked = ranks.exchange(np.split(self._needed, cuts))

    def reduced_costs(self, costs: Floats, y: Floats, threads: int) -> Costs:
        """Compute the Lagrangian costs from this rank's slice of the multipliers."""
        wanted = [y[asked - self.mine.start] for asked in self._asked]
        seen = np.concatenate(self._ranks.exchange(wanted))
        reduced = Costs(np.empty(len(costs)), np.empty(len(costs)))
        work = partial(_write_reduced_costs, self._columns, costs, seen, reduced)
        in_threads(work, len(costs), self.matrix.nnz, threads)
        return reduced

    def pattern(self, starts: Ints) -> SparseRows:
        """The relaxed rows that each stretch of the columns has entries in, with no values."""
        size = self.matrix.shape[1]
        found = SparseRows(
            np.zeros(len(starts), np.int64), np.empty(self.matrix.nnz, np.uint32), np.zeros(0)
        )
        _list_touched_rows(self._columns, starts, np.full(size, -1), found)
        places = found.places[: found.starts[-1]]
        marks = sparse.csr_array(
            (np.ones(len(places), bool), places, found.starts), (len(starts) - 1, size)
        )
        marks.sort_indices()
        return found._replace(places=marks.indices.astype(np.uint32))

    def block_subgradients(self, x: Floats, starts: Ints, pattern: SparseRows) -> SparseRows:
        """A·x for each stretch of x, in the `pattern` of those stretches."""
        rows = pattern._replace(values=np.empty(len(pattern.places)))
        _write_block_activities(self._columns, x, starts, np.zeros(self.matrix.shape[1]), rows)
        if self._ranks.size == 1:
            return rows
        return rows._replace(places=self._needed[rows.places].astype(np.uint32))

    def subgradients(self, x: Floats, starts: Ints) -> Any:
        """A·x for each stretch of x, dense unless that is much more work."""
        shape = len(starts) - 1, self.matrix.shape[1]
        if self._ranks.size == 1 and shape[0] * shape[1] <= max(_LEAST_DENSE, self.matrix.nnz):
            rows = np.zeros(shape)
            _add_activities(self._columns, x, starts, rows)
            return rows
        places = np.flatnonzero(x)
        entries = x[places], places, np.searchsorted(places, starts)
        return self.activities(sparse.csr_array(entries, (shape[0], len(x))))

    def activities(self, points: Any, clean: bool = False) -> Any:
        """Compute this rank's slice of A·x, summed over the ranks, for each row x of a matrix."""
        product = points @ self.matrix
        ranks = self._ranks
        if clean:
            terms = abs(points) @ abs(self.matrix)
            product = product.multiply(abs(product) > VANISHING * terms).tocsr()
        places = self._needed[product.indices]
        shape = (points.shape[0], self._ends[-1])
        whole = sparse.csr_array((product.data, places, product.indptr), shape)
        if ranks.size == 1:
            return whole
        slices = map(slice, self._ends[:-1], self._ends[1:])
        first, *others = ranks.exchange([whole[:, theirs] for theirs in slices])
        return sum(others, first)
