"""The order of a search's phases.

1. What is known already is taken in: a checkpoint, the caller's multipliers and an incumbent.
2. The linear relaxation gives a bound and multipliers, unless calls are far cheaper than it.
3. The ascent improves them. Under a time limit, a linear relaxation that has not been solved gets
   more time after a first stretch of the ascent, if it promises to do better.
4. If a solution is wanted, the blocks' points are repaired throughout the ascent, which also takes
   turns with HiGHS's search around them.
"""

import math
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import Any

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.backend import Backend, select_backend
from gpuqp.bundle import Status
from gpuqp.bundle.status import MESSAGES
from gpuqp.models import plan as shares
from gpuqp.models import verdict as verdicts
from gpuqp.models.context import Context, Request, Verdict, infeasible
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.heuristics import Heuristic, Starts, heuristic_for
from gpuqp.models.highs import Workers
from gpuqp.models.outcome import result_of
from gpuqp.models.phases.ascent import Ascent
from gpuqp.models.phases.linear_start import LinearStart
from gpuqp.models.phases.saving import FIRST_PROVEN_VERSION, Saving
from gpuqp.models.plan import Plan
from gpuqp.models.pricing.evaluation import InfeasibleBlockError
from gpuqp.models.pricing.lagrangian import Lagrangian, UnsolvedBlockError
from gpuqp.models.pricing.users.word import PricerError, Word
from gpuqp.models.result import BoundResult
from gpuqp.models.state import State
from gpuqp.system.clock import OutOfTimeError, clock
from gpuqp.system.interrupts import CallAbandonedError, Interrupts

_FIRST_REPAIR, _REPAIR_SPACING = 4, 2  # after so many calls, and then so many times as many


@dataclass
class Report:
    """The result, and what only the command line's summary says."""

    result: BoundResult
    pricing: Counter[str] = field(default_factory=Counter)  # blocks, by how they were priced
    heuristic_seconds: float = 0.0
    lp_seconds: float = 0.0


