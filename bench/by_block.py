"""What a model for each block saves in calls, and how its time grows with the blocks."""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import sparse

from bench import shaped_models, stock_models
from bench.common import Setting, Table, on_one_core
from gpuqp import dual_bound

_TOL = 1e-4
_SUMMED = 64  # groups


def _scenarios(count: int, sites: int = 5) -> stock_models.StockModel:
    """Sites are opened before the demand is known. Each scenario has its own copy of that choice,
    which the relaxed rows tie to the next one's, and buys what its open sites cannot serve."""
    rng = np.random.default_rng(0)
    demands = rng.uniform(20, 120, count)
    served = np.c_[rng.uniform(15, 50, (count, sites)), np.ones(count)]
    own = sparse.block_diag(list(served[:, None]), "csr")
    differences = sparse.eye_array(count - 1, count) - sparse.eye_array(count - 1, count, k=1)
    ties = sparse.kron(differences, sparse.eye_array(sites, sites + 1), "csr")
    is_site = np.tile(np.arange(sites + 1) < sites, count)
    model = {
        "c": np.tile(np.append(rng.uniform(30, 70, sites), 3.0), count) / count,
        "constraints": [(ties, 0, 0), (own, demands, np.inf)],
        "integrality": is_site,
        "bounds": (0, np.where(is_site, 1, 120)),
    }
    return stock_models.StockModel(model, range(ties.shape[0]))


def _calls(setting: Setting) -> Table:
    columns = "Model", "Groups", "Status", "Bound", "Calls", "s"
    table = Table(f"Calls to a certificate at {_TOL:g}, on one core", columns)
    models = {
        "Unit commitment, 5,000 units": stock_models.unit_commitment(8 if setting.quick else 5000),
        "Lot sizing, 1,000 items": stock_models.lot_sizing(4 if setting.quick else 1000),
        "1,000 scenarios": _scenarios(4 if setting.quick else 1000),
    }
    for name, model in models.items():
        options = {"pricers": model.pricer, "device": setting.backend.name, "time_limit": 60}
        for groups in (None, _SUMMED, 1):
            with on_one_core():
                found = dual_bound(
                    model.arguments, model.relaxed, 1, groups=groups, primal_tol=_TOL, **options
                )
            cells = found.status, f"{found.bound:.7g}", found.nfev, found.seconds
            table.add(name, groups or "by block", *cells)
    return table


def _growth(setting: Setting) -> Table:
    table = Table(f"Matching to a certificate at {_TOL:g}, on one core", ("Blocks", "Calls", "s"))
    for size in (200, 400) if setting.quick else (10**4, 10**5, 10**6):
        model = shaped_models.matching(size)
        solve = partial(dual_bound, model.arguments, model.relaxed, 1, device=setting.backend.name)
        with on_one_core():
            found = solve(primal_tol=_TOL)
        assert found.status == "optimal"
        table.add(size, found.nfev, found.seconds)
    return table


def run(setting: Setting) -> Iterator[Table]:
    yield _calls(setting)
    yield _growth(setting)
