"""The stored rows together with the variables, and the passes over them, summed over the ranks."""

import math
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Backend, Ranks, forms
from gpuqp.backend.base import Peaks, Rows, Step
from gpuqp.backend.tables import DOT_STEP, FLOAT64, NONZEROS, ROW_TYPE, SQUARED_NORM
from gpuqp.errors import InputError
from gpuqp.master.items.store import Block, ItemStore
from gpuqp.master.items.variables import Variables

_NO_ROWS = np.zeros(0, np.int64)
_SURELY_DENSE = 2 / 3  # of the entries: with more nonzeros, a float64 row is smaller dense


@dataclass(slots=True)
class Inspection:
    """New items on the device, with their rows of Q: the one pass that they need is done."""

    rows: Rows
    table: Floats  # of `Backend.inspect`, over all ranks
    local_table: Floats
    version: int  # of the bundle and the split that the table belongs to
    products: Floats  # g·d


class Bundle:
    def __init__(
        self, backend: Backend, ranks: Ranks, variables: Variables, store: ItemStore
    ) -> None:
        self.backend = backend
        self.ranks = ranks
        self.variables = variables
        self.store = store
        self.renew_work_space()

    def renew_work_space(self) -> None:
        """Allocate the work vectors anew, after the number of variables has changed."""
        self.steps = self.new_step(), self.new_step()  # for a solve's best trial and its next
        self._sum: Rows | None = None  # for a merge

    def __del__(self) -> None:
        with suppress(Exception):  # it is closed already, or the interpreter is shutting down
            self.close()

    def close(self) -> None:
        """Give the device's memory back, past CuPy's pool."""
        del self.variables, self.store, self.steps, self._sum
        self.backend.release_memory()

    def total(self, partial: Array) -> Floats:
        """Finish a reduction over the variables: wait for the device, and add up the ranks."""
        return self.ranks.sum(self.backend.download(partial))

    def squared_norm(self, vector: Array) -> float:
        return float(self.total((vector * vector).sum(keepdims=True))[0])

    def new_step(self) -> Step:
        xp = self.backend.xp
        size = self.variables.size
        return Step(xp.empty(size), xp.empty(size), xp.empty(size, np.int8))

    def spare_step(self, in_use: Step | None) -> Step:
        first, second = self.steps
        return second if in_use is first else first

    def combine(self, weights: Floats) -> Array:
        out = self.backend.xp.empty(self.variables.size)
        self.backend.combine(self.store.handles, weights, self.variables.box.scale, out)
        return out

    def products(self, vector: Array, top: int) -> Floats:
        handles = self.store.handles[:top]
        scale = self.variables.box.scale
        return self.ranks.sum(self.backend.products(handles, vector, scale))

    # New items

    def stage(self, vectors: Any, borrow: bool) -> Rows:
        """Rows in the caller's order of the variables: dense, or a canonical CSR matrix."""
        columns = self.variables.columns
        if not hasattr(vectors, "indptr"):
            arranged = vectors if columns is None else self.variables.to_columns(vectors)
            return self.backend.stage(arranged, borrow)
        if columns is not None:
            entries = vectors.data, columns[vectors.indices], vectors.indptr
            vectors = type(vectors)(entries, vectors.shape).sorted_indices()
        return forms.stage_sparse(self.backend, vectors)

    def inspect(
        self, rows: Rows, top: int, step: Array, peaks: Peaks | None, version: int
    ) -> Inspection:
        """The items must be finite. Without a step, their products with it are zero."""
        box = self.variables.box
        stored = self.store.handles[:top]
        local = self.backend.inspect(
            stored, rows.handles, box, box.held if step is None else step, peaks
        )
        table = local if self.ranks.size == 1 else self.ranks.sum(local)
        for k in range(rows.handles.size):
            if not table[k, SQUARED_NORM] < math.inf:
                which = f" in row {k}" if len(table) > 1 else ""
                raise InputError(self._why_not_finite(rows.handles[k]) + which)
        if step is None:
            table[:, DOT_STEP] = 0.0
        return Inspection(rows, table, local, version, table[:, DOT_STEP])

    def _why_not_finite(self, handle: int) -> str:
        entries = self.backend.download(self.variables.from_columns(self.dense_copy(handle)))
        places = np.flatnonzero(~np.isfinite(entries))[:1]
        rank = f" of rank {self.ranks.rank}" if self.ranks.size > 1 else ""
        faults = [f"entry {place}{rank} is {entries[place]}" for place in places]
        faults = [fault for found in self.ranks.all_gather(faults) for fault in found]
        cause = faults[0] if faults else "its squared norm overflows"
        return f"an item must be finite, but {cause}"

    def measure(self, handles: Ints, peaks: Peaks | None = None) -> Floats:
        """Compute this rank's table of `Backend.inspect`, without the products."""
        box = self.variables.box
        return self.backend.inspect(_NO_ROWS, handles, box, box.held, peaks, products=False)

    def write_average(self, slots: Ints, weights: Floats) -> Block:
        size = self.variables.size
        backend = self.backend
        if self._sum is None:
            self._sum = self._new_row()
        backend.combine(self.store.handles[slots], weights, self._sum.memory[:0], self._sum.memory)
        table = np.zeros((1, NONZEROS + 1))
        # A sparse row needs its exact count. This one is so large that the row is stored dense.
        table[0, ROW_TYPE] = FLOAT64
        table[0, NONZEROS] = self.store.width
        if self.store.nonzeros[slots].max() < _SURELY_DENSE * size:  # counting costs a wait
            table = self.measure(self._sum.handles)
        return self.store.write(self._sum.handles, table, size)

    # Reading

    def _new_row(self) -> Rows:
        memory, address = self.backend.allocate(8 * self.variables.size)
        return Rows(np.array([address | FLOAT64]), memory.view(np.float64))

    def dense_copy(self, handle: int) -> Array:
        """A row in float64, by column."""
        row = self._new_row()
        size = self.variables.size
        self.backend.copy_rows(np.array([handle]), row.handles, np.array([size]), size)
        return row.memory

    def sparse_copy(self, slots: Ints) -> Any:
        """Rows as a CSR matrix on the host, by column."""
        from scipy.sparse import csr_array

        rows = []
        size = self.variables.size
        for slot in slots.tolist():
            if self.store.is_dense(slot):
                dense = self.backend.download(self.store.dense_row(slot, size))
                rows.append((np.flatnonzero(dense), dense[dense != 0].astype(np.float64)))
            else:
                rows.append(self.store.sparse_row(slot))
        columns, values = map(np.concatenate, zip((_NO_ROWS, np.zeros(0)), *rows, strict=True))
        starts = np.cumsum([0, *(len(row[0]) for row in rows)])
        return csr_array((values, columns, starts), (len(slots), size))
