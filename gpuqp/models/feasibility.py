"""Whether a point solves a model as the user gave it."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.model import Model, NamedModel
from gpuqp.models.tolerances import ACCEPTED, is_whole


def _snapped(model: Model, x: Floats) -> Floats:
    rounded = model.with_whole_bounds()
    return np.where(model.integer, x.round(), x).clip(rounded.lower, rounded.upper) + 0.0


def checked_solution(model: Model, x: Floats, units: Floats) -> Floats | None:
    """x with whole numbers and within its bounds, if the rows then hold.

    `units` are typical sizes of the columns.
    """
    x = _snapped(model, x)
    return None if model.missed_rows(x, units).any() else x


def first_fault(
    model: Model,
    x: Floats,
    units: Floats,
    row_name: Callable[[int], str],
    column_name: Callable[[int], str],
) -> str | None:
    """Say which bound or row a point misses by more than the usual tolerances, if any."""
    allowed = ACCEPTED * np.maximum(1.0, units)
    is_inside = (model.lower - allowed <= x) & (x <= model.upper + allowed) & np.isfinite(x)
    with np.errstate(invalid="ignore"):  # an infinite value is not whole
        is_allowed = is_inside & (is_whole(x) | ~model.integer)
    for column in np.flatnonzero(~is_allowed)[:1].tolist():
        span = f"{model.lower[column]:g} to {model.upper[column]:g}"
        wanted = f"a whole number from {span}" if model.integer[column] else f"from {span}"
        return f"column {column_name(column)} is {x[column]:g}, not {wanted}"
    for row in np.flatnonzero(model.missed_rows(x, units))[:1].tolist():
        span = f"{model.row_lower[row]:.9g} to {model.row_upper[row]:.9g}"
        return f"row {row_name(row)} is {(model.matrix @ x)[row]:.9g}, not from {span}"
    return None


def checked_incumbent(named: NamedModel, x: Floats, units: Floats) -> Floats:
    """Accept a solution from a solver with the usual tolerances.

    NaN stands for a column that is left out, and the rows are then checked when it has been
    completed.
    """
    model = named.model
    is_given = ~np.isnan(x)
    snapped = _snapped(model, np.where(is_given, x, 0.0))
    is_near = abs(snapped - x) <= ACCEPTED
    if not is_given.all():
        free = np.full(len(model.row_lower), np.inf)
        model = replace(model, row_lower=-free, row_upper=free)
    names = named.row_names.__getitem__, named.column_names.__getitem__
    fault = first_fault(model, np.where(is_given & ~is_near, x, snapped), units, *names)
    if fault is not None:
        raise InputError(f"incumbent is not feasible: {fault}")
    return np.where(is_given, snapped, np.nan)
