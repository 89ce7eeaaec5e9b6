"""The bandwidth of each pass over the bundle, as a share of a plain copy's on the same device."""

from collections.abc import Iterator

import numpy as np

from bench.common import Setting, Table
from bench.warm_step import FREE, INTEGERS, Workload

_NEW_ITEMS = 32


def _passes(setting: Setting, load: Workload) -> dict[str, float]:
    """Seconds, each for one reading of the bundle."""
    backend, master = setting.backend, load.master._master
    handles = master.bundle.store.handles[load.master.names + master.first_item]
    box, vector, new = master.bundle.variables.box, load.draw(1)[0], load.draw(_NEW_ITEMS)
    out = backend.xp.empty(len(vector))
    weights = np.ones(len(handles))
    rows = backend.stage(new, False)
    works = {
        "G @ g": lambda: backend.products(handles, vector, box.scale),
        "θ @ G": lambda: backend.combine(handles, weights, box.scale, out),
        f"G @ {_NEW_ITEMS} new items": lambda: backend.inspect(
            handles, rows.handles, box, vector, None
        ),
    }
    return {name: setting.median_seconds(work) for name, work in works.items()}


def run(setting: Setting) -> Iterator[Table]:
    xp, (items, size) = setting.backend.xp, (20, 2000) if setting.quick else (500, 100_000)
    source, target = xp.ones((items, size)), xp.ones((items, size))
    copy = 2 * source.nbytes / setting.median_seconds(lambda: xp.copyto(target, source))
    columns = "Items", "Pass", "GB/s", "Share of a copy's"
    table = Table(f"Bandwidth at {items:,} × {size:,}; a copy moves {copy / 1e9:.1f} GB/s", columns)
    for case in (FREE, INTEGERS):
        load = Workload(setting, case, items, size)
        for name, seconds in _passes(setting, load).items():
            bandwidth = load.master.nbytes / seconds
            table.add(case.name, name, bandwidth / 1e9, f"{bandwidth / copy:.0%}")
    yield table
