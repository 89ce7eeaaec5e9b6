"""Run `minimize` on a decomposition, and report in the model's own terms."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.backend import Ranks, host
from gpuqp.bundle import Progress, Result, Status, minimize
from gpuqp.bundle.options import Options
from gpuqp.bundle.result import MESSAGES
from gpuqp.errors import GpuqpError, OracleError
from gpuqp.models.blocks.highs import Workers, highspy, new_solver
from gpuqp.models.bound import Bound
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.dual.lagrangian import InfeasibleBlockError, Lagrangian
from gpuqp.models.dual.schedule import ProofSchedule
from gpuqp.models.stochastic.l_shaped import ExpectedCost, PrimalSolution
from gpuqp.problems.relaxation import proof_level
from gpuqp.system.clock import clock

_LP_WORK = 5e9  # iterations × nonzeros, after which the linear program is given up
_LP_SHARE = 0.5  # of a time limit, likewise
_DUAL_ITERATIONS = 10  # after so many, scenarios get multipliers from the primal side
_PRIMAL_ACCURACY = 0.01  # of the tolerance; a slope that is left costs the bound more than the cost
_CALLS_IN_RESERVE = 3  # before a time limit, for the bound at those multipliers
_NO_MULTIPLIERS = "the model is unbounded, or infeasible: no multipliers give a bound"
_PROVEN = "the bound is within tol of the expected cost of a first-stage decision"
Listeners = list[Callable[[Progress], object]]


def _solve_relaxation(
    problem: Decomposition, workers: Workers, deadline: float
) -> tuple[float, Floats] | None:
    """The linear program's value and duals, if it is solved in time. It is +inf if infeasible."""
    if (model := problem.relaxation()) is None:
        return None
    iterations = int(min(2**31 - 1, max(1e3, _LP_WORK / (model.matrix.nnz + 1))))
    solver, statuses = new_solver(simplex_iteration_limit=iterations), highspy().HighsModelStatus
    model.pass_to(solver, integer=False)
    (status,) = workers.map(lambda _: workers.run(solver), 1, lambda: clock() >= deadline)
    if status == statuses.kInfeasible:
        return math.inf, 0 * problem.sides
    if status != statuses.kOptimal:
        return None
    duals = np.array(solver.getSolution().row_dual[: len(problem.sides)]).clip(*problem.bounds)
    return solver.getObjectiveValue() + model.offset, duals


@dataclass(frozen=True)
class _Sides:
    """Bounds that, like SciPy's, cannot be taken for pairs."""

    lb: Floats
    ub: Floats


class _Verdict(NamedTuple):
    status: Status
    message: str
    bound: float  # as of a minimisation


def _infeasible(cause: str) -> _Verdict:
    return _Verdict(Status.INFEASIBLE, f"the model is infeasible: {cause}", math.inf)


