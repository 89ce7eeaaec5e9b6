"""gpuqp against HiGHS's MIP solver, in turn, from the same file, with one thread and a minute."""

import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import highspy

from bench import applications
from bench.common import Setting, Table
from bench.linear_programs import network_program
from gpuqp import dual_bound
from gpuqp.models.loading import decompose

_SECONDS = 60.0


def _write_models(setting: Setting, folder: Path) -> dict[str, Path]:
    lots, facilities = ((4, 5), (3, 8)) if setting.quick else ((200, 24), (60, 300))
    network = setting.instance("network/c53.dat")
    return {path.stem: path for path in setting.raced} | {
        "Lot sizing": applications.lot_sizing(folder / "lots.mps", *lots),
        "Facility location": applications.facility_location(folder / "sites.mps", *facilities),
        "Network design": applications.network_design(
            folder / "network.mps", network_program(network), network
        ),
    }


def _highs_with(path: Path) -> highspy.Highs:
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.readModel(str(path))
    return solver


def _highs_bound_and_cost(path: Path, seconds: float) -> tuple[float, float]:
    start = time.perf_counter()
    highspy.Highs.resetGlobalScheduler(True)  # an earlier section may have fixed its threads
    solver = _highs_with(path)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("time_limit", max(0.0, seconds - (time.perf_counter() - start)))
    solver.run()
    info = solver.getInfo()
    return info.mip_dual_bound, info.objective_function_value


def _cells(bound: float, cost: float | None) -> tuple[object, ...]:
    return bound, cost, None if cost is None else f"{1 - bound / cost:.2%}"


def run(setting: Setting) -> Iterator[Table]:
    columns = (
        "Model",
        "HiGHS's bound",
        "Solution",
        "Gap",
        "gpuqp's bound",
        "Solution",
        "Gap",
        "Seconds",
    )
    race = Table("Beside a MIP solver", columns)
    reading = Table(
        "Seconds to read a model", ("Model", "HiGHS", "gpuqp, with its blocks", "Ratio")
    )
    seconds = 2.0 if setting.quick else _SECONDS
    options = {"time_limit": seconds, "find_solution": True, "device": setting.backend.name}
    with tempfile.TemporaryDirectory() as folder:
        for name, path in _write_models(setting, Path(folder)).items():
            ours = dual_bound(path, "link_*", workers=1, **options)
            theirs = _highs_bound_and_cost(path, seconds)
            race.add(name, *_cells(*theirs), *_cells(ours.bound, ours.objective), ours.seconds)
            unit = setting.median_seconds(lambda path=path: _highs_with(path), 3)
            read = setting.median_seconds(lambda path=path: decompose(path, "link_*"), 3)
            reading.add(name, unit, read, read / unit)
    yield race
    yield reading
