"""Blocks that are equal in every number, their entries in the relaxed rows included."""

from typing import Any

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.system.clock import Deadline


def _rows_as_bytes(matrix: Any, rows: slice, first_column: int) -> list[bytes]:
    starts = matrix.indptr[rows.start : rows.stop + 1]
    span = slice(starts[0], starts[-1])
    parts = starts - starts[0], matrix.indices[span] - first_column, matrix.data[span]
    return [part.tobytes() for part in parts]


def _content(blocks: Blocks, coupling: Any, number: int) -> tuple[bytes, ...]:
    model = blocks.model
    columns = blocks.columns_of(number)
    rows = slice(*blocks.row_starts[number : number + 2].tolist())
    by_column = model.costs, model.lower, model.upper, model.integer
    return (
        *(field[columns].tobytes() for field in by_column),
        *(field[rows].tobytes() for field in (model.row_lower, model.row_upper)),
        *_rows_as_bytes(model.matrix, rows, columns.start),
        *_rows_as_bytes(coupling, columns, 0),
    )


def first_duplicates(blocks: Blocks, coupling: Any, deadline: Deadline) -> Ints:
    """Return for each block the first that equals it.

    `coupling` is Aᵀ. Equal blocks have equal sums of their reduced costs at any multipliers, so
    only those are compared.
    """
    coupling.sort_indices()
    multipliers = np.random.default_rng(0).random(coupling.shape[1])
    reduced = blocks.model.costs + coupling @ multipliers
    sums = np.bincount(blocks.column_owners, reduced, len(blocks))
    _, kinds, counts = np.unique(sums, return_inverse=True, return_counts=True)
    firsts = np.arange(len(blocks))
    seen: dict[tuple[bytes, ...], int] = {}
    for number in np.flatnonzero(counts[kinds] > 1).tolist():
        deadline.check()
        firsts[number] = seen.setdefault(_content(blocks, coupling, number), number)
    return firsts
