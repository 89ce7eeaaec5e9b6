"""The dual simplex method on a dense tableau.

The variables are the n columns, then the m rows' activities, and last the objective. Row i of the
tableau gives basic variable i in terms of the nonbasic ones, so its last row has the reduced costs.
Columns have finite bounds. Any basis is thus dual feasible once each is at the side that its
reduced cost favours, and a change of bounds never needs an earlier basis back.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import step
from gpuqp.compiled.simd import add_one, dot
from gpuqp.models.tolerances import ACCEPTED, SOLVED

OPTIMAL, CUT_OFF, OUT_OF_WORK = range(3)
BASIC = NONE = -1
_LEAST_PIVOT = 1e-8
_TIE = 1e-10  # is added to the reduced costs, so that the largest pivot wins a tie
_WORK_PER_LOOK = 8  # a scalar loop's entry, in the multiply-adds of a vectorised one


class Tableau(NamedTuple):
    entries: Floats
    basic: Ints  # by row
    nonbasic: Ints  # by column
    column_of: Ints  # by variable, or BASIC
    values: Floats
    lower: Floats
    upper: Floats
    integer: Array
    work: Floats  # one number: the multiply-adds that are left


def empty_tableau(rows: int, columns: int, work: float) -> Tableau:
    variables = columns + rows + 1
    return Tableau(
        entries=np.zeros((rows + 1, columns)),
        basic=np.empty(rows + 1, np.int64),
        nonbasic=np.empty(columns, np.int64),
        column_of=np.empty(variables, np.int64),
        values=np.empty(variables),
        lower=np.empty(variables),
        upper=np.empty(variables),
        integer=np.zeros(variables, np.bool_),
        work=np.array([work]),
    )


@step
def recompute_basic(lp: Tableau, scratch: Floats) -> None:
    for j in range(len(lp.nonbasic)):
        scratch[j] = lp.values[lp.nonbasic[j]]
    for i in range(len(lp.basic)):
        lp.values[lp.basic[i]] = dot(lp.entries[i], scratch)


@step
def _move(lp: Tableau, column: int, value: float) -> None:
    change = value - lp.values[lp.nonbasic[column]]
    lp.values[lp.nonbasic[column]] = value
    if change == 0.0:
        return
    for i in range(len(lp.basic)):
        lp.values[lp.basic[i]] += change * lp.entries[i, column]


@step
def set_bounds(lp: Tableau, variable: int, lower: float, upper: float) -> None:
    lp.lower[variable] = lower
    lp.upper[variable] = upper
    column = lp.column_of[variable]
    if column != BASIC:
        cost = lp.entries[-1, column]
        was_up = lp.values[variable] >= upper
        _move(lp, column, upper if cost < 0.0 or (cost == 0.0 and was_up) else lower)


@step
def _leaving_row(lp: Tableau) -> int:
    row = NONE
    worst = SOLVED
    for i in range(len(lp.basic) - 1):
        variable = lp.basic[i]
        value = lp.values[variable]
        violation = max(lp.lower[variable] - value, value - lp.upper[variable])
        if violation > worst:
            row = i
            worst = violation
    return row


@step
def ratio_test(lp: Tableau, row: int, sign: float) -> tuple[int, float]:
    """The column that moves the row's variable up or down most cheaply, and its cost per unit."""
    entries, costs = lp.entries[row], lp.entries[-1]
    column = NONE
    least = np.inf
    for j in range(len(entries)):
        size = abs(entries[j])
        if size > _LEAST_PIVOT and abs(costs[j]) + _TIE < least * size:
            variable = lp.nonbasic[j]
            side = lp.upper[variable] if sign * entries[j] > 0.0 else lp.lower[variable]
            if side != lp.values[variable]:
                column = j
                least = (abs(costs[j]) + _TIE) / size
    lp.work[0] -= _WORK_PER_LOOK * (len(entries) + len(lp.basic))
    return column, least


@step
def _exchange(lp: Tableau, row: int, column: int) -> None:
    pivot_row = lp.entries[row]
    inverse = 1.0 / pivot_row[column]
    for j in range(len(pivot_row)):
        pivot_row[j] *= -inverse
    pivot_row[column] = inverse
    for i in range(len(lp.basic)):
        weight = lp.entries[i, column]
        if i != row and weight != 0.0:
            lp.entries[i, column] = 0.0
            add_one(lp.entries[i], weight, pivot_row)
            lp.work[0] -= len(pivot_row)
    leaving = lp.basic[row]
    entering = lp.nonbasic[column]
    lp.basic[row] = entering
    lp.nonbasic[column] = leaving
    lp.column_of[entering] = BASIC
    lp.column_of[leaving] = column


@step
def optimise(lp: Tableau, cutoff: float) -> int:
    """An infeasible program ends as CUT_OFF too."""
    while lp.values[-1] < cutoff:
        row = _leaving_row(lp)
        if row == NONE:
            return OPTIMAL
        if lp.work[0] < 0.0:
            return OUT_OF_WORK
        leaving = lp.basic[row]
        target = min(max(lp.values[leaving], lp.lower[leaving]), lp.upper[leaving])
        shortfall = target - lp.values[leaving]
        column, cost = ratio_test(lp, row, 1.0 if shortfall > 0.0 else -1.0)
        if column == NONE and abs(shortfall) < ACCEPTED:
            lp.values[leaving] = target
            continue
        if column == NONE or lp.values[-1] + cost * abs(shortfall) >= cutoff:
            break
        _move(lp, column, lp.values[lp.nonbasic[column]] + shortfall / lp.entries[row, column])
        lp.values[leaving] = target
        _exchange(lp, row, column)
    return CUT_OFF
