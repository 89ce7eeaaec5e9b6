"""Time to a bound, against HiGHS on the linear program that has the same value."""

import time
from collections.abc import Iterator
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from bench.common import Setting, Table, short_name
from bench.linear_programs import covering_program, network_program
from gpuqp.problems.covering import Covering

FILES = "network/c53.dat", "network/c64.dat", "scp/rail507.txt", "scp/scpnrg1.txt", "scp/scp41.txt"
_TIME_LIMIT = 600.0


def highs_seconds(program: dict[str, Any], method: str, limit: float) -> tuple[float, float | None]:
    """Seconds, and the optimal value unless the limit was reached. There is no crossover."""
    size, equal = len(program["c"]), program.get("b_eq", np.zeros(0))
    rows = sparse.vstack([program["A_ub"], program.get("A_eq", sparse.csr_array((0, size)))], "csr")
    least, most = (
        np.r_[np.full(len(program["b_ub"]), -np.inf), equal],
        np.r_[program["b_ub"], equal],
    )
    highs = highspy.Highs()
    options = {"output_flag": False, "solver": method, "time_limit": limit, "run_crossover": "off"}
    for option, value in options.items():
        highs.setOptionValue(option, value)
    highs.addVars(
        size, *np.array(np.broadcast_to(program["bounds"], (size, 2)).T, float, order="C")
    )
    highs.changeColsCost(size, np.arange(size), program["c"])
    highs.addRows(len(least), least, most, rows.nnz, rows.indptr, rows.indices, rows.data)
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
    for file in FILES:
        instance = setting.instance(file)
        program = (covering_program if isinstance(instance, Covering) else network_program)(
            instance
        )
        simplex, exact = highs_seconds(program, "simplex", _TIME_LIMIT)
        assert exact is not None
        interior, value = highs_seconds(program, "ipm", max(simplex, 10.0))
        ours = setting.solve(instance, target=-exact * (1 - 1e-4)).seconds
        shown = f"> {interior:.0f}" if value is None else interior
        table.add(short_name(file), ours, simplex, shown, min(simplex, interior) / ours)
    yield table
