"""Solve each arc's knapsack on the CPU.

Threads share the arcs of a batch, whose flows are then added up in the arcs' order, so that the
result does not depend on the threads.
"""

from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.backend import host
from gpuqp.compiled import knapsack
from gpuqp.compiled.jit import kernel, step, vectorised
from gpuqp.compiled.knapsack import Sack

_BATCH = 1 << 20  # arcs times commodities
_WORK_PER_THREAD = 1 << 17  # likewise


class Arcs(NamedTuple):
    tails: Ints
    heads: Ints
    unit_costs: Floats  # arcs × commodities, or a single column for all
    limits: Floats  # likewise, or a single row for all
    capacities: Floats
    fixed_costs: Floats


class _Prices(NamedTuple):
    """What gives one arc's reduced costs."""

    costs: Floats
    tail: Floats
    head: Floats
    units: Floats


class _Batch(NamedTuple):
    """A row for each arc."""

    commodities: Ints
    flows: Floats
    counts: Ints
    values: Floats  # below zero if it is open


class _Plan(NamedTuple):
    """A sparse row for each arc: its flows and, in one more column, a 1 if it is open."""

    values: Floats
    columns: Ints
    starts: Ints  # empty if no plan is wanted


@step
def _reduced_cost(prices: _Prices, k: int) -> float:
    cost = prices.costs[0] if len(prices.costs) == 1 else prices.costs[k]
    return cost + prices.tail[k] * prices.units[k] - prices.head[k] * prices.units[k]


@vectorised
def _uncapacitated_value(reduced_costs: Floats, limits: Floats) -> float:
    total = 0.0
    for k in range(len(limits)):
        total += reduced_costs[k] * limits[k] if reduced_costs[k] < 0.0 else 0.0
    return total


@step
def _collect(limits: Floats, sack: Sack) -> int:
    """Keep the commodities of negative reduced cost on an arc. Returns their number."""
    count = np.uint64(0)
    for k in range(len(limits)):
        reduced = sack.prices[k]
        if reduced < 0.0 and limits[k] > 0.0:
            sack.items[count] = k
            sack.prices[count] = reduced
            sack.weights[count] = limits[k]
            count += np.uint64(1)
    return int(np.int64(count))


@step
def _solve_arc(arcs: Arcs, a: int, prices: _Prices, sack: Sack) -> tuple[float, int]:
    """Return an arc's value if it is opened, and the number of commodities on it.

    Their flows are the sack's first weights.
    """
    limits = arcs.limits[a if len(arcs.limits) > 1 else 0]
    for k in range(len(limits)):
        sack.prices[k] = _reduced_cost(prices, k)
    value = arcs.fixed_costs[a]
    if value + _uncapacitated_value(sack.prices, limits) >= 0.0:
        return 0.0, 0
    offered = _collect(limits, sack)
    count, left = knapsack.split(sack, offered, arcs.capacities[a])
    if count < offered:
        sack.weights[count] = left
        count += 1
    for i in range(count):
        value += sack.prices[i] * sack.weights[i]
    return value, count


@kernel
def _solve_arcs(
    arcs: Arcs, start: int, rows: Ints, x: Floats, units: Floats, scratch: Floats, batch: _Batch
) -> None:
    """Solve these rows of a batch of arcs, which begins with the arc `start`."""
    for row in rows:
        a = start + row
        prices = _Prices(arcs.unit_costs[a], x[arcs.tails[a]], x[arcs.heads[a]], units)
        sack = Sack(batch.commodities[row], scratch, batch.flows[row])
        batch.values[row], batch.counts[row] = _solve_arc(arcs, a, prices, sack)


@step
def _record(plan: _Plan, arc: int, batch: _Batch, row: int) -> None:
    end = plan.starts[arc]
    if batch.values[row] < 0.0:
        for i in range(batch.counts[row]):
            plan.values[end] = batch.flows[row, i]
            plan.columns[end] = batch.commodities[row, i]
            end += 1
        plan.values[end] = 1.0
        plan.columns[end] = batch.flows.shape[1]
        end += 1
    plan.starts[arc + 1] = end


@kernel
def _add_flows(
    arcs: Arcs, start: int, stop: int, batch: _Batch, units: Floats, inflow: Floats, plan: _Plan
) -> float:
    """Add those of the open arcs to `inflow`, times the units. Returns the arcs' total value."""
    total = 0.0
    for row, a in enumerate(range(start, stop)):
        if len(plan.starts):
            _record(plan, a, batch, row)
        if batch.values[row] >= 0.0:
            continue
        total += batch.values[row]
        for i in range(batch.counts[row]):
            k = batch.commodities[row, i]
            inflow[arcs.heads[a], k] += batch.flows[row, i] * units[k]
            inflow[arcs.tails[a], k] -= batch.flows[row, i] * units[k]
    return total


class CpuArcOpener:
    def __init__(self, arcs: Arcs, units: Floats, primal: bool) -> None:
        self._arcs = arcs
        self._units = units
        self._threads = host.usable_cores()
        count = len(arcs.tails)
        rows = max(1, min(count, _BATCH // len(units)))
        shape = rows, len(units)
        self._batch = _Batch(
            np.empty(shape, np.int64), np.empty(shape), np.empty(rows, np.int64), np.empty(rows)
        )
        self._plan_shape = count, len(units) + 1
        cells = count * (len(units) + 1) if primal else 0
        starts = np.zeros(count + 1 if primal else 0, np.int64)
        self._plan = _Plan(np.empty(cells), np.empty(cells, np.int64), starts)

    def __call__(self, x: Floats, inflow: Floats) -> float:
        """Add the open arcs' flows to `inflow`, and return their total value.

        Both arrays are nodes × commodities, and in the variables' units.
        """
        count = len(self._arcs.tails)
        rows = len(self._batch.values)
        total = 0.0
        for start in range(0, count, rows):
            stop = min(start + rows, count)
            self._solve_batch(start, stop, x)
            total += _add_flows(
                self._arcs, start, stop, self._batch, self._units, inflow, self._plan
            )
        return total

    def _solve_batch(self, start: int, stop: int, x: Floats) -> None:
        units = self._units
        parts = max(1, min(self._threads, (stop - start) * len(units) // _WORK_PER_THREAD))

        def solve(part: int, _next: int) -> None:
            rows = np.arange(part, stop - start, parts)  # interleaved, for an even load
            _solve_arcs(self._arcs, start, rows, x, units, np.empty(len(units)), self._batch)

        host.in_shares(solve, parts, parts)

    def last_plan(self) -> Any:
        from scipy.sparse import csr_array

        values, columns, starts = self._plan
        used = starts[-1]
        return csr_array((values[:used], columns[:used], starts), self._plan_shape, copy=True)
