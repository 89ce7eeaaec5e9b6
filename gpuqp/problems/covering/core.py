"""Price only the columns that can be attractive near the present multipliers.

The *core* is the columns with a gain at a *limit* on u. Gains grow with u, rounded ones too, so
below the limit no other column has one. The answer never depends on the core.
"""

from functools import partial
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import host
from gpuqp.compiled.jit import kernel

_HEADROOM = 3.0  # of the limit over u, in the last step's largest entries
_LIFETIME = 32  # calls; steps shrink, and a new core is then smaller
_LEAST_ENTRIES = 40_000  # with fewer, keeping a core costs more than pricing all columns
_ENTRIES_PER_THREAD = 150_000


class Columns(NamedTuple):
    costs: Floats
    starts: Ints
    rows: Array  # uint32


@kernel
def _write_gains(columns: Columns, u: Floats, gains: Floats, first: int, last: int) -> None:
    costs, starts, rows = columns
    for j in range(first, last):
        gain = -costs[j]
        for e in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            gain += u[rows[e]]
        gains[j] = gain


@kernel
def _copy_rows(source: Columns, chosen: Ints, rows: Array) -> None:
    place = np.uint64(0)
    for j in chosen:
        for e in range(np.uint64(source.starts[j]), np.uint64(source.starts[j + 1])):
            rows[place] = source.rows[e]
            place += np.uint64(1)


@kernel
def _cover(columns: Columns, chosen: Ints, excess: Floats) -> None:
    _, starts, rows = columns
    for j in chosen:
        for e in range(np.uint64(starts[j]), np.uint64(starts[j + 1])):
            excess[rows[e]] += 1.0


class Choice(NamedTuple):
    columns: Ints
    gain: float
    excess: Floats  # how often each row is covered beyond once


class Core:
    def __init__(self, columns: Columns, start: Floats) -> None:
        self._all = self._columns = columns
        self._numbers = np.arange(len(columns.costs))  # of the core's columns, among all
        self._limit = np.full(len(start), np.inf)
        self._last = start.copy()
        self._calls_left = 1
        self._threads = host.usable_cores()

    def choose(self, u: Floats) -> Choice:
        """The columns with a gain."""
        if len(self._all.rows) >= _LEAST_ENTRIES:
            self._follow(u)
        gains = self._gains(self._columns, u)
        chosen = np.flatnonzero(gains > 0)
        excess = np.full(len(u), -1.0)
        _cover(self._columns, chosen, excess)
        return Choice(self._numbers[chosen], gains[chosen].sum(), excess)

    def _gains(self, columns: Columns, u: Floats) -> Floats:
        gains = np.empty(len(columns.costs))
        parts = min(self._threads, len(columns.rows) // _ENTRIES_PER_THREAD)
        if parts > 1:
            host.in_shares(partial(_write_gains, columns, u, gains), len(gains), parts)
        else:
            _write_gains(columns, u, gains, 0, len(gains))
        return gains

    def _follow(self, u: Floats) -> None:
        if self._calls_left == 0 or (u > self._limit).any():
            self._renew(u + _HEADROOM * abs(u - self._last).max())
        self._calls_left -= 1
        self._last[:] = u

    def _renew(self, limit: Floats) -> None:
        every = self._all
        numbers = np.flatnonzero(self._gains(every, limit) > 0)
        starts = np.zeros(len(numbers) + 1, np.int64)
        np.cumsum(every.starts[numbers + 1] - every.starts[numbers], out=starts[1:])
        rows = np.empty(starts[-1], np.uint32)
        _copy_rows(every, numbers, rows)
        self._columns = Columns(every.costs[numbers], starts, rows)
        self._numbers = numbers
        self._limit = limit
        self._calls_left = _LIFETIME
