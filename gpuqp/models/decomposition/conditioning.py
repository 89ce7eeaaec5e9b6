"""Take off a model's disguise, so that HiGHS can resolve it. Rows and columns keep their places.

- A *far* side or bound is huge, and far beyond all others. It stands for none, and is dropped. That
  only relaxes the model, and the search looks at the end whether it mattered.
- A free column z with a cost and one entry is an objective in a row. It then stands for z plus the
  rest of that row, whose entries become costs.
- What another solver's rounding has spoilt is *reconciled*: bounds and sides that are nearly whole
  become so, and a side that its row's columns miss within the slack moves to where they reach.
- Rows and continuous columns get the units of `scaling.py`.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models import tolerances
from gpuqp.models.decomposition.blocks import without_entries
from gpuqp.models.decomposition.scaling import HUGE, Scaling, find_scaling
from gpuqp.models.model import Model, rows_of_entries

_FAR = 1e5  # times the largest scaled side or bound that is kept


@dataclass(frozen=True)
class Conditioning:
    """The scaling of a model, which also serves others that differ in a few numbers."""

    scaling: Scaling
    far: float  # a huge side or bound from this scaled size on is dropped
    objective_columns: Ints

    def applied(self, model: Model) -> Model:
        """Condition a model that has been reconciled."""
        folded = _with_objectives_as_costs(model, self.objective_columns)
        return self.scaling.scaled(_without_far_sides(folded, self.scaling, self.far))


class Reach(NamedTuple):
    """The least and the greatest activity of each row within the columns' bounds."""

    least: Floats
    most: Floats


def reach_of(model: Model) -> Reach:
    matrix = model.matrix
    is_rising = matrix.data > 0
    if is_rising.all():
        return Reach(matrix @ model.lower, matrix @ model.upper)
    rising, falling = without_entries(matrix, ~is_rising), without_entries(matrix, is_rising)
    least = rising @ model.lower + falling @ model.upper
    return Reach(least, rising @ model.upper + falling @ model.lower)


def reconciled(model: Model) -> Model:
    """Relax a model by what `tolerances.py` accepts, where it would else be infeasible."""
    model = _with_whole_sides(model.with_whole_bounds())
    lower, upper = model.row_lower, model.row_upper
    least, most = reach_of(model)
    if (np.maximum(lower, least) <= np.minimum(upper, most)).all():
        return model
    magnitudes = abs(model.matrix)
    sizes = tolerances.finite_size(model.lower, model.upper)
    terms = magnitudes @ sizes + tolerances.finite_size(lower, upper)
    scale = np.where(np.diff(magnitudes.indptr), magnitudes @ (sizes + 1), 1.0)
    allowed = tolerances.slack(terms, scale)
    lower, upper = tolerances.uncrossed(lower, upper, allowed)
    # An equation stays one, and so keeps its multiplier.
    rises = np.where((upper < least) & (least <= upper + allowed), least, -np.inf)
    falls = np.where((lower > most) & (most >= lower - allowed), most, np.inf)
    is_equation = lower == upper
    lower, upper = np.minimum(lower, falls), np.maximum(upper, rises)
    return replace(
        model,
        row_lower=np.where(is_equation, np.maximum(lower, rises), lower),
        row_upper=np.where(is_equation, np.minimum(upper, falls), upper),
    )


def _with_whole_sides(model: Model) -> Model:
    """Round the sides that are nearly whole, of rows whose activity is always whole."""
    sides = np.array([model.row_lower, model.row_upper])
    with np.errstate(invalid="ignore"):  # an infinite side is not whole
        is_near = tolerances.is_whole(sides) & (sides != sides.round())
    if not is_near.any():
        return model
    matrix = model.matrix
    is_counted = model.integer[matrix.indices] & (matrix.data == matrix.data.round())
    counts = np.bincount(rows_of_entries(matrix)[~is_counted], minlength=matrix.shape[0]) == 0
    lower, upper = np.where(is_near & counts, sides.round(), sides)
    return replace(model, row_lower=lower, row_upper=upper)


def _outward_sides(model: Model, scaling: Scaling) -> tuple[Floats, Floats]:
    """List all sides and bounds, positive if they leave room around zero, and their sizes."""
    sides = np.concatenate([-model.lower, model.upper, -model.row_lower, model.row_upper])
    factors = np.append(np.tile(1 / scaling.units, 2), np.tile(scaling.row_factors, 2))
    return sides, abs(sides) * factors


def _least_far_size(model: Model, scaling: Scaling) -> float:
    sides, sizes = _outward_sides(model, scaling)
    is_finite = np.isfinite(sides)
    kept = max(1.0, sizes[is_finite & (sides < HUGE)].max(initial=0.0))
    huge = np.sort(sizes[is_finite & (sides >= HUGE)])
    is_far = huge > _FAR * np.maximum(kept, np.append(kept, huge)[:-1])
    return float(huge[is_far][0]) if is_far.any() else np.inf


