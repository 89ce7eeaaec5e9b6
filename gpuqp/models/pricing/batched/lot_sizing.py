"""Uncapacitated lot sizing, by Wagner and Whitin's dynamic program. `chains.py` has the notation.

Each flow is a *source* that adds to the stock, and may need a binary setup in a row of their own.
No M and no upper bound may be below the demand that is still to come. Stock that must be held in
any case, such as an initial or a safety stock, is netted out of the demands. Costs at which it pays
to make more than is needed are declined, since M then binds.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, starts_of
from gpuqp.backend.structs import struct
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.model import rows_of_entries
from gpuqp.models.pricing.batched import chains as stocks
from gpuqp.models.pricing.batched.batch import (
    Batch,
    DevicePricer,
    Offer,
    Points,
    launcher,
    uploaded,
)
from gpuqp.models.pricing.batched.chains import ABSENT, Balances, BatchOfChains, Chains, Flows
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import ACCEPTED, SAME, SOLVED, VANISHING


class Items(NamedTuple):
    """A source's column is base + unit·amount."""

    starts: Ints  # by chain, into the stages
    levels: Ints  # by stage; the last one's is the final stock, or ABSENT
    level_units: Floats
    floors: Floats  # S with no stock beyond what must be held
    demands: Floats  # net of that
    source_starts: Ints
    columns: Ints  # by source
    bases: Floats
    units: Floats
    setups: Ints  # or ABSENT
    off: Floats  # the setup's values
    on: Floats


class Plans(NamedTuple):
    """Work space by stage, for the cheapest way to meet the demands up to it."""

    costs: Floats
    sources: Ints  # that meets its demand, or ABSENT if it has none
    firsts: Ints  # that source's stage
    holding: Floats  # the cost of keeping a unit from this stage to the end


@step
def _setup_cost(items: Items, source: int, costs: Floats) -> float:
    if items.setups[source] == ABSENT:
        return 0.0
    return costs[items.setups[source]] * (items.on[source] - items.off[source])


@step
def _begin_plans(items: Items, chain: int, costs: Floats, plans: Plans) -> None:
    holding = 0.0
    for stage in range(items.starts[chain + 1] - 1, items.starts[chain] - 1, -1):
        if items.levels[stage] != ABSENT:
            holding += costs[items.levels[stage]] * items.level_units[stage]
        plans.holding[stage] = holding
        plans.costs[stage] = np.inf


@step
def _offer_lots(
    items: Items, source: int, first: int, end: int, before: float, price: float, plans: Plans
) -> None:
    """Let a source meet the demands from its own stage up to each later one."""
    total = before
    for stage in range(first, end):
        total += price * items.demands[stage]
        if total < plans.costs[stage]:
            plans.costs[stage] = total
            plans.sources[stage] = source
            plans.firsts[stage] = first


@step
def _plan(items: Items, chain: int, costs: Costs, plans: Plans) -> bool:
    """Find the cheapest plan by Wagner and Whitin's recursion.

    Each unit is charged up to the end, which adds the same to every plan. Returns whether it pays
    to make more than is needed.
    """
    end = items.starts[chain + 1]
    may_keep = items.levels[end - 1] != ABSENT
    before = 0.0
    for stage in range(items.starts[chain], end):
        if items.demands[stage] == 0.0:
            plans.costs[stage] = before
            plans.sources[stage] = ABSENT
        for source in range(items.source_starts[stage], items.source_starts[stage + 1]):
            column, unit = items.columns[source], items.units[source]
            price = costs.values[column] * unit + plans.holding[stage]
            if may_keep and price < -VANISHING * costs.terms[column] * abs(unit):
                return True
            setup = max(0.0, _setup_cost(items, source, costs.values))
            _offer_lots(items, source, stage, end, before + setup, price, plans)
        before = plans.costs[stage]
    return False


@step
def _write_idle_point(items: Items, chain: int, costs: Floats, x: Floats) -> None:
    first, end = items.starts[chain], items.starts[chain + 1]
    for source in range(items.source_starts[first], items.source_starts[end]):
        x[items.columns[source]] = items.bases[source]
        if items.setups[source] != ABSENT:
            pays = _setup_cost(items, source, costs) < 0.0
            x[items.setups[source]] = items.on[source] if pays else items.off[source]


