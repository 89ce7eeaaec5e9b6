"""The rule for t.

A search by powers of ten finds its order of magnitude. Then t follows the *ratio* of the achieved
decrease to the predicted one. Where that says nothing, t rises while the run is further from its
end in the slope z than in the predicted decrease, much as PDLP's primal weight balances the
residual against the gap. A master that was not solved says nothing of t.

The constants were fitted on covering, network design, matching, routing, scheduling, labelling and
dispatch models together.
"""

from dataclasses import dataclass

from gpuqp.bundle.method.gap import length_scale
from gpuqp.bundle.termination import Measurements, Tolerances
from gpuqp.master.interface import BlockSolution

_LINEAR, _EXACT, _GOOD, _POOR, _WILD = 0.999, 0.9, 0.4, -0.5, -2.0  # ratios
_LEAP, _LONGEST_LEAP = 10.0, 1000.0  # factors in the search
_RAISE, _LOWER = 2.0, 1.5
_BALANCE_RATE = 0.3  # the exponent of the imbalance
_NEGLIGIBLE = 0.1  # of the tolerance: with a smaller prediction, only z is left to shrink
_PRIMAL_RADIUS = 0.2  # of the problem's length scale


def _slope_term(now: Measurements) -> float:
    """The part of the estimated gap that is due to z. For a primal point, z must shrink further."""
    estimate = now.estimate
    if now.primal is None:
        return estimate.gap - estimate.sigma
    return (
        estimate.slope * _PRIMAL_RADIUS * length_scale(estimate.distance, now.best, estimate.mass)
    )


@dataclass(slots=True)
class Weight:
    t: float
    is_searching: bool = True
    _leap: float = _LEAP

    def update(
        self, ratio: float, solution: BlockSolution, now: Measurements, tolerances: Tolerances
    ) -> None:
        if self.is_searching and not _WILD <= ratio <= _EXACT:
            self._search(ratio)
            return
        self.is_searching = False
        if not solution.review.is_solved:
            return
        predicted = solution.predicted
        if predicted <= _NEGLIGIBLE * tolerances.gap * abs(now.best) or ratio > _GOOD:
            self.t *= _RAISE
        elif ratio < _POOR:
            self.t /= _LOWER
        elif (imbalance := _slope_term(now) / predicted) > 1:
            self.t *= min(_RAISE, imbalance**_BALANCE_RATE)

    def _search(self, ratio: float) -> None:
        """Change t by a leap, which grows while the function is linear along the steps."""
        self.t *= self._leap if ratio > 0 else max(1 / _LEAP, 1 / (1 - ratio))
        self._leap = min(_LONGEST_LEAP, _LEAP * self._leap) if ratio > _LINEAR else _LEAP

    def rise_above_noise(self) -> None:
        """Kiwiel's noise attenuation, for a model that lies above an inexact value."""
        self.t *= _LEAP
