"""Solve the master problem with bounds, by moving the variables in blocks.

A *round* solves the dual for the present split, computes the step, and moves every variable that
is on the wrong side. This is Newton's method on the true, piecewise quadratic dual. Where a full
step does not lower that, a line search does, which rules out cycling.

The solvers here are generators: they yield where they may be paused, and return the outcome.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.master import line_search, tolerances
from gpuqp.master.active_set import RAY, STUCK
from gpuqp.master.dual import CONSTRAINT, LINEAR
from gpuqp.master.ledger import HostResult
from gpuqp.master.settings import Settings
from gpuqp.master.split import Split, Trial
from gpuqp.master.status import MasterStatus


class Outcome(NamedTuple):
    status: MasterStatus
    trial: Trial
    host: HostResult | None = None  # present if the host's gradient belongs to the trial's step
    ray: Floats | None = None
    slope: float = 0.0  # of the model's value in t
    share: float = 1.0  # one minus the multiplier of the global lower bound

    @property
    def model_value(self) -> float:
        """From whichever side cancels less."""
        trial = self.trial
        value = -trial.sigma - trial.step_squared / trial.t
        if self.host is not None and abs(trial.error) + abs(trial.bound_term) > 100 * abs(value):
            return self.host.model_value
        return value

    @property
    def product_noise(self) -> float:
        return tolerances.NOISE * self.trial.t * self.trial.mass * self.trial.model_reach


@dataclass(slots=True)
class Rounds:
    """One solve of the master problem."""

    split: Split
    settings: Settings
    t: float  # in use at the moment
    count: int = 0

    def solve(self, t: float) -> Generator[None, None, Outcome]:
        """Repair is to rebuild Q from the items, with no limit on the size of a block."""
        self.t = t
        outcome = yield from self._iterate()
        if outcome.status is MasterStatus.STALLED or _is_worn(outcome):
            self.split.ledger.repairs += 1
            self.settings = replace(self.settings, max_held=0, max_freed=0)
            self.split.clear()
            trial = self.split.evaluate(outcome.trial.theta, t, outcome.trial.z)
            yield from self.split.adapt(trial, 0, 0)
            outcome = yield from self._iterate()
        return outcome

    def _iterate(self) -> Generator[None, None, Outcome]:
        split, settings = self.split, self.settings
        best: Trial | None = None
        idle, rays, limited = 0, True, bool(settings.max_held or settings.max_freed)
        limit = tolerances.MAX_ROUNDS
        if limited:
            limit += 4 * sum(split.ranks.all_gather(split.variables.size))
        for _ in range(limit):
            self.count += 1
            host = yield from split.ledger.solve(self.t, settings, split.held_peak, rays)
            if host.ending == RAY:
                start = best or self.current_trial()
                if line_search.proves_infeasibility(split, host.theta, settings.feasibility):
                    return Outcome(MasterStatus.INFEASIBLE, start, ray=host.theta)
                trial = self._search(start, host.theta, split.combine(host.theta), math.inf)
                rays = trial.to_hold + trial.to_free > 0
            else:
                trial, rays = split.evaluate(host.theta, self.t), True
                if host.ending == STUCK:
                    return self._judge(trial, host)
                if self._fits_split(trial, first=best is None):
                    if split.refresh_if_worn(trial):
                        continue
                    return _optimal(trial, host)
                if best is not None:
                    gain = best.objective - trial.objective
                    noise = max(_objective_noise(best), _objective_noise(trial))
                    if gain < -noise:
                        trial = self._search(best, trial.theta - best.theta, trial.z - best.z, 1.0)
                    idle = idle + 1 if abs(gain) <= noise and not limited else 0
                    if idle >= tolerances.MAX_IDLE_ROUNDS:
                        return self._judge(trial, host)
            best = trial
            yield from split.adapt(trial, settings.max_held, settings.max_freed)
            yield
        return self._judge(split.evaluate(trial.theta, self.t, trial.z), host)

    def current_trial(self) -> Trial:
        ledger = self.split.ledger
        return self.split.evaluate(ledger.dual.theta[: ledger.top].copy(), self.t)

    def _search(self, start: Trial, direction: Floats, y: Floats, longest: float) -> Trial:
        trial, waits = line_search.minimise_along(self.split, start, direction, y, longest)
        self.count += (waits + 1) // 2
        return trial

    def _fits_split(self, trial: Trial, first: bool) -> bool:
        """Whether the step is the one that the host assumed, to rounding or as near as asked."""
        mismatch = math.sqrt(trial.mismatch_squared)
        # A first round moves even slightly wrong variables: they may be what makes the mass large.
        if mismatch <= (0.0 if first else tolerances.NOISE * trial.t * trial.mass):
            return True
        if not self.settings.optimality or self.split.ledger.counts[CONSTRAINT]:
            return False
        ledger = self.split.ledger
        longest = math.sqrt(ledger.dual.squared_norms[: ledger.top].max())
        gap = 2 * (ledger.components + 1) * longest * mismatch
        return gap <= 0.5 * self.settings.optimality * abs(trial.objective)

    def _judge(self, trial: Trial, host: HostResult) -> Outcome:
        """Decide the status from the items themselves: the duality gap, and feasibility."""
        dual, top = self.split.ledger.dual, self.split.ledger.top
        group, norms = dual.group[:top], np.sqrt(dual.squared_norms[:top])
        slack = dual.errors[:top] - self.split.products(trial.d[None])[0]
        least = np.full(self.split.ledger.components + 1, np.inf)
        np.minimum.at(least, group[group >= LINEAR], slack[group >= LINEAR])
        gap = math.fsum(trial.theta * slack) - math.fsum(least[np.isfinite(least)])
        length = trial.t * trial.mass + math.sqrt(trial.step_squared)
        scale = length * trial.mass + abs(trial.objective)
        allowed = tolerances.ACCEPTED_GAP * (length * norms + dual.magnitude[:top])
        feasible = (slack >= -allowed)[group == CONSTRAINT].all()
        if feasible and abs(gap) <= max(tolerances.ACCEPTED_GAP, self.settings.optimality) * scale:
            return _optimal(trial, host)._replace(host=None)
        return Outcome(MasterStatus.STALLED, trial)


def _optimal(trial: Trial, host: HostResult) -> Outcome:
    slope = -max(trial.free_squared - host.bend, 0.0) / trial.t / trial.t
    return Outcome(MasterStatus.OPTIMAL, trial, host, None, slope)


def _objective_noise(trial: Trial) -> float:
    terms = trial.error_size + abs(trial.bound_term) + math.sqrt(trial.step_squared) * trial.mass
    return tolerances.NOISE * terms


def _is_worn(outcome: Outcome) -> bool:
    """Whether large entries have left Q, and the rounding that they left behind matters."""
    trial = outcome.trial
    return (
        trial.mass > tolerances.WORN_MASS * trial.present_mass
        and outcome.status is MasterStatus.OPTIMAL
        and tolerances.NOISE * trial.t * trial.mass**2
        > tolerances.SIGNIFICANT * abs(trial.objective)
    )
