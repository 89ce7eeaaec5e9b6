"""The conditions from outside until which a solver advances."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from gpuqp.backend import Ranks
from gpuqp.bundle.status import Status
from gpuqp.system.clock import NEVER, Deadline


@dataclass(frozen=True, slots=True)
class Limits:
    ranks: Ranks
    is_asked_to_stop: Callable[[], bool] = lambda: False  # on this rank
    deadline: Deadline = NEVER
    max_iter: float = math.inf  # of the solver, in all
    target: float = -math.inf

    def is_urgent(self) -> bool:
        """Whether this rank must stop now. Long computations ask between their parts."""
        return self.is_asked_to_stop() or self.deadline.has_passed()

    def reached(self, nit: int) -> Status | None:
        """The same on all ranks. The target is not among them: it is asked before any work."""
        if self.ranks.any(self.is_urgent()):
            return Status.STOPPED if self.ranks.any(self.is_asked_to_stop()) else Status.TIME_LIMIT
        return Status.ITERATION_LIMIT if nit >= self.max_iter else None
