"""Whether a point solves a model as the user gave it."""

from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.errors import InputError
from gpuqp.models.model import Model, NamedModel

# A row may be missed by this share of its terms, and by no more than this much, unless that is
# below the rounding of its terms.
_RELATIVE, _ABSOLUTE, _ROUNDING = 1e-9, 1e-6, 1e-13
_SOLVERS_TOLERANCE = 1e-6  # by which another solver's solution may miss a bound or a whole number


def _snapped(model: Model, x: Floats) -> Floats:
    rounded = model.with_whole_bounds()
    return np.where(model.integer, x.round(), x).clip(rounded.lower, rounded.upper) + 0.0


def _is_missed(model: Model, x: Floats, units: Floats, share: float) -> Array:
    """By row."""
    activities = model.matrix @ x
    excess = np.maximum(model.row_lower - activities, activities - model.row_upper)
    terms = abs(model.matrix) @ (abs(x) + np.where(model.integer, 0.0, units))
    return ~(excess <= np.minimum(share * terms, np.maximum(_ABSOLUTE, _ROUNDING * terms)))


def checked_solution(model: Model, x: Floats, units: Floats) -> Floats | None:
    """x with whole numbers and within its bounds, if the rows then hold. `units` are typical
    sizes of the columns."""
    x = _snapped(model, x)
    return None if _is_missed(model, x, units, _RELATIVE).any() else x


def checked_incumbent(named: NamedModel, given: Any, units: Floats) -> Floats:
    """It may come from a solver with the usual tolerances."""
    model = named.model
    x = arrays.host_floats(arrays.vector(given, len(units), "incumbent"), len(units), "incumbent")
    snapped = _snapped(model, x)
    for column in np.flatnonzero(abs(snapped - x) > _SOLVERS_TOLERANCE)[:1]:
        span = f"{model.lower[column]:g} to {model.upper[column]:g}"
        allowed = f"a whole number from {span}" if model.integer[column] else f"from {span}"
        name = named.column_names[column]
        raise InputError(
            f"incumbent is not feasible: column {name} is {x[column]:g}, not {allowed}"
        )
    for row in np.flatnonzero(_is_missed(model, snapped, units, _SOLVERS_TOLERANCE))[:1]:
        span = f"{model.row_lower[row]:.9g} to {model.row_upper[row]:.9g}"
        activity = (model.matrix @ snapped)[row]
        name = named.row_names[row]
        raise InputError(
            f"incumbent is not feasible: row {name} is {activity:.9g}, not from {span}"
        )
    return snapped
