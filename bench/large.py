"""An iteration at 10⁶ and 10⁵ multipliers, as a multiple of what memory allows.

The *floor* is the bytes that an iteration must touch, over the bandwidth of a plain copy. Those are
every stored item once, for the new row of Q; the weighted items once more, for z; and eight
vectors: the subgradient, z twice, d twice, the centre, the trial point and the peaks.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from bench.common import Setting, Table, wrapped
from gpuqp.bundle.method.cuts import Cuts
from gpuqp.problems import Instance, covering, network

_VECTORS = 8
_COPIED = 1 << 25  # entries, far more than any cache holds


def instances(quick: bool) -> dict[str, Instance]:
    if quick:
        return {"Network": network.generate(7, 25, 6), "Covering": covering.generate(40, 150, 0.08)}
    return {"Network, free": network.generate(500, 3000, 2000), "Covering, x ≥ 0": _covering()}


def _covering(rows: int = 100_000, columns: int = 200_000, per_row: int = 11) -> Instance:
    rng = np.random.default_rng(0)
    cells = np.unique(rng.integers(0, columns, (rows, per_row)) * rows + np.arange(rows)[:, None])
    starts = np.searchsorted(cells // rows, np.arange(columns + 1))
    costs = rng.integers(1, 101, columns).astype(float)
    return covering.Covering(num_rows=rows, costs=costs, starts=starts, rows=cells % rows)


def _bytes_per_second(setting: Setting) -> float:
    """Read and written."""
    xp = setting.backend.xp
    source, target = xp.ones((2, 1000 if setting.quick else _COPIED))
    return 2 * source.nbytes / setting.median_seconds(lambda: xp.copyto(target, source))


def _run_and_count_bytes(
    setting: Setting, instance: Instance, iterations: int
) -> tuple[Any, float]:
    touched: list[float] = []

    def counting(make_room: Any) -> Any:
        def count(cuts: Cuts) -> None:
            master = cuts._master
            weighted_share = np.count_nonzero(cuts.weights) / master.num_items
            touched.append(
                master.item_bytes * (1 + weighted_share) + 8 * _VECTORS * master.num_variables
            )
            make_room(cuts)

        return count

    with wrapped(Cuts, "make_room", counting):
        result = setting.solve(instance, tol=1e-9, max_iter=iterations)
    return result, float(np.mean(touched))


def run(setting: Setting) -> Iterator[Table]:
    columns = "Case", "Multipliers", "Outside the oracle, ms", "Floor, ms", "Multiple", "Oracle, ms"
    table = Table("An iteration at large sizes, on all cores", columns)
    for name, instance in instances(setting.quick).items():
        result, nbytes = _run_and_count_bytes(setting, instance, 20 if setting.quick else 500)
        floor = 1e3 * nbytes / _bytes_per_second(setting)
        ours = 1e3 * (result.seconds - result.oracle_seconds) / result.nit
        table.add(
            name, result.x.size, ours, floor, ours / floor, 1e3 * result.oracle_seconds / result.nit
        )
    yield table
