"""Oracle calls and time on the public instances, beside NDOSolver's recorded calls."""

import statistics
from collections.abc import Iterator

import numpy as np

from bench import cases
from bench.common import Setting, Table, short_name
from gpuqp.arrays import to_host

# Recorded with our oracle and start, and with tStar and the bundle's size tuned for each instance:
# the tolerance, and the calls to first come within it.
_NDOSOLVER = [
    ("pcb442", 1e-6, 420),
    ("scpnrg1", 1e-6, 2110),
    ("rail507", 1e-4, 2185),
    ("c53", 1e-4, 1233),
    ("LS8", 1e-3, 420),
    ("LS8", 1e-4, 2268),
    ("covering_1e5", 1e-4, 843),
    ("network_1e5", 1e-3, 1214),
    ("network_1e5", 1e-4, 4429),
]


def _against_ndosolver(setting: Setting) -> Table:
    columns = "Instance", "tol", "NDOSolver", "gpuqp", "Ratio", "gpuqp, s"
    table, ratios = Table("Oracle calls to come within tol", columns), []
    for name, tol, calls in _NDOSOLVER:
        target = -cases.best_bound(setting, name) * (1 - tol)
        ours = setting.solve(cases.instance(setting, name), target=target, tol=tol / 100)
        ratios.append(ours.nfev / calls if ours.fun <= target else np.inf)
        table.add(name, f"{tol:.0e}", calls, ours.nfev, ratios[-1], ours.seconds)
    table.add("Geometric mean", None, None, None, statistics.geometric_mean(ratios), None)
    return table


def _stopping_alone(setting: Setting) -> Table:
    """One row for each family, with its worst cases."""
    columns = "Family", "tol", "Optimal", "Largest true gap / tol", "Slowest", "Seconds"
    table = Table("Runs that stop by themselves", columns)
    for family, tol in (("scp", 1e-4), ("network", 1e-4), ("gap", 1e-5), ("tsp", 1e-5)):
        runs = []
        for row in setting.references():
            if row["file"].startswith(family):
                result = setting.solve(setting.instance(row["file"]), tol=tol)
                gap = 1 + result.fun / float(row["bound"])
                runs.append(
                    (result.seconds, short_name(row["file"]), gap, result.status == "optimal")
                )
        seconds, names, gaps, optimal = zip(*sorted(runs), strict=True)
        count = f"{sum(optimal)} of {len(runs)}"
        table.add(family, f"{tol:.0e}", count, max(gaps) / tol, names[-1], seconds[-1])
    return table


def _warm_restarts(setting: Setting) -> Table:
    """A cold run starts at the parent's best point too, so only the bundle differs."""
    table = Table("Oracle calls of a restart", ("Instance", "Change", "Cold", "Warm"))
    for file in ("scp/scpa1.txt", "scp/scpd1.txt", "scp/scpnrg1.txt"):
        instance = setting.instance(file)
        loose, parent = setting.solve(instance, tol=1e-3), setting.solve(instance)
        x = to_host(parent.x)
        capped = 0, np.where(x == x.max(), x / 2, np.inf)
        changes = {
            "tol 1e-3 → 1e-6": (loose, {}),
            "largest multiplier halved": (parent, {"bounds": capped}),
        }
        for change, (earlier, options) in changes.items():
            runs = (
                setting.solve(instance, earlier.x, warm_start=w, **options) for w in (None, earlier)
            )
            table.add(short_name(file), change, *(run.nfev for run in runs))
    return table


def run(setting: Setting) -> Iterator[Table]:
    yield _against_ndosolver(setting)
    yield _stopping_alone(setting)
    yield _warm_restarts(setting)
