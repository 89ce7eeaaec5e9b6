"""What every primal heuristic does. The solutions that it has checked go to the state."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

from gpuqp.arrays import Floats
from gpuqp.models.context import Context


class Starts(NamedTuple):
    """The first two are all blocks' reported columns."""

    dantzig_wolfe: Floats | None
    at_best: Floats | None  # the blocks' own points, at the best multipliers
    relaxed: Floats | None  # the solution of the whole linear program
    violation: float  # of the first
    multipliers: Floats  # all ranks'


class Heuristic(ABC):
    def __init__(self, context: Context) -> None:
        self.context = context
        self.state = context.state

    @abstractmethod
    def adopt(self, solution: Floats) -> None:
        """Take in a solution from the caller or a checkpoint. NaN is a column to be completed."""

    @abstractmethod
    def repair(self, starts: Starts) -> None:
        """A quick try, between two steps of the ascent."""

    @abstractmethod
    def improve(self, starts: Starts, share: float) -> None:
        """Search for a better solution, within this share of the time that is left."""

    @property
    def is_good_enough(self) -> bool:
        return self.state.proven_gap <= self.context.tol < math.inf
