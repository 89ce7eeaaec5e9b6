"""Tells a ray of the host's dual from a Newton step that is merely long.

Along a null direction of the basis, only the ridge of `factor.py` ends a step. If that direction
raises nothing but constraints' multipliers, the ratio test does not end it either: it is a ray.
"""

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.compiled.jit import step
from gpuqp.master import tolerances
from gpuqp.master.pivots import factor
from gpuqp.master.pivots.dual import CONSTRAINT, Dual
from gpuqp.master.pivots.factor import NOWHERE, SIZE, Basis


@step
def _basis_mass(dual: Dual, basis: Basis) -> float:
    mass = 0.0
    for slot in basis.members[: basis.state[SIZE]]:
        mass += dual.theta[slot] * dual.peak_norms[slot]
    for key in basis.keys:
        mass += dual.theta[key] * dual.peak_norms[key] if key != NOWHERE else 0.0
    return mass


@step
def _length(dual: Dual, basis: Basis, direction: Floats, place: int) -> float:
    return direction[place] * np.sqrt(factor.scale_of(dual, basis, basis.members[place]))


@step
def _largest_entries(dual: Dual, basis: Basis, direction: Floats) -> tuple[float, float]:
    """The most that a constraint's multiplier rises, and that any changes otherwise."""
    rising = other = 0.0
    for p in range(len(direction)):
        length = _length(dual, basis, direction, p)
        if dual.group[basis.members[p]] == CONSTRAINT and length > 0.0:
            rising = max(rising, length)
        else:
            other = max(other, abs(length))
    return rising, other


@step
def _keep_flat_part(dual: Dual, basis: Basis, direction: Floats) -> None:
    """A step of inverse iteration: each part shrinks to the ridge's share of its curvature."""
    for p in range(len(direction)):
        direction[p] *= basis.ridge[0] * factor.scale_of(dual, basis, basis.members[p])
    factor.solve_forward(basis.factor, direction)
    factor.solve_backward(basis.factor, direction)


@step
def is_ray(dual: Dual, basis: Basis, growth: float) -> bool:
    """Whether `basis.direction` runs along a ray, far enough to multiply the mass by `growth`.

    If so, it is replaced by that ray.
    """
    direction, ray = basis.direction[: basis.state[SIZE]], basis.scratch[: basis.state[SIZE]]
    whole, _ = _largest_entries(dual, basis, direction)
    if not whole > growth * _basis_mass(dual, basis):
        return False
    for p in range(len(ray)):
        ray[p] = direction[p]
    _keep_flat_part(dual, basis, ray)
    _keep_flat_part(dual, basis, ray)
    rising, other = _largest_entries(dual, basis, ray)
    if not (tolerances.FLAT**2 * whole <= rising < np.inf and other < tolerances.RAY_LEAK * rising):
        return False
    for p in range(len(ray)):
        counts = _length(dual, basis, ray, p) > tolerances.RAY_DUST * rising
        direction[p] = ray[p] if counts and dual.group[basis.members[p]] == CONSTRAINT else 0.0
    return True
