"""The active-set method for the dual of `dual.py`, on the basis of `factor.py`.

θ is always feasible and the objective never rises. From any θ:

1. *Descend*: take Newton steps within the basis, dropping each item that reaches zero, until θ
   is optimal for the basis.
2. *Price*: compute the gradient. An item is violated if its gradient is below its key's.
3. *Enter* violated items one at a time, descending after each. Their scores from the last
   pricing say in which order to look, so that an entry costs two rows of Q and not all of it.
   Many items enter a large basis as one block.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.compiled.jit import hot_kernel, kernel, step, variable
from gpuqp.compiled.simd import add_rows, dot, fill
from gpuqp.master import tolerances
from gpuqp.master.pivots import factor, rays
from gpuqp.master.pivots.dual import CONSTRAINT, EMPTY, LINEAR, Dual
from gpuqp.master.pivots.factor import FACTORED, NOWHERE, SIZE, STALE, Basis

OPTIMAL, PAUSED, RAY, STUCK = range(4)  # how a call ends
_GOING = -1
_BARRED = -1.0  # the score of an item that rounding keeps from entering
_COLUMNS_AT_ONCE = 1024  # of the factor, between two chances to pause
_LARGE_BASIS, _LEAST_BLOCK, _LARGEST_BLOCK = 256, 16, 256  # members, and items that enter together
_SWEEPS_WITH_BLOCKS = 4  # later ones enter singly, which rules out cycling
_BLAS_ADVANTAGE = 8  # in speed, over the other work that is counted


class Rules(NamedTuple):
    t: float
    noise: float  # relative, of a product g·d
    optimality: float  # relative to the objective; a subgradient violated by less stays out
    feasibility: float  # relative, of a constraint
    early_break: float  # the newest item violated by this × members × objective enters first
    held_norm: float  # a bound on ‖d_H‖; the objective is ‖d_H‖²/2t below the host's
    ray_growth: float  # a flat step is a ray if it would multiply the mass by this
    work: float  # multiply-adds after which to pause
    sweeps: float  # pricings whose items enter; with too few, θ is optimal only for its basis


class Pricing(NamedTuple):
    scores: Floats  # by slot: the violation over the item's length, or 0
    noise: Floats  # by slot: the size of the terms in its gradient
    tally: Floats


PIVOTS, WORK, OBJECTIVE, TALLY_SIZE = range(4)  # the tally


@step
def _normalise(dual: Dual, basis: Basis, top: int, t: float) -> None:
    """Make each group's multipliers sum to one. An emptied group starts from its best item."""
    sums = basis.by_group
    fill(sums, 0.0)
    for slot in range(top):
        if dual.group[slot] >= LINEAR:
            sums[dual.group[slot]] += dual.theta[slot]
    for slot in range(top):
        group = dual.group[slot]
        if group >= LINEAR and sums[group] <= 0.0:
            best = slot
            least = np.inf
            for other in range(slot, top):
                value = dual.errors[other] + 0.5 * t * dual.gram[other, other]
                if dual.group[other] == group and value < least:
                    best = other
                    least = value
            dual.theta[best] = sums[group] = 1.0
        if group >= LINEAR:
            dual.theta[slot] /= sums[group]


@step
def _adopt_multipliers(dual: Dual, basis: Basis, top: int) -> None:
    """Bring into the basis the items that got a multiplier from outside, as by a merge."""
    for slot in range(top):
        if dual.theta[slot] > 0.0 and factor.is_current(basis):
            if basis.keys[dual.group[slot]] == NOWHERE:
                basis.keys[dual.group[slot]] = slot
            elif not factor.in_basis(dual, basis, slot):
                factor.append(dual, basis, slot, 0.0)


@step
def _price(dual: Dual, pricing: Pricing, rules: Rules, top: int) -> None:
    gradient = dual.gradient[:top]
    mass = 0.0
    t = rules.t
    objective = -0.5 * rules.held_norm**2 / t
    fill(gradient, 0.0)
    add_rows(gradient, dual.theta[:top], dual.gram, variable(0))
    for slot in range(top):
        mass += dual.theta[slot] * dual.peak_norms[slot]
    for slot in range(top):
        error = dual.errors[slot] + dual.relaxation[slot]
        held = dual.held_products[slot]
        gradient[slot] = t * gradient[slot] + (error - held)
        pricing.noise[slot] = t * mass * dual.peak_norms[slot] + abs(error) + abs(held)
        objective += 0.5 * dual.theta[slot] * (gradient[slot] + error - held)
    pricing.tally[OBJECTIVE] = max(objective, 0.0)


