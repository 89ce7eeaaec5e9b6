"""The NumPy backend. Large passes are shared among threads, each result being one thread's sum,
so the answer does not depend on how many there are."""

from contextlib import AbstractContextManager, nullcontext

import numpy as np

from gpuqp import simd
from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.backend import base, cpu_kernels, host
from gpuqp.backend.base import Backend, Box

_WORK_PER_THREAD = 600_000  # multiply-adds; below this, waking a thread costs more than it saves
_SPARSE_RATIO = 12  # a vector with at most one nonzero in this many is multiplied by index
_OUTER_DEPTH = 64  # rows of a block at a time, to keep them in cache
_LEADING_COLUMNS = np.empty(0, np.int64)
_NO_SCOPE = nullcontext()


class CpuBackend(Backend):
    name = "cpu"
    xp = np
    work_per_slice = 1e9

    def __init__(self, threads: int) -> None:
        self.threads = threads

    def scope(self) -> AbstractContextManager[object]:
        return _NO_SCOPE

    def available_bytes(self) -> int:
        return host.available_bytes()

    def release_cached_memory(self) -> None:
        """NumPy caches none."""

    def copy_in(self, array: Array) -> Floats:
        return np.array(to_host(array), np.float64, order="C")

    def download(self, array: Floats) -> Floats:
        return array

    download_later = copy_in

    def address(self, array: Array) -> int:
        return array.ctypes.data

    def dot(self, a: Floats, b: Floats) -> Floats:
        return np.array([cpu_kernels.inner_product(a, b)])

    def _parts(self, work: int) -> int:
        return min(self.threads, work // _WORK_PER_THREAD)

    def inspect(self, handles: Ints, items: Floats, box: Box, step: Floats) -> Floats:
        stored, count = len(handles), len(items)
        table = np.empty((count, base.GRAM + stored + count))
        masked, every = np.empty(items.shape), np.empty(stored + count, np.int64)
        every[:stored] = handles
        cpu_kernels.describe(items, box, step, masked, every[stored:], table)
        self._write_products(every, masked, table, base.GRAM)
        return table

    def products(self, handles: Ints, vectors: Floats) -> Floats:
        out = np.empty((len(vectors), len(handles)))
        self._write_products(handles, vectors, out, 0)
        return out

    def _write_products(self, handles: Ints, vectors: Floats, out: Floats, first: int) -> None:
        scratch, rows = len(vectors) + vectors.shape[1] // _SPARSE_RATIO, len(handles)
        parts = self._parts(rows * vectors.size)
        if parts < 2:
            cpu_kernels.products(handles, vectors, np.empty(scratch, np.int64), out, first)
            return

        def multiply(part: int) -> None:
            start, stop = rows * part // parts, rows * (part + 1) // parts
            places = np.empty(scratch, np.int64)
            cpu_kernels.products(handles[start:stop], vectors, places, out, first + start)

        host.in_parallel(multiply, parts)

    def combine(self, handles: Ints, weights: Floats, size: int) -> Floats:
        out, rows = np.empty(size), len(handles)
        parts = self._parts(rows * size)
        if parts < 2:
            cpu_kernels.combine(handles, weights, np.empty(rows, np.int64), out, 0, size)
            return out
        # Shares start at multiples of 64, so that the same columns fall in SIMD remainders.
        share = -(-size // (64 * parts)) * 64

        def add(part: int) -> None:
            first, last = part * share, min((part + 1) * share, size)
            cpu_kernels.combine(handles, weights, np.empty(rows, np.int64), out, first, last)

        host.in_parallel(add, parts)
        return out

    def clip(self, z: Floats, t: float, box: Box) -> tuple[Floats, Array, Floats]:
        d, verdicts = np.empty(len(z)), np.zeros(len(z), np.int8)
        sums = np.zeros(base.NUM_CLIP_SUMS)
        cpu_kernels.clip(z, t, box, d, verdicts, sums)
        return d, verdicts, sums

    def gather(self, handles: Ints, columns: Ints) -> Floats:
        out = np.empty((len(columns), len(handles)))
        cpu_kernels.gather(handles, columns, out)
        return out

    def scatter(self, handles: Ints, columns: Ints | None, values: Floats) -> None:
        cpu_kernels.scatter(handles, _LEADING_COLUMNS if columns is None else columns, values)

    def outer_products(self, block: Floats, signs: Floats) -> Floats:
        size = block.shape[1]
        out = np.zeros((size, size))
        parts = max(1, self._parts(size * block.size))

        def add(part: int) -> None:
            weights = np.empty(_OUTER_DEPTH)
            for start in range(0, len(block), _OUTER_DEPTH):
                rows = slice(start, start + _OUTER_DEPTH)
                depth = len(signs[rows])
                simd.add_outer_products(out, block[rows], signs[rows], weights[:depth], part, parts)

        host.in_parallel(add, parts)
        return out + np.triu(out, 1).T

    def true_indices(self, mask: Array, count: int) -> Ints:
        return np.flatnonzero(mask)[:count]
