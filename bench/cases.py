"""The large duals that several sections share, with the best bounds that are known."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from bench.common import Setting
from gpuqp.problems import Instance, covering, network


def _random_covering(rows: int, columns: int) -> Instance:
    """A row has 11 columns on average."""
    rng = np.random.default_rng(0)
    costs = rng.integers(1, 101, columns).astype(float)
    owners = np.arange(rows).repeat(rng.poisson(10, rows) + 1)
    cells = np.unique(rng.integers(columns, size=len(owners)) * rows + owners)
    return covering.Covering.from_pairs(rows, costs, cells % rows, cells // rows)


class _Case(NamedTuple):
    bound: float
    file: str  # a public instance, or the folder of those that it is like
    generate: Callable[[], Instance] | None = None


_CASES = {
    "pcb442": _Case(50499.5, "tsp/pcb442.tsp"),
    "scpnrg1": _Case(159.8862408, "scp/scpnrg1.txt"),
    "rail507": _Case(172.1455667, "scp/rail507.txt"),
    "c53": _Case(111762.70426, "network/c53.dat"),
    "LS8": _Case(274415.2, "network/LS8.dow"),
    "covering_1e5": _Case(388824.1, "scp", lambda: _random_covering(100_000, 200_000)),
    "network_1e5": _Case(303623.3, "network", lambda: network.generate(200, 1200, 500)),
    "network_1e6": _Case(1290933.3, "network", lambda: network.generate(500, 3000, 2000)),
}


def instance(setting: Setting, name: str) -> Instance:
    case = _CASES[name]
    if setting.quick or case.generate is None:
        return setting.instance(case.file)
    return case.generate()


def best_bound(setting: Setting, name: str) -> float:
    if setting.quick:
        return -setting.solve(instance(setting, name), tol=1e-8).fun
    return _CASES[name].bound
