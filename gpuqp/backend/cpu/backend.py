"""The CPU's operations. Large passes are shared among threads, each result being one thread's sum,
so the answer does not depend on how many there are."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.backend import host, tables
from gpuqp.backend.base import Backend, Box, Moves, Peaks, Points, Rows, Step, Survey
from gpuqp.backend.cpu import gram, new_items, panel, passes, rows, vectors
from gpuqp.backend.cpu.moves import complete_table, list_moves

_WORK_PER_THREAD = 600_000  # multiply-adds; below this, waking a thread costs more than it saves
_SPARSE_RATIO = 12  # items with at most one nonzero in this many are multiplied by index
_CACHED_VARIABLES = 1 << 20  # beyond that, a sparse row's product with a dense vector is slow
_VECTORS_AT_ONCE = 16
_BLOCK_ENTRIES = 1 << 20  # of the columns that are gathered at a time
_NOTHING, _NO_COLUMNS, _NO_VECTORS = np.empty(0), np.empty(0, np.uint32), np.empty((0, 0))
_NO_PEAKS = Peaks(_NOTHING, _NOTHING, _NOTHING)
_NO_SCOPE = nullcontext()


class _Scratch:
    """Work space for vectors of one size. What is never written takes no memory."""

    def __init__(self, size: int) -> None:
        self.size = size
        self.nonzeros = rows.Nonzeros(np.empty(size + 1, np.uint32), np.empty(size + 1))
        self.weighted = np.empty((1, size))
        self.marks, self.heads = np.zeros(size // 8 + 1, np.uint8), np.zeros(size, np.int64)
        self.panel = panel.Panel(size)


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    work_per_slice = 4e9

    def __init__(self, threads: int) -> None:
        self.threads = threads
        self.release_memory()

    def scope(self) -> AbstractContextManager[object]:
        return _NO_SCOPE

    def available_bytes(self) -> int:
        return host.available_bytes()

    def release_memory(self) -> None:
        self._scratch, self._staged = _Scratch(0), Rows(np.empty(0, np.int64), _NO_VECTORS)

    def _resize_scratch(self, size: int) -> _Scratch:
        self._scratch = _Scratch(size)
        return self._scratch

    def export(self, array: Floats, xp: ModuleType) -> Array:
        return +array if xp is np else xp.asarray(array)

    def allocate(self, nbytes: int) -> tuple[Array, int]:
        memory = np.empty(nbytes, np.uint8)
        return memory, rows.address_of(memory)

    def copy_in(self, array: Array, dtype: Any = np.float64) -> Floats:
        return np.array(array if type(array) is np.ndarray else to_host(array), dtype, order="C")

    def download(self, array: Floats) -> Floats:
        return array

    download_later = copy_in

    def stage(self, vectors: Array, borrow: bool) -> Rows:
        staged = self._staged
        if not borrow or staged.memory.shape != vectors.shape:
            memory = np.empty(vectors.shape)
            starts = memory.ctypes.data + 8 * memory.shape[1] * np.arange(len(memory))
            staged = Rows(starts | tables.FLOAT64, memory)
            self._staged = staged if borrow else self._staged
        staged.memory[...] = vectors if type(vectors) is np.ndarray else to_host(vectors)
        return staged

    def inspect(
        self,
        stored: Ints,
        new: Ints,
        box: Box,
        step: Floats,
        peaks: Peaks | None,
        products: bool = True,
    ) -> Floats:
        scratch = (
            self._scratch if self._scratch.size == step.size else self._resize_scratch(step.size)
        )
        every, count = np.concatenate((stored, new)), new.size
        table, peaks = np.empty((count, tables.GRAM + every.size * products)), peaks or _NO_PEAKS
        alone = products and count == 1 and step.size <= _CACHED_VARIABLES
        nonzeros = new_items.describe(
            new,
            box,
            step,
            (peaks.largest, peaks.latest, peaks.weights),
            (peaks.memory, peaks.growth, peaks.noise, peaks.low, peaks.high),
            scratch.nonzeros,
            scratch.weighted if alone else _NO_VECTORS,
            table,
        )
        sparse = nonzeros * _SPARSE_RATIO <= count * step.size
        if alone:
            support = scratch.nonzeros.columns[: nonzeros * sparse]
            scratch.panel.until_review -= 1
            if not scratch.panel.until_review:
                scratch.panel.review(stored)
            if scratch.panel.columns.size:
                self._multiply_with_panel(every, support, table)
            else:
                self._write_products(every, scratch.weighted, support, table, tables.GRAM)
        elif products and sparse:
            links = tuple(np.empty(nonzeros, kind) for kind in (np.int64, np.uint32, np.uint32))
            lists = new_items.ByColumn._make(
                (scratch.marks, scratch.heads, *links, np.empty(nonzeros))
            )
            new_items.sparse_products(every, box, scratch.nonzeros, lists, np.empty(count), table)
        elif products:
            self._multiply_in_groups(every, new, box, table)
        return table

    def _multiply_with_panel(self, every: Ints, support: Array, table: Floats) -> None:
        """The new item is the last of `every`, and its weighted entries are in the scratch."""
        weighted, shared = self._scratch.weighted, self._scratch.panel
        (dense, rest), products = shared.split(every, every.size - 1), np.empty((1, every.size))
        self._write_products(rest, weighted, support, table, tables.GRAM)
        self._write_products(dense, weighted[0, shared.columns][None], _NO_COLUMNS, products, 0)
        table[:, tables.GRAM :] += products

    def _multiply_in_groups(self, every: Ints, new: Ints, box: Box, table: Floats) -> None:
        room = np.empty((min(len(new), _VECTORS_AT_ONCE), len(box.held)))
        no_peaks = (_NOTHING, _NOTHING, _NOTHING), (0.0,) * 5
        ignored, nonzeros = np.empty((len(room), tables.GRAM)), self._scratch.nonzeros
        for first in range(0, len(new), len(room)):
            group = slice(first, first + len(room))
            weighted = room[: len(new[group])]
            new_items.describe(new[group], box, box.held, *no_peaks, nonzeros, weighted, ignored)
            self._write_products(every, weighted, _NO_COLUMNS, table[group], tables.GRAM)

    def copy_rows(self, sources: Ints, targets: Ints, nonzeros: Ints, size: int) -> None:
        scratch = self._scratch if self._scratch.size == size else self._resize_scratch(size)
        rows.copy_rows(sources, targets, size, scratch.nonzeros)
        if scratch.panel.columns.size:
            scratch.panel.forget(targets)

    def products(self, handles: Ints, vector: Floats, scale: Floats) -> Floats:
        out = np.empty((1, len(handles)))
        self._write_products(handles, (vector * scale)[None], _NO_COLUMNS, out, 0)
        return out[0]

    def _parts(self, handles: Ints, width: int) -> int:
        """Into how many a pass is cut. A sparse row counts as a tenth of a dense one."""
        dense = np.count_nonzero(handles & tables.SPARSE == 0)
        return min(self.threads, int((0.9 * dense + 0.1 * len(handles)) * width / _WORK_PER_THREAD))

    def _write_products(
        self, handles: Ints, vectors: Floats, support: Array, out: Floats, first: int
    ) -> None:
        count = handles.size
        large = self.threads > 1 and count * vectors.size > _WORK_PER_THREAD
        if not large or (parts := self._parts(handles, vectors.size)) < 2:
            passes.products(handles, vectors, support, out, first)
            return

        def multiply(part: int) -> None:
            start, stop = count * part // parts, count * (part + 1) // parts
            passes.products(handles[start:stop], vectors, support, out, first + start)

        host.in_parallel(multiply, parts)

    def combine(self, handles: Ints, weights: Floats, scale: Floats, out: Floats) -> None:
        shared = self._scratch.panel
        if not shared.columns.size or self._scratch.size != out.size:
            self._add_rows(handles, weights, scale, out)
            return
        dense, rest = shared.split(handles[: weights.size], 0)
        self._add_rows(rest, weights, scale, out)
        self._add_rows(dense, weights, _NOTHING, shared.sums)
        panel.add_back(out, shared.columns, shared.sums, scale)

    def _add_rows(self, handles: Ints, weights: Floats, scale: Floats, out: Floats) -> None:
        count, size = weights.size, out.size
        large = self.threads > 1 and count * size > _WORK_PER_THREAD
        if not large or (parts := self._parts(handles[:count][weights != 0], size)) < 2:
            passes.combine(handles, weights, scale, +handles[:count], out, 0, size)
            return
        # Shares start at multiples of 64, so that the same columns fall in SIMD remainders.
        share = -(-size // (64 * parts)) * 64

        def add(part: int) -> None:
            first, last = part * share, min((part + 1) * share, size)
            passes.combine(handles, weights, scale, +handles[:count], out, first, last)

        host.in_parallel(add, parts)

    def gather(self, handles: Ints, columns: Ints) -> Floats:
        out, order = np.zeros((len(columns), len(handles))), np.argsort(columns)
        rows.gather(handles, columns[order], out, 0)
        out[order] = out.copy()
        return out

    def scatter(self, handles: Ints, columns: Ints, values: Floats) -> None:
        rows.scatter(handles, columns, values)

    def list_moves(self, step: Step, count: int) -> Moves:
        moves = Moves(np.empty(count, np.int64), np.empty(count, bool), np.empty(count))
        list_moves(step, moves)
        return moves

    def read_moves(self, handles: Ints, moves: Moves, box: Box) -> Floats:
        columns = moves.columns
        out = np.zeros((columns.size, tables.ENTRIES + handles.size))
        rows.gather(handles, columns, out, tables.ENTRIES)
        complete_table(moves, box, out)
        return out

    def gram_change(self, handles: Ints, moves: Moves, box: Box) -> Floats:
        count, width = len(handles), max(64, _BLOCK_ENTRIES // len(handles))
        out, square = np.zeros(count + count * (count + 1) // 2), np.zeros((count, count))
        signs_and_shifts = np.empty((len(moves.columns), tables.ENTRIES))
        complete_table(moves, box, signs_and_shifts)
        numbers = *signs_and_shifts.T.copy(), box.scale[moves.columns]
        room = np.empty((2, min(width, len(moves.columns)), count))
        places = np.empty(count + 1, np.int64)
        for first in range(0, len(moves.columns), width):
            part = slice(first, first + width)
            block = room[0, : len(moves.columns[part])]
            block.fill(0.0)
            rows.gather(handles, moves.columns[part], block, 0)
            of_part = tuple(field[part] for field in numbers)
            gram.add_columns(square, out[:count], block, of_part, places, room[1])
        gram.pack_triangle(square, out[count:])
        return out

    def apply_moves(self, moves: Moves, box: Box) -> None:
        box.free[moves.columns], box.held[moves.columns] = moves.free, moves.held

    def clip(self, step: Step, t: float, box: Box) -> Sequence[float]:
        return vectors.clip(step, t, box)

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
        numbers = *shares, peaks.noise
        return Survey._make(vectors.survey(points, (d, scale, peaks.largest), numbers, trial))
