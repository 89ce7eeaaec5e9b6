"""A local search with row weights (Gao et al., 2015), for models of the covering kind.

There each integer column helps all of its rows if it takes one step against its cost. Packing is of
that kind too, with the steps leading down from the upper bounds. The search keeps a set of steps
that is cheaper than the best cover. It picks a row that is short, adds the column that covers most
weight for its cost, and drops those that lose least until it is cheap enough again. Rows that stay
short grow heavier. Only a *core* of the columns with the best reduced costs takes part.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.model import Model, rows_of_entries
from gpuqp.models.tolerances import SOLVED

CORE_SIZES = 8, 32, 128  # columns for each row. A small core is quick, unless many columns tie
_STEPS_AT_ONCE = 2000
_SAMPLE = 200  # of the chosen columns, among which one is dropped
_TABU = 3  # steps for which a column stays as it has been put
_NONE = -1


class _Lines(NamedTuple):
    """A compressed matrix, by rows or by columns."""

    starts: Ints
    places: Ints
    values: Floats


class _Core(NamedTuple):
    """A covering problem on the promising columns, scaled so that each row demands 1."""

    rows: _Lines
    columns: _Lines
    costs: Floats


class _Set(NamedTuple):
    members: Ints
    positions: Ints  # among the members, or _NONE
    size: Ints  # one number


class _Search(NamedTuple):
    chosen: _Set  # columns
    short: _Set  # rows
    lacks: Floats  # by row; negative if it is covered more than enough
    weights: Floats
    changed_at: Ints  # by column, the last step that added or dropped it
    is_in_best: Array
    costs: Floats  # of the chosen columns, and of the best cover


_CHOSEN, _BEST = range(2)


@step
def _include(subset: _Set, member: int, is_in: bool) -> None:
    position = subset.positions[member]
    if is_in and position == _NONE:
        subset.positions[member] = subset.size[0]
        subset.members[subset.size[0]] = member
        subset.size[0] += 1
    elif not is_in and position != _NONE:
        subset.size[0] -= 1
        last = subset.members[subset.size[0]]
        subset.members[position] = last
        subset.positions[last] = position
        subset.positions[member] = _NONE


@step
def _flip(core: _Core, search: _Search, column: int, clock: int) -> None:
    is_added = search.chosen.positions[column] == _NONE
    sign = 1.0 if is_added else -1.0
    _include(search.chosen, column, is_added)
    search.costs[_CHOSEN] += sign * core.costs[column]
    search.changed_at[column] = clock
    for entry in range(core.columns.starts[column], core.columns.starts[column + 1]):
        row = core.columns.places[entry]
        search.lacks[row] -= sign * core.columns.values[entry]
        _include(search.short, row, search.lacks[row] > SOLVED)


@step
def _gain(core: _Core, search: _Search, column: int) -> float:
    """The weight that flipping it would cover, for its cost."""
    sign = 1.0 if search.chosen.positions[column] == _NONE else -1.0
    gain = 0.0
    for entry in range(core.columns.starts[column], core.columns.starts[column + 1]):
        row = core.columns.places[entry]
        after = search.lacks[row] - sign * core.columns.values[entry]
        gain += search.weights[row] * (max(search.lacks[row], 0.0) - max(after, 0.0))
    return gain / core.costs[column]


@step
def _best_flip(core: _Core, search: _Search, candidates: Ints, is_chosen: bool, clock: int) -> int:
    """Pick the best column to flip, among the chosen or among the others.

    A tabu one comes last, and age breaks ties.
    """
    best = _NONE
    best_gain = -np.inf
    best_age = -1
    for column in candidates:
        if (search.chosen.positions[column] != _NONE) == is_chosen:
            age = clock - search.changed_at[column]
            gain = _gain(core, search, column) if age > _TABU else -np.inf
            if gain > best_gain or (gain == best_gain and age > best_age):
                best = column
                best_gain = gain
                best_age = age
    return best


@step
def _make_room(core: _Core, search: _Search, cost: float, draw: float, clock: int) -> None:
    chosen = search.chosen
    while chosen.size[0] and search.costs[_CHOSEN] + cost >= (1 - SOLVED) * search.costs[_BEST]:
        first = int(draw * max(0, chosen.size[0] - _SAMPLE + 1))
        sample = chosen.members[first : min(first + _SAMPLE, chosen.size[0])]
        _flip(core, search, _best_flip(core, search, sample, True, clock), clock)


@step
def _note_cover(search: _Search) -> None:
    if search.short.size[0] == 0 and search.costs[_CHOSEN] < search.costs[_BEST]:
        search.costs[_BEST] = search.costs[_CHOSEN]
        for column in range(len(search.is_in_best)):
            search.is_in_best[column] = search.chosen.positions[column] != _NONE


@kernel
def _choose(core: _Core, search: _Search, columns: Ints) -> None:
    for column in columns:
        _flip(core, search, column, -_TABU)
    _note_cover(search)


@kernel
def _take_steps(core: _Core, search: _Search, draws: Floats, first_clock: int) -> None:
    """Take steps of the local search, each with two uniform numbers of `draws`."""
    short = search.short
    for number in range(len(draws)):
        clock = first_clock + number
        _make_room(core, search, 0.0, draws[number, 0], clock)
        if short.size[0]:
            row = short.members[int(draws[number, 1] * short.size[0])]
            candidates = core.rows.places[core.rows.starts[row] : core.rows.starts[row + 1]]
            column = _best_flip(core, search, candidates, False, clock)
            if column != _NONE:
                _make_room(core, search, core.costs[column], draws[number, 0], clock)
                _flip(core, search, column, clock)
        for row in short.members[: short.size[0]]:
            search.weights[row] += 1.0
        _note_cover(search)


def _lines_of(matrix: Array) -> _Lines:
    return _Lines(matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64), matrix.data)


def _new_search(rows: int, columns: int) -> _Search:
    return _Search(
        chosen=_Set(np.empty(columns, np.int64), np.full(columns, _NONE), np.zeros(1, np.int64)),
        short=_Set(np.arange(rows), np.arange(rows), np.array([rows])),
        lacks=np.ones(rows),
        weights=np.ones(rows),
        changed_at=np.full(columns, -_TABU),
        is_in_best=np.zeros(columns, bool),
        costs=np.array([0.0, np.inf]),
    )


class CoveringSearch:
    def __init__(self, model: Model, bases: Floats, steps: Floats, shares: Array) -> None:
        """`shares` is CSR: what each column's step covers of each row's demand."""
        self._costs = model.costs * steps
        self._bases = bases
        self._steps = steps
        self._shares = shares
        self._random = np.random.default_rng(0)

    def _core_columns(self, is_chosen: Array, reduced_costs: Floats, size: int) -> Ints:
        shares = self._shares
        owners = rows_of_entries(shares)
        best_first = np.lexsort(((reduced_costs * self._steps)[shares.indices], owners))
        is_among_best = np.arange(shares.nnz) - shares.indptr[owners] < size
        return np.union1d(shares.indices[best_first[is_among_best]], np.flatnonzero(is_chosen))

    def covers(self, x: Floats, reduced_costs: Floats, core_size: int) -> Iterator[Floats | None]:
        """Search on from a solution without end, and yield a better one or None every few steps.

        After some steps it yields a better one, or None.
        """
        is_chosen = (x - self._bases) * self._steps > 0.5
        columns = self._core_columns(is_chosen, reduced_costs, core_size)
        shares = self._shares[:, columns]
        core = _Core(_lines_of(shares), _lines_of(shares.tocsc()), self._costs[columns])
        search = _new_search(*shares.shape)
        _choose(core, search, np.flatnonzero(is_chosen[columns]))
        clock = 1
        while True:
            before = search.costs[_BEST]
            _take_steps(core, search, self._random.random((_STEPS_AT_ONCE, 2)), clock)
            clock += _STEPS_AT_ONCE
            yield self._point(columns[search.is_in_best]) if search.costs[_BEST] < before else None

    def _point(self, chosen: Ints) -> Floats:
        x = self._bases.copy()
        x[chosen] += self._steps[chosen]
        return x


def covering_search(model: Model) -> CoveringSearch | None:
    """Make the search, or return None unless the model is one of covering or packing."""
    is_free = model.lower < model.upper
    bases = np.where(model.costs > 0, model.lower, model.upper)
    if not (model.integer & (model.costs != 0) & np.isfinite(bases))[is_free].all():
        return None
    steps = np.sign(model.costs) * is_free
    at_bases = model.matrix @ bases
    demands = np.append(model.row_lower - at_bases, at_bases - model.row_upper)
    sides = np.flatnonzero(demands > -np.inf)
    helps = sparse.vstack([model.matrix, -model.matrix], "csr")[sides] @ sparse.diags_array(steps)
    is_open = demands[sides] > SOLVED
    if (helps.data < 0).any() or not is_open.any():
        return None
    shares = sparse.diags_array(1 / demands[sides][is_open]) @ helps[np.flatnonzero(is_open)]
    shares.eliminate_zeros()
    return CoveringSearch(model, bases, steps, shares.tocsr())
