"""Which components share a cutting-plane model, where one each would cost more than it saves."""

import math
from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from gpuqp.arrays import Floats, Ints, module_of
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.stacked import Stacked
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.errors import InputError

_SUMMED = 64  # groups; more saved few calls, and each costs pivots
_FEW_VARIABLES, _MANY_VARIABLES = 200, 500
_LEAST_BLOCKS = 16
_LEAST_CUTS_PER_BLOCK = 4
_MOST_KEPT, _MOST_KEPT_IF_FEW = 128, 256  # components that each keep a model


def default_count(components: int, variables: float = math.inf) -> int:
    """A basis has at most one member for each variable, so with few of them it stays small."""
    most = _MOST_KEPT_IF_FEW if variables <= _FEW_VARIABLES else _MOST_KEPT
    return components if components <= most else _SUMMED


def may_go_by_block(components: int, options: Options) -> bool:
    """Whether the caller's arguments allow the block master."""
    has_room = (options.max_bundle or math.inf) >= _LEAST_CUTS_PER_BLOCK * components
    return has_room and (options.groups or components) >= components


def gains_by_block(components: int, variables: int) -> bool:
    """Whether the master with Q would have to sum the components, or to pivot on large bases."""
    has_large_bases = variables >= _MANY_VARIABLES and components >= _LEAST_BLOCKS
    return has_large_bases or default_count(components, variables) < components


def starts(components: int, count: int) -> Ints:
    """Neighbouring components share a group, since they tend to share variables too."""
    return np.arange(count + 1) * components // max(1, count)


class Groups:
    def __init__(self, components: int, count: int) -> None:
        self.components = components
        self.count = min(count, components)
        self.starts = starts(components, self.count)
        self.numbers = np.arange(1, self.count + 1)  # as the master knows them
        self.summed = self.count < components

    def sum_values(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:-1]) if self.summed else values.copy()

    def sum_rows(self, rows: Any) -> Any:
        """Sum the rows of a dense or CSR matrix within each group."""
        if hasattr(rows, "indptr") and self.count == 1 and module_of(rows.data) is np:
            return np.bincount(rows.indices, rows.data, rows.shape[1])[None]  # it needs no sort
        if hasattr(rows, "indptr"):
            entries = rows.data, rows.indices, rows.indptr[self.starts]
            summed = type(rows)(entries, (self.count, rows.shape[1]))
            summed.sum_duplicates()
            summed.eliminate_zeros()
            return summed
        if self.count == 1:
            return rows.sum(axis=0, dtype=np.float64, keepdims=True)
        if module_of(rows) is np:
            return np.add.reduceat(rows, self.starts[:-1], dtype=np.float64)
        # CuPy's reduceat subtracts running sums, which loses digits.
        xp = module_of(rows)
        width = int(np.diff(self.starts).max())
        members = self.starts[:-1, None] + np.arange(width)
        present = xp.asarray(members < self.starts[1:, None])[:, :, None]
        chosen = rows[xp.asarray(members.clip(max=self.components - 1))]
        return xp.where(present, chosen, 0).sum(axis=1, dtype=np.float64)

    def split(self, solutions: Sequence[Any]) -> list[Mapping[int, Any]]:
        spans = pairwise(self.starts.tolist())
        if isinstance(solutions, Stacked):
            return [solutions.part(*span) for span in spans]
        return [
            {k: solutions[k] for k in range(*span) if solutions[k] is not None} for span in spans
        ]


def check_components(components: int, earlier: Snapshot) -> None:
    if earlier.components != components:
        sizes = f"{earlier.components} components, and the oracle has {components}"
        raise InputError(f"the earlier run had {sizes}")


def groups_for(
    components: int, variables: int, asked: int | None, earlier: Snapshot | None
) -> Groups:
    if earlier is None:
        return Groups(components, asked or default_count(components, variables))
    count = len(earlier.values)
    check_components(components, earlier)
    if asked is not None and min(asked, components) != count:
        raise InputError(f"the earlier run's cuts are of {count} groups; pass that, or groups=None")
    return Groups(components, count)
