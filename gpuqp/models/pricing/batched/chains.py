"""Stocks: balance rows that form chains, each row tied to the next by one column, its *level*.

A *stage* is a row in its chain's order, and a *flow* is a column in one balance row. Each row is
multiplied by a factor such that, with S a multiple of the level,

    S_t = S_{t−1} + Σ gain·flow + side,

whatever the signs, scales and losses were. S is zero before the first stage and after the last.
"""

from abc import abstractmethod
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, spread, starts_of
from gpuqp.compiled.jit import kernel
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.model import Model, rows_of_entries
from gpuqp.models.pricing.batched.batch import Batch, DevicePricer, Offer, Points, in_threads
from gpuqp.models.pricing.batched.columns import SingleColumns
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import ROUNDING, SOLVED

ABSENT = -1
_MOST_FACTOR = 1e100


class _Ties(NamedTuple):
    """The columns that tie each balance row to its two neighbours."""

    rows: Ints  # the neighbour, or ABSENT
    columns: Ints
    entries: Floats  # of that column in this row


class Chains(NamedTuple):
    starts: Ints  # by chain, into the stages
    rows: Ints  # by stage, like the rest
    levels: Ints  # the column that ties it to the next, or ABSENT
    row_factors: Floats
    level_factors: Floats  # S over the level


class Flows(NamedTuple):
    stages: Ints  # increasing
    columns: Ints
    gains: Floats


@kernel
def _walk(ties: _Ties, firsts: Ints, signs: Floats, is_seen: Array, chains: Chains) -> int:
    """Follow the chain from each of these rows, unless it has been seen. Returns how many."""
    count = stage = 0
    for number in range(len(firsts)):
        row, previous, factor = firsts[number], ABSENT, signs[number]
        if is_seen[row]:
            continue
        while row != ABSENT:
            is_seen[row] = True
            end = 1 if ties.rows[row, 0] == previous else 0
            if previous != ABSENT:
                factor = -chains.level_factors[stage - 1] / ties.entries[row, 1 - end]
            chains.rows[stage] = row
            chains.levels[stage] = ties.columns[row, end]
            chains.row_factors[stage] = factor
            chains.level_factors[stage] = factor * ties.entries[row, end]
            previous, row = row, ties.rows[row, end]
            stage += 1
        count += 1
        chains.starts[count] = stage
    return count


@kernel
def _accumulate(starts: Ints, values: Floats, sums: Floats) -> None:
    for chain in range(len(starts) - 1):
        total = 0.0
        for stage in range(starts[chain], starts[chain + 1]):
            total += values[stage]
            sums[stage] = total


def running_sums(starts: Ints, values: Floats) -> Floats:
    """The cumulative sums within each chain."""
    sums = np.empty(len(values))
    _accumulate(starts, np.ascontiguousarray(values, np.float64), sums)
    return sums


