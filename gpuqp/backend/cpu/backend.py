"""The CPU's operations.

Large passes are shared among threads. How a sum is split depends on the sizes alone, so the answer
does not depend on how many threads there are.
"""

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, nullcontext
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.backend import host, tables
from gpuqp.backend.averaging import Comparison, Frame, Iterates, Rates, Review, SlopeSums
from gpuqp.backend.base import Backend, Box, Moves, Peaks, Points, Rows, Step, Survey
from gpuqp.backend.blocks import BlockKernels
from gpuqp.backend.cpu import (
    averaging,
    gram,
    integers,
    long_rows,
    new_items,
    passes,
    rows,
    vectors,
)
from gpuqp.backend.cpu.moves import complete_table, list_moves

_WORK_PER_THREAD = 600_000  # multiply-adds; below this, waking a thread costs more than it saves
_SPARSE_RATIO = 12  # items with at most one nonzero in this many are multiplied by index
_CACHED_VARIABLES = 1 << 20  # beyond that, a sparse row's product with a dense vector is slow
_SAMPLE_STRIDE = 251  # a prime, so that it does not follow the columns of a flattened matrix
_VECTORS_AT_ONCE = 16
_BLOCK_ENTRIES = 1 << 20  # of the columns that are gathered at a time
_NOTHING = np.empty(0)
_NO_COLUMNS = np.empty(0, np.uint32)
_NO_VECTORS = np.empty((0, 0))
_NO_PEAKS = Peaks(_NOTHING, _NOTHING, _NOTHING)
_NO_SCOPE = nullcontext()


