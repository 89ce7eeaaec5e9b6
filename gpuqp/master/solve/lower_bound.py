"""The global lower bound on the model.

If its multiplier is 1 − s, all other multipliers are s times those of the master problem that
has no such bound and the weight s·t. The model's value there is piecewise linear and decreasing
in s, so the *model weight* s at which it meets the bound comes from a few safeguarded Newton steps.
"""

import math
from collections.abc import Generator

from gpuqp.master import tolerances
from gpuqp.master.solve import repair
from gpuqp.master.solve.outcome import Outcome
from gpuqp.master.solve.rounds import Rounds
from gpuqp.master.status import MasterStatus


def solve_above(rounds: Rounds, t: float, bound: float, s: float) -> Generator[None, None, Outcome]:
    """Solve with the model kept at or above `bound`, trying the model weight s first."""
    low, high = 0.0, math.inf  # weights at which the model is above and below the bound
    for count in range(tolerances.MAX_WEIGHT_STEPS):
        rounds.model_weight = s
        outcome = yield from repair.solve(rounds, s * t)
        if outcome.status is not MasterStatus.OPTIMAL:
            return outcome
        excess = outcome.model_value - bound
        low, high = (s, high) if excess > 0 else (low, s)
        met = abs(excess) <= tolerances.NOISE * abs(bound) + outcome.product_noise
        if met or low == 1 or high == tolerances.LEAST_MODEL_WEIGHT or low >= high * (1 - 1e-14):
            return outcome
        newton = s - excess / (outcome.slope * t) if outcome.slope else excess * math.inf
        trusted = count < tolerances.TRUSTED_WEIGHT_STEPS or count % 2
        s = _next_weight(newton if trusted else s, low, high)
        yield
    outcome.status = MasterStatus.STALLED
    return outcome


def _next_weight(newton: float, low: float, high: float) -> float:
    """Newton's if it is strictly within the bracket, and else a bisection."""
    s = min(max(newton, tolerances.LEAST_MODEL_WEIGHT), 1.0)
    if low < s < high:
        return s
    if low == 0 or high == math.inf:
        return tolerances.LEAST_MODEL_WEIGHT if low == 0 else 1.0
    return math.sqrt(low * high) if high > 100 * low else (low + high) / 2
