"""Rounds that look only at the variables near a bound.

After the first round of a warm solve, the step changes very little, so few variables can still
change sides. Their columns are gathered once, and the rounds over them need no pass. They only
prepare the split: a full round then confirms it, or goes on from there.
"""

import math
from collections.abc import Generator

from gpuqp.arrays import Array
from gpuqp.backend.base import Box, Step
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


def _near_columns(bundle: Bundle, trial: Trial) -> Array:
    """The next step differs from this one by about the mismatch at most, over all variables."""
    xp = bundle.backend.xp
    box = bundle.variables.box
    wanted = -trial.t * trial.step.z
    distances = xp.minimum(abs(wanted - box.lower), abs(wanted - box.upper))
    margin = math.sqrt(trial.mismatch_squared / len(wanted))
    # A variable that no weighted item touches may lie exactly on its bound, and stays there.
    return xp.flatnonzero(box.active & (distances <= margin) & (wanted != 0))


def prepare_split(
    bundle: Bundle, host: DualSolver, split: Split, settings: Settings, trial: Trial
) -> Generator[None, None, None]:
    """The split has been adapted to the trial."""
    backend = bundle.backend
    xp = backend.xp
    near = _near_columns(bundle, trial)
    if not 0 < len(near) <= _LARGEST_SHARE * bundle.variables.size:
        return
    entries = backend.gather(bundle.store.handles[: host.top], near)
    box = Box._make(field[near] for field in bundle.variables.box)
    z = trial.step.z[near]
    for _ in range(_MOST_ROUNDS):
        found = yield from host.solve(trial.t, settings, split.held_peak, 0)
        if found.ending != OPTIMAL:
            return
        change = (entries * xp.asarray(found.theta - trial.theta)).sum(axis=1)
        step = Step(z + box.scale * change, xp.empty_like(z), xp.empty(len(z), xp.int8))
        sums = backend.clip(step, trial.t, box)
        count = int(sums[TO_HOLD] + sums[TO_FREE])
        if count == 0:
            return
        moves = backend.list_moves(step, count)
        backend.apply_moves(moves, box)
        yield from split.reassign(moves._replace(columns=near[moves.columns]), count)
