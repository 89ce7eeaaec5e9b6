"""With node potentials π for each commodity, and reduced costs r = c + π_tail − π_head,

    L(π) = −Σ supply·π + Σ_arcs min(0, fixed cost + knapsack),

where the knapsack is min Σ_k r_k·flow_k with flow_k ≤ limit_k and Σ_k flow_k ≤ capacity.
The variables are the potentials times a scale for each commodity, nodes × commodities.
"""

import math
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, is_sparse, to_host
from gpuqp.problems.network.arcs import Arcs, CpuArcOpener
from gpuqp.problems.network.start import starting_potentials
from gpuqp.problems.relaxation import Relaxation


class NetworkRelaxation(Relaxation):
    def __init__(self, network: Arcs, supply: Floats, xp: ModuleType, primal: bool) -> None:
        self.xp = xp
        self._primal = primal
        demands = supply.clip(0).sum(axis=0)
        # Scales near √demand took the fewest calls. Powers of two up to 1 keep whole flows whole,
        # so that subgradients are stored as small integers.
        scales = 2.0 ** np.round(0.5 * np.log2(np.where(demands > 0, demands, 1)))
        scales /= scales.max()
        arcs = Arcs._make(xp.ascontiguousarray(xp.asarray(field)) for field in network)
        self._shape = supply.shape
        self._units = xp.asarray(1 / scales)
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
        self.highest_cost = float((network.fixed_costs.clip(0) + dearest * most_flow).sum())
        self._plan_shape = len(network.tails) if primal else 0, len(demands) + 1
        if xp is np:
            self._terminals = np.flatnonzero(supply)
            self._scaled_supplies = (supply / scales).ravel()[self._terminals]
            self._on_cpu = CpuArcOpener(arcs, self._units, primal)
        else:
            from gpuqp.problems.network.device import ArcOpener

            self._supply = xp.asarray(supply)
            self._on_device = ArcOpener(network, arcs, len(supply))

    def __call__(self, x: Array) -> tuple[Any, ...]:
        return self._call_on_cpu(x) if self.xp is np else self._call_on_device(x)

    def _call_on_cpu(self, x: Floats) -> tuple[Any, ...]:
        inflow = np.zeros(x.size)
        inflow[self._terminals] = self._scaled_supplies
        value = (self._scaled_supplies * x[self._terminals]).sum()
        value -= self._on_cpu(x.reshape(self._shape), inflow.reshape(self._shape))
        return (value, inflow, self._on_cpu.last_plan()) if self._primal else (value, inflow)

    def _call_on_device(self, x: Array) -> tuple[Any, ...]:
        potentials = x.reshape(self._shape) * self._units
        inflow = self._supply.copy()
        plan = self.xp.zeros(self._plan_shape)
        value = (self._supply * potentials).sum() - self._on_device(potentials, inflow, plan)
        inflow *= self._units
        return (value, inflow.ravel(), plan) if self._primal else (value, inflow.ravel())

    def multipliers(self, x: Floats) -> Floats:
        return (x.reshape(self._shape) * to_host(self._units)).ravel()

    def primal_arrays(self, primal: Any) -> dict[str, Array]:
        plan = primal.toarray() if is_sparse(primal) else to_host(primal)
        return {"primal": plan[:, :-1], "open_arcs": plan[:, -1]}
