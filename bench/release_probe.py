"""One measurement of whichever gpuqp is on the path. It uses only what both releases have."""

import cProfile
import json
import pstats
import statistics
import sys
import time
from typing import Any

import numpy as np

import gpuqp
from gpuqp.problems import read_instance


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
    results += [solve() for _ in range(2 * (results[0].seconds < 2))]
    return [min(result.seconds - result.oracle_seconds for result in results), results[0].nfev]


def python_calls(file: str, tol: str) -> list[float]:
    """For an iteration, with the oracle's own."""
    solve, profile = _run(file, tol), cProfile.Profile()
    solve()
    result = profile.runcall(solve)
    return [pstats.Stats(profile).total_calls / result.nit, result.nfev]


def large_base(items: str, size: str) -> list[float]:
    """A warm solve with x ≥ 0. The items are narrow, so that the host has a large share of it."""
    rng, count, times = np.random.default_rng(0), int(items), []
    master = gpuqp.MasterProblem(int(size), count + 5, bounds=(0, None), device="cpu")
    master.add(rng.integers(-2, 3, (count, int(size))), 0.0)
    master.solve()
    for item in rng.integers(-2, 3, (5, int(size))):
        master.add(item, 0.0)
        start = time.perf_counter()
        master.solve()
        times.append(time.perf_counter() - start)
    return [statistics.median(times), 0]


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
