"""Check a GPU's results against the CPU's, and time both: python -m bench.gpu_check.

The table is for a bug report. On the emulator the cases are tiny, and nothing is timed.
"""

import argparse
import platform
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

import gpuqp
from bench import cases, shaped_models
from bench.common import Setting, Table, hardware
from gpuqp.backend import select_backend

_TOL = 1e-3


class Case(NamedTuple):
    """Its function makes the input, and returns the work that is timed, which gives a number."""

    prepare: Callable[[Setting], Callable[[], float]]
    allowed: float  # relative difference; two runs to a tolerance take different paths


def _relaxation(name: str, setting: Setting) -> Callable[[], float]:
    instance = cases.instance(setting, name)
    return lambda: -setting.solve(instance, tol=_TOL).fun


def _model(
    make: Callable[[int], shaped_models.ShapedModel], size: int, setting: Setting
) -> Callable[[], float]:
    model = make(12 if setting.quick else size)
    options = {"tol": _TOL, "device": setting.backend.name}
    return lambda: gpuqp.dual_bound(model.arguments, model.relaxed, **options).bound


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


_CASES = {
    "Network design, 10⁶ multipliers": Case(partial(_relaxation, "network_1e6"), 2 * _TOL),
    "Set covering, 10⁵ multipliers": Case(partial(_relaxation, "covering_1e5"), 2 * _TOL),
    "A matching model": Case(partial(_model, shaped_models.matching, 10**6), 2 * _TOL),
    "A facility location model": Case(
        partial(_model, shaped_models.facility_location, 1000), 2 * _TOL
    ),
    "A routing model": Case(partial(_model, shaped_models.routing, 300), 2 * _TOL),
    "Five steps of a bounded master, 2,000 × 10⁵": Case(_master, 1e-8),
}


def _measure(case: Case, setting: Setting) -> tuple[float, float]:
    """Seconds and the result. A tiny run comes first, to compile."""
    with setting.backend.scope():
        case.prepare(Setting(setting.backend, True, setting.instances))()
        return setting.timed(case.prepare(setting))


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m bench.gpu_check", description=__doc__)
    parser.add_argument("--device", default="cuda", help="cuda (default) or cuda:N")
    parser.add_argument("--quick", action="store_true", help="tiny cases, which are not timed")
    arguments = parser.parse_args()
    try:
        backends = select_backend("cpu")[0], select_backend(arguments.device)[0]
    except gpuqp.GpuqpError as error:
        sys.exit(f"gpu_check: {error}")
    machine = hardware(backends[1])
    is_tiny = arguments.quick or "Emulated" in machine
    title = f"gpuqp {gpuqp.__version__}, Python {platform.python_version()}, {machine}"
    columns = "Case", "CPU's result", "GPU's", "Verdict", "CPU, s", "GPU, s", "Speed-up"
    table = Table(title + ("; tiny stand-ins, not timed" if is_tiny else ""), columns)
    for name, case in _CASES.items():
        print(f"{name} ...", file=sys.stderr, flush=True)
        try:
            runs = [_measure(case, Setting(backend, is_tiny, Path())) for backend in backends]
        except Exception as error:  # the other cases still belong in the report
            table.add(name, None, None, f"FAILS: {type(error).__name__}: {error}", None, None, None)
            continue
        (cpu_seconds, expected), (gpu_seconds, found) = runs
        verdict = "agrees" if abs(found - expected) <= case.allowed * abs(expected) else "DIFFERS"
        times = [None] * 3 if is_tiny else [cpu_seconds, gpu_seconds, cpu_seconds / gpu_seconds]
        table.add(name, f"{expected:.9g}", f"{found:.9g}", verdict, *times)
    print(table)
    sys.exit(any(row[3] != "agrees" for row in table.rows))


if __name__ == "__main__":
    main()
