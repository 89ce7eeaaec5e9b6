"""How a pivot's cost grows with the number of components."""

from collections.abc import Iterator

import numpy as np

from bench.common import Setting, Table
from gpuqp import MasterProblem


def run(setting: Setting) -> Iterator[Table]:
    items, size = (400, 30) if setting.quick else (5000, 1000)
    columns = "Components", "Add K items, ms", "Warm solve, ms", "Pivots", "µs for a pivot"
    table = Table(f"A warm step at {items:,} × {size:,} by components", columns)
    for count in (1, 20, 200):
        rng = np.random.default_rng(0)
        master = MasterProblem(size, items + count, components=count, device=setting.backend.name)
        errors = np.sqrt(size * count) * rng.exponential(size=items + count)
        rows, owners = rng.normal(size=(items + count, size)), np.arange(items + count) % count + 1
        master.add(rows, errors, owners)
        master.remove(range(items, items + count))  # Q has grown to its full size
        master.solve()
        adding = setting.seconds(lambda m=master, new=rows[items:]: m.add(new, 0.0))
        solving, solution = setting.timed(master.solve)
        pivots = solution.pivots
        table.add(count, 1e3 * adding, 1e3 * solving, pivots, 1e6 * solving / max(1, pivots))
    yield table