@dataclass
class _Search:
    """Runs of `minimize`, each from the last, for as long as there is something else to try."""

    problem: Decomposition
    options: Options
    device: str
    ranks: Ranks
    began: float
    listeners: Listeners
    workers: Workers
    calls: int = 0
    oracle_seconds: float = 0.0
    lp_bound: float | None = None
    primal: PrimalSolution | None = None  # of scenarios without integer columns

    def __post_init__(self) -> None:
        self._sign = -1 if self.problem.maximise else 1
        self._proof = proof_level(self.problem.ceiling)
        self._deadline = self.began + self.options.time_limit
        self._target = min(-self.options.target, self._proof)

    def find(self) -> Bound:
        problem, options, workers = self.problem, self.options, self.workers
        lp_deadline = self.began + _LP_SHARE * options.time_limit
        lp = self.ranks.on_root(lambda: _solve_relaxation(problem, workers, lp_deadline))
        schedule = ProofSchedule(self._deadline, self._target)
        self._oracle = oracle = Lagrangian(problem, self.ranks, workers, options.tol, schedule)
        oracle.fingerprint = problem.fingerprint() if options.checkpoint else ""
        value, duals = lp or (-math.inf, 0 * problem.sides)
        if math.isfinite(value):
            oracle.offer(value, duals[oracle.mine])
            self.lp_bound = self._sign * value + 0.0
        try:
            if value == math.inf:  # one call then finds an infeasible block, if that is the cause
                self.options = replace(options, max_iter=0, checkpoint=None)
            result = self._run(duals[oracle.mine])
        except OracleError as error:
            if not isinstance(error.__cause__, InfeasibleBlockError):
                raise
            return self._bound(_infeasible(f"{error.__cause__} has no solution"))
        oracle.offer(-result.fun, result.x)
        lp_verdict = _infeasible("so is its linear relaxation") if value == math.inf else None
        found = self._bound(lp_verdict or self._verdict(result))
        found.gap, found.violation, found.device = result.gap, result.violation, result.device
        decisions = oracle.own_primal(result.primal)
        if (primal := self.primal) is not None:
            proven_gap = max(0.0, primal.cost - oracle.bound) / (abs(primal.cost) or 1.0)
            found.gap = min(found.gap, proven_gap)
            if oracle.bound >= self._near_primal:
                found.gap, found.violation = proven_gap, 0.0
                decisions = np.tile(primal.decision, oracle.num_blocks)
        found.arrays, found.seconds = self._arrays(decisions), clock() - self.began
        return found

    def _run(self, start: Floats) -> Result:
        has_primal_side = self.problem.probabilities is not None
        result = self._minimize(start, None, _DUAL_ITERATIONS if has_primal_side else math.inf)
        if result.status is Status.ITERATION_LIMIT and self._iterations_left >= 0:
            result = self._restart_from_primal(result)
        while self._is_in_doubt(result) and self._oracle.try_harder():
            result = self._minimize(result.x, result)
        return result

    def _is_in_doubt(self, result: Result) -> bool:
        endless = result.status is Status.UNBOUNDED and self._oracle.rests_on_guesses
        return endless or result.status is Status.STALLED

    def _restart_from_primal(self, earlier: Result) -> Result:
        """Whatever happens on the primal side, what the dual has found is kept."""
        start = earlier.x
        try:
            with suppress(GpuqpError), self.ranks.together():
                if self._iterations_left >= _DUAL_ITERATIONS:
                    start = self._start_from_primal(earlier)
        except KeyboardInterrupt:
            return replace(earlier, status=Status.STOPPED, _message=None)
        result = self._minimize(start, earlier)
        if result.fun == math.inf and result.status in (Status.TIME_LIMIT, Status.STOPPED):
            return replace(earlier, status=result.status, _message=None)
        return result

    def _start_from_primal(self, earlier: Result) -> Floats:
        cost = ExpectedCost(self.problem, self.ranks, self.workers)
        reserve = _CALLS_IN_RESERVE * self.oracle_seconds / self.calls
        result = cost.minimise(
            self._oracle.own_primal(earlier.primal),
            tol=_PRIMAL_ACCURACY * self.options.tol,
            callback=self._report_primal if self.listeners else None,
            **self._limits(self._iterations_left - 1, self._deadline - reserve),
        )
        self._count(result)
        if result.status is Status.STOPPED:
            raise KeyboardInterrupt  # the run has caught one
        if result.status is Status.OPTIMAL:
            self.lp_bound = self._sign * result.fun + 0.0
        found = cost.solution(result)
        self.primal = found if cost.is_exact else None
        return found.multipliers if found and found.cost > self._oracle.bound else earlier.x

    @property
    def _near_primal(self) -> float:
        """A bound that is this high is optimal."""
        primal = self.primal
        return math.inf if primal is None else primal.cost - self.options.tol * abs(primal.cost)

    @property
    def _iterations_left(self) -> float:
        """For the next run. Only the first run's first call is not one."""
        return self.options.max_iter - self.calls

    def _limits(self, iterations: float, deadline: float) -> dict[str, Any]:
        max_iter = None if iterations == math.inf else max(0, int(iterations))
        return {"max_iter": max_iter, "time_limit": max(0.0, deadline - clock())}

    def _count(self, result: Result) -> None:
        self.calls += result.nfev
        self.oracle_seconds += result.oracle_seconds

    def _minimize(self, start: Floats, earlier: Result | None, most: float = math.inf) -> Result:
        problem, options, mine = self.problem, self.options, self._oracle.mine
        result = minimize(
            self._oracle,
            start,
            bounds=_Sides(*(side[mine] for side in problem.bounds)),
            linear=-problem.sides[mine],
            scale=problem.scale,
            groups=options.groups,
            tol=options.tol,
            target=-min(self._target, self._near_primal),
            max_bundle=options.max_bundle,
            device=self.device,
            callback=self._report if self.listeners else None,
            checkpoint=options.checkpoint,
            warm_start=earlier,
            comm=self.ranks,
            **self._limits(min(most, self._iterations_left), self._deadline),
        )
        self._count(result)
        return result

    def _report(self, now: Progress) -> bool:
        return self._tell(now, max(self._oracle.bound, -now.fun), now.gap, lambda: now.x)

    def _report_primal(self, now: Progress) -> bool:
        oracle = self._oracle
        gap = (now.fun - oracle.bound) / abs(now.fun) if now.fun else math.inf
        return self._tell(now, oracle.bound, gap, lambda: oracle.multipliers)

    def _tell(self, now: Progress, bound: float, gap: float, y: Callable[[], Floats]) -> bool:
        iterations, calls, sign = self.calls + now.nit, self.calls + now.nfev, self._sign
        state = sign * bound, gap, now.t, now.bundle_size, clock() - self.began
        progress = Progress(iterations, calls, *state, lambda: sign * y())
        return any([listener(progress) for listener in self.listeners])  # noqa: C419  # all hear

    def _verdict(self, result: Result) -> _Verdict:
        """The dual's statuses are the model's the other way round."""
        bound = self._oracle.bound
        if result.status is Status.UNBOUNDED or -result.fun >= self._proof:
            return _infeasible("its bound has no limit")
        if result.status is Status.INFEASIBLE:
            return _Verdict(Status.UNBOUNDED, _NO_MULTIPLIERS, -math.inf)
        if result.status is not Status.OPTIMAL and math.isfinite(bound) and bound >= self._target:
            return _Verdict(Status.TARGET, MESSAGES[Status.TARGET], bound)
        if bound >= self._near_primal:
            return _Verdict(Status.OPTIMAL, _PROVEN, bound)
        return _Verdict(result.status, result.message, bound)

    def _bound(self, verdict: _Verdict) -> Bound:
        return Bound(
            self._sign * float(verdict.bound) + 0.0,
            "max" if self.problem.maximise else "min",
            verdict.status,
            verdict.message,
            self.problem.num_blocks,
            self.lp_bound,
            nfev=self.calls,
            seconds=clock() - self.began,
            oracle_seconds=self.oracle_seconds,
        )

    def _arrays(self, own_primal: Floats | None) -> dict[str, Array]:
        if not (pieces := self.ranks.gather((self._oracle.multipliers, own_primal))):
            return {}
        y, primal = zip(*pieces, strict=True)
        known = all(part is not None for part in primal)
        return self.problem.results(np.concatenate(y), np.concatenate(primal) if known else None)


def checked_options(problem: Decomposition, target: float | None, **given: Any) -> Options:
    """`target` is the bound to reach, in the model's own sense."""
    if target is not None:
        target = arrays.number(target, "target") * (1 if problem.maximise else -1)
    return Options.checked(
        0, scale=None, target=target, **{"groups": None, "callback": None} | given
    )


def compute_bound(
    problem: Decomposition,
    options: Options,
    workers: int | None,
    device: str,
    ranks: Ranks,
    began: float,
    listeners: Listeners,
) -> Bound:
    """Rank 0 alone gets the arrays."""
    cores = host.share_of_cores(ranks.size_of_node)
    with Workers(cores if workers is None else arrays.integer(workers, "workers", 1)) as threads:
        return _Search(problem, options, device, ranks, began, listeners, threads).find()
