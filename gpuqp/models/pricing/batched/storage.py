"""Storage: a chain of balances with bounded continuous flows, as of a battery or a reservoir.

The least cost of reaching a level is convex and piecewise linear, and each piece is what is left of
one flow. A stage merges its flows into the pieces by their slopes. Its level's lower bound then
takes the cheapest pieces for good, and its upper bound drops the dearest. `chains.py` has the
notation.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, starts_of
from gpuqp.backend.structs import struct
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.pricing.batched import chains as stocks
from gpuqp.models.pricing.batched.batch import (
    Batch,
    DevicePricer,
    Offer,
    Points,
    launcher,
    uploaded,
)
from gpuqp.models.pricing.batched.chains import ABSENT, Balances, BatchOfChains, Chains
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import SAME, VANISHING


class Stores(NamedTuple):
    """Chains of storage, in the form that the kernels take.

    A flow's column is base + unit·amount, where the amount adds to S and is at most its width.
    """

    starts: Ints  # by chain, into the stages
    levels: Ints  # by stage
    level_units: Floats  # the level over S
    least: Floats
    most: Floats
    supplies: Floats  # what S gains with no amounts
    flow_starts: Ints
    columns: Ints  # by flow; ABSENT for a row's slack
    bases: Floats
    tops: Floats  # the column at the whole width
    units: Floats
    widths: Floats


class Pieces(NamedTuple):
    """Work space by flow."""

    slopes: Floats
    flows: Ints  # those that are left, in the order of their slopes
    left: Floats
    amounts: Floats


@step
def _write_slopes(stores: Stores, chain: int, costs: Floats, pieces: Pieces) -> None:
    """An amount also pays for the levels from its stage on."""
    holding = 0.0
    for stage in range(stores.starts[chain + 1] - 1, stores.starts[chain] - 1, -1):
        if stores.levels[stage] != ABSENT:
            holding += costs[stores.levels[stage]] * stores.level_units[stage]
        for flow in range(stores.flow_starts[stage], stores.flow_starts[stage + 1]):
            own = 0.0 if stores.columns[flow] == ABSENT else costs[stores.columns[flow]]
            pieces.slopes[flow] = holding + own * stores.units[flow]
            pieces.left[flow] = stores.widths[flow]
            pieces.amounts[flow] = 0.0


@step
def _insert(pieces: Pieces, head: int, tail: int, flow: int) -> None:
    place = tail
    while place > head and pieces.slopes[pieces.flows[place - 1]] > pieces.slopes[flow]:
        pieces.flows[place] = pieces.flows[place - 1]
        place -= 1
    pieces.flows[place] = flow


@step
def _take_cheapest(pieces: Pieces, head: int, tail: int, lack: float) -> int:
    """Use up the cheapest pieces of the cost function, and return the new head."""
    while lack > 0.0 and head < tail:
        flow = pieces.flows[head]
        amount = min(lack, pieces.left[flow])
        pieces.amounts[flow] += amount
        pieces.left[flow] -= amount
        lack -= amount
        if pieces.left[flow] == 0.0:
            head += 1
    return head


@step
def _drop_dearest(pieces: Pieces, head: int, tail: int, excess: float) -> int:
    """Cut off the dearest pieces of the cost function, and return the new tail."""
    while excess > 0.0 and head < tail:
        flow = pieces.flows[tail - 1]
        amount = min(excess, pieces.left[flow])
        pieces.left[flow] -= amount
        excess -= amount
        if pieces.left[flow] == 0.0:
            tail -= 1
    return tail


@step
def _choose_amounts(stores: Stores, chain: int, pieces: Pieces) -> None:
    head = tail = stores.flow_starts[stores.starts[chain]]
    lowest = highest = 0.0
    for stage in range(stores.starts[chain], stores.starts[chain + 1]):
        lowest += stores.supplies[stage]
        highest += stores.supplies[stage]
        for flow in range(stores.flow_starts[stage], stores.flow_starts[stage + 1]):
            _insert(pieces, head, tail, flow)
            tail += 1
            highest += stores.widths[flow]
        head = _take_cheapest(pieces, head, tail, stores.least[stage] - lowest)
        tail = _drop_dearest(pieces, head, tail, highest - stores.most[stage])
        lowest = max(lowest, stores.least[stage])
        highest = min(highest, stores.most[stage])


@step
def _column_value(stores: Stores, flow: int, amount: float) -> float:
    """A flow at a bound is so exactly, which keeps its cuts sparse."""
    if amount <= SAME * stores.widths[flow]:
        return stores.bases[flow]
    if amount >= (1 - SAME) * stores.widths[flow]:
        return stores.tops[flow]
    return stores.bases[flow] + stores.units[flow] * amount


@step
def _write_point(stores: Stores, chain: int, amounts: Floats, x: Floats) -> None:
    stock = 0.0
    for stage in range(stores.starts[chain], stores.starts[chain + 1]):
        stock += stores.supplies[stage]
        for flow in range(stores.flow_starts[stage], stores.flow_starts[stage + 1]):
            stock += amounts[flow]
            if stores.columns[flow] != ABSENT:
                x[stores.columns[flow]] = _column_value(stores, flow, amounts[flow])
        stock = min(max(stock, stores.least[stage]), stores.most[stage])
        if stores.levels[stage] != ABSENT:
            x[stores.levels[stage]] = stock * stores.level_units[stage]


@kernel
def _price(stores: Stores, pieces: Pieces, costs: Floats, x: Floats, first: int, last: int) -> None:
    for chain in range(first, last):
        _write_slopes(stores, chain, costs, pieces)
        _choose_amounts(stores, chain, pieces)
        _write_point(stores, chain, pieces.amounts, x)


@kernel
def _write_shortfalls(stores: Stores, shortfalls: Floats) -> None:
    """Write by how much each stage's level must miss its bounds."""
    for chain in range(len(stores.starts) - 1):
        lowest = highest = 0.0
        for stage in range(stores.starts[chain], stores.starts[chain + 1]):
            lowest = max(lowest + stores.supplies[stage], stores.least[stage])
            highest += stores.supplies[stage]
            for flow in range(stores.flow_starts[stage], stores.flow_starts[stage + 1]):
                highest += stores.widths[flow]
            highest = min(highest, stores.most[stage])
            shortfalls[stage] = lowest - highest


