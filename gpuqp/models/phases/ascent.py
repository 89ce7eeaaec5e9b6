"""The solver on the Lagrangian, in as many stretches as the search gives it."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from gpuqp.arrays import Floats, to_host
from gpuqp.bundle import Status
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle import groups
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.solver import Solver
from gpuqp.bundle.verdict import Verdict
from gpuqp.errors import GpuqpError, OracleError
from gpuqp.models.context import Context
from gpuqp.models.decomposition.base import PrimalMeasures
from gpuqp.models.phases.saving import Saving
from gpuqp.models.pricing.components import Components
from gpuqp.models.pricing.evaluation import InfeasibleBlockError
from gpuqp.models.pricing.lagrangian import Lagrangian
from gpuqp.problems.relaxation import proof_level
from gpuqp.system.interrupts import CallAbandonedError

_PAUSES = Status.TIME_LIMIT, Status.STOPPED
# With this many multipliers, a master with a model for each of many components takes far longer
# than a call that is priced in batches.
_MANY_MULTIPLIERS = 10_000
_TIGHTER, _MOST_TIGHTENINGS = 0.5, 20


class Ascent:
    def __init__(self, context: Context, oracle: Lagrangian, saving: Saving) -> None:
        self._context = context
        self._oracle = oracle
        self._saving = saving
        self.between_steps: Callable[[], None] = lambda: None
        self.verdict: Verdict | None = None  # of the last stretch
        self._known_bound = -math.inf  # at its end
        problem, mine = context.problem, context.mine
        lower, upper, rhs = (part[mine] for part in problem.multipliers)
        primal_tol = context.request.primal_tol
        options = replace(
            context.request.options,
            sizes=None if problem.sizes is None else problem.sizes[mine],
            adaptive=problem.finds_sizes,
            groups=self._choose_components(),
            has_dear_calls=not oracle.own.are_all_batched,
            residual=None if primal_tol is None else primal_tol * (1 + problem.side_norm),
        )
        with context.backend.scope():
            region = Region(context.backend, context.ranks, (lower, upper), -rhs, None)
            xp = oracle.move_to_device()
        self._solver = Solver(oracle, region, options, xp, context.plan.interrupts)
        self._primal: Floats | None = None  # until the next step

    def _choose_components(self) -> int | None:
        """Choose the oracle's components, and return the number of groups.

        Under MPI the ranks share whole components, so there the solver sums those.
        """
        context, own, cuts = self._context, self._oracle.own, self._saving.cuts
        problem = context.problem
        asked = context.request.options.groups
        if self._goes_by_block():
            return None
        if cuts is not None and not cuts.is_by_block:
            return asked
        self._saving.drop_cuts()
        if asked is None and own.are_all_batched and problem.num_multipliers >= _MANY_MULTIPLIERS:
            asked = 1
        if asked is not None and asked < own.components.count and context.ranks.size == 1:
            own.group(groups.starts(problem.num_distinct, asked))
        return asked or own.components.count

    def _goes_by_block(self) -> bool:
        """Have the oracle answer for each block, if the block master is to run."""
        context, own, cuts = self._context, self._oracle.own, self._saving.cuts
        options = context.request.options
        ranks = context.ranks
        if ranks.size > 1 and ranks.any(context.backend.xp is not np or len(own.blocks) == 0):
            return False
        components = Components.of_blocks(own.share, options.groups is None, ranks)
        if not groups.may_go_by_block(components.count, options):
            return False
        if cuts is None:
            is_suited = groups.gains_by_block(components.count, context.problem.num_multipliers)
        else:
            is_suited = cuts.is_by_block and cuts.components == components.count
        if is_suited:
            own.part(components)
        return is_suited

    @property
    def has_ended(self) -> bool:
        return self.verdict is not None and self.verdict.status not in _PAUSES

    def primal(self) -> Floats | None:
        """The Dantzig-Wolfe solution so far, in this rank's reported columns."""
        method = self._solver.method
        if self._primal is None and method is not None:
            with self._context.backend.scope():
                self._primal = self._oracle.own.components.joined(method.primal())
        return self._primal

    def snapshot(self) -> Snapshot | None:
        return self._solver.snapshot()

    def go_on(self) -> None:
        """Continue the ascent until it ends, or the present phase does."""
        context, solver = self._context, self._solver
        if self.has_ended or context.calls_left < 1:
            return
        is_new = solver.method is None or context.state.bound > self._known_bound
        self._advance(self._first_point() if is_new else None)
        while self._is_in_doubt() and context.calls_left >= 1 and self._oracle.try_harder():
            self._advance(to_host(solver.record.best))
        self._tighten_until_certified()
        self._known_bound = context.state.bound

    def _tighten_until_certified(self) -> None:
        """Go on until the point that the user gets meets `primal_tol`, as the aggregate does."""
        context = self._context
        for _ in range(_MOST_TIGHTENINGS if context.request.primal_tol else 0):
            assert self.verdict is not None
            if self.verdict.status is not Status.OPTIMAL or context.certifies(self._measures()):
                return
            self._solver.tighten(_TIGHTER)
            self._advance(None)

    def _measures(self) -> PrimalMeasures | None:
        problem = self._context.problem
        parts: list[Any] = self._context.ranks.all_gather(self.primal())
        if any(part is None for part in parts):
            return None
        return problem.measure(problem.users_primal(np.concatenate(parts)))

    def _first_point(self) -> Floats:
        cuts = self._saving.cuts
        if self._solver.method is None and cuts is not None:
            return cuts.centre
        return self._context.state.multipliers

    def _is_in_doubt(self) -> bool:
        assert self.verdict is not None
        if self.verdict.status is Status.UNBOUNDED:
            return self._oracle.rests_on_heuristic
        return self.verdict.status is Status.STALLED and self._solver.record.best is not None

    def _advance(self, start: Floats | None) -> None:
        """Run the solver with the cuts so far, from `start` if that is given."""
        context, solver = self._context, self._solver
        self._primal = None
        try:
            with context.ranks.together(), context.backend.scope():
                if start is not None:
                    solver.seed(start, solver.snapshot() or self._saving.cuts)
                status = self._until_abandoned(context.calls_left - (start is not None))
                self.verdict = solver.verdict(status)
                self._primal = None
        except OracleError as error:
            cause = error.__cause__
            if isinstance(cause, InfeasibleBlockError | GpuqpError):
                context.ranks.share_failure(error)
                raise cause from cause.__cause__
            raise
        if self._oracle.is_refuted and self.verdict.status not in _PAUSES:
            self.verdict = self.verdict._replace(status=Status.STALLED, gap=math.inf)
        context.state.estimated_gap = self.verdict.gap

    def _target(self) -> float:
        context = self._context
        infeasible = proof_level(context.problem.highest_cost)
        return min(context.target, infeasible, context.state.optimal_level(context.tol))

    def _until_abandoned(self, iterations: float) -> Status:
        solver = self._solver
        self._oracle.schedule.target = self._target()
        limits = self._context.limits(solver.record.nit + iterations, -self._target())
        try:
            status = solver.advance(limits, self._after_step)
            if status not in _PAUSES:
                self._price_exactly(is_last=True)
        except CallAbandonedError:
            return Status.TIME_LIMIT
        return status

    def _price_exactly(self, is_last: bool) -> None:
        state, solver = self._context.state, self._solver
        self._oracle.price_best_exactly(is_last)
        if self._oracle.own.has_heuristic or is_last:
            solver.offer(state.multipliers, -(state.bound + state.margin))

    def _after_step(self) -> Status | None:
        context, solver = self._context, self._solver
        self._primal = None
        self._price_exactly(is_last=False)
        context.state.estimated_gap = solver.gap
        self.between_steps()
        context.report(solver)
        if self._saving.is_due:
            self._saving.save(solver.snapshot())
        if self._oracle.is_refuted or context.is_closed:
            return Status.TARGET
        return None
