"""Many blocks side by side, as flat arrays with no object for a block."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Ints
from gpuqp.models.model import Model, rows_of_entries

# Of one step of an integer column: a row that is missed by less holds, as it does for HiGHS.
INTEGER_SLACK = 1e-6
_ROW_SLACK = 1e-9  # of its terms, likewise for a row that has no free column


def owners_of(starts: Ints) -> Ints:
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def starts_of(sizes: Array) -> Ints:
    return np.append(0, np.cumsum(sizes)).astype(np.int64)


def spread(firsts: Ints, sizes: Ints) -> Ints:
    """The ranges that begin at `firsts` and have these sizes, one after another."""
    return np.arange(sizes.sum()) + np.repeat(firsts - starts_of(sizes)[:-1], sizes)


@dataclass(frozen=True)
class Blocks:
    """Each has a stretch of the model's rows and one of its columns."""

    model: Model
    row_starts: Ints
    column_starts: Ints

    def __len__(self) -> int:
        return len(self.row_starts) - 1

    @cached_property
    def row_owners(self) -> Ints:
        return owners_of(self.row_starts)

    @cached_property
    def column_owners(self) -> Ints:
        return owners_of(self.column_starts)

    def columns_of(self, number: int) -> slice:
        return slice(*self.column_starts[number : number + 2].tolist())

    def block(self, number: int) -> Model:
        rows = slice(*self.row_starts[number : number + 2].tolist())
        return self.model.block(rows, self.columns_of(number))

    def subset(self, numbers: Ints) -> tuple["Blocks", Ints]:
        """And its columns among these. `numbers` must increase."""
        model = self.model
        if len(numbers) == len(self):
            return self, np.arange(len(model.costs))
        heights = np.diff(self.row_starts)[numbers]
        widths = np.diff(self.column_starts)[numbers]
        rows = spread(self.row_starts[numbers], heights)
        columns = spread(self.column_starts[numbers], widths)
        return Blocks(model.part(rows, columns), starts_of(heights), starts_of(widths)), columns

    def none_of(self, owners: Ints) -> Array:
        """Whether each block is absent from these."""
        return np.bincount(owners, minlength=len(self)) == 0

    def simplified(self) -> tuple["Blocks", Array]:
        """The same blocks with whole bounds for integer columns, and without the entries of fixed
        columns, free rows and rows of one entry, which become bounds. Also returns whether that
        has left each block feasible."""
        model = with_single_entries_as_bounds(self.model.with_whole_bounds())
        matrix = model.matrix
        is_fixed = model.lower == model.upper
        shift = matrix @ np.where(is_fixed, model.lower, 0.0)
        terms = abs(matrix) @ np.where(is_fixed, abs(model.lower), 0.0) if shift.any() else shift
        is_free = np.isinf(model.row_lower) & np.isinf(model.row_upper)
        matrix = without_entries(
            matrix, is_fixed[matrix.indices] | is_free[rows_of_entries(matrix)]
        )
        lower = model.row_lower - shift
        upper = model.row_upper - shift
        is_broken = lower > upper
        is_broken |= (np.diff(matrix.indptr) == 0) & (
            np.maximum(lower, -upper) > _ROW_SLACK * terms
        )
        is_feasible = self.none_of(self.row_owners[is_broken])
        is_feasible &= self.none_of(self.column_owners[model.lower > model.upper])
        simple = replace(model, matrix=matrix, row_lower=lower, row_upper=upper)
        return replace(self, model=simple), is_feasible


def side_by_side(models: list[Model]) -> Blocks:
    def joined(name: str, kind: type = float) -> Array:
        return np.concatenate([np.zeros(0, kind), *(getattr(model, name) for model in models)])

    matrices = [sparse.csr_array((0, 0)), *(model.matrix for model in models)]
    model = Model(
        costs=joined("costs"),
        lower=joined("lower"),
        upper=joined("upper"),
        integer=joined("integer", bool),
        matrix=sparse.csr_array(sparse.block_diag(matrices, format="csr")),
        row_lower=joined("row_lower"),
        row_upper=joined("row_upper"),
    )
    heights = [len(one.row_lower) for one in models]
    return Blocks(model, starts_of(heights), starts_of([len(one.costs) for one in models]))


def without_entries(matrix: Array, is_dropped: Array) -> Array:
    if not is_dropped.any():
        return matrix
    kept = matrix.copy()
    kept.data[is_dropped] = 0.0
    kept.eliminate_zeros()
    return kept


def with_single_entries_as_bounds(model: Model) -> Model:
    """Rows of one entry become free."""
    matrix = model.matrix
    rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
    if len(rows) == 0:
        return model
    columns, values = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
    least = np.where(values > 0, model.row_lower[rows], model.row_upper[rows]) / values
    most = np.where(values > 0, model.row_upper[rows], model.row_lower[rows]) / values
    is_integer = model.integer[columns]
    lower, upper = model.lower.copy(), model.upper.copy()
    np.maximum.at(lower, columns, np.where(is_integer, np.ceil(least - INTEGER_SLACK), least))
    np.minimum.at(upper, columns, np.where(is_integer, np.floor(most + INTEGER_SLACK), most))
    row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
    row_lower[rows] = -np.inf
    row_upper[rows] = np.inf
    return replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
