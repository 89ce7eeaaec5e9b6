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
from functools import partial
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, spread, starts_of
from gpuqp.backend.tables import lanes_for
from gpuqp.compiled.jit import kernel, step
from gpuqp.models import tolerances
from gpuqp.models.decomposition.blocks import Blocks, widened
from gpuqp.models.model import rows_of_entries
from gpuqp.models.pricing.batched.batch import (
    Batch,
    DevicePricer,
    Offer,
    Points,
    in_threads,
    launcher,
    uploaded,
)
from gpuqp.models.pricing.costs import Costs

_NO_SWITCH = -1


class Cases(NamedTuple):
    """The knapsacks that blocks become once their switches are set.

    A column that must be zero has no entry.
    """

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
        """Mark the cases in which a condition holds for every entry."""
        return np.bincount(owners_of(self.starts)[~holds], minlength=len(self.owners)) == 0


class Choices(NamedTuple):
    amounts: Array  # by entry
    values: Array  # by case; NaN declines its block


def _switches(blocks: Blocks) -> Ints:
    """Pick each block's switch: the binary column that is in most rows.

    A single row has one only if it stands apart there, by its kind or by its sign.
    """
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
    """Count each block's rows that have several entries beside the switch's."""
    matrix = blocks.model.matrix
    is_switch = np.zeros(matrix.shape[1], bool)
    is_switch[switches[switches != _NO_SWITCH]] = True
    lengths = np.bincount(
        rows_of_entries(matrix)[~is_switch[matrix.indices]], None, matrix.shape[0]
    )
    return np.bincount(blocks.row_owners[lengths > 1], minlength=len(blocks))


def _with_switches_at(blocks: Blocks, switches: Ints, values: Floats) -> tuple[Blocks, Array]:
    """Simplify the blocks with their switches fixed, and say which stay feasible.

    The second pass makes bounds of what the first leaves.
    """
    model = blocks.model
    if len(switches) == 0 and not (np.diff(model.matrix.indptr) == 1).any():
        return blocks, np.ones(len(blocks), bool)
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[switches] = upper[switches] = values[switches]
    once, is_feasible = replace(blocks, model=replace(model, lower=lower, upper=upper)).simplified()
    twice, is_still_feasible = once.simplified()
    return twice, is_feasible & is_still_feasible


class _Setting(NamedTuple):
    """One case for each block, at one value of its switch."""

    cases: Cases
    is_integer: Array  # by entry
    terms: Floats  # by case, the size of all that was summed in its limits


def _as_cases(blocks: Blocks) -> _Setting:
    """Write each block, which must have at most one row with entries, as a case.

    A row of integer columns is turned so that it leaves less room, which is less work. Any other is
    turned so that its bases are small, since an amount loses the digits of its base.
    """
    model, matrix, count = blocks.model, blocks.model.matrix, len(blocks)
    rows = np.flatnonzero(np.diff(matrix.indptr))
    row_lower, row_upper, terms = np.full(count, -np.inf), np.full(count, np.inf), np.zeros(count)
    row_lower[blocks.row_owners[rows]] = model.row_lower[rows]
    row_upper[blocks.row_owners[rows]] = model.row_upper[rows]
    if blocks.folded is not None:
        terms[blocks.row_owners[rows]] = blocks.folded[rows]
    columns = np.flatnonzero((model.lower != 0) | (model.upper != 0))
    owners, lower, upper = blocks.column_owners[columns], model.lower[columns], model.upper[columns]
    is_integer = model.integer[columns]
    entries = np.bincount(matrix.indices, matrix.data, len(model.costs))[columns].astype(float)
    at_least = entries * np.where(entries > 0, lower, np.where(entries < 0, upper, 0.0))
    at_most = entries * np.where(entries > 0, upper, np.where(entries < 0, lower, 0.0))
    lowest, highest, low_terms, high_terms = (
        np.bincount(owners, part, count)
        for part in (at_least, at_most, abs(at_least), abs(at_most))
    )
    is_all_integer = blocks.none_of(owners[~is_integer & (entries != 0)])
    leaves_less_room = (highest - row_lower < row_upper - lowest) | (lowest == -np.inf)
    is_turned = np.where(is_all_integer, leaves_less_room, high_terms < low_terms)
    signed = np.where(is_turned[owners], -entries, entries)
    falls = (signed < 0) | ((signed == 0) & (lower == -np.inf))
    cases = Cases(
        owners=np.arange(count),
        starts=starts_of(np.bincount(owners, minlength=count)),
        least=np.where(is_turned, highest - row_upper, row_lower - lowest),
        most=np.where(is_turned, highest - row_lower, row_upper - lowest),
        columns=columns,
        bases=np.where(falls, upper, lower),
        directions=np.where(falls, -1.0, 1.0),
        weights=abs(entries),
        widths=upper - lower,
    )
    return _Setting(cases, is_integer, terms + np.where(is_turned, high_terms, low_terms))


