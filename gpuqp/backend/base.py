"""What the solver asks of a device. `tables.py` has the forms of rows and of results.

Kernels follow a table of handles, so dense and sparse rows of mixed types are read in one pass,
and holes, subsets and spare columns never cause a copy.

Rows are in the caller's units. Every other vector of the master problem is *scaled*: a step is
divided by `Box.scale`, and an item is multiplied by it as it is read.
"""

from abc import abstractmethod
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.backend.averaging import AveragingKernels
from gpuqp.backend.blocks import BlockKernels
from gpuqp.backend.gram import DeviceGram
from gpuqp.backend.ranks import Ranks


class Box(NamedTuple):
    """The bounds on the step and the present split, one entry for each variable."""

    lower: Array
    upper: Array
    active: Array  # False forces the step to zero
    free: Array  # True where the variable counts in Q
    held: Array  # the step of a variable that is not free, else zero
    probe: Array  # a fixed, irregular vector: equal items have equal products with it
    scale: Array


class Rows(NamedTuple):
    """Rows on the device, with the memory that their handles point into."""

    handles: Ints
    memory: Array


class Step(NamedTuple):
    z: Array
    d: Array
    verdicts: Array


class Moves(NamedTuple):
    """Variables, with the side of the split and the held value that each is to get."""

    columns: Array
    free: Array
    held: Array


@dataclass(slots=True)
class Peaks:
    """Each variable's largest subgradient entry, in the caller's units.

    `inspect` lets the new items, times `weights` if there are any, raise them. Where those have an
    entry, the peak is first multiplied by `memory`, and grows by at most `growth`. It counts as
    MISFITS the peaks above `noise` that, scaled, leave [low, high].
    """

    largest: Array
    latest: Array  # zeros between calls
    weights: Floats
    memory: float = 1.0
    growth: float = np.inf
    noise: float = 0.0
    low: float = 0.0
    high: float = np.inf


class Points(NamedTuple):
    """The vectors of a bundle method, in the caller's units.

    Either side's bounds and the linear part are empty if there are none.
    """

    centre: Array
    average: Array  # of the earlier centres
    lower: Array
    upper: Array
    linear: Array


class Survey(NamedTuple):
    """Sums over the variables that have a peak, in the metric."""

    centre_squared: float
    travel_squared: float  # of the centre from the average
    linear_value: float  # at the trial point, over all variables
    violation: float  # the largest entry of d, over that variable's peak

    def over(self, ranks: Ranks) -> "Survey":
        if ranks.size == 1:
            return self
        centre, travel, linear = ranks.sum_list(self[:-1])
        return Survey(centre, travel, linear, max(ranks.all_gather(self.violation)))


