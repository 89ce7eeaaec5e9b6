"""`BlockKernels` for ranks that each have some of the blocks, and all of the variables.

A step of the ascent sums one vector over the ranks: what their weights change in z.
"""

import numpy as np

from gpuqp.arrays import Array
from gpuqp.backend.blocks import Aggregates, Axes, CutTable, Rates, Review, Selection, Undecided
from gpuqp.backend.cpu.blocks import ascent, screening
from gpuqp.backend.cpu.blocks.kernels import CpuBlockKernels
from gpuqp.backend.ranks import Ranks
from gpuqp.backend.tables import IS_SOLVED, STEPS


class ShardedBlockKernels(CpuBlockKernels):
    """A `Selection` counts this rank's cuts, and has all ranks' errors."""

    def __init__(self, threads: int, ranks: Ranks) -> None:
        super().__init__(threads)
        self._ranks = ranks

    def select(
        self,
        table: CutTable,
        values: Array,
        axes: Axes,
        t: float,
        undecided: Undecided,
        aggregates: Aggregates,
    ) -> Selection:
        ranks = self._ranks
        if ranks.rank > 0:  # the linear part counts once
            axes = axes._replace(linear=np.zeros_like(axes.linear))
        own = super().select(table, values, axes, t, undecided, aggregates)
        aggregates.proposed[:] = ranks.sum(aggregates.proposed)
        aggregates.loads[:] = ranks.sum(aggregates.loads)
        screening.bound_curvatures(undecided, own.blocks, aggregates.loads)
        key_error, excess = ranks.sum_list([own.key_error, own.excess])
        return own._replace(key_error=key_error, excess=excess)

    def ascend(
        self, selection: Selection, undecided: Undecided, aggregates: Aggregates, steps: int
    ) -> None:
        ranks, state = self._ranks, self._state
        resting_gains = np.empty(selection.blocks)
        while state[STEPS] < steps and not state[IS_SOLVED]:
            key_decrease = selection.key_error - ascent.look_ahead(aggregates, state)
            own = self._propose_in_chunks(selection, undecided, aggregates.d, resting_gains)
            sums = ascent.BlockSums._make(ranks.sum_list(own))
            change = np.zeros(len(aggregates.z))
            ascent.aggregate_proposal(undecided, selection.members, change)
            aggregates.proposed[:] += ranks.sum(change)
            members_left = 0  # to aggregate
            ascent.conclude(undecided, members_left, aggregates, state, key_decrease, sums)
            state[:] = ranks.broadcast(state)  # other processors may round otherwise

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
        own = super().review(table, selection, undecided, aggregates, axes, rates, trial)
        (error,) = self._ranks.sum_list([own.error])
        return own._replace(error=error)