class _Scratch:
    """Work space for vectors of one size. What is never written takes no memory."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.nonzeros = rows.Nonzeros(np.empty(size + 1, np.uint32), np.empty(size + 1))
        self.weighted = np.zeros((1, size))  # zeros between calls
        self.dense_weighted = np.empty((1, size))
        self.small_integers = np.empty(size, np.int8)
        self.marks = np.zeros(size // 8 + 1, np.uint8)
        self.heads = np.zeros(size, np.int64)


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    work_per_slice = 4e9

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self._scratch = _Scratch(0)

    # Memory

    def scope(self) -> AbstractContextManager[object]:
        return _NO_SCOPE

    def available_bytes(self) -> int:
        return host.available_bytes()

    def release_memory(self) -> None:
        self._scratch = _Scratch(0)

    def block_kernels(self) -> BlockKernels:
        from gpuqp.backend.cpu.blocks.kernels import CpuBlockKernels

        return CpuBlockKernels(self.threads)

    def _scratch_for(self, size: int) -> _Scratch:
        if self._scratch.size != size:
            self._scratch = _Scratch(size)
        return self._scratch

    def export(self, array: Floats, xp: ModuleType) -> Array:
        return array.copy() if xp is np else xp.asarray(array)

    def allocate(self, nbytes: int) -> tuple[Array, int]:
        memory = np.empty(nbytes, np.uint8)
        return memory, rows.address_of(memory)

    def copy_in(self, array: Array, dtype: Any = np.float64) -> Floats:
        return np.array(to_host(array), dtype, order="C")

    def download(self, array: Floats) -> Floats:
        return array

    download_later = copy_in

    # Rows

    def stage(self, vectors: Array, borrow: bool) -> Rows:
        if not (borrow and _is_ready(vectors)):
            vectors = self.copy_in(vectors)
        if borrow and vectors.size >= long_rows.LEAST_SIZE and _looks_like_a_sparse_row(vectors):
            scratch = self._scratch_for(vectors.size)
            return long_rows.compressed(vectors[0], scratch.nonzeros, self.threads)
        handles = np.empty(len(vectors), np.int64)
        rows.write_dense_handles(vectors, handles)
        return Rows(handles, vectors)

    def inspect(
        self,
        stored: Ints,
        new: Ints,
        box: Box,
        step: Floats,
        peaks: Peaks | None,
        products: bool = True,
    ) -> Floats:
        scratch = self._scratch_for(step.size)
        every = np.concatenate((stored, new))
        table = np.empty((new.size, tables.GRAM + every.size if products else tables.GRAM))
        rule = new_items.PeakRule.of(peaks or _NO_PEAKS)
        if products and new.size == 1 and step.size <= _CACHED_VARIABLES:
            self._inspect_one(every, box, step, rule, table)
            return table
        nonzeros = new_items.describe(new, box, step, rule, scratch.nonzeros, _NO_VECTORS, table)
        if products and nonzeros * _SPARSE_RATIO <= new.size * step.size:
            lists = new_items.ByColumn.with_room(scratch.marks, scratch.heads, nonzeros)
            sums = np.empty(new.size)
            new_items.sparse_products(every, box, scratch.nonzeros, lists, sums, table)
        elif products:
            self._multiply_in_groups(every, new, box, table)
        return table

    def _inspect_one(
        self, every: Ints, box: Box, step: Floats, rule: new_items.PeakRule, table: Floats
    ) -> None:
        """The new item is the last of `every`."""
        scratch = self._scratch
        if step.size >= long_rows.LEAST_SIZE and every[-1] & tables.FORM_BITS == tables.FLOAT64:
            weighted = scratch.dense_weighted
            table[0, : tables.GRAM] = long_rows.describe(
                every[-1], box, step, rule, weighted[0], self.threads
            )
            self._multiply_one(every, weighted, _NO_COLUMNS, table)
            return
        weighted = scratch.weighted
        try:
            count = new_items.describe(
                every[-1:], box, step, rule, scratch.nonzeros, weighted, table
            )
            columns = scratch.nonzeros.columns[:count]
            is_sparse = count * _SPARSE_RATIO <= step.size
            self._multiply_one(every, weighted, columns if is_sparse else _NO_COLUMNS, table)
            new_items.clear(weighted, columns)
        except BaseException:
            weighted.fill(0.0)
            raise

    def _multiply_one(self, every: Ints, weighted: Floats, support: Array, table: Floats) -> None:
        if self._suits_integers(every, weighted, support, table):
            self._multiply_integers(every, weighted, table)
        else:
            self._write_products(every, weighted, support, table, tables.GRAM)

    def _suits_integers(self, every: Ints, weighted: Floats, support: Array, table: Floats) -> bool:
        scratch = self._scratch
        if support.size or every.size * scratch.size < _WORK_PER_THREAD:
            return False
        if table[0, tables.ROW_TYPE] != tables.INT8:
            return False
        return integers.write_as_int8(weighted[0], scratch.small_integers)

    def _multiply_integers(self, every: Ints, weighted: Floats, table: Floats) -> None:
        others = np.where(every & tables.FORM_BITS == tables.INT8, 0, every)
        self._write_products(others, weighted, _NO_COLUMNS, table, tables.GRAM)
        vector = self._scratch.small_integers
        products = np.empty(every.size)

        def multiply(first: int, last: int) -> None:
            integers.int8_products(every[first:last], vector, products[first:last])

        host.in_shares(multiply, every.size, self._parts(every, vector.size // 4))
        table[0, tables.GRAM :] += products

    def _multiply_in_groups(self, every: Ints, new: Ints, box: Box, table: Floats) -> None:
        room = np.empty((min(len(new), _VECTORS_AT_ONCE), len(box.held)))
        ignored = np.empty((len(room), tables.GRAM))
        rule = new_items.PeakRule.of(_NO_PEAKS)
        nonzeros = self._scratch.nonzeros
        for first in range(0, len(new), len(room)):
            group = slice(first, first + len(room))
            weighted = room[: len(new[group])]
            weighted.fill(0.0)
            new_items.describe(new[group], box, box.held, rule, nonzeros, weighted, ignored)
            self._write_products(every, weighted, _NO_COLUMNS, table[group], tables.GRAM)

    def copy_rows(self, sources: Ints, targets: Ints, nonzeros: Ints, size: int) -> None:
        rows.copy_rows(sources, targets, size, self._scratch_for(size).nonzeros)

    def products(self, handles: Ints, vector: Floats, scale: Floats) -> Floats:
        out = np.empty((1, len(handles)))
        self._write_products(handles, (vector * scale)[None], _NO_COLUMNS, out, 0)
        return out[0]

    def _is_small(self, count: int, width: int) -> bool:
        return self.threads == 1 or count * width <= _WORK_PER_THREAD

    def _parts(self, handles: Ints, width: int) -> int:
        """Choose the number of parts into which a pass is cut.

        A sparse row counts as a tenth of a dense one.
        """
        sparse = np.count_nonzero(handles & tables.SPARSE)
        work = (np.count_nonzero(handles) - 0.9 * sparse) * width
        return max(1, min(self.threads, int(work / _WORK_PER_THREAD)))

    def _write_products(
        self, handles: Ints, vectors: Floats, support: Array, out: Floats, column: int
    ) -> None:
        cursors = np.empty(handles.size, np.int64)
        if self._is_small(handles.size, vectors.size):
            passes.products(handles, vectors, support, cursors, out, column)
            return

        def multiply(first: int, last: int) -> None:
            some = slice(first, last)
            passes.products(handles[some], vectors, support, cursors[some], out, column + first)

        host.in_shares(multiply, handles.size, self._parts(handles, vectors.size))

    def combine(self, handles: Ints, weights: Floats, scale: Floats, out: Floats) -> None:
        def add(first: int, last: int) -> None:
            passes.combine(
                handles, weights, scale, np.empty((2, weights.size), np.int64), out, first, last
            )

        if self._is_small(weights.size, out.size):
            add(0, out.size)
            return
        parts = self._parts(handles[: weights.size][weights != 0], out.size)
        host.in_shares(add, out.size, parts, host.SIMD_MULTIPLE)

    # Columns

    def gather(self, handles: Ints, columns: Ints) -> Floats:
        order = np.argsort(columns)
        out = np.zeros((len(columns), len(handles)))
        rows.gather(handles, columns[order], out, 0)
        out[order] = out.copy()
        return out

    def combine_gathered(
        self, entries: Floats, columns: Ints, weights: Floats, scale: Floats, out: Floats
    ) -> None:
        # Not by BLAS, whose sums may depend on its threads.
        out[columns] = scale[columns] * np.einsum("ij,j->i", entries, weights)

    def scatter(self, handles: Ints, columns: Ints, values: Floats) -> None:
        rows.scatter(handles, columns, values)

    def list_moves(self, step: Step, count: int) -> Moves:
        moves = Moves(np.empty(count, np.int64), np.empty(count, bool), np.empty(count))
        list_moves(step, moves)
        return moves

    def read_moves(self, handles: Ints, moves: Moves, box: Box) -> Floats:
        out = np.zeros((moves.columns.size, tables.ENTRIES + handles.size))
        rows.gather(handles, moves.columns, out, tables.ENTRIES)
        complete_table(moves, box, out)
        return out

    def gram_change(self, handles: Ints, moves: Moves, box: Box) -> Floats:
        count = len(handles)
        width = max(64, _BLOCK_ENTRIES // count)
        out = np.zeros(count + count * (count + 1) // 2)
        square = np.zeros((count, count))
        table = np.empty((len(moves.columns), tables.ENTRIES))
        complete_table(moves, box, table)
        signs, shifts = table.T.copy()
        scales = box.scale[moves.columns]
        room = np.empty((2, min(width, len(moves.columns)), count))
        places = np.empty(count + 1, np.int64)
        for first in range(0, len(moves.columns), width):
            part = slice(first, first + width)
            block = room[0, : len(moves.columns[part])]
            block.fill(0.0)
            rows.gather(handles, moves.columns[part], block, 0)
            numbers = signs[part], shifts[part], scales[part]
            gram.add_columns(square, out[:count], block, numbers, places, room[1])
        gram.pack_triangle(square, out[count:])
        return out

    def apply_moves(self, moves: Moves, box: Box) -> None:
        box.free[moves.columns] = moves.free
        box.held[moves.columns] = moves.held

    # Vectors

    def clip(self, step: Step, t: float, box: Box, is_bounded: bool = True) -> Sequence[float]:
        return self._sums(vectors.clip, step.z.size, step, t, box, is_bounded)

    def mark_near_bounds(self, step: Step, t: float, box: Box, margin: float) -> int:
        wanted = -t * step.z
        distances = np.minimum(abs(wanted - box.lower), abs(wanted - box.upper))
        is_near = box.active & (distances <= margin) & (wanted != 0)
        step.verdicts.fill(tables.STAYS)
        step.verdicts[is_near] = tables.HOLD
        return int(np.count_nonzero(is_near))

    def shift_box(self, box: Box, d: Floats, fraction: float) -> None:
        vectors.shift_box(box.lower, box.upper, box.held, d, fraction)

    def survey(
        self,
        points: Points,
        d: Floats,
        scale: Floats,
        peaks: Peaks,
        shares: tuple[float, float],
        trial: Floats,
    ) -> Survey:
        rate, fraction = shares
        given = vectors.Surveyed(d, scale, peaks.largest, trial, rate, fraction, peaks.noise)
        parts = host.by_chunks(vectors.survey, d.size, self.threads, points, given)
        if len(parts) == 1:
            return Survey._make(parts[0])
        centre, travel, linear, violation = zip(*parts, strict=True)
        return Survey(sum(centre), sum(travel), sum(linear), max(violation))

    # Averaging

    def _sums(self, kernel: Callable[..., Any], size: int, *arguments: Any) -> Sequence[float]:
        parts = host.by_chunks(kernel, size, self.threads, *arguments)
        return parts[0] if len(parts) == 1 else np.sum(parts, axis=0).tolist()

    def as_vector(self, array: Array) -> Floats:
        return array if _is_ready(array) else self.copy_in(array)

    def measure_slope(self, frame: Frame, slope: Floats, point: Floats) -> SlopeSums:
        arguments = frame, slope, point
        return SlopeSums._make(self._sums(averaging.measure_slope, slope.size, *arguments))

    def compare_slopes(self, frame: Frame, first: Floats, second: Floats) -> Comparison:
        arguments = frame, first, second
        return Comparison._make(self._sums(averaging.compare_slopes, first.size, *arguments))

    def average(
        self, frame: Frame, iterates: Iterates, slope: Floats, rates: Rates, trial: Floats
    ) -> None:
        arguments = frame, iterates, slope, rates, trial
        host.by_chunks(averaging.average, slope.size, self.threads, *arguments)

    def review(
        self, frame: Frame, iterates: Iterates, centre: Floats, t: float, usual_square: float
    ) -> Review:
        arguments = frame, iterates, centre, t, usual_square, np.empty(centre.size)
        parts = np.array(host.by_chunks(averaging.review, centre.size, self.threads, *arguments))
        return Review._make([*parts[:, :-1].sum(axis=0).tolist(), float(parts[:, -1].max())])


def _looks_like_a_sparse_row(vectors: Floats) -> bool:
    sample = vectors[0, ::_SAMPLE_STRIDE]
    return len(vectors) == 1 and int(np.count_nonzero(sample)) * _SPARSE_RATIO <= sample.size


def _is_ready(vectors: Array) -> bool:
    """Whether the kernels can take the array as it is."""
    return type(vectors) is np.ndarray and vectors.dtype == np.float64 and vectors.flags.carray
