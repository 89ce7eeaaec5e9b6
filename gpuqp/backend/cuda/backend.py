"""The GPU's operations: each is one launch, or two, and at most one wait."""

import math
from collections.abc import Sequence
from contextlib import AbstractContextManager
from typing import Any

import cupy
import cupyx
import numpy as np

from gpuqp.arrays import Array, Floats, Ints, module_of
from gpuqp.backend import tables
from gpuqp.backend.averaging import Comparison, Frame, Iterates, Rates, Review, SlopeSums
from gpuqp.backend.base import Backend, Box, Moves, Peaks, Points, Rows, Step, Survey
from gpuqp.backend.blocks import BlockKernels
from gpuqp.backend.cuda.gram import CudaGram
from gpuqp.backend.cuda.module import BLOCK, CONSTANTS, blocks_for, launcher
from gpuqp.backend.cuda.scope import Scope
from gpuqp.backend.gram import DeviceGram

_TILE, _ROWS_PER_BLOCK = CONSTANTS["TILE"], CONSTANTS["ROWS_PER_BLOCK"]
_COLUMNS_PER_BLOCK = 4 * BLOCK
_LEAST_GATHERED = 1 << 18  # entries of the moved columns at a time; more if Q or a row is larger
_LEAST_ENTRIES = 96  # for a block of a kernel over the variables
_LEAST_ROWS = 16  # for a block of `combine`
_NULL = 0


class _Buffers:
    """Work space by name, which grows and is reused."""

    def __init__(self, allocate: Any) -> None:
        self._allocate = allocate
        self._memory = dict[str, Array]()

    def get(self, name: str, count: int, dtype: Any = np.float64) -> Array:
        if name not in self._memory or len(self._memory[name]) < count:
            self._memory.pop(name, None)
            self._memory[name] = self._allocate((max(64, count + min(count, 1 << 16)),), dtype)
        return self._memory[name][:count]


def _allocates_from_driver() -> bool:
    """Whether CuPy has no memory pool, as after `set_allocator(None)`."""
    return getattr(cupy.cuda.get_allocator(), "__name__", "") == "_malloc"


def _pool() -> Any:
    """The pool that CuPy allocates from, or None if the program has set another allocator."""
    owner = getattr(cupy.cuda.get_allocator(), "__self__", None)
    return owner if hasattr(owner, "free_bytes") else None


