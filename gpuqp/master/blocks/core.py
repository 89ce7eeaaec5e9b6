"""A master problem with one model for each block, and no Q.

With cuts of value v_i at the centre and slope g_i, a linear part b and a *reach* r_j for each
variable, the dual has weights w on one simplex for each block:

    max  Σ w_i·v_i + min { z·d + Σ d_j²/(2·r_j) : lower ≤ centre + d ≤ upper },   z = b + Σ w_i·g_i.

Near a solution most blocks have one cut that matters, and are constants in z. The others are
*undecided*. Their cuts are written as differences from the block's heaviest one, its *key*, which
are sparser and better conditioned. Accelerated projected gradients (FISTA, with backtracking and
restarts) then need two sparse products and a projection for a step.

Any weights give a valid aggregate cut, so a solve may end early. Where gradient steps keep ending
so and few cuts are undecided, the active-set solver finishes.

Under MPI each rank has its own blocks' cuts and all of the variables, and there are no pivots.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend import Backend
from gpuqp.backend.blocks import Aggregates, Axes, Rates, Replies, Review, Selection, Undecided
from gpuqp.backend.cpu.blocks.sharded import ShardedBlockKernels
from gpuqp.backend.ranks import SINGLE, Ranks
from gpuqp.master.blocks.pivoting import pivot, pivoting_work
from gpuqp.master.blocks.store import BlockCuts, CutStore, empty_pool

_PATIENCE = 10  # iterations that a cut stays without a weight
# A solve may take so many times the steps of the last. A GPU runs through all that are allowed.
_MORE_STEPS = 4
_LEAST_STEPS, _MOST_STEPS = 30, 3000
_WORK_PER_MEMBER = 4  # beside its entries
_MOST_WORK = 1e9  # entries that a solve reads, so that limits are looked at every second or so


class BlockSolution(NamedTuple):
    review: Review
    sigma: float  # the aggregate cut's error at the centre, without the bounds' part
    excess: float  # of the model over the oracle's values at the centre
    undecided: int  # cuts
    trial: Array

    @property
    def predicted(self) -> float:
        """The decrease of the aggregate cut."""
        return self.sigma - self.review.along_z


class BlockMaster:
    """The master problem with a model for each block.

    After `take_in` at the centre, call `solve` and `take_in` at its trial point in turn.
    """

    def __init__(
        self,
        backend: Backend,
        blocks: int,
        centre: Floats,
        sides: tuple[Floats, Floats, Floats],
        ranks: Ranks = SINGLE,
    ) -> None:
        """`sides` are the lower bounds, the upper bounds and the linear part."""
        self._backend = backend
        self._ranks = ranks
        self._kernels = backend.block_kernels()
        if ranks.size > 1:
            self._kernels = ShardedBlockKernels(backend.threads, ranks)
        self._cuts = 0  # of all ranks
        self.widest = 0  # the most entries in a cut of a block that has many cuts
        self._store = CutStore(backend, self._kernels, blocks)
        xp = backend.xp
        size = len(centre)
        lower, upper, linear = map(backend.copy_in, sides)
        self.axes = Axes(
            lower=lower,
            upper=upper,
            linear=linear,
            centre=backend.copy_in(centre),
            average=backend.copy_in(centre),
            units=xp.ones(size),
            boosts=xp.ones(size),
            peaks=xp.zeros(size),
            step=xp.zeros(size),
            moves=xp.zeros(size),
            last_z=xp.zeros(size),
        )
        self._aggregates = Aggregates._make(xp.zeros(size) for _ in Aggregates._fields)
        self._undecided = self._empty_undecided(0, 0)
        self._values: Array = None  # at the centre
        self._trial_values: Array = None
        self._point_size = 0
        self._unsolved_work = 0.0  # of gradient steps that ended early, since the last pivots
        self._steps = _LEAST_STEPS  # that the next solve may take

    def __len__(self) -> int:
        return self._cuts

    @property
    def z(self) -> Array:
        """The last solve's aggregate slope, with the linear part."""
        return self._aggregates.z

    # Cuts

    def take_in(self, replies: Replies) -> bool:
        """Add the cuts from the last trial point that the model lacks.

        Returns whether all were finite. Any other is left out.
        """
        self._store.take_in(replies, self.axes, _PATIENCE)
        self._trial_values = replies.values
        self._point_size = len(replies.points)
        self._count_cuts()
        if self._ranks.size > 1:
            self.axes.peaks[:] = np.max(self._ranks.all_gather(self.axes.peaks), axis=0)
        return not self._ranks.any(self._store.census.faults > 0)

    def _count_cuts(self) -> None:
        censuses = self._ranks.all_gather(self._store.census)
        self._cuts = sum(census.cuts for census in censuses)
        self.widest = max(census.widest for census in censuses)

    def move_centre(self, trial: Array) -> None:
        """Make the last trial point the centre. The array is never written to."""
        self._store.move_centre()
        self._values = self._trial_values
        self.axes.step.fill(0.0)
        self.axes = self.axes._replace(centre=trial)

    def cuts(self, only_weighted: bool = False) -> BlockCuts:
        return self._store.download(len(self.z), self._point_size, only_weighted)

    def restore(self, cuts: BlockCuts) -> None:
        self._store.upload(cuts)
        self._count_cuts()

    def merge(self) -> None:
        """Replace each block's cuts by their aggregate, which frees most of the memory."""
        self._undecided = self._empty_undecided(0, 0)
        weighted = self.cuts(only_weighted=True)
        self.restore(weighted.merged(np.arange(len(self._values))))

    # Solving

    def _empty_undecided(self, members: int, entries: int) -> Undecided:
        xp = self._backend.xp
        blocks = members // 2
        return Undecided(
            firsts=xp.empty(blocks, np.int64),
            ends=xp.empty(blocks, np.int64),
            curvatures=xp.empty(blocks),
            cuts=xp.empty(members, np.int64),
            gains=xp.empty(members),
            differences=empty_pool(xp, members, entries),
            slopes=xp.empty(members),
            earlier=xp.empty(members),
            weights=xp.empty(members),
            proposed=xp.empty(members),
        )

    def _select(self, t: float) -> Selection:
        census = self._store.census
        members = min(census.cuts, 2 * (census.cuts - len(self._values)))
        entries = census.difference_entries
        undecided = self._undecided
        if members > len(undecided.cuts) or entries > len(undecided.differences.values):
            self._undecided = self._empty_undecided(2 * members, 2 * entries)
        return self._kernels.select(
            self._store.table, self._values, self.axes, t, self._undecided, self._aggregates
        )

    def solve(
        self, t: float, noise: float, rates: Rates, stop: Callable[[], bool]
    ) -> BlockSolution:
        """Solve to a gap that is small beside the predicted decrease, or as far as work allows.

        `noise` is a decrease that rounding would hide.
        """
        selection = self._select(t)
        undecided, aggregates = self._undecided, self._aggregates
        entries, members = self._ranks.sum_list([selection.entries, selection.members])
        step_work = entries + _WORK_PER_MEMBER * members + len(self.z)
        steps = max(_LEAST_STEPS, min(self._steps, _MOST_STEPS, int(_MOST_WORK / step_work)))
        with_noise = selection._replace(key_error=selection.key_error + noise)
        self._kernels.ascend(with_noise, undecided, aggregates, steps)
        is_pivoted = self._finish_by_pivots(selection, stop)
        trial = self._backend.xp.empty(len(self.z))
        review = self._kernels.review(
            self._store.table, selection, undecided, aggregates, self.axes, rates, trial
        )
        if is_pivoted:
            review = review._replace(is_solved=True)
        elif not review.is_solved:
            self._unsolved_work += review.steps * step_work
        self._steps = max(int(_MORE_STEPS * review.steps), self._steps // 2)
        sigma = selection.key_error + review.error
        return BlockSolution(review, sigma, selection.excess, int(members), trial)

    def _finish_by_pivots(self, selection: Selection, stop: Callable[[], bool]) -> bool:
        """Pivot once the solves that ended early have together cost as much as that will."""
        if self._ranks.size > 1 or self._unsolved_work < pivoting_work(selection):
            return False
        if self._kernels.settle(selection, self._undecided, self._aggregates):
            return False
        self._unsolved_work = 0.0
        return pivot(selection, self._undecided, self._aggregates, stop)