def _without_far_sides(model: Model, scaling: Scaling, far: float) -> Model:
    if far == np.inf:
        return model

    def opened(outwards: Floats, factors: Floats) -> Floats:
        return np.where((outwards >= HUGE) & (outwards * factors >= far), np.inf, outwards)

    return replace(
        model,
        lower=-opened(-model.lower, 1 / scaling.units),
        upper=opened(model.upper, 1 / scaling.units),
        row_lower=-opened(-model.row_lower, scaling.row_factors),
        row_upper=opened(model.row_upper, scaling.row_factors),
    )


def single_entries(model: Model, wanted: Array) -> tuple[Ints, Ints, Floats]:
    """The rows, columns and values of the wanted columns that have one entry."""
    matrix = model.matrix
    if not wanted.any():
        return np.zeros(0, np.int64), np.zeros(0, np.int64), np.zeros(0)
    is_single = wanted & (np.bincount(matrix.indices, minlength=len(wanted)) == 1)
    entries = np.flatnonzero(is_single[matrix.indices])
    rows = np.searchsorted(matrix.indptr, entries, side="right") - 1
    return rows, matrix.indices[entries], matrix.data[entries]


def _objective_columns(model: Model, eligible: Array) -> Ints:
    """Find the columns that only carry an objective, at most one in a row."""
    is_free = np.isinf(model.lower) & np.isinf(model.upper) & ~model.integer
    rows, columns, _ = single_entries(model, eligible & is_free & (model.costs != 0))
    return columns[np.unique(rows, return_index=True)[1]]


def _with_objectives_as_costs(model: Model, objective_columns: Ints) -> Model:
    if len(objective_columns) == 0:
        return model
    is_objective = np.zeros(len(model.costs), bool)
    is_objective[objective_columns] = True
    rows, columns, values = single_entries(model, is_objective)
    weights = np.zeros(len(model.row_lower))
    weights[rows] = model.costs[columns] / values
    costs = np.where(is_objective, model.costs, model.costs - weights @ model.matrix)
    matrix = model.matrix.copy()
    matrix.data[(weights[rows_of_entries(matrix)] != 0) & ~is_objective[matrix.indices]] = 0
    matrix.eliminate_zeros()
    return replace(model, costs=costs, matrix=matrix)


def find_conditioning(model: Model, eligible: Array, keep_far: bool) -> Conditioning:
    """Find the scaling and the other changes that condition a model.

    Only `eligible` columns may be taken for objectives.
    """
    has_huge = any(
        (np.isfinite(outwards) & (outwards >= HUGE)).any()
        for outwards in (-model.lower, model.upper, -model.row_lower, model.row_upper)
    )
    opened = model
    if has_huge and not keep_far:
        scaling = find_scaling(model, HUGE)
        opened = _without_far_sides(model, scaling, _least_far_size(model, scaling))
    objective_columns = _objective_columns(opened, eligible)
    folded = _with_objectives_as_costs(opened, objective_columns)
    scaling = find_scaling(folded, HUGE if keep_far else np.inf)
    if opened is model:
        return Conditioning(scaling, np.inf, objective_columns)
    stated, sizes = _outward_sides(model, scaling)
    is_dropped = np.isfinite(stated) & np.isinf(_outward_sides(opened, scaling)[0])
    return Conditioning(scaling, float(sizes[is_dropped].min(initial=np.inf)), objective_columns)


def settle_single_columns(model: Model, x: Floats, wanted: Array) -> None:
    """Move the wanted columns that have one entry, as cheaply as can be, so that their rows hold.

    These are slacks and objectives, which the blocks' points leave at rest.
    """
    rows, columns, values = single_entries(model, wanted)
    activities = model.matrix @ x
    for k in np.argsort(model.costs[columns] / abs(values), kind="stable").tolist():
        row, column, value = rows[k], columns[k], values[k]
        others = activities[row] - value * x[column]
        ends = (np.array([model.row_lower[row], model.row_upper[row]]) - others) / value
        best = np.clip(x[column], ends.min(), ends.max())
        cheapest = ends.min() if model.costs[column] > 0 else ends.max()
        if model.costs[column] != 0 and np.isfinite(cheapest):
            best = cheapest
        x[column] = np.clip(best, model.lower[column], model.upper[column])
        activities[row] = others + value * x[column]


def passes_huge_side(values: Floats, lower: Floats, upper: Floats) -> bool:
    above = (upper >= HUGE) & (values > upper)
    below = (lower <= -HUGE) & (values < lower)
    return bool((above | below).any())
