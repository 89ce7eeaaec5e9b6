"""Which rows are relaxed, and which block each other row is in."""

import re
from fnmatch import translate
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gpuqp import arrays
from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.models.model import NamedModel

RELAXED = -1
UNNAMED = -2


def connected_rows(matrix: Any) -> Ints:
    """A number for each row of a CSR matrix.

    Rows that share a column have the same, and numbers count up in the order of their first rows.
    """
    rows, columns = matrix.shape
    if rows == 0:
        return np.zeros(0, np.int64)
    starts = np.pad(matrix.indptr, (0, columns), mode="edge")
    edges = np.ones(matrix.nnz), matrix.indices + rows, starts
    graph = sparse.csr_array(edges, (rows + columns, rows + columns))
    return connected_components(graph, directed=False)[1][:rows].astype(np.int64)


class Partition:
    """The assignment of a model's rows to blocks.

    `blocks` has each row's block, or RELAXED. `labels` are the first blocks' names in a file.
    """

    def __init__(self, named: NamedModel) -> None:
        self._named = named
        self.labels: list[str] = []
        self.blocks = np.full(len(named.row_names), UNNAMED)

    @property
    def count(self) -> int:
        return max(len(self.labels), int(self.blocks.max(initial=-1)) + 1)

    def label(self, block: int) -> str:
        """The name by which the user knows a block."""
        if block < len(self.labels):
            return self.labels[block]
        return f"of row {self._named.row_names[int(np.argmax(self.blocks == block))]}"

    def relax_the_rest(self) -> None:
        self.blocks[self.blocks == UNNAMED] = RELAXED

    def connect_the_rest(self) -> None:
        """Rows that share a column come into one block. A free row connects nothing."""
        model = self._named.model
        rows = np.flatnonzero(self.blocks == UNNAMED)
        is_free = np.isinf(model.row_lower[rows]) & np.isinf(model.row_upper[rows])
        matrix = model.matrix[rows]
        matrix.data[is_free.repeat(np.diff(matrix.indptr))] = 0
        matrix.eliminate_zeros()
        self.blocks[rows] = self.count + connected_rows(matrix)


def _matching(named: NamedModel, pattern: str) -> list[int]:
    names = named.row_names
    if pattern in names:
        return [row for row, name in enumerate(names) if name == pattern]
    # Brackets are common in names, so they stand for themselves if that matches anything.
    for form in (pattern.replace("[", "[[]"), pattern):
        matches = re.compile(translate(form)).match
        if rows := [row for row, name in enumerate(names) if matches(name)]:
            return rows
    cause = "no row matches" if set(pattern) & set("*?[") else "there is no row"
    examples = ", ".join(dict.fromkeys(names[:: max(1, len(names) // 4)])) or "it has no rows"
    raise InputError(f"{named.source}: {cause} {pattern}; use names like its own: {examples}")


def _rows_named(named: NamedModel, patterns: list[str]) -> list[int]:
    if len(patterns) == 1:
        return _matching(named, patterns[0])
    rows = []
    for pattern in patterns:
        known = named.row_numbers.get(pattern)
        rows += _matching(named, pattern) if known is None else [known]
    return rows


def from_rows(named: NamedModel, relax: Any) -> Partition:
    """Relax rows by index, name or pattern. The other rows' connected parts are blocks."""
    partition = Partition(named)
    count = len(named.row_names)
    entries = list(relax) if np.iterable(relax) and not isinstance(relax, str) else [relax]
    if len(entries) == count and all(isinstance(entry, bool | np.bool_) for entry in entries):
        entries = np.flatnonzero(entries).tolist()
    if not entries:
        raise InputError("relax is empty; name at least one row")
    patterns = [entry for entry in entries if isinstance(entry, str)]
    numbers = [entry for entry in entries if not isinstance(entry, str)]
    partition.blocks[_rows_named(named, patterns)] = RELAXED
    partition.blocks[arrays.indices(numbers, count, "the rows to relax")] = RELAXED
    partition.connect_the_rest()
    return partition
