"""Which of a rank's columns share a cutting-plane model."""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, module_of, starts_of, to_host
from gpuqp.backend import Ranks
from gpuqp.bundle.oracle.stacked import Layout, Stacked
from gpuqp.models.decomposition.base import Share


class Components:
    """Stretches of columns: groups of blocks, or else each block and each column without a row."""

    def __init__(
        self, share: Share, column_starts: Ints, owners: Ints, own: range | None = None
    ) -> None:
        """`own` are this rank's components, if each block is one. Other ranks' have no columns."""
        self.column_starts = column_starts
        self.owners = owners  # by block; of its first column, if it is split
        self.own = own
        self.count = len(column_starts) - 1
        starts = column_starts
        if len(share.reported) < column_starts[-1]:
            starts = np.searchsorted(share.reported, column_starts)
        self._layout = Layout(starts, shapes=((-1,),))

    @classmethod
    def of_groups(cls, share: Share, numbers: range, block_starts: Ints) -> "Components":
        """Make the components that sum neighbouring blocks.

        `numbers` are this rank's blocks, and `block_starts` count all ranks'.
        """
        own_starts = block_starts.clip(numbers.start, numbers.stop) - numbers.start
        owners = np.repeat(np.arange(len(block_starts) - 1), np.diff(own_starts))
        return cls(share, share.blocks.column_starts[own_starts], owners)

    @classmethod
    def of_blocks(cls, share: Share, splits_loose: bool, ranks: Ranks) -> "Components":
        blocks = share.blocks
        widths = np.diff(blocks.column_starts)
        is_split = splits_loose & (np.diff(blocks.row_starts) == 0) & (widths > 0)
        parts = np.where(is_split, widths, 1)
        column_starts = starts_of(np.where(is_split, 1, widths).repeat(parts))
        ends = starts_of(ranks.all_gather(int(parts.sum()))).tolist()
        own = range(ends[ranks.rank], ends[ranks.rank + 1])
        column_starts = np.pad(column_starts, (own.start, ends[-1] - own.stop), mode="edge")
        return cls(share, column_starts, own.start + starts_of(parts)[:-1], own)

    @property
    def is_by_block(self) -> bool:
        return self.own is not None

    def solutions(self, reported: Array, is_whole: bool) -> Stacked | list[Array]:
        """Split a point into the components' solutions.

        The groups of other ranks are None, and their single blocks empty.
        """
        stacked = Stacked(reported, self._layout._replace(xp=module_of(reported)))
        if is_whole or self.is_by_block:
            return stacked
        own = set(self.owners.tolist())
        return [stacked[k] if k in own else None for k in range(self.count)]

    def joined(self, primal: Any) -> Floats | None:
        """Join this rank's parts of the primal solution that a solver has recovered."""
        if primal is None:
            return None
        if isinstance(primal, Stacked):
            return to_host(primal.flat)
        parts = [primal[k] for k in np.unique(self.owners).tolist()]
        if any(part is None for part in parts):
            return None
        return np.concatenate([[], *map(to_host, parts)])
