"""L(u) = Σ_i u_i + Σ_j min(0, c_j − Σ_{i in column j} u_i), for u ≥ 0 unless partitioning."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.compiled.jit import kernel
from gpuqp.problems.relaxation import Relaxation


@kernel
def _choose_columns(
    costs: Floats, starts: Array, rows: Array, u: Floats, chosen: Array, excess: Floats
) -> float:
    value = 0.0
    for i in range(len(u)):
        value -= u[i]
        excess[i] = -1.0
    for j in range(len(costs)):
        covered, gain = rows[starts[j] : starts[j + 1]], -costs[j]
        for i in covered:
            gain += u[i]
        chosen[j] = gain > 0.0
        if gain > 0.0:
            value += gain
            for i in covered:
                excess[i] += 1.0
    return value


class CoveringRelaxation(Relaxation):
    def __init__(
        self,
        num_rows: int,
        columns: tuple[Floats, Ints, Ints],
        equalities: bool,
        xp: ModuleType,
        primal: bool,
    ) -> None:
        (costs, given_starts, rows), self.xp, self._primal = columns, xp, primal
        self.bounds = None if equalities else (0.0, math.inf)
        lengths = np.diff(given_starts)
        # Columns of one length side by side make the inner loop's end predictable.
        order = np.argsort(lengths, kind="stable")
        starts = np.r_[0, lengths[order].cumsum()]
        entries = np.arange(starts[-1]) + np.repeat(
            given_starts[order] - starts[:-1], lengths[order]
        )
        self._place = np.argsort(order)
        self._costs, self._starts = xp.asarray(costs[order]), xp.asarray(starts)
        self._rows = xp.asarray(rows[entries].astype(np.uint32))
        self.ceiling = float(costs.clip(0).sum())
        # Each row pays the least that any column charges for a row, so no column is attractive.
        start = np.full(num_rows, math.inf)
        np.minimum.at(start, rows, np.repeat(costs / lengths.clip(1), lengths))
        self.start = np.where(np.isfinite(start), start.clip(0), 0.0)

    def __call__(self, u: Array) -> tuple[Any, ...]:
        columns = self._costs, self._starts, self._rows
        if self.xp is np:
            chosen, excess = np.empty(len(self._costs), bool), np.empty(len(u))
            value = _choose_columns(*columns, u, chosen, excess)
        else:
            from gpuqp.problems.covering.device import choose_columns

            value, chosen, excess = choose_columns(*columns, u)
        return (value, excess, chosen) if self._primal else (value, excess)

    def primal_arrays(self, primal: Array) -> dict[str, Array]:
        return {"primal": to_host(primal)[self._place]}
