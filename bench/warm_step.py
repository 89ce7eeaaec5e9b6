"""Add one item, solve and read d, on a large bundle whose items are all in the basis."""

import statistics
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from threadpoolctl import threadpool_limits

from bench.common import Setting, Table
from gpuqp import MasterProblem

_STEPS, _AT_ONCE = 9, 25


class Case(NamedTuple):
    name: str
    integers: bool = False
    bounds: tuple[float, None] | None = None


FREE, NONNEGATIVE = Case("Gaussian, free"), Case("Gaussian, ≥ 0", bounds=(0, None))
INTEGERS = Case("Integers in −2..2, free", integers=True)


class Workload:
    """Nearly orthogonal items with no error, so that each has a multiplier."""

    def __init__(
        self, setting: Setting, case: Case, items: int, size: int, comm: Any = None
    ) -> None:
        self.setting, self._case, self._size = setting, case, size
        self._rng = np.random.default_rng(0 if comm is None else comm.rank)
        options = {"bounds": case.bounds, "device": setting.backend.name, "xp": setting.backend.xp}
        self.master = MasterProblem(size, items + 1, comm=comm, **options)
        for first in range(0, items, _AT_ONCE):
            self.master.add(self.draw(min(_AT_ONCE, items - first)), 0.0)
        self.basis_share = np.count_nonzero(self.master.solve().multipliers) / items

    def draw(self, count: int) -> Any:
        shape = count, self._size
        rows = (
            self._rng.integers(-2, 3, shape)
            if self._case.integers
            else self._rng.normal(size=shape)
        )
        return self.setting.backend.xp.asarray(rows, np.float64)

    def step_seconds(self, threads: int = 0) -> float:
        """The median of several steps. An untimed removal keeps the size."""
        master, times = self.master, []
        master.configure(threads=threads)
        for oldest in range(_STEPS):
            item = self.draw(1)[0]
            times.append(
                self.setting.seconds(lambda g=item: (master.add(g, 0.0), master.solve().d))
            )
            master.remove(master.names[oldest])
            master.solve()
        return statistics.median(times)


def pass_seconds(setting: Setting, items: int, size: int) -> float:
    """One float64 G @ g, on one thread of the CPU or on the device."""
    xp = setting.backend.xp
    matrix, vector = xp.full((items, size), 0.5), xp.ones(size)
    with threadpool_limits(1):
        return setting.median_seconds(lambda: matrix @ vector)


def run(setting: Setting) -> Iterator[Table]:
    items, size = (20, 2000) if setting.quick else (500, 100_000)
    columns = (
        "Items",
        "In the basis",
        "Pass, ms",
        "Passes, one thread",
        "Passes, all cores",
        "Memory / float64",
    )
    table = Table(f"A warm step at {items:,} × {size:,}", columns)
    for case in (FREE, NONNEGATIVE, INTEGERS):
        load = Workload(setting, case, items, size)
        unit, memory = pass_seconds(setting, items, size), load.master.nbytes / (8 * items * size)
        steps = load.step_seconds(1) / unit, load.step_seconds() / unit
        table.add(case.name, f"{load.basis_share:.0%}", 1e3 * unit, *steps, memory)
    del load
    yield table

    table = Table(
        "Growth of a warm step", ("Items", "Variables", "Gaussian, ms", "MB", "Integers, ms", "MB")
    )
    wider = [(items, size * factor) for factor in (1, 3, 10)]
    for shape in wider + [(items * factor, size // 5) for factor in (1, 4, 10)]:
        cells = []
        for case in (FREE, INTEGERS):
            load = Workload(setting, case, *shape)
            cells += [1e3 * load.step_seconds(), load.master.nbytes / 1e6]
            del load
        table.add(*shape, *cells)
    yield table
