"""Runs of `minimize` on the Lagrangian, each from the last, for as long as there is something else
to try."""

from dataclasses import dataclass
from typing import Any

from gpuqp.arrays import Floats
from gpuqp.bundle import Progress, Result, Status, minimize
from gpuqp.bundle.result import bundle_of
from gpuqp.errors import OracleError
from gpuqp.models.dual.context import Context
from gpuqp.models.dual.lagrangian import InfeasibleBlockError, Lagrangian, UnsolvedBlockError
from gpuqp.models.dual.supervision import SearchSupervisor
from gpuqp.problems.relaxation import proof_level

_PAUSES = Status.TIME_LIMIT, Status.STOPPED


@dataclass(frozen=True)
class _Sides:
    """Bounds that, like SciPy's, cannot be taken for pairs."""

    lb: Floats
    ub: Floats


class Ascent:
    def __init__(self, context: Context) -> None:
        self._context = context
        problem = context.problem
        options = context.request.options
        self.target = min(context.target, proof_level(problem.ceiling))
        self.oracle = Lagrangian(
            problem, context.ranks, context.workers, context.record, options.tol, self.target
        )
        self.oracle.supervisor = SearchSupervisor(
            context.interrupts, problem, self.oracle, context.record
        )
        self.result: Result | None = None  # of the last run that had a bundle
        self.ending: Result | None = None  # of the last run

    @property
    def has_ended(self) -> bool:
        return self.ending is not None and self.ending.status not in _PAUSES

    def go_on(self, share: float) -> None:
        """For this share of the time that is left."""
        context = self._context
        if self.has_ended or context.iterations_left < 0:
            return
        context.begin_phase(share)
        result = self._minimize(context.record.multipliers)
        while self._is_in_doubt(result) and context.iterations_left >= 0:
            if not self.oracle.try_harder():
                break
            result = self._minimize(result.x)
        context.begin_phase(1.0)

    def _is_in_doubt(self, result: Result) -> bool:
        is_endless = result.status is Status.UNBOUNDED and self.oracle.rests_on_guesses
        return is_endless or result.status is Status.STALLED

    def _minimize(self, start: Floats) -> Result:
        context = self._context
        problem = context.problem
        options = context.request.options
        mine = context.mine
        lower, upper, sides = (part[mine] for part in problem.multipliers)
        sizes = None if problem.sizes is None else problem.sizes[mine]
        target = min(self.target, context.record.optimal_level(options.tol))
        self.oracle.schedule.target = target
        limits: dict[str, Any] = context.limits(context.iterations_left)
        try:
            result = minimize(
                self.oracle,
                start,
                bounds=_Sides(lower, upper),
                linear=-sides,
                scale="auto" if problem.finds_sizes else sizes,
                groups=options.groups,
                tol=options.tol,
                target=-target,
                max_bundle=options.max_bundle,
                device=context.request.device,
                callback=self._report if context.request.listeners else None,
                checkpoint=options.checkpoint,
                warm_start=self.result,
                comm=context.ranks,
                **limits,
            )
        except OracleError as error:
            if isinstance(error.__cause__, InfeasibleBlockError | UnsolvedBlockError):
                context.ranks.share_failure(error)
                raise error.__cause__ from None
            raise
        context.calls += result.nfev
        self.ending = result
        if bundle_of(result) is not None:
            self.result = result
        return result

    def _report(self, now: Progress) -> bool:
        return self._context.tell(now.gap, now)
