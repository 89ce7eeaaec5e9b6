"""How an attempt at the master problem ended, and the checks of it that use the items alone."""

import math
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.dual import CONSTRAINT, LINEAR
from gpuqp.master.pivots.solver import DualSolution, DualSolver
from gpuqp.master.settings import Settings
from gpuqp.master.solve.farkas import Ray
from gpuqp.master.solve.trial import Trial, slack_at, with_adapted_split
from gpuqp.master.status import MasterStatus

_CANCELS = 100.0  # terms this many times their sum have cost it too many digits


@dataclass(slots=True, init=False)
class Outcome:
    status: MasterStatus
    trial: Trial
    sigma: float
    model_value: float
    product_noise: float  # of a product g·d that comes from Q
    slope: float  # of the model's value in t
    from_host: bool  # whether the trial is the host's optimum, so that its products belong to it
    ray: Ray | None

    def __init__(
        self, status: MasterStatus, trial: Trial, priced: float | None = None, slope: float = 0.0
    ) -> None:
        """`priced` is the model's value by the items' products. It counts if it cancels less."""
        self.status = status
        self.trial = trial
        self.slope = slope
        self.from_host = False
        self.ray = None
        self.sigma = trial.error + trial.bound_term
        self.product_noise = tolerances.NOISE * trial.t * trial.mass * trial.model_mass
        self.model_value = -self.sigma - trial.step_squared / trial.t
        if priced is not None and (
            math.hypot(trial.error, trial.bound_term) > _CANCELS * abs(priced)
            or trial.mass > _CANCELS * trial.model_mass
        ):
            self.model_value = priced


def optimal(trial: Trial, found: DualSolution, priced: float | None = None) -> Outcome:
    """The slope is minus the squared length of the part of z that the basis leaves free to move."""
    moving = (trial.free_squared - found.bend) / trial.t / trial.t
    constrained = not math.isnan(found.moving)
    if constrained and trial.free_squared**0.5 > trial.t * trial.model_mass:
        moving = found.moving  # constraints make up most of d, so the difference above cancels
    value = found.model_value if priced is None else priced
    outcome = Outcome(MasterStatus.OPTIMAL, trial, value, min(0.0, -moving))
    outcome.from_host = priced is None
    return outcome


def good_enough(bundle: Bundle, host: DualSolver, trial: Trial, share: float) -> Outcome | None:
    """The trial, if its duality gap is within `share` of the decrease that it predicts.

    The split must have been adapted to it. Then Q gives its products, and no pass is needed.
    """
    if share == 0 or host.counts[CONSTRAINT]:
        return None
    top, dual = host.top, host.dual
    products = dual.held_products[:top] - trial.t * host.gram_times(trial.theta)
    slack = dual.errors[:top] - products
    gap = math.fsum(trial.theta * slack) + _model_value(host, slack)
    outcome = Outcome(MasterStatus.OPTIMAL, with_adapted_split(bundle, host, trial))
    if not bundle.ranks.broadcast(abs(gap) + outcome.product_noise <= -share * outcome.model_value):
        return None
    dual.products[:top] = products
    outcome.from_host = True
    return outcome


def _model_value(host: DualSolver, slack: Floats) -> float:
    group = host.dual.group[: host.top]
    least = np.full(host.components + 1, np.inf)
    np.minimum.at(least, group[group >= LINEAR], slack[group >= LINEAR])
    return -math.fsum(least[np.isfinite(least)])


def infeasible(trial: Trial, ray: Ray) -> Outcome:
    outcome = Outcome(MasterStatus.INFEASIBLE, trial)
    outcome.ray = ray
    return outcome


def judge(
    bundle: Bundle, host: DualSolver, settings: Settings, trial: Trial, found: DualSolution
) -> Outcome:
    """Decide the status by the duality gap and by feasibility."""
    slack = slack_at(bundle, host, trial)
    value = _model_value(host, slack)
    gap = math.fsum(trial.theta * slack) + value
    mass = trial.mass + tolerances.NOISE * float(host.norms.max())  # on zero items it has no size
    length = trial.t * mass + math.sqrt(trial.step_squared)
    scale = length * mass + abs(trial.objective)
    closed = abs(gap) <= max(tolerances.ACCEPTED_GAP, settings.optimality) * scale
    if closed and is_feasible(host, settings, slack, tolerances.ACCEPTED_GAP * length):
        return optimal(trial, found, value)
    return Outcome(MasterStatus.STALLED, trial)


def is_feasible(host: DualSolver, settings: Settings, slack: Floats, distance: float) -> bool:
    """Whether the step is within `distance` of each constraint, beyond what the settings allow."""
    relative = max(settings.feasibility, tolerances.ACCEPTED_GAP)
    allowed = relative * host.dual.magnitude[: host.top] + distance * host.norms
    return bool((slack >= -allowed)[host.is_constraint].all())
