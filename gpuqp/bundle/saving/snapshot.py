"""A run's bundle and state, from which another run continues."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Ranks
from gpuqp.bundle.oracle.solutions import Solutions

_SAME_VALUE = 1e-9  # relative; devices round an oracle's sums differently
_NOISE_MARGIN = 10


class Band(NamedTuple):
    """What the metric has concluded of variables that it leaves in the caller's units."""

    low: float
    high: float
    unlikeness: float


class Momentum(NamedTuple):
    """The state of the averaged subgradient method, in the notation of `method/averaging.py`."""

    lead: Array
    mean: Array
    squares: Array
    records: Floats  # the least value after each step
    temperature: float


@dataclass(kw_only=True)
class Snapshot:
    """Cuts in order of usefulness, with errors at `centre`, where the groups have `values`."""

    ranks: Ranks
    centre: Array
    values: Floats
    unproven: float  # by how much the oracle's upper values exceeded those
    noise: float  # by how much valid cuts may lie above the oracle's values
    components: int
    errors: Floats
    groups: Ints  # 0 for a constraint
    weights: Floats  # in the last aggregate
    solutions: Sequence[Solutions]
    t: float
    fraction: float
    is_searching: bool = False  # for t's order of magnitude
    may_average: bool  # whether the run has yet to choose its method
    is_by_block: bool = False  # whether the cuts are the block master's, and their rows CSR
    momentum: Momentum | None = None  # if it is averaging; the one cut is then its aggregate
    # The metric
    sizes: Floats | None
    peaks: Array | None
    band: Band | None
    has_units: bool = True  # unless they were lost, and with them the meaning of t
    # The scales of the termination rule
    average: Array | None  # of the centres; None if the cuts were made for no centre
    age: int
    first_value: float
    first_slope: float
    # Some cuts' entries, dense or CSR. Last, so that its master is freed after the vectors.
    rows: Callable[[Ints], Any]


def noise_of(unproven: float, errors: Floats, values: Floats, first_value: float) -> float:
    """Negative errors show how inexact an oracle is."""
    rounding = _SAME_VALUE * (abs(values).sum() + abs(first_value))
    return float(unproven - _NOISE_MARGIN * errors.min(initial=0) + rounding)
