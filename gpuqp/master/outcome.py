"""How an attempt at the master problem ended, and the checks of it that use the items alone."""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.master import tolerances
from gpuqp.master.dual import LINEAR
from gpuqp.master.farkas import Ray
from gpuqp.master.ledger import HostResult
from gpuqp.master.settings import Settings
from gpuqp.master.split import Split, Trial
from gpuqp.master.status import MasterStatus

_CANCELS = 100.0  # terms this many times their sum have cost it too many digits


class Outcome(NamedTuple):
    status: MasterStatus
    trial: Trial
    gradient: Floats | None = None  # the host's, if it belongs to the trial's step
    priced_value: float | None = None  # of the model, from the items' products with the step
    slope: float = 0.0  # of the model's value in t
    ray: Ray | None = None
    share: float = 1.0  # one minus the multiplier of the global lower bound

    @property
    def model_value(self) -> float:
        """From whichever side cancels less."""
        trial, priced = self.trial, self.priced_value
        if priced is not None and (
            abs(trial.error) + abs(trial.bound_term) > _CANCELS * abs(priced)
            or trial.mass > _CANCELS * trial.model_reach
        ):
            return priced
        return -trial.sigma - trial.step_squared / trial.t

    @property
    def product_noise(self) -> float:
        return tolerances.NOISE * self.trial.t * self.trial.mass * self.trial.model_reach


def optimal(trial: Trial, host: HostResult) -> Outcome:
    """The slope is minus the squared length of the part of z that the base leaves free to move."""
    moving = (trial.free_squared - host.bend) / trial.t / trial.t
    if not math.isnan(host.moving) and math.sqrt(trial.free_squared) > trial.t * trial.model_reach:
        moving = host.moving  # constraints make up most of d, so the difference above cancels
    return Outcome(MasterStatus.OPTIMAL, trial, host.gradient, host.model_value, -max(moving, 0.0))


def infeasible(trial: Trial, ray: Ray) -> Outcome:
    return Outcome(MasterStatus.INFEASIBLE, trial, ray=ray)


def judge(split: Split, settings: Settings, trial: Trial, host: HostResult) -> Outcome:
    """Decide the status by the duality gap and by feasibility."""
    ledger, slack = split.ledger, slack_at(split, trial)
    group, least = ledger.dual.group[: ledger.top], np.full(ledger.components + 1, np.inf)
    np.minimum.at(least, group[group >= LINEAR], slack[group >= LINEAR])
    value = -math.fsum(least[np.isfinite(least)])
    gap = math.fsum(trial.theta * slack) + value
    mass = trial.mass + tolerances.NOISE * float(ledger.norms.max())  # on zero items it has no size
    length = trial.t * mass + math.sqrt(trial.step_squared)
    scale = length * mass + abs(trial.objective)
    closed = abs(gap) <= max(tolerances.ACCEPTED_GAP, settings.optimality) * scale
    if closed and is_feasible(split, settings, slack, tolerances.ACCEPTED_GAP * length):
        return optimal(trial, host)._replace(gradient=None, priced_value=value)
    return Outcome(MasterStatus.STALLED, trial)


def slack_at(split: Split, trial: Trial) -> Floats:
    """α − g·d by slot."""
    return split.ledger.relieved_errors - split.products(trial.d[None])[0]


def is_feasible(split: Split, settings: Settings, slack: Floats, distance: float) -> bool:
    """Whether the step is within `distance` of each constraint, beyond what the settings allow."""
    ledger, relative = split.ledger, max(settings.feasibility, tolerances.ACCEPTED_GAP)
    allowed = relative * ledger.dual.magnitude[: ledger.top] + distance * ledger.norms
    return bool((slack >= -allowed)[ledger.is_constraint].all())
