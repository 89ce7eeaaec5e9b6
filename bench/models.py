"""Models in blocks beside plain column generation, and two-stage programs on one and two ranks."""

import csv
import json
import os
import statistics
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from scipy.optimize import LinearConstraint

from bench import column_generation
from bench.common import Setting, Table
from bench.launch import LOCAL_ONLY, mpiexec
from gpuqp import dual_bound
from gpuqp.models.loading import decompose

_TOL, _PROGRAM_TOL, _TIME_LIMIT = 1e-5, 1e-4, 60.0
_SCENARIOS, _SCENARIO_CALLS = "dcap233_200", 8


def _references(folder: Path) -> list[dict[str, str]]:
    return list(csv.DictReader((folder / "reference.csv").read_text().splitlines()))


def _stand_in() -> tuple[dict, range]:
    """Three agents and eight jobs."""
    costs, weights = np.random.default_rng(0).integers(1, 20, (2, 3, 8))
    jobs = LinearConstraint(np.tile(np.eye(8), 3), 1, 1)
    agents = LinearConstraint(np.eye(3).repeat(8, axis=1) * weights.ravel(), ub=30)
    model = {"c": costs.ravel(), "constraints": [jobs, agents], "integrality": 1, "bounds": (0, 1)}
    return model, range(8)


def _models(setting: Setting, folder: Path) -> dict[str, Any]:
    if setting.quick:
        return {"generated": _stand_in()}
    rows = [row for row in _references(folder) if row["files"].startswith("blocks/")]
    files = [[folder / name for name in row["files"].split()] for row in rows if row["dual_bound"]]
    return {pair[1].name.split(".")[0]: pair for pair in files}


def _column_generation(setting: Setting, files: Any, is_heuristic: bool, ours: float) -> float:
    """Its seconds, which are the limit if it did not finish."""
    seconds, theirs = setting.timed(
        lambda: column_generation.bound(decompose(*files), _TOL, _TIME_LIMIT, is_heuristic)
    )
    assert theirs is None or np.isclose(abs(theirs), abs(ours), rtol=10 * _TOL)
    return min(seconds, _TIME_LIMIT)


def _blocks(setting: Setting, folder: Path) -> Table:
    columns = (
        "Model",
        "Status",
        "gpuqp",
        "Column generation",
        "Ratio",
        "With heuristic pricing",
        "Ratio",
    )
    table, ratios = Table(f"Seconds to {_TOL:g} from the files, with one worker", columns), []
    dual_bound(*_stand_in(), device=setting.backend.name)  # imports
    for name, files in _models(setting, folder).items():
        ours = dual_bound(*files, 1, _TOL, device=setting.backend.name)
        plain, heuristic = (
            _column_generation(setting, files, how, ours.bound) for how in (False, True)
        )
        ratios.append((plain / ours.seconds, heuristic / ours.seconds))
        table.add(name, ours.status, ours.seconds, plain, ratios[-1][0], heuristic, ratios[-1][1])
    plain, heuristic = map(statistics.geometric_mean, zip(*ratios, strict=True))
    table.add("Geometric mean", None, None, None, plain, None, heuristic)
    return table


def _solve_program(folder: Path, row: dict[str, str], *options: object, ranks: int = 0) -> dict:
    """Through the command line, which alone reads SMPS files."""
    core, stages, scenarios = (folder / name for name in row["files"].split())
    command = [sys.executable, "-m", "gpuqp", "solve", core, "--stages", stages]
    command += ["--scenarios", scenarios, "--workers", 1, "--json", *options]
    command = [*mpiexec(ranks), *command, "--mpi"] if ranks else command
    return json.loads(subprocess.check_output([*map(str, command)], env=os.environ | LOCAL_ONLY))


def _programs(setting: Setting, folder: Path) -> Table:
    columns = (
        "Program",
        "Scenarios",
        "Multipliers",
        "Status",
        "Bound",
        "Short by",
        "Calls",
        "Seconds",
    )
    table = Table(f"Two-stage programs to {_PROGRAM_TOL:g}, with one worker", columns)
    options = "--tol", _PROGRAM_TOL, "--time-limit", _TIME_LIMIT, "--device", setting.backend.name
    for row in _references(folder):
        if row["files"].startswith("stochastic/") and (
            row["dual_bound"] or _SCENARIOS in row["files"]
        ):
            facts = _solve_program(folder, row, *options)
            exact, bound = float(row["dual_bound"] or "nan"), facts["bound"]
            sizes = facts["blocks"], facts["num_multipliers"]
            outcome = facts["status"], f"{bound:.8g}", f"{(exact - bound) / abs(exact):.0e}"
            table.add(
                Path(row["files"]).stem, *sizes, *outcome, facts["oracle_calls"], facts["seconds"]
            )
    return table


def _ranks(folder: Path) -> Table:
    title = f"{_SCENARIO_CALLS} iterations on {_SCENARIOS}, with one worker on each rank"
    table, times = Table(title, ("Ranks", "Bound", "Seconds", "Speed-up")), []
    row = next(row for row in _references(folder) if _SCENARIOS in row["files"])
    for ranks in (1, 2):
        facts = _solve_program(folder, row, "--max-iter", _SCENARIO_CALLS, ranks=ranks)
        times.append(facts["seconds"])
        table.add(ranks, f"{facts['bound']:.8g}", times[-1], times[0] / times[-1])
    return table


def run(setting: Setting) -> Iterator[Table]:
    folder = setting.instances.parent / "models"
    yield _blocks(setting, folder)
    if not setting.quick:
        yield _programs(setting, folder)
        if mpiexec(1) is not None:
            yield _ranks(folder)
