"""Iterative refinement of a step whose constraints' multipliers cancel.

If they cancel by a factor c, the step misses the constraints by c·eps and the gap is c²·eps. A
Newton step on the slacks of the items themselves corrects θ. The correction is added to z, since
summing z anew would bring the same rounding back.
"""

import math

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.solve.outcome import Outcome
from gpuqp.master.solve.trial import evaluate, slack_at


def polish(bundle: Bundle, host: DualSolver, outcome: Outcome) -> Outcome:
    """Refine the step of the host's optimum for the present basis."""
    trial = outcome.trial
    slack = slack_at(bundle, host, trial)
    miss = _miss(host, trial.theta, slack)
    for _ in range(tolerances.MAX_POLISHES):
        if miss <= tolerances.NOISE * math.sqrt(trial.step_squared):
            break
        change = host.newton_step(slack, trial.t)
        if (theta := trial.theta + change).min() < 0:
            break
        polished = evaluate(bundle, host, theta, trial.t, z=trial.step.z + bundle.combine(change))
        new_slack = slack_at(bundle, host, polished)
        new_miss = _miss(host, theta, new_slack)
        if not (new_miss < miss and polished.moves <= trial.moves):
            break
        trial = polished
        slack = new_slack
        miss = new_miss
    value = -math.fsum((trial.theta * slack)[~host.is_constraint])
    return Outcome(outcome.status, trial, value, outcome.slope)


def _miss(host: DualSolver, theta: Floats, slack: Floats) -> float:
    """The furthest that the step is outside a constraint, or off one that has a multiplier."""
    norms = host.norms
    slots = host.is_constraint & (norms > 0)
    return float((np.where(theta > 0, abs(slack), -slack)[slots] / norms[slots]).max(initial=0))
