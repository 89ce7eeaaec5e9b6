"""An oracle's replies in the block master's form."""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, is_sparse, module_of
from gpuqp.backend import Backend
from gpuqp.backend.blocks import Replies, SparseRows
from gpuqp.bundle.oracle.calls import Reply
from gpuqp.bundle.oracle.stacked import Layout, stacked


def has_dense_solutions(reply: Reply) -> bool:
    """Whether the solutions are dense arrays, if there are any."""
    return reply.solutions is None or stacked(reply.solutions) is not None


class Converter:
    """It takes this rank's `blocks` from replies, and uploads only once what stays the same."""

    def __init__(self, backend: Backend, first: Reply, blocks: slice) -> None:
        self._backend = backend
        self._blocks = blocks
        self._ends = slice(blocks.start, blocks.stop + 1)  # other ranks' blocks have no entries
        solutions = None if first.solutions is None else stacked(first.solutions)
        self.layout: Layout | None = None
        starts = np.zeros(len(first.values) + 1, np.int64)[self._ends]
        if solutions is not None:
            starts = solutions.layout.starts[self._ends]
            self.layout = solutions.layout._replace(starts=starts)
        self._point_starts = backend.copy_in(starts, np.int64)
        self._dense_pattern: tuple[Array, Array] | None = None

    def replies(self, reply: Reply) -> Replies:
        """Convert an oracle's reply, whose values have arrived on the host, for the master."""
        values = self._backend.copy_in(reply.values[self._blocks])
        slopes = self._slopes(reply.subgradients)
        points = self._points(reply)
        own_slopes = slopes._replace(starts=slopes.starts[self._ends])
        return Replies(values, own_slopes, self._point_starts, points)

    def _vector(self, array: Array) -> Array:
        if module_of(array) is self._backend.xp and array.dtype == np.float64:
            return array.ravel()
        return self._backend.copy_in(array).ravel()

    def _slopes(self, rows: Any) -> SparseRows:
        backend = self._backend
        if isinstance(rows, SparseRows):
            if module_of(rows.values) is backend.xp:
                return rows
            return SparseRows._make(backend.copy_in(part, part.dtype) for part in rows)
        if is_sparse(rows):
            starts = backend.copy_in(rows.indptr, np.int64)
            return SparseRows(
                starts, backend.copy_in(rows.indices, np.uint32), self._vector(rows.data)
            )
        if self._dense_pattern is None:
            count, size = rows.shape
            starts = backend.copy_in(np.arange(count + 1) * size, np.int64)
            self._dense_pattern = (
                starts,
                backend.copy_in(np.tile(np.arange(size), count), np.uint32),
            )
        return SparseRows(*self._dense_pattern, self._vector(rows))

    def _points(self, reply: Reply) -> Array:
        """Join the solutions of a reply in one vector.

        If one reply lacks a solution, no primal can be given any more.
        """
        solutions = None if reply.solutions is None else stacked(reply.solutions)
        if self.layout is not None and solutions is not None:
            return self._vector(solutions.flat)
        self.forget_solutions()
        return self._backend.xp.empty(0)

    def forget_solutions(self) -> None:
        if self.layout is not None:
            self.layout = None
            self._point_starts = self._backend.xp.zeros_like(self._point_starts)
