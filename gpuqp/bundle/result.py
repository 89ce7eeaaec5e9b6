"""What `minimize` reports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TYPE_CHECKING, Any

from gpuqp.arrays import Array

if TYPE_CHECKING:
    from gpuqp.bundle.snapshot import Snapshot


class Status(StrEnum):
    OPTIMAL = "optimal"
    TARGET = "target"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    STOPPED = "stopped"
    STALLED = "stalled"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"


MESSAGES = {
    Status.OPTIMAL: "the estimated gap is within the tolerance",
    Status.TARGET: "the value has reached the target",
    Status.ITERATION_LIMIT: "max_iter was reached; raise it, or continue from this result",
    Status.TIME_LIMIT: "time_limit was reached; raise it, or continue from this result",
    Status.STOPPED: "stopped by the callback, a signal or an error",
    Status.STALLED: "rounding prevents further progress; loosen tol, or scale the variables alike",
    Status.INFEASIBLE: "no point satisfies the bounds and constraints",
    Status.UNBOUNDED: "the function falls without limit",
}


@dataclass(frozen=True, slots=True)
class Progress:
    """The state after an iteration, as the callback gets it."""

    nit: int
    nfev: int
    fun: float  # the best value
    gap: float  # the estimated relative gap
    t: float
    bundle_size: int
    seconds: float
    _best_point: Callable[[], Array] = field(repr=False)

    @property
    def x(self) -> Array:
        """A copy of the best point, made only if it is asked for."""
        return self._best_point()


@dataclass
class Result:
    """The best point evaluated, and how the run ended."""

    x: Array
    fun: float
    status: Status
    nit: int
    nfev: int
    primal: Any  # the multiplier-weighted subproblem solution; a list for several components
    device: str
    gap: float  # the estimated relative gap
    seconds: float
    oracle_seconds: float
    _bundle: Snapshot | None = field(default=None, repr=False, compare=False)

    @property
    def success(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.TARGET)

    @property
    def message(self) -> str:
        return MESSAGES[self.status]

    def discard_bundle(self) -> None:
        """Free the bundle, which the result keeps for `warm_start`."""
        self._bundle = None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_bundle": None}  # device memory cannot be pickled
