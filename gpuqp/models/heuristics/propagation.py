"""Fix columns one at a time, and tighten the others' bounds by the rows.

A fixing that leads to a conflict is taken back, and its column goes the other way. Nothing earlier
is ever taken back, so a pass takes time about in proportion to the nonzeros.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import kernel, step
from gpuqp.models.pricing.proof import Box, Rows
from gpuqp.models.tolerances import ACCEPTED, SOLVED

_WORTH_TIGHTENING = 0.7  # of a continuous column's width; with less gain, a chain might never end
_CHANGES, _QUEUED, _WORK_LEFT = range(3)


class Columns(NamedTuple):
    starts: Ints
    rows: Ints
    values: Floats
    integer: Array
    costs: Floats


class Domain(NamedTuple):
    box: Box  # finite
    # By row
    least: Floats  # activity
    most: Floats
    resting: Floats  # with every column at its lower bound
    spans: Floats  # the most that one column can change it
    is_queued: Array
    queue: Ints
    # The changes since the last fixing that held
    changed: Ints
    before: Box
    counts: Ints


@step
def _enqueue(domain: Domain, row: int) -> None:
    if not domain.is_queued[row]:
        domain.is_queued[row] = True
        domain.queue[domain.counts[_QUEUED]] = row
        domain.counts[_QUEUED] += 1


@step
def _set_bounds(
    rows: Rows, columns: Columns, domain: Domain, column: int, lower: float, upper: float
) -> None:
    raised = lower - domain.box.lower[column]
    lowered = upper - domain.box.upper[column]
    domain.box.lower[column] = lower
    domain.box.upper[column] = upper
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row, value = columns.rows[entry], columns.values[entry]
        rise = value * (raised if value > 0.0 else lowered)
        fall = value * (lowered if value > 0.0 else raised)
        domain.least[row] += rise
        domain.most[row] += fall
        domain.resting[row] += value * raised
        if rise > 0.0 and rows.upper[row] - domain.least[row] < domain.spans[row]:
            _enqueue(domain, row)
        if fall < 0.0 and domain.most[row] - rows.lower[row] < domain.spans[row]:
            _enqueue(domain, row)


@step
def _tighten(
    rows: Rows, columns: Columns, domain: Domain, column: int, lower: float, upper: float
) -> None:
    place = domain.counts[_CHANGES]
    if place < len(domain.changed):
        domain.changed[place] = column
        domain.before.lower[place] = domain.box.lower[column]
        domain.before.upper[place] = domain.box.upper[column]
        domain.counts[_CHANGES] += 1
        _set_bounds(rows, columns, domain, column, lower, upper)


@step
def _allowed_by(
    rows: Rows, domain: Domain, row: int, column: int, value: float
) -> tuple[float, float]:
    above = (rows.upper[row] - domain.least[row]) / abs(value)
    below = (domain.most[row] - rows.lower[row]) / abs(value)
    if value < 0.0:
        above, below = below, above
    lower, upper = domain.box.lower[column], domain.box.upper[column]
    return max(lower, upper - below), min(upper, lower + above)


@step
def _propagate_row(rows: Rows, columns: Columns, domain: Domain, row: int) -> bool:
    """Tighten the bounds of a row's columns, and return False on a conflict."""
    slack = SOLVED * (1 + domain.spans[row])
    if domain.least[row] > rows.upper[row] + slack or domain.most[row] < rows.lower[row] - slack:
        return False
    domain.counts[_WORK_LEFT] -= rows.starts[row + 1] - rows.starts[row]
    for entry in range(rows.starts[row], rows.starts[row + 1]):
        column = rows.columns[entry]
        width = domain.box.upper[column] - domain.box.lower[column]
        if width <= SOLVED:
            continue
        lower, upper = _allowed_by(rows, domain, row, column, rows.values[entry])
        if columns.integer[column]:
            lower, upper = np.ceil(lower - ACCEPTED), np.floor(upper + ACCEPTED)
            if lower > upper:
                return False
            if upper - lower < width:
                _tighten(rows, columns, domain, column, lower, upper)
        elif upper - lower < _WORTH_TIGHTENING * width:
            lower = min(lower, domain.box.upper[column])
            _tighten(rows, columns, domain, column, lower, max(lower, upper))
    return True


@step
def _propagate(rows: Rows, columns: Columns, domain: Domain) -> bool:
    """Tighten bounds until the queue of rows is empty."""
    holds = True
    while domain.counts[_QUEUED]:
        domain.counts[_QUEUED] -= 1
        row = domain.queue[domain.counts[_QUEUED]]
        domain.is_queued[row] = False
        holds = (
            holds and domain.counts[_WORK_LEFT] > 0 and _propagate_row(rows, columns, domain, row)
        )
    return holds


