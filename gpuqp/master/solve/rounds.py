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
from gpuqp.master.pivots.solver import DualSolution, DualSolver
from gpuqp.master.settings import Settings
from gpuqp.master.solve import farkas, line_search, near_bounds
from gpuqp.master.solve.outcome import Outcome, good_enough, infeasible, judge, optimal
from gpuqp.master.solve.split import Split
from gpuqp.master.solve.trial import Trial, evaluate, evaluate_current
from gpuqp.master.status import MasterStatus


@dataclass(slots=True)
class _State:
    """The state of the rounds for one t."""

    t: float
    patience: float
    best: Trial | None = None
    settled: bool = False  # whether the split is all that the last trial asked for
    idle: int = 0
    vain_rays: int = 0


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
        """Take rounds until the split and the multipliers agree.

        It ends as `stopped` once more than `patience` Newton steps have needed a search.
        """
        bundle, host, split, settings = self.bundle, self.host, self.split, self.settings
        state = _State(t, patience)
        limited = settings.max_held or settings.max_freed
        for _ in range(self._longer_limit() if limited else tolerances.MAX_ROUNDS):
            self.count += 1
            found = yield from host.solve(t, settings, split.held_peak, state.vain_rays)
            trial = self._try_ray(state, found) if found.ending == RAY else self._try(state, found)
            if isinstance(trial, Outcome):
                return trial
            if trial is None:
                continue
            is_first = state.best is None
            state.best = trial
            state.settled = yield from split.adapt(trial, settings.max_held, settings.max_freed)
            if state.settled and (rough := good_enough(bundle, host, trial, host.rough_gap)):
                return rough
            if is_first and not limited and near_bounds.is_worthwhile(bundle, host):
                cheap = yield from near_bounds.prepare_split(bundle, host, split, settings, trial)
                self.count += cheap
                state.settled = False
            yield
        theta = found.theta if state.best is None else state.best.theta
        return judge(bundle, host, settings, evaluate(bundle, host, theta, t), found)

    def _try_ray(self, state: _State, found: DualSolution) -> Trial | Outcome:
        start = state.best or evaluate_current(self.bundle, self.host, state.t)
        ray = farkas.examine(self.bundle, self.host, found.theta, self.settings.least_feasibility)
        if ray.rules_out(start, tolerances.RADIUS_AT_ONCE):
            return infeasible(start, ray)
        trial = self._follow_ray(start, ray)
        state.vain_rays = 0 if trial.moves or ray.margin > 0 else state.vain_rays + 1
        return trial

    def _try(self, state: _State, found: DualSolution) -> Trial | Outcome | None:
        """The trial that the split is to follow, or the end. None asks for the round again."""
        bundle, host = self.bundle, self.host
        spare = bundle.spare_step(None if state.best is None else state.best.step)
        trial = evaluate(bundle, host, found.theta, state.t, spare)
        state.vain_rays = 0
        if not math.isfinite(trial.objective + found.model_value):
            host.forget_multipliers()  # t·‖g‖² is out of range
            return Outcome(MasterStatus.STALLED, trial)
        if found.ending == STUCK:
            return judge(bundle, host, self.settings, trial, found)
        if self._fits_split(trial, state.settled):
            if self.split.held_peak and self.split.refresh_if_degraded(trial):
                return None
            return optimal(trial, found)
        if state.best is None:
            return trial
        return self._safeguard(state, state.best, trial, found)

    def _safeguard(
        self, state: _State, best: Trial, newton: Trial, found: DualSolution
    ) -> Trial | Outcome:
        trial, gained = self._no_worse(best, newton)
        if state.settled and trial is not newton:
            state.patience -= 1
            if state.patience < 0:
                return Outcome(MasterStatus.STOPPED, trial)
        state.idle = 0 if gained or not state.settled else state.idle + 1
        if state.idle >= tolerances.MAX_IDLE_ROUNDS:
            return judge(self.bundle, self.host, self.settings, trial, found)
        return trial

    def _longer_limit(self) -> int:
        variables = sum(self.bundle.ranks.all_gather(self.bundle.variables.size))
        return tolerances.MAX_ROUNDS + tolerances.LIMITED_ROUNDS_PER_VARIABLE * variables

    def _fits_split(self, trial: Trial, settled: bool) -> bool:
        """Whether the step is the one that the host assumed, to rounding or as near as asked."""
        mismatch = trial.mismatch_squared**0.5
        host = self.host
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
        direction = trial.theta - best.theta
        y = trial.step.z - best.step.z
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
