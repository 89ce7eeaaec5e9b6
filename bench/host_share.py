"""How an iteration's time divides between the host and the arrays. The host's part caps what a
GPU can gain."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from typing import Any

from gpuqp.bundle.trail import Trail

from bench.common import Setting, Table, short_name, wrapped
from bench.warm_step import pass_seconds
from gpuqp.bundle.method import Method
from gpuqp.master import active_set

RUNS = {"tsp/pcb442.tsp": 1e-4, "scp/scpnrg1.txt": 1e-4, "network/LS8.dow": 1e-3}
_KERNELS = (
    "inspect",
    "products",
    "combine",
    "clip",
    "gather",
    "scatter",
    "outer_products",
    "copy_in",
    "export",
)


class Stopwatch:
    def __init__(self, setting: Setting) -> None:
        self._setting, self.seconds = setting, 0.0

    def around(self, function: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any) -> Any:
            start = time.perf_counter()
            result = function(*arguments)
            self._setting.synchronise()
            self.seconds += time.perf_counter() - start
            return result

        return timed


def run(setting: Setting) -> Iterator[Table]:
    columns = (
        "Instance",
        "Mean items",
        "Oracle",
        "Outside it",
        "Arrays",
        "Pivots",
        "Python",
        "Host / float64 pass",
    )
    table = Table("Microseconds for one iteration", columns)
    for file, tol in RUNS.items():
        instance, arrays, pivots, sizes = (
            setting.instance(file),
            Stopwatch(setting),
            Stopwatch(setting),
            [],
        )
        plain = setting.solve(instance, tol=tol)
        with ExitStack() as stack:
            on_vectors = [(type(setting.backend), name) for name in _KERNELS]
            for owner, name in [*on_vectors, (Trail, "measure"), (Method, "_trial_point")]:
                stack.enter_context(wrapped(owner, name, arrays.around))
            stack.enter_context(wrapped(active_set, "pivot", pivots.around))
            watched = setting.solve(
                instance, tol=tol, callback=lambda p, s=sizes: s.append(p.bundle_size)
            )
        # The stopwatches cost time themselves, so they only give shares of the plain run's.
        outside = (plain.seconds - plain.oracle_seconds) / plain.nit
        parts = [
            part.seconds / (watched.seconds - watched.oracle_seconds) * outside
            for part in (arrays, pivots)
        ]
        items = round(sum(sizes) / len(sizes))
        times = plain.oracle_seconds / plain.nfev, outside, *parts, outside - sum(parts)
        host = (outside - parts[0]) / pass_seconds(setting, items, len(plain.x))
        table.add(short_name(file), items, *(1e6 * seconds for seconds in times), host)
    yield table
