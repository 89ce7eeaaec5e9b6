"""Set up a master problem: sum the aggregate, and find the blocks that are undecided."""

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.backend.blocks import Aggregates, Axes, CutTable, Pool, Undecided
from gpuqp.backend.tables import NO_CUT
from gpuqp.compiled.jit import hot_kernel, step, variable

_BEYOND = 1 << 32  # all places


@step
def _prepare_variables(axes: Axes, t: float, aggregates: Aggregates) -> None:
    for j in range(len(axes.centre)):
        aggregates.least[j] = axes.lower[j] - axes.centre[j]
        aggregates.most[j] = axes.upper[j] - axes.centre[j]
        aggregates.reach[j] = t * axes.units[j] * axes.boosts[j]
        aggregates.loads[j] = 0.0
        aggregates.z[j] = 0.0
        aggregates.proposed[j] = axes.linear[j]


@step
def _add_to_aggregate(table: CutTable, block: int, z: Floats) -> tuple[int, float]:
    """Add a block's weighted cuts. Returns its key, and its model's value at the centre."""
    slopes = table.slopes
    key = cut = table.heads[block]
    highest = -np.inf
    while cut != NO_CUT:
        weight = table.weights[cut]
        if weight > 0.0:
            for entry in range(slopes.firsts[cut], slopes.ends[cut]):
                z[slopes.places[entry]] += weight * slopes.values[entry]
        if weight > table.weights[key]:
            key = cut
        highest = max(highest, table.at_centre[cut])
        cut = table.nexts[cut]
    return key, highest


@step
def _subtract_key(slopes: Pool, cut: int, key: int, out: Pool, top: int) -> int:
    """Write the difference of two slopes from `top` on, and return where it ends."""
    own, other = slopes.firsts[cut], slopes.firsts[key]
    while own < slopes.ends[cut] or other < slopes.ends[key]:
        own_place = np.int64(slopes.places[own]) if own < slopes.ends[cut] else _BEYOND
        other_place = np.int64(slopes.places[other]) if other < slopes.ends[key] else _BEYOND
        value = 0.0
        if own_place <= other_place:
            value += slopes.values[own]
            own += 1
        if other_place <= own_place:
            value -= slopes.values[other]
            other += 1
        if value != 0.0:
            out.places[top] = min(own_place, other_place)
            out.values[top] = value
            top += 1
    return top


@step
def _absolute_product(rows: Pool, first: int, end: int, vector: Floats) -> float:
    total = 0.0
    for entry in range(first, end):
        total += abs(rows.values[entry]) * vector[rows.places[entry]]
    return total


@step
def _enrol(table: CutTable, cut: int, key: int, undecided: Undecided, member: int) -> None:
    undecided.cuts[member] = cut
    undecided.gains[member] = table.at_centre[cut] - table.at_centre[key]
    undecided.weights[member] = undecided.proposed[member] = table.weights[cut]


@step
def _enrol_rivals(
    table: CutTable, block: int, key: int, moves: Floats, undecided: Undecided, first: int, top: int
) -> int:
    """List the cuts of a block that the master must consider.

    Enrol the key, and each cut that has a weight or may pass the key if the trial point moves as it
    lately has. Returns where the block's members end.
    """
    differences = undecided.differences
    _enrol(table, key, key, undecided, first)
    differences.firsts[first] = differences.ends[first] = top
    member = first + 1
    cut = table.heads[block]
    while cut != NO_CUT:
        if cut != key:
            end = _subtract_key(table.slopes, cut, key, differences, top)
            lag = table.at_trial[key] - table.at_trial[cut]
            if table.weights[cut] > 0.0 or lag <= _absolute_product(differences, top, end, moves):
                _enrol(table, cut, key, undecided, member)
                differences.firsts[member] = top
                differences.ends[member] = top = end
                member += 1
        cut = table.nexts[cut]
    return member


@step
def _add_loads(rows: Pool, entries: int, on: Aggregates) -> None:
    for entry in range(entries):
        on.loads[rows.places[entry]] += abs(rows.values[entry]) * on.reach[rows.places[entry]]


@step
def _bound_curvatures(undecided: Undecided, blocks: int, loads: Floats) -> None:
    """Write Pock and Chambolle's diagonal bound, made equal within each block."""
    rows = undecided.differences
    for block in range(blocks):
        largest = 0.0
        for member in range(undecided.firsts[block], undecided.ends[block]):
            own = _absolute_product(rows, rows.firsts[member], rows.ends[member], loads)
            largest = max(largest, own)
        undecided.curvatures[block] = largest


@hot_kernel
def bound_curvatures(undecided: Undecided, blocks: int, loads: Floats) -> None:
    _bound_curvatures(undecided, blocks, loads)


@hot_kernel
def select(
    table: CutTable,
    values: Floats,
    axes: Axes,
    t: float,
    undecided: Undecided,
    aggregates: Aggregates,
) -> tuple[int, int, int, float, float]:
    _prepare_variables(axes, t, aggregates)
    blocks = members = entries = variable(0)
    key_error = excess = 0.0
    for block in range(len(table.heads)):
        key, highest = _add_to_aggregate(table, block, aggregates.proposed)
        key_error += values[block] - table.at_centre[key]
        excess += max(0.0, highest - values[block])
        if table.nexts[table.heads[block]] == NO_CUT:
            continue
        end = _enrol_rivals(table, block, key, axes.moves, undecided, members, entries)
        if end > members + 1:
            undecided.firsts[blocks] = members
            undecided.ends[blocks] = members = end
            entries = undecided.differences.ends[end - 1]
            blocks += 1
    _add_loads(undecided.differences, entries, aggregates)
    _bound_curvatures(undecided, blocks, aggregates.loads)
    return blocks, members, entries, key_error, excess
