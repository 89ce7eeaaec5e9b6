"""Iterative refinement of a step whose constraints' multipliers cancel.

If they cancel by a factor c, the step misses the constraints by c·eps and the gap is c²·eps. A
Newton step on the slacks of the items themselves corrects θ. The correction is added to z, since
summing z anew would bring the same rounding back.
"""

import math

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.master import tolerances
from gpuqp.master.outcome import Outcome, slack_at
from gpuqp.master.split import Split


def polish(split: Split, outcome: Outcome) -> Outcome:
    """`outcome` must be the host's optimum for the present base."""
    ledger, trial = split.ledger, outcome.trial
    slack = slack_at(split, trial)
    miss = _miss(split, trial.theta, slack)
    for _ in range(tolerances.MAX_POLISHES):
        if miss <= tolerances.NOISE * math.sqrt(trial.step_squared):
            break
        change = ledger.newton_step(slack, trial.t)
        if (theta := trial.theta + change).min() < 0:
            break
        polished = split.evaluate(theta, trial.t, trial.z + split.combine(change))
        new_slack = slack_at(split, polished)
        new_miss = _miss(split, theta, new_slack)
        if not (new_miss < miss and polished.moves <= trial.moves):
            break
        trial, slack, miss = polished, new_slack, new_miss
    value = -math.fsum((trial.theta * slack)[~ledger.is_constraint])
    return outcome._replace(trial=trial, gradient=None, priced_value=value)


def _miss(split: Split, theta: Floats, slack: Floats) -> float:
    """The furthest that the step is outside a constraint, or off one that has a multiplier."""
    norms = split.ledger.norms
    slots = split.ledger.is_constraint & (norms > 0)
    return float((np.where(theta > 0, abs(slack), -slack)[slots] / norms[slots]).max(initial=0))
