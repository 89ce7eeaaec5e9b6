"""Second attempts, for when rounding has spoilt the state that a solve started from.

Q keeps the rounding of large entries that have left it, and is then rebuilt from the items.
Dependent constraints can keep large multipliers that cancel in z. Their rounding hides real
violations, so they then start again from zero.
"""

import math
from collections.abc import Generator
from dataclasses import replace

from gpuqp.master import continuation, tolerances
from gpuqp.master.dual import CONSTRAINT
from gpuqp.master.outcome import Outcome, infeasible, is_feasible, slack_at
from gpuqp.master.polish import polish
from gpuqp.master.rounds import Rounds
from gpuqp.master.split import Split, Trial
from gpuqp.master.status import MasterStatus


def solve(rounds: Rounds, t: float) -> Generator[None, None, Outcome]:
    """Solve with the weight t, and without the global lower bound."""
    split = rounds.split
    attempt = _solve_with_constraints if split.ledger.counts[CONSTRAINT] else continuation.solve
    outcome = yield from attempt(rounds, t)
    if outcome.status is MasterStatus.STALLED or _is_worn(outcome):
        split.ledger.repairs += 1
        rounds.settings = replace(rounds.settings, max_held=0, max_freed=0)
        split.clear()
        split.ledger.forget_constraint_multipliers()
        yield from split.adapt(rounds.current_trial(t), 0, 0)
        outcome = yield from attempt(rounds, t)
    return outcome


def _is_worn(outcome: Outcome) -> bool:
    """Whether large entries have left Q, and the rounding that they left behind matters."""
    trial = outcome.trial
    return (
        trial.mass > tolerances.WORN_MASS * trial.present_mass
        and outcome.status is MasterStatus.OPTIMAL
        and tolerances.NOISE * trial.t * trial.mass**2
        > tolerances.SIGNIFICANT * abs(trial.objective)
    )


def _solve_with_constraints(rounds: Rounds, t: float) -> Generator[None, None, Outcome]:
    """The rounds' tolerances grow with the multipliers. The checks here do not."""
    split, ledger = rounds.split, rounds.split.ledger
    outcome = yield from _solve_and_polish(rounds, t)
    if outcome.status is not MasterStatus.OPTIMAL:
        return outcome
    cancellation = _cancellation(split, outcome.trial)
    ledger.needed_cancellation = max(1.0, min(ledger.needed_cancellation, cancellation))
    inflated = cancellation > tolerances.INFLATED * ledger.needed_cancellation
    if inflated or _hides_violation(rounds, outcome.trial, cancellation, tolerances.ACCEPTED_GAP):
        outcome = yield from _start_afresh(rounds, outcome.trial)
        if outcome.status is not MasterStatus.OPTIMAL:
            return outcome
        ledger.needed_cancellation = cancellation = _cancellation(split, outcome.trial)
        if _hides_violation(rounds, outcome.trial, cancellation, tolerances.SIGNIFICANT):
            outcome = Outcome(MasterStatus.STALLED, outcome.trial)
    ray = rounds.strongest_ray
    if ray is not None and ray.rules_out(outcome.trial, tolerances.RADIUS_AT_THE_END):
        return infeasible(outcome.trial, ray)
    return outcome


def _solve_and_polish(rounds: Rounds, t: float) -> Generator[None, None, Outcome]:
    outcome = yield from continuation.solve(rounds, t)
    if outcome.gradient is None:  # the trial is not the host's optimum
        return outcome
    cancels = _cancellation(rounds.split, outcome.trial) > tolerances.POLISHED
    return polish(rounds.split, outcome) if cancels else outcome


def _start_afresh(rounds: Rounds, spoilt: Trial) -> Generator[None, None, Outcome]:
    """At a large t the rounds pass through far-off steps, which inflate the multipliers. So they
    first solve with a t whose steps reach no further than this one, or than the constraints."""
    ledger, natural = rounds.split.ledger, _natural_length(rounds.split, spoilt)
    ledger.forget_constraint_multipliers()
    weights = spoilt.theta * ledger.is_constraint
    magnitude = math.fsum(weights * ledger.dual.magnitude[: ledger.top])
    reach = min(math.sqrt(spoilt.step_squared), magnitude / ledger.mass(weights))
    if tolerances.INFLATED * reach < natural:
        share = max(reach / natural, tolerances.LEAST_T_SHARE)
        outcome = yield from continuation.solve(rounds, share * spoilt.t)
        if outcome.status is MasterStatus.INFEASIBLE:
            return outcome
    return (yield from _solve_and_polish(rounds, spoilt.t))


def _natural_length(split: Split, trial: Trial) -> float:
    """The size of the terms in d, if the constraints' multipliers did not cancel."""
    return math.sqrt(trial.step_squared) + trial.t * split.ledger.model_mass(trial.theta)


def _cancellation(split: Split, trial: Trial) -> float:
    """How many times the natural length the constraints' terms in d are."""
    length = trial.t * split.ledger.mass(trial.theta * split.ledger.is_constraint)
    natural = _natural_length(split, trial)
    return length / natural if natural else math.inf if length else 0.0


def _hides_violation(rounds: Rounds, trial: Trial, cancellation: float, tolerance: float) -> bool:
    split = rounds.split
    if cancellation <= tolerances.INFLATED:
        return False
    distance = tolerance * _natural_length(split, trial)
    return not is_feasible(split, rounds.settings, slack_at(split, trial), distance)
