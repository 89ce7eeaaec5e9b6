"""A point that a bundle has evaluated, and what rounding hides there."""

from dataclasses import dataclass

from gpuqp.arrays import Array, Floats
from gpuqp.bundle.method.gap import Estimate
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.rounding import EPSILON, LONG_SUM, ROUNDING


@dataclass(slots=True)
class Point:
    x: Array
    values: Floats  # by group
    fun: float
    proven: float  # at least the function's true value
    noise: float  # the rounding error of `fun`

    def excusable(self, record: Record, estimate: Estimate) -> float:
        """By how much valid cuts may lie above the oracle's values here.

        Where the terms of a value cancel, its rounding is of their size and not of its own.
        """
        return self.proven - self.fun + ROUNDING * max(record.largest_terms, estimate.terms)

    def hides(self, decrease: float, estimate: Estimate) -> bool:
        """Whether this decrease from here would be lost in rounding."""
        return decrease < max(LONG_SUM * self.noise, EPSILON * estimate.terms)