@step
def _try_bounds(
    rows: Rows, columns: Columns, domain: Domain, column: int, lower: float, upper: float
) -> bool:
    domain.counts[_CHANGES] = 0
    _tighten(rows, columns, domain, column, lower, upper)
    if _propagate(rows, columns, domain):
        return True
    for place in range(domain.counts[_CHANGES] - 1, -1, -1):
        lower, upper = domain.before.lower[place], domain.before.upper[place]
        _set_bounds(rows, columns, domain, domain.changed[place], lower, upper)
    return False


@step
def _is_useful(rows: Rows, columns: Columns, domain: Domain, column: int) -> bool:
    """Whether raising it gains, or helps a row that would otherwise be missed."""
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row = columns.rows[entry]
        if columns.values[entry] > 0.0 and domain.resting[row] < rows.lower[row] - SOLVED:
            return True
        if columns.values[entry] < 0.0 and domain.resting[row] > rows.upper[row] + SOLVED:
            return True
    return columns.costs[column] < 0.0


@kernel
def propagate_all(rows: Rows, columns: Columns, domain: Domain) -> bool:
    """Tighten the bounds by every row, and return False on a conflict."""
    for row in range(len(rows.lower)):
        _enqueue(domain, row)
    return _propagate(rows, columns, domain)


@kernel
def raise_integers(
    rows: Rows, columns: Columns, domain: Domain, order: Ints, guide: Floats, threshold: float
) -> bool:
    """Raise integer columns to the guide, rounded up from `threshold` on or where useful.

    False if a column can go neither way.
    """
    for column in order:
        lower, upper = domain.box.lower[column], domain.box.upper[column]
        if lower == upper:
            continue
        value = max(lower, np.floor(guide[column] + ACCEPTED))
        is_open = value == lower or guide[column] - value > ACCEPTED
        if guide[column] - value >= threshold or (
            is_open and _is_useful(rows, columns, domain, column)
        ):
            value += 1.0
        value = min(value, upper)
        if value == lower or _try_bounds(rows, columns, domain, column, value, upper):
            continue
        if not _try_bounds(rows, columns, domain, column, lower, value - 1.0):
            return False
    return True


@kernel
def settle_integers(rows: Rows, columns: Columns, domain: Domain, order: Ints) -> bool:
    """Fix the other integer columns at their lower bounds, as far as the rows allow."""
    for column in order:
        while domain.box.lower[column] < domain.box.upper[column]:
            lower, upper = domain.box.lower[column], domain.box.upper[column]
            if _try_bounds(rows, columns, domain, column, lower, lower):
                break
            if not _try_bounds(rows, columns, domain, column, lower + 1.0, upper):
                return False
    return True


@kernel
def settle_continuous(
    rows: Rows, columns: Columns, domain: Domain, order: Ints, guide: Floats
) -> bool:
    """Fix each continuous column as near to the guide as its rows allow."""
    for column in order:
        value = min(max(guide[column], domain.box.lower[column]), domain.box.upper[column])
        for entry in range(columns.starts[column], columns.starts[column + 1]):
            row = columns.rows[entry]
            lower, upper = _allowed_by(rows, domain, row, column, columns.values[entry])
            value = min(max(value, lower), upper)
        value = min(max(value, domain.box.lower[column]), domain.box.upper[column])
        if not _try_bounds(rows, columns, domain, column, value, value):
            return False
    return True


@step
def _room_to_move(
    rows: Rows, columns: Columns, activities: Floats, column: int, sign: float
) -> float:
    room = np.inf
    for entry in range(columns.starts[column], columns.starts[column + 1]):
        row, value = columns.rows[entry], sign * columns.values[entry]
        side = rows.upper[row] if value > 0.0 else rows.lower[row]
        room = min(room, (side - activities[row]) / value)
    return room


@kernel
def shift_to_cheaper(
    rows: Rows, columns: Columns, box: Box, order: Ints, activities: Floats, x: Floats
) -> None:
    """Move each column by itself to a cheaper value, as far as the rows allow.

    That drops what is redundant.
    """
    for column in order:
        sign = -np.sign(columns.costs[column])
        room = box.upper[column] - x[column] if sign > 0.0 else x[column] - box.lower[column]
        if room <= 0.0:
            continue
        room = min(room, _room_to_move(rows, columns, activities, column, sign))
        if columns.integer[column]:
            room = np.floor(room + SOLVED)
        if 0.0 < room < np.inf:
            x[column] += sign * room
            for entry in range(columns.starts[column], columns.starts[column + 1]):
                activities[columns.rows[entry]] += sign * room * columns.values[entry]