class CudaBackend(Backend):
    xp = cupy
    work_per_slice = 5e10

    def __init__(self, index: int) -> None:
        self.name = f"cuda:{index}"
        self.index = index
        self._scope = Scope(index)
        runtime = cupy.cuda.runtime
        processors = runtime.deviceGetAttribute(runtime.cudaDevAttrMultiProcessorCount, index)
        threads = runtime.deviceGetAttribute(runtime.cudaDevAttrMaxThreadsPerMultiProcessor, index)
        self._blocks_to_fill = processors * (threads // BLOCK)
        self._launch = launcher(__package__)
        self._forget_buffers()

    def _forget_buffers(self) -> None:
        self._device = _Buffers(cupy.empty)
        self._pinned = _Buffers(cupyx.empty_pinned)
        self._zeros = _Buffers(cupy.zeros)  # kernels leave them so

    @property
    def identity(self) -> str:
        properties = cupy.cuda.runtime.getDeviceProperties(self.index)
        return str(properties.get("uuid", self.name))

    # Memory

    def scope(self) -> AbstractContextManager[object]:
        return self._scope

    def follow_stream(self) -> None:
        if cupy.cuda.runtime.getDevice() != self.index:
            cupy.cuda.runtime.setDevice(self.index)
        self._scope.follow_stream()

    def wait(self) -> None:
        self._scope.wait()

    def available_bytes(self) -> int:
        with self._scope:
            available, total = cupy.cuda.runtime.memGetInfo()
            pool = _pool()
            if pool is None:  # what another library's pool or managed memory holds is unknown
                return available if _allocates_from_driver() else total
            available = available + pool.free_bytes()
            limit = pool.get_limit()
            return min(available, limit - pool.used_bytes()) if 0 < limit < total else available

    def release_memory(self) -> None:
        with self._scope:
            self.wait()
            self._forget_buffers()
            if (pool := _pool()) is not None:
                pool.free_all_blocks()

    def block_kernels(self) -> BlockKernels:
        from gpuqp.backend.cuda.blocks.kernels import CudaBlockKernels

        return CudaBlockKernels()

    def allocate(self, nbytes: int) -> tuple[Array, int]:
        memory = cupy.empty(nbytes, np.uint8)
        return memory, memory.data.ptr

    def _is_ready(self, array: Array, dtype: Any) -> bool:
        here = module_of(array) is cupy and array.device.id == self.index
        return here and array.dtype == dtype and array.flags.c_contiguous

    def _copy(self, array: Array, out: Array) -> Array:
        if module_of(array) is np:
            out.set(np.ascontiguousarray(array, out.dtype))
        elif array.device.id != self.index:  # through the host, after that device's own stream
            out.set(np.ascontiguousarray(array.get(), out.dtype))
        elif self._is_ready(array, out.dtype):
            out.data.copy_from_device_async(array.data, array.nbytes)
        else:
            out[...] = array
        return out

    def copy_in(self, array: Array, dtype: Any = np.float64) -> Array:
        return self._copy(array, cupy.empty(array.shape, dtype))

    def download(self, array: Array) -> Floats:
        return array.get()

    def download_later(self, array: Array) -> Floats:
        if module_of(array) is np:
            return np.array(array, np.float64)
        if not self._is_ready(array, np.float64):
            array = self._copy(array, self._device.get("values", array.size))
        return array.get(out=self._pinned.get("values", array.size), blocking=False)

    def _upload(self, *parts: Array) -> list[Array]:
        """Tables of 8-byte numbers, in one copy. They last until the next call."""
        joined = np.concatenate([part.view(np.int64) for part in parts])
        table = self._copy(joined, self._device.get("table", len(joined), np.int64))
        ends = np.cumsum([len(part) for part in parts]).tolist()
        return [table[end - len(part) : end] for part, end in zip(parts, ends, strict=True)]

    def _results(self, count: int) -> Array:
        return self._device.get("results", count)

    def _fetch(self, results: Array) -> Floats:
        """Download through pinned memory. The array lasts until the next call."""
        return results.get(out=self._pinned.get("results", len(results)))

    def _reduction(self, parts: int, outputs: int) -> tuple[Array, Array]:
        """Room for the parts' sums, and the counters by which the last block knows itself."""
        partial = self._device.get("partial", parts * outputs if parts > 1 else 1)
        return partial, self._zeros.get("tickets", 2 * self._blocks_to_fill, np.uint32)

    def _parts(self, most: int, other_blocks: int) -> int:
        """Choose into how many parts to cut a sum, so that the grid fills the device."""
        return max(1, min(most, blocks_for(self._blocks_to_fill, max(1, other_blocks))))

    def _over_variables(self, size: int, rows: int = 1) -> tuple[int, int]:
        """Parts, and threads in a block."""
        parts = self._parts(size // _LEAST_ENTRIES, rows)
        return parts, min(BLOCK, 32 * max(1, size // (parts * 32)))

    # Rows

    def stage(self, vectors: Array, borrow: bool) -> Rows:
        if not borrow:
            vectors = self.copy_in(vectors)
        elif not self._is_ready(vectors, np.float64):
            vectors = self._copy(
                vectors, self._device.get("staged", vectors.size).reshape(vectors.shape)
            )
        starts = vectors.data.ptr + 8 * vectors.shape[1] * np.arange(len(vectors))
        return Rows(starts | tables.FLOAT64, vectors)

    def inspect(
        self,
        stored: Ints,
        new: Ints,
        box: Box,
        step: Array,
        peaks: Peaks | None,
        products: bool = True,
    ) -> Floats:
        count = len(new)
        size = len(step)
        rows = len(stored) + len(new)
        width = tables.GRAM + rows if products else tables.GRAM
        weights = np.zeros(0) if peaks is None else peaks.weights
        every, on_device = self._upload(np.concatenate([stored, new]), weights)
        table = self._results(count * width)
        fresh = every[len(stored) :]
        weighted = _NULL
        if products and count == 1:
            weighted = self._device.get("weighted", size)
            if new[0] & tables.SPARSE:
                weighted.data.memset_async(0, weighted.nbytes)
        parts, threads = self._over_variables(size, count)
        seen = (
            (_NULL, _NULL)
            if peaks is None
            else (peaks.latest, on_device if len(weights) else _NULL)
        )
        vectors = box.free, box.held, box.probe, box.scale, step, *seen, weighted
        room = self._reduction(parts, count * tables.GRAM)
        self._launch(
            "describe", (count, parts), threads, fresh, size, *vectors, *room, table, width
        )
        if peaks is not None:
            self._raise_peaks(peaks, box.scale, table[tables.MISFITS :])
        if products and count == 1:
            self._multiply_one(every, len(stored), weighted, _NULL, table[tables.GRAM :])
        elif products:
            self._multiply_many(every, count, box, table[tables.GRAM :], width)
        return self._fetch(table).reshape(count, width).copy()

    def _raise_peaks(self, peaks: Peaks, scale: Array, misfits: Array) -> None:
        parts, threads = self._over_variables(len(scale))
        rule = map(float, (peaks.memory, peaks.growth, peaks.noise, peaks.low, peaks.high))
        vectors = peaks.largest, peaks.latest, scale, len(scale)
        self._launch(
            "raise_peaks", (parts,), threads, *vectors, *rule, *self._reduction(parts, 1), misfits
        )

    def _multiply_one(
        self, handles: Array, aligned: int, vector: Array, scale: Array, out: Array
    ) -> None:
        rows = len(handles)
        size = len(vector)
        groups = blocks_for(rows, _ROWS_PER_BLOCK)
        parts = self._parts(size // _COLUMNS_PER_BLOCK, groups)
        threads = min(BLOCK, 32 * max(1, size // (parts * 512)))
        room = self._reduction(parts, groups * _ROWS_PER_BLOCK)
        self._launch(
            "multiply_one",
            (groups, parts),
            threads,
            handles,
            rows,
            aligned,
            vector,
            scale,
            size,
            *room,
            out,
        )

    def _multiply_many(self, every: Array, count: int, box: Box, out: Array, pitch: int) -> None:
        tiles = (blocks_for(len(every), _TILE), blocks_for(count, _TILE))
        size = len(box.free)
        parts = self._parts(size // (8 * _TILE), math.prod(tiles))
        room = self._reduction(parts, math.prod(tiles) * _TILE**2)
        arguments = every, len(every), count, box.free, box.scale, size, *room, out, pitch
        self._launch("multiply_many", (*tiles, parts), BLOCK, *arguments)

    def copy_rows(self, sources: Ints, targets: Ints, nonzeros: Ints, size: int) -> None:
        parts, threads = self._over_variables(size, len(sources))
        table = self._upload(sources, targets, np.ascontiguousarray(nonzeros))
        counts = self._device.get("counts", len(sources) * parts, np.int64)
        grid = len(sources), parts
        if parts > 1 and (targets & tables.SPARSE).any():
            self._launch("count_nonzeros", grid, threads, *table[:2], size, counts)
        self._launch("copy_rows", grid, threads, *table, size, counts)

    def products(self, handles: Ints, vector: Array, scale: Array) -> Floats:
        out = self._results(len(handles))
        self._multiply_one(self._upload(handles)[0], len(handles), vector, scale, out)
        return self._fetch(out).copy()

    def combine(self, handles: Ints, weights: Floats, scale: Array, out: Array) -> None:
        used = np.flatnonzero((weights != 0) & (handles[: len(weights)] != 0))
        threads = min(BLOCK, 32 * blocks_for(len(out), 4 * 32))
        tiles = blocks_for(len(out), _COLUMNS_PER_BLOCK)
        parts = self._parts(len(used) // _LEAST_ROWS, tiles)
        arguments = (
            *self._upload(handles[used], weights[used]),
            len(used),
            scale if len(scale) else _NULL,
        )
        room = self._reduction(parts, tiles * _COLUMNS_PER_BLOCK)
        self._launch("combine", (tiles, parts), max(32, threads), *arguments, len(out), *room, out)

    # Columns

    def gather(self, handles: Ints, columns: Array) -> Array:
        out = cupy.empty((len(columns), len(handles)))
        arguments = *self._upload(handles), len(handles), columns, len(columns), out
        self._launch("gather", (blocks_for(out.size),), BLOCK, *arguments)
        return out

    def combine_gathered(
        self, entries: Array, columns: Array, weights: Floats, scale: Array, out: Array
    ) -> None:
        arguments = entries, columns, len(columns), *self._upload(weights), len(weights), scale, out
        self._launch("combine_gathered", (blocks_for(len(columns)),), BLOCK, *arguments)

    def scatter(self, handles: Ints, columns: Array, values: Array) -> None:
        arguments = *self._upload(handles), len(handles), columns, len(columns), values
        self._launch("scatter", (blocks_for(values.size),), BLOCK, *arguments)

    def list_moves(self, step: Step, count: int) -> Moves:
        kinds = ("columns", np.int64), ("free", bool), ("held", np.float64)
        moves = Moves(*(self._device.get(name, count, dtype) for name, dtype in kinds))
        if count == 0:
            return moves
        size = len(step.d)
        parts, threads = self._over_variables(size)
        counts = self._device.get("counts", parts, np.int64)
        if parts > 1:
            self._launch("count_moves", (parts,), threads, step.verdicts, size, counts)
        self._launch("list_moves", (parts,), threads, step.verdicts, step.d, size, counts, *moves)
        return moves

    def read_moves(self, handles: Ints, moves: Moves, box: Box) -> Floats:
        shape = len(moves.columns), tables.ENTRIES + len(handles)
        out = self._results(math.prod(shape))
        arguments = *self._upload(handles), len(handles), *_with_box(moves, box), out
        self._launch("read_moves", (blocks_for(out.size),), BLOCK, *arguments)
        return self._fetch(out).reshape(shape)

    def gram_change(self, handles: Ints, moves: Moves, box: Box) -> Array:
        rows = len(handles)
        tiles = blocks_for(rows + 1, _TILE)
        out = self._results(rows + rows * (rows + 1) // 2)
        out.data.memset_async(0, out.nbytes)
        (on_device,) = self._upload(handles)
        at_once = max(_LEAST_GATHERED, len(out), 2 * len(box.free)) // rows
        for first in range(0, len(moves.columns), at_once):
            part = Moves._make(field[first : first + at_once] for field in moves)
            count = len(part.columns)
            block = self._device.get("moved", (tables.ENTRIES + rows) * count)
            arguments = on_device, rows, *_with_box(part, box), block
            self._launch("gather_moves", (blocks_for(block.size),), BLOCK, *arguments)
            # Each part needs room for a whole square, which must stay small beside what it reads.
            parts = self._parts(count // max(8 * _TILE, 8 * rows), tiles * (tiles + 1) // 2)
            room = self._reduction(parts, (tiles * _TILE) ** 2)
            self._launch(
                "gram_change", (tiles, tiles, parts), BLOCK, block, rows, count, *room, out
            )
        return out

    def new_gram(self, order: int) -> DeviceGram:
        return CudaGram(order)

    def apply_moves(self, moves: Moves, box: Box) -> None:
        count = len(moves.columns)
        self._launch("apply_moves", (blocks_for(count),), BLOCK, *moves, count, box.free, box.held)

    # Vectors

    def clip(self, step: Step, t: float, box: Box, is_bounded: bool = True) -> Sequence[float]:
        parts, threads = self._over_variables(len(step.z))
        sums = self._results(tables.NUM_CLIP_SUMS)
        bounds = (box.lower, box.upper) if is_bounded else (_NULL, _NULL)
        split = box.active, box.free, box.held
        arguments = (
            *step,
            float(t),
            len(step.z),
            *bounds,
            *split,
            *self._reduction(parts, len(sums)),
            sums,
        )
        self._launch("clip", (parts,), threads, *arguments)
        return self._fetch(sums).tolist()

    def mark_near_bounds(self, step: Step, t: float, box: Box, margin: float) -> int:
        parts, threads = self._over_variables(len(step.z))
        count = self._results(1)
        vectors = step.z, step.verdicts, box.lower, box.upper, box.active
        numbers = float(t), float(margin), len(step.z)
        room = self._reduction(parts, 1)
        self._launch("mark_near_bounds", (parts,), threads, *vectors, *numbers, *room, count)
        return int(self._fetch(count)[0])

    def shift_box(self, box: Box, d: Array, fraction: float) -> None:
        arguments = box.lower, box.upper, box.held, d, float(fraction), len(d)
        self._launch("shift_box", (blocks_for(len(d)),), BLOCK, *arguments)

    def survey(
        self,
        points: Points,
        d: Array,
        scale: Array,
        peaks: Peaks,
        shares: tuple[float, float],
        trial: Array,
    ) -> Survey:
        parts, threads = self._over_variables(len(d))
        out = self._results(tables.NUM_SURVEY_RESULTS)
        vectors = _or_null(*points, d, scale, peaks.largest)
        numbers = *map(float, (*shares, peaks.noise)), len(d)
        self._launch(
            "survey",
            (parts,),
            threads,
            *vectors,
            *numbers,
            trial,
            *self._reduction(parts, len(out)),
            out,
        )
        return Survey._make(self._fetch(out).tolist())

    # Averaging

    def _sums(self, name: str, count: int, size: int, *arguments: Any) -> list[float]:
        """Launch a kernel that sums over the variables, and fetch its results."""
        if size == 0:
            return [0.0] * count
        parts, threads = self._over_variables(size)
        out = self._results(count)
        self._launch(name, (parts,), threads, *arguments, size, *self._reduction(parts, count), out)
        return self._fetch(out).tolist()

    def as_vector(self, array: Array) -> Array:
        if self._is_ready(array, np.float64):
            return array
        return self._copy(array, self._device.get("staged", array.size))

    def measure_slope(self, frame: Frame, slope: Array, point: Array) -> SlopeSums:
        arguments = *_or_null(frame.linear, frame.scale), slope, point
        count = len(SlopeSums._fields)
        return SlopeSums._make(self._sums("measure_slope", count, len(slope), *arguments))

    def compare_slopes(self, frame: Frame, first: Array, second: Array) -> Comparison:
        arguments = *_or_null(frame.linear, frame.scale), first, second
        count = len(Comparison._fields)
        return Comparison._make(self._sums("compare_slopes", count, len(first), *arguments))

    def average(
        self, frame: Frame, iterates: Iterates, slope: Array, rates: Rates, trial: Array
    ) -> None:
        arguments = *_or_null(*frame), *iterates, slope, *map(float, rates), len(slope), trial
        self._launch("average", (blocks_for(len(slope)),), BLOCK, *arguments)

    def review(
        self, frame: Frame, iterates: Iterates, centre: Array, t: float, usual_square: float
    ) -> Review:
        fixed = _or_null(frame.lower, frame.upper, frame.scale)
        read = iterates.lead, iterates.aggregate, iterates.squares, iterates.gains, iterates.peaks
        arguments = *fixed, *read, centre, float(t), float(usual_square)
        return Review._make(self._sums("review", len(Review._fields), len(centre), *arguments))


def _or_null(*vectors: Array) -> list[Any]:
    return [vector if len(vector) else _NULL for vector in vectors]


def _with_box(moves: Moves, box: Box) -> tuple[Any, ...]:
    return *moves, len(moves.columns), box.free, box.held, box.scale
