"""Blocks that have at most one row, once a binary *switch* is set. Both knapsack pricers take them.

Setting the switch turns each variable upper or lower bound into a plain one. What is left is a
*case*, of which a block has two, or one if it needs no switch. In a case each column is
base + direction·amount, with an amount from 0 to its width, such that the row reads

    least ≤ Σ weight·amount ≤ most,   with weights that are not negative.

So signs, scales and the order of rows and columns make no difference. A pricer finds each case's
amounts and value, and the block takes its cheaper case.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.decomposition.blocks import INTEGER_SLACK, Blocks, owners_of, spread, starts_of
from gpuqp.models.model import rows_of_entries
from gpuqp.models.pricing.batched.batch import Batch, Offer, Points, in_threads, launcher, uploaded
from gpuqp.models.pricing.costs import Costs

_SAME_WEIGHT = 1e-12  # relative
_ROW_SLACK = 1e-9  # of its terms: a row that is missed by less holds
_NO_SWITCH = -1


class Cases(NamedTuple):
    """By case, and then by entry. A column that must be zero has no entry."""

    owners: Ints  # the blocks, in order
    starts: Ints
    least: Floats
    most: Floats
    columns: Ints
    bases: Floats
    directions: Floats
    weights: Floats
    widths: Floats

    def subset(self, chosen: Ints) -> "Cases":
        sizes = np.diff(self.starts)[chosen]
        entries = spread(self.starts[chosen], sizes)
        by_case = [self.owners[chosen], starts_of(sizes), self.least[chosen], self.most[chosen]]
        return Cases._make([*by_case, *(field[entries] for field in self[len(by_case) :])])

    def all_entries(self, holds: Array) -> Array:
        """By case."""
        return np.bincount(owners_of(self.starts)[~holds], minlength=len(self.owners)) == 0


class Choices(NamedTuple):
    amounts: Array  # by entry
    values: Array  # by case; NaN declines its block


def _switches(blocks: Blocks) -> Ints:
    """By block, a column: the binary one in most rows. A single row has one only if it stands
    apart there, by its kind or by its sign."""
    model, matrix = blocks.model, blocks.model.matrix
    owners = blocks.column_owners
    counts = np.bincount(matrix.indices, minlength=len(owners))
    is_binary = model.integer & (model.upper - model.lower == 1) & (counts > 0)
    entry_owners = owners[matrix.indices]
    stands_apart = np.zeros(len(owners), bool)
    for has in (matrix.data > 0, matrix.data < 0, model.integer[matrix.indices]):
        is_alone = has & (np.bincount(entry_owners[has], minlength=len(blocks)) == 1)[entry_owners]
        stands_apart[matrix.indices[is_alone]] = True
    rows = np.bincount(blocks.row_owners[np.diff(matrix.indptr) > 0], minlength=len(blocks))
    merits = np.where(is_binary & (stands_apart | (rows > 1)[owners]), 2 * counts + stands_apart, 0)
    best = np.zeros(len(blocks), np.int64)
    np.maximum.at(best, owners, merits)
    chosen = np.flatnonzero((merits > 0) & (merits == best[owners]))
    switches = np.full(len(blocks), _NO_SWITCH)
    switches[owners[chosen]] = chosen
    return switches


def _long_rows(blocks: Blocks, switches: Ints) -> Ints:
    """By block, how many rows have several entries beside the switch's."""
    matrix = blocks.model.matrix
    is_switch = np.zeros(matrix.shape[1], bool)
    is_switch[switches[switches != _NO_SWITCH]] = True
    lengths = np.bincount(
        rows_of_entries(matrix)[~is_switch[matrix.indices]], None, matrix.shape[0]
    )
    return np.bincount(blocks.row_owners[lengths > 1], minlength=len(blocks))


def _with_switches_at(blocks: Blocks, switches: Ints, values: Floats) -> tuple[Blocks, Array]:
    """And whether each is still feasible. The second pass makes bounds of what the first leaves."""
    model = blocks.model
    if len(switches) == 0 and not (np.diff(model.matrix.indptr) == 1).any():
        return blocks, np.ones(len(blocks), bool)
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[switches] = upper[switches] = values[switches]
    once, is_feasible = replace(blocks, model=replace(model, lower=lower, upper=upper)).simplified()
    twice, is_still_feasible = once.simplified()
    return twice, is_feasible & is_still_feasible


