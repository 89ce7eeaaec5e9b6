"""A search's status. The dual's statuses are the model's the other way round."""

import math

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.bundle import Status
from gpuqp.bundle.status import MESSAGES
from gpuqp.bundle.verdict import Verdict as SolverVerdict
from gpuqp.models.context import UNBOUNDED, Context, Verdict, infeasible
from gpuqp.models.decomposition import conditioning
from gpuqp.models.model import NamedModel
from gpuqp.models.pricing.general.cost_range import typical_cost
from gpuqp.problems.relaxation import proof_level

_ZERO = 1e-6  # of a typical cost: a margin that matters to no bound
_PROVEN = Verdict(Status.OPTIMAL, "the bound is within tol of the cost of a feasible point")
_CANCELLED = Verdict(
    Status.STALLED, "the multipliers' terms cancel too much for tol; lower the largest costs"
)


def contradiction_in(named: NamedModel) -> Verdict | None:
    """Name a column or a row that cannot hold, whatever the others do."""
    model = conditioning.reconciled(named.model)
    for column in _empty_ranges(model.lower, model.upper):
        return infeasible(f"no value is within the bounds of column {named.column_names[column]}")
    for row in _empty_ranges(model.row_lower, model.row_upper):
        return infeasible(f"no value is within the bounds of row {named.row_names[row]}")
    least, most = conditioning.reach_of(model)
    for row in _empty_ranges(np.maximum(model.row_lower, least), np.minimum(model.row_upper, most)):
        return infeasible(f"row {named.row_names[row]} cannot hold within its columns' bounds")
    return None


def _empty_ranges(lower: Floats, upper: Floats) -> Ints:
    return np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))


def of_search(context: Context, ascent: SolverVerdict | None) -> Verdict:
    """Describe how a search has ended, where `ascent` is how its last stretch did."""
    state = context.state
    status = Status.TIME_LIMIT if ascent is None else ascent.status
    if state.bound == math.inf:
        return infeasible("a complete search has found no solution")
    if status is Status.UNBOUNDED or state.bound >= proof_level(context.problem.highest_cost):
        return infeasible("its bound has no limit")
    if status is Status.INFEASIBLE and state.bound == -math.inf:
        return UNBOUNDED
    if ascent and status is Status.OPTIMAL and not context.is_closed:
        return _CANCELLED if _margin_matters(context) else Verdict(status, ascent.message)
    if status is not Status.OPTIMAL and state.reaches(context.target):
        return Verdict(Status.TARGET, MESSAGES[Status.TARGET])
    if context.is_closed:
        return _PROVEN
    if ascent is None and context.calls_left < 1 and not context.must_end():
        return Verdict(Status.ITERATION_LIMIT, MESSAGES[Status.ITERATION_LIMIT])
    return _unfinished(context, status, ascent.message if ascent else "")


def _unfinished(context: Context, status: Status, message: str) -> Verdict:
    if status is Status.TARGET:
        return _CANCELLED
    if status is Status.INFEASIBLE:
        return Verdict(Status.STALLED, MESSAGES[Status.STALLED])
    if status not in (Status.TIME_LIMIT, Status.STOPPED):
        return Verdict(status, message)
    was_asked = context.ranks.any(context.plan.is_asked_to_end())
    status = Status.STOPPED if was_asked else Status.TIME_LIMIT
    return Verdict(status, MESSAGES[status])


def _margin_matters(context: Context) -> bool:
    state = context.state
    if state.margin <= context.tol * abs(state.bound):
        return False
    return state.margin > _ZERO * typical_cost(context.problem.conditioned_costs)
