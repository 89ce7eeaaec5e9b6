"""Cuts that lie above the oracle's own values.

An inexact oracle has them, to the size of its error. One that is as large as the function itself
comes from a wrong sign, or from a function that is not convex.
"""

import math
import warnings
from dataclasses import dataclass

from gpuqp.bundle.method.record import Record

_GROSS = 0.5  # of the function's size, or of its fall so far
_GROSS_CAUSES = (
    "check the signs of the value and the subgradient, and that the function is convex "
    "(to maximise, negate both)"
)
_MILD_CAUSES = (
    "the oracle is that inexact, or a subgradient is wrong, or the function is not convex"
)


@dataclass(slots=True)
class Contradiction:
    tol: float
    size: float = 0.0  # relative; 0 if it is within the tolerance
    is_gross: bool = False
    may_be_gross: bool = True  # not once the run has shown that the oracle is exact
    _warned: bool = False

    def note(self, excess: float, scale: float, record: Record) -> None:
        scale = scale or record.first_prediction
        fall = record.first_value - record.least_value
        self.size = 0.0
        if excess > self.tol * scale:
            self.size = excess / scale if scale else math.inf
        self.is_gross = self.may_be_gross and self.size > 0 and excess > _GROSS * max(scale, fall)
        if self.is_gross and not self._warned:
            self._warned = True
            warnings.warn(f"gpuqp: {self.message}", stacklevel=2)

    def excuse(self) -> None:
        """Ignore all further excess, since the method's own rounding is its cause."""
        self.tol = math.inf
        self.size = 0.0

    @property
    def message(self) -> str:
        causes = _GROSS_CAUSES if self.is_gross else _MILD_CAUSES
        return (
            f"the cuts lie above the oracle's own values by {self.size:.1e} of their size; {causes}"
        )
