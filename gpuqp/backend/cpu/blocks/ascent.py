"""Accelerated projected gradients on the block master's dual.

A step goes from a point *ahead* of the weights to *proposed* ones, which `judge` accepts or
rejects. The next step's passes then move accepted ones into place, so no pass waits for another
decision than that one.

Most cuts have no weight for long, and most blocks come to rest on one cut. So only a *full* step,
one in a few, looks at those. Only a full step can end the ascent.
"""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.backend.blocks import Aggregates, Undecided
from gpuqp.backend.tables import (
    CURVATURE,
    CURVATURE_DECAY,
    DUAL_VALUE,
    IS_ACCEPTED,
    IS_FULL,
    IS_SOLVED,
    LEAST_CURVATURE,
    LONGEST_DESCENT,
    MOMENTUM,
    PACE,
    ROUGH,
    STEPS,
)
from gpuqp.compiled.jit import hot_kernel, step, variable, vectorised

_FULL_EVERY = 8  # steps
_TINY = 1e-300


class BlockSums(NamedTuple):
    gap: float  # between the model and the weighted cuts, at the step of the point ahead
    gain: float  # of the weighted cuts over the keys, at the centre
    proposed_gain: float
    bend: float  # Σ curvature·(proposed − ahead)²


def restart(state: Floats) -> None:
    """Begin a new problem, whose weights and z are the proposed ones. The curvature is kept."""
    state[[MOMENTUM, IS_SOLVED, STEPS]] = 0.0
    state[[PACE, IS_ACCEPTED, IS_FULL]] = 1.0
    state[DUAL_VALUE] = -np.inf


@step
def clipped_step(on: Aggregates, j: int, z: float) -> float:
    return min(max(-on.reach[j] * z, on.least[j]), on.most[j])


@vectorised
def _look_ahead(on: Aggregates, state: Floats) -> float:
    """Write the step d of the point ahead, and return z·d."""
    momentum = state[MOMENTUM]
    if state[IS_ACCEPTED]:
        for j in range(len(on.z)):
            on.earlier[j] = on.z[j]
            on.z[j] = on.proposed[j]
    along_z = 0.0
    for j in range(len(on.z)):
        on.proposed[j] = on.z[j]
        on.d[j] = clipped_step(on, j, on.z[j] + momentum * (on.z[j] - on.earlier[j]))
        along_z += on.z[j] * on.d[j]
    return along_z


@step
def _write_slopes(undecided: Undecided, d: Floats, block: int, is_full: bool) -> float:
    """Write the dual's gradient for a block's cuts, and return its largest entry.

    A cut that is left out gets −∞.
    """
    rows = undecided.differences
    steepest = -np.inf
    for member in range(np.uint64(undecided.firsts[block]), np.uint64(undecided.ends[block])):
        slope = -np.inf
        if is_full or undecided.weights[member] + undecided.proposed[member] > 0.0:
            slope = undecided.gains[member]
            for entry in range(np.uint64(rows.firsts[member]), np.uint64(rows.ends[member])):
                slope += rows.values[entry] * d[rows.places[entry]]
        undecided.slopes[member] = slope
        steepest = max(steepest, slope)
    return steepest


@step
def _project_on_simplex(weights: Floats, first: int, end: int) -> None:
    """Michelot's method: raise a level until what lies above it sums to 1."""
    level = -np.inf
    above = end - first + 1
    while True:
        total = -1.0
        count = 0
        for member in range(np.uint64(first), np.uint64(end)):
            if weights[member] > level:
                total += weights[member]
                count += 1
        if count >= above:
            break
        above = count
        level = total / count
    for member in range(np.uint64(first), np.uint64(end)):
        weights[member] = max(weights[member] - level, 0.0)


@step
def _propose_in_block(undecided: Undecided, d: Floats, state: Floats, block: int) -> BlockSums:
    earlier, weights, proposed = undecided.earlier, undecided.weights, undecided.proposed
    begin, end = undecided.firsts[block], undecided.ends[block]
    members = range(np.uint64(begin), np.uint64(end))
    momentum = state[MOMENTUM]
    steepest = _write_slopes(undecided, d, block, state[IS_FULL] > 0)
    curvature = state[CURVATURE] * undecided.curvatures[block]
    length = 1.0 / max(curvature, _TINY)
    gap = gain = proposed_gain = bend = 0.0
    for member in members:
        if state[IS_ACCEPTED]:
            earlier[member] = weights[member]
            weights[member] = proposed[member]
        lag = steepest - undecided.slopes[member]
        if weights[member] > 0.0:
            gap += weights[member] * lag
            gain += weights[member] * undecided.gains[member]
        ahead = weights[member] + momentum * (weights[member] - earlier[member])
        proposed[member] = ahead - min(length * lag, LONGEST_DESCENT)
    _project_on_simplex(proposed, begin, end)
    for member in members:
        ahead = weights[member] + momentum * (weights[member] - earlier[member])
        bend += curvature * (proposed[member] - ahead) ** 2
        proposed_gain += proposed[member] * undecided.gains[member]
    return BlockSums(gap, gain, proposed_gain, bend)


