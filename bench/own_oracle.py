"""`dual_bound` on a model in memory, beside `minimize` with an oracle written for its blocks."""

from collections.abc import Iterator
from functools import partial

from bench import shaped_models
from bench.common import Setting, Table, on_one_core
from gpuqp import dual_bound

_TOL = 1e-3
_MODELS = {  # with their sizes: full, and quick
    "Facility location": (shaped_models.facility_location, 500, 10),
    "Matching": (shaped_models.matching, 100_000, 50),
    "Scheduling": (shaped_models.scheduling, 200, 8),
    "Routing": (shaped_models.routing, 150, 12),
    "Covering": (shaped_models.covering, 60_000, 200),
}


def run(setting: Setting) -> Iterator[Table]:
    columns = "Model", "Nonzeros", "Own oracle, s", "Calls", "dual_bound, s", "Calls", "Ratio"
    table = Table(f"To come within {_TOL:g} of the bound, on one core", columns)
    device = setting.backend.name
    for name, (make, full, quick) in _MODELS.items():
        model = make(quick if setting.quick else full)
        best = -model.minimize(tol=_TOL / 10, time_limit=30, device=device).fun
        target = best - _TOL * abs(best)
        by_hand = partial(model.minimize, target=-target, device=device)
        as_model = partial(dual_bound, model.arguments, model.relaxed, 1, device=device)
        as_model(max_iter=2)
        with on_one_core():
            own_seconds, own = setting.timed(by_hand)
            seconds, found = setting.timed(partial(as_model, target=target))
        assert target <= found.bound <= best + _TOL * abs(best)
        cells = own_seconds, own.nfev, seconds, found.nfev, seconds / own_seconds
        table.add(name, model.nonzeros, *cells)
    yield table
