"""Oracle calls and time on the public instances, beside NDOSolver's recorded calls."""

import statistics
from collections.abc import Iterator

import numpy as np

from bench.common import Setting, Table, short_name
from gpuqp.arrays import to_host

_TOLERANCES = {"1e-4": 1e-4, "1e-6": 1e-6}


def _against_ndosolver(setting: Setting, label: str, tol: float) -> Table:
    columns = "Instance", "NDOSolver", "gpuqp", "Ratio", "Seconds", "Calls to stop", "Stop / first"
    table, ratios = Table(f"Oracle calls to come within {label}", columns), []
    for row in setting.references():
        if theirs := int(row[f"ndosolver_calls_{label}"] or 0):
            instance, target = setting.instance(row["file"]), -float(row["bound"]) * (1 - tol)
            first, alone = setting.solve(instance, target=target), setting.solve(instance, tol=tol)
            ratios.append(first.nfev / theirs if first.fun <= target else np.inf)
            cells = (
                theirs,
                first.nfev,
                ratios[-1],
                first.seconds,
                alone.nfev,
                alone.nfev / first.nfev,
            )
            table.add(short_name(row["file"]), *cells)
    table.add("Geometric mean", None, None, statistics.geometric_mean(ratios), None, None, None)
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
    for label, tol in _TOLERANCES.items():
        yield _against_ndosolver(setting, label, tol)
    yield _stopping_alone(setting)
    yield _warm_restarts(setting)