class _Search:
    def __init__(self, context: Context, resumes_cuts: bool) -> None:
        self._context = context
        self._resumes_cuts = resumes_cuts
        self._saving = Saving(context)
        self._start = LinearStart(context)
        self._oracle: Lagrangian | None = None
        self._ascent: Ascent | None = None
        self._next_repair = _FIRST_REPAIR
        self._heuristic_seconds = 0.0

    def _lagrangian(self) -> Lagrangian:
        """Blocks are made when they are first needed."""
        if self._oracle is None:
            self._oracle = Lagrangian(self._context)
        return self._oracle

    @cached_property
    def _heuristic(self) -> Heuristic:
        return heuristic_for(self._context)

    def find(self) -> Report:
        try:
            self._saving.load()
            verdict = self._verdict_of_phases()
            self._audit_pricers()
            self._save()
        except PricerError as error:
            error.result = self._result_after(error)
            raise
        finally:
            self._saving.close()
        pricing = Counter[str]() if self._oracle is None else self._oracle.own.shapes()
        return Report(self._result(verdict), pricing, self._heuristic_seconds, self._start.seconds)

    def _audit_pricers(self) -> None:
        context = self._context
        for word in context.words:
            context.ranks.on_root(partial(word.audit_best, context.workers))

    def _result_after(self, error: PricerError) -> BoundResult:
        state = self._context.state
        if error.was_wrong:
            state.bound = state.unaided_bound
        state.estimated_gap = math.inf
        self._save()
        found = self._result(Verdict(Status.STOPPED, MESSAGES[Status.STOPPED]))
        found.seconds = clock() - self._context.request.began
        return found

    def _verdict_of_phases(self) -> Verdict:
        context = self._context
        try:
            return verdicts.contradiction_in(context.problem.likeliest) or self._run_phases()
        except InfeasibleBlockError as error:
            return infeasible(f"{error} has no solution")
        except UnsolvedBlockError as error:
            return Verdict(Status.STALLED, str(error))
        except CallAbandonedError:
            return self._verdict()
        except KeyboardInterrupt:
            if context.state.bound == -math.inf:
                raise
            context.plan.interrupts.requested = True
            if context.ranks.any(context.plan.interrupts.tore):
                self._ascent = None
            return self._verdict()

    def _run_phases(self) -> Verdict:
        context, start = self._context, self._start
        self._take_in_what_is_known()
        start.begin(self._lagrangian)
        if start.verdict is not None:
            return self._explained(start.verdict)
        if context.is_closed and not context.request.find_solution:
            return self._verdict()
        if context.must_end():
            return self._verdict()
        oracle = self._lagrangian()
        self._ascent = ascent = Ascent(context, oracle, self._saving)
        start.solve_by_scenarios(oracle)
        start.try_wait_and_see(oracle)
        start.secure_zero_multipliers(oracle)
        if context.request.find_solution:
            ascent.between_steps = self._repair_if_due
        if start.is_pending:
            self._ascend(ascent, shares.ASCENT_BESIDE_LP)
            if not ascent.has_ended:
                start.go_on()
        if start.verdict is not None:
            return start.verdict
        if context.request.find_solution:
            self._take_turns(ascent)
        self._ascend(ascent, 1.0)
        return self._verdict()

    def _take_in_what_is_known(self) -> None:
        context, saved = self._context, self._saving.saved
        request = context.request
        is_proven = saved is not None and saved.version >= FIRST_PROVEN_VERSION
        if saved is not None and is_proven:
            context.state.offer_bound(-saved.best_fun, 0.0, saved.best_x)
        for solution in (saved and saved.solution, request.incumbent):
            if solution is not None:
                self._heuristic.adopt(solution)
        if not self._resumes_cuts:
            self._saving.drop_cuts()
        if (cuts := self._saving.cuts) is not None and not cuts.is_by_block:
            context.problem.regroup(cuts.components)
        if saved is not None and not (is_proven and math.isfinite(saved.best_fun)):
            self._lagrangian().bound_at(saved.best_x, linear=False)
        if request.multipliers is not None:
            self._lagrangian().bound_at(request.multipliers[context.mine], linear=False)

    def _explained(self, verdict: Verdict) -> Verdict:
        """Return the verdict, after looking for the cause if it is `infeasible`.

        If one block is infeasible by itself, this raises an error that names it.
        """
        if verdict.status is Status.INFEASIBLE:
            with suppress(CallAbandonedError):
                self._lagrangian().bound_at(self._context.state.multipliers, linear=True)
        return verdict

    def _ascend(self, ascent: Ascent, share: float) -> None:
        context = self._context
        if not (context.is_closed or context.must_end()):
            with context.plan.phase(share):
                ascent.go_on()

    def _save(self) -> None:
        context = self._context
        if self._saving.is_wanted and math.isfinite(context.state.bound):
            with context.backend.scope():
                self._saving.save(None if self._ascent is None else self._ascent.snapshot())

    # Solutions

    @contextmanager
    def _in_heuristic(self) -> Iterator[Heuristic]:
        began = clock()
        try:
            yield self._heuristic
        finally:
            self._heuristic_seconds += clock() - began

    def _repair_if_due(self) -> None:
        calls = self._context.state.calls
        if calls >= self._next_repair and not self._context.must_end():
            self._next_repair = _REPAIR_SPACING * calls
            with self._in_heuristic() as heuristic:
                heuristic.repair(self._starts())

    def _take_turns(self, ascent: Ascent) -> None:
        context = self._context
        for turn in shares.TURNS:
            self._ascend(ascent, turn.ascent)
            if (
                self._verdict().status in (Status.INFEASIBLE, Status.UNBOUNDED)
                or context.must_end()
            ):
                return
            is_last = ascent.has_ended or context.is_closed
            with self._in_heuristic() as heuristic:
                heuristic.improve(self._starts(), 1.0 if is_last else turn.heuristic)
            if is_last or context.must_end():
                return

    def _starts(self) -> Starts:
        context = self._context
        return Starts(
            dantzig_wolfe=self._whole(self._own_primal()),
            at_best=self._whole(self._lagrangian().best_decisions),
            relaxed=self._start.x,
            violation=self._violation(),
            multipliers=np.concatenate(context.ranks.all_gather(context.state.multipliers)),
        )

    # The result

    def _verdict(self) -> Verdict:
        ending = None if self._ascent is None else self._ascent.verdict
        return verdicts.of_search(self._context, ending)

    def _has_feasible_primal(self) -> bool:
        return self._start.decisions is not None and self._context.is_closed

    def _violation(self) -> float:
        if self._has_feasible_primal():
            return 0.0
        ending = None if self._ascent is None else self._ascent.verdict
        return math.inf if ending is None else ending.violation

    def _own_primal(self) -> Floats | None:
        if self._has_feasible_primal():
            return self._start.decisions
        primal = None if self._ascent is None else self._ascent.primal()
        if self._context.ranks.any(primal is None) and self._oracle is not None:
            return self._oracle.best_decisions
        return primal

    def _whole(self, own: Floats | None) -> Floats | None:
        parts: list[Any] = self._context.ranks.all_gather(own)
        return None if any(part is None for part in parts) else np.concatenate(parts)

    def _result(self, verdict: Verdict) -> BoundResult:
        primal, violation = self._own_primal(), self._violation()
        self._ascent = self._oracle = None  # their memory is better spent on the result's arrays
        return result_of(self._context, verdict, primal, violation)


