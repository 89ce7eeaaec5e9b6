"""gpuqp with its defaults against tuned first-order methods, on one core and the same oracle.

Every setting of every peer is tried on each case. The quickest to each tolerance then runs in turns
with gpuqp, and the best of those turns counts.
"""

import math
import statistics
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

from bench import cases
from bench.common import Setting, Table, on_one_core
from bench.subgradient_methods import SETTINGS, Dual
from gpuqp import minimize
from gpuqp.arrays import Floats
from gpuqp.problems import Relaxation

_CASES = "rail507", "c53", "LS8", "covering_1e5", "network_1e5", "network_1e6"
_TOLERANCES = 1e-3, 1e-4
_TURNS = 3
_PATIENCE = 3.0  # a peer may take this many times gpuqp's seconds


class Arrival(NamedTuple):
    seconds: float = math.inf
    calls: int = 0


class Stopwatch:
    """An oracle that notes when the bound first reaches each level."""

    borrows_point = True

    def __init__(self, relaxation: Relaxation, levels: list[float], seconds: float) -> None:
        self.relaxation = relaxation
        self._levels = levels
        self._seconds = seconds
        self.arrivals = [Arrival()] * len(levels)
        self._calls = 0
        self._began = time.perf_counter()

    def __call__(self, x: Floats) -> tuple[float, Floats]:
        value, slope = self.relaxation(x)
        self._calls += 1
        for k, level in enumerate(self._levels):
            if -value >= level and not self.arrivals[k].calls:
                self.arrivals[k] = Arrival(time.perf_counter() - self._began, self._calls)
        return value, slope

    def is_over(self, _progress: object = None) -> bool:
        return self.arrivals[-1].calls > 0 or time.perf_counter() > self._began + self._seconds


Runner = Callable[[Stopwatch], None]


def _run_gpuqp(watch: Stopwatch) -> None:
    start, bounds = watch.relaxation.start, watch.relaxation.bounds
    minimize(watch, start, bounds=bounds, callback=watch.is_over, device="cpu")


def _run_peer(method: Callable[..., Iterator[None]], settings: tuple, watch: Stopwatch) -> None:
    dual = Dual(watch, watch.relaxation.start, watch.relaxation.bounds is not None)
    for _ in method(dual, *settings):
        if watch.is_over():
            return


def _arrivals(
    runner: Runner, relaxation: Relaxation, levels: list[float], seconds: float
) -> list[Arrival]:
    watch = Stopwatch(relaxation, levels, seconds)
    runner(watch)
    return watch.arrivals


def _race(relaxation: Relaxation, levels: list[float]) -> Iterator[tuple[str, Arrival, Arrival]]:
    """For each level: the quickest peer's name, its arrival, and gpuqp's."""
    seconds = _PATIENCE * _arrivals(_run_gpuqp, relaxation, levels, math.inf)[-1].seconds
    peers = [partial(_run_peer, method, own) for method, all_ in SETTINGS.items() for own in all_]
    tried = {}
    for peer in peers:
        tried[peer] = _arrivals(peer, relaxation, levels, seconds)
        seconds = min(seconds, 1.25 * tried[peer][-1].seconds)
    for k, level in enumerate(levels):
        peer = min(peers, key=lambda one, k=k: tried[one][k])
        theirs = ours = Arrival()
        for _ in range(_TURNS):
            theirs = min(theirs, *_arrivals(peer, relaxation, [level], _PATIENCE * seconds))
            ours = min(ours, *_arrivals(_run_gpuqp, relaxation, [level], math.inf))
        yield peer.args[0].__name__, theirs, ours


def _to_its_own_end(relaxation: Relaxation, tol: float) -> Arrival:
    """A user knows no bound to stop at, and so waits for this."""
    start, bounds = relaxation.start, relaxation.bounds
    with on_one_core():
        runs = [
            minimize(relaxation, start, bounds=bounds, tol=tol, device="cpu") for _ in range(_TURNS)
        ]
    return min(Arrival(result.seconds, result.nfev) for result in runs)


def run(setting: Setting) -> Iterator[Table]:
    if setting.backend.name != "cpu":
        return
    columns = "Case", "Multipliers", "tol", "Peer", "Calls", "s", "gpuqp's calls", "s", "Speed-up"
    columns += "Calls to its own end", "s"
    table = Table("Beside the quickest tuned first-order method, on one core", columns)
    for name in _CASES[:2] if setting.quick else _CASES:
        best = cases.best_bound(setting, name)
        with on_one_core():
            relaxation = cases.instance(setting, name).relax()
            results = list(_race(relaxation, [best - tol * abs(best) for tol in _TOLERANCES]))
        for tol, (peer, theirs, ours) in zip(_TOLERANCES, results, strict=True):
            cells = theirs.calls, theirs.seconds, ours.calls, ours.seconds
            ratio = theirs.seconds / ours.seconds
            whole = _to_its_own_end(relaxation, tol)
            table.add(
                name,
                len(relaxation.start),
                f"{tol:.0e}",
                peer,
                *cells,
                ratio,
                whole.calls,
                whole.seconds,
            )
    mean = statistics.geometric_mean(row[columns.index("Speed-up")] for row in table.rows)
    table.add("Geometric mean", *[None] * 7, mean, None, None)
    yield table
