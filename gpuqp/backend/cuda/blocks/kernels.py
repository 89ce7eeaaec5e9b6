"""`BlockKernels` for a CUDA device. The `.cu` files are compiled in the order of their numbers."""

import cupy
import numpy as np

from gpuqp.arrays import Array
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
from gpuqp.backend.cuda.module import blocks_for, launcher, launcher_for_threads
from gpuqp.backend.structs import struct
from gpuqp.backend.tables import (
    ASCENT_PASSES,
    IS_ACCEPTED,
    IS_SOLVED,
    MOST_ASCENT_THREADS,
    WARP,
    lanes_for,
)

# Entries, members and variables up to which one thread block takes all steps in one launch. On
# paper it reads so many in the time that Python needs for the launches of one step.
ONE_BLOCK_WORK = 100_000
_WORK_PER_THREAD = 64
_CENSUS_SUMS, _STEP_SUMS = 6, 7  # the fields of those structs
_COUNTS = 3  # the leading fields of a `Selection`, which are integers


class CudaBlockKernels(BlockKernels):
    def __init__(self) -> None:
        self._launch = launcher_for_threads(__package__)
        self._state = cupy.asarray(first_ascent_state())
        self._step_sums = cupy.zeros(_STEP_SUMS)
        self._census = cupy.empty(_CENSUS_SUMS)
        self._selection = cupy.empty(len(Selection._fields))
        self._review = cupy.empty(len(Review._fields))
        self._lanes = 1  # for a block

    def take_in(self, table: CutTable, replies: Replies, axes: Axes, patience: int) -> Census:
        blocks = len(table.heads)
        self._lanes = lanes = lanes_for(len(replies.slopes.values), blocks)
        self._census.fill(0.0)
        structs = map(struct, (table, replies, axes))
        self._launch("take_in", lanes * blocks, *structs, patience, blocks, lanes, self._census)
        counts = cupy.concatenate([self._census, table.tops.view(np.float64)]).get()
        sums, tops = counts[:_CENSUS_SUMS].astype(np.int64), counts[_CENSUS_SUMS:].view(np.int64)
        return Census._make([*sums.tolist(), *tops.tolist()])

    def copy_table(self, source: CutTable, target: CutTable) -> None:
        blocks, lanes = len(source.heads), self._lanes
        self._launch("copy_table", lanes * blocks, struct(source), struct(target), blocks, lanes)

    def select(
        self,
        table: CutTable,
        values: Array,
        axes: Axes,
        t: float,
        undecided: Undecided,
        aggregates: Aggregates,
    ) -> Selection:
        size, blocks, lanes = len(axes.centre), len(table.heads), self._lanes
        results = self._state, self._selection, self._review
        self._launch("prepare", size, struct(axes), float(t), size, struct(aggregates), *results)
        structs = map(struct, (axes, undecided, aggregates))
        arguments = struct(table), values, *structs, blocks, lanes, self._selection
        self._launch("select_undecided", lanes * blocks, *arguments)
        found = self._selection.get()
        selection = Selection._make(
            [*found[:_COUNTS].view(np.int64).tolist(), *found[_COUNTS:].tolist()]
        )
        arguments = struct(undecided), struct(aggregates), selection.blocks, lanes
        self._launch("bound_curvatures", lanes * selection.blocks, *arguments)
        return selection

    def _ascent(self, undecided: Undecided, aggregates: Aggregates) -> Array:
        return struct((undecided, aggregates, self._state, self._step_sums))

    def ascend(
        self, selection: Selection, undecided: Undecided, aggregates: Aggregates, steps: int
    ) -> None:
        ascent = self._ascent(undecided, aggregates)
        size, blocks, members = len(aggregates.z), selection.blocks, selection.members
        problem = size, blocks, members, selection.key_error
        work = selection.entries + members + size
        if work <= ONE_BLOCK_WORK:
            threads = min(MOST_ASCENT_THREADS, WARP * blocks_for(work, WARP * _WORK_PER_THREAD))
            launcher(__package__)("ascend", (1,), threads, ascent, steps, *problem)
            return
        threads_by_pass = size, members, blocks, members, size, 1
        for _ in range(steps):
            for number, threads in zip(range(ASCENT_PASSES), threads_by_pass, strict=True):
                self._launch("ascent_pass", threads, ascent, number, *problem)

    def settle(self, selection: Selection, undecided: Undecided, aggregates: Aggregates) -> bool:
        state = self._state.get()
        if state[IS_ACCEPTED]:
            aggregates.z[:] = aggregates.proposed
            undecided.weights[: selection.members] = undecided.proposed[: selection.members]
            self._state[IS_ACCEPTED] = 0.0
        return bool(state[IS_SOLVED])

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
        structs = struct(table), self._ascent(undecided, aggregates), struct(axes)
        sizes = selection.members, len(trial)
        self._launch(
            "review_step", max(sizes), *structs, *map(float, rates), *sizes, trial, self._review
        )
        return Review._make(self._review.get().tolist())
