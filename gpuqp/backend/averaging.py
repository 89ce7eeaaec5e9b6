"""What the averaged subgradient method asks of a device.

`bundle/method/averaging.py` has the notation.

Vectors are in the caller's units. A *slope* is a subgradient; the kernels add the linear part to
it. Norms and products of slopes are taken after multiplying them by `scale`.
"""

from abc import ABC, abstractmethod
from typing import NamedTuple

from gpuqp.arrays import Array


class Frame(NamedTuple):
    """What stays the same during a run. Each vector is empty if the problem has none."""

    lower: Array
    upper: Array
    linear: Array
    scale: Array


class Iterates(NamedTuple):
    lead: Array
    mean: Array
    recent: Array  # an average of the last few trial points
    aggregate: Array
    squares: Array  # the average of the slopes' squared entries
    gains: Array  # float32; a step multiplies each entry of a slope by its gain and its scale²
    peaks: Array


class Rates(NamedTuple):
    step: float
    averaging: float
    look: float
    # Both are zero in a step that leaves `squares`, `peaks` and `recent` alone
    of_squares: float
    recency: float


class SlopeSums(NamedTuple):
    squared: float
    at_point: float  # slope·point
    linear_value: float


class Comparison(NamedTuple):
    changed: float  # entries
    product: float
    first_squared: float
    second_squared: float


class Review(NamedTuple):
    """Sums over the aggregate z, and over the step d = clip(−t·z) from a centre.

    Only variables that have a peak count in the distances.
    """

    step_squared: float
    bound_term: float  # what the bounds add to the aggregate's error
    at_centre: float  # z·centre
    centre_squared: float
    travel_squared: float  # of the centre from the lead
    squares: float  # their scaled sum
    gained: float  # the same, with each times its new gain
    violation: float  # the largest entry of d, over that variable's peak; the only maximum


class AveragingKernels(ABC):
    @abstractmethod
    def as_vector(self, array: Array) -> Array:
        """Return a subgradient in float64 on the device.

        It may be the array itself, or last until the next call.
        """

    @abstractmethod
    def measure_slope(self, frame: Frame, slope: Array, point: Array) -> SlopeSums: ...

    @abstractmethod
    def compare_slopes(self, frame: Frame, first: Array, second: Array) -> Comparison: ...

    @abstractmethod
    def average(
        self, frame: Frame, iterates: Iterates, slope: Array, rates: Rates, trial: Array
    ) -> None:
        """Take a step, and write the next trial point."""

    @abstractmethod
    def review(
        self, frame: Frame, iterates: Iterates, centre: Array, t: float, usual_square: float
    ) -> Review:
        """Measure the aggregate, and set each gain to (scale²·square/usual + GAIN_FLOOR)^(−1/4).

        A variable whose slope was never sampled has no peak, and so no violation.
        """