@step
def _threshold(dual: Dual, pricing: Pricing, rules: Rules, slot: int, key: int) -> float:
    noise = rules.noise * (pricing.noise[slot] + pricing.noise[key])
    if dual.group[slot] == CONSTRAINT:
        noise += rules.noise * rules.held_norm * np.sqrt(dual.squared_norms[slot])  # if it cancels
        return noise + rules.feasibility * dual.magnitude[slot]
    return noise + rules.optimality * pricing.tally[OBJECTIVE]


@step
def _score(dual: Dual, slot: int, key: int, violation: float) -> float:
    return violation / (dual.peak_norms[slot] + dual.peak_norms[key] + 1e-100)


@step
def _assess(
    dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int
) -> tuple[float, ...]:
    """Score the items.

    Return the basis's residual, the worst violation that cannot enter, both as multiples of their
    thresholds, and the number of violated items that can.
    """
    residual = barred = violated = 0.0
    for slot in range(top):
        if dual.group[slot] == EMPTY:
            pricing.scores[slot] = 0.0
            continue
        key = basis.keys[dual.group[slot]]
        violation = dual.gradient[key] - dual.gradient[slot]
        excess = violation / (_threshold(dual, pricing, rules, slot, key) + 1e-300)
        if basis.position[slot] != NOWHERE:
            residual = max(residual, abs(excess))
            pricing.scores[slot] = 0.0
            basis.rhs[basis.position[slot]] = -violation
        elif pricing.scores[slot] == _BARRED:
            barred = max(barred, excess)
        else:
            pricing.scores[slot] = _score(dual, slot, key, violation) if excess > 1.0 else 0.0
            violated += excess > 1.0
    return residual, barred, violated


@step
def _newton_direction(dual: Dual, basis: Basis, t: float) -> None:
    """The members' steps in `direction`, and the keys' in `by_group`."""
    direction = basis.direction[: basis.state[SIZE]]
    for p in range(len(direction)):
        direction[p] = -basis.rhs[p] / t
    factor.solve_backward(basis.factor, direction)
    fill(basis.by_group, 0.0)
    for p in range(len(direction)):
        basis.by_group[dual.group[basis.members[p]]] -= direction[p]


@step
def _ratio_test(dual: Dual, basis: Basis) -> tuple[float, int]:
    """The longest step up to 1 that keeps θ ≥ 0, and the slot that ends it."""
    length = 1.0
    blocking = NOWHERE
    for p in range(basis.state[SIZE]):
        slot = basis.members[p]
        if dual.theta[slot] + length * basis.direction[p] < 0.0:
            length = -dual.theta[slot] / basis.direction[p]
            blocking = slot
    for group in range(len(basis.keys) - 1):
        key = basis.keys[group]
        if key != NOWHERE and dual.theta[key] + length * basis.by_group[group] < 0.0:
            length = -dual.theta[key] / basis.by_group[group]
            blocking = key
    return length, blocking


@step
def _advance(dual: Dual, basis: Basis, length: float) -> None:
    for p in range(basis.state[SIZE]):
        slot = basis.members[p]
        dual.theta[slot] = max(dual.theta[slot] + length * basis.direction[p], 0.0)
        basis.rhs[p] *= 1.0 - length
    for group in range(len(basis.keys) - 1):
        key = basis.keys[group]
        if key != NOWHERE:
            dual.theta[key] = max(dual.theta[key] + length * basis.by_group[group], 0.0)


@step
def _descend(dual: Dual, basis: Basis, pricing: Pricing, rules: Rules) -> int:
    while True:
        pricing.tally[PIVOTS] += 1
        pricing.tally[WORK] += 2 * (basis.state[SIZE] + 16) ** 2
        _newton_direction(dual, basis, rules.t)
        if basis.by_group[CONSTRAINT] != 0.0 and rays.is_ray(dual, basis, rules.ray_growth):
            return RAY
        length, blocking = _ratio_test(dual, basis)
        _advance(dual, basis, length)
        if blocking == NOWHERE:
            return _GOING
        dual.theta[blocking] = 0.0
        factor.drop(dual, basis, blocking)
        if pricing.tally[WORK] > rules.work:
            return PAUSED


@step
def _next_candidate(
    dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int
) -> tuple[int, float]:
    """The item to look at next, and the score that it must roughly keep to enter first."""
    best = newest = NOWHERE
    best_score = runner_up = 0.0
    enough = rules.early_break * (basis.state[SIZE] + 1) * max(pricing.tally[OBJECTIVE], 1e-300)
    for slot in range(top):
        score = pricing.scores[slot]
        if score <= 0.0:
            continue
        if score > best_score:
            best, best_score, runner_up = slot, score, best_score
        else:
            runner_up = max(runner_up, score)
        violation = score * (dual.peak_norms[slot] + dual.peak_norms[basis.keys[dual.group[slot]]])
        if violation > enough and (newest == NOWHERE or dual.stamp[slot] > dual.stamp[newest]):
            newest = slot
    return (best, runner_up) if newest == NOWHERE else (newest, 0.0)


