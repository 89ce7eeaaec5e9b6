"""The CuPy backend. Work goes to the caller's current stream on the chosen device."""

from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import cache
from importlib.resources import files
from typing import Any

import cupy
import cupyx
import numpy as np

from gpuqp.arrays import Array, Floats, Ints, module_of
from gpuqp.backend import base
from gpuqp.backend.base import Backend, Box

BLOCK = 256
VECTORS_PER_BLOCK = 8
_ENTRIES_PER_THREAD = 32  # a reduction gets no more threads than it can keep this busy
_BLOCKS_PER_MULTIPROCESSOR = 8
_MAX_PARTS = 256  # of a reduction; one thread adds them up


@cache
def load_kernels(package: str, file: str, **constants: int) -> Callable[..., None]:
    """Return launch(name, grid, block, *arguments) for the kernels in one of our .cu files."""
    header = "".join(f"const int {name} = {value};\n" for name, value in constants.items())
    module = cupy.RawModule(code=header + (files(package) / file).read_text())

    def launch(name: str, grid: tuple[int, ...], block: int, *arguments: Any) -> None:
        if all(grid):  # an empty slice of the variables has nothing to do
            module.get_function(name)(grid, (block,), arguments)

    return launch


def blocks_for(threads: int, block: int = BLOCK) -> int:
    return -(-threads // block)


def _threads_for(entries: int) -> int:
    """The block size of a reduction: whole warps, and fewer of them for a short vector."""
    return min(BLOCK, 32 * max(1, blocks_for(entries, 32 * _ENTRIES_PER_THREAD)))


class CudaBackend(Backend):
    xp = cupy
    work_per_slice = 5e10

    def __init__(self, index: int) -> None:
        self.name, self.index = f"cuda:{index}", index
        processors = cupy.cuda.Device(index).attributes["MultiProcessorCount"]
        self._blocks_to_fill = _BLOCKS_PER_MULTIPROCESSOR * processors
        shared = {k: v for k, v in vars(base).items() if k.isupper() and isinstance(v, int)}
        self._launch = load_kernels(
            __package__, "kernels.cu", BLOCK=BLOCK, VECTORS_PER_BLOCK=VECTORS_PER_BLOCK, **shared
        )

    def scope(self) -> AbstractContextManager[object]:
        return cupy.cuda.Device(self.index)

    def available_bytes(self) -> int:
        with self.scope():
            pool = cupy.get_default_memory_pool()
            available = cupy.cuda.runtime.memGetInfo()[0] + pool.free_bytes()
            limit = pool.get_limit()
            return min(available, limit - pool.used_bytes()) if limit else available

    def release_cached_memory(self) -> None:
        with self.scope():
            cupy.get_default_memory_pool().free_all_blocks()

    def copy_in(self, array: Array) -> Array:
        if module_of(array) is np:
            return cupy.asarray(np.asarray(array, np.float64, order="C"))
        return cupy.asarray(array).astype(np.float64, order="C")  # asarray crosses devices

    def download(self, array: Array) -> Floats:
        return array.get()

    def download_later(self, array: Array) -> Floats:
        if module_of(array) is np:
            return np.array(array, np.float64)
        out = cupyx.empty_pinned(array.shape, np.float64)
        return self.copy_in(array).get(out=out, blocking=False)

    def address(self, array: Array) -> int:
        return array.data.ptr

    def dot(self, a: Array, b: Array) -> Array:
        return (a * b).sum(keepdims=True)

    def _parts(self, entries: int, other_blocks: int) -> int:
        """Into how many blocks a reduction splits a vector, for the grid to fill the device."""
        wanted = blocks_for(self._blocks_to_fill, max(1, other_blocks))
        return max(1, min(wanted, entries // (BLOCK * _ENTRIES_PER_THREAD), _MAX_PARTS))

    def _sum_partials(self, partial: Array) -> Array:
        out = cupy.empty(partial.shape[1:])
        self._launch(
            "sum_partials", (blocks_for(out.size),), BLOCK, partial, len(partial), out.size, out
        )
        return out

    def inspect(self, handles: Ints, items: Array, box: Box, step: Array) -> Array:
        count, size = items.shape
        parts = self._parts(size, count)
        masked, partial = cupy.empty_like(items), cupy.empty((parts, count, base.GRAM + 2))
        arguments = items, size, box.free, box.held, box.probe, step, masked, partial
        self._launch("describe", (count, parts), _threads_for(size), *arguments)
        sums = self._sum_partials(partial)
        row_types = (sums[:, :3] > 0).sum(axis=1, keepdims=True, dtype=np.float64)
        new = (items.data.ptr + 8 * size * np.arange(count)) | base.FLOAT64
        gram = self._multiply(np.concatenate([handles, new]), len(handles), masked)
        return cupy.concatenate([row_types, sums[:, 3:], gram], axis=1)

    def products(self, handles: Ints, vectors: Array) -> Array:
        return self._multiply(handles, len(handles), vectors)

    def _multiply(self, handles: Ints, stored: int, vectors: Array) -> Array:
        count, size = vectors.shape
        name, width = ("multiply_one", 1) if count == 1 else ("multiply_many", VECTORS_PER_BLOCK)
        rows, groups = len(handles), blocks_for(count, width)
        parts = self._parts(size, rows * groups)
        partial = cupy.empty((parts, groups * width, rows))
        arguments = cupy.asarray(handles), stored, vectors, count, size, partial
        self._launch(name, (rows, parts, groups), _threads_for(size), *arguments)
        return self._sum_partials(partial)[:count]

    def combine(self, handles: Ints, weights: Floats, size: int) -> Array:
        used = (weights != 0) & (handles != 0)
        rows, out = int(used.sum()), cupy.empty(size)
        table = cupy.asarray(np.concatenate([handles[used], weights[used].view(np.int64)]))
        grid = (blocks_for(size, 4 * BLOCK),)
        self._launch("combine", grid, BLOCK, table, table[rows:], rows, size, out)
        return out

    def clip(self, z: Array, t: float, box: Box) -> tuple[Array, Array, Array]:
        size, parts = len(z), self._parts(len(z), 1)
        d, verdicts = cupy.empty(size), cupy.empty(size, np.int8)
        partial = cupy.empty((parts, base.NUM_CLIP_SUMS))
        split = box.lower, box.upper, box.active, box.free, box.held
        arguments = z, float(t), size, *split, d, verdicts, partial
        self._launch("clip", (parts,), _threads_for(size), *arguments)
        return d, verdicts, self._sum_partials(partial)

    def gather(self, handles: Ints, columns: Array) -> Array:
        out = cupy.empty((len(columns), len(handles)))
        arguments = cupy.asarray(handles), len(handles), columns, len(columns), out
        self._launch("gather", (blocks_for(out.size),), BLOCK, *arguments)
        return out

    def scatter(self, handles: Ints, columns: Array | None, values: Array) -> None:
        table = cupy.asarray(handles)
        places = (table, 0) if columns is None else (columns, 1)
        arguments = table, len(handles), *places, values.shape[1], values
        self._launch("scatter", (blocks_for(values.size),), BLOCK, *arguments)

    def outer_products(self, block: Array, signs: Array) -> Array:
        return block.T @ (signs[:, None] * block)

    def true_indices(self, mask: Array, count: int) -> Array:
        """`flatnonzero` would wait for the device to learn a count that the caller has."""
        return cupy.searchsorted(cupy.cumsum(mask), cupy.arange(1, count + 1))
