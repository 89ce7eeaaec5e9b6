"""With node potentials π for each commodity, and reduced costs r = c + π_tail − π_head,

    L(π) = −Σ supply·π + Σ_arcs min(0, fixed cost + knapsack),

where the knapsack is min Σ_k r_k·flow_k with flow_k ≤ limit_k and Σ_k flow_k ≤ capacity.
The variables are the potentials times a scale for each commodity, nodes × commodities.
"""

import math
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.compiled.jit import kernel, step, vectorised
from gpuqp.problems.network.start import starting_potentials
from gpuqp.problems.relaxation import Relaxation


class Arcs(NamedTuple):
    tails: Ints
    heads: Ints
    unit_costs: Floats  # arcs × commodities, or a single column for all
    limits: Floats  # likewise, or a single row for all
    capacities: Floats
    fixed_costs: Floats


class Knapsack(NamedTuple):
    """The commodities that would like one arc."""

    commodities: Ints
    reduced_costs: Floats
    flows: Floats


class Plan(NamedTuple):
    """A sparse row for each arc: its flows and, in one more column, a 1 if it is open."""

    values: Floats
    columns: Ints
    starts: Ints  # empty if no plan is wanted


@vectorised
def _uncapacitated_value(costs: Floats, tail: Floats, head: Floats, limits: Floats) -> float:
    total, common = 0.0, len(costs) == 1
    for k in range(len(limits)):
        reduced = (costs[0] if common else costs[k]) + tail[k] - head[k]
        total += reduced * limits[k] if reduced < 0.0 else 0.0
    return total


@step
def _collect(costs: Floats, tail: Floats, head: Floats, limits: Floats, sack: Knapsack) -> int:
    count, common = 0, len(costs) == 1
    for k in range(len(limits)):
        reduced = (costs[0] if common else costs[k]) + tail[k] - head[k]
        if reduced < 0.0 and limits[k] > 0.0:
            sack.commodities[count], sack.reduced_costs[count] = k, reduced
            sack.flows[count] = limits[k]
            count += 1
    return count


@step
def _swap(sack: Knapsack, i: int, j: int) -> None:
    sack.commodities[i], sack.commodities[j] = sack.commodities[j], sack.commodities[i]
    sack.reduced_costs[i], sack.reduced_costs[j] = sack.reduced_costs[j], sack.reduced_costs[i]
    sack.flows[i], sack.flows[j] = sack.flows[j], sack.flows[i]


