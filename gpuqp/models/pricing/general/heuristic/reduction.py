"""Reduce a block for given costs: fix columns that cannot pay, and drop rows that cannot bind.

In a large block that is often a few dozen of each.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.compiled.jit import hot_kernel, step
from gpuqp.models.pricing.general.heuristic.simplex import Tableau
from gpuqp.models.pricing.proof import Box, Rows
from gpuqp.models.tolerances import SOLVED, VANISHING

FIXED = -1


class Case(NamedTuple):
    """A block, perhaps with its integer columns fixed."""

    rows: Rows  # each with a largest entry of 1
    box: Box  # finite
    integer: Array
    can_fall: Array  # by column: to its lower bound, without harm to any row
    can_rise: Array


class Reduction(NamedTuple):
    x: Floats  # the fixed columns' values
    places: Ints  # by column: in the tableau, or FIXED
    kept_rows: Ints


@step
def _fix_columns(case: Case, costs: Floats, reduction: Reduction) -> int:
    count = 0
    for column in range(len(costs)):
        lower, upper = case.box.lower[column], case.box.upper[column]
        reduction.places[column] = FIXED
        if lower >= upper or (costs[column] >= 0.0 and case.can_fall[column]):
            reduction.x[column] = lower
        elif costs[column] <= 0.0 and case.can_rise[column]:
            reduction.x[column] = upper
        else:
            reduction.x[column] = 0.0
            reduction.places[column] = count
            count += 1
    return count


@step
def _can_bind(case: Case, reduction: Reduction, row: int) -> bool:
    rows = case.rows
    least = most = 0.0
    for e in range(rows.starts[row], rows.starts[row + 1]):
        column, value = rows.columns[e], rows.values[e]
        if reduction.places[column] == FIXED:
            least += value * reduction.x[column]
            most += value * reduction.x[column]
        else:
            at_lower = value * case.box.lower[column]
            at_upper = value * case.box.upper[column]
            least += min(at_lower, at_upper)
            most += max(at_lower, at_upper)
    return least < rows.lower[row] - SOLVED or most > rows.upper[row] + SOLVED


@hot_kernel
def reduce(case: Case, costs: Floats, reduction: Reduction) -> tuple[int, int]:
    """Fix and drop what can be, and return the numbers of rows and columns that are left."""
    columns = _fix_columns(case, costs, reduction)
    rows = 0
    for row in range(len(case.rows.lower)):
        if _can_bind(case, reduction, row):
            reduction.kept_rows[rows] = row
            rows += 1
    return rows, columns


@hot_kernel
def write_tableau(case: Case, costs: Floats, reduction: Reduction, lp: Tableau) -> None:
    """Write the reduced block's entries, bounds and integrality.

    The entries and the integrality come in as zeros.
    """
    rows, columns = case.rows, len(lp.nonbasic)
    for column, place in enumerate(reduction.places):
        if place != FIXED:
            lp.entries[-1, place] = costs[column]
            lp.lower[place] = case.box.lower[column]
            lp.upper[place] = case.box.upper[column]
            lp.integer[place] = case.integer[column]
    for i in range(len(lp.basic) - 1):
        row = reduction.kept_rows[i]
        fixed_part = 0.0
        for e in range(rows.starts[row], rows.starts[row + 1]):
            column = rows.columns[e]
            if reduction.places[column] == FIXED:
                fixed_part += rows.values[e] * reduction.x[column]
            else:
                lp.entries[i, reduction.places[column]] = rows.values[e]
        lp.lower[columns + i] = rows.lower[row] - fixed_part
        lp.upper[columns + i] = rows.upper[row] - fixed_part
    lp.lower[-1] = -np.inf
    lp.upper[-1] = np.inf


@hot_kernel
def expand(case: Case, reduction: Reduction, values: Floats) -> None:
    """Complete x by the tableau's values."""
    for column, place in enumerate(reduction.places):
        if place != FIXED:
            value = np.rint(values[place]) if case.integer[column] else values[place]
            reduction.x[column] = value


@hot_kernel
def is_feasible(rows: Rows, x: Floats) -> bool:
    for row in range(len(rows.lower)):
        activity = size = 0.0
        for e in range(rows.starts[row], rows.starts[row + 1]):
            term = rows.values[e] * x[rows.columns[e]]
            activity += term
            size += abs(term)
        allowed = max(SOLVED * min(size, 1.0), VANISHING * size)
        if max(rows.lower[row] - activity, activity - rows.upper[row]) > allowed:
            return False
    return True
