"""L(u) = Σ_i u_i + Σ_j min(0, c_j − Σ_{i in column j} u_i), for u ≥ 0 unless partitioning."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.backend import host
from gpuqp.compiled.jit import kernel
from gpuqp.problems.relaxation import Relaxation


@kernel
def _write_gains(
    first: int, last: int, costs: Floats, starts: Array, rows: Array, u: Floats, gains: Floats
) -> None:
    for j in range(first, last):
        gain = -costs[j]
        for e in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            gain += u[rows[e]]
        gains[j] = gain


@kernel
def _take_columns(chosen: Ints, starts: Array, rows: Array, excess: Floats) -> None:
    for j in chosen:
        for e in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            excess[rows[e]] += 1.0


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
        self._threads = host.usable_cores()
        self.bounds = None if equalities else (0.0, math.inf)
        lengths = np.diff(given_starts)
        # Columns of one length side by side make the inner loop's end predictable.
        order = np.argsort(lengths, kind="stable")
        starts = np.r_[0, lengths[order].cumsum()]
        entries = np.arange(starts[-1]) + np.repeat(
            given_starts[order] - starts[:-1], lengths[order]
        )
        self._place = np.argsort(order)
        self._costs = xp.asarray(costs[order])
        self._starts = xp.asarray(starts)
        self._rows = xp.asarray(rows[entries].astype(np.uint32))
        self.ceiling = float(costs.clip(0).sum())
        # Each row pays the least that any column charges for a row, so no column is attractive.
        start = np.full(num_rows, math.inf)
        np.minimum.at(start, rows, np.repeat(costs / lengths.clip(1), lengths))
        self.start = np.where(np.isfinite(start), start.clip(0), 0.0)

    def __call__(self, u: Array) -> tuple[Any, ...]:
        if self.xp is np:
            value, chosen, excess = self._choose_columns(u)
        else:
            from gpuqp.problems.covering.device import choose_columns

            value, chosen, excess = choose_columns(self._costs, self._starts, self._rows, u)
        return (value, excess, chosen) if self._primal else (value, excess)

    def _choose_columns(self, u: Floats) -> tuple[float, Array, Floats]:
        gains = np.empty(len(self._costs))
        arguments = self._costs, self._starts, self._rows, u, gains
        host.by_chunks(_write_gains, len(gains), self._threads, *arguments)
        is_chosen = gains > 0
        chosen = np.flatnonzero(is_chosen)
        excess = np.full(len(u), -1.0)
        _take_columns(chosen, self._starts, self._rows, excess)
        return gains[chosen].sum() - u.sum(), is_chosen, excess

    def primal_arrays(self, primal: Array) -> dict[str, Array]:
        return {"primal": to_host(primal)[self._place]}
