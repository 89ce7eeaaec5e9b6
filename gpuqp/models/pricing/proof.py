"""A linear program's bound from any row duals π (Neumaier and Shcherbina, 2004):

    c·x  =  π·Ax + (c − Aᵀπ)·x  ≥  Σ_i π_i·(a side of row i) + Σ_j d_j·(a bound of column j),

where d = c − Aᵀπ, and each side and bound is the one that makes its term least. An inexact solve
can only weaken it. A bound that the rows imply serves as well as a stated one. Where there is
neither, d_j must vanish beside its own terms.
"""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.compiled.jit import hot_kernel, step
from gpuqp.models.model import Model
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import ROUNDING

_SWEEPS = 8  # over the rows, for implied bounds


class Rows(NamedTuple):
    starts: Ints
    columns: Ints
    values: Floats
    lower: Floats
    upper: Floats


class Box(NamedTuple):
    lower: Floats
    upper: Floats


class Proof(NamedTuple):
    bound: float
    margin: float  # for the rounding of these sums
    reduced_costs: Floats


def rows_of(model: Model) -> Rows:
    matrix = model.matrix
    starts, columns = matrix.indptr.astype(np.int64), matrix.indices.astype(np.int64)
    return Rows(starts, columns, matrix.data.copy(), model.row_lower.copy(), model.row_upper.copy())


@step
def _least_term(value: float, box: Box, column: int) -> float:
    return value * (box.lower[column] if value > 0.0 else box.upper[column])


@step
def _tighten_by_side(rows: Rows, row: int, sign: float, side: float, box: Box) -> bool:
    """Use sign·row ≤ side. Returns whether a missing bound was found."""
    least = size = 0.0
    unbounded = 0
    for e in range(rows.starts[row], rows.starts[row + 1]):
        term = _least_term(sign * rows.values[e], box, rows.columns[e])
        if term == -np.inf:
            unbounded += 1
        else:
            least += term
            size += abs(term)
    if unbounded > 1:
        return False
    room = side - least + ROUNDING * size
    found = False
    for e in range(rows.starts[row], rows.starts[row + 1]):
        value = sign * rows.values[e]
        column = rows.columns[e]
        term = _least_term(value, box, column)
        if unbounded == 1 and term != -np.inf:
            continue
        limit = room / value if unbounded == 1 else (room + term) / value
        if value > 0.0 and box.upper[column] == np.inf:
            box.upper[column] = limit
            found = True
        elif value < 0.0 and box.lower[column] == -np.inf:
            box.lower[column] = limit
            found = True
    return found


@hot_kernel
def _imply_bounds(rows: Rows, box: Box) -> bool:
    found = False
    for row in range(len(rows.lower) - 1, -1, -1):
        if rows.upper[row] < np.inf:
            found |= _tighten_by_side(rows, row, np.float64(1.0), rows.upper[row], box)
        if rows.lower[row] > -np.inf:
            found |= _tighten_by_side(rows, row, np.float64(-1.0), -rows.lower[row], box)
    return found


def implied_box(rows: Rows, lower: Floats, upper: Floats) -> Box:
    """The columns' bounds, with missing ones from the rows as far as those give any."""
    box = Box(lower.copy(), upper.copy())
    for _ in range(_SWEEPS):
        if not _imply_bounds(rows, box):
            break
    return box


@hot_kernel
def _price_rows(rows: Rows, duals: Floats, reduced: Costs) -> tuple[float, float]:
    """Subtract Aᵀπ from the costs. Returns the rows' part of the bound, and its terms' size."""
    total = size = 0.0
    for row in range(len(duals)):
        dual = duals[row]
        side = rows.lower[row] if dual > 0.0 else rows.upper[row]
        if dual == 0.0 or math.isinf(side):
            continue
        total += dual * side
        size += abs(dual * side)
        for e in range(rows.starts[row], rows.starts[row + 1]):
            reduced.values[rows.columns[e]] -= dual * rows.values[e]
            reduced.terms[rows.columns[e]] += abs(dual * rows.values[e])
    return total, size


@hot_kernel
def least_over_box(costs: Costs, box: Box, x: Floats, vanishing: float) -> tuple[float, float]:
    """The least cost and its terms' size. A vanishing cost without a bound is taken at x."""
    total = size = 0.0
    for column in range(len(x)):
        cost, terms = costs.values[column], costs.terms[column]
        side = box.lower[column] if cost > 0.0 else box.upper[column]
        if cost == 0.0 or (math.isinf(side) and abs(cost) <= vanishing * terms):
            side = x[column]
        if math.isinf(side):
            return -np.inf, 0.0
        total += cost * side
        size += terms * abs(side)
    return total, size


def prove(rows: Rows, box: Box, costs: Costs, duals: Floats, x: Floats, vanishing: float) -> Proof:
    reduced = Costs(costs.values.copy(), costs.terms.copy())
    of_rows, rows_size = _price_rows(rows, duals, reduced)
    of_columns, columns_size = least_over_box(reduced, box, x, vanishing)
    return Proof(of_rows + of_columns, ROUNDING * (rows_size + columns_size), reduced.values)
