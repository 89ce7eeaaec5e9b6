"""HiGHS on what is left of a model once most of its columns are fixed."""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.models.highs import STRICT, Workers, has_point, highspy, new_solver, pass_model
from gpuqp.models.model import Model
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.integer_program import is_resolved, point_of, with_rest
from gpuqp.models.pricing.general.linear_program import own_costs
from gpuqp.models.pricing.proof import Box, implied_box, rows_of
from gpuqp.models.tolerances import ACCEPTED


class Limits(NamedTuple):
    nodes: int
    seconds: float
    gap: float  # absolute
    takes_first: bool = False  # whether any solution ends the search
    is_strict: bool = False  # whether rows must hold far better than HiGHS usually has them


class Remainder(NamedTuple):
    x: Floats | None  # with the fixed columns
    is_complete: bool  # whether nothing better is left in it
    bound: float = -math.inf  # on the free columns' cost; known only if they are all
    margin: float = 0.0


def _restricted(model: Model, x: Floats, is_fixed: Array) -> Model | None:
    """Build the model of the free columns, or return None if the fixed ones break a row."""
    shift = model.matrix @ np.where(is_fixed, x, 0.0)
    matrix = model.matrix[:, np.flatnonzero(~is_fixed)]
    lower, upper = model.row_lower - shift, model.row_upper - shift
    is_left = np.diff(matrix.indptr) > 0
    if (np.maximum(lower, -upper)[~is_left] > ACCEPTED).any():
        return None
    return Model(
        costs=model.costs[~is_fixed],
        lower=model.lower[~is_fixed],
        upper=model.upper[~is_fixed],
        integer=model.integer[~is_fixed],
        matrix=matrix[np.flatnonzero(is_left)],
        row_lower=lower[is_left],
        row_upper=upper[is_left],
    )


def solve_remainder(
    model: Model, x: Floats, is_fixed: Array, is_start: bool, limits: Limits, workers: Workers
) -> Remainder:
    """The fixed columns keep their values in x. With `is_start`, x is feasible."""
    left = _restricted(model, x, is_fixed)
    if left is None or is_fixed.all():
        return Remainder(None if left is None else x, True)
    values = x[~is_fixed]
    reference = cost_range.reference_at(left.costs, Box(left.lower, left.upper), values)
    unit = cost_range.unit_for(reference)
    solver = new_solver(
        mip_rel_gap=0.0,
        mip_abs_gap=limits.gap / unit,
        mip_max_nodes=limits.nodes,
        **(STRICT if limits.is_strict else {}),
    )
    if limits.takes_first:
        solver.setOptionValue("mip_max_improving_sols", 1)
    given = cost_range.resolvable(left.costs, reference)
    pass_model(solver, left, given / unit, integer=True)
    if is_start and left.integer.any():
        solver.setSolution(len(values), np.arange(len(values), dtype=np.int32), values)
    statuses = highspy().HighsModelStatus
    status = workers.run(solver, limits.seconds)
    is_complete = status in (statuses.kOptimal, statuses.kInfeasible)
    is_proof = is_complete and not is_fixed.any() and left.integer.any()
    box = implied_box(rows_of(left), left.lower, left.upper) if is_proof else None
    if box is not None and not is_resolved(left, box):
        box = None
    if not has_point(solver):
        is_infeasible = box is not None and status == statuses.kInfeasible and not is_start
        return Remainder(None, is_complete, math.inf if is_infeasible else -math.inf)
    found = x.copy()
    found[~is_fixed] = point_of(solver, left)
    if box is None:
        return Remainder(found, is_complete)
    bound = unit * solver.getInfo().mip_dual_bound
    return Remainder(
        found, is_complete, *with_rest(bound, own_costs(left), given, box, found, unit)
    )
