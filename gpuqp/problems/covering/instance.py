"""Set covering: min c·x with A·x ≥ 1 and x binary; or partitioning, with A·x = 1."""

from __future__ import annotations

from dataclasses import dataclass
from types import ModuleType
from typing import ClassVar

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.relaxation import Instance, Relaxation


@dataclass(frozen=True)
class Covering(Instance):
    num_rows: int
    costs: Floats
    starts: Ints  # column j covers rows[starts[j]:starts[j + 1]]
    rows: Ints
    equalities: ClassVar[bool] = False

    @classmethod
    def from_pairs(cls, num_rows: int, costs: Floats, rows: Ints, columns: Ints) -> Covering:
        starts = np.r_[0, np.bincount(columns, minlength=len(costs)).cumsum()]
        return cls(num_rows, costs, starts, np.sort(columns * num_rows + rows) % num_rows)

    @property
    def work_per_call(self) -> int:
        return max(self.num_rows, len(self.rows))

    @property
    def summary(self) -> str:
        kind = "partitioning" if self.equalities else "covering"
        return f"set {kind}, {self.num_rows:,} rows and {len(self.costs):,} columns"

    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        from gpuqp.problems.covering.oracle import CoveringRelaxation

        columns = self.costs, self.starts, self.rows
        return CoveringRelaxation(self.num_rows, columns, self.equalities, xp, primal)


class Partitioning(Covering):
    """A set partitioning instance, in which each row is covered exactly once."""

    equalities = True


def generate(rows: int, columns: int, density: float = 0.02, seed: int = 0) -> Covering:
    """A feasible instance with costs from 1 to 100."""
    rng = np.random.default_rng(seed)
    cells = rng.integers(0, rows * columns, round(density * rows * columns))
    cover = np.arange(rows) * columns + rng.integers(0, columns, rows)
    costs = rng.integers(1, 101, columns).astype(np.float64)
    return Covering.from_pairs(rows, costs, *np.divmod(np.union1d(cells, cover), columns))