def _within_reach(setting: _Setting) -> tuple[Cases, Array]:
    """Widen the limits by their rounding, and bring them within the row's reach.

    Also returns whether each row can hold.
    """
    cases, _, terms = setting
    loads = cases.weights * np.where(cases.weights > 0, cases.widths, 0.0)
    reach = np.bincount(owners_of(cases.starts), loads, len(terms))
    least = np.fmax(widened(cases.least, terms, -1.0), 0.0)
    most = widened(cases.most, terms, 1.0)
    can_hold = least <= np.minimum(most, reach) + tolerances.slack(terms + least)
    most = most.clip(0)
    return cases._replace(least=least.clip(max=np.minimum(most, reach)), most=most), can_hold


def _in_whole_steps(cases: Cases, is_integer: Array) -> tuple[Cases, Array]:
    """Turn each row of integer columns with one weight into a count, with whole limits.

    Its continuous optimum is then whole. Also returns which entries must still be kept whole.
    """
    owners = owners_of(cases.starts)
    steps = np.zeros(len(cases.owners))
    np.maximum.at(steps, owners, cases.weights)
    is_alike = is_integer & (cases.weights >= (1 - tolerances.SAME) * steps[owners])
    counts = cases.all_entries(is_alike | (cases.weights == 0)) & (steps > 0)
    steps[~counts] = 1.0
    least, most = tolerances.whole_range(cases.least / steps, cases.most / steps)
    whole = cases._replace(
        least=np.where(counts, least, cases.least),
        most=np.where(counts, most, cases.most),
        weights=np.where(counts[owners], cases.weights > 0, cases.weights),
    )
    return whole, is_integer & ~counts[owners] & (cases.weights > 0)


def _joined(first: Cases, second: Cases) -> Cases:
    both = Cases._make(np.concatenate(pair) for pair in zip(first, second, strict=True))
    both = both._replace(starts=np.append(first.starts, first.starts[-1] + second.starts[1:]))
    return both.subset(np.argsort(both.owners, kind="stable"))


def cases_in(offer: Offer, suits: Callable[[Cases, Array], Array]) -> Cases | None:
    """Find the cases of those blocks whose cases all suit a pricer.

    `suits` is told which entries are whole.
    """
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
            setting = _as_cases(fixed)
            cases, can_hold = _within_reach(setting)
            cases, must_be_whole = _in_whole_steps(cases, setting.is_integer)
        counts = is_feasible & can_hold & (cases.least <= cases.most)
        counts &= has_switch if settings else True
        keeps_digits = tolerances.ROUNDING * setting.terms <= tolerances.ACCEPTED
        has_bases = cases.all_entries(np.isfinite(cases.bases)) & keeps_digits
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
    """Return the cost of one unit of an entry's amount."""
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
    """Write each block's cheapest case, where `firsts` has its first one."""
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
        self.entries = len(cases.columns)
        firsts = np.flatnonzero(np.diff(cases.owners, prepend=-1))
        self.numbers = cases.owners[firsts]
        self._firsts = np.append(firsts, len(cases.owners))
        self._choices = Choices(np.empty(len(cases.columns)), np.empty(len(cases.owners)))
        self.longest = int(np.diff(cases.starts).max())
        if len(firsts) < len(cases.owners):
            self.shape += " behind a switch"

    @abstractmethod
    def solve(self, costs: Floats, choices: Choices, first: int, last: int) -> None:
        """Solve these cases."""

    @abstractmethod
    def solver_on_device(self, cases: Cases) -> Callable[[Array, Choices], None]:
        """Make the launch that solves all cases on the device."""

    def _price(self, costs: Costs, points: Points, first: int, last: int) -> None:
        self.solve(costs.values, self._choices, self._firsts[first], self._firsts[last])
        _take_cheapest(self.cases, self._firsts, self._choices, points, first, last)

    def price(self, costs: Costs, points: Points, threads: int) -> None:
        work = partial(self._price, costs, points)
        in_threads(work, len(self.numbers), len(self.cases.columns), threads)

    def price_declined(self, costs: Costs, points: Points) -> None:
        for block in np.flatnonzero(points.is_declined[self.numbers]).tolist():
            points.is_declined[self.numbers[block]] = False
            entries = self.cases.starts[self._firsts[block : block + 2]]
            points.x[self.cases.columns[slice(*entries)]] = 0.0
            self._price(costs, points, block, block + 1)

    @property
    def lanes(self) -> int:
        """The threads that share a case on a GPU."""
        return lanes_for(len(self.cases.columns), len(self.cases.owners))

    def on_device(self) -> DevicePricer:
        import cupy

        cases, choices = uploaded(self.cases), uploaded(self._choices)
        firsts = cupy.asarray(self._firsts)
        solve = self.solver_on_device(cases)
        launch = launcher()
        count = len(self.numbers)
        lanes = self.lanes

        def price(costs: Costs, points: Points) -> None:
            solve(costs.values, choices)
            launch("take_cheapest", lanes * count, *cases, firsts, count, lanes, *choices, *points)

        return price