@step
def _gradient_at(dual: Dual, slot: int, top: int, t: float) -> float:
    linear = dual.errors[slot] + dual.relaxation[slot] - dual.held_products[slot]
    return t * dot(dual.theta[:top], dual.gram[slot]) + linear


@step
def _enter_violated(dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int) -> int:
    first = True
    while basis.state[STALE] == 0:
        slot, runner_up = _next_candidate(dual, basis, pricing, rules, top)
        if slot == NOWHERE:
            break
        key = basis.keys[dual.group[slot]]
        violation = dual.gradient[key] - dual.gradient[slot]
        if not first:
            violation = _gradient_at(dual, key, top, rules.t)
            violation -= _gradient_at(dual, slot, top, rules.t)
        first = False
        score = _score(dual, slot, key, violation)
        pricing.tally[WORK] += 4 * top
        pricing.scores[slot] = 0.0
        if violation <= _threshold(dual, pricing, rules, slot, key):
            continue
        if score < 0.5 * runner_up:
            pricing.scores[slot] = score
            continue
        factor.append(dual, basis, slot, -violation)
        ending = _descend(dual, basis, pricing, rules)
        if ending != _GOING:
            return ending
        if dual.theta[slot] == 0.0 and basis.state[STALE] == 0:
            pricing.scores[slot] = _BARRED
        if pricing.tally[WORK] > rules.work:
            return PAUSED
    return _GOING


@step
def _enlist_block(dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int) -> None:
    for _ in range(_LARGEST_BLOCK):
        slot, _ = _next_candidate(dual, basis, pricing, rules, top)
        if slot == NOWHERE:
            return
        pricing.scores[slot] = 0.0
        group = dual.group[slot]
        if group != CONSTRAINT and not factor.imbalanced(dual, basis.keys[group], slot):
            factor.enlist(basis, slot)


@step
def _prune_block(basis: Basis, first: int) -> None:
    """Drop the new members that the Newton step would make negative.

    They come last in R, so their part of the step needs only its corner.
    """
    while basis.state[SIZE] > first:
        size = basis.state[SIZE]
        worst = first
        for p in range(size - 1, first - 1, -1):
            known = dot(basis.factor[p, p + 1 : size], basis.direction[p + 1 : size])
            basis.direction[p] = (-basis.rhs[p] - known) / basis.factor[p, p]
        for p in range(first, size):
            worst = p if basis.direction[p] < basis.direction[worst] else worst
        if not basis.direction[worst] < 0.0:
            return
        factor.delete_member(basis, worst)


@step
def _enter_block(dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int) -> int:
    """One pass of BLAS over a large factor serves many items, where each would need three."""
    first = basis.state[SIZE]
    _enlist_block(dual, basis, pricing, rules, top)
    size = basis.state[SIZE]
    factor.factor_columns(dual, basis, size - first)
    if not factor.is_current(basis):
        basis.state[STALE] = 1
        return _GOING
    fill(basis.rhs[:first], 0.0)
    for p in range(first, size):
        slot = basis.members[p]
        reduced = dual.gradient[slot] - dual.gradient[basis.keys[dual.group[slot]]]
        for above in range(first, p):
            reduced -= basis.factor[above, p] * basis.rhs[above]
        basis.rhs[p] = reduced / basis.factor[p, p]
    _prune_block(basis, first)
    return _descend(dual, basis, pricing, rules)


@step
def _complete_factor(dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int) -> bool:
    if basis.state[STALE]:
        factor.choose_basis(dual, basis, top)
    while basis.state[FACTORED] < basis.state[SIZE]:
        if pricing.tally[WORK] > rules.work:
            return False
        known = basis.state[FACTORED]
        count = min(basis.state[SIZE] - known, _COLUMNS_AT_ONCE)
        pricing.tally[WORK] += count * (known + count + 16) ** 2 / _BLAS_ADVANTAGE
        factor.factor_columns(dual, basis, count)
    return True


