"""The phases of a search, and its result in the model's own terms.

1. The linear relaxation gives a bound and multipliers.
2. The ascent improves them. Under a time limit, a linear relaxation that has not been solved gets
   more time after a first stretch of the ascent, if it promises to do better.
3. If a solution is wanted, the ascent takes turns with the search for one.
"""

import math
from contextlib import suppress
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend import select_backend
from gpuqp.bundle import Status
from gpuqp.bundle.result import MESSAGES
from gpuqp.models.blocks.cost_range import typical_cost
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.bound import Bound
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.dual.ascent import Ascent
from gpuqp.models.dual.context import UNBOUNDED, Context, Request, Verdict, infeasible
from gpuqp.models.dual.lagrangian import InfeasibleBlockError, UnsolvedBlockError
from gpuqp.models.dual.linear_start import LinearStart
from gpuqp.models.dual.record import Record
from gpuqp.models.model import NamedModel
from gpuqp.models.primal import Finder, Leads, finder_for
from gpuqp.problems.relaxation import proof_level
from gpuqp.system.clock import OutOfTimeError, clock
from gpuqp.system.interrupts import CallAbandonedError, Interrupts

_TRIAL_SHARE = 0.12  # of the time that is left, for the ascent beside an unsolved relaxation
_TURNS = (0.45, 0.5), (0.7, 1.0)  # likewise: for the ascent, and then for a solution
_ZERO = 1e-6  # of a typical cost: a margin that matters to no bound
_PROVEN = Verdict(Status.OPTIMAL, "the bound is within tol of the cost of a feasible point")
_CANCELLED = Verdict(
    Status.STALLED, "the multipliers' terms cancel too much for tol; lower the largest costs"
)


def _contradiction_in(named: NamedModel) -> Verdict | None:
    model = named.model.with_whole_bounds()
    for kind, names, lower, upper in (
        ("column", named.column_names, model.lower, model.upper),
        ("row", named.row_names, model.row_lower, model.row_upper),
    ):
        empty = np.flatnonzero((lower > upper) | (lower == np.inf) | (upper == -np.inf))
        if len(empty):
            return infeasible(f"no value is within the bounds of {kind} {names[empty[0]]}")
    return None


