"""A bound with a certified primal point, beside the quickest of HiGHS's LP methods and PDLP.

On these models the Lagrangian bound is the LP's. Each peer gets the tolerance and no crossover, and
one that takes longer than the quickest so far is stopped. OR-Tools' PDLP runs if it is installed.
"""

import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np

from bench import shaped_models, stock_models
from bench.common import Setting, Table, on_one_core
from bench.linear_programs import covering_program, network_program
from gpuqp import dual_bound
from gpuqp.models.formats.objects import from_milp
from gpuqp.models.highs import highspy, new_solver, pass_model
from gpuqp.models.model import Model
from gpuqp.problems.network import Network

_TOLERANCES = 1e-4, 1e-6
_SECONDS = 30.0
_HIGHS_METHODS = "ipm", "hipdlp", "simplex", "pdlp"

Case = tuple[dict[str, Any], range]


def _of_program(program: dict[str, Any], relaxed: str) -> Case:
    """Turn arguments of `linprog` into those of `milp`, with the rows of this kind first."""
    rows = {"ub": (program["A_ub"], -np.inf, program["b_ub"])}
    if "A_eq" in program:
        rows["eq"] = program["A_eq"], program["b_eq"], program["b_eq"]
    first = rows.pop(relaxed)
    bounds = tuple(np.transpose(program["bounds"]))
    model = {"c": program["c"], "constraints": [first, *rows.values()], "bounds": bounds}
    return model, range(first[0].shape[0])


def _network_design(network: Network) -> Case:
    """The last columns open the arcs. The peers ignore that they are binary."""
    model, relaxed = _of_program(network_program(network), "eq")
    size = len(model["c"])
    return model | {"integrality": np.arange(size) >= size - len(network.tails)}, relaxed


def _cases(setting: Setting) -> dict[str, Callable[[], Case]]:
    def generated(make: Callable[..., Any], quick: int, *full: int) -> Case:
        model = make(quick) if setting.quick else make(*full)
        return model.arguments, model.relaxed

    return {
        "Set covering, rail507": lambda: _of_program(
            covering_program(setting.instance("scp/rail507.txt")), "ub"
        ),
        "Network design, c53": lambda: _network_design(setting.instance("network/c53.dat")),
        "Matching, 10⁵ customers": partial(generated, shaped_models.matching, 50, 100_000),
        "Facility location, 500 sites": partial(
            generated, shaped_models.facility_location, 10, 500
        ),
        "Routing, 150 flows": partial(generated, shaped_models.routing, 12, 150),
        "Scheduling, 200 jobs": partial(generated, shaped_models.scheduling, 8, 200),
        "5,000 batteries for a day": partial(generated, stock_models.batteries, 4, 5000),
        "30 batteries for a month": partial(generated, stock_models.batteries, 2, 30, 720),
    }


def _highs_seconds(
    method: str, setting: Setting, model: Model, tol: float, limit: float
) -> float | None:
    options = {"run_crossover": "off", "time_limit": limit, "kkt_tolerance": tol}
    highspy().Highs.resetGlobalScheduler(True)  # an earlier section may have fixed its threads
    solver = new_solver(solver=method, **options)
    pass_model(solver, model, model.costs, integer=False)
    seconds = setting.seconds(solver.run)
    # HiGHS says "Unknown" of a first-order solution that passes PDLP's test but not its own.
    is_solved = solver.modelStatusToString(solver.getModelStatus()) in ("Optimal", "Unknown")
    return seconds if is_solved else None


def _pdlp_seconds(model: Model, tol: float, limit: float) -> float | None:
    """In a process of its own, since OR-Tools brings another HiGHS."""
    fields = {name: value for name, value in vars(model).items() if name != "matrix"}
    matrix = {name: getattr(model.matrix, name) for name in ("data", "indices", "indptr", "shape")}
    with tempfile.TemporaryDirectory() as folder:
        np.savez(path := Path(folder, "model.npz"), **fields, **matrix)
        script = Path(__file__).with_name("pdlp.py")
        printed = subprocess.check_output(
            [sys.executable, "-P", script, path, str(tol), str(limit)]
        )
    return float(printed) if printed.strip() else None


def _quickest_peer(setting: Setting, model: Model, tol: float) -> tuple[float, str]:
    peers = {f"HiGHS {name}": partial(_highs_seconds, name, setting) for name in _HIGHS_METHODS}
    if find_spec("ortools"):
        peers["PDLP"] = _pdlp_seconds
    best = _SECONDS, "none in time"
    for name, solve in peers.items():
        if (seconds := solve(model, tol, best[0])) is not None:
            best = min(best, (seconds, name))
    return best


def run(setting: Setting) -> Iterator[Table]:
    columns = "Model", "tol", "Quickest peer", "s", "gpuqp, s", "Calls", "Speed-up"
    table = Table("To a bound and a primal point, beside LP solvers, on one core", columns)
    for name, make in _cases(setting).items():
        arguments, relaxed = make()
        model = from_milp(arguments).model
        ours = partial(dual_bound, arguments, relaxed, 1, device=setting.backend.name)
        ours(max_iter=3, time_limit=2)
        for tol in _TOLERANCES:
            with on_one_core():
                theirs, peer = _quickest_peer(setting, model, tol)
                found = ours(tol, primal_tol=tol, time_limit=_SECONDS)
            seconds = found.seconds if found.status == "optimal" else _SECONDS
            table.add(name, f"{tol:.0e}", peer, theirs, seconds, found.nfev, theirs / seconds)
            print(*table.rows[-1], file=sys.stderr, flush=True)  # the whole table takes long
    table.add(
        "Geometric mean", *[None] * 5, statistics.geometric_mean(row[-1] for row in table.rows)
    )
    yield table
