"""Costs that HiGHS can resolve.

Its tolerances are absolute, and a penalty may be 1e12 times the costs that decide.

A column is *in use* if it is off the bound that its cost prefers. The largest cost in use is the
*reference*, and is scaled to about 1,000. Far larger costs are capped. That keeps a bound valid,
and loses nothing while those columns stay out of use.
"""

import math

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.compiled.jit import hot_kernel
from gpuqp.models.pricing.proof import Box

CAP = 2.0**14  # times the reference
RESOLUTION = 1e-6  # in HiGHS's unit: a smaller cost or gain may escape its branch and bound
_SCALED_REFERENCE = 1024.0
_DUST = 1e-11  # a smaller value of a scaled solution is a rounded zero


@hot_kernel
def largest_in_use(costs: Floats, box: Box, x: Floats) -> float:
    largest = 0.0
    for column in range(len(costs)):
        preferred = box.lower[column] if costs[column] > 0.0 else box.upper[column]
        if x[column] != preferred:
            largest = max(largest, abs(costs[column]))
    return largest


def typical_cost(costs: Floats) -> float:
    """A low one, since a reference that is too low is noticed and raised."""
    sizes = np.sort(abs(costs[costs != 0]))
    return float(sizes[len(sizes) // 4]) if len(sizes) else 1.0


def reference_at(costs: Floats, box: Box, x: Floats | None) -> float:
    """Find the size of the costs that are in use at a point.

    Without a point, only the columns that have no bound to prefer are known to be in use.
    """
    if x is not None:
        return largest_in_use(costs, box, x) or typical_cost(costs)
    is_endless = np.isinf(np.where(costs > 0, box.lower, box.upper))
    return max(typical_cost(costs), float(abs(costs[is_endless]).max(initial=0.0)))


def unit_for(reference: float) -> float:
    """A power of two."""
    return math.ldexp(1.0, math.frexp(reference / _SCALED_REFERENCE)[1])


def capped(costs: Floats, reference: float) -> Floats:
    return np.minimum(np.maximum(costs, -CAP * reference), CAP * reference)


def resolvable(costs: Floats, reference: float) -> Floats:
    """Capped, and without those that are too small."""
    given = capped(costs, reference)
    given[abs(given) < RESOLUTION * unit_for(reference)] = 0.0
    return given


@hot_kernel
def snap_to_box(x: Floats, box: Box) -> None:
    """Rounding that a penalty would magnify is taken off a point."""
    for column in range(len(x)):
        if x[column] < box.lower[column] + _DUST:
            x[column] = box.lower[column]
        elif x[column] > box.upper[column] - _DUST:
            x[column] = box.upper[column]
        elif abs(x[column]) < _DUST:
            x[column] = 0.0
