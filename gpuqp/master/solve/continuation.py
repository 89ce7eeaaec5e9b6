"""Reach a large t from a smaller one.

If t·‖g‖ is far wider than the boxes, few variables are free and the dual is nearly piecewise
linear. Each round then ends in a line search that frees a single one. A smaller t frees many and
smooths the dual, and its solution is a good start for a t that is a few times larger. It also
keeps the rounds from far-off steps, which inflate the constraints' multipliers.
"""

import math
from collections.abc import Generator

from gpuqp.master import tolerances
from gpuqp.master.solve.outcome import Outcome
from gpuqp.master.solve.rounds import Rounds
from gpuqp.master.solve.trial import Trial
from gpuqp.master.status import MasterStatus


def solve(rounds: Rounds, t: float, level: int = 0) -> Generator[None, None, Outcome]:
    """Solve the master problem by way of smaller values of t.

    Begin with t divided by the `level`-th power of T_RISE, or by more if that takes many line
    searches, and work up to t.
    """
    outcome = yield from rounds.iterate(t / tolerances.T_RISE**level, tolerances.PATIENT_SEARCHES)
    while outcome.status is MasterStatus.STOPPED:
        patience = math.inf
        if level < tolerances.MAX_LEVEL and _depends_on_t(rounds, outcome.trial):
            level = level + tolerances.LEVELS_DOWN
            patience = tolerances.PATIENT_SEARCHES
        outcome = yield from rounds.iterate(t / tolerances.T_RISE**level, patience)
    while level and outcome.status is not MasterStatus.INFEASIBLE:
        yield
        level -= 1
        outcome = yield from rounds.iterate(t / tolerances.T_RISE**level)
    return outcome


def _depends_on_t(rounds: Rounds, trial: Trial) -> bool:
    """Whether t sets the step, which it does not on the way back into the feasible set."""
    return trial.t * rounds.host.model_mass(trial.theta) > math.sqrt(trial.step_squared)