class Backend(AveragingKernels):
    """One device, for one master problem. A method that returns host data waits for the device."""

    name: str
    xp: ModuleType
    threads: int = 1  # for passes on the CPU
    work_per_slice: float  # multiply-adds that take a fraction of a second

    @property
    def identity(self) -> str:
        """The same in all processes that share the device, whose names for it may differ."""
        return self.name

    # Memory

    @abstractmethod
    def scope(self) -> AbstractContextManager[object]:
        """A context in which `xp` works on this device, after all that it was given before."""

    def follow_stream(self) -> None:
        """Catch up with a caller's function that may have changed the stream within a scope."""

    def wait(self) -> None:
        """Wait until no work is pending on the device."""

    @abstractmethod
    def available_bytes(self) -> int: ...

    @abstractmethod
    def release_memory(self) -> None:
        """Give back the work space, and what a pool has cached."""

    @abstractmethod
    def allocate(self, nbytes: int) -> tuple[Array, int]:
        """Memory for rows, and its address."""

    @abstractmethod
    def copy_in(self, array: Array, dtype: Any = np.float64) -> Array:
        """A new C-ordered array on the device, from one of either module or any device."""

    @abstractmethod
    def download(self, array: Array) -> Floats:
        """Bring an array to the host."""

    @abstractmethod
    def download_later(self, array: Array) -> Floats:
        """A float64 host copy that may be read after the next wait, until the next such call."""

    def export(self, array: Array, xp: ModuleType) -> Array:
        """A copy for the caller, in the caller's array module."""
        if xp is self.xp:
            return self.copy_in(array)
        return to_host(array) if xp is np else xp.asarray(array)

    @abstractmethod
    def block_kernels(self) -> BlockKernels:
        """The passes for a new block master."""

    # Rows

    @abstractmethod
    def stage(self, vectors: Array, borrow: bool) -> Rows:
        """The rows of a dense matrix of either module.

        With `borrow` they last only while it does and until the next call, and may need no copy.
        """

    @abstractmethod
    def inspect(
        self,
        stored: Ints,
        new: Ints,
        box: Box,
        step: Array,
        peaks: Peaks | None,
        products: bool = True,
    ) -> Floats:
        """Measure new items, and return a table with one row for each.

        One row for each new item: the columns ROW_TYPE to MISFITS, then, if asked, its products
        over the free variables with the stored rows and with the new items.
        """

    @abstractmethod
    def copy_rows(self, sources: Ints, targets: Ints, nonzeros: Ints, size: int) -> None:
        """Copy rows, between any forms that hold their values."""

    @abstractmethod
    def products(self, handles: Ints, vector: Array, scale: Array) -> Floats:
        """G·(scale·vector)."""

    @abstractmethod
    def combine(self, handles: Ints, weights: Floats, scale: Array, out: Array) -> None:
        """out = scale·(weights @ G), reading only the rows that have a weight.

        An empty `scale` stands for ones.
        """

    # Columns

    @abstractmethod
    def gather(self, handles: Ints, columns: Array) -> Array:
        """G[:, columns].T in float64, unscaled."""

    @abstractmethod
    def combine_gathered(
        self, entries: Array, columns: Array, weights: Floats, scale: Array, out: Array
    ) -> None:
        """Sum the weighted items in some columns, from the `entries` that `gather` gave."""

    @abstractmethod
    def scatter(self, handles: Ints, columns: Array, values: Array) -> None:
        """G[:, columns] = values, for dense rows."""

    @abstractmethod
    def list_moves(self, step: Step, count: int) -> Moves:
        """The `count` variables whose verdict is not STAYS, in order."""

    @abstractmethod
    def read_moves(self, handles: Ints, moves: Moves, box: Box) -> Floats:
        """One row for each move: SIGN, the change of `free`; SHIFT, that of `held`; the column."""

    @abstractmethod
    def gram_change(self, handles: Ints, moves: Moves, box: Box) -> Array:
        """What the moves add to G·held, and then to Q's upper triangle, row after row.

        It is on the device, and lasts until the next call.
        """

    def new_gram(self, order: int) -> DeviceGram | None:
        """Allocate a Q of zeros on the device. None if the host is the better place for Q."""
        return None

    @abstractmethod
    def apply_moves(self, moves: Moves, box: Box) -> None: ...

    # Vectors

    @abstractmethod
    def clip(self, step: Step, t: float, box: Box, is_bounded: bool = True) -> Sequence[float]:
        """Write the step d = clip(−t·z), and whether each variable is to be held or freed.

        Returns STEP_SQUARED to TO_FREE.

        Unless `is_bounded`, all bounds are infinite and need not be read.
        """

    @abstractmethod
    def mark_near_bounds(self, step: Step, t: float, box: Box, margin: float) -> int:
        """Mark with HOLD, and count, the variables where −t·z is within `margin` of a bound.

        Zeros are left out: a variable that no weighted item touches may rest on its bound for good.
        """

    @abstractmethod
    def shift_box(self, box: Box, d: Array, fraction: float) -> None:
        """Follow a move of the centre by fraction·d, where d is `held` on the held variables."""

    @abstractmethod
    def survey(
        self,
        points: Points,
        d: Array,
        scale: Array,
        peaks: Peaks,
        shares: tuple[float, float],
        trial: Array,
    ) -> Survey:
        """Update the centres' average, write the trial point, and measure for the stopping rule.

        Move the average towards the centre by the first share, and write the trial point, which is
        the second share of the way along d. An empty `scale` stands for ones.
        """
