"""Which columns to leave free. A *guide* is a fractional point near the optimum."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models.model import Model, rows_of_entries
from gpuqp.models.tolerances import ACCEPTED

_FIRST_SHARES = 0.1, 0.3, 1.0  # of the blocks, which are freed until there is a first solution
_VERTEX_SHARE, _VERTEX_COLUMNS = 0.25, 20_000  # at most; HiGHS needs seconds for a larger root
_MORE_AROUND_VERTEX = 4  # a factor for the blocks
_STRANGER = 0.02  # the weight of a block that has nothing to do with the others, beside the mean


class Neighbourhoods:
    def __init__(self, model: Model, num_coupling: int, column_blocks: Ints) -> None:
        """A column in no block has one of its own in `column_blocks`."""
        self._model = model
        self._blocks = column_blocks
        self._count = int(column_blocks.max()) + 1
        self._has_integers = np.bincount(column_blocks, model.integer, self._count) > 0
        self._coupling = abs(model.matrix[:num_coupling])
        self._random = np.random.default_rng(0)

    def _is_fractional(self, guide: Floats) -> Array:
        return self._model.integer & (abs(guide - guide.round()) > ACCEPTED)

    def rounded_safely(self, guide: Floats) -> Floats | None:
        """Round the guide, if each fractional column can go one way without harm to any row."""
        model = self._model
        owners = rows_of_entries(model.matrix)
        has_lower = np.isfinite(model.row_lower)
        has_upper = np.isfinite(model.row_upper)
        is_positive = model.matrix.data > 0
        can_rise, can_fall = np.ones((2, len(guide)), bool)
        can_rise[
            model.matrix.indices[np.where(is_positive, has_upper[owners], has_lower[owners])]
        ] = 0
        can_fall[
            model.matrix.indices[np.where(is_positive, has_lower[owners], has_upper[owners])]
        ] = 0
        is_fractional = self._is_fractional(guide)
        if not (can_rise | can_fall)[is_fractional].all():
            return None
        return np.where(is_fractional, np.where(can_rise, np.ceil(guide), np.floor(guide)), guide)

    def around_guide(self, guide: Floats) -> Iterator[Array]:
        """Ever larger ones.

        First a few whole blocks, with the fractional ones among them. Then all continuous columns,
        with the fractional columns, their blocks, and other blocks too.
        """
        is_fractional = self._is_fractional(guide)
        is_continuous = ~self._model.integer
        is_chosen = np.bincount(self._blocks, is_fractional, self._count) > 0
        draws = self._random.random(self._count)
        few_blocks = (is_chosen | ~self._has_integers | (draws < _FIRST_SHARES[0]))[self._blocks]
        if few_blocks[self._model.integer].sum() <= _FIRST_SHARES[1] * self._model.integer.sum():
            yield few_blocks
        yield is_continuous | is_fractional
        yield is_continuous | is_chosen[self._blocks]
        for share in _FIRST_SHARES:
            yield is_continuous | (is_chosen | (draws < share))[self._blocks]

    def around_vertex(self, guide: Floats, is_loose: Array) -> Iterator[Array]:
        """Free the fractional blocks and the loose columns, with ever more blocks at random.

        At a vertex no more blocks are fractional than there are relaxed rows. Nothing is yielded
        unless that is a small part of the model.
        """
        is_chosen = (
            np.bincount(self._blocks, self._is_fractional(guide) | is_loose, self._count) > 0
        )
        ranks = self._random.permutation(self._count)
        others = self._coupling.shape[0]
        most = min(_VERTEX_SHARE * len(guide), _VERTEX_COLUMNS)
        while (is_free := (is_chosen | (ranks < others))[self._blocks]).sum() <= most:
            yield is_free
            others *= _MORE_AROUND_VERTEX

    def rins(self, x: Floats, guide: Floats, share: float) -> Array:
        """Free so many integer columns, first those on which a solution and the guide differ."""
        columns = np.flatnonzero(self._model.integer)
        differs = abs(x - guide)[columns] > ACCEPTED
        order = np.argsort(self._random.random(len(columns)) - differs)
        is_free = ~self._model.integer
        is_free[columns[order[: int(np.ceil(share * len(columns)))]]] = True
        return is_free

    def related_blocks(self, x: Floats, guide: Floats, share: float) -> Array:
        """Free so many blocks that contend for the same rows.

        Each is drawn by how far the solution is from the guide in it, and by how much it is active
        in the same relaxed rows as those before it.
        """
        size = len(x)
        usage = sparse.csr_array(
            (abs(x) + abs(guide), (range(size), self._blocks)), (size, self._count)
        )
        activity = (self._coupling @ usage).tocsc()
        totals = activity.sum(axis=1)
        activity = sparse.diags_array(1 / np.where(totals > 0, totals, 1.0)) @ activity
        distances = np.bincount(self._blocks, abs(x - guide) * self._model.integer, self._count)
        appeal = _evened(distances)
        is_chosen = np.zeros(self._count)
        wanted = int(np.ceil(share * self._has_integers.sum()))
        while (count := int(is_chosen.sum())) < wanted:
            kinship = _evened(activity.T @ (activity @ is_chosen) * (1 - is_chosen))
            weights = appeal * kinship * self._has_integers * (1 - is_chosen)
            batch = min(wanted - count, 1 + count // 4)
            drawn = self._random.choice(
                self._count, batch, replace=False, p=weights / weights.sum()
            )
            is_chosen[drawn] = 1
        return (is_chosen[self._blocks] > 0) | ~self._model.integer


def _evened(weights: Array) -> Floats:
    return weights + (_STRANGER * weights.mean() or 1.0)
