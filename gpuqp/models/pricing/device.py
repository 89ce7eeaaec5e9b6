"""Price batches on a CUDA device.

If they are all the blocks, the whole call stays there, and only a few numbers for each component
come down.
"""

from typing import NamedTuple

import cupy
import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, starts_of
from gpuqp.backend.blocks import SparseRows
from gpuqp.backend.cuda.module import launcher_for_threads
from gpuqp.backend.tables import lanes_for
from gpuqp.models.pricing.batched.batch import Batch, DevicePricer, Points
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.own_blocks import OwnBlocks, Priced
from gpuqp.models.tolerances import ROUNDING

_CHUNK = 1024  # terms that one team sums
_SUMMING = 16.0  # a sum of chunks rounds at most this many times as much as one with compensation


class Evaluation(NamedTuple):
    values: Floats  # by component, without the offset
    constant: float  # rhs·y
    margin: float
    subgradients: Array
    reported: Array


class _Segments:
    """Sums over stretches of terms. Long ones are cut into chunks, so that they fill the device."""

    def __init__(self, starts: Ints) -> None:
        self._launch = launcher_for_threads(__package__)
        self._count = len(starts) - 1
        chunks = (np.diff(starts) + _CHUNK - 1) // _CHUNK
        first_chunks = starts_of(chunks.clip(1))
        owners = owners_of(first_chunks)
        chunk_starts = starts[owners] + _CHUNK * (np.arange(len(owners)) - first_chunks[owners])
        self._chunks = len(owners)
        self._lanes = lanes_for(starts[-1], self._chunks)
        self._chunk_starts = cupy.asarray(np.append(chunk_starts, starts[-1]))
        self._first_chunks = cupy.asarray(first_chunks)

    def sums(self, kernel: str, width: int, *terms: Array) -> Array:
        """Launch a kernel that writes `width` sums for each chunk, and add those up."""
        of_chunks = cupy.empty(width * self._chunks)
        sizes = self._chunks, self._lanes
        self._launch(
            kernel, self._lanes * self._chunks, self._chunk_starts, *sizes, *terms, of_chunks
        )
        if self._chunks == self._count:
            return of_chunks
        out = cupy.empty(width * self._count)
        lanes = lanes_for(self._chunks, self._count)
        sizes = self._count, lanes
        self._launch(
            "sum_chunks", lanes * self._count, self._first_chunks, *sizes, width, of_chunks, out
        )
        return out


class _Activities:
    """Each component's subgradient: dense for groups, and in the blocks' pattern otherwise."""

    def __init__(self, own: OwnBlocks) -> None:
        matrix, components = own.coupling.matrix, own.components
        self._shape = components.count, matrix.shape[1]
        columns = owners_of(matrix.indptr)
        keys = owners_of(components.column_starts)[columns] * matrix.shape[1] + matrix.indices
        order = np.argsort(keys, kind="stable")
        self._terms = cupy.asarray(columns[order], np.int32), cupy.asarray(matrix.data[order])
        self._pattern = None
        if own.pattern is None:
            starts = starts_of(np.bincount(keys, minlength=np.prod(self._shape)))
        else:
            starts = np.flatnonzero(np.diff(keys[order], prepend=-1, append=-1))
            self._pattern = SparseRows._make(map(cupy.asarray, own.pattern))
        self._segments = _Segments(starts if len(starts) else np.zeros(1, np.int64))

    def at(self, x: Array) -> Array | SparseRows:
        sums = self._segments.sums("sum_activities", 1, *self._terms, x)
        if self._pattern is None:
            return sums.reshape(self._shape)
        return self._pattern._replace(values=sums)


class DevicePricing:
    """The multipliers stand behind the columns as one more component, whose costs are the rhs."""

    def __init__(self, own: OwnBlocks, rhs: Floats, pricers: dict[Batch, DevicePricer]) -> None:
        self._own = own
        self._pricers = pricers
        self._on_host = [batch for batch in own.batches if batch not in pricers]
        self._launch = launcher_for_threads(__package__)
        matrix = own.coupling.matrix
        parts = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int32), matrix.data
        self._by_column = [cupy.asarray(part) for part in parts]
        self._costs = cupy.asarray(own.costs)
        self._reduced = Costs(
            *(cupy.asarray(np.append(own.costs, part)) for part in (rhs, abs(rhs)))
        )
        self._units = cupy.asarray(own.share.units)
        self._reported = cupy.asarray(own.share.reported)
        self._is_complete = own.are_all_batched and not self._on_host
        self.follow_components()

    def follow_components(self) -> None:
        """Prepare the sums for the present components."""
        if self._is_complete:
            self._activities = _Activities(self._own)
            ends = np.append(self._own.components.column_starts, len(self._reduced.values))
            self._components = _Segments(ends)

    def evaluate(self, y: Array) -> Evaluation | Priced:
        """The whole call, or what is priced so far if some blocks need the host."""
        size = len(self._costs)
        self._launch("reduce_costs", size, *self._by_column, self._costs, size, y, *self._reduced)
        points = Points(cupy.zeros(size + len(y)), cupy.zeros(len(self._own.blocks), bool))
        for price in self._pricers.values():
            price(self._reduced, points)
        if not self._is_complete:
            return self._complete_on_host(points)
        points.x[size:] = y
        sums = self._components.sums("sum_costs", 2, *self._reduced, points.x)
        on_host = cupy.append(sums, points.is_declined.any()).get()
        if on_host[-1]:
            return self._complete_on_host(points)
        values, sizes = on_host[:-1].reshape(-1, 2).T
        reported = points.x[:size] if len(self._reported) == size else points.x[self._reported]
        return Evaluation(
            values=values[:-1].copy(),
            constant=float(values[-1]),
            margin=float(_SUMMING * ROUNDING * sizes.sum()),
            subgradients=self._activities.at(points.x),
            reported=reported * self._units,
        )

    def _complete_on_host(self, on_device: Points) -> Priced:
        size = len(self._costs)
        costs = Costs._make(cupy.asnumpy(part[:size]) for part in self._reduced)
        points = Points(on_device.x[:size].get(), on_device.is_declined.get())
        for batch in self._pricers:
            batch.price_declined(costs, points)
        return self._own.complete(costs, points, self._on_host)
