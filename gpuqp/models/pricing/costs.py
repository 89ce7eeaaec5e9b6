"""The blocks' costs at some multipliers."""

from typing import NamedTuple

from gpuqp.arrays import Floats


class Costs(NamedTuple):
    values: Floats
    terms: Floats  # the size of what was summed in each
