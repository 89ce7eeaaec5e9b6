"""The items' entries on the device, each row in the smallest form that holds it exactly."""

import math
from dataclasses import dataclass
from typing import Any, NoReturn

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Backend, forms
from gpuqp.backend.tables import FORM_BITS, ROW_TYPES, SPARSE, TYPE_BITS
from gpuqp.compiled.jit import hot_kernel

_HANDLE, _NONZEROS, _BYTES = range(3)
_WASTE_RATIO = 20  # one dead byte for this many in use is left alone
_MOVED_AT_ONCE = 32 << 20  # bytes, in a compaction
_CHECK_EVERY = 64 << 20  # bytes; a host that overcommits would kill the process, not refuse


@hot_kernel
def _add_address(plan: Ints, address: int) -> None:
    for k in range(plan.shape[1]):
        plan[_HANDLE, k] += address


@hot_kernel
def _enter(rows: Ints, slots: Ints, plan: Ints) -> None:
    for field in range(len(plan)):
        for k, slot in enumerate(slots):
            rows[field, slot] = plan[field, k]


@dataclass(slots=True, eq=False)
class Block:
    """The rows of one call share an allocation, which is freed with the last of them."""

    memory: Array
    address: int
    in_use: int  # bytes
    plan: Ints  # of `forms.lay_out`, with the true handles


class ItemStore:
    """Rows by slot. A slot without a row reads as zeros."""

    def __init__(self, backend: Backend, slots: int, max_variables: int) -> None:
        self.backend = backend
        self.nbytes = 0
        self.width = max(1, math.ceil(max_variables / forms.ALIGNMENT)) * forms.ALIGNMENT
        self._in_use = 0
        self._checked = _CHECK_EVERY
        self._rows = np.zeros((3, 0), np.int64)
        self._blocks = np.empty(0, object)
        self.resize(slots)

    def __reduce__(self) -> NoReturn:
        raise TypeError("a bundle cannot be copied or pickled: its rows are known by address")

    def resize(self, slots: int) -> None:
        kept = min(slots, len(self._blocks))
        rows, blocks = self._rows, self._blocks
        self._rows = np.zeros((len(rows), slots), np.int64)
        self._rows[:, :kept] = rows[:, :kept]
        self._blocks = np.empty(slots, object)
        self._blocks[:kept] = blocks[:kept]
        self.handles = self._rows[_HANDLE]
        self.nonzeros = self._rows[_NONZEROS]

    def _require_room(self, nbytes: int) -> None:
        if nbytes + 2 * _CHECK_EVERY > self.backend.available_bytes():
            raise MemoryError(f"no room for {nbytes:,} more bytes of items")
        self._checked = self.nbytes + nbytes + _CHECK_EVERY

    def write(self, sources: Ints, table: Floats, size: int) -> Block:
        """Copy rows, with the table's ROW_TYPE and NONZEROS, to a block that no slot holds yet."""
        plan = np.empty((3, sources.size), np.int64)
        nbytes = forms.lay_out(table, self.width, plan)
        if self.nbytes + nbytes > self._checked:
            self._require_room(nbytes)
        memory, address = self.backend.allocate(nbytes)
        _add_address(plan, address)
        self.backend.copy_rows(sources, plan[_HANDLE], plan[_NONZEROS], size)
        return Block(memory, address, nbytes, plan)

    def assign(self, slots: Ints, block: Block) -> None:
        """Give a new block's rows to slots that have none."""
        _enter(self._rows, slots, block.plan)
        self._blocks[slots] = block
        self.nbytes += block.in_use
        self._in_use += block.in_use

    def release(self, slots: Ints) -> None:
        for block, nbytes in zip(
            self._blocks[slots], self._rows[_BYTES, slots].tolist(), strict=True
        ):
            if block is not None:
                block.in_use -= nbytes
                self._in_use -= nbytes
                self.nbytes -= 0 if block.in_use else block.memory.size
        self._rows[:, slots] = 0
        self._blocks[slots] = None

    def compact(self, size: int) -> None:
        """Empty the least used blocks into a new one, once they waste a good share of memory."""
        if (self.nbytes - self._in_use) * _WASTE_RATIO <= self._in_use:
            return
        blocks = dict.fromkeys(block for block in self._blocks.tolist() if block is not None)
        waste = self.nbytes - self._in_use
        moved = 0
        chosen = set()
        for block in sorted(blocks, key=lambda block: block.in_use / block.memory.size):
            chosen.add(block)
            waste = waste - (block.memory.size - block.in_use)
            moved = moved + block.in_use
            if 2 * waste * _WASTE_RATIO <= self._in_use or moved > _MOVED_AT_ONCE:
                break
        slots = np.flatnonzero([block in chosen for block in self._blocks.tolist()])
        try:
            self._move(slots[np.argsort(self.handles[slots] & SPARSE, kind="stable")], size)
        except MemoryError:
            return  # the rows stay where they are
        del blocks, chosen, block
        self.compact(size)

    def _move(self, slots: Ints, size: int) -> None:
        plan = np.ascontiguousarray(self._rows[:, slots])
        plan[_HANDLE] = (plan[_BYTES].cumsum() - plan[_BYTES]) | (plan[_HANDLE] & FORM_BITS)
        memory, address = self.backend.allocate(int(plan[_BYTES].sum()))
        _add_address(plan, address)
        self.backend.copy_rows(self.handles[slots], plan[_HANDLE], plan[_NONZEROS], size)
        self.release(slots)
        self.assign(slots, Block(memory, address, memory.size, plan))

    def _content(self, slot: int) -> Array:
        handle, _, nbytes = self._rows[:, slot].tolist()
        block = self._blocks[slot]
        return block.memory[(handle & ~FORM_BITS) - block.address :][:nbytes]

    def is_dense(self, slots: Any) -> Any:
        return (self.handles[slots] != 0) & (self.handles[slots] & SPARSE == 0)

    def dense_row(self, slot: int, size: int) -> Array:
        """A view, in the stored type."""
        return self._content(slot).view(ROW_TYPES[self.handles[slot] & TYPE_BITS])[:size]

    def sparse_row(self, slot: int) -> tuple[Ints, Floats]:
        """The columns and values, on the host, of a row that is not dense."""
        if not self.handles[slot]:
            return np.zeros(0, np.int64), np.zeros(0)
        return forms.parse_sparse(self.backend.download(self._content(slot)), self.handles[slot])
