"""Check a GPU's results against the CPU's, and time both: python -m bench.gpu_check [CASE ...].

The table is for a bug report. Its times leave compilation out. On the emulator the cases are tiny,
and nothing is timed. It needs only CuPy, NumPy, SciPy and Numba.
"""

import argparse
import platform
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

import gpuqp
from bench import cases, shaped_models, stock_models
from bench.common import Setting, Table, hardware, row_text, wrapped
from gpuqp.arrays import Array
from gpuqp.backend import Backend, select_backend
from gpuqp.models.phases.linear_start import LinearStart

_TOL = 1e-3
_TINY = 12
_MOST_SECONDS = 40  # for one run


class Case(NamedTuple):
    """Its function makes the input, and returns the work that is timed, which gives a number."""

    prepare: Callable[[Setting], Callable[[], float]]
    allowed: float  # relative difference; two runs to a tolerance take different paths


def _relaxation(name: str, setting: Setting) -> Callable[[], float]:
    instance = cases.instance(setting, name)
    return lambda: -setting.solve(instance, tol=_TOL, time_limit=_MOST_SECONDS).fun


def _model(make: Callable[[int], Any], size: int, setting: Setting) -> Callable[[], float]:
    """The linear relaxation is left out, since HiGHS would solve a tiny one by itself."""
    model = make(_TINY if setting.quick else size)
    options = {"tol": _TOL, "device": setting.backend.name, "time_limit": _MOST_SECONDS}

    def bound() -> float:
        with wrapped(LinearStart, "begin", lambda _: lambda *_: None):
            return gpuqp.dual_bound(model.arguments, model.relaxed, **options).bound

    return bound


def _regression(setting: Setting) -> Callable[[], float]:
    """A fit by least absolute deviations, with a component for each sample."""
    samples, size = (300, 4) if setting.quick else (200_000, 30)
    rng, xp = np.random.default_rng(0), setting.backend.xp
    features = xp.asarray(rng.normal(size=(samples, size)))
    targets = features.sum(axis=1) + xp.asarray(rng.laplace(size=samples))

    def oracle(x: Array) -> tuple[Array, Array]:
        residuals = (features * x).sum(axis=1) - targets
        return abs(residuals), xp.sign(residuals)[:, None] * features

    options = {"tol": _TOL, "device": setting.backend.name, "time_limit": _MOST_SECONDS}
    return lambda: gpuqp.minimize(oracle, xp.zeros(size), **options).fun


def _master(setting: Setting) -> Callable[[], float]:
    count, size = (20, 300) if setting.quick else (2000, 100_000)
    rng = np.random.default_rng(0)
    problem = gpuqp.MasterProblem(size, count + 5, bounds=(0, None), device=setting.backend.name)
    for _ in range(count // 20):
        problem.add(rng.normal(size=(20, size)), 0.0)
    problem.solve()

    def steps(items: np.ndarray) -> float:
        for item in items:
            problem.add(item, 0.0)
            value = problem.solve().model_value
        return value

    return partial(steps, rng.normal(size=(5, size)))


def _model_case(make: Callable[[int], Any], size: int) -> Case:
    return Case(partial(_model, make, size), 2 * _TOL)


_CASES = {
    "network_1e6": Case(partial(_relaxation, "network_1e6"), 2 * _TOL),
    "covering_1e5": Case(partial(_relaxation, "covering_1e5"), 2 * _TOL),
    "regression_2e5_blocks": Case(_regression, 2 * _TOL),
    "matching_1e6_blocks": _model_case(shaped_models.matching, 10**6),
    "facility_location": _model_case(shaped_models.facility_location, 1000),
    "routing": _model_case(shaped_models.routing, 300),
    "lot_sizing_2e4_items": _model_case(stock_models.lot_sizing, 20_000),
    "batteries_2e4": _model_case(stock_models.batteries, 20_000),
    "warm_steps_2000x1e5": Case(_master, 1e-8),
}


def _measure(case: Case, setting: Setting) -> tuple[float, float]:
    """The seconds and the result. A tiny run comes first, which loads most kernels."""
    with setting.backend.scope():
        case.prepare(Setting(setting.backend, True, setting.instances))()
        return setting.timed(case.prepare(setting))


def _row(name: str, backends: tuple[Backend, Backend], is_tiny: bool) -> list[object]:
    case = _CASES[name]
    try:
        runs = [_measure(case, Setting(backend, is_tiny, Path())) for backend in backends]
    except Exception as error:  # the other cases still belong in the report
        return [name, None, None, f"FAILS: {type(error).__name__}: {error}", None, None, None]
    (cpu_seconds, expected), (gpu_seconds, found) = runs
    verdict = "agrees" if abs(found - expected) <= case.allowed * abs(expected) else "DIFFERS"
    times = [None] * 3 if is_tiny else [cpu_seconds, gpu_seconds, cpu_seconds / gpu_seconds]
    return [name, f"{expected:.9g}", f"{found:.9g}", verdict, *times]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.gpu_check", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(_CASES)}")
    parser.add_argument("--device", default="cuda", help="cuda (default) or cuda:N")
    parser.add_argument("--quick", action="store_true", help="tiny cases, which are not timed")
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(_CASES):
        parser.error(f"there is no case {min(unknown)}")
    try:
        backends = select_backend("cpu")[0], select_backend(arguments.device)[0]
    except gpuqp.GpuqpError as error:
        sys.exit(f"gpu_check: {error}")
    machine = hardware(backends[1])
    is_tiny = arguments.quick or "Emulated" in machine
    title = f"gpuqp {gpuqp.__version__}, Python {platform.python_version()}, {machine}"
    columns = "Case", "CPU's result", "GPU's", "Verdict", "CPU, s", "GPU, s", "Speed-up"
    table = Table(title + ("; tiny stand-ins, not timed" if is_tiny else ""), columns)
    print(table, end="", flush=True)
    for name in arguments.cases or _CASES:
        table.add(*_row(name, backends, is_tiny))
        print(row_text(table.rows[-1]), flush=True)
    sys.exit(any(row[3] != "agrees" for row in table.rows))


if __name__ == "__main__":
    main()
