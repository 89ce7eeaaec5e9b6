"""Whether a point solves a model as the user gave it."""

from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.model import Model, NamedModel
from gpuqp.models.tolerances import ACCEPTED


def _snapped(model: Model, x: Floats) -> Floats:
    rounded = model.with_whole_bounds()
    return np.where(model.integer, x.round(), x).clip(rounded.lower, rounded.upper) + 0.0


def checked_solution(model: Model, x: Floats, units: Floats) -> Floats | None:
    """x with whole numbers and within its bounds, if the rows then hold. `units` are typical
    sizes of the columns."""
    x = _snapped(model, x)
    return None if model.missed_rows(x, units).any() else x


def checked_incumbent(named: NamedModel, given: Any, units: Floats) -> Floats:
    """It may come from a solver with the usual tolerances."""
    model = named.model
    x = arrays.host_floats(arrays.vector(given, len(units), "incumbent"), len(units), "incumbent")
    snapped = _snapped(model, x)
    for column in np.flatnonzero(abs(snapped - x) > ACCEPTED)[:1]:
        span = f"{model.lower[column]:g} to {model.upper[column]:g}"
        allowed = f"a whole number from {span}" if model.integer[column] else f"from {span}"
        name = named.column_names[column]
        raise InputError(
            f"incumbent is not feasible: column {name} is {x[column]:g}, not {allowed}"
        )
    for row in np.flatnonzero(model.missed_rows(snapped, units))[:1]:
        span = f"{model.row_lower[row]:.9g} to {model.row_upper[row]:.9g}"
        activity = (model.matrix @ snapped)[row]
        name = named.row_names[row]
        raise InputError(
            f"incumbent is not feasible: row {name} is {activity:.9g}, not from {span}"
        )
    return snapped
