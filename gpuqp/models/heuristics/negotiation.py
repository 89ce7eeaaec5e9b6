"""Blocks negotiate over the relaxed rows, as wires do in PathFinder (McMurchie, Ebeling 1995).

Each relaxed row has two prices: one for falling short of its side, and one for passing it. Both
start at its multiplier. In a round every block is priced with what its columns would add to that
penalty, given the other blocks, and then they move in turn if that still gains. The price on the
side that a row is off grows, up to the bound of its multiplier. So a row that must hold gets ever
dearer, and one with a slack column ends at that column's cost. Once nothing changes any more, the
point is a solution, and the prices are drawn back for another try.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.decomposition.base import Multipliers
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.pricing.batched.batch import Batch, Points
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general.cost_range import typical_cost
from gpuqp.models.tolerances import SAME, SOLVED

_GROWTH = 0.03  # of a price in a round, beside the row's usual price and the distance of its two
_KEPT = 0.8  # of that distance, at most, for another try
_MOST_ROUNDS = 600  # of one try


class Market(NamedTuple):
    """A *mover* is a block, or a column that is in none."""

    mover_starts: Ints
    # By column
    starts: Ints
    costs: Floats
    steps: Floats  # over which its marginal cost is taken
    # By entry
    rows: Ints
    values: Floats


class Rows(NamedTuple):
    shortfalls: Floats  # the side less the activity
    if_short: Floats  # prices
    if_past: Floats


@step
def _penalty(rows: Rows, row: int, shortfall: float) -> float:
    return shortfall * (rows.if_short[row] if shortfall > 0.0 else rows.if_past[row])


@step
def _shift(market: Market, rows: Rows, column: int, amount: float) -> float:
    """Change the rows' activities, and return what that adds to the cost and the penalty."""
    change = amount * market.costs[column]
    for entry in range(market.starts[column], market.starts[column + 1]):
        row = market.rows[entry]
        before = rows.shortfalls[row]
        rows.shortfalls[row] -= amount * market.values[entry]
        change += _penalty(rows, row, rows.shortfalls[row]) - _penalty(rows, row, before)
    return change


@step
def _marginal_cost(market: Market, rows: Rows, column: int) -> float:
    change = 0.0
    for entry in range(market.starts[column], market.starts[column + 1]):
        row = market.rows[entry]
        after = rows.shortfalls[row] - market.steps[column] * market.values[entry]
        change += _penalty(rows, row, after) - _penalty(rows, row, rows.shortfalls[row])
    return market.costs[column] + change / market.steps[column]


@kernel
def _write_marginal_costs(market: Market, rows: Rows, x: Floats, costs: Floats) -> None:
    """Write each moving block's costs, as if it were absent from the rows."""
    for mover in range(len(market.mover_starts) - 1):
        first, last = market.mover_starts[mover], market.mover_starts[mover + 1]
        for column in range(first, last):
            if x[column] != 0.0:
                _shift(market, rows, column, -x[column])
        for column in range(first, last):
            costs[column] = _marginal_cost(market, rows, column)
        for column in range(first, last):
            if x[column] != 0.0:
                _shift(market, rows, column, x[column])


@kernel
def _move_in_turn(market: Market, rows: Rows, movers: Ints, wanted: Floats, x: Floats) -> int:
    """Let the blocks move one after another, and return how many have."""
    moved = 0
    for mover in movers:
        first, last = market.mover_starts[mover], market.mover_starts[mover + 1]
        change = terms = 0.0
        for column in range(first, last):
            if wanted[column] != x[column]:
                part = _shift(market, rows, column, wanted[column] - x[column])
                change += part
                terms += abs(part)
        gains = change < -SAME * terms
        moved += gains
        for column in range(first, last):
            if gains:
                x[column] = wanted[column]
            elif wanted[column] != x[column]:
                _shift(market, rows, column, x[column] - wanted[column])
    return moved


class Negotiation:
    def __init__(
        self,
        blocks: Blocks,
        batches: list[Batch],
        coupling: Any,
        limits: Multipliers,
        movers: Ints,
    ) -> None:
        """The batches must have all blocks. `coupling` is Aᵀ as CSR, and `movers` is by column."""
        model = blocks.model
        self._batches = batches
        self._num_blocks = len(blocks)
        self._coupling = coupling
        self._limits = limits
        self._movers = np.cumsum(np.diff(movers, prepend=movers[0]) != 0)
        widths = model.upper - model.lower
        self._market = Market(
            mover_starts=np.searchsorted(self._movers, np.arange(self._movers[-1] + 2)),
            starts=coupling.indptr.astype(np.int64),
            costs=model.costs,
            steps=np.where(model.integer | np.isinf(widths) | (widths == 0), 1.0, widths),
            rows=coupling.indices.astype(np.int64),
            values=coupling.data,
        )
        self._random = np.random.default_rng(0)

    def solutions(self, duals: Floats, must_stop: Callable[[], bool]) -> Iterator[Floats]:
        """One for each try, until a try fails. The slack columns are at rest."""
        x = self._priced(self._market.costs - self._coupling @ duals)
        usual = abs(duals) + (abs(duals).mean() or typical_cost(self._market.costs))
        rows = Rows(np.empty(len(duals)), duals.copy(), duals.copy())
        while x is not None:
            rows.shortfalls[:] = self._limits.rhs - x @ self._coupling
            self._negotiate(rows, usual, x, must_stop)
            if self._misses_a_row(rows):
                return
            yield x.copy()
            kept = self._random.uniform(0.0, _KEPT)
            for prices in (rows.if_short, rows.if_past):
                prices[:] = duals + kept * (prices - duals)

    def _priced(self, costs: Floats) -> Floats | None:
        points = Points(np.zeros(len(costs)), np.zeros(self._num_blocks, bool))
        for batch in self._batches:
            batch.price(Costs(costs, abs(self._market.costs)), points, threads=1)
        return None if points.is_declined.any() else points.x

    def _negotiate(
        self, rows: Rows, usual: Floats, x: Floats, must_stop: Callable[[], bool]
    ) -> None:
        costs = np.empty(len(x))
        for _ in range(_MOST_ROUNDS):
            has_grown = self._raise_prices(rows, usual)
            _write_marginal_costs(self._market, rows, x, costs)
            wanted = self._priced(costs)
            if wanted is None or must_stop():
                return
            movers = self._random.permutation(np.unique(self._movers[wanted != x]))
            if not (_move_in_turn(self._market, rows, movers, wanted, x) or has_grown):
                return

    def _raise_prices(self, rows: Rows, usual: Floats) -> bool:
        limits = self._limits
        growth = _GROWTH * (usual + rows.if_short - rows.if_past)
        is_short = (rows.shortfalls > SOLVED) & (rows.if_short < limits.upper)
        is_past = (rows.shortfalls < -SOLVED) & (rows.if_past > limits.lower)
        rows.if_short[is_short] = np.minimum(rows.if_short + growth, limits.upper)[is_short]
        rows.if_past[is_past] = np.maximum(rows.if_past - growth, limits.lower)[is_past]
        return bool(is_short.any() or is_past.any())

    def _misses_a_row(self, rows: Rows) -> bool:
        """One that has no slack column."""
        prices = np.where(rows.shortfalls > 0, self._limits.upper, self._limits.lower)
        return bool(np.isinf(prices[abs(rows.shortfalls) > SOLVED]).any())
