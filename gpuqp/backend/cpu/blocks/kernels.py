"""`BlockKernels` for the CPU. Results do not depend on the number of threads."""

import math
from functools import partial

import numpy as np

from gpuqp.arrays import Array
from gpuqp.backend import host
from gpuqp.backend.blocks import (
    Aggregates,
    Axes,
    BlockKernels,
    Census,
    CutTable,
    Rates,
    Replies,
    Review,
    Selection,
    Undecided,
    first_ascent_state,
)
from gpuqp.backend.cpu.blocks import ascent, review, screening
from gpuqp.backend.cpu.blocks import table as cut_table
from gpuqp.backend.tables import IS_SOLVED, STEPS

_CHUNK = 100_000  # entries, which are worth waking a thread


class CpuBlockKernels(BlockKernels):
    def __init__(self, threads: int) -> None:
        self._threads = threads
        self._state = first_ascent_state()

    def take_in(self, table: CutTable, replies: Replies, axes: Axes, patience: int) -> Census:
        blocks = len(table.heads)
        at_centre = np.empty(blocks)
        compare = partial(cut_table.compare_replies, table, replies, axes, patience, at_centre)
        parts = 1 + (blocks + len(replies.slopes.values)) // _CHUNK
        host.in_shares(compare, blocks, min(self._threads, parts))
        faults = cut_table.link_replies(table, replies, at_centre, axes.peaks)
        return Census._make([*cut_table.take_census(table), faults, *table.tops.tolist()])

    def copy_table(self, source: CutTable, target: CutTable) -> None:
        cut_table.copy_table(source, target)

    def select(
        self,
        table: CutTable,
        values: Array,
        axes: Axes,
        t: float,
        undecided: Undecided,
        aggregates: Aggregates,
    ) -> Selection:
        ascent.restart(self._state)
        return Selection._make(screening.select(table, values, axes, t, undecided, aggregates))

    def ascend(
        self, selection: Selection, undecided: Undecided, aggregates: Aggregates, steps: int
    ) -> None:
        state = self._state
        blocks, members, entries, key_error, _ = selection
        resting_gains = np.empty(blocks)
        if members + entries < 2 * _CHUNK:
            ascent.ascend(undecided, resting_gains, members, aggregates, state, key_error, steps)
            return
        while state[STEPS] < steps and not state[IS_SOLVED]:
            along_z = ascent.look_ahead(aggregates, state)
            sums = self._propose_in_chunks(selection, undecided, aggregates.d, resting_gains)
            ascent.conclude(undecided, members, aggregates, state, key_error - along_z, sums)

    def _propose_in_chunks(
        self, selection: Selection, undecided: Undecided, d: Array, resting_gains: Array
    ) -> ascent.BlockSums:
        chunks = max(1, min(selection.blocks, (selection.members + selection.entries) // _CHUNK))
        ends = [chunk * selection.blocks // chunks for chunk in range(chunks + 1)]
        sums = [ascent.BlockSums(0.0, 0.0, 0.0, 0.0)] * chunks

        def work(first: int, last: int) -> None:
            for chunk in range(first, last):
                sums[chunk] = ascent.propose(
                    undecided, d, self._state, resting_gains, *ends[chunk : chunk + 2]
                )

        host.in_shares(work, chunks, self._threads)
        return ascent.BlockSums._make(map(math.fsum, zip(*sums, strict=True)))

    def settle(self, selection: Selection, undecided: Undecided, aggregates: Aggregates) -> bool:
        review.settle(undecided, selection.members, aggregates, self._state)
        return bool(self._state[IS_SOLVED])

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
        state = self._state
        self.settle(selection, undecided, aggregates)
        error = review.keep_weights(table, undecided, selection.members)
        of_step = review.take_step(aggregates, axes, rates, trial)
        return Review._make([error, *of_step, state[STEPS], state[IS_SOLVED]])
