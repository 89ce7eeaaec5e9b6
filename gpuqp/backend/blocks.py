"""What the block master asks of a device. `master/blocks/` has the notation.

Vectors are in the caller's units. The CUDA kernels have structs with the same fields, in the same
order.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend import tables


class SparseRows(NamedTuple):
    """CSR rows with increasing places. Values may be zero."""

    starts: Array  # int64
    places: Array  # uint32
    values: Array


class Pool(NamedTuple):
    """Sparse rows that lie anywhere in `places` and `values`."""

    firsts: Array  # int64
    ends: Array
    places: Array  # uint32
    values: Array


class CutTable(NamedTuple):
    """Each block's cuts, as a linked list.

    Cuts that were unlinked stay until the table is copied.
    """

    heads: Array  # by block: its newest cut, or NO_CUT
    nexts: Array  # by cut, like the rest
    idle: Array  # iterations since it had a weight
    weights: Array
    at_centre: Array  # its value there
    at_trial: Array
    slopes: Pool
    points: Pool  # the subproblem solution behind it
    tops: Array  # how many cuts, slope entries and point entries are taken


class Replies(NamedTuple):
    """The oracle's answer at the trial point, by block."""

    values: Array
    slopes: SparseRows
    point_starts: Array  # into `points`; all zero if there are no solutions
    points: Array


class Census(NamedTuple):
    """What the linked cuts take up, and then the table's `tops`."""

    cuts: int = 0
    slope_entries: int = 0
    point_entries: int = 0
    difference_entries: int = 0  # at most, if all were undecided
    widest: int = 0  # the most entries in a cut of a block that has MANY_CUTS
    faults: int = 0  # replies that were not finite
    cut_top: int = 0
    slope_top: int = 0
    point_top: int = 0


class Axes(NamedTuple):
    """The block master's vectors, with one entry for each variable."""

    lower: Array
    upper: Array
    linear: Array
    centre: Array
    average: Array  # of the earlier centres
    units: Array  # a step is −t·unit·boost·z
    boosts: Array
    peaks: Array  # the largest entry of a cut
    step: Array  # from the centre to the trial point
    moves: Array  # how far the trial points have lately moved
    last_z: Array


class Undecided(NamedTuple):
    """The blocks whose weights may change. A block's first member is its key."""

    firsts: Array  # by block, into the members
    ends: Array
    curvatures: Array
    cuts: Array  # by member, like the rest
    gains: Array  # its value at the centre, less the key's
    differences: Pool  # its slope, less the key's
    slopes: Array  # of the dual function
    earlier: Array  # weights
    weights: Array
    proposed: Array


class Aggregates(NamedTuple):
    """The ascent's data for each variable, with z for each of the three sets of weights."""

    least: Array  # of the step
    most: Array
    reach: Array  # the step is −reach·z between those
    loads: Array  # the sum of the differences' absolute entries
    d: Array
    earlier: Array
    z: Array
    proposed: Array


class Selection(NamedTuple):
    blocks: int  # that are undecided
    members: int
    entries: int
    key_error: float  # σ, if each undecided block's weight were on its key
    excess: float  # of the model over the oracle's values at the centre


class Rates(NamedTuple):
    averaging: float  # the share of the way to the centre that the centres' average moves
    boost: float  # the factor for a drifting variable's step; below 1, all boosts fade


class Review(NamedTuple):
    """Measures of the master's step d, with norms in the variables' units."""

    error: float  # the weighted cuts' error at the centre, beyond `key_error`
    along_z: float  # z·d
    proximal: float  # Σ d²/reach
    slope_squared: float  # of what the bounds leave of z
    mass_squared: float
    centre_squared: float
    travel_squared: float
    linear_value: float  # at the trial point
    violation: float  # this and the next are maxima
    boost: float  # of a variable that still drifts
    # Of the ascent that found it
    steps: float
    is_solved: float


def first_ascent_state() -> Floats:
    state = np.zeros(tables.NUM_ASCENT_STATES)
    state[tables.CURVATURE] = 1.0
    return state


class BlockKernels(ABC):
    """One block master's passes. Each method waits for the device once at most."""

    @abstractmethod
    def take_in(self, table: CutTable, replies: Replies, axes: Axes, patience: int) -> Census:
        """Update the table with the replies from a trial point.

        Write `at_trial`, unlink the cuts that were idle for longer than `patience`, and link those
        replies that lie above their block's model. The table must have room for all.
        """

    @abstractmethod
    def copy_table(self, source: CutTable, target: CutTable) -> None:
        """Copy the linked cuts into an empty table."""

    @abstractmethod
    def select(
        self,
        table: CutTable,
        values: Array,
        axes: Axes,
        t: float,
        undecided: Undecided,
        aggregates: Aggregates,
    ) -> Selection:
        """Set up the master problem. `values` are the blocks' at the centre."""

    @abstractmethod
    def ascend(
        self, selection: Selection, undecided: Undecided, aggregates: Aggregates, steps: int
    ) -> None:
        """Take up to so many accelerated projected gradient steps. It never waits."""

    @abstractmethod
    def settle(self, selection: Selection, undecided: Undecided, aggregates: Aggregates) -> bool:
        """Move the ascent's result into `weights` and `z`.

        Returns whether it solved the problem.
        """

    @abstractmethod
    def review(
        self,
        table: CutTable,
        selection: Selection,
        undecided: Undecided,
        aggregates: Aggregates,
        axes: Axes,
        rates: Rates,
        trial: Array,
    ) -> Review:
        """Keep the weights, write the step and the trial point, and boost drifting variables."""
