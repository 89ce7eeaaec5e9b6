"""Multipliers to start from: what each job costs once the agents' capacities have their prices.

The prices are about the LP's duals. They come from a subgradient ascent on the relaxation of the
capacities, in which each job takes its cheapest agent. That has one variable for each agent, and
all its steps together cost as much as a few calls of the oracle.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.compiled.simd import fill

_STEPS = 200
_FIRST_STEP = 0.1  # of what a job's usual agent costs more than its cheapest
_LENGTHEN, _SHORTEN = 1.1, 0.7  # factors for the step, after a rise and after a fall
_MEMORY = 0.8  # of the direction, which would otherwise zigzag


class _Choice(NamedTuple):
    """Each job's cheapest agent at some prices."""

    agents: Ints
    costs: Floats
    overloads: Floats  # by agent


@step
def _choose_agents(costs: Floats, weights: Floats, prices: Floats, choice: _Choice) -> None:
    fill(choice.costs, np.inf)
    for agent in range(len(prices)):
        price = prices[agent]
        for job in range(len(choice.costs)):
            cost = costs[agent, job] + price * weights[agent, job]
            choice.agents[job] = agent if cost < choice.costs[job] else choice.agents[job]
            choice.costs[job] = min(choice.costs[job], cost)


@kernel
def _bound_at(
    costs: Floats, weights: Floats, capacities: Floats, prices: Floats, choice: _Choice
) -> float:
    _choose_agents(costs, weights, prices, choice)
    bound = 0.0
    for agent in range(len(prices)):
        choice.overloads[agent] = -capacities[agent]
        bound -= prices[agent] * capacities[agent]
    for job, agent in enumerate(choice.agents):
        choice.overloads[agent] += weights[agent, job]
        bound += choice.costs[job]
    return bound


@kernel
def _move(prices: Floats, overloads: Floats, direction: Floats, length: float) -> None:
    """An agent with room to spare and no price has none to lower."""
    steepest = 0.0
    for agent in range(len(prices)):
        slope = overloads[agent] if prices[agent] > 0.0 else max(overloads[agent], 0.0)
        direction[agent] = _MEMORY * direction[agent] + (1 - _MEMORY) * slope
        steepest = max(steepest, abs(direction[agent]))
    if steepest > 0.0:
        for agent in range(len(prices)):
            prices[agent] = max(prices[agent] + length * direction[agent] / steepest, 0.0)


def _capacity_prices(costs: Floats, weights: Floats, capacities: Floats) -> Floats:
    agents, jobs = costs.shape
    choice = _Choice(np.zeros(jobs, np.int64), np.empty(jobs), np.empty(agents))
    prices = np.zeros(agents)
    direction = np.zeros(agents)
    length = _FIRST_STEP * np.median(np.median(costs, axis=0) - costs.min(axis=0))
    best_prices = prices.copy()
    best = last = -np.inf
    for _ in range(_STEPS):
        bound = _bound_at(costs, weights, capacities, prices, choice)
        if bound > best:
            best = bound
            best_prices = prices.copy()
        length *= _LENGTHEN if bound > last else _SHORTEN
        last = bound
        _move(prices, choice.overloads, direction, length)
    return best_prices


def starting_multipliers(costs: Floats, weights: Ints, capacities: Ints) -> Floats:
    """Anything between a job's two cheapest agents is a dual of the LP.

    The middle is nearest to the final multipliers.
    """
    units = np.maximum(weights.mean(axis=1), 1.0)
    loads = weights / units[:, None]
    prices = _capacity_prices(costs, loads, capacities / units)
    return np.sort(costs + prices[:, None] * loads, axis=0)[:2].mean(axis=0)
