"""The items' entries on the device, each row in the narrowest type that holds it exactly."""

from typing import NoReturn

import numpy as np

from gpuqp.arrays import Array, Ints
from gpuqp.backend import Backend
from gpuqp.backend.base import ROW_TYPES, TYPE_BITS

_ALIGNMENT = 64  # entries; rows are padded to it, which keeps vector loads aligned
_SLAB_BYTES = 32 << 20
_SLABS_PER_BUNDLE = 64  # at least, so that part-filled slabs waste little of the whole
_SPARE_RATIO = 8  # one spare row for this many in use is left alone


class _Slab:
    """Rows of one type from one allocation: allocating singly is slow and wasteful on a GPU."""

    def __init__(self, backend: Backend, row_type: int, rows: int, width: int) -> None:
        self.rows = backend.xp.empty((rows, width), ROW_TYPES[row_type])
        self.row_type, self.spare = row_type, list(range(rows))[::-1]
        self._first_handle = backend.address(self.rows) | row_type

    def handle(self, row: int) -> int:
        return self._first_handle + row * self.rows.strides[0]


class ItemStore:
    """Rows by slot. A slot without a row reads as zeros."""

    def __init__(self, backend: Backend, slots: int, max_variables: int) -> None:
        self.backend = backend
        self.handles = np.zeros(slots, np.int64)
        self._width = max(1, -(-max_variables // _ALIGNMENT)) * _ALIGNMENT
        self._places: dict[int, tuple[_Slab, int]] = {}  # by handle
        self._open: list[list[_Slab]] = [[] for _ in ROW_TYPES]  # slabs with a spare row

    def __reduce__(self) -> NoReturn:
        raise TypeError("a bundle cannot be copied or pickled: its rows are known by address")

    @property
    def nbytes(self) -> int:
        return sum(slab.rows.nbytes for slab in {slab for slab, _ in self._places.values()})

    def resize(self, slots: int) -> None:
        kept = self.handles[:slots]
        self.handles = np.concatenate([kept, np.zeros(slots - len(kept), np.int64)])

    def _take_row(self, row_type: int) -> int:
        slabs = self._open[row_type]
        if not slabs:
            row_bytes = self._width * np.dtype(ROW_TYPES[row_type]).itemsize
            rows = min(_SLAB_BYTES // row_bytes, len(self.handles) // _SLABS_PER_BUNDLE)
            slabs.append(_Slab(self.backend, row_type, max(1, rows), self._width))
        slab = slabs[0]
        row = slab.spare.pop()
        if not slab.spare:
            del slabs[0]
        handle = slab.handle(row)
        self._places[handle] = slab, row
        return handle

    def release(self, handle: int) -> None:
        if not handle:
            return
        slab, row = self._places.pop(handle)
        slab.spare.append(row)
        if len(slab.spare) == 1:
            self._open[slab.row_type].append(slab)
        if len(slab.spare) == len(slab.rows):
            self._open[slab.row_type].remove(slab)

    def write(self, values: Array, row_types: list[int]) -> list[int]:
        """Copy `values` to new rows that no slot holds yet: all of them, or none if it fails."""
        handles: list[int] = []
        try:
            for row_type in row_types:
                handles.append(self._take_row(row_type))
            self.backend.scatter(np.array(handles, np.int64), None, values)
        except BaseException:
            for handle in handles:
                self.release(handle)
            raise
        return handles

    def assign(self, slot: int, handle: int) -> None:
        """Give the slot another row, or none with handle 0."""
        self.release(int(self.handles[slot]))
        self.handles[slot] = handle

    def compact(self) -> None:
        """Empty the least used slabs into the others, once that frees a good share of memory."""
        for row_type, slabs in enumerate(self._open):
            if sum(len(slab.spare) for slab in slabs) < len(self._places) // _SPARE_RATIO:
                continue
            slabs.sort(key=lambda slab: len(slab.spare))
            while slabs and sum(len(slab.spare) for slab in slabs) >= 2 * len(slabs[-1].rows):
                source = slabs[-1]
                for row in set(range(len(source.rows))) - set(source.spare):
                    (slot,) = np.flatnonzero(self.handles == source.handle(row))
                    handle = self._take_row(row_type)
                    target, place = self._places[handle]
                    target.rows[place] = source.rows[row]
                    self.assign(int(slot), handle)

    def row(self, slot: int, size: int) -> Array:
        """A view of the slot's first `size` entries, in their stored type."""
        if not self.handles[slot]:
            return self.backend.xp.zeros(size, np.int8)
        slab, row = self._places[int(self.handles[slot])]
        return slab.rows[row, :size]

    def widen(self, slots: Ints, row_types: Ints, size: int) -> None:
        """Make each slot's row able to hold values of the given type too."""
        for slot, row_type in zip(slots.tolist(), row_types.tolist(), strict=True):
            handle = self.handles[slot]
            if not handle or row_type > handle & TYPE_BITS:
                values = self.row(slot, size).astype(np.float64)[None]
                self.assign(slot, self.write(values, [row_type])[0])
