"""Whether the bundle or averaging does better. The run's own answers decide, and never the clock.

The bundle begins. Once it has found the scale of t, its last two subgradients are compared. If they
differ in many entries and are far from parallel, so many kinks are in play. A bundle would need a
cut for each. If that is too dear it could only average them, and `Averaging` takes over.

Averaging hands its aggregate back when its subgradients turn parallel, as on a smooth or badly
conditioned function, and when the aggregate no longer shrinks like 1/k. The bundle is then on
trial. It stays for good if it gains more in a call than averaging did.
"""

import math
from dataclasses import dataclass, field

from gpuqp.backend.averaging import Comparison
from gpuqp.bundle.method.averaging import Averaging
from gpuqp.bundle.method.cuts import CHEAP_ENTRIES
from gpuqp.bundle.method.iteration import ProximalBundle
from gpuqp.bundle.termination import MOST_VIOLATION

_MANY_KINKS = 150  # entries that differ
_PARALLEL = 0.9  # the size of a cosine
_LATEST_CHOICE = 16  # steps, if the search for t lasts longer
_LEAST_STEPS = 350  # before averaging's rate is judged
_LAGGING = 0.7  # ‖z‖ over what it was after half as many steps; at 1/k that is 0.5
_FIRST_CHASE, _CHASE_SPACING = 150, 1.25  # steps, until which many variables are steep; a factor
_LEAST_TRIAL, _TRIAL_SHARE = 40, 0.125  # steps, and of averaging's


def _cosine(slopes: Comparison) -> float:
    lengths = math.sqrt(slopes.first_squared) * math.sqrt(slopes.second_squared)
    return slopes.product / lengths if lengths else 1.0


def _are_parallel(slopes: Comparison) -> bool:
    return abs(_cosine(slopes)) >= _PARALLEL


def is_time_to_choose(bundle: ProximalBundle) -> bool:
    has_scale = not bundle.proximity.searching or bundle.steps >= _LATEST_CHOICE
    return bundle.may_average and bundle.steps > 0 and has_scale


def would_only_average(bundle: ProximalBundle) -> bool | None:
    """Whether too many kinks are in play. None if the last step was too short to tell."""
    region, master = bundle.region, bundle.master
    least_kinks = max(_MANY_KINKS, CHEAP_ENTRIES / region.total_size)
    if region.total_size < least_kinks or bundle.groups.count > 1 or master.num_constraints:
        return False
    if len(bundle.newest) < 2:
        return False
    first, second = map(master.item, bundle.newest)
    frame = region.frame._replace(scale=master.scale_if_any)
    own = region.backend.compare_slopes(frame, first, second)
    slopes = Comparison._make(region.ranks.sum_list(own))
    if _cosine(slopes) >= _PARALLEL and bundle.steps < _LATEST_CHOICE:
        return None
    return slopes.changed >= least_kinks and not _are_parallel(slopes)


@dataclass(slots=True)
class Rivalry:
    """The contest between averaging and the bundles that it hands over to."""

    averaging: Averaging
    _trials: int = 0
    _next_trial: float = 0.0  # in averaging's steps
    _next_chase: float = 0.0
    _trial_steps: int = 0
    _was_parallel: bool = False
    _slopes: dict[int, float] = field(default_factory=dict)  # ‖z‖ by steps
    _halfway: float = math.inf  # the least value then, in the present trial

    def is_chase_due(self) -> bool:
        """Whether a variable is still steep, although the run is old or its value has settled."""
        averaging = self.averaging
        if not averaging.has_just_looked or averaging.steps < self._next_chase:
            return False
        now = averaging.now
        has_settled = now.estimate.gap <= averaging.tolerances.gap * abs(now.best)
        is_young = averaging.steps < _FIRST_CHASE and not has_settled
        if is_young or now.estimate.violation <= MOST_VIOLATION:
            return False
        self._next_chase = _CHASE_SPACING * averaging.steps
        return True

    def is_trial_due(self) -> bool:
        """Whether the bundle should have a trial. Ask once after each of averaging's steps."""
        averaging = self.averaging
        if not averaging.has_just_looked or averaging.comparison is None:
            return False
        was_parallel = self._was_parallel
        self._was_parallel = _are_parallel(averaging.comparison)
        slope = self._slopes[averaging.steps] = averaging.now.estimate.slope
        if averaging.steps < self._next_trial:
            return False
        earlier = [steps for steps in self._slopes if 2 * steps <= averaging.steps]
        can_be_judged = bool(earlier) and averaging.steps >= _LEAST_STEPS
        is_lagging = can_be_judged and slope > _LAGGING * self._slopes[earlier[-1]]
        return is_lagging or (was_parallel and self._was_parallel)

    def begin_trial(self) -> None:
        """Schedule a trial twice as long as the last, and the next after twice the steps."""
        steps = self.averaging.steps
        self._trial_steps = int(max(_LEAST_TRIAL, _TRIAL_SHARE * steps)) << self._trials
        self._trials += 1
        self._next_trial = 2 * steps

    def bundle_wins(self, bundle: ProximalBundle) -> bool | None:
        """Whether the bundle gains more in a call; None until the trial is over.

        Its first half does not count, since there the bundle gains what averaging would by cooling.
        """
        half = self._trial_steps // 2
        if bundle.steps == half:
            self._halfway = bundle.record.least_value
        if bundle.steps < 2 * half:
            return None
        averaging = self.averaging
        rival = averaging.gain_since(1 - _TRIAL_SHARE) / (_TRIAL_SHARE * averaging.steps)
        return (self._halfway - bundle.record.least_value) / half > rival
