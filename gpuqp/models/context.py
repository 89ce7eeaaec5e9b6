"""What all parts of one search share."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

from gpuqp.arrays import Floats
from gpuqp.backend import Ranks
from gpuqp.bundle import Progress, Status
from gpuqp.bundle.options import Options
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.dual.record import Record
from gpuqp.system.clock import Deadline, clock
from gpuqp.system.interrupts import Interrupts


@dataclass
class Request:
    """The caller's arguments, checked."""

    options: Options
    target: float | None  # the bound to reach, in the model's own sense
    workers: int
    device: str
    ranks: Ranks
    began: float
    find_solution: bool = False
    listeners: list[Callable[[Progress], object]] = field(default_factory=list)
    on_solution: Callable[[float, float], object] | None = None  # gets seconds and the objective

    @property
    def deadline(self) -> Deadline:
        return Deadline(self.began + self.options.time_limit)


class Verdict(NamedTuple):
    status: Status
    message: str


def infeasible(cause: str) -> Verdict:
    return Verdict(Status.INFEASIBLE, f"the model is infeasible: {cause}")


UNBOUNDED = Verdict(
    Status.UNBOUNDED, "the model is unbounded, or infeasible: no multipliers give a bound"
)


@dataclass
class Context:
    problem: Decomposition
    request: Request
    interrupts: Interrupts
    workers: Workers
    record: Record
    calls: int = 0
    other_oracle_seconds: float = 0.0  # of the L-shaped method

    @property
    def ranks(self) -> Ranks:
        return self.request.ranks

    @property
    def mine(self) -> slice:
        """This rank's multipliers."""
        ends = self.problem.slice_ends(self.ranks.size)
        return slice(ends[self.ranks.rank], ends[self.ranks.rank + 1])

    @property
    def target(self) -> float:
        target = self.request.target
        return math.inf if target is None else self.problem.named.sign * target

    @property
    def iterations_left(self) -> float:
        """For the next run. Only the first run's first call is not one."""
        return self.request.options.max_iter - self.calls

    @property
    def is_closed(self) -> bool:
        return self.record.is_closed(self.request.options.tol)

    def must_end(self) -> bool:
        """On any rank."""
        return self.ranks.any(self.workers.must_end())

    def limits(self, iterations: float) -> dict[str, float | None]:
        """As arguments of `minimize`, for the present phase."""
        max_iter = None if iterations == math.inf else max(0, int(iterations))
        return {"max_iter": max_iter, "time_limit": self.workers.deadline.seconds_left}

    def begin_phase(self, share: float) -> None:
        """Of the time that is left."""
        end = self.request.deadline
        self.workers.deadline = end if share == 1 else Deadline(clock() + share * end.seconds_left)

    def tell(self, gap: float, run: Progress | None = None) -> bool:
        """The listeners. Returns whether they ask to stop."""
        sign = self.problem.named.sign
        record = self.record
        progress = Progress(
            nit=self.calls + (run.nit if run else 0),
            nfev=self.calls + (run.nfev if run else 0),
            fun=sign * record.bound,
            gap=gap,
            t=run.t if run else math.nan,
            bundle_size=run.bundle_size if run else 0,
            seconds=clock() - self.request.began,
            best_point=partial(_signed, sign, record.multipliers),
        )
        for listener in self.request.listeners:
            try:
                self.workers.asked_to_end |= bool(listener(progress))
            except StopIteration:
                self.workers.asked_to_end = True
        return self.workers.asked_to_end


def _signed(sign: int, multipliers: Floats) -> Floats:
    return sign * multipliers
