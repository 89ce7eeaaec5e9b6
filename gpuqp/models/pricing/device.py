"""A whole call on a CUDA device, for blocks that are all priced in batches. Only a few numbers for
each component come down."""

from typing import NamedTuple

import cupy
import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend.cuda.module import launcher_for_threads
from gpuqp.models.pricing.batched.batch import Points
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.own_blocks import OwnBlocks
from gpuqp.models.tolerances import ROUNDING

_WARP = 32
_CHUNK = 1024  # terms that one warp sums
_SUMMING = 16.0  # a sum of chunks rounds at most this many times as much as one with compensation


class Evaluation(NamedTuple):
    values: Floats  # by component, without the offset
    constant: float  # rhs·y
    margin: float
    subgradients: Array
    reported: Array


def _compressed(matrix: Array) -> list[Array]:
    matrix = matrix.sorted_indices()
    parts = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
    return [cupy.asarray(part) for part in parts]


class DevicePricing:
    """The multipliers stand behind the columns as one more component, whose costs are the rhs."""

    def __init__(self, own: OwnBlocks, rhs: Floats) -> None:
        self._own = own
        self._launch = launcher_for_threads(__package__)
        self._pricers = [batch.on_device() for batch in own.batches]
        self._by_column = _compressed(own.coupling.matrix)
        self._by_row = _compressed(own.coupling.matrix.T.tocsr())
        self._costs = cupy.asarray(own.costs)
        self._reduced = Costs(
            *(cupy.asarray(np.append(own.costs, part)) for part in (rhs, abs(rhs)))
        )
        self._column_starts = cupy.asarray(own.column_starts)
        ends = np.append(own.column_starts, len(own.costs) + len(rhs))
        chunk_starts = np.union1d(ends, np.arange(0, ends[-1], _CHUNK))
        self._chunk_starts = cupy.asarray(chunk_starts)
        self._first_chunks = cupy.asarray(np.searchsorted(chunk_starts, ends))
        self._units = cupy.asarray(own.share.units)
        self._reported = cupy.asarray(own.share.reported)

    def evaluate(self, y: Array) -> Evaluation | None:
        """None if a block is declined."""
        own, launch = self._own, self._launch
        size = len(own.costs)
        launch("reduce_costs", size, *self._by_column, self._costs, size, y, *self._reduced)
        points = Points(cupy.zeros(size + len(y)), cupy.zeros(len(own.blocks), bool))
        points.x[size:] = y
        for price in self._pricers:
            price(self._reduced, points)
        rows = cupy.empty((own.count, len(y)))
        shape = self._column_starts, own.count, len(y)
        launch("sum_activities", _WARP * rows.size, *self._by_row, points.x, *shape, rows)
        sums = cupy.empty(2 * (own.count + 1) + 1)
        self._write_sums(points.x, sums)
        sums[-1] = points.is_declined.any()
        on_host = sums.get()
        if on_host[-1]:
            return None
        values, sizes = on_host[:-1].reshape(-1, 2).T
        reported = points.x[self._reported] * self._units
        margin = _SUMMING * ROUNDING * sizes.sum()
        return Evaluation(values[:-1].copy(), float(values[-1]), float(margin), rows, reported)

    def _write_sums(self, x: Array, sums: Array) -> None:
        """By component, the value and the size of its terms."""
        chunks = len(self._chunk_starts) - 1
        parts = len(self._first_chunks) - 1
        of_chunks = cupy.empty((chunks, 2))
        arguments = self._chunk_starts, chunks, *self._reduced, x, of_chunks
        self._launch("sum_chunks", _WARP * chunks, *arguments)
        self._launch("sum_components", _WARP * parts, self._first_chunks, parts, of_chunks, sums)
