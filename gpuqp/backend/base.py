"""What the master solver asks of a device.

A stored row is named by a *handle*: its address, with the index of its type in `ROW_TYPES` in
the two low bits. Handle 0 is a row of zeros. Kernels follow a table of handles, so rows of mixed
types are read in one pass, and holes, subsets and spare columns never cause a copy.
"""

from abc import ABC, abstractmethod
from contextlib import AbstractContextManager
from types import ModuleType
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host

ROW_TYPES = (np.int8, np.int16, np.float32, np.float64)
INT8, INT16, FLOAT32, FLOAT64 = range(len(ROW_TYPES))
TYPE_BITS = 3

# Columns of the table that `inspect` returns. The Gram products follow them.
ROW_TYPE, SQUARED_NORM, DOT_STEP, DOT_HELD, DOT_PROBE, GRAM = range(6)
# Entries of the sums that `clip` returns.
STEP_SQUARED, FREE_SQUARED, BOUND_SQUARED, BOUND_TERM, MISMATCH_SQUARED, TO_HOLD, TO_FREE = range(7)
NUM_CLIP_SUMS = 7
# What `clip` says of each variable.
STAYS, HOLD, FREE = range(3)


class Box(NamedTuple):
    """The bounds on the step and the present split, one entry for each variable."""

    lower: Array
    upper: Array
    active: Array  # False forces the step to zero
    free: Array  # True where the variable counts in Q
    held: Array  # the step of a variable that is not free, else zero
    probe: Array  # a fixed, irregular vector: equal items have equal products with it


class Backend(ABC):
    """One device. Its methods return device arrays and do not wait, unless they say so."""

    name: str
    xp: ModuleType
    threads: int = 1  # for passes on the CPU
    work_per_slice: float  # multiply-adds that take a fraction of a second

    @abstractmethod
    def scope(self) -> AbstractContextManager[object]:
        """A context in which `xp` works on this device."""

    @abstractmethod
    def available_bytes(self) -> int: ...

    @abstractmethod
    def release_cached_memory(self) -> None: ...

    @abstractmethod
    def copy_in(self, array: Array) -> Array:
        """A new C-ordered float64 array on the device, from one of either module."""

    @abstractmethod
    def download(self, array: Array) -> Floats:
        """Wait, and return the array on the host. On the CPU it is the array itself."""

    @abstractmethod
    def download_later(self, array: Array) -> Floats:
        """A float64 host copy that may be read after the next `download`."""

    @abstractmethod
    def address(self, array: Array) -> int: ...

    @abstractmethod
    def dot(self, a: Array, b: Array) -> Array:
        """a·b, as an array of one entry."""

    @abstractmethod
    def inspect(self, handles: Ints, items: Array, box: Box, step: Array) -> Array:
        """One row for each new item: the columns ROW_TYPE to DOT_PROBE, then its products over
        the free variables with the stored rows and with the new items."""

    @abstractmethod
    def products(self, handles: Ints, vectors: Array) -> Array:
        """vectors @ Gᵀ."""

    @abstractmethod
    def combine(self, handles: Ints, weights: Floats, size: int) -> Array:
        """weights @ G, reading only the rows that have a weight."""

    @abstractmethod
    def clip(self, z: Array, t: float, box: Box) -> tuple[Array, Array, Array]:
        """The step clip(−t·z), each variable's verdict, and the sums STEP_SQUARED to TO_FREE."""

    @abstractmethod
    def gather(self, handles: Ints, columns: Array) -> Array:
        """G[:, columns].T in float64."""

    @abstractmethod
    def scatter(self, handles: Ints, columns: Array | None, values: Array) -> None:
        """G[:, columns] = values, where None stands for the leading columns."""

    @abstractmethod
    def outer_products(self, block: Array, signs: Array) -> Array:
        """blockᵀ·diag(signs)·block."""

    @abstractmethod
    def true_indices(self, mask: Array, count: int) -> Array:
        """The first `count` places where `mask` is true."""

    def export(self, array: Array, xp: ModuleType) -> Array:
        """A copy for the caller, in the caller's array module."""
        if xp is self.xp:
            with self.scope():
                return array.copy()
        return to_host(array) if xp is np else xp.asarray(array)
