"""Take off a model's disguise, so that HiGHS can resolve it. Rows and columns keep their places.

- A *far* side or bound is huge, and far beyond all others. It stands for none, and is dropped. That
  only relaxes the model, and the search looks at the end whether it mattered.
- A free column z with a cost and one entry is an objective in a row. It then stands for z plus the
  rest of that row, whose entries become costs.
- A side that its row's columns miss only by a writer's rounding is moved to where they reach.
- Rows and continuous columns get the units of `scaling.py`.
"""

from dataclasses import dataclass, replace

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models.decomposition.scaling import HUGE, Scaling, find_scaling
from gpuqp.models.model import Model, rows_of_entries

_FAR = 1e5  # times the largest scaled side or bound that is kept
_ROUNDED = 1e-6  # absolute, as HiGHS and SCIP have it, and also relative


@dataclass(frozen=True)
class Conditioning:
    """It is found for one model, and also serves others that differ in a few numbers."""

    scaling: Scaling
    far: float  # a huge side or bound from this scaled size on is dropped
    objective_columns: Ints

    def applied(self, model: Model) -> Model:
        folded = _with_objectives_as_costs(_with_reachable_sides(model), self.objective_columns)
        return self.scaling.scaled(_without_far_sides(folded, self.scaling, self.far))


def _with_reachable_sides(model: Model) -> Model:
    matrix = model.matrix
    owners = rows_of_entries(matrix)
    with np.errstate(invalid="ignore"):  # an infinite side is never missed
        ends = matrix.data * model.lower[matrix.indices], matrix.data * model.upper[matrix.indices]
        least = np.bincount(owners, np.minimum(*ends), matrix.shape[0])
        most = np.bincount(owners, np.maximum(*ends), matrix.shape[0])
        is_short = model.row_lower - most <= _ROUNDED * np.minimum(1.0, abs(most))
        is_long = least - model.row_upper <= _ROUNDED * np.minimum(1.0, abs(least))
    return replace(
        model,
        row_lower=np.where(is_short, np.minimum(model.row_lower, most), model.row_lower),
        row_upper=np.where(is_long, np.maximum(model.row_upper, least), model.row_upper),
    )


def _outward_sides(model: Model, scaling: Scaling) -> tuple[Floats, Floats]:
    """All sides and bounds, positive if they leave room around zero; and their scaled sizes."""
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
    is_single = wanted & (np.bincount(matrix.indices, minlength=len(wanted)) == 1)
    entries = np.flatnonzero(is_single[matrix.indices])
    rows = np.searchsorted(matrix.indptr, entries, side="right") - 1
    return rows, matrix.indices[entries], matrix.data[entries]


def _objective_columns(model: Model, eligible: Array) -> Ints:
    """At most one in a row."""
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
    """Only `eligible` columns may be taken for objectives."""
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
    stated, sizes = _outward_sides(model, scaling)
    is_dropped = np.isfinite(stated) & np.isinf(_outward_sides(opened, scaling)[0])
    return Conditioning(scaling, float(sizes[is_dropped].min(initial=np.inf)), objective_columns)


def settle_single_columns(model: Model, x: Floats, wanted: Array) -> None:
    """Move the wanted columns that have one entry, as cheaply as can be, so that their rows hold.
    These are slacks and objectives, which the blocks' points leave at rest."""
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
