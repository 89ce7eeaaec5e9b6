"""Units for a model's rows and continuous columns, in which its numbers are near 1.

They are Curtis and Reid's: least squares on the logarithms of the entries. Sides and bounds count
as entries of a column that keeps its unit, like an integer one. So the result does not depend on
the units that the model came in. All units are powers of two, so scaling does not round.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import cg

from gpuqp.arrays import Floats
from gpuqp.models.decomposition.blocks import without_entries
from gpuqp.models.model import Model, rows_of_entries

HUGE = 1e7  # a side or a bound from here on may stand for none, and says nothing of the units
_BIG_M = 1e5  # times a continuous entry of its row: such an entry or side tells no unit either
_ITERATIONS = 60
_ACCURACY = 1e-4


@dataclass(frozen=True)
class Scaling:
    """A row is multiplied by its factor, and a column's values are divided by its unit."""

    row_factors: Floats
    units: Floats

    def scaled(self, model: Model) -> Model:
        given = model.matrix
        factors = self.row_factors.repeat(np.diff(given.indptr))
        factors *= self.units[given.indices]
        matrix = sparse.csr_array((given.data * factors, given.indices, given.indptr), given.shape)
        return replace(
            model,
            costs=model.costs * self.units,
            lower=model.lower / self.units,
            upper=model.upper / self.units,
            matrix=matrix,
            row_lower=model.row_lower * self.row_factors,
            row_upper=model.row_upper * self.row_factors,
        )


def _anchors(lower: Floats, upper: Floats, huge: float) -> tuple[Floats, Floats]:
    """Count the sides of each pair that tell a unit, and sum their logarithms."""
    counts, logs = np.zeros(len(lower)), np.zeros(len(lower))
    for outwards in (-lower, upper):
        tells = np.isfinite(outwards) & (outwards != 0) & (outwards < huge)
        counts += tells
        logs[tells] += np.log2(abs(outwards[tells]))
    return counts, logs


def _without_big_m(model: Model) -> Model:
    """Drop the entries and sides that only switch a row off.

    They would pull the row's other entries below what HiGHS resolves.
    """
    matrix = model.matrix
    sizes = abs(matrix.data)
    is_integer = model.integer[matrix.indices]
    if sizes[is_integer].max(initial=0.0) < _BIG_M * sizes[~is_integer].min(initial=np.inf):
        return model
    owners = rows_of_entries(matrix)
    largest = np.zeros(matrix.shape[0])
    np.maximum.at(largest, owners[~is_integer], sizes[~is_integer])
    is_big = is_integer & (sizes >= _BIG_M * largest[owners]) & (largest[owners] > 0)
    has_big = np.bincount(owners[is_big], minlength=len(largest)) > 0
    limits = np.where(has_big, _BIG_M * largest, np.inf)
    return replace(
        model,
        matrix=without_entries(matrix, is_big),
        row_lower=np.where(abs(model.row_lower) < limits, model.row_lower, -np.inf),
        row_upper=np.where(abs(model.row_upper) < limits, model.row_upper, np.inf),
    )


def find_scaling(model: Model, huge: float) -> Scaling:
    """Find the units. Sides and bounds from `huge` on are left out."""
    model = _without_big_m(model)
    matrix = model.matrix
    rows, columns = model.matrix.shape
    logs = np.log2(abs(matrix.data))
    row_counts, row_logs = _anchors(model.row_lower, model.row_upper, huge)
    column_counts, column_logs = _anchors(model.lower, model.upper, huge)
    # The normal equations, for the rows' exponents and then the columns'.
    diagonal = np.append(
        row_counts + np.diff(matrix.indptr),
        column_counts + np.bincount(matrix.indices, minlength=columns),
    ).clip(1)
    side = np.append(
        -row_logs - np.bincount(rows_of_entries(matrix), logs, rows),
        np.where(model.integer, 0, column_logs - np.bincount(matrix.indices, logs, columns)),
    )
    entries = np.where(model.integer[matrix.indices], 0.0, 1.0), matrix.indices, matrix.indptr
    pattern = sparse.csr_array(entries, matrix.shape, copy=True)
    pattern.eliminate_zeros()
    exponents = _solve(pattern, diagonal, side).round()
    return Scaling(np.exp2(exponents[:rows]), np.exp2(exponents[rows:]))


def _solve(pattern: sparse.csr_array, diagonal: Floats, side: Floats) -> Floats:
    """The rows are eliminated, which halves the iterations."""
    rows, columns = pattern.shape
    transposed = pattern.T
    by_row, by_column = diagonal[:rows], diagonal[rows:]

    def product(vector: Floats) -> Floats:
        return by_column * vector - transposed @ (pattern @ vector / by_row)

    operator = sparse.linalg.LinearOperator((columns, columns), product, dtype=float)
    reduced = side[rows:] - transposed @ (side[:rows] / by_row)
    jacobi = sparse.diags_array(1 / by_column)
    of_columns, _ = cg(operator, reduced, rtol=_ACCURACY, atol=1e-9, maxiter=_ITERATIONS, M=jacobi)
    of_columns = of_columns.round()
    return np.append((side[:rows] - pattern @ of_columns) / by_row, of_columns)