@step
def _fill(sack: Knapsack, count: int, room: float) -> int:
    """Bring the best commodities that fit to the front, by quickselect. Returns their number."""
    low, high = 0, count
    if sack.flows[:count].sum() <= room:
        return count
    while low < high:
        _swap(sack, (low + high) // 2, high - 1)
        middle, load = low, 0.0
        for i in range(low, high - 1):
            if sack.reduced_costs[i] < sack.reduced_costs[high - 1]:
                load += sack.flows[i]
                _swap(sack, i, middle)
                middle += 1
        _swap(sack, middle, high - 1)
        if load > room:
            high = middle
        elif load + sack.flows[middle] >= room:
            sack.flows[middle] = room - load
            return middle + 1
        else:
            low, room = middle + 1, room - load - sack.flows[middle]
    return low


@step
def _record(plan: Plan, arc: int, sack: Knapsack, count: int) -> None:
    first = plan.starts[arc]
    for i in range(count):
        plan.values[first + i], plan.columns[first + i] = sack.flows[i], sack.commodities[i]
    plan.values[first + count], plan.columns[first + count] = 1.0, len(sack.flows)
    plan.starts[arc + 1] = first + count + 1


@kernel
def _open_arcs(arcs: Arcs, potentials: Floats, sack: Knapsack, inflow: Floats, plan: Plan) -> float:
    """Add the open arcs' flows to `inflow`, and return their total value."""
    total = 0.0
    for a in range(len(arcs.tails)):
        tail = potentials[arcs.tails[a]]
        head = potentials[arcs.heads[a]]
        value = arcs.fixed_costs[a]
        limits = arcs.limits[a if len(arcs.limits) > 1 else 0]
        if len(plan.starts):
            plan.starts[a + 1] = plan.starts[a]
        if value + _uncapacitated_value(arcs.unit_costs[a], tail, head, limits) >= 0.0:
            continue
        count = _collect(arcs.unit_costs[a], tail, head, limits, sack)
        count = _fill(sack, count, arcs.capacities[a])
        for i in range(count):
            value += sack.reduced_costs[i] * sack.flows[i]
        if value >= 0.0:
            continue
        total += value
        for i in range(count):
            inflow[arcs.heads[a], sack.commodities[i]] += sack.flows[i]
            inflow[arcs.tails[a], sack.commodities[i]] -= sack.flows[i]
        if len(plan.starts):
            _record(plan, a, sack, count)
    return total


class NetworkRelaxation(Relaxation):
    def __init__(self, network: Arcs, supply: Floats, xp: ModuleType, primal: bool) -> None:
        self.xp, self._primal = xp, primal
        demands = supply.clip(0).sum(axis=0)
        # Scales near √demand took the fewest calls. Powers of two up to 1 keep whole flows whole,
        # so that subgradients are stored as small integers.
        scales = 2.0 ** np.round(0.5 * np.log2(np.where(demands > 0, demands, 1)))
        scales /= scales.max()
        self._arcs = Arcs(*(xp.ascontiguousarray(xp.asarray(field)) for field in network))
        self._supply, self._units = map(xp.asarray, (supply, 1 / scales))
        self._sack = Knapsack(np.empty(len(demands), np.int64), *np.empty((2, len(demands))))
        shares = network.fixed_costs / np.where(
            network.capacities > 0, network.capacities, math.inf
        )
        lengths = (network.unit_costs + shares[:, None]).clip(0)
        if len(network.limits) > 1:
            lengths = np.where(network.limits > 0, lengths, math.inf)
        potentials = starting_potentials(network.tails, network.heads, lengths, supply)
        self.start = (potentials * scales).ravel()
        most_flow = np.minimum(network.capacities, network.limits.sum(axis=1))
        dearest = network.unit_costs.max(axis=1).clip(0)
        self.ceiling = float((network.fixed_costs.clip(0) + dearest * most_flow).sum())
        self._plan_shape = len(network.tails) * primal, len(demands) + 1
        if xp is np:
            cells, rows = math.prod(self._plan_shape), self._plan_shape[0] + primal
            self._plan = Plan(np.empty(cells), np.empty(cells, np.int64), np.zeros(rows, np.int64))
        else:
            from gpuqp.problems.network.device import ArcOpener

            self._on_device = ArcOpener(network, self._arcs, len(supply))

    def __call__(self, x: Array) -> tuple[Any, ...]:
        potentials, inflow = x.reshape(self._supply.shape) * self._units, self._supply.copy()
        value, plan = (self._supply * potentials).sum(), None
        if self.xp is np:
            value -= _open_arcs(self._arcs, potentials, self._sack, inflow, self._plan)
        else:
            plan = self.xp.zeros(self._plan_shape)
            value -= self._on_device(potentials, inflow, plan)
        inflow *= self._units
        answer = value, inflow.ravel()
        return (*answer, self._sparse(plan)) if self._primal else answer

    def _sparse(self, dense: Array) -> Any:
        """The last call's plan, on the host."""
        from scipy.sparse import csr_array

        if dense is None:
            used, (values, columns, starts) = self._plan.starts[-1], self._plan
            return csr_array((values[:used], columns[:used], starts), self._plan_shape, copy=True)
        places = dense.nonzero()
        return csr_array((dense[places].get(), tuple(map(to_host, places))), self._plan_shape)

    def multipliers(self, x: Floats) -> Floats:
        return (x.reshape(self._supply.shape) * to_host(self._units)).ravel()

    def primal_arrays(self, primal: Any) -> dict[str, Array]:
        plan = primal.toarray()
        return {"primal": plan[:, :-1], "open_arcs": plan[:, -1]}
