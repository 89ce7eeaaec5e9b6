"""Run `minimize` on a decomposition, and report in the model's own terms."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Ranks, host
from gpuqp.bundle import Progress, Result, Status, minimize
from gpuqp.bundle.options import Options
from gpuqp.bundle.result import MESSAGES
from gpuqp.clock import clock
from gpuqp.errors import OracleError
from gpuqp.models.decomposition import Decomposition
from gpuqp.models.highs import Workers, highspy, new_solver
from gpuqp.models.oracle import InfeasibleBlockError, Lagrangian
from gpuqp.models.schedule import ProofSchedule
from gpuqp.problems.relaxation import proof_level

_LP_WORK = 5e9  # iterations × nonzeros, after which the linear program is given up
_LP_SHARE = 0.5  # of a time limit, likewise
_NO_MULTIPLIERS = "the model is unbounded, or infeasible: no multipliers give a bound"
Listeners = list[Callable[[Progress], object]]


@dataclass(eq=False)
class Bound:
    """What `dual_bound` found. `bound` is valid whatever the status, and may be infinite."""

    bound: float
    sense: str  # of the model: "min" has a lower bound, and "max" an upper one
    status: Status
    message: str
    blocks: int
    lp_bound: float | None = None  # None if it was not computed
    gap: float = math.inf  # estimated, from the best bound that these blocks can give
    violation: float = math.inf
    nfev: int = 0
    seconds: float = 0.0
    oracle_seconds: float = 0.0
    device: str = "cpu"
    arrays: dict[str, Array] = field(default_factory=dict, repr=False)  # as in an --output file

    @property
    def success(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.TARGET)

    @property
    def multipliers(self) -> Floats:
        return self.arrays.get("multipliers")  # type: ignore[return-value]

    @property
    def primal(self) -> Floats | None:
        return self.arrays.get("primal")

    @property
    def rows(self) -> Ints:
        return self.arrays.get("rows")  # type: ignore[return-value]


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
    """Runs of `minimize`, each from the last, for as long as the blocks need more effort."""

    problem: Decomposition
    options: Options
    device: str
    ranks: Ranks
    began: float
    listeners: Listeners
    calls: int = 0
    iterations: int = 0
    oracle_seconds: float = 0.0
    lp_bound: float | None = None

    def __post_init__(self) -> None:
        self._sign, self._proof = (
            -1 if self.problem.maximise else 1,
            proof_level(self.problem.ceiling),
        )
        self._deadline = self.began + self.options.time_limit
        self._target = min(-self.options.target, self._proof)

    def find(self, workers: Workers) -> Bound:
        problem, options = self.problem, self.options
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
        found.arrays, found.seconds = self._arrays(result), clock() - self.began
        return found

    def _run(self, start: Floats) -> Result:
        result = self._minimize(start, None)
        while self._is_in_doubt(result) and self._oracle.try_harder():
            result = self._minimize(result.x, result)
        return result

    def _is_in_doubt(self, result: Result) -> bool:
        endless = result.status is Status.UNBOUNDED and self._oracle.rests_on_guesses
        return endless or result.status is Status.STALLED

    def _minimize(self, start: Floats, earlier: Result | None) -> Result:
        problem, options, mine = self.problem, self.options, self._oracle.mine
        left = options.max_iter - self.iterations
        result = minimize(
            self._oracle,
            start,
            bounds=_Sides(*(side[mine] for side in problem.bounds)),
            linear=-problem.sides[mine],
            scale=problem.scale,
            groups=options.groups,
            tol=options.tol,
            target=-self._target,
            max_bundle=options.max_bundle,
            max_iter=None if left == math.inf else int(left),
            time_limit=max(0.0, self._deadline - clock()),
            device=self.device,
            callback=self._report if self.listeners else None,
            checkpoint=options.checkpoint,
            warm_start=earlier,
            comm=self.ranks,
        )
        self.calls, self.iterations = self.calls + result.nfev, self.iterations + result.nit
        self.oracle_seconds += result.oracle_seconds
        return result

    def _report(self, now: Progress) -> bool:
        progress = Progress(
            self.iterations + now.nit,
            self.calls + now.nfev,
            self._sign * max(self._oracle.bound, -now.fun),
            now.gap,
            now.t,
            now.bundle_size,
            clock() - self.began,
            lambda: self._sign * now.x,
        )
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

    def _arrays(self, result: Result) -> dict[str, Array]:
        own = self._oracle.multipliers, self._oracle.own_primal(result.primal)
        if not (pieces := self.ranks.gather(own)):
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
        return _Search(problem, options, device, ranks, began, listeners).find(threads)
