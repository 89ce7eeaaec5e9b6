"""gpuqp against general QP solvers, on master problems recorded from real runs."""

import math
import statistics
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from scipy import sparse

from bench import peers
from bench.common import Setting, Table, short_name, wrapped
from bench.peers import PEERS, Snapshot
from gpuqp import MasterProblem
from gpuqp.arrays import to_host
from gpuqp.bundle.method import iteration as method
from gpuqp.master.interface import MethodMaster as Master

FILES = "tsp/pr1002.tsp", "scp/scpnrg1.txt", "network/c53.dat", "gap/e40400"
ACCURACY = 1e-6  # the relative duality gap that a solve must reach to count
_SHARES = 0.3, 0.5, 0.7, 0.9  # of the way into a run
_MOST_PRIMAL_VARIABLES = 3000  # beyond that, the dense primal is hopeless


class Recorder:
    """Stands around Master.solve, and keeps the masters of the wanted solves."""

    def __init__(self, setting: Setting, wanted: set[int], linear: Any) -> None:
        self._setting, self._wanted, self._linear = setting, wanted, linear
        self.masters: list[Snapshot] = []
        self.seconds: list[float] = []  # of gpuqp's own warm solves
        self._solves = 0

    def _snapshot(self, master: Master) -> Snapshot:
        box, names = master.bundle.variables.box, np.flatnonzero(master.groups > 0)
        items = master.rows(names)
        items = items.toarray() if sparse.issparse(items) else items
        linear = np.zeros(len(box.lower)) if self._linear is None else self._linear
        data = items, master.errors[names], master.components[names], linear, to_host(box.lower)
        theta = master.host.dual.theta[names + master.first_item].copy()
        return Snapshot(*data, master.t, theta, ~to_host(box.free))

    def around(self, solve: Callable[..., Any]) -> Callable[..., Any]:
        def recording(master: Master, *arguments: Any) -> Any:
            self._solves += 1
            if self._solves not in self._wanted:
                return solve(master, *arguments)
            self.masters.append(self._snapshot(master))
            seconds, solved = self._setting.timed(lambda: solve(master, *arguments))
            self.seconds.append(seconds)
            slots = np.flatnonzero(master.groups > 0) + master.first_item
            assert self.masters[-1].relative_gap(solved.weights[slots]) <= ACCURACY
            return solved

        return recording


def record(setting: Setting, file: str) -> Recorder:
    instance = setting.instance(file)
    iterations = setting.solve(instance, tol=1e-4).nit
    wanted = {max(3, round(share * iterations)) for share in _SHARES}
    recorder = Recorder(setting, wanted, instance.relax().linear)
    # The peers solve exactly, so large bases must not be cut short.
    with (
        wrapped(Master, "solve", recorder.around),
        wrapped(method, "_LARGE_ACTIVE_SET", lambda _: 1e9),
    ):
        setting.solve(instance, tol=1e-4)
    return recorder


def cold_seconds(setting: Setting, master: Snapshot) -> float:
    """From no multipliers. Q is ready, for the variables that are not on a bound at d = 0."""
    options = {"components": len(master.membership), "bounds": (master.lower, None)}
    problem = MasterProblem(
        len(master.lower), len(master.errors), device=setting.backend.name, **options
    )
    problem.t = master.t
    problem.set_linear(master.linear)
    problem.add(master.items, master.errors, master.components)
    return setting.seconds(problem.solve)


def peer_seconds(setting: Setting, masters: list[Snapshot], name: str, warm: bool) -> float:
    """The geometric mean in the solver's better formulation; infinite if neither is accurate."""
    forms = [peers.dual_form] + [peers.primal_form] * (
        len(masters[0].lower) <= _MOST_PRIMAL_VARIABLES
    )
    best = math.inf
    for form in forms:
        times: list[float] = []
        for master in masters:
            solve = PEERS[name](form(master), warm)
            seconds, (theta, _) = setting.timed(lambda s=solve, m=master: m.step(s()))
            if not master.relative_gap(theta) <= ACCURACY:
                break
            times.append(seconds)
        else:
            best = min(best, statistics.geometric_mean(times))
    return best


def run(setting: Setting) -> Iterator[Table]:
    columns = (
        "Run",
        "Items",
        "gpuqp warm",
        "gpuqp cold",
        "DAQP warm",
        *PEERS,
        "Best peer / warm",
        "Best cold peer / cold",
    )
    table = Table("Milliseconds for one recorded master", columns)
    for file in FILES:
        recorder = record(setting, file)
        masters, warm = recorder.masters, statistics.geometric_mean(recorder.seconds)
        cold = statistics.geometric_mean(cold_seconds(setting, master) for master in masters)
        others = [peer_seconds(setting, masters, "DAQP", warm=True)]
        others += [peer_seconds(setting, masters, name, warm=False) for name in PEERS]
        cells = [
            1e3 * seconds if seconds < math.inf else "missed" for seconds in (warm, cold, *others)
        ]
        sizes = f"{len(masters[0].errors)}–{len(masters[-1].errors)}"
        table.add(short_name(file), sizes, *cells, min(others) / warm, min(others[1:]) / cold)
    yield table
