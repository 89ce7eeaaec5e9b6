"""What all parts of one search are given."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend import Backend, Ranks
from gpuqp.bundle import Progress, Status
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.options import Options
from gpuqp.bundle.solver import Solver
from gpuqp.models.decomposition.base import Decomposition, PrimalMeasures
from gpuqp.models.highs import Workers
from gpuqp.models.plan import Plan
from gpuqp.models.pricer import Pricer
from gpuqp.models.pricing.users.word import Word
from gpuqp.models.state import State
from gpuqp.models.tolerances import VANISHING
from gpuqp.system.clock import clock


@dataclass
class Request:
    """The caller's arguments, checked."""

    options: Options
    target: float | None  # the bound to reach, in the model's own sense
    primal_tol: float | None
    workers: int
    device: str
    ranks: Ranks
    began: float
    find_solution: bool = False
    multipliers: Floats | None = None  # all ranks', as the oracle takes them
    incumbent: Floats | None = None  # with NaN for the columns that are left out
    pricers: list[Pricer] = field(default_factory=list)
    listeners: list[Callable[[Progress], object]] = field(default_factory=list)


class Verdict(NamedTuple):
    status: Status
    message: str


def infeasible(cause: str) -> Verdict:
    return Verdict(Status.INFEASIBLE, f"the model is infeasible: {cause}")


UNBOUNDED = Verdict(
    Status.UNBOUNDED, "the model is unbounded, or infeasible: no multipliers give a bound"
)


@dataclass(frozen=True)
class Context:
    problem: Decomposition
    request: Request
    backend: Backend
    plan: Plan
    workers: Workers
    state: State
    words: list[Word]  # of the user's pricers

    @property
    def ranks(self) -> Ranks:
        return self.request.ranks

    @property
    def tol(self) -> float:
        return self.request.options.tol

    @property
    def mine(self) -> slice:
        """Take this rank's slice of the multipliers."""
        return self.problem.slice_of(self.ranks)

    @property
    def target(self) -> float:
        target = self.request.target
        return math.inf if target is None else self.problem.named.sign * target

    @property
    def calls_left(self) -> float:
        """Count the calls that `max_iter` still allows; it does not count the first."""
        return self.request.options.max_iter + 1 - self.state.calls

    @property
    def is_closed(self) -> bool:
        return self.state.is_closed(self.tol)

    def certifies(self, primal: PrimalMeasures | None) -> bool:
        """Whether a primal point meets `primal_tol`, and costs within `tol` of the bound."""
        primal_tol, state = self.request.primal_tol, self.state
        if primal is None or primal_tol is None or primal.residual > primal_tol:
            return False
        rounding = 2 * state.margin + state.feasible_cost_noise + VANISHING * primal.terms
        allowed = self.tol * min(abs(primal.cost), abs(state.bound))
        return abs(primal.cost - state.bound) <= max(allowed, rounding)

    def must_end(self) -> bool:
        """Whether a limit or a signal ends the search on any rank."""
        return self.ranks.any(self.plan.must_end())

    def limits(self, max_iter: float, target: float = -math.inf) -> Limits:
        """Make a solver's limits for the present phase."""
        return Limits(self.ranks, self.plan.is_asked_to_end, self.plan.deadline(), max_iter, target)

    def report(self, solver: Solver | None = None) -> None:
        """Tell the progress to the listeners, who may ask the search to end."""
        if not self.request.listeners:
            return
        sign = self.problem.named.sign
        state = self.state
        method = None if solver is None else solver.method
        progress = Progress(
            nit=max(0, state.calls - 1),
            nfev=state.calls,
            fun=sign * state.bound,
            gap=state.dual_gap,
            t=math.nan if method is None else method.t,
            bundle_size=0 if method is None else method.size,
            seconds=clock() - self.request.began,
            best_point=partial(_signed, sign, state.multipliers_anywhere),
            objective=None if state.solution is None else sign * state.solution_cost + 0.0,
            proven_gap=state.proven_gap,
        )
        for listener in self.request.listeners:
            try:
                self.plan.asked_to_end |= bool(listener(progress))
            except StopIteration:
                self.plan.asked_to_end = True


def _signed(sign: int, multipliers: Array) -> Floats:
    return sign * to_host(multipliers)