@step
def _is_at_rest(undecided: Undecided, block: int) -> bool:
    for member in range(np.uint64(undecided.firsts[block]), np.uint64(undecided.ends[block])):
        if undecided.proposed[member] > 0.0:
            return (
                undecided.proposed[member]
                == undecided.weights[member]
                == undecided.earlier[member]
                == 1.0
            )
    return False


@step
def _propose(
    undecided: Undecided, d: Floats, state: Floats, resting_gains: Floats, first: int, last: int
) -> BlockSums:
    """Take a projected gradient step in these blocks. `resting_gains` is NaN for one that moves."""
    gap = gain = proposed_gain = bend = 0.0
    for block in range(first, last):
        sums = BlockSums(0.0, resting_gains[block], resting_gains[block], 0.0)
        if state[IS_FULL] or np.isnan(sums.gain):
            sums = _propose_in_block(undecided, d, state, block)
            resting_gains[block] = sums.gain if _is_at_rest(undecided, block) else np.nan
        gap += sums.gap
        gain += sums.gain
        proposed_gain += sums.proposed_gain
        bend += sums.bend
    return BlockSums(gap, gain, proposed_gain, bend)


@step
def _aggregate_proposal(undecided: Undecided, members: int, z: Floats) -> None:
    rows = undecided.differences
    for member in range(members):
        change = undecided.proposed[member] - undecided.weights[member]
        if change != 0.0:
            for entry in range(np.uint64(rows.firsts[member]), np.uint64(rows.ends[member])):
                z[rows.places[entry]] += change * rows.values[entry]


@vectorised
def _measure_proposal(on: Aggregates) -> tuple[float, float]:
    """The variables' part of the dual value, and by how much that is below its linearisation."""
    value = shortfall = 0.0
    for j in range(len(on.z)):
        z = on.proposed[j]
        d = clipped_step(on, j, z)
        half = 0.5 / on.reach[j]
        value += d * (z + half * d)
        shortfall += (on.d[j] - d) * (z + half * (on.d[j] + d))
    return value, shortfall


@step
def _judge(state: Floats, value: float, shortfall: float, bend: float) -> None:
    """Backtrack if the curvature was too small, and restart the momentum if the value fell."""
    state[STEPS] += 1
    state[IS_ACCEPTED] = shortfall <= 0.5 * bend or state[CURVATURE] >= 1.0
    if not state[IS_ACCEPTED]:
        state[CURVATURE] *= 2.0
        return
    state[CURVATURE] = max(CURVATURE_DECAY * state[CURVATURE], LEAST_CURVATURE)
    pace = state[PACE] if value >= state[DUAL_VALUE] else 1.0
    state[PACE] = 0.5 + math.sqrt(0.25 + pace * pace)
    state[MOMENTUM] = (pace - 1.0) / state[PACE]
    state[DUAL_VALUE] = value


@step
def _conclude(
    undecided: Undecided,
    members: int,
    on: Aggregates,
    state: Floats,
    key_decrease: float,
    sums: BlockSums,
) -> None:
    """End the ascent if its gap is small beside the predicted decrease, or else judge the step."""
    seems_solved = state[STEPS] > 0 and sums.gap <= ROUGH * (key_decrease - sums.gain)
    if seems_solved and state[IS_FULL]:
        state[IS_SOLVED] = True
        state[IS_ACCEPTED] = False
        return
    state[IS_FULL] = seems_solved or state[STEPS] % _FULL_EVERY == 0
    _aggregate_proposal(undecided, members, on.proposed)
    value, shortfall = _measure_proposal(on)
    _judge(state, value + sums.proposed_gain, shortfall, sums.bend)


@hot_kernel
def ascend(
    undecided: Undecided,
    resting_gains: Floats,
    members: int,
    on: Aggregates,
    state: Floats,
    key_error: float,
    steps: int,
) -> None:
    """Take all steps of the ascent, in one thread."""
    while state[STEPS] < steps and not state[IS_SOLVED]:
        along_z = _look_ahead(on, state)
        sums = _propose(undecided, on.d, state, resting_gains, variable(0), len(resting_gains))
        _conclude(undecided, members, on, state, key_error - along_z, sums)


# The same passes one by one, for threads and ranks


@hot_kernel
def look_ahead(on: Aggregates, state: Floats) -> float:
    return _look_ahead(on, state)


@hot_kernel
def propose(
    undecided: Undecided, d: Floats, state: Floats, resting_gains: Floats, first: int, last: int
) -> BlockSums:
    return _propose(undecided, d, state, resting_gains, first, last)


@hot_kernel
def aggregate_proposal(undecided: Undecided, members: int, z: Floats) -> None:
    _aggregate_proposal(undecided, members, z)


@hot_kernel
def conclude(
    undecided: Undecided,
    members: int,
    on: Aggregates,
    state: Floats,
    key_decrease: float,
    sums: BlockSums,
) -> None:
    _conclude(undecided, members, on, state, key_decrease, sums)