def _as_cases(blocks: Blocks) -> tuple[Cases, Array]:
    """One for each block, which must have at most one row with entries; and whether each entry is
    integer. The row is turned so that it leaves less room, which is less work."""
    model, matrix, count = blocks.model, blocks.model.matrix, len(blocks)
    rows = np.flatnonzero(np.diff(matrix.indptr))
    row_lower, row_upper = np.full(count, -np.inf), np.full(count, np.inf)
    row_lower[blocks.row_owners[rows]] = model.row_lower[rows]
    row_upper[blocks.row_owners[rows]] = model.row_upper[rows]
    columns = np.flatnonzero((model.lower != 0) | (model.upper != 0))
    owners, lower, upper = blocks.column_owners[columns], model.lower[columns], model.upper[columns]
    entries = np.bincount(matrix.indices, matrix.data, len(model.costs))[columns].astype(float)
    at_least = np.where(entries > 0, lower, np.where(entries < 0, upper, 0.0))
    at_most = np.where(entries > 0, upper, np.where(entries < 0, lower, 0.0))
    lowest = np.bincount(owners, entries * at_least, count)
    highest = np.bincount(owners, entries * at_most, count)
    is_turned = (highest - row_lower < row_upper - lowest) | (lowest == -np.inf)
    signed = np.where(is_turned[owners], -entries, entries)
    falls = (signed < 0) | ((signed == 0) & (lower == -np.inf))
    least = np.where(is_turned, highest - row_upper, row_lower - lowest)
    cases = Cases(
        owners=np.arange(count),
        starts=starts_of(np.bincount(owners, minlength=count)),
        least=np.fmax(least, 0.0),
        most=np.where(is_turned, highest - row_lower, row_upper - lowest),
        columns=columns,
        bases=np.where(falls, upper, lower),
        directions=np.where(falls, -1.0, 1.0),
        weights=abs(entries),
        widths=upper - lower,
    )
    return cases, model.integer[columns]


def _in_whole_steps(cases: Cases, is_integer: Array) -> tuple[Cases, Array]:
    """A row of integer columns with one weight counts them. With whole limits on that count, its
    continuous optimum is whole. Returns which entries must still be kept whole."""
    owners = owners_of(cases.starts)
    steps = np.zeros(len(cases.owners))
    np.maximum.at(steps, owners, cases.weights)
    is_alike = is_integer & (cases.weights >= (1 - _SAME_WEIGHT) * steps[owners])
    counts = cases.all_entries(is_alike | (cases.weights == 0)) & (steps > 0)
    steps[~counts] = 1.0
    whole = cases._replace(
        least=np.where(counts, np.ceil(cases.least / steps - INTEGER_SLACK), cases.least),
        most=np.where(counts, np.floor(cases.most / steps + INTEGER_SLACK), cases.most),
        weights=np.where(counts[owners], cases.weights > 0, cases.weights),
    )
    return whole, is_integer & ~counts[owners] & (cases.weights > 0)


def _can_hold(cases: Cases) -> tuple[Cases, Array]:
    """With limits that are within the row's reach, and whether they were so but for rounding."""
    owners = owners_of(cases.starts)
    reach = np.bincount(
        owners, cases.weights * np.where(cases.weights > 0, cases.widths, 0.0), len(cases.owners)
    )
    finite_bases = np.where(np.isfinite(cases.bases), abs(cases.bases), 0.0)
    terms = np.bincount(owners, cases.weights * finite_bases, len(reach)) + cases.least
    can_hold = cases.least <= np.minimum(cases.most, reach) + _ROW_SLACK * terms
    most = cases.most.clip(0)
    return cases._replace(least=cases.least.clip(max=np.minimum(most, reach)), most=most), can_hold


def _joined(first: Cases, second: Cases) -> Cases:
    both = Cases._make(np.concatenate(pair) for pair in zip(first, second, strict=True))
    both = both._replace(starts=np.append(first.starts, first.starts[-1] + second.starts[1:]))
    return both.subset(np.argsort(both.owners, kind="stable"))