@step
def _moving_part(dual: Dual, basis: Basis) -> float:
    """The squared distance of the keys' sum from the members' span; NaN with no constraint."""
    members = basis.members[: basis.state[SIZE]]
    keys = basis.keys[:CONSTRAINT]
    constrained = False
    for slot in members:
        constrained |= dual.group[slot] == CONSTRAINT
    if not constrained:
        return np.nan
    squared = 0.0
    products = basis.scratch[: len(members)]
    fill(products, 0.0)
    for key in keys:
        if key != NOWHERE:
            row = dual.gram[key]
            for other in keys:
                squared += row[other] if other != NOWHERE else 0.0
            for p in range(len(members)):
                products[p] += row[members[p]] - row[basis.keys[dual.group[members[p]]]]
    factor.solve_forward(basis.factor, products)
    return squared - dot(products, products)


@step
def _summarise(dual: Dual, basis: Basis, top: int) -> tuple[float, float, float]:
    """Return the model's value, the squared part of d that t leaves alone, and `_moving_part`."""
    value = 0.0
    offsets = basis.scratch[: basis.state[SIZE]]
    for slot in range(top):
        dual.products[slot] = dual.errors[slot] - dual.gradient[slot]
        if dual.group[slot] >= LINEAR:
            value -= dual.theta[slot] * dual.gradient[slot]
    for p in range(len(offsets)):
        slot = basis.members[p]
        key = basis.keys[dual.group[slot]]
        offsets[p] = dual.errors[slot] - dual.errors[key]
        offsets[p] -= dual.held_products[slot] - dual.held_products[key]
    factor.solve_forward(basis.factor, offsets)
    bend = dot(offsets, offsets)
    return value, bend, _moving_part(dual, basis)


@step
def _optimise(dual: Dual, basis: Basis, pricing: Pricing, rules: Rules, top: int) -> int:
    fill(pricing.tally, 0.0)
    fill(pricing.scores[:top], 0.0)
    _normalise(dual, basis, top, rules.t)
    _adopt_multipliers(dual, basis, top)
    refinements = 0
    sweeps = 0
    refactored = False
    ending = _GOING
    accepted = tolerances.ACCEPTED_NOISE / rules.noise
    while ending == _GOING:
        if not _complete_factor(dual, basis, pricing, rules, top):
            return PAUSED
        _price(dual, pricing, rules, top)
        pricing.tally[WORK] += top * basis.state[SIZE]
        residual, barred, violated = _assess(dual, basis, pricing, rules, top)
        if residual > 1.0 and refinements < tolerances.MAX_REFINEMENTS:
            size = basis.state[SIZE]
            factor.solve_forward(basis.factor, basis.rhs[:size])
            ending = _descend(dual, basis, pricing, rules)
            refinements += basis.state[SIZE] == size
        elif max(residual, barred) > np.sqrt(accepted) and not refactored:
            basis.state[STALE] = 1
            refinements = 0
            refactored = True
            fill(pricing.scores[:top], 0.0)
        elif violated and sweeps < rules.sweeps:
            sweeps += 1
            large = violated >= _LEAST_BLOCK and basis.state[SIZE] >= _LARGE_BASIS
            if large and sweeps <= _SWEEPS_WITH_BLOCKS:
                ending = _enter_block(dual, basis, pricing, rules, top)
            else:
                ending = _enter_violated(dual, basis, pricing, rules, top)
            refinements = 0
        else:
            ending = OPTIMAL if max(residual, barred) <= accepted else STUCK
    return ending


@hot_kernel
def pivot(
    dual: Dual, basis: Basis, pricing: Pricing, top: int, rules: Rules
) -> tuple[int, float, float, float, float]:
    """Improve θ until it is optimal, a ray is in `basis.direction`, or the work is used up.

    Returns how it ended, the pivots, and, unless it paused or found a ray, `_summarise`'s results.
    """
    ending = _optimise(dual, basis, pricing, rules, top)
    value = bend = moving = 0.0
    if ending in (OPTIMAL, STUCK):
        value, bend, moving = _summarise(dual, basis, top)
    return ending, pricing.tally[PIVOTS], value, bend, moving


@kernel
def newton_step(dual: Dual, basis: Basis, gradient: Floats, t: float, change: Floats) -> None:
    """The change of θ within the basis for a gradient from elsewhere. `change` starts as zeros."""
    members = basis.members[: basis.state[SIZE]]
    for p in range(len(members)):
        basis.rhs[p] = gradient[members[p]] - gradient[basis.keys[dual.group[members[p]]]]
    factor.solve_forward(basis.factor, basis.rhs[: len(members)])
    _newton_direction(dual, basis, t)
    for p in range(len(members)):
        change[members[p]] = basis.direction[p]
    for group in range(len(basis.keys) - 1):
        if basis.keys[group] != NOWHERE:
            change[basis.keys[group]] = basis.by_group[group]
