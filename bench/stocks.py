"""Blocks that run through time: a bound and a solution beside HiGHS's MIP solver, on one core."""

import math
from collections.abc import Iterator

from scipy.optimize import milp

from bench import stock_models
from bench.common import Setting, Table, on_one_core
from gpuqp import dual_bound

_SECONDS = 20.0
_MODELS = {  # with their sizes: full, and quick
    "Lot sizing": (stock_models.lot_sizing, 1000, 4),
    "Batteries": (stock_models.batteries, 5000, 4),
    "Unit commitment, with a `Pricer`": (stock_models.unit_commitment, 5000, 6),
}


def _gap(bound: float | None, cost: float | None) -> str:
    if bound is None or cost is None or not math.isfinite(bound):
        return "no solution" if cost is None else "no bound"
    return f"{1 - bound / cost:.3%}"


def run(setting: Setting) -> Iterator[Table]:
    columns = "Model", "Blocks", "To the bound, s", "Calls", "Proven gap", "s", "HiGHS's gap", "s"
    seconds = 2.0 if setting.quick else _SECONDS
    table = Table(f"Blocks that run through time, with {seconds:g} s for a solution", columns)
    for name, (make, full, quick) in _MODELS.items():
        model = make(quick if setting.quick else full)
        arguments = model.arguments, model.relaxed, 1
        options = {"pricers": model.pricer, "device": setting.backend.name}
        with on_one_core():
            dual_bound(*arguments, max_iter=3, **options)
            bound = dual_bound(*arguments, **options)
            solved = dual_bound(*arguments, find_solution=True, time_limit=seconds, **options)
            theirs, peer = setting.timed(
                lambda model=model: milp(**model.arguments, options={"time_limit": seconds})
            )
        peer_bound = peer.mip_dual_bound if "integrality" in model.arguments else peer.fun
        ours = bound.seconds, bound.nfev, _gap(solved.bound, solved.objective), solved.seconds
        table.add(name, bound.blocks, *ours, _gap(peer_bound, peer.fun), theirs)
    yield table