def cases_in(offer: Offer, suits: Callable[[Cases, Array], Array]) -> Cases | None:
    """Of the blocks whose cases all suit a pricer. `suits` is told which entries are whole."""
    switches = _switches(offer.blocks)
    chosen = np.flatnonzero(_long_rows(offer.blocks, switches) <= 1)
    if len(chosen) == 0:
        return None
    blocks, columns = offer.blocks.subset(chosen)
    has_switch = switches[chosen] != _NO_SWITCH
    switches = np.searchsorted(columns, switches[chosen][has_switch])
    is_taken = np.ones(len(blocks), bool)
    settings: list[tuple[Cases, Array]] = []
    for values in (blocks.model.lower, blocks.model.upper)[: 1 + has_switch.any()]:
        fixed, is_feasible = _with_switches_at(blocks, switches, values)
        with np.errstate(invalid="ignore"):  # where a base is infinite, and the block is not taken
            cases, must_be_whole = _in_whole_steps(*_as_cases(fixed))
            cases, can_hold = _can_hold(cases)
        counts = is_feasible & can_hold & (has_switch if settings else True)
        has_bases = cases.all_entries(np.isfinite(cases.bases))
        is_taken &= ~is_feasible | (has_bases & (suits(cases, must_be_whole) | ~counts))
        settings.append((cases, counts))
    kept = [cases.subset(np.flatnonzero(counts & is_taken)) for cases, counts in settings]
    found = kept[0] if len(kept) == 1 else _joined(*kept)
    if len(found.owners) == 0:
        return None
    owners = offer.numbers[chosen[found.owners]]
    return found._replace(owners=owners, columns=offer.columns[columns[found.columns]])


@step
def unit_cost(cases: Cases, entry: int, costs: Floats) -> float:
    """Of an entry's amount."""
    return cases.directions[entry] * costs[cases.columns[entry]]


@step
def value_of(cases: Cases, case: int, costs: Floats, amounts: Floats) -> float:
    value = 0.0
    for entry in range(cases.starts[case], cases.starts[case + 1]):
        x = cases.bases[entry] + cases.directions[entry] * amounts[entry]
        value += costs[cases.columns[entry]] * x
    return value if np.isfinite(value) else np.nan


@kernel
def _take_cheapest(
    cases: Cases, firsts: Ints, choices: Choices, points: Points, first: int, last: int
) -> None:
    """`firsts` has each block's first case."""
    for block in range(first, last):
        best = firsts[block]
        for case in range(firsts[block], firsts[block + 1]):
            if np.isnan(choices.values[case]):
                points.is_declined[cases.owners[case]] = True
            if choices.values[case] < choices.values[best]:
                best = case
        for entry in range(cases.starts[best], cases.starts[best + 1]):
            x = cases.bases[entry] + cases.directions[entry] * choices.amounts[entry]
            points.x[cases.columns[entry]] = x


class BatchOfCases(Batch):
    def __init__(self, cases: Cases) -> None:
        self.cases = cases
        firsts = np.flatnonzero(np.diff(cases.owners, prepend=-1))
        self.numbers = cases.owners[firsts]
        self._firsts = np.append(firsts, len(cases.owners))
        self._choices = Choices(np.empty(len(cases.columns)), np.empty(len(cases.owners)))
        self.longest = int(np.diff(cases.starts).max())
        if len(firsts) < len(cases.owners):
            self.shape += " behind a switch"

    @abstractmethod
    def solve(self, costs: Floats, choices: Choices, first: int, last: int) -> None:
        """These cases."""

    @abstractmethod
    def solver_on_device(self, cases: Cases) -> Callable[[Array, Choices], None]:
        """`solve` for all cases, which are on the device."""

    def price(self, costs: Costs, points: Points, threads: int) -> None:
        def work(first: int, last: int) -> None:
            self.solve(costs.values, self._choices, self._firsts[first], self._firsts[last])
            _take_cheapest(self.cases, self._firsts, self._choices, points, first, last)

        in_threads(work, len(self.numbers), len(self.cases.columns), threads)

    def on_device(self) -> Callable[[Costs, Points], None]:
        import cupy

        cases, choices = uploaded(self.cases), uploaded(self._choices)
        firsts = cupy.asarray(self._firsts)
        solve = self.solver_on_device(cases)
        launch = launcher()
        count = len(self.numbers)

        def price(costs: Costs, points: Points) -> None:
            solve(costs.values, choices)
            launch("take_cheapest", count, *cases, firsts, count, *choices, *points)

        return price
