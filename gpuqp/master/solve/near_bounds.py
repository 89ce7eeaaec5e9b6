"""Rounds that look only at the variables near a bound.

After the first round of a warm solve, the step changes very little, so few variables can still
change sides. Their columns are gathered once, and the rounds over them need no pass. They only
prepare the split: a full round then confirms it, or goes on from there.
"""

import math
from collections.abc import Generator

from gpuqp.arrays import Array
from gpuqp.backend.base import Step
from gpuqp.backend.tables import TO_FREE, TO_HOLD
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.active_set import OPTIMAL
from gpuqp.master.pivots.dual import CONSTRAINT
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.settings import Settings
from gpuqp.master.solve.split import Split
from gpuqp.master.solve.trial import Trial

_LEAST_BYTES = 1 << 25  # of the items; a pass over fewer is too quick to be worth sparing
_LARGEST_SHARE = 0.01  # of the variables; gathering more takes about as long as a pass
_MOST_ROUNDS = 5


def is_worthwhile(bundle: Bundle, host: DualSolver) -> bool:
    is_alone = bundle.ranks.size == 1
    return is_alone and bundle.store.nbytes >= _LEAST_BYTES and not host.counts[CONSTRAINT]


def _near_columns(bundle: Bundle, trial: Trial, step: Step) -> Array | None:
    """List the columns near a bound, or return None if there are none or too many.

    `step` has the trial's z.
    """
    variables = bundle.variables
    # The next step differs from this one by about the mismatch at most, over all variables.
    margin = math.sqrt(trial.mismatch_squared / variables.size)
    count = bundle.backend.mark_near_bounds(step, trial.t, variables.box, margin)
    if not 0 < count <= _LARGEST_SHARE * variables.size:
        return None
    return bundle.backend.list_moves(step, count).columns.copy()


def prepare_split(
    bundle: Bundle, host: DualSolver, split: Split, settings: Settings, trial: Trial
) -> Generator[None, None, int]:
    """The split has been adapted to the trial. Returns the rounds, with the gathering as one."""
    backend = bundle.backend
    box = bundle.variables.box
    step = bundle.spare_step(trial.step)
    backend.xp.copyto(step.z, trial.step.z)
    near = _near_columns(bundle, trial, step)
    rounds = 1
    if near is None:
        return rounds
    entries = backend.gather(bundle.store.handles[: host.top], near)
    for _ in range(_MOST_ROUNDS):
        found = yield from host.solve(trial.t, settings, split.held_peak, 0)
        if found.ending != OPTIMAL:
            break
        rounds += 1
        # The other variables keep the trial's z, and so their sides.
        backend.combine_gathered(entries, near, found.theta, box.scale, step.z)
        sums = backend.clip(step, trial.t, box)
        count = int(sums[TO_HOLD] + sums[TO_FREE])
        if count == 0:
            break
        yield from split.reassign(backend.list_moves(step, count), count)
    return rounds
