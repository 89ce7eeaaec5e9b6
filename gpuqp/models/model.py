"""A mixed-integer linear model as arrays."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models import tolerances

INFINITE_COST = 1e30
_INFINITE_SIDE = 1e20  # as HiGHS has it


@dataclass(frozen=True)
class Model:
    """min costs·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    costs: Floats
    lower: Floats
    upper: Floats
    integer: Array
    matrix: Any  # CSR
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    def block(self, rows: slice, columns: slice) -> "Model":
        """The rows must have no entry in other columns."""
        return Model(
            costs=self.costs[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=diagonal_block(self.matrix, rows, columns),
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
        )

    def part(self, rows: Ints, columns: Ints) -> "Model":
        """The rows must have no entry in other columns."""
        places = np.zeros(len(self.costs), self.matrix.indices.dtype)
        places[columns] = np.arange(len(columns))
        matrix = self.matrix[rows]
        entries = matrix.data, places[matrix.indices], matrix.indptr
        return Model(
            costs=self.costs[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            matrix=sparse.csr_array(entries, (len(rows), len(columns))),
            row_lower=self.row_lower[rows],
            row_upper=self.row_upper[rows],
        )

    def with_whole_bounds(self) -> "Model":
        """Round the integer columns' bounds inwards, and uncross those that rounding crossed."""
        lower, upper = self.lower, self.upper
        if (lower > upper).any():
            sizes = tolerances.finite_size(lower, upper)
            lower, upper = tolerances.uncrossed(lower, upper, tolerances.slack(sizes))
        if self.integer.any():
            least, most = tolerances.whole_range(lower, upper)
            lower = np.where(self.integer, least, lower)
            upper = np.where(self.integer, most, upper)
        return replace(self, lower=lower, upper=upper)

    def missed_rows(self, x: Floats, units: Floats | float = 1.0) -> Array:
        """Whether x misses each row. `units` are typical sizes of the columns."""
        activities = self.matrix @ x
        excess = np.maximum(self.row_lower - activities, activities - self.row_upper)
        is_missed = ~(excess <= 0)
        rows = np.flatnonzero(is_missed)
        if len(rows):
            magnitudes = abs(self.matrix[rows])
            scale = np.where(np.diff(magnitudes.indptr), magnitudes @ (abs(x) + units), 1.0)
            is_missed[rows] = ~(excess[rows] <= tolerances.slack(magnitudes @ abs(x), scale))
        return is_missed

    def digest(self, *more: Array) -> str:
        """Checkpoints hold it, so it must never change."""
        matrix = self.matrix if self.matrix.has_sorted_indices else self.matrix.sorted_indices()
        digest = hashlib.sha256(repr(self.offset).encode())
        fields = self.costs, self.lower, self.upper, self.integer, self.row_lower, self.row_upper
        for array in (*fields, matrix.indptr, matrix.indices, matrix.data, *more):
            digest.update(np.concatenate([array, [len(array)]], dtype="<f8").tobytes())
        return digest.hexdigest()


def diagonal_block(matrix: Any, rows: slice, columns: slice) -> Any:
    """Cut a block from a block-diagonal CSR matrix, in time with the block's own size."""
    starts = matrix.indptr[rows.start : rows.stop + 1]
    span = slice(starts[0], starts[-1])
    places = matrix.indices[span]
    if columns.start:
        places = places - int(columns.start)
    entries = matrix.data[span], places, starts - starts[0]
    return sparse.csr_array(entries, (len(starts) - 1, columns.stop - columns.start))


def narrow_indices(matrix: Any) -> Any:
    """The same CSR matrix, with indices of four bytes if they fit."""
    if max(matrix.nnz, *matrix.shape) > np.iinfo(np.int32).max:
        return matrix
    indices, starts = (
        part.astype(np.int32, copy=False) for part in (matrix.indices, matrix.indptr)
    )
    return sparse.csr_array((matrix.data, indices, starts), matrix.shape)


def rows_of_entries(matrix: Any) -> Array:
    """The row of each stored entry of a CSR matrix."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_infinities(model: Model) -> Model:
    def converted(given: Any) -> Floats:
        sides = np.array(given, np.float64)
        sides[abs(sides) >= _INFINITE_SIDE] *= np.inf
        return sides

    return replace(
        model,
        matrix=narrow_indices(model.matrix),
        lower=converted(model.lower),
        upper=converted(model.upper),
        row_lower=converted(model.row_lower),
        row_upper=converted(model.row_upper),
    )


@dataclass(frozen=True)
class NamedModel:
    """A model with its names; the objective is negated if the user's is to be maximised."""

    model: Model
    maximise: bool
    row_names: Sequence[str]
    column_names: Sequence[str]
    source: str  # for messages
    encoding: str = "utf-8"  # of the names in its file

    @cached_property
    def row_numbers(self) -> dict[str, int]:
        return {name: row for row, name in enumerate(self.row_names)}

    @cached_property
    def column_numbers(self) -> dict[str, int]:
        return {name: column for column, name in enumerate(self.column_names)}

    @property
    def sign(self) -> int:
        """Times a value of `model`, it is the user's."""
        return -1 if self.maximise else 1
