"""Write columns of the stored rows.

Dense rows change in place, at a cost in proportion to the columns. Sparse rows are rebuilt, at a
cost in proportion to their nonzeros.
"""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.backend import forms
from gpuqp.backend.tables import FLOAT64, NONZEROS, ROW_TYPE, ROW_TYPES, TYPE_BITS
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.items.store import Block


def read(bundle: Bundle, slots: Ints, columns: Ints) -> Array:
    """One row for each slot, on the device."""
    backend = bundle.backend
    return backend.gather(bundle.store.handles[slots], backend.xp.asarray(columns)).T


def measures(bundle: Bundle, values: Array, scale: Array, probe: Array) -> Floats:
    """What these entries add to their rows' squared norms and probes."""
    scaled = values * scale
    xp = bundle.backend.xp
    return bundle.total(xp.stack([(scaled * scaled).sum(axis=1), (scaled * probe).sum(axis=1)]))


def _narrowest_types(values: Array) -> Ints:
    limits: list[Any] = [np.iinfo(np.int8), np.iinfo(np.int16), np.finfo(np.float32)]
    row_types = np.zeros(len(values), np.int64)
    for row_type, limit in zip(ROW_TYPES[:FLOAT64], limits, strict=True):
        rounded = values.clip(float(limit.min), float(limit.max)).astype(row_type)
        row_types += to_host((rounded != values).any(axis=1))
    return row_types


def _widen(bundle: Bundle, slots: Ints, row_types: Ints) -> None:
    """Make dense rows able to hold values of these types too."""
    store = bundle.store
    narrow = row_types > store.handles[slots] & TYPE_BITS
    for slot, row_type in zip(slots[narrow, None], row_types[narrow], strict=True):
        table = np.zeros((1, NONZEROS + 1))
        table[0, ROW_TYPE] = row_type
        table[0, NONZEROS] = store.width
        block = store.write(store.handles[slot], table, bundle.variables.size)
        store.release(slot)
        store.assign(slot, block)


def _rebuilt(bundle: Bundle, slots: Ints, columns: Ints, values: Floats, size: int) -> Block:
    from scipy.sparse import coo_array

    old = bundle.sparse_copy(slots).tocoo()
    new = coo_array(values)
    kept = (old.col < size) & ~np.isin(old.col, columns)
    places = np.r_[old.row[kept], new.row], np.r_[old.col[kept], columns[new.col]]
    matrix = coo_array((np.r_[old.data[kept], new.data], places), (len(slots), size)).tocsr()
    matrix.sort_indices()
    rows = forms.stage_sparse(bundle.backend, matrix)
    table = np.zeros((len(slots), NONZEROS + 1))
    table[:, NONZEROS] = np.diff(matrix.indptr)
    np.maximum.at(table[:, ROW_TYPE], matrix.tocoo().row, _narrowest_types(matrix.data[:, None]))
    return bundle.store.write(rows.handles, table, size)


class Rewrite:
    """Takes all the memory that new entries need, so that `commit` cannot fail halfway.

    The rows will have `size` entries; those beyond are dropped.
    """

    def __init__(
        self, bundle: Bundle, slots: Ints, columns: Ints, values: Array, size: int
    ) -> None:
        backend = bundle.backend
        dense = bundle.store.is_dense(slots)
        self._bundle = bundle
        self._columns = backend.xp.asarray(columns)
        self._dense = slots[dense]
        self._sparse = slots[~dense]
        self._values = backend.xp.ascontiguousarray(values[np.flatnonzero(dense)])
        _widen(bundle, self._dense, _narrowest_types(self._values))
        others = backend.download(values[np.flatnonzero(~dense)])
        changed = (bundle.store.handles[self._sparse] != 0) | others.any(axis=1)
        self._sparse = self._sparse[changed]
        self._block = None
        if changed.any():
            self._block = _rebuilt(bundle, self._sparse, columns, others[changed], size)

    def commit(self) -> None:
        store = self._bundle.store
        if self._values.size:
            self._bundle.backend.scatter(store.handles[self._dense], self._columns, self._values)
        if self._block is not None:
            store.release(self._sparse)
            store.assign(self._sparse, self._block)
