"""Depth-first branch and bound, with Driebeek's penalties and fixing by reduced costs."""

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.compiled import jit
from gpuqp.compiled.jit import hot_kernel, step
from gpuqp.models.pricing.general.heuristic import simplex
from gpuqp.models.pricing.general.heuristic.simplex import (
    BASIC,
    NONE,
    OPTIMAL,
    OUT_OF_WORK,
    Tableau,
)
from gpuqp.models.tolerances import SOLVED

_LEAST_PENALTY = 1e-6  # so that the product of two still tells the larger one
# Columns of the trail: a variable, its earlier bounds, and the branch that is still to come.
_VARIABLE, _LOWER, _UPPER, _NEXT_LOWER, _NEXT_UPPER, _TRAIL_WIDTH = range(6)


def empty_trail(columns: int) -> Floats:
    """A row for each change of bounds since the root."""
    return np.empty((4 * columns + 64, _TRAIL_WIDTH))


@step
def _record(lp: Tableau, entry: Floats, variable: int, lower: float, upper: float) -> None:
    entry[_VARIABLE] = variable
    entry[_LOWER] = lp.lower[variable]
    entry[_UPPER] = lp.upper[variable]
    entry[_NEXT_LOWER] = lower
    entry[_NEXT_UPPER] = upper


@step
def _fix_by_reduced_costs(lp: Tableau, trail: Floats, depth: int, cutoff: float) -> int:
    room = cutoff - lp.values[-1]
    for j in range(len(lp.nonbasic)):
        variable = lp.nonbasic[j]
        dear = abs(lp.entries[-1, j]) >= room and lp.integer[variable]
        if dear and lp.lower[variable] < lp.upper[variable] and depth < len(trail):
            _record(lp, trail[depth], variable, np.inf, -np.inf)
            lp.lower[variable] = lp.upper[variable] = lp.values[variable]
            depth += 1
    return depth


@step
def _choose_branch(lp: Tableau) -> tuple[int, bool]:
    """A fractional variable that is dear to move either way, and whether up is the cheaper."""
    chosen = NONE
    upwards = False
    best = 0.0
    for row in range(len(lp.basic) - 1):
        variable = lp.basic[row]
        fraction = lp.values[variable] - np.floor(lp.values[variable])
        if lp.integer[variable] and SOLVED < fraction < 1.0 - SOLVED:
            down = fraction * simplex.ratio_test(lp, row, np.float64(-1.0))[1]
            up = (1.0 - fraction) * simplex.ratio_test(lp, row, np.float64(1.0))[1]
            score = (down + _LEAST_PENALTY) * (up + _LEAST_PENALTY)
            if score > best:
                chosen = variable
                upwards = up < down
                best = score
    return chosen, upwards


@step
def _branch(lp: Tableau, entry: Floats, variable: int, upwards: bool) -> None:
    below = np.floor(lp.values[variable])
    down = (lp.lower[variable], below)
    up = (below + 1.0, lp.upper[variable])
    first, second = (up, down) if upwards else (down, up)
    _record(lp, entry, variable, second[0], second[1])
    simplex.set_bounds(lp, variable, first[0], first[1])


@step
def _backtrack(lp: Tableau, trail: Floats, depth: int) -> int:
    """Enter the deepest branch that is left. Returns its depth, or 0 if there is none."""
    while depth:
        entry = trail[depth - 1]
        variable = int(entry[_VARIABLE])
        if entry[_NEXT_LOWER] <= entry[_NEXT_UPPER]:
            simplex.set_bounds(lp, variable, entry[_NEXT_LOWER], entry[_NEXT_UPPER])
            entry[_NEXT_LOWER] = np.inf
            break
        simplex.set_bounds(lp, variable, entry[_LOWER], entry[_UPPER])
        depth -= 1
    return depth


@step
def _start_from_slacks(lp: Tableau, scratch: Floats) -> None:
    columns = len(lp.nonbasic)
    for j in range(columns):
        lp.nonbasic[j] = lp.column_of[j] = j
        cost = lp.entries[-1, j]
        lower = lp.lower[j]
        upper = lp.upper[j]
        lp.values[j] = upper if cost < 0.0 or (cost == 0.0 and abs(upper) < abs(lower)) else lower
    for i in range(len(lp.basic)):
        lp.basic[i] = columns + i
        lp.column_of[columns + i] = BASIC
    simplex.recompute_basic(lp, scratch)


@hot_kernel
def search(lp: Tableau, trail: Floats, value: float, gap: float, x: Floats) -> tuple[float, bool]:
    """Look for a point that is better than `value` by `gap`, and write it to x.

    Returns the best value, and whether the whole tree was searched.
    """
    depth = jit.variable(0)
    _start_from_slacks(lp, x)
    simplex.optimise(lp, np.float64(np.inf))
    simplex.recompute_basic(lp, x)  # the start may have been far out, which costs digits
    while True:
        ending = simplex.optimise(lp, value - gap)
        if ending == OUT_OF_WORK:
            break
        if ending == OPTIMAL:
            depth = _fix_by_reduced_costs(lp, trail, depth, value - gap)
            fractional, upwards = _choose_branch(lp)
            if fractional != NONE:
                if depth == len(trail):
                    break
                _branch(lp, trail[depth], fractional, upwards)
                depth += 1
                continue
            simplex.recompute_basic(lp, x)
            value = lp.values[-1]
            for j in range(len(x)):
                x[j] = lp.values[j]
        depth = _backtrack(lp, trail, depth)
        if depth == 0:
            return value, True
    return value, False
