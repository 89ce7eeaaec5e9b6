"""What a run has found so far, whichever method takes its steps."""

import math
from dataclasses import dataclass, field

from gpuqp.arrays import Array
from gpuqp.bundle.method.gap import Estimate
from gpuqp.bundle.method.stagnation import Stagnation
from gpuqp.bundle.termination import Measurements, Tolerances, has_nearly_converged


@dataclass(slots=True)
class Record:
    best: Array = None  # in the caller's variables; never overwritten
    fun: float = math.inf  # the least proven value, which is that of `best`
    least_value: float = math.inf  # of an answer, as the cuts have it
    nit: int = 0
    stagnation: Stagnation = field(default_factory=Stagnation)
    largest_terms: float = 0.0  # of a value so far
    # The scales of the first run's start
    first_value: float = 0.0
    first_slope: float = 0.0
    first_prediction: float = 0.0

    def is_best(self, proven: float) -> bool:
        return proven < self.fun or self.best is None

    def offer(self, x: Array, proven: float, fun: float) -> None:
        if self.is_best(proven):
            self.best = x
            self.fun = proven
        self.least_value = min(self.least_value, fun)

    @property
    def unproven(self) -> float:
        return 0.0 if self.fun == self.least_value else self.fun - self.least_value

    @property
    def variation(self) -> float:
        return max(self.first_value - self.least_value, self.first_prediction)

    def measure(self, estimate: Estimate, alike: int, tolerances: Tolerances) -> Measurements:
        """Gather the measurements for `decide`, and note whether the run has nearly converged."""
        now = Measurements(
            estimate=estimate,
            best=self.least_value,
            unproven=self.unproven,
            fall=self.first_value - self.least_value,
            variation=self.variation,
            first_scale=max(abs(self.first_value), self.first_prediction or math.inf),
            first_slope=self.first_slope,
            alike=alike,
            age=self.stagnation.age,
        )
        if has_nearly_converged(now, tolerances):
            self.stagnation.note_settled(estimate.gap)
        return now

    def as_stuck(self, now: Measurements, excess: float) -> Measurements:
        return now._replace(is_stuck=True, settled_gap=self.stagnation.settled_gap, excess=excess)

    def after_step(self, gap: float, tol: float, noise: float) -> None:
        self.nit += 1
        self.stagnation.after_step(self.least_value, gap, tol * abs(self.least_value), noise)