class _Search:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._start: LinearStart | None = None
        self._ascent: Ascent | None = None
        self._finder: Finder | None = None

    def find(self) -> Bound:
        context = self._context
        try:
            verdict = _contradiction_in(context.problem.likeliest) or self._run_phases()
        except InfeasibleBlockError as error:
            verdict = infeasible(f"{error} has no solution")
        except UnsolvedBlockError as error:
            verdict = Verdict(Status.STALLED, str(error))
        except CallAbandonedError:
            verdict = self._verdict()
        except KeyboardInterrupt:
            if context.record.bound == -math.inf:
                raise
            context.interrupts.requested = True
            verdict = self._verdict()
        return self._bound(verdict)

    def _run_phases(self) -> Verdict:
        context = self._context
        request = context.request
        self._start = start = LinearStart(context)
        start.begin()
        if start.verdict is not None:
            return self._explained(start.verdict)
        if context.is_closed and not (request.options.checkpoint or request.find_solution):
            return _PROVEN
        self._ascent = ascent = Ascent(context)
        start.solve_by_scenarios(ascent.oracle)
        start.try_wait_and_see(ascent.oracle)
        if start.is_pending:
            ascent.go_on(_TRIAL_SHARE)
            if not ascent.has_ended:
                start.go_on()
        if start.verdict is not None:
            return start.verdict
        if request.find_solution:
            self._take_turns(ascent)
        self._ascend(ascent, 1.0)
        return self._verdict()

    def _explained(self, verdict: Verdict) -> Verdict:
        """If one block is infeasible by itself, this raises an error that names it."""
        if verdict.status is Status.INFEASIBLE:
            with suppress(CallAbandonedError):
                oracle = Ascent(self._context).oracle
                oracle.bound_at(self._context.record.multipliers, linear=True)
        return verdict

    def _ascend(self, ascent: Ascent, share: float) -> None:
        """A first run also writes the checkpoint, so it is made even at the end of the time."""
        context = self._context
        wants_run = context.request.options.checkpoint is not None and ascent.ending is None
        if wants_run or not (context.is_closed or context.must_end()):
            ascent.go_on(share)

    def _take_turns(self, ascent: Ascent) -> None:
        context = self._context
        self._finder = finder = finder_for(context)
        for ascent_share, solution_share in _TURNS:
            self._ascend(ascent, ascent_share)
            if self._verdict().status in (Status.INFEASIBLE, Status.UNBOUNDED):
                return
            is_last = ascent.has_ended or context.is_closed
            finder.improve(self._leads(ascent), 1.0 if is_last else solution_share)
            if is_last or context.must_end():
                return

    def _leads(self, ascent: Ascent) -> Leads:
        assert self._start is not None
        return Leads(
            convexified=self._whole(self._own_primal()),
            at_best=self._whole(ascent.oracle.best_decisions),
            relaxed=self._start.x,
            violation=math.inf if ascent.result is None else ascent.result.violation,
        )

    # The result

    def _verdict(self) -> Verdict:
        """The dual's statuses are the model's the other way round."""
        context = self._context
        record = context.record
        ending = None if self._ascent is None else self._ascent.ending
        status = ending.status if ending else Status.TIME_LIMIT
        if status is Status.UNBOUNDED or record.bound >= proof_level(context.problem.ceiling):
            return infeasible("its bound has no limit")
        if status is Status.INFEASIBLE and record.bound == -math.inf:
            return UNBOUNDED
        if ending and status is Status.OPTIMAL and not context.is_closed:
            return _CANCELLED if self._margin_matters() else Verdict(status, ending.message)
        if status is not Status.OPTIMAL and record.bound >= context.target:
            return Verdict(Status.TARGET, MESSAGES[Status.TARGET])
        if context.is_closed:
            return _PROVEN
        return self._unfinished(status, ending.message if ending else "")

    def _unfinished(self, status: Status, message: str) -> Verdict:
        context = self._context
        if status is Status.TARGET:
            return _CANCELLED
        if status is Status.INFEASIBLE:
            return Verdict(Status.STALLED, MESSAGES[Status.STALLED])
        if status not in (Status.TIME_LIMIT, Status.STOPPED):
            return Verdict(status, message)
        was_asked = context.ranks.any(context.interrupts.requested or context.workers.asked_to_end)
        status = Status.STOPPED if was_asked else Status.TIME_LIMIT
        return Verdict(status, MESSAGES[status])

    def _margin_matters(self) -> bool:
        assert self._ascent is not None
        context = self._context
        record = context.record
        cost = context.ranks.broadcast(typical_cost(self._ascent.oracle.own.costs))
        return record.margin > max(context.request.options.tol * abs(record.bound), _ZERO * cost)

    def _own_primal(self) -> Floats | None:
        if self._start and self._start.decisions is not None and self._context.is_closed:
            return self._start.decisions
        if self._ascent is None:
            return None
        if self._ascent.result is None:
            return self._ascent.oracle.best_decisions
        return self._ascent.oracle.own.own_primal(self._ascent.result.primal)

    def _whole(self, own: Floats | None) -> Floats | None:
        parts: list[Any] = self._context.ranks.all_gather(own)
        return None if any(part is None for part in parts) else np.concatenate(parts)

    def _arrays(self) -> dict[str, Array]:
        """On rank 0."""
        context = self._context
        pieces = context.ranks.gather((context.record.multipliers, self._own_primal()))
        if not pieces:
            return {}
        y, primal = zip(*pieces, strict=True)
        is_known = all(part is not None for part in primal)
        found = context.problem.results(
            np.concatenate(y), np.concatenate(primal) if is_known else None
        )
        if self._finder is not None and self._finder.solution is not None:
            found["solution"] = self._finder.solution
        return found

    def _bound(self, verdict: Verdict) -> Bound:
        context = self._context
        record = context.record
        sign = context.problem.named.sign
        extremes = {Status.INFEASIBLE: math.inf, Status.UNBOUNDED: -math.inf}
        found = Bound(
            bound=sign * extremes.get(verdict.status, record.bound) + 0.0,
            sense="max" if context.problem.named.maximise else "min",
            status=verdict.status,
            message=verdict.message,
            blocks=context.problem.num_blocks,
            lp_bound=None if record.lp_bound is None else sign * record.lp_bound + 0.0,
            gap=record.proven_gap,
            nfev=context.calls,
            oracle_seconds=context.other_oracle_seconds,
            arrays=self._arrays(),
        )
        if self._ascent is not None:
            found.oracle_seconds += self._ascent.oracle.seconds
            if (result := self._ascent.result) is not None:
                found.gap = min(found.gap, result.gap)
                found.violation = result.violation
        if self._start and self._start.decisions is not None and context.is_closed:
            found.violation = 0.0
        if self._finder is not None and self._finder.solution is not None:
            found.objective = sign * self._finder.cost + 0.0
        return found


def _search(problem: Decomposition, request: Request, interrupts: Interrupts) -> Bound:
    deadline = request.deadline
    with Workers(request.workers, lambda: interrupts.requested or deadline.has_passed()) as workers:
        workers.deadline = deadline
        ends = problem.slice_ends(request.ranks.size)
        record = Record(np.zeros(ends[request.ranks.rank + 1] - ends[request.ranks.rank]))
        return _Search(Context(problem, request, interrupts, workers, record)).find()


def _needs_far_sides(problem: Decomposition, found: Bound) -> bool:
    if found.status is Status.UNBOUNDED:
        return True
    is_optimal = found.status is Status.OPTIMAL
    return is_optimal and found.primal is not None and problem.oversteps(found.primal)


def compute_bound(problem: Decomposition, request: Request) -> Bound:
    """Rank 0 alone gets the arrays."""
    ranks = request.ranks
    device = select_backend(request.device, ranks)[0].name
    with Interrupts(catch_sigterm=True, may_leave_calls=False) as interrupts:
        found = _search(problem, request, interrupts)
        if problem.has_dropped_sides and ranks.broadcast(_needs_far_sides(problem, found)):
            stated = ranks.on_root(lambda: problem.with_far_sides())
            found = _search(stated, request, interrupts)
    found.device = device
    found.seconds = clock() - request.began
    interrupts.warn(f"after {found.nfev:,} oracle calls, at the bound {found.bound:.9g}")
    return found


def without_bound(error: OutOfTimeError, request: Request) -> Bound:
    """For a time limit that ran out before the model was ready."""
    return Bound(
        bound=math.inf if error.maximise else -math.inf,
        sense="max" if error.maximise else "min",
        status=Status.TIME_LIMIT,
        message=MESSAGES[Status.TIME_LIMIT],
        blocks=0,
        seconds=clock() - request.began,
    )
