"""The rule for the proximal weight t, and for how much of the step d to take.

The two do different jobs. A large t gives a well-averaged direction and a small aggregate z, but
overshoots. So the oracle is called at centre + fraction·d. By convexity, a cut from there that
gives no descent still cuts off d.

- The fraction follows the *ratio* of the achieved decrease to the predicted one, like a line
  search spread over the iterations. Once it is at a limit, t follows instead.
- t drifts to balance the two terms of the gap estimate: the slope's, and the predicted decrease.
- t rises while the prediction is well within the tolerance, since only ‖z‖ is then left to shrink.
- t never falls after a cut that touches the function at the centre, since any shorter step would
  have found the same cut.

Every quantity here is a ratio, so scaling the function or the variables changes nothing. The
constants were fitted on all four relaxations together, and none is sensitive.
"""

from dataclasses import dataclass

from gpuqp.bundle.method.gap import Estimate, length_scale
from gpuqp.master.interface import SIGNIFICANT

SERIOUS = 0.1  # the least ratio that moves the centre
_EXACT, _GOOD, _POOR, _WILD = 0.95, 0.15, -0.15, -2.0  # ratios
_EXACT_RUN = 4  # after so many exact steps, t is of the wrong order again
_FIRST_STEP = 0.1  # of the value, or of ‖x‖
_LEAST_FRACTION = 0.12
_LENGTHEN, _SHORTEN = 1.3, 0.9  # factors for the fraction
_RAISE, _LOWER, _CATCH_UP = 1.4, 0.9, 1.1  # factors for t
_MOST_RAISE = 2.5  # with many models
_AFTER_LEAVING_DOMAIN = 0.9
_BALANCE_RADIUS = 0.1  # of the problem's length scale, for the slope's term
_BALANCE, _MOST_BALANCE = 0.3, 3.0  # the slope's term over the predicted decrease
_RISE_RATE, _FALL_RATE, _MOST_FALL_RATE = 0.01, 0.02, 0.1  # exponents of the imbalance
_LEAST_PREDICTION = 0.4  # of the tolerance


def first_weight(fun: float, x_norm: float, slope: float) -> float:
    """A guess from the only scales there are. The first steps correct it tenfold at a time."""
    if slope == 0:
        return 1.0
    length = _FIRST_STEP * max(abs(fun) / slope, x_norm)
    return length / slope if length else 1.0 / slope


def slope_term(estimate: Estimate, value: float, first_slope: float) -> float:
    return estimate.slope * _BALANCE_RADIUS * length_scale(estimate.distance, value, first_slope)


@dataclass(slots=True)
class Proximity:
    t: float
    models: int  # of cutting planes
    fraction: float = 1.0
    searching: bool = True  # for t's order of magnitude
    _least_t: float = 0.0  # until the next serious step
    _exact_steps: int = 0
    _balance: float = _BALANCE
    _fall_rate: float = _FALL_RATE
    _raise: float = _RAISE

    def __post_init__(self) -> None:
        """Many models learn much from each call.

        They need less of the averaging of a large t, and recover sooner from one that has grown too
        fast.
        """
        self._raise = min(_MOST_RAISE, _RAISE * self.models**0.15)
        self._balance = min(_MOST_BALANCE, _BALANCE * self.models**0.5)
        self._fall_rate = min(_MOST_FALL_RATE, _FALL_RATE * self.models**0.5)

    def update(
        self, ratio: float, predicted: float, error: float, slope_term: float, tolerance: float
    ) -> None:
        """Adapt t and the fraction after a step, whose cut has this `error` at the centre.

        All arguments but the ratio are in the function's units.
        """
        self._exact_steps = self._exact_steps + 1 if ratio > _EXACT else 0
        if ratio >= SERIOUS:
            self._least_t = 0.0
        if self._exact_steps >= (1 if self.searching else _EXACT_RUN):
            factor = 10.0
        elif self.searching:
            factor = max(0.1, 0.5 / (1 - ratio)) if ratio < _WILD else 1.0
            self.searching = ratio <= 0
        else:
            factor = self._drift(slope_term / (self._balance * predicted)) * self._follow(ratio)
            if predicted < _LEAST_PREDICTION * tolerance:
                factor = max(factor, _CATCH_UP)
        if error <= SIGNIFICANT * predicted:
            factor = max(factor, 1.0)
        self.t = max(factor * self.t, self._least_t)

    def _drift(self, imbalance: float) -> float:
        if imbalance > 1:
            return min(_RAISE, imbalance**_RISE_RATE)
        return max(_LOWER, imbalance**self._fall_rate)

    def _follow(self, ratio: float) -> float:
        """Change the fraction, and return the factor for t."""
        before = self.fraction
        if ratio > _GOOD:
            self.fraction = min(1.0, before * _LENGTHEN)
            return self._raise if before == 1 else 1.0
        if ratio < _POOR:
            self.fraction = max(_LEAST_FRACTION, before * _SHORTEN)
            return _LOWER if before == _LEAST_FRACTION else 1.0
        return 1.0

    def after_leaving_domain(self) -> None:
        """The trial point was outside the domain. Shorter steps meet fewer unknown constraints."""
        self.t = max(_AFTER_LEAVING_DOMAIN * self.t, self._least_t)

    def sink_below_noise(self) -> None:
        """The master's rounding error grows with t."""
        self.t /= 4
        self._least_t = 0.0

    def rise_above_noise(self) -> None:
        """Kiwiel's noise attenuation: a longer step, kept until the centre moves."""
        self.t = self._least_t = 10 * self.t
