"""The global lower bound on the model.

If its multiplier is 1 − s, all other multipliers are s times those of the master problem that
has no such bound and the weight s·t. The model's value there is piecewise linear and decreasing
in s, so the share s at which it meets the bound comes from a few safeguarded Newton steps.
"""

import math
from collections.abc import Generator

from gpuqp.master import repair, tolerances
from gpuqp.master.outcome import Outcome
from gpuqp.master.rounds import Rounds
from gpuqp.master.status import MasterStatus


def solve_above(
    rounds: Rounds, t: float, floor: float, share: float
) -> Generator[None, None, Outcome]:
    """Solve with the model kept at or above `floor`, trying `share` first."""
    low, high = 0.0, math.inf  # shares at which the model is above and below the floor
    for count in range(tolerances.MAX_SHARE_STEPS):
        rounds.share = share
        outcome = (yield from repair.solve(rounds, share * t))._replace(share=share)
        if outcome.status is not MasterStatus.OPTIMAL:
            return outcome
        excess = outcome.model_value - floor
        low, high = (share, high) if excess > 0 else (low, share)
        met = abs(excess) <= tolerances.NOISE * abs(floor) + outcome.product_noise
        if met or low == 1 or high == tolerances.LEAST_SHARE or low >= high * (1 - 1e-14):
            return outcome
        newton = share - excess / (outcome.slope * t) if outcome.slope else excess * math.inf
        trusted = count < tolerances.TRUSTED_SHARE_STEPS or count % 2
        share = _next_share(newton if trusted else share, low, high)
        yield
    return outcome._replace(status=MasterStatus.STALLED)


def _next_share(newton: float, low: float, high: float) -> float:
    """Newton's share if it is strictly within the bracket, and else a bisection."""
    share = min(max(newton, tolerances.LEAST_SHARE), 1.0)
    if low < share < high:
        return share
    if low == 0 or high == math.inf:
        return tolerances.LEAST_SHARE if low == 0 else 1.0
    return math.sqrt(low * high) if high > 100 * low else (low + high) / 2