def image(factors: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The intervals times factors that are not zero."""
    return np.minimum(factors * lower, factors * upper), np.maximum(
        factors * lower, factors * upper
    )


class Balances:
    """The chains in the balance rows of some blocks.

    `is_chained` says which blocks have only such.
    """

    def __init__(self, blocks: Blocks, is_balance: Array) -> None:
        self.blocks = blocks
        model, matrix = blocks.model, blocks.model.matrix
        rows = rows_of_entries(matrix)
        own = np.flatnonzero(is_balance[rows])
        counts = np.bincount(matrix.indices[own], minlength=matrix.shape[1])
        self._is_flow = counts == 1
        tying = own[counts[matrix.indices[own]] == 2]
        degrees = np.bincount(rows[tying], minlength=matrix.shape[0])
        is_chained = blocks.none_of(
            blocks.column_owners[(counts > 2) | (model.integer & (counts > 0))]
        )
        is_chained &= blocks.none_of(blocks.row_owners[degrees > 2])
        self._ties = _ties_of(matrix, rows, tying[is_chained[blocks.row_owners[rows[tying]]]])
        ends = np.flatnonzero(is_balance & (degrees < 2) & is_chained[blocks.row_owners])
        found = self.chains(ends, np.ones(len(ends)))
        is_in_cycle = is_balance.copy()
        is_in_cycle[found.rows] = False
        self.is_chained = is_chained & blocks.none_of(blocks.row_owners[is_in_cycle])
        self._ends = found.rows[found.starts[:-1]], found.rows[found.starts[1:] - 1]

    def chains(self, firsts: Ints, signs: Floats) -> Chains:
        """The chains that begin at these rows, which are multiplied by these signs."""
        rows = len(self._ties.rows)
        numbers = [np.zeros(size, np.int64) for size in (len(firsts) + 1, rows, rows)]
        room = Chains._make([*numbers, np.empty(rows), np.empty(rows)])
        count = _walk(self._ties, firsts, signs, np.zeros(rows, bool), room)
        return Chains._make(
            [room.starts[: count + 1], *(field[: room.starts[count]] for field in room[1:])]
        )

    def flows(self, chains: Chains) -> Flows:
        matrix = self.blocks.model.matrix
        lengths = np.diff(matrix.indptr)[chains.rows]
        entries = spread(matrix.indptr[chains.rows], lengths)
        is_flow = self._is_flow[matrix.indices[entries]]
        stages, entries = owners_of(starts_of(lengths))[is_flow], entries[is_flow]
        gains = -chains.row_factors[stages] * matrix.data[entries]
        return Flows(stages, matrix.indices[entries].astype(np.int64), gains)

    def oriented(self, fits: Callable[[Chains], Array], signs: tuple[float, ...]) -> Chains:
        """Give each chain a direction and a sign that fit, and keep the blocks where all do."""
        owners = self.blocks.row_owners[self._ends[0]]
        firsts = np.full(len(owners), ABSENT)
        chosen_signs = np.ones(len(owners))
        for sign in signs:
            for ends in self._ends:
                left = np.flatnonzero((firsts == ABSENT) & self.is_chained[owners])
                if len(left):
                    with np.errstate(all="ignore"):  # what is not finite does not fit
                        fitting = left[fits(self.chains(ends[left], np.full(len(left), sign)))]
                    firsts[fitting] = ends[fitting]
                    chosen_signs[fitting] = sign
        kept = self.blocks.none_of(owners[firsts == ABSENT])[owners]
        return self.chains(firsts[kept], chosen_signs[kept])


def _ties_of(matrix: Array, rows: Ints, tying: Ints) -> _Ties:
    """Find each balance row's ties.

    `tying` are the entries of the columns that are in two balance rows, in the rows' order.
    """
    ends = (np.diff(rows[tying], prepend=ABSENT) == 0).astype(np.int64)
    pairs = np.argsort(matrix.indices[tying], kind="stable").reshape(-1, 2)
    partners = np.empty(len(tying), np.int64)
    partners[pairs] = pairs[:, ::-1]
    shape = matrix.shape[0], 2
    ties = _Ties(np.full(shape, ABSENT), np.full(shape, ABSENT), np.ones(shape))
    ties.rows[rows[tying], ends] = rows[tying[partners]]
    ties.columns[rows[tying], ends] = matrix.indices[tying]
    ties.entries[rows[tying], ends] = matrix.data[tying]
    return ties


def level_bounds(model: Model, chains: Chains) -> tuple[Floats, Floats]:
    """The bounds on S after each stage."""
    least, most = image(
        chains.level_factors, model.lower[chains.levels], model.upper[chains.levels]
    )
    is_last = chains.levels == ABSENT
    return np.where(is_last, 0.0, least), np.where(is_last, 0.0, most)


def in_all_stages(chains: Chains, holds: Array) -> Array:
    """Whether something holds throughout each chain."""
    return np.logical_and.reduceat(holds, chains.starts[:-1])


def keeps_digits(chains: Chains, terms: Floats) -> Array:
    """Whether each stage's row still holds after the rounding of all terms up to it."""
    sizes = abs(chains.row_factors)
    is_in_range = (sizes > 1 / _MOST_FACTOR) & (sizes < _MOST_FACTOR)
    return is_in_range & (ROUNDING * running_sums(chains.starts, terms) <= SOLVED * sizes)


class BatchOfChains(Batch):
    """Blocks of chains, and their columns that are in no row."""

    def __init__(self, offer: Offer, chains: Chains) -> None:
        blocks = offer.blocks
        self.owners = offer.numbers[blocks.row_owners[chains.rows[chains.starts[:-1]]]]
        self.numbers = np.unique(self.owners)
        is_in_no_row = np.bincount(blocks.model.matrix.indices, minlength=len(offer.columns)) == 0
        is_own = np.isin(offer.numbers, self.numbers)[blocks.column_owners]
        self.entries = int(is_own.sum())
        self._others = SingleColumns(self.numbers, offer, np.flatnonzero(is_own & is_in_no_row))

    @abstractmethod
    def price_chains(self, costs: Costs, points: Points, first: int, last: int) -> None: ...

    @abstractmethod
    def chains_on_device(self) -> DevicePricer:
        """Make the launch that prices all chains, with one thread for each."""

    def price(self, costs: Costs, points: Points, threads: int) -> None:
        self._others.price(costs, points, threads)
        in_threads(
            partial(self.price_chains, costs, points), len(self.owners), self.entries, threads
        )

    def on_device(self) -> DevicePricer:
        pricers = self._others.on_device(), self.chains_on_device()

        def price(costs: Costs, points: Points) -> None:
            for one in pricers:
                one(costs, points)

        return price


def among_ranks(offer: Offer, columns: Ints) -> Ints:
    """Renumber some of the offer's columns as the rank's. ABSENT stays."""
    return np.where(columns == ABSENT, ABSENT, offer.columns[columns])
