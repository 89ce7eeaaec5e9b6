"""Second attempts, for when rounding has spoilt the state that a solve started from.

Q keeps the rounding of large entries that have left it, and is then rebuilt from the items.
Dependent constraints can keep large multipliers that cancel in z. Their rounding hides real
violations, so they then start again from zero.
"""

import math
from collections.abc import Generator
from dataclasses import replace

from gpuqp.master import tolerances
from gpuqp.master.pivots.dual import CONSTRAINT
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.solve import continuation
from gpuqp.master.solve.outcome import Outcome, infeasible, is_feasible
from gpuqp.master.solve.polish import polish
from gpuqp.master.solve.rounds import Rounds
from gpuqp.master.solve.trial import Trial, evaluate_current, slack_at
from gpuqp.master.status import MasterStatus


def solve(rounds: Rounds, t: float) -> Generator[None, None, Outcome]:
    """Solve with the weight t, and without the global lower bound."""
    host = rounds.host
    attempt = _solve_with_constraints if host.counts[CONSTRAINT] else continuation.solve
    outcome = yield from attempt(rounds, t)
    if outcome.status is MasterStatus.STALLED or _is_degraded(outcome):
        host.repairs += 1
        rounds.settings = replace(rounds.settings, max_held=0, max_freed=0)
        rounds.split.clear()
        host.forget_constraint_multipliers()
        yield from rounds.split.adapt(evaluate_current(rounds.bundle, host, t), 0, 0)
        outcome = yield from attempt(rounds, t)
    return outcome


def _is_degraded(outcome: Outcome) -> bool:
    """Whether large entries have left Q, and the rounding that they left behind matters."""
    trial = outcome.trial
    return (
        trial.mass > tolerances.DEGRADED_MASS * trial.present_mass
        and outcome.status is MasterStatus.OPTIMAL
        and tolerances.NOISE * trial.t * trial.mass**2
        > tolerances.SIGNIFICANT * abs(trial.objective)
    )


def _solve_with_constraints(rounds: Rounds, t: float) -> Generator[None, None, Outcome]:
    """The rounds' tolerances grow with the multipliers. The checks here do not."""
    host = rounds.host
    outcome = yield from _solve_and_polish(rounds, t)
    if outcome.status is not MasterStatus.OPTIMAL:
        return outcome
    cancellation = _cancellation(host, outcome.trial)
    host.needed_cancellation = max(1.0, min(host.needed_cancellation, cancellation))
    inflated = cancellation > tolerances.INFLATED * host.needed_cancellation
    if inflated or _hides_violation(rounds, outcome.trial, cancellation, tolerances.ACCEPTED_GAP):
        host.forget_constraint_multipliers()
        outcome = yield from _solve_and_polish(rounds, t, _modest_level(host, outcome.trial))
        if outcome.status is not MasterStatus.OPTIMAL:
            return outcome
        host.needed_cancellation = cancellation = _cancellation(host, outcome.trial)
        if _hides_violation(rounds, outcome.trial, cancellation, tolerances.SIGNIFICANT):
            outcome = Outcome(MasterStatus.STALLED, outcome.trial)
    ray = rounds.strongest_ray
    if ray is not None and ray.rules_out(outcome.trial, tolerances.RADIUS_AT_THE_END):
        return infeasible(outcome.trial, ray)
    return outcome


def _solve_and_polish(rounds: Rounds, t: float, level: int = 0) -> Generator[None, None, Outcome]:
    outcome = yield from continuation.solve(rounds, t, level)
    if outcome.from_host and _cancellation(rounds.host, outcome.trial) > tolerances.POLISHED:
        return polish(rounds.bundle, rounds.host, outcome)
    return outcome


def _modest_level(host: DualSolver, spoilt: Trial) -> int:
    """The level of t whose steps reach no further than this one, or than the constraints."""
    weights = spoilt.theta * host.is_constraint
    natural = _natural_length(host, spoilt)
    magnitude = math.fsum(weights * host.dual.magnitude[: host.top])
    distance = min(math.sqrt(spoilt.step_squared), magnitude / host.mass(weights))
    if tolerances.INFLATED * distance >= natural:
        return 0
    levels = math.log(natural / distance, tolerances.T_RISE) if distance else math.inf
    return math.ceil(min(levels, tolerances.MAX_FRESH_LEVEL))


def _natural_length(host: DualSolver, trial: Trial) -> float:
    """The size of the terms in d, if the constraints' multipliers did not cancel."""
    return math.sqrt(trial.step_squared) + trial.t * host.model_mass(trial.theta)


def _cancellation(host: DualSolver, trial: Trial) -> float:
    """How many times the natural length the constraints' terms in d are."""
    length = trial.t * host.mass(trial.theta * host.is_constraint)
    natural = _natural_length(host, trial)
    return length / natural if natural else math.inf if length else 0.0


def _hides_violation(rounds: Rounds, trial: Trial, cancellation: float, tolerance: float) -> bool:
    if cancellation <= tolerances.INFLATED:
        return False
    host = rounds.host
    slack = slack_at(rounds.bundle, rounds.host, trial)
    return not is_feasible(host, rounds.settings, slack, tolerance * _natural_length(host, trial))
