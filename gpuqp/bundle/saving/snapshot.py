"""A run's bundle and state, from which another run continues."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.bundle.method.cuts import Cuts
from gpuqp.bundle.oracle.solutions import Solutions
from gpuqp.master.core import Master
from gpuqp.master.pivots.dual import CONSTRAINT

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
    farthest: float
    first_value: float
    first_slope: float
    # Some cuts' entries, dense or CSR. Last, so that its master is freed after the vectors.
    rows: Callable[[Ints], Any]


def rows_of(master: Master, names: Ints) -> Any:
    """On the host, and dense if all of them are."""
    bundle, slots = master.bundle, names + master.first_item
    with master.backend.scope():
        if not bundle.store.is_dense(slots).all():
            return bundle.sparse_copy(slots)
        rows = (bundle.store.dense_row(slot, bundle.variables.size) for slot in slots.tolist())
        return np.array([master.backend.download(row) for row in rows])


def restore_cuts(
    earlier: Snapshot, master: Master, cuts: Cuts, shift: Floats, values: Floats
) -> None:
    """Add those that fit, for a centre that is `shift` from theirs and has `values`."""
    bundle, changes = master.bundle, np.append(0.0, values - earlier.values)
    step = master.backend.copy_in(shift / master.backend.download(bundle.variables.box.scale))
    chosen = np.arange(min(len(earlier.errors), cuts.limit - len(cuts)))
    for first in range(0, len(chosen), _RESTORED_AT_ONCE):
        part = chosen[first : first + _RESTORED_AT_ONCE]
        rows, groups = bundle.stage(earlier.rows(part), borrow=False), earlier.groups[part]
        items = bundle.inspect(rows, master.host.top, step, None, master.version)
        errors = earlier.errors[part] + changes[groups] - items.products
        solutions = [earlier.solutions[cut] for cut in part]
        cuts.protect(cuts.add(items, errors, np.where(groups, groups, CONSTRAINT), solutions))
