"""Time to a bound, against HiGHS on the linear program that has the same value."""

import time
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from bench.common import Setting, Table, short_name
from bench.linear_programs import covering_program, network_program
from bench.peers import highs_model
from gpuqp.problems.covering import Covering

FILES = "network/c53.dat", "network/c64.dat", "scp/rail507.txt", "scp/scpnrg1.txt", "scp/scp41.txt"
_PATIENCE, _LEAST_LIMIT = 16, 10.0  # HiGHS gets this many times gpuqp's time, or these seconds


def highs_seconds(program: dict[str, Any], method: str, limit: float) -> tuple[float, float | None]:
    """Seconds, and the optimal value unless the limit was reached. There is no crossover."""
    size, equal = len(program["c"]), program.get("b_eq", np.zeros(0))
    rows = sparse.vstack([program["A_ub"], program.get("A_eq", sparse.csr_array((0, size)))], "csr")
    limits = np.r_[np.full(len(program["b_ub"]), -np.inf), equal], np.r_[program["b_ub"], equal]
    lower, upper = np.array(np.broadcast_to(program["bounds"], (size, 2)).T, float, order="C")
    options = {"solver": method, "time_limit": limit, "run_crossover": "off"}
    highs = highs_model(program["c"], (lower, upper), rows, limits, **options)
    start = time.perf_counter()
    highs.run()
    solved = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return time.perf_counter() - start, highs.getObjectiveValue() if solved else None


def run(setting: Setting) -> Iterator[Table]:
    columns = (
        "Instance",
        "gpuqp to 1e-4",
        "HiGHS simplex",
        "HiGHS interior point",
        "Faster HiGHS / gpuqp",
    )
    table = Table("Seconds to a bound", columns)
    bounds = {row["file"]: float(row["bound"]) for row in setting.references()}
    for file in FILES:
        instance = setting.instance(file)
        exact = bounds[file.split("/")[0] if setting.quick else file]
        program = (covering_program if isinstance(instance, Covering) else network_program)(
            instance
        )
        ours = setting.solve(instance, target=-exact * (1 - 1e-4)).seconds
        limit = max(_PATIENCE * ours, _LEAST_LIMIT)
        with ProcessPoolExecutor(2, get_context("spawn")) as pool:
            runs = list(pool.map(highs_seconds, [program] * 2, ["simplex", "ipm"], [limit] * 2))
        assert all(value is None or abs(value - exact) <= 1e-5 * exact for _, value in runs)
        shown = [f"> {limit:.0f}" if value is None else seconds for seconds, value in runs]
        solved = [seconds / ours for seconds, value in runs if value is not None]
        table.add(
            short_name(file), ours, *shown, min(solved) if solved else f"> {limit / ours:.0f}"
        )
    yield table