def _sums_of_others(stages: Ints, ends: Floats, count: int, infinity: float) -> Floats:
    """Return for each flow the sum of the other flows' ends in its stage."""
    is_open = np.isinf(ends)
    finite = np.where(is_open, 0.0, ends)
    others_are_open = np.bincount(stages, is_open, count)[stages] > is_open
    return np.where(others_are_open, infinity, np.bincount(stages, finite, count)[stages] - finite)


def _stores_of(balances: Balances, chains: Chains) -> Stores:
    """A row's side is one more flow.

    A flow that lacks a bound gets the one that its row implies.
    """
    model = balances.blocks.model
    flows = balances.flows(chains)
    count = len(chains.rows)
    least, most = stocks.level_bounds(model, chains)
    of_sides = stocks.image(
        chains.row_factors, model.row_lower[chains.rows], model.row_upper[chains.rows]
    )
    of_flows = stocks.image(flows.gains, model.lower[flows.columns], model.upper[flows.columns])
    stages = np.append(flows.stages, np.arange(count))
    low, high = (np.append(*pair) for pair in zip(of_flows, of_sides, strict=True))
    if np.isinf(low).any() or np.isinf(high).any():
        # Before a chain's first stage stands the last one of another, whose bounds are zero.
        most_rise, least_rise = most - np.roll(least, 1), least - np.roll(most, 1)
        implied_low = least_rise[stages] - _sums_of_others(stages, high, count, np.inf)
        implied_high = most_rise[stages] - _sums_of_others(stages, low, count, -np.inf)
        low = np.where(np.isinf(low), np.minimum(implied_low, high), low)
        high = np.where(np.isinf(high), np.maximum(implied_high, low), high)
    columns = np.append(flows.columns, np.full(count, ABSENT))
    gains = np.append(flows.gains, np.ones(count))
    kept = np.flatnonzero((columns != ABSENT) | (low != high))
    kept = kept[np.argsort(stages[kept], kind="stable")]
    return Stores(
        starts=chains.starts,
        levels=chains.levels,
        level_units=1 / chains.level_factors,
        least=least,
        most=most,
        supplies=np.bincount(stages, low, count).astype(np.float64),
        flow_starts=starts_of(np.bincount(stages[kept], minlength=count)),
        columns=columns[kept],
        bases=low[kept] / gains[kept],
        tops=high[kept] / gains[kept],
        units=1 / gains[kept],
        widths=(high - low)[kept],
    )


def _fits(balances: Balances, chains: Chains) -> Array:
    """Mark the chains that are storage. HiGHS has the last word on an infeasible one."""
    stores = _stores_of(balances, chains)
    terms = abs(stores.supplies) + np.bincount(
        owners_of(stores.flow_starts), stores.widths, len(chains.rows)
    )
    shortfalls = np.empty(len(terms))
    _write_shortfalls(stores, shortfalls)
    is_feasible = shortfalls <= VANISHING * stocks.running_sums(chains.starts, terms)
    return stocks.in_all_stages(chains, is_feasible & stocks.keeps_digits(chains, terms))


class Storage(BatchOfChains):
    shape = "storage"

    def __init__(self, offer: Offer, chains: Chains, stores: Stores) -> None:
        super().__init__(offer, chains)
        self._stores = stores._replace(
            levels=stocks.among_ranks(offer, stores.levels),
            columns=stocks.among_ranks(offer, stores.columns),
        )
        self.needs_many_calls = len(self.owners) < np.diff(chains.starts).mean()
        count = len(stores.columns)
        self._pieces = Pieces(
            np.empty(count), np.empty(count, np.int64), np.empty(count), np.empty(count)
        )

    def price_chains(self, costs: Costs, points: Points, first: int, last: int) -> None:
        _price(self._stores, self._pieces, costs.values, points.x, first, last)

    def chains_on_device(self) -> DevicePricer:
        stores, pieces = uploaded(self._stores), uploaded(self._pieces)
        count = len(self.owners)
        launch = launcher()
        return lambda costs, points: launch(
            "price_storage",
            count,
            struct(stores),
            struct(pieces),
            count,
            SAME,
            costs.values,
            points.x,
        )


def take(offer: Offer) -> Batch | None:
    balances = Balances(offer.blocks, np.diff(offer.blocks.model.matrix.indptr) > 0)
    chains = balances.oriented(lambda chains: _fits(balances, chains), signs=(1.0,))
    return Storage(offer, chains, _stores_of(balances, chains)) if len(chains.rows) else None
