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
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.active_set import RAY, STUCK
from gpuqp.master.pivots.dual import CONSTRAINT
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.settings import Settings
from gpuqp.master.solve import farkas, line_search
from gpuqp.master.solve.outcome import Outcome, good_enough, infeasible, judge, optimal
from gpuqp.master.solve.split import Split
from gpuqp.master.solve.trial import Trial, evaluate, evaluate_current
from gpuqp.master.status import MasterStatus


@dataclass(slots=True)
class Rounds:
    """One solve of the master problem."""

    bundle: Bundle
    host: DualSolver
    split: Split
    settings: Settings
    count: int = 0
    model_weight: float = 1.0  # one minus the global lower bound's multiplier; see lower_bound.py
    strongest_ray: farkas.Ray | None = None  # of those that were relaxed

    def iterate(self, t: float, patience: float = math.inf) -> Generator[None, None, Outcome]:
        """It ends as `stopped` once more than `patience` Newton steps have needed a search."""
        bundle, host, split, settings = self.bundle, self.host, self.split, self.settings
        best: Trial | None = None
        idle = vain_rays = 0
        settled = False  # whether the split is all that the last trial asked for
        limited = settings.max_held or settings.max_freed
        for _ in range(self._longer_limit() if limited else tolerances.MAX_ROUNDS):
            self.count += 1
            found = yield from host.solve(t, settings, split.held_peak, vain_rays)
            if found.ending == RAY:
                start = best or evaluate_current(bundle, host, t)
                ray = farkas.examine(bundle, host, found.theta, settings.least_feasibility)
                if ray.rules_out(start, tolerances.RADIUS_AT_ONCE):
                    return infeasible(start, ray)
                trial = self._follow_ray(start, ray)
                vain_rays = 0 if trial.moves or ray.margin > 0 else vain_rays + 1
            else:
                spare = bundle.steps[best is not None and best.step is bundle.steps[0]]
                trial, vain_rays = evaluate(bundle, host, found.theta, t, spare), 0
                if not -math.inf < trial.objective + found.model_value < math.inf:
                    host.forget_multipliers()  # t·‖g‖² is out of range
                    return Outcome(MasterStatus.STALLED, trial)
                if found.ending == STUCK:
                    return judge(bundle, host, settings, trial, found)
                if self._fits_split(trial, settled):
                    if split.held_peak and split.refresh_if_degraded(trial):
                        continue
                    return optimal(trial, found)
                if best is not None:
                    newton = trial
                    trial, gained = self._no_worse(best, newton)
                    if settled and trial is not newton and (patience := patience - 1) < 0:
                        return Outcome(MasterStatus.STOPPED, trial)
                    idle = 0 if gained or not settled else idle + 1
                    if idle >= tolerances.MAX_IDLE_ROUNDS:
                        return judge(bundle, host, settings, trial, found)
            best = trial
            settled = yield from split.adapt(trial, settings.max_held, settings.max_freed)
            if settled and (rough := good_enough(bundle, host, trial, host.rough_gap)):
                return rough
            yield
        return judge(bundle, host, settings, evaluate(bundle, host, trial.theta, t), found)

    def _longer_limit(self) -> int:
        variables = sum(self.bundle.ranks.all_gather(self.bundle.variables.size))
        return tolerances.MAX_ROUNDS + tolerances.LIMITED_ROUNDS_PER_VARIABLE * variables

    def _fits_split(self, trial: Trial, settled: bool) -> bool:
        """Whether the step is the one that the host assumed, to rounding or as near as asked."""
        mismatch, host = trial.mismatch_squared**0.5, self.host
        if settled and mismatch <= tolerances.NOISE * trial.t * trial.mass:
            return True
        # Until then even slightly wrong variables move: they may be what makes the rounding large.
        if mismatch == 0:
            return not trial.to_hold
        if not self.settings.optimality or host.counts[CONSTRAINT]:
            return False
        gap = 2 * (host.components + 1) * float(host.norms.max()) * mismatch
        return gap <= 0.5 * self.settings.optimality * abs(trial.objective)

    def _no_worse(self, best: Trial, trial: Trial) -> tuple[Trial, bool]:
        """The trial or, if it is worse, the best point on the way; and whether that is progress."""
        noise = max(_objective_noise(best), _objective_noise(trial))
        gain = best.objective - trial.objective
        if gain >= -noise:
            return trial, gain > noise
        direction, y = trial.theta - best.theta, trial.step.z - best.step.z
        trial = self._advance(best, direction, y, self._search(best, direction, y, 1.0))
        return trial, trial.moves > 0 or trial.objective < best.objective - _objective_noise(best)

    def _follow_ray(self, start: Trial, ray: farkas.Ray) -> Trial:
        self.host.relax(ray.relaxation)
        if ray.radius > (0.0 if self.strongest_ray is None else self.strongest_ray.radius):
            self.strongest_ray = ray
        step = self._search(start, ray.weights, ray.significant, math.inf)
        return self._advance(start, ray.weights, ray.y, step)

    def _search(self, start: Trial, direction: Floats, y: Array, longest: float) -> float:
        error_slope = self.host.error_along(direction)
        step, waits = line_search.best_step(self.bundle, start, error_slope, y, longest)
        self.count += (waits + 2) // 2
        return step

    def _advance(self, start: Trial, direction: Floats, y: Array, step: float) -> Trial:
        theta = np.maximum(start.theta + step * direction, 0)
        if self.host.counts[CONSTRAINT]:  # the host's own may be far out along a ray
            self.host.adopt_multipliers(theta)
        return evaluate(self.bundle, self.host, theta, start.t, z=start.step.z + step * y)


def _objective_noise(trial: Trial) -> float:
    terms = trial.error_size + abs(trial.bound_term) + trial.step_squared**0.5 * trial.mass
    return tolerances.NOISE * terms
