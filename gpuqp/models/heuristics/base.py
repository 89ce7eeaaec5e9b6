"""What every search for a solution does: follow leads, check what it finds, and keep the best."""

import math
from abc import ABC, abstractmethod
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.dual.context import Context
from gpuqp.models.model import Model
from gpuqp.system.clock import clock

# A row may be missed by this share of its terms, and by no more than this much, unless that is
# below the rounding of its terms.
_RELATIVE, _ABSOLUTE, _ROUNDING = 1e-9, 1e-6, 1e-13


class Leads(NamedTuple):
    """The first two are all blocks' reported columns."""

    convexified: Floats | None
    at_best: Floats | None  # the blocks' own points, at the best multipliers
    relaxed: Floats | None  # the solution of the whole linear program
    violation: float  # of the first


def checked_solution(model: Model, x: Floats, units: Floats) -> Floats | None:
    """x with whole numbers and within its bounds, if the rows then hold. `units` are typical
    sizes of the columns."""
    rounded = model.with_whole_bounds()
    x = np.where(model.integer, x.round(), x).clip(rounded.lower, rounded.upper) + 0.0
    activities = model.matrix @ x
    excess = np.maximum(model.row_lower - activities, activities - model.row_upper)
    terms = abs(model.matrix) @ (abs(x) + np.where(model.integer, 0.0, units))
    allowed = np.minimum(_RELATIVE * terms, np.maximum(_ABSOLUTE, _ROUNDING * terms))
    return x if (excess <= allowed).all() else None


class Finder(ABC):
    def __init__(self, context: Context) -> None:
        self.context = context
        self.solution: Floats | None = None  # in the user's columns
        self.cost = math.inf

    @abstractmethod
    def improve(self, leads: Leads, share: float) -> None:
        """Within this share of the time that is left; a first solution may take all of it."""

    def offer(self, solution: Floats, cost: float) -> None:
        """One that has been checked."""
        context = self.context
        if cost >= self.cost:
            return
        self.solution = solution
        self.cost = cost
        context.record.offer_point(cost)
        if (listener := context.request.on_solution) is not None:
            listener(clock() - context.request.began, context.problem.named.sign * cost)

    @property
    def is_good_enough(self) -> bool:
        tol = self.context.request.options.tol
        return self.cost - self.context.record.bound <= tol * abs(self.cost) < math.inf
