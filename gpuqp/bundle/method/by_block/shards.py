"""Between the two ways in which ranks share a problem.

The solver gives each rank a slice of the variables, with its entries of all cuts. The block master
gives each rank some blocks' whole cuts, and all of the variables.
"""

from itertools import pairwise, starmap

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, starts_of, to_host
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle.stacked import Layout
from gpuqp.master.interface import BlockCuts


def _slices(sizes: list[int]) -> list[slice]:
    return list(starmap(slice, pairwise(starts_of(sizes).tolist())))


class Shards:
    def __init__(self, region: Region, blocks: range) -> None:
        """`blocks` are this rank's."""
        self._ranks = ranks = region.ranks
        self._variables = _slices(ranks.all_gather(region.size))
        self._blocks = _slices(ranks.all_gather(len(blocks)))
        self.variables = self._variables[ranks.rank]
        self.blocks = self._blocks[ranks.rank]

    def whole(self, own: Array) -> Floats:
        """Join the ranks' slices of a vector on the host."""
        return np.concatenate(self._ranks.all_gather(to_host(own)))

    def whole_layout(self, own: Layout) -> Layout:
        return own._replace(starts=starts_of(self.whole(np.diff(own.starts))))

    def by_variables(self, own: BlockCuts) -> BlockCuts:
        """Trade this rank's blocks' cuts for all cuts, with this rank's slice of their slopes."""
        from scipy import sparse

        ranks = self._ranks
        if ranks.size == 1:
            return own
        slopes = ranks.exchange([own.slopes[:, theirs] for theirs in self._variables])
        return BlockCuts(
            owners=self.whole(own.owners + self.blocks.start).astype(np.int64),
            weights=self.whole(own.weights),
            at_centre=self.whole(own.at_centre),
            slopes=sparse.vstack(slopes, format="csr"),
            points=sparse.block_diag(ranks.all_gather(own.points), format="csr"),
        )

    def by_blocks(self, cuts: BlockCuts, point_starts: Ints | None) -> BlockCuts:
        """Undo `by_variables`. `point_starts` say where each block's solution stands, if any."""
        from scipy import sparse

        ranks = self._ranks
        if ranks.size == 1:
            return cuts
        spans = [
            slice(*np.searchsorted(cuts.owners, [theirs.start, theirs.stop]))
            for theirs in self._blocks
        ]
        slopes = ranks.exchange([cuts.slopes[span] for span in spans])
        own = spans[ranks.rank]
        points = cuts.points[own]
        if point_starts is not None:
            points = points[:, point_starts[self.blocks.start] : point_starts[self.blocks.stop]]
        return BlockCuts(
            owners=cuts.owners[own] - self.blocks.start,
            weights=cuts.weights[own],
            at_centre=cuts.at_centre[own],
            slopes=sparse.hstack(slopes, format="csr").sorted_indices(),
            points=points,
        )
