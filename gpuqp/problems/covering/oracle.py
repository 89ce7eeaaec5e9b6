"""L(u) = Σ_i u_i + Σ_j min(0, c_j − Σ_{i in column j} u_i), for u ≥ 0 unless partitioning."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.problems.covering.core import Columns, Core
from gpuqp.problems.relaxation import Relaxation


class CoveringRelaxation(Relaxation):
    def __init__(
        self,
        num_rows: int,
        columns: tuple[Floats, Ints, Ints],
        equalities: bool,
        xp: ModuleType,
        primal: bool,
    ) -> None:
        costs, given_starts, rows = columns
        self.xp = xp
        self._primal = primal
        self.bounds = None if equalities else (0.0, math.inf)
        lengths = np.diff(given_starts)
        # Columns of one length side by side make the inner loop's end predictable.
        order = np.argsort(lengths, kind="stable")
        starts = np.r_[0, lengths[order].cumsum()]
        entries = np.arange(starts[-1]) + np.repeat(
            given_starts[order] - starts[:-1], lengths[order]
        )
        self._place = np.argsort(order)
        self._columns = Columns(
            xp.asarray(costs[order]), xp.asarray(starts), xp.asarray(rows[entries], np.uint32)
        )
        self.highest_cost = float(costs.clip(0).sum())
        # Each row pays the least that any column charges for a row, so no column is attractive.
        start = np.full(num_rows, math.inf)
        np.minimum.at(start, rows, np.repeat(costs / lengths.clip(1), lengths))
        self.start = np.where(np.isfinite(start), start.clip(0), 0.0)
        if xp is np:
            self._core = Core(self._columns, self.start)

    def __call__(self, u: Array) -> tuple[Any, ...]:
        return self._call_on_cpu(u) if self.xp is np else self._call_on_device(u)

    def _call_on_cpu(self, u: Floats) -> tuple[Any, ...]:
        choice = self._core.choose(u)
        value = choice.gain - u.sum()
        if not self._primal:
            return value, choice.excess
        is_chosen = np.zeros(len(self._place), bool)
        is_chosen[choice.columns] = True
        return value, choice.excess, is_chosen

    def _call_on_device(self, u: Array) -> tuple[Any, ...]:
        from gpuqp.problems.covering.device import choose_columns

        value, is_chosen, excess = choose_columns(self._columns, u)
        return (value, excess, is_chosen) if self._primal else (value, excess)

    def primal_arrays(self, primal: Array) -> dict[str, Array]:
        return {"primal": to_host(primal)[self._place]}
