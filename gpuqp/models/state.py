"""The best that a search has found so far, on both sides."""

import math
from dataclasses import dataclass

from gpuqp.arrays import Floats

_NEGLIGIBLE = 1e-9  # of a bound: a smaller margin is not taken off, which keeps round numbers round


@dataclass
class Record:
    """Values are as of a minimisation."""

    multipliers: Floats  # this rank's
    bound: float = -math.inf
    margin: float = 0.0  # that has been taken off it
    lp_bound: float | None = None
    ceiling: float = math.inf  # the cost of a feasible point, which no bound passes
    ceiling_noise: float = 0.0

    def offer(self, bound: float, margin: float, multipliers: Floats) -> float:
        """Returns the bound that is safe to report."""
        if margin <= _NEGLIGIBLE * abs(bound):
            margin = 0.0
        if bound - margin > self.bound:
            self.bound = float(bound - margin)
            self.margin = float(margin)
            self.multipliers = multipliers
        return float(bound - margin)

    def offer_point(self, cost: float, noise: float = 0.0) -> None:
        if cost < self.ceiling:
            self.ceiling = cost
            self.ceiling_noise = noise

    def optimal_level(self, tol: float) -> float:
        """A bound that is this high is proven to be optimal."""
        if self.ceiling == math.inf:
            return math.inf
        return self.ceiling - tol * abs(self.ceiling) - self.ceiling_noise

    def is_closed(self, tol: float) -> bool:
        return self.bound >= self.optimal_level(tol)

    @property
    def proven_gap(self) -> float:
        if self.ceiling == math.inf:
            return math.inf
        distance = max(0.0, self.ceiling - self.bound)
        if distance <= self.ceiling_noise:
            return 0.0
        return distance / abs(self.ceiling) if self.ceiling else math.inf
