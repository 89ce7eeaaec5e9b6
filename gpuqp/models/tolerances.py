"""When a row holds, and when a number is whole. Nothing else in `models` sets such a tolerance.

There is one rule. A row *holds* if it is missed by no more than `slack`, and a number is *whole* if
it is within ACCEPTED of an integer. That is what HiGHS accepts, and so what other solvers write.

- Whatever feeds a proof may only relax the model. It calls a block, a case or the model infeasible
  only beyond the slack, and moves crossed sides apart until they meet.
- A point counts as a solution, or gives a cut, only if all its rows hold.

A row's *terms* are the sizes of all that is summed in it, constants and fixed columns included.
"""

import numpy as np

from gpuqp.arrays import Array, Floats

ROUNDING = 4 * float(np.finfo(float).eps)  # of its terms: the error of one sum
VANISHING = 1e-13  # of its terms: what is left of a long sum that cancels
SAME = 1e-12  # relative: numbers that differ only by the rounding of a few factors
SOLVED = 1e-9  # the error of a solve of a conditioned model; stricter than the rule, for searches
WRITTEN = 1e-7  # relative: the error of a number that was written with eight digits
ACCEPTED = 1e-6


def slack(terms: Floats, scale: Floats | float = 1.0) -> Floats:
    """Return by how much rows may be missed.

    `scale` is how much a row changes if its columns move by their typical sizes, which is about 1
    in a conditioned model. A row of tiny numbers is held to ACCEPTED of that. Large terms add only
    their rounding, so that a big M cannot excuse a real violation.
    """
    return np.maximum(VANISHING * terms, ACCEPTED * np.minimum(scale, 1.0))


def finite_size(lower: Floats, upper: Floats) -> Floats:
    """The larger of each pair of sides, by size, leaving out infinite ones."""
    return np.maximum(*(np.where(np.isinf(side), 0.0, abs(side)) for side in (lower, upper)))


def is_whole(values: Floats) -> Array:
    return abs(values - values.round()) <= ACCEPTED


def whole_range(lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The least and the greatest whole number that is accepted as within these sides."""
    return np.ceil(lower - ACCEPTED), np.floor(upper + ACCEPTED)


def uncrossed(lower: Floats, upper: Floats, allowed: Floats) -> tuple[Floats, Floats]:
    """Swap the sides that cross by no more than is allowed, which relaxes both."""
    is_swapped = (lower > upper) & (lower <= upper + allowed)
    return np.where(is_swapped, upper, lower), np.where(is_swapped, lower, upper)
