"""Solve the master problem with bounds, by moving the variables in blocks.

A *round* solves the dual for the present split, computes the step, and moves every variable that
is on the wrong side. This is Newton's method on the true, piecewise quadratic dual. Where a full
step does not lower that, a line search does, which rules out cycling. With constraints, the dual
of a split may be unbounded; then a line search along its ray finds the variables to move.

The solvers here are generators: they yield where they may be paused, and return the outcome.
"""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.master import farkas, line_search, tolerances
from gpuqp.master.active_set import RAY, STUCK
from gpuqp.master.dual import CONSTRAINT
from gpuqp.master.outcome import Outcome, infeasible, judge, optimal
from gpuqp.master.settings import Settings
from gpuqp.master.split import Split, Trial
from gpuqp.master.status import MasterStatus


@dataclass(slots=True)
class Rounds:
    """One solve of the master problem."""

    split: Split
    settings: Settings
    count: int = 0
    share: float = 1.0  # of t that is being tried; see floor.py
    strongest_ray: farkas.Ray | None = None  # of those that were relieved

    def iterate(self, t: float, patience: float = math.inf) -> Generator[None, None, Outcome]:
        """It ends as `stopped` once more than `patience` Newton steps have needed a search."""
        split, settings = self.split, self.settings
        best: Trial | None = None
        idle = vain_rays = 0
        settled = False  # whether the split is all that the last trial asked for
        for _ in range(self._round_limit()):
            self.count += 1
            host = yield from split.ledger.solve(t, settings, split.held_peak, vain_rays)
            if host.ending == RAY:
                start = best or self.current_trial(t)
                ray = farkas.examine(split, host.theta, settings.feasibility)
                if ray.rules_out(start, tolerances.RADIUS_AT_ONCE):
                    return infeasible(start, ray)
                trial = self._follow_ray(start, ray)
                vain_rays = 0 if trial.moves or ray.margin > 0 else vain_rays + 1
            else:
                trial, vain_rays = split.evaluate(host.theta, t), 0
                if not math.isfinite(trial.objective + host.model_value):  # t·‖g‖² is out of range
                    split.ledger.forget_multipliers()
                    return Outcome(MasterStatus.STALLED, trial)
                if host.ending == STUCK:
                    return judge(split, settings, trial, host)
                if self._fits_split(trial, settled):
                    if split.refresh_if_worn(trial):
                        continue
                    return optimal(trial, host)
                if best is not None:
                    newton = trial
                    trial, gained = self._no_worse(best, newton)
                    if settled and trial is not newton and (patience := patience - 1) < 0:
                        return Outcome(MasterStatus.STOPPED, trial)
                    idle = 0 if gained or not settled else idle + 1
                    if idle >= tolerances.MAX_IDLE_ROUNDS:
                        return judge(split, settings, trial, host)
            best = trial
            settled = yield from split.adapt(trial, settings.max_held, settings.max_freed)
            yield
        return judge(split, settings, split.evaluate(trial.theta, t), host)

    def current_trial(self, t: float) -> Trial:
        ledger = self.split.ledger
        return self.split.evaluate(ledger.dual.theta[: ledger.top].copy(), t)

    def _round_limit(self) -> int:
        if not (self.settings.max_held or self.settings.max_freed):
            return tolerances.MAX_ROUNDS
        variables = sum(self.split.ranks.all_gather(self.split.variables.size))
        return tolerances.MAX_ROUNDS + tolerances.LIMITED_ROUNDS_PER_VARIABLE * variables

    def _fits_split(self, trial: Trial, settled: bool) -> bool:
        """Whether the step is the one that the host assumed, to rounding or as near as asked."""
        mismatch, ledger = math.sqrt(trial.mismatch_squared), self.split.ledger
        if settled and mismatch <= tolerances.NOISE * trial.t * trial.mass:
            return True
        # Until then even slightly wrong variables move: they may be what makes the rounding large.
        if mismatch == 0:
            return not trial.to_hold
        if not self.settings.optimality or ledger.counts[CONSTRAINT]:
            return False
        gap = 2 * (ledger.components + 1) * float(ledger.norms.max()) * mismatch
        return gap <= 0.5 * self.settings.optimality * abs(trial.objective)

    def _no_worse(self, best: Trial, trial: Trial) -> tuple[Trial, bool]:
        """The trial or, if it is worse, the best point on the way; and whether that is progress."""
        noise = max(_objective_noise(best), _objective_noise(trial))
        if trial.objective <= best.objective + noise:
            return trial, trial.objective < best.objective - noise
        direction, y = trial.theta - best.theta, trial.z - best.z
        trial = self._advance(best, direction, y, self._search(best, direction, y, 1.0))
        return trial, trial.moves > 0 or trial.objective < best.objective - _objective_noise(best)

    def _follow_ray(self, start: Trial, ray: farkas.Ray) -> Trial:
        self.split.ledger.relieve(ray.relief)
        if ray.radius > (0.0 if self.strongest_ray is None else self.strongest_ray.radius):
            self.strongest_ray = ray
        step = self._search(start, ray.weights, ray.significant, math.inf)
        return self._advance(start, ray.weights, ray.y, step)

    def _search(self, start: Trial, direction: Floats, y: Array, longest: float) -> float:
        step, waits = line_search.best_step(self.split, start, direction, y, longest)
        self.count += (waits + 2) // 2
        return step

    def _advance(self, start: Trial, direction: Floats, y: Array, step: float) -> Trial:
        theta = np.maximum(start.theta + step * direction, 0)
        if self.split.ledger.counts[CONSTRAINT]:  # the host's own may be far out along a ray
            self.split.ledger.adopt_multipliers(theta)
        return self.split.evaluate(theta, start.t, start.z + step * y)


def _objective_noise(trial: Trial) -> float:
    terms = trial.error_size + abs(trial.bound_term) + math.sqrt(trial.step_squared) * trial.mass
    return tolerances.NOISE * terms
