"""The blocks' cuts on the device, and their form on the host."""

from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, spread, starts_of, to_host
from gpuqp.backend import Backend
from gpuqp.backend.blocks import Axes, BlockKernels, Census, CutTable, Pool, Replies
from gpuqp.backend.tables import NO_CUT

_SPARE = 2  # a new table has room for its cuts, and for so many times them or the largest answer
_BYTES_PER_CUT, _BYTES_PER_ENTRY = 72, 12


class BlockCuts(NamedTuple):
    """Cuts on the host, in the order of their blocks."""

    owners: Ints
    weights: Floats
    at_centre: Floats
    slopes: Any  # CSR
    points: Any  # CSR, over all blocks' solutions side by side

    def subset(self, chosen: Ints) -> "BlockCuts":
        return BlockCuts._make(field[chosen] for field in self)

    def merged(self, group_of_block: Ints) -> "BlockCuts":
        """One cut for each group of blocks: the sum of its weighted cuts."""
        from scipy.sparse import csr_array

        used = np.flatnonzero(self.weights)
        count = int(group_of_block[-1]) + 1
        entries = self.weights[used], (group_of_block[self.owners[used]], used)
        mixing = csr_array(entries, (count, len(self.owners)))
        slopes = (mixing @ self.slopes).sorted_indices()
        at_centre = mixing @ self.at_centre
        return BlockCuts(np.arange(count), np.ones(count), at_centre, slopes, mixing @ self.points)


def empty_pool(xp: ModuleType, rows: int, entries: int) -> Pool:
    firsts = xp.empty(rows, np.int64)
    return Pool(firsts, xp.empty_like(firsts), xp.empty(entries, np.uint32), xp.empty(entries))


def rows_of(pool: Pool, chosen: Ints, width: int) -> Any:
    """Download some rows as a CSR matrix."""
    from scipy.sparse import csr_array

    rows = int(chosen.max(initial=-1)) + 1
    firsts = to_host(pool.firsts[:rows])[chosen]
    ends = to_host(pool.ends[:rows])[chosen]
    entries = spread(firsts, ends - firsts)
    top = int(ends.max(initial=0))
    places = to_host(pool.places[:top])[entries].astype(np.int64)
    values = to_host(pool.values[:top])[entries]
    return csr_array((values, places, starts_of(ends - firsts)), (len(chosen), width))


def _empty_table(xp: ModuleType, blocks: int, room: Ints) -> CutTable:
    cuts, slope_entries, point_entries = room.tolist()
    return CutTable(
        heads=xp.full(blocks, NO_CUT, np.int64),
        nexts=xp.empty(cuts, np.int64),
        idle=xp.empty(cuts, np.int64),
        weights=xp.empty(cuts),
        at_centre=xp.empty(cuts),
        at_trial=xp.empty(cuts),
        slopes=empty_pool(xp, cuts, slope_entries),
        points=empty_pool(xp, cuts, point_entries),
        tops=xp.zeros(len(room), np.int64),
    )


def _uploaded_pool(backend: Backend, rows: Any) -> Pool:
    return Pool(
        firsts=backend.copy_in(rows.indptr[:-1], np.int64),
        ends=backend.copy_in(rows.indptr[1:], np.int64),
        places=backend.copy_in(rows.indices, np.uint32),
        values=backend.copy_in(rows.data),
    )


class CutStore:
    """New cuts are appended. When the table is full, the cuts in use are copied to a new one."""

    def __init__(self, backend: Backend, kernels: BlockKernels, blocks: int) -> None:
        self._backend = backend
        self._kernels = kernels
        self._blocks = blocks
        self._tops = np.zeros(3, np.int64)
        self.table = _empty_table(backend.xp, blocks, self._tops)
        self.census = Census()

    def take_in(self, replies: Replies, axes: Axes, patience: int) -> None:
        most = np.array([self._blocks, len(replies.slopes.values), len(replies.points)])
        table = self.table
        room = len(table.nexts), len(table.slopes.values), len(table.points.values)
        if (self._tops + most > room).any():
            self._move_to_new_table(most)
        self.census = self._kernels.take_in(self.table, replies, axes, patience)
        census = self.census
        self._tops = np.array([census.cut_top, census.slope_top, census.point_top])

    def _move_to_new_table(self, most: Ints) -> None:
        census = self.census
        used = np.array([census.cuts, census.slope_entries, census.point_entries])
        room = used + _SPARE * np.maximum(used, most)
        needed = _BYTES_PER_CUT * room[0] + _BYTES_PER_ENTRY * room[1:].sum()
        if census.cuts > 2 * self._blocks and needed > self._backend.available_bytes():
            raise MemoryError(f"a table of {room[0]:,} cuts needs {needed:,} bytes")
        table = _empty_table(self._backend.xp, self._blocks, room)
        self._kernels.copy_table(self.table, table)
        self.table = table
        self._tops = used

    def move_centre(self) -> None:
        """Make the last trial point the centre."""
        table = self.table
        self.table = table._replace(at_centre=table.at_trial, at_trial=table.at_centre)
        self.table.at_trial[: self._tops[0]] = self.table.at_centre[: self._tops[0]]

    def _linked(self) -> tuple[Ints, Ints]:
        """The blocks and the numbers of all cuts in use, in the order of the blocks."""
        nexts = self._on_host(self.table.nexts)
        owners = [np.arange(self._blocks)]
        cuts = [to_host(self.table.heads)]
        while len(cuts[-1]):
            following = nexts[cuts[-1]]
            owners.append(owners[-1][following != NO_CUT])
            cuts.append(following[following != NO_CUT])
        order = np.argsort(np.concatenate(owners), kind="stable")
        return np.concatenate(owners)[order], np.concatenate(cuts)[order]

    def _on_host(self, by_cut: Array) -> Array:
        return to_host(by_cut[: self._tops[0]])

    def download(self, variables: int, point_size: int, only_weighted: bool) -> BlockCuts:
        table = self.table
        owners, cuts = self._linked()
        weights = self._on_host(table.weights)
        if only_weighted:
            owners, cuts = owners[weights[cuts] > 0], cuts[weights[cuts] > 0]
        return BlockCuts(
            owners=owners,
            weights=weights[cuts],
            at_centre=self._on_host(table.at_centre)[cuts],
            slopes=rows_of(table.slopes, cuts, variables),
            points=rows_of(table.points, cuts, point_size),
        )

    def upload(self, cuts: BlockCuts) -> None:
        """Replace all cuts. Each block that has any must have weights that sum to 1."""
        backend = self._backend
        count = len(cuts.owners)
        is_first = np.diff(cuts.owners, prepend=-1) > 0
        heads = np.full(self._blocks, NO_CUT)
        heads[cuts.owners[is_first]] = np.flatnonzero(is_first)
        nexts = np.where(np.roll(is_first, -1), NO_CUT, np.arange(1, count + 1))
        self._tops = np.array([count, cuts.slopes.nnz, cuts.points.nnz])
        self.table = CutTable(
            heads=backend.copy_in(heads, np.int64),
            nexts=backend.copy_in(nexts, np.int64),
            idle=backend.xp.zeros(count, np.int64),
            weights=backend.copy_in(cuts.weights),
            at_centre=backend.copy_in(cuts.at_centre),
            at_trial=backend.copy_in(cuts.at_centre),
            slopes=_uploaded_pool(backend, cuts.slopes),
            points=_uploaded_pool(backend, cuts.points),
            tops=backend.copy_in(self._tops, np.int64),
        )
        self.census = Census(
            cuts=count, slope_entries=cuts.slopes.nnz, point_entries=cuts.points.nnz
        )
