"""The rule for the proximal weight t, and for how much of the step d to take.

The two do different jobs. A large t gives a well-averaged direction and a small aggregate z, but
overshoots. So the oracle is called at centre + fraction·d. By convexity, a cut from there that
gives no descent still cuts off d.

- The fraction follows the *ratio* of the achieved decrease to the predicted one, like a line
  search spread over the iterations.
- t keeps the two terms of the gap estimate in balance: it rises while the slope's term ‖z‖·radius
  outweighs the predicted decrease, and falls while it does not.

Every quantity here is a ratio, so scaling the function or the variables changes nothing. The
constants were fitted on all four relaxations together.
"""

import os
from dataclasses import dataclass

P = lambda k, v: float(os.environ.get(k, v))
SERIOUS = P("M1", 0.01)  # the least ratio that moves the centre
_GOOD, _POOR, _EXACT, _WILD = P("GOOD2", 0.2), P("LOW", -0.2), 0.95, -3.0  # ratios
_FIRST_STEP = P("FIRST", 0.1)  # of the value, or of ‖x‖
_LEAST_FRACTION, _MOST_FRACTION = P("LMIN", 0.12), P("LMAX", 1)
_LENGTHEN, _SHORTEN = P("LA", 1.3), P("LD", 0.9)  # factors for the fraction
_RAISE, _LOWER = P("UP", 1.4), P("TD2", 0.9)  # factors for t, once the fraction is at its limit
_BALANCE = P("KAP", .3)
_RISE_RATE, _FALL_RATE = P("ETA", 0.01), P("ETA2", 0.02)  # exponents of the imbalance
_MOST_RISE, _MOST_FALL = 2.0, P("TD", 0.92)


def first_weight(fun: float, x_norm: float, slope: float) -> float:
    """A guess from the only scales there are. The first steps correct it tenfold at a time."""
    if slope == 0:
        return 1.0
    return (_FIRST_STEP * max(abs(fun) / slope, x_norm) or 1.0) / slope


@dataclass(slots=True)
class Proximity:
    t: float
    fraction: float = _MOST_FRACTION
    searching: bool = True  # for t's order of magnitude
    _least_t: float = 0.0  # until the next serious step
    _exact_steps: int = 0

    def update(self, ratio: float, slope_share: float) -> None:
        """`slope_share` is the slope's term over the predicted decrease."""
        self._exact_steps = self._exact_steps + 1 if ratio > _EXACT else 0
        if ratio >= SERIOUS:
            self._least_t = 0.0
        if self._exact_steps >= (1 if self.searching else 4):
            self.t *= 10
        elif self.searching and ratio < _WILD:
            self.t *= max(0.1, 0.5 / (1 - ratio))
        elif self.searching and ratio > 0:
            self.searching = False
        elif not self.searching:
            self._balance(slope_share / _BALANCE)
            self._follow(ratio)
        self.t = max(self.t, self._least_t)

    def _balance(self, imbalance: float) -> None:
        factor = imbalance ** (_RISE_RATE if imbalance > 1 else _FALL_RATE)
        self.t *= min(_MOST_RISE, max(_MOST_FALL, factor))

    def _follow(self, ratio: float) -> None:
        if ratio > _GOOD:
            self.t *= _RAISE if self.fraction >= _MOST_FRACTION else 1.0
            self.fraction = min(_MOST_FRACTION, self.fraction * _LENGTHEN)
        elif ratio < _POOR:
            self.t *= _LOWER if self.fraction <= _LEAST_FRACTION else 1.0
            self.fraction = max(_LEAST_FRACTION, self.fraction * _SHORTEN)

    def sink_below_noise(self) -> None:
        """The master's rounding error grows with t."""
        self.t, self._least_t = self.t / 4, 0.0

    def rise_above_noise(self) -> None:
        """Kiwiel's noise attenuation: a longer step, kept until the centre moves."""
        self.t = self._least_t = 10 * self.t