@step
def _write_lots(items: Items, chain: int, plans: Plans, x: Floats) -> None:
    last = items.starts[chain + 1] - 1
    while last >= items.starts[chain]:
        source = plans.sources[last]
        first = last if source == ABSENT else plans.firsts[last]
        lot = 0.0
        for stage in range(last, first - 1, -1):
            if items.levels[stage] != ABSENT:
                x[items.levels[stage]] = (items.floors[stage] + lot) * items.level_units[stage]
            lot += items.demands[stage]
        if lot > 0.0:
            x[items.columns[source]] += items.units[source] * lot
            if items.setups[source] != ABSENT:
                x[items.setups[source]] = items.on[source]
        last = first - 1


@kernel
def _price(
    items: Items, owners: Ints, plans: Plans, costs: Costs, points: Points, first: int, last: int
) -> None:
    for chain in range(first, last):
        _begin_plans(items, chain, costs.values, plans)
        if _plan(items, chain, costs, plans):
            points.is_declined[owners[chain]] = True
        else:
            _write_idle_point(items, chain, costs.values, points.x)
            _write_lots(items, chain, plans, points.x)


@kernel
def _net_demands(items: Items, supplies: Floats, least: Floats, negligible: Floats) -> None:
    """Write `floors` and `demands`. A demand within its row's slack needs no setup."""
    for chain in range(len(items.starts) - 1):
        stock = 0.0
        for stage in range(items.starts[chain], items.starts[chain + 1]):
            stock += supplies[stage]
            lack = least[stage] - stock
            items.demands[stage] = lack if lack > negligible[stage] else 0.0
            stock = items.floors[stage] = max(stock, least[stage])


class _Setups(NamedTuple):
    """Each column's setup, and the bounds that their row gives it at each setup value."""

    columns: Ints
    at_lower: tuple[Floats, Floats]
    at_upper: tuple[Floats, Floats]


def _setups_in(blocks: Blocks, is_setup_row: Array) -> tuple[_Setups, Array]:
    """Find the setups, and the blocks in which each binary column is one column's only setup."""
    model, matrix = blocks.model, blocks.model.matrix
    size = len(model.costs)
    is_pair = is_setup_row & (np.diff(matrix.indptr) == 2)
    rows = np.flatnonzero(is_pair)
    firsts = matrix.indptr[rows]
    of_setup = firsts + ~model.integer[matrix.indices[firsts]]
    of_flow = 2 * firsts + 1 - of_setup
    setups, flows = matrix.indices[of_setup], matrix.indices[of_flow]
    is_plain = ~model.integer[flows] & (model.upper[setups] - model.lower[setups] == 1)
    counts = np.bincount(matrix.indices, minlength=size)
    is_plain &= (
        (counts[setups] == 1)
        & (counts[flows] == 2)
        & (np.bincount(flows, minlength=size)[flows] == 1)
    )
    is_pair[rows[~is_plain]] = False

    def bounds_at(values: Floats) -> tuple[Floats, Floats]:
        used = matrix.data[of_setup] * np.where(is_plain, values[setups], 0.0)
        sides = model.row_lower[rows] - used, model.row_upper[rows] - used
        low, high = stocks.image(1 / matrix.data[of_flow], *sides)
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[flows] = np.maximum(lower[flows], low)
        upper[flows] = np.minimum(upper[flows], high)
        return lower, upper

    columns = np.full(size, ABSENT)
    columns[flows] = setups
    found = _Setups(columns, bounds_at(model.lower), bounds_at(model.upper))
    return found, blocks.none_of(blocks.row_owners[is_setup_row & ~is_pair])


