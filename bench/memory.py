"""Sparse bundles at the usual size and at ten times that, beside the manual's formula."""

from collections.abc import Iterator

import numpy as np
from scipy import sparse

from bench.common import Setting, Table
from gpuqp import MasterProblem

_DENSITY, _AT_ONCE = 0.005, 20


def _items(rng: np.random.Generator, size: int) -> sparse.csr_array:
    """One nonzero in each stretch of 1 / density variables."""
    stretch = round(1 / _DENSITY)
    count = size // stretch
    columns = stretch * np.arange(count) + rng.integers(stretch, size=(_AT_ONCE, count))
    parts = rng.normal(size=columns.size), columns.ravel(), count * np.arange(_AT_ONCE + 1)
    return sparse.csr_array(parts, (_AT_ONCE, size))


def run(setting: Setting) -> Iterator[Table]:
    columns = "Items", "Variables", "Items' MB", "Bytes a nonzero", "Fill, s", "Solve, s"
    table, rng = Table(f"Bundles with {_DENSITY:.1%} nonzeros", columns), np.random.default_rng(0)
    for items, size in [(40, 10**4)] if setting.quick else [(2000, 10**6), (2000, 10**7)]:
        master, filling = MasterProblem(size, items, device=setting.backend.name), 0.0
        for _ in range(items // _AT_ONCE):
            new = _items(rng, size)
            filling += setting.seconds(lambda m=master, rows=new: m.add(rows, 0.0))
        solving, solution = setting.timed(master.solve)
        assert solution.status == "optimal"
        each = master.nbytes / (items * size * _DENSITY)
        table.add(items, size, master.nbytes / 1e6, each, filling, solving)
        master.close()
    yield table
