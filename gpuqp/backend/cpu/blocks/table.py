"""Keep the table of cuts: value them at a trial point, link new ones, and copy them."""

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend.blocks import Axes, CutTable, Pool, Replies
from gpuqp.backend.tables import (
    CUT_ROUNDING,
    CUT_TOP,
    MANY_CUTS,
    NEW_CUT,
    NO_CUT,
    POINT_TOP,
    SLOPE_TOP,
)
from gpuqp.compiled.jit import hot_kernel, kernel, step, variable


@step
def _value_at_trial(table: CutTable, cut: int, d: Floats) -> float:
    slopes = table.slopes
    change = 0.0
    terms = abs(table.at_centre[cut])
    for entry in range(slopes.firsts[cut], slopes.ends[cut]):
        term = slopes.values[entry] * d[slopes.places[entry]]
        change += term
        terms += abs(term)
    return table.at_centre[cut] + change - CUT_ROUNDING * terms


@step
def _age_cuts(table: CutTable, block: int, d: Floats, patience: int) -> float:
    """Value a block's cuts, and unlink the expired ones. Returns its model's value."""
    highest = -np.inf
    previous = variable(NO_CUT)
    cut = table.heads[block]
    while cut != NO_CUT:
        table.idle[cut] = 0 if table.weights[cut] > 0.0 else table.idle[cut] + 1
        if table.idle[cut] <= patience:
            table.at_trial[cut] = _value_at_trial(table, cut, d)
            highest = max(highest, table.at_trial[cut])
            previous = cut
        elif previous == NO_CUT:
            table.heads[block] = table.nexts[cut]
        else:
            table.nexts[previous] = table.nexts[cut]
        cut = table.nexts[cut]
    return highest


@step
def _reply_at_centre(replies: Replies, block: int, axes: Axes, model: float) -> float:
    """The value of a block's new cut at the centre.

    It is −∞ if the model has that cut already, and NaN if the slope is not finite.
    """
    slopes = replies.slopes
    value = replies.values[block]
    change = 0.0
    terms = abs(value)
    for entry in range(slopes.starts[block], slopes.starts[block + 1]):
        j = slopes.places[entry]
        change += slopes.values[entry] * axes.step[j]
        terms += abs(slopes.values[entry]) * (abs(axes.step[j]) + abs(axes.centre[j]))
    if not terms < np.inf:
        return np.nan
    if value <= model + NEW_CUT * terms:
        return -np.inf
    return value - change - CUT_ROUNDING * terms


@hot_kernel
def compare_replies(
    table: CutTable,
    replies: Replies,
    axes: Axes,
    patience: int,
    at_centre: Floats,
    first: int,
    last: int,
) -> None:
    """Age these blocks' cuts, and write the value at the centre of each reply that is new."""
    for block in range(first, last):
        model = _age_cuts(table, block, axes.step, patience)
        at_centre[block] = _reply_at_centre(replies, block, axes, model)


@step
def _link(table: CutTable, block: int) -> int:
    cut = table.tops[CUT_TOP]
    table.tops[CUT_TOP] += 1
    table.nexts[cut] = table.heads[block]
    table.heads[block] = cut
    return cut


@step
def _store_slope(table: CutTable, cut: int, replies: Replies, block: int, peaks: Floats) -> None:
    given, pool = replies.slopes, table.slopes
    top = pool.firsts[cut] = table.tops[SLOPE_TOP]
    for entry in range(given.starts[block], given.starts[block + 1]):
        if given.values[entry] != 0.0:
            j = pool.places[top] = given.places[entry]
            pool.values[top] = given.values[entry]
            peaks[j] = max(peaks[j], abs(given.values[entry]))
            top += 1
    pool.ends[cut] = table.tops[SLOPE_TOP] = top


@step
def _store_point(table: CutTable, cut: int, replies: Replies, block: int) -> None:
    pool = table.points
    top = pool.firsts[cut] = table.tops[POINT_TOP]
    for place in range(replies.point_starts[block], replies.point_starts[block + 1]):
        if replies.points[place] != 0.0:
            pool.places[top] = place
            pool.values[top] = replies.points[place]
            top += 1
    pool.ends[cut] = table.tops[POINT_TOP] = top


@hot_kernel
def link_replies(table: CutTable, replies: Replies, at_centre: Floats, peaks: Floats) -> int:
    """A block's first cut gets all its weight. Returns how many replies are not finite."""
    faults = 0
    for block in range(len(table.heads)):
        faults += np.isnan(at_centre[block])
        if not np.isfinite(at_centre[block]):
            continue
        cut = _link(table, block)
        table.idle[cut] = 0
        table.weights[cut] = 1.0 if table.nexts[cut] == NO_CUT else 0.0
        table.at_centre[cut] = at_centre[block]
        table.at_trial[cut] = replies.values[block]
        _store_slope(table, cut, replies, block, peaks)
        _store_point(table, cut, replies, block)
    return faults


@hot_kernel
def take_census(table: CutTable) -> tuple[int, int, int, int, int]:
    cuts = slope_entries = point_entries = difference_entries = widest = 0
    for block in range(len(table.heads)):
        count = entries = longest = 0
        cut = table.heads[block]
        while cut != NO_CUT:
            length = table.slopes.ends[cut] - table.slopes.firsts[cut]
            count += 1
            entries += length
            longest = max(longest, length)
            point_entries += table.points.ends[cut] - table.points.firsts[cut]
            cut = table.nexts[cut]
        cuts += count
        slope_entries += entries
        if count > 1:
            difference_entries += entries + (count - 2) * longest
        if count >= MANY_CUTS:
            widest = max(widest, longest)
    return cuts, slope_entries, point_entries, difference_entries, widest


@step
def _copy_row(source: Pool, row: int, target: Pool, copy: int, tops: Array, which: int) -> None:
    top = target.firsts[copy] = tops[which]
    for entry in range(source.firsts[row], source.ends[row]):
        target.places[top] = source.places[entry]
        target.values[top] = source.values[entry]
        top += 1
    target.ends[copy] = tops[which] = top


@kernel
def copy_table(source: CutTable, target: CutTable) -> None:
    for block in range(len(source.heads)):
        cut = source.heads[block]
        while cut != NO_CUT:
            copy = _link(target, block)
            target.idle[copy] = source.idle[cut]
            target.weights[copy] = source.weights[cut]
            target.at_centre[copy] = source.at_centre[cut]
            target.at_trial[copy] = source.at_trial[cut]
            _copy_row(source.slopes, cut, target.slopes, copy, target.tops, variable(SLOPE_TOP))
            _copy_row(source.points, cut, target.points, copy, target.tops, variable(POINT_TOP))
            cut = source.nexts[cut]
