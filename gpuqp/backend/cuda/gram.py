"""Launch the kernels of `gram.cu`."""

import cupy
import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.cuda.module import BLOCK, CONSTANTS, blocks_for, launcher
from gpuqp.backend.gram import DeviceGram

_TILE = CONSTANTS["TILE"]
_WARP = 32
_MEMBER = np.dtype([("slot", np.int64), ("key", np.int64), ("ridge", np.float64)])


class CudaGram(DeviceGram):
    def __init__(self, order: int) -> None:
        self._order = order
        self._gram = cupy.zeros((order, order))
        self._factor = cupy.empty((order, order))
        self._bands = cupy.zeros(2, np.uint32)
        self._members = cupy.empty(order * _MEMBER.itemsize, np.uint8)
        self._given = cupy.empty(order)
        self._product = cupy.empty(order)
        self._launch = launcher(__package__)

    def _over(self, name: str, threads: int, *arguments: object) -> None:
        self._launch(name, (blocks_for(threads),), BLOCK, self._gram, self._order, *arguments)

    def rows(self, slots: Ints, top: int) -> Floats:
        out = cupy.empty((len(slots), top))
        self._over("read_gram_rows", out.size, cupy.asarray(slots), len(slots), top, out)
        return out.get()

    def set_rows(self, slots: Ints, rows: Floats) -> None:
        arguments = cupy.asarray(slots), *rows.shape, cupy.asarray(np.ascontiguousarray(rows))
        self._over("write_gram_rows", rows.size, *arguments)

    def add_change(self, change: Array, top: int) -> tuple[Floats, Floats]:
        out = cupy.empty((2, top))
        self._over("add_triangle", top * top, change, top, out)
        held_change, diagonal = out.get()
        return held_change, diagonal

    def times(self, weights: Floats) -> Floats:
        top = len(weights)
        self._given[:top].set(weights)
        self._over("multiply_gram", _WARP * top, self._given, top, self._product)
        return self._product[:top].get()

    def factor(self, members: Ints, keys: Ints, ridges: Floats) -> None:
        table = np.empty(len(members), _MEMBER)
        table["slot"] = members
        table["key"] = keys
        table["ridge"] = ridges
        self._members[: table.nbytes].set(table.view(np.uint8))
        arguments = self._gram, self._order, self._members, len(members), self._factor, self._bands
        self._launch("factor_hessian", (blocks_for(len(members), _TILE),), BLOCK, *arguments)

    def solve(self, side: Floats) -> Floats:
        x = self._given[: len(side)]
        x.set(side)
        self._launch("solve_factored", (1,), _WARP * _TILE, self._factor, self._order, len(x), x)
        return x.get()
