"""A search's result, in the model's own terms."""

import math

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.bundle import Status
from gpuqp.models.context import Context, Verdict
from gpuqp.models.decomposition.base import PrimalMeasures
from gpuqp.models.result import BoundResult

_UNCERTIFIED = Verdict(
    Status.STALLED, "the bound has converged, but no primal point meets primal_tol; loosen that"
)
_CERTIFIED = Verdict(
    Status.OPTIMAL, "the primal point meets primal_tol, and its cost is within tol of the bound"
)


def _arrays(context: Context, own_primal: Floats | None) -> dict[str, Array]:
    """The result's arrays on rank 0, and none elsewhere."""
    pieces = context.ranks.gather((context.state.multipliers, own_primal))
    if not pieces:
        return {}
    y, primal = zip(*pieces, strict=True)
    is_known = all(part is not None for part in primal)
    found = context.problem.results(np.concatenate(y), np.concatenate(primal) if is_known else None)
    if context.state.solution is not None:
        found["solution"] = context.state.solution
    return found


def _measured(context: Context, arrays: dict[str, Array]) -> PrimalMeasures | None:
    """Measure `primal`. A solution takes its place if only that meets `primal_tol`."""
    problem = context.problem
    measures = problem.measure(arrays["primal"]) if "primal" in arrays else None
    if context.request.primal_tol and "solution" in arrays and not context.certifies(measures):
        of_solution = problem.measure(arrays["solution"])
        if context.certifies(of_solution):
            arrays["primal"] = arrays["solution"].copy()
            return of_solution
    return measures


def result_of(
    context: Context, verdict: Verdict, own_primal: Floats | None, violation: float
) -> BoundResult:
    state, named = context.state, context.problem.named
    arrays = _arrays(context, own_primal)
    measures = context.ranks.on_root(lambda: _measured(context, arrays))
    if verdict.status is Status.OPTIMAL and context.request.primal_tol:
        verdict = _CERTIFIED if context.certifies(measures) else _UNCERTIFIED
    extremes = {Status.INFEASIBLE: math.inf, Status.UNBOUNDED: -math.inf}
    bound = extremes.get(verdict.status, min(state.bound, state.solution_cost))
    is_aided = bool(context.words) and state.bound > state.unaided_bound
    return BoundResult(
        bound=named.sign * bound + 0.0,
        sense="max" if named.maximise else "min",
        status=verdict.status,
        message=verdict.message + ("; the bound rests on the pricer's word" if is_aided else ""),
        blocks=context.problem.num_blocks,
        lp_bound=None if state.lp_bound is None else named.sign * state.lp_bound + 0.0,
        gap=state.dual_gap,
        violation=violation,
        nfev=state.calls,
        oracle_seconds=state.oracle_seconds,
        device=context.backend.name,
        arrays=arrays,
        objective=None if state.solution is None else named.sign * state.solution_cost + 0.0,
        _objective_terms=state.solution_terms,
        primal_objective=None if measures is None else named.sign * measures.cost + 0.0,
        residual=math.inf if measures is None else measures.residual,
    )
