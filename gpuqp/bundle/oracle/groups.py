"""Which components share a cutting-plane model, where one each would cost more than it saves."""

import math
from typing import Any

import numpy as np

from gpuqp.arrays import Floats, Ints, module_of
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.errors import InputError

_SUMMED = 64  # groups; more saved few calls, and each costs pivots
_FEW_VARIABLES = 200
_MOST_KEPT, _MOST_KEPT_IF_FEW = 128, 256  # components that each keep a model


def default_count(components: int, variables: float = math.inf) -> int:
    """A basis has at most one member for each variable, so with few of them it stays small."""
    most = _MOST_KEPT_IF_FEW if variables <= _FEW_VARIABLES else _MOST_KEPT
    return components if components <= most else _SUMMED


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
        """Of a dense matrix, or of a CSR one."""
        if hasattr(rows, "indptr"):
            entries = rows.data, rows.indices, rows.indptr[self.starts]
            summed = type(rows)(entries, (self.count, rows.shape[1]))
            summed.sum_duplicates()
            summed.eliminate_zeros()
            return summed
        if module_of(rows) is np:
            return np.add.reduceat(rows, self.starts[:-1], dtype=np.float64)
        # CuPy's reduceat subtracts running sums, which loses digits.
        xp = module_of(rows)
        width = int(np.diff(self.starts).max())
        members = self.starts[:-1, None] + np.arange(width)
        present = xp.asarray(members < self.starts[1:, None])[:, :, None]
        chosen = rows[xp.asarray(members.clip(max=self.components - 1))]
        return xp.where(present, chosen, 0).sum(axis=1, dtype=np.float64)

    def split(self, solutions: list[Any]) -> list[dict[int, Any]]:
        spans = zip(self.starts[:-1].tolist(), self.starts[1:].tolist(), strict=True)
        return [
            {k: solutions[k] for k in range(*span) if solutions[k] is not None} for span in spans
        ]


def groups_for(
    components: int, variables: int, asked: int | None, earlier: Snapshot | None
) -> Groups:
    if earlier is None:
        return Groups(components, asked or default_count(components, variables))
    count = len(earlier.values)
    if earlier.components != components:
        sizes = f"{earlier.components} components, and the oracle has {components}"
        raise InputError(f"the earlier run had {sizes}")
    if asked is not None and min(asked, components) != count:
        raise InputError(f"the earlier run's cuts are of {count} groups; pass that, or groups=None")
    return Groups(components, count)