def _search(
    problem: Decomposition, request: Request, backend: Backend, plan: Plan, is_first: bool
) -> Report:
    mine = problem.slice_of(request.ranks)
    if request.options.groups is not None:
        problem.regroup(max(request.options.groups, len(problem.component_starts) - 1))
    with Workers(request.workers, plan.must_end, plan.deadline) as workers:
        state = State(np.zeros(mine.stop - mine.start))
        context = Context(problem, request, backend, plan, workers, state, _words(problem, request))
        return _Search(context, is_first).find()


def _words(problem: Decomposition, request: Request) -> list[Word]:
    if not isinstance(problem, RowDecomposition):
        return []
    pairs = zip(request.pricers, problem.claims, strict=True)
    return [Word(pricer, claim, problem) for pricer, claim in pairs]


def _needs_far_sides(problem: Decomposition, found: BoundResult) -> bool:
    if found.status is Status.UNBOUNDED:
        return True
    is_optimal = found.status is Status.OPTIMAL
    return is_optimal and found.primal is not None and problem.oversteps(found.primal)


def compute_bound(problem: Decomposition, request: Request) -> Report:
    """Rank 0 alone gets the arrays."""
    ranks = request.ranks
    backend, _ = select_backend(request.device, ranks, size=problem.work_per_call)
    with Interrupts(catch_sigterm=True, may_leave_calls=False) as interrupts:
        plan = Plan(request.began, request.options.time_limit, interrupts)
        report = _search(problem, request, backend, plan, is_first=True)
        if problem.has_dropped_sides and ranks.broadcast(_needs_far_sides(problem, report.result)):
            stated = ranks.on_root(lambda: problem.with_far_sides())
            report = _search(stated, request, backend, plan, is_first=False)
    found = report.result
    found.seconds = clock() - request.began
    interrupts.warn(f"after {found.nfev:,} oracle calls, at the bound {found.bound:.9g}")
    return report


def without_bound(error: OutOfTimeError, request: Request) -> BoundResult:
    """Make the result for a time limit that ran out before the model was ready."""
    return BoundResult(
        bound=math.inf if error.maximise else -math.inf,
        sense="max" if error.maximise else "min",
        status=Status.TIME_LIMIT,
        message=MESSAGES[Status.TIME_LIMIT],
        blocks=0,
        seconds=clock() - request.began,
    )
