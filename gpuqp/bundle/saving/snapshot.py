"""A run's bundle and state, from which another run continues."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.bundle.method.cuts import Cuts
from gpuqp.bundle.oracle.solutions import Solutions
from gpuqp.master.interface import CONSTRAINT, MethodMaster

_RESTORED_AT_ONCE = 32


@dataclass
class Snapshot:
    """Cuts in order of usefulness, with errors at `centre`, where the groups have `values`."""

    centre: Array
    values: Floats
    unproven: float  # by how much the oracle's upper values exceeded those
    components: int
    errors: Floats
    groups: Ints  # 0 for a constraint
    solutions: list[Solutions]
    t: float
    fraction: float
    # The metric
    sizes: Floats | None
    peaks: Array | None
    # The scales of the stopping test
    average: Array
    age: int
    first_value: float
    first_slope: float
    # Some cuts' entries, dense or CSR. Last, so that its master is freed after the vectors.
    rows: Callable[[Ints], Any]


def restore_cuts(
    earlier: Snapshot, master: MethodMaster, cuts: Cuts, shift: Floats, values: Floats
) -> None:
    """Add those that fit, for a centre that is `shift` from theirs and has `values`."""
    changes = np.append(0.0, values - earlier.values)
    step = master.backend.copy_in(shift / master.backend.download(master.scale))
    chosen = np.arange(min(len(earlier.errors), cuts.limit - len(cuts)))
    for first in range(0, len(chosen), _RESTORED_AT_ONCE):
        part = chosen[first : first + _RESTORED_AT_ONCE]
        groups = earlier.groups[part]
        items = master.inspect_along(earlier.rows(part), step)
        errors = earlier.errors[part] + changes[groups] - items.products
        solutions = [earlier.solutions[cut] for cut in part]
        cuts.protect(cuts.add(items, errors, np.where(groups, groups, CONSTRAINT), solutions))
