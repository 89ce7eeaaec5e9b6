"""Many blocks side by side, as flat arrays with no object for a block."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints, owners_of, spread, starts_of
from gpuqp.models import tolerances
from gpuqp.models.model import Model


@dataclass(frozen=True)
class Blocks:
    """A block-diagonal model, in which each block has a stretch of the rows and of the columns."""

    model: Model
    row_starts: Ints
    column_starts: Ints
    folded: Floats | None = None  # by row, the size of the terms that were moved into its sides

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
        """Return some blocks, and the places of their columns among these.

        `numbers` must increase.
        """
        model = self.model
        if len(numbers) == len(self):
            return self, np.arange(len(model.costs))
        heights = np.diff(self.row_starts)[numbers]
        widths = np.diff(self.column_starts)[numbers]
        rows = spread(self.row_starts[numbers], heights)
        columns = spread(self.column_starts[numbers], widths)
        folded = None if self.folded is None else self.folded[rows]
        part = Blocks(model.part(rows, columns), starts_of(heights), starts_of(widths), folded)
        return part, columns

    def none_of(self, owners: Ints) -> Array:
        """Whether each block is absent from these."""
        return np.bincount(owners, minlength=len(self)) == 0

    def simplified(self) -> tuple["Blocks", Array]:
        """Turn rows of one entry into bounds, and fixed columns into constants.

        Free rows lose their entries too. Also returns whether each block may still be feasible.
        """
        model = with_single_entries_as_bounds(self.model.with_whole_bounds(), self.folded)
        matrix, lower, upper, folded = model.matrix, model.row_lower, model.row_upper, self.folded
        is_fixed = model.lower == model.upper
        if (constants := np.where(is_fixed, model.lower, 0.0)).any():
            shift = matrix @ constants
            lower, upper = lower - shift, upper - shift
            folded = abs(matrix) @ abs(constants) + (0.0 if folded is None else folded)
        is_free = np.isinf(lower) & np.isinf(upper)
        if is_fixed.any() or is_free.any():
            is_dropped = is_fixed[matrix.indices] | is_free.repeat(np.diff(matrix.indptr))
            matrix = without_entries(matrix, is_dropped)
        missed = np.where(np.diff(matrix.indptr), lower - upper, np.maximum(lower, -upper))
        is_broken = missed > tolerances.slack(np.zeros(1) if folded is None else folded)
        is_feasible = self.none_of(self.row_owners[is_broken])
        is_feasible &= self.none_of(self.column_owners[model.lower > model.upper])
        simple = replace(model, matrix=matrix, row_lower=lower, row_upper=upper)
        return replace(self, model=simple, folded=folded), is_feasible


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


def widened(side: Floats, folded: Floats, sign: float) -> Floats:
    """Move a side outwards by the rounding of the terms that have cancelled in it."""
    return side + sign * tolerances.ROUNDING * (folded - abs(side)).clip(0)


def with_single_entries_as_bounds(model: Model, folded: Floats | None = None) -> Model:
    """Make bounds of the rows of one entry, which become free. `folded` is as in `Blocks`."""
    matrix = model.matrix
    rows = np.flatnonzero(np.diff(matrix.indptr) == 1)
    if len(rows) == 0:
        return model
    columns, values = matrix.indices[matrix.indptr[rows]], matrix.data[matrix.indptr[rows]]
    low, high = model.row_lower[rows], model.row_upper[rows]
    terms = np.zeros(len(rows)) if folded is None else folded[rows]
    if terms.any():
        low, high = widened(low, terms, -1.0), widened(high, terms, 1.0)
    lower, upper = model.lower.copy(), model.upper.copy()
    np.maximum.at(lower, columns, np.where(values > 0, low, high) / values)
    np.minimum.at(upper, columns, np.where(values > 0, high, low) / values)
    if (lower > upper).any():
        terms = terms + tolerances.finite_size(low, high)
        allowed = np.zeros(len(lower))
        np.maximum.at(allowed, columns, tolerances.slack(terms, abs(values)) / abs(values))
        lower, upper = tolerances.uncrossed(lower, upper, allowed)
    row_lower, row_upper = model.row_lower.copy(), model.row_upper.copy()
    row_lower[rows] = -np.inf
    row_upper[rows] = np.inf
    bounded = replace(model, lower=lower, upper=upper, row_lower=row_lower, row_upper=row_upper)
    return bounded.with_whole_bounds()
