"""One measurement of whichever gpuqp is on the path. It uses only what every release has."""

import inspect
import json
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np

import gpuqp
from gpuqp.backend import select_backend
from gpuqp.problems import read_instance

_WARM_SOLVES = 15


def _run(file: str, tol: str) -> Any:
    oracle = read_instance(file).relax()
    options = {"scale": oracle.scale} if hasattr(oracle, "scale") else {}
    options |= {"bounds": oracle.bounds, "linear": oracle.linear, "tol": float(tol)}
    return lambda **more: gpuqp.minimize(oracle, oracle.start, device="cpu", **options, **more)


def outside_the_oracle(file: str, tol: str) -> list[float]:
    """Seconds and oracle calls. A short run is the best of three."""
    solve = _run(file, tol)
    solve(max_iter=30)
    results = [solve()]
    if results[0].seconds < 2:
        results += [solve(), solve()]
    return [min(result.seconds - result.oracle_seconds for result in results), results[0].nfev]


class _BackendTime:
    """Adds up the seconds in the CPU backend's operations, which a GPU would take over."""

    def __init__(self) -> None:
        self.seconds, self._depth = 0.0, 0
        backend = type(select_backend("cpu")[0])
        for name, method in vars(backend).items():
            if inspect.isfunction(method):
                setattr(backend, name, self._timed(method))

    def _timed(self, method: Callable[..., Any]) -> Callable[..., Any]:
        def timed(*arguments: Any, **options: Any) -> Any:
            start, self._depth = time.perf_counter(), self._depth + 1
            result = method(*arguments, **options)
            self._depth -= 1
            self.seconds += 0.0 if self._depth else time.perf_counter() - start
            return result

        return timed


def host_share(items: str, size: str, spread: str) -> list[float]:
    """Seconds outside the backend, to add an item and solve with x ≥ 0; and the weighted items.

    The items are Gaussian. The wider their errors are spread, the fewer get a weight.
    """
    rng, backend, shares = np.random.default_rng(0), _BackendTime(), []
    count, variables = int(items), int(size)
    master = gpuqp.MasterProblem(variables, count + _WARM_SOLVES, bounds=(0, None), device="cpu")
    master.add(rng.normal(size=(count, variables)), float(spread) * rng.random(count))
    master.solve()
    for item in rng.normal(size=(_WARM_SOLVES, variables)):
        start = time.perf_counter() - backend.seconds
        master.add(item, 0.0)
        solution = master.solve()
        shares.append(time.perf_counter() - backend.seconds - start)
    return [statistics.median(shares), int(np.count_nonzero(solution.multipliers))]


def dense_step(items: str, size: str) -> list[float]:
    """Seconds to add a Gaussian item, solve and read d, with free variables."""
    rng, times = np.random.default_rng(0), []
    count, variables = int(items), int(size)
    master = gpuqp.MasterProblem(variables, count + _WARM_SOLVES, device="cpu")
    master.add(rng.normal(size=(count, variables)), 0.0)
    master.solve()
    for item in rng.normal(size=(_WARM_SOLVES, variables)):
        start = time.perf_counter()
        master.add(item, 0.0)
        _ = master.solve().d
        times.append(time.perf_counter() - start)
    return [statistics.median(times), 0]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
