"""A dense copy of the columns that many sparse rows of small integers share.

The subgradients of a relaxation keep violating the same few constraints, and SIMD reads those
columns several times faster without their indices. A copied row is two ordinary ones: an int16 row
over the panel's columns, and a sparse row with the rest. The stored row stays as it is, and serves
wherever there is no copy.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.cpu import integers
from gpuqp.backend.cpu.new_items import narrowest_type
from gpuqp.backend.cpu.rows import Nonzeros, sparse_columns, sparse_values, write_sparse
from gpuqp.backend.tables import FLOAT32, FORM_BITS, INT16, SPARSE
from gpuqp.compiled.jit import hot_kernel, inlined, kernel, step, view

_FIRST_WAIT, _LONGEST_WAIT = 32, 256  # new items between reviews, each of which costs ten passes
_LEAST_NONZEROS = 40_000  # in the bundle; with fewer, a second pass costs more than it saves
_SHARED = 0.22  # of the rows; a column that fewer have is quicker to read by index
_BYTES_A_NONZERO = 5  # for the copy, beside the 8 of the stored row
_HEADROOM = 1.2  # for the rest of a row, over the mean
_HEADER = 16  # bytes, at most, of a sparse row's count and padding
_NOWHERE = -1


class _Copies(NamedTuple):
    places: Array  # by column: in the panel, or _NOWHERE
    memory: Array  # by slot: the panel's entries, then room for a sparse row
    sources: Ints  # by slot: the handle of the row that was last looked at
    is_copied: Array
    largest: Floats  # one number: the largest size of an entry in the panel
    dense_bytes: int
    rest: Nonzeros  # scratch


@inlined
def _values(handle: int) -> Array:
    return view(sparse_values(handle) & ~FORM_BITS, np.float32(0), len(sparse_columns(handle)))


@step
def _has_small_integers(handle: int) -> bool:
    return handle & FORM_BITS == SPARSE | FLOAT32 and narrowest_type(_values(handle)) <= INT16


@kernel
def _count_by_column(handles: Ints, counts: Array) -> int:
    """The nonzeros of the rows that could be copied. Returns how many those are."""
    rows = 0
    for handle in handles:
        if _has_small_integers(handle):
            rows += 1
            for column in sparse_columns(handle):
                counts[column] += 1
    return rows


@step
def _rest_at(address: int, copies: _Copies) -> int:
    return (address + copies.dense_bytes) | SPARSE | FLOAT32


@step
def _copy(handle: int, copies: _Copies, address: int) -> bool:
    """Copy a row into the panel, and return whether its other entries had room."""
    columns = sparse_columns(handle)
    values = _values(handle)
    rest = copies.rest
    count = 0
    largest = copies.largest[0]
    dense = view(address, np.int16(0), copies.dense_bytes // 2)
    for place in range(len(dense)):
        dense[place] = 0
    for e in range(len(columns)):
        if copies.places[columns[e]] != _NOWHERE:
            dense[copies.places[columns[e]]] = values[e]
            largest = max(largest, abs(values[e]))
        elif count == len(rest.columns):
            return False
        else:
            rest.columns[count] = columns[e]
            rest.values[count] = values[e]
            count += 1
    copies.largest[0] = largest
    write_sparse(_rest_at(address, copies), rest.columns[:count], rest.values[:count])
    return True


@hot_kernel
def _split(handles: Ints, known: int, copies: _Copies, parts: Ints) -> None:
    """Write each row's two handles. Those of the first `known` that are new get copied first."""
    for slot, handle in enumerate(handles):
        parts[0, slot] = 0
        parts[1, slot] = handle
        if slot >= len(copies.sources):
            continue
        address = np.int64(copies.memory.ctypes.data) + slot * copies.memory.shape[1]
        if slot < known and copies.sources[slot] != handle:
            copied = _has_small_integers(handle) and _copy(handle, copies, address)
            copies.sources[slot] = handle
            copies.is_copied[slot] = copied
        if copies.sources[slot] == handle and copies.is_copied[slot]:
            parts[0, slot] = address | INT16
            parts[1, slot] = _rest_at(address, copies)


@hot_kernel
def _forget(copies: _Copies, handles: Ints) -> None:
    for handle in handles:
        for slot in range(len(copies.sources)):
            if copies.sources[slot] == handle:
                copies.sources[slot] = 0
                copies.is_copied[slot] = False


@hot_kernel
def add_back(out: Floats, columns: Ints, values: Floats, scale: Floats) -> None:
    """An empty `scale` stands for ones."""
    for place, column in enumerate(columns):
        out[column] += values[place] * (scale[column] if len(scale) else 1.0)


class Panel:
    """A dense copy of the columns that sparse rows of one size share.

    `columns` is empty while a copy would not pay.
    """

    def __init__(self, size: int) -> None:
        self.columns: Ints = np.zeros(0, np.int64)
        self.sums: Floats = np.zeros(0)  # scratch, by column of the panel
        self.until_review = self._wait = _FIRST_WAIT
        self._size = size
        self._copies: Any = None

    def note_new_item(self, stored: Ints) -> None:
        self.until_review -= 1
        if self.until_review == 0:
            self.review(stored)

    def review(self, stored: Ints) -> None:
        """Choose the columns anew."""
        self.until_review = self._wait
        self._wait = min(2 * self._wait, _LONGEST_WAIT)
        self.columns = self.columns[:0]
        self._copies = None
        if not (stored & FORM_BITS == SPARSE | FLOAT32).any():
            return
        counts = np.zeros(self._size, np.int32)
        rows = _count_by_column(stored, counts)
        nonzeros = int(counts.sum())
        if nonzeros < _LEAST_NONZEROS:
            return
        columns = np.flatnonzero(counts >= _SHARED * rows)
        dense_bytes = math.ceil(len(columns) / 4) * 8
        room = (_BYTES_A_NONZERO * nonzeros // rows - dense_bytes - _HEADER) // 8
        if room >= _HEADROOM * (nonzeros - counts[columns].sum()) / rows:
            self._copies = self._allocate(columns, len(stored) + self._wait, dense_bytes, room)
            self.sums = np.empty(len(columns))
            self.columns = columns

    def _allocate(self, columns: Ints, slots: int, dense_bytes: int, room: int) -> _Copies:
        """Allocate the panel, with room for so many other nonzeros in each row."""
        places = np.full(self._size, _NOWHERE, np.int32)
        places[columns] = np.arange(len(columns))
        memory = np.empty((slots, dense_bytes + _HEADER + 8 * room), np.uint8)
        return _Copies(
            places=places,
            memory=memory,
            sources=np.zeros(slots, np.int64),
            is_copied=np.zeros(slots, bool),
            largest=np.zeros(1),
            dense_bytes=dense_bytes,
            rest=Nonzeros(np.empty(room, np.uint32), np.empty(room)),
        )

    def split(self, handles: Ints, stored: int) -> Ints:
        """The handles over the panel's columns, and those of the rest.

        The first so many rows are the store's, by slot, and get a copy.
        """
        parts = np.empty((2, handles.size), np.int64)
        _split(handles, stored, self._copies, parts)
        return parts

    def as_integers(self, vector: Floats) -> Array | None:
        """Gather a row's entries in the panel's columns, if their products fit 32 bits."""
        entries = np.empty(self.columns.size, np.int16)
        total = integers.gather_as_int16(vector, self.columns, entries)
        fits = total * max(self._copies.largest[0], 1.0) <= integers.LARGEST_SUM
        return entries if fits else None

    def forget(self, handles: Ints) -> None:
        """Drop the copies of rows whose memory is being written anew."""
        _forget(self._copies, handles)
