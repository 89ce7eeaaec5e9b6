"""Sum the components of an answer in their groups."""

from typing import Any

import numpy as np

from gpuqp import grouping
from gpuqp.arrays import Floats, module_of


class Groups:
    def __init__(self, components: int, count: int) -> None:
        self.components, self.count = components, min(count, components)
        self.starts = grouping.starts(components, self.count)
        self.numbers = np.arange(1, self.count + 1)  # as the master knows them
        self.summed = self.count < components

    def sum_values(self, values: Floats) -> Floats:
        return np.add.reduceat(values, self.starts[:-1])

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
        xp, width = module_of(rows), int(np.diff(self.starts).max())
        members = self.starts[:-1, None] + np.arange(width)
        present = xp.asarray(members < self.starts[1:, None])[:, :, None]
        chosen = rows[xp.asarray(members.clip(max=self.components - 1))]
        return xp.where(present, chosen, 0).sum(axis=1, dtype=np.float64)

    def split(self, solutions: list[Any]) -> list[dict[int, Any]]:
        spans = zip(self.starts[:-1].tolist(), self.starts[1:].tolist(), strict=True)
        return [
            {k: solutions[k] for k in range(*span) if solutions[k] is not None} for span in spans
        ]
