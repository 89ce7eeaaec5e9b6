"""An iteration at 10⁶ and 10⁵ multipliers, and the memory of a run to 1e-4."""

import tracemalloc
from collections.abc import Iterator

from bench import cases
from bench.common import Setting, Table

_TOL = 1e-4


def run(setting: Setting) -> Iterator[Table]:
    columns = "Case", "Status", "Calls", "Outside the oracle, ms", "Oracle, ms", "Host memory, MB"
    table = Table(f"Runs that end by themselves at {_TOL:g}, on all cores", columns)
    for name in ("network_1e6", "covering_1e5"):
        instance = cases.instance(setting, name)
        result = setting.solve(instance, tol=_TOL)
        tracemalloc.start()
        setting.solve(instance, tol=_TOL)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        parts = result.seconds - result.oracle_seconds, result.oracle_seconds
        each = (1e3 * seconds / result.nfev for seconds in parts)
        table.add(name, str(result.status), result.nfev, *each, peak / 1e6)
    yield table