class _Reading:
    """Some chains as lot sizing, and whether each is that."""

    def __init__(self, balances: Balances, setups: _Setups, chains: Chains) -> None:
        self._model = model = balances.blocks.model
        self._chains = chains
        self._is_sound = model.row_lower[chains.rows] == model.row_upper[chains.rows]  # by stage
        sources = self._take_final_stocks(balances.flows(chains), setups)
        self._least, self._most = stocks.level_bounds(model, self._chains)
        self.items = self._items_of(sources, setups)

    def _refuse(self, stages: Ints) -> None:
        self._is_sound[stages] = False

    def _take_final_stocks(self, flows: Flows, setups: _Setups) -> Flows:
        """Make a level of the flow without a setup that can take stock away in a last stage."""
        model, chains = self._model, self._chains
        low, _ = stocks.image(flows.gains, model.lower[flows.columns], model.upper[flows.columns])
        is_final = (chains.levels[flows.stages] == ABSENT) & (
            setups.columns[flows.columns] == ABSENT
        )
        is_final &= low < 0
        stages = flows.stages[is_final]
        self._refuse(stages[1:][np.diff(stages) == 0])
        levels, factors = chains.levels.copy(), chains.level_factors.copy()
        levels[stages] = flows.columns[is_final]
        factors[stages] = -flows.gains[is_final]
        self._chains = chains._replace(levels=levels, level_factors=factors)
        return Flows._make(field[~is_final] for field in flows)

    def _items_of(self, sources: Flows, setups: _Setups) -> Items:
        model, chains = self._model, self._chains
        count = len(chains.rows)
        columns, gains = sources.columns, sources.gains
        low, high = stocks.image(gains, *(side[columns] for side in setups.at_lower))
        other_low, other_high = stocks.image(gains, *(side[columns] for side in setups.at_upper))
        own = setups.columns[columns]
        rounding = SAME * (abs(gains) + abs(low))
        is_shut = (own == ABSENT) | (abs(np.minimum(high, other_high) - low) <= rounding)
        self._refuse(sources.stages[~(is_shut & (abs(other_low - low) <= rounding))])
        self._stages = sources.stages
        self._capacities = np.maximum(high, other_high) - low
        self._supplies = chains.row_factors * model.row_lower[chains.rows]
        self._supplies += np.bincount(sources.stages, low, count)
        opens_up = other_high >= high
        items = Items(
            starts=chains.starts,
            levels=chains.levels,
            level_units=1 / chains.level_factors,
            floors=np.empty(count),
            demands=np.empty(count),
            source_starts=starts_of(np.bincount(sources.stages, minlength=count)),
            columns=columns,
            bases=low / gains,
            units=1 / gains,
            setups=own,
            off=np.where(opens_up, model.lower[own], model.upper[own]),
            on=np.where(opens_up, model.upper[own], model.lower[own]),
        )
        _net_demands(items, self._supplies, self._least, ACCEPTED * abs(chains.row_factors))
        return items

    def fits(self) -> Array:
        """Whether each chain is feasible, and has no capacity that can bind."""
        chains, items = self._chains, self.items
        met = stocks.running_sums(chains.starts, items.demands)
        to_come = met[chains.starts[1:] - 1][owners_of(chains.starts)] - met
        allowed = SOLVED * abs(chains.row_factors) + SAME * (met + to_come)
        self._refuse(
            self._stages[~(self._capacities >= (to_come + items.demands - allowed)[self._stages])]
        )
        has_room = items.floors + to_come <= self._most + allowed
        is_served = (met == 0) | (
            stocks.running_sums(chains.starts, np.diff(items.source_starts)) > 0
        )
        terms = abs(self._supplies) + abs(self._least)
        holds = self._is_sound & has_room & is_served & stocks.keeps_digits(chains, terms)
        return stocks.in_all_stages(chains, holds)


class LotSizing(BatchOfChains):
    shape = "lot sizing"

    def __init__(self, offer: Offer, chains: Chains, items: Items) -> None:
        super().__init__(offer, chains)
        self._items = items._replace(
            levels=stocks.among_ranks(offer, items.levels),
            columns=stocks.among_ranks(offer, items.columns),
            setups=stocks.among_ranks(offer, items.setups),
        )
        count = len(items.levels)
        self._plans = Plans(
            np.empty(count), np.empty(count, np.int64), np.empty(count, np.int64), np.empty(count)
        )

    def price_chains(self, costs: Costs, points: Points, first: int, last: int) -> None:
        _price(self._items, self.owners, self._plans, costs, points, first, last)

    def chains_on_device(self) -> DevicePricer:
        import cupy

        items, plans = uploaded(self._items), uploaded(self._plans)
        owners = cupy.asarray(self.owners)
        count = len(owners)
        launch = launcher()
        return lambda costs, points: launch(
            "price_lots",
            count,
            struct(items),
            struct(plans),
            owners,
            count,
            VANISHING,
            *costs,
            *points,
        )


def take(offer: Offer) -> Batch | None:
    blocks = offer.blocks
    matrix = blocks.model.matrix
    has_integer = (
        np.bincount(rows_of_entries(matrix), blocks.model.integer[matrix.indices], matrix.shape[0])
        > 0
    )
    setups, has_plain_setups = _setups_in(blocks, has_integer)
    is_balance = (np.diff(matrix.indptr) > 0) & ~has_integer & has_plain_setups[blocks.row_owners]
    balances = Balances(blocks, is_balance)
    chains = balances.oriented(
        lambda chains: _Reading(balances, setups, chains).fits(), (1.0, -1.0)
    )
    if len(chains.rows) == 0:
        return None
    return LotSizing(offer, chains, _Reading(balances, setups, chains).items)
