"""Run `minimize` on a decomposition, and report in the model's own terms."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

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
from gpuqp.problems.relaxation import proof_level

_LP_WORK = 5e9  # iterations × nonzeros, after which the linear program is given up
_LP_SHARE = 0.5  # of a time limit, likewise
_MORE_NODES, _MOST_NODES = 16, 2**31 - 1
Listeners = list[Callable[[Progress], object]]
_INFEASIBLE = "the model is infeasible: "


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


class _Search:
    """Runs of `minimize`, each from the last, with more nodes while the blocks need them."""

    def __init__(
        self,
        problem: Decomposition,
        oracle: Lagrangian,
        ranks: Ranks,
        began: float,
        listeners: Listeners,
    ) -> None:
        self._problem, self._oracle, self._ranks, self._began = problem, oracle, ranks, began
        self._listeners, self.calls, self.iterations, self.oracle_seconds = listeners, 0, 0, 0.0

    def _report(self, now: Progress) -> bool:
        sign = -1 if self._problem.maximise else 1
        progress = Progress(
            self.iterations + now.nit,
            self.calls + now.nfev,
            sign * max(self._oracle.bound, -now.fun),
            now.gap,
            now.t,
            now.bundle_size,
            clock() - self._began,
            lambda: sign * now.x,
        )
        return any([listener(progress) for listener in self._listeners])  # noqa: C419  # all hear

    def run(self, start: Floats, options: Options, device: str) -> Result:
        problem, oracle, mine, result = self._problem, self._oracle, self._oracle.mine, None
        proof = proof_level(problem.ceiling)
        while True:
            oracle.was_cut_short, left = False, options.max_iter - self.iterations
            result = minimize(
                oracle,
                start[mine] if result is None else result.x,
                bounds=_Sides(*(side[mine] for side in problem.bounds)),
                linear=-problem.sides[mine],
                scale=problem.scale,
                groups=options.groups,
                tol=options.tol,
                target=max(options.target, -proof),
                max_bundle=options.max_bundle,
                max_iter=None if left == math.inf else int(left),
                time_limit=max(0.0, self._began + options.time_limit - clock()),
                device=device,
                callback=self._report if self._listeners else None,
                checkpoint=options.checkpoint,
                warm_start=result,
                comm=self._ranks,
            )
            self.calls, self.iterations = self.calls + result.nfev, self.iterations + result.nit
            self.oracle_seconds += result.oracle_seconds
            if (
                result.status is not Status.STALLED
                or not oracle.was_cut_short
                or oracle.nodes == _MOST_NODES
            ):
                return replace(result, status=Status.UNBOUNDED) if -result.fun >= proof else result
            oracle.nodes = min(_MORE_NODES * oracle.nodes, _MOST_NODES)


@dataclass(frozen=True)
class _Sides:
    """Bounds that, like SciPy's, cannot be taken for pairs."""

    lb: Floats
    ub: Floats


def _verdict(result: Result, bound: float) -> tuple[Status, str, float]:
    """The dual's statuses are the model's the other way round."""
    if result.status is Status.UNBOUNDED:
        return Status.INFEASIBLE, f"{_INFEASIBLE}its bound has no limit", math.inf
    if result.status is Status.INFEASIBLE:
        return (
            Status.UNBOUNDED,
            "the model is unbounded, or infeasible: no multipliers give a bound",
            -math.inf,
        )
    return result.status, result.message, bound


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
    sign, cores = -1 if problem.maximise else 1, host.share_of_cores(ranks.size_of_node)
    found = Bound(
        sign * math.inf,
        "max" if problem.maximise else "min",
        Status.INFEASIBLE,
        "",
        problem.num_blocks,
    )
    with Workers(cores if workers is None else arrays.integer(workers, "workers", 1)) as threads:
        lp_deadline = began + _LP_SHARE * options.time_limit
        lp = ranks.on_root(lambda: _solve_relaxation(problem, threads, lp_deadline))
        oracle = Lagrangian(problem, ranks, threads, options.tol)
        oracle.fingerprint = problem.fingerprint() if options.checkpoint else ""
        start, search = (
            0 * problem.sides if lp is None else lp[1],
            _Search(problem, oracle, ranks, began, listeners),
        )
        lp_infeasible = lp is not None and lp[0] == math.inf
        if lp is not None and not lp_infeasible:
            oracle.offer(lp[0], start[oracle.mine])
            found.lp_bound = sign * lp[0] + 0.0
        try:
            # One call then finds an infeasible block, if that is the cause.
            once = replace(options, max_iter=0, checkpoint=None)
            result = search.run(start, once if lp_infeasible else options, device)
        except OracleError as error:
            if not isinstance(error.__cause__, InfeasibleBlockError):
                raise
            found.message, found.seconds = (
                f"{_INFEASIBLE}{error.__cause__} has no solution",
                clock() - began,
            )
            return found
    oracle.offer(-result.fun, result.x)
    found.status, found.message, bound = _verdict(result, oracle.bound)
    if lp_infeasible:
        found.status, found.message, bound = (
            Status.INFEASIBLE,
            f"{_INFEASIBLE}so is its linear relaxation",
            math.inf,
        )
    elif found.status is not Status.OPTIMAL and -bound <= options.target and math.isfinite(bound):
        found.status, found.message = Status.TARGET, MESSAGES[Status.TARGET]
    found.bound, found.gap, found.violation = (
        sign * float(bound) + 0.0,
        result.gap,
        result.violation,
    )
    found.nfev, found.oracle_seconds, found.device = (
        search.calls,
        search.oracle_seconds,
        result.device,
    )
    if pieces := ranks.gather((oracle.multipliers, oracle.own_primal(result.primal))):
        y, primal = zip(*pieces, strict=True)
        known = all(part is not None for part in primal)
        found.arrays = problem.results(np.concatenate(y), np.concatenate(primal) if known else None)
    found.seconds = clock() - began
    return found
