"""Models whose blocks run through time. Their first rows, one for each period, are relaxed."""

from typing import Any, NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint

from gpuqp import Pricer
from gpuqp.arrays import Floats


class StockModel(NamedTuple):
    arguments: dict[str, Any]  # of SciPy's milp
    relaxed: range
    pricer: Pricer | None = None


def _earlier(count: int, periods: int, lag: int = 1) -> Any:
    """The matrix that takes a vector by block and period to its value so many periods before."""
    return sparse.kron(sparse.eye_array(count), sparse.eye_array(periods, k=-lag), "csr")


def _by_period(weights: Floats, periods: int) -> Any:
    """The matrix that sums a vector by block and period over the blocks."""
    return sparse.kron(weights[None], sparse.eye_array(periods), "csr")


def _model(
    costs: list[Floats], rows: list[list[Any]], sides: list[tuple[Any, Any]], upper: list[Floats]
) -> dict[str, Any]:
    matrix = sparse.block_array(rows, format="csr")
    matrix.eliminate_zeros()
    heights = [next(part.shape[0] for part in row if part is not None) for row in rows]
    lower_sides, upper_sides = (
        np.concatenate(
            [np.broadcast_to(side, height) for side, height in zip(ends, heights, strict=True)]
        )
        for ends in zip(*sides, strict=True)
    )
    return {
        "c": np.concatenate(costs),
        "constraints": LinearConstraint(matrix, lower_sides, upper_sides),
        "bounds": Bounds(0, np.concatenate(upper)),
    }


def lot_sizing(items: int, periods: int = 18) -> StockModel:
    """Items share a machine. The columns are the lots, the stocks and the setups."""
    rng = np.random.default_rng(0)
    size = items * periods
    demands = rng.integers(10, 120, (items, periods)) * (rng.random((items, periods)) < 0.9)
    demands[:, :3] *= rng.random((items, 3)) < 0.7  # which leaves time to build up stocks
    setup_times = rng.integers(5, 40, items).astype(float)
    to_come = demands[:, ::-1].cumsum(axis=1)[:, ::-1].ravel()
    each, none = sparse.eye_array(size), np.zeros(size)
    capacity = 0.93 * (demands + setup_times[:, None] * (demands > 0)).sum() / periods
    model = _model(
        costs=[none, rng.uniform(1, 4, items).repeat(periods), rng.uniform(100, 600, size)],
        rows=[
            [_by_period(np.ones(items), periods), None, _by_period(setup_times, periods)],
            [each, _earlier(items, periods) - each, None],
            [each, None, sparse.diags_array(-1.0 * to_come)],
        ],
        sides=[(-np.inf, capacity), (demands.ravel(), demands.ravel()), (-np.inf, 0.0)],
        upper=[none + np.inf, none + np.inf, none + 1],
    )
    return StockModel(model | {"integrality": np.repeat([0, 0, 1], size)}, range(periods))


def batteries(count: int, periods: int = 24, plants: int = 25) -> StockModel:
    """Leaking batteries and plants meet a load. The columns are charging, discharging, the levels
    and the plants' output."""
    rng = np.random.default_rng(0)
    size = count * periods
    power = rng.uniform(2, 10, count)
    efficiency = rng.uniform(0.88, 0.98, count).repeat(periods)
    load = power.sum() * (
        2.5 + np.sin(2 * np.pi * np.arange(periods) / 24) + 0.2 * rng.random(periods)
    )
    total = _by_period(np.ones(count), periods)
    change = sparse.eye_array(size) - 0.995 * _earlier(count, periods)
    prices = np.geomspace(12, 180, plants).repeat(periods)
    model = _model(
        costs=[np.zeros(size), rng.uniform(1, 8, count).repeat(periods), np.zeros(size), prices],
        rows=[
            [-total, total, None, _by_period(np.ones(plants), periods)],
            [sparse.diags_array(-efficiency), sparse.diags_array(1 / efficiency), change, None],
        ],
        sides=[(load, load), (0.0, 0.0)],
        upper=[
            power.repeat(periods),
            power.repeat(periods),
            (power * rng.uniform(2, 5, count)).repeat(periods),
            np.full(plants * periods, 4.5 * power.sum() / plants),
        ],
    )
    return StockModel(model, range(periods))


def _commit(costs: Floats, least: Floats, most: Floats) -> Floats:
    """The cheapest output, state and starts of each unit, by a dynamic program over two states."""
    of_output, of_running, of_start = costs
    output = np.where(of_output < 0, most[:, None], least[:, None])
    running = of_running + of_output * output
    count, periods = running.shape
    if_off, if_on = np.zeros((2, count, periods + 1))  # the costs to go, by the state before
    for t in reversed(range(periods)):
        on = running[:, t] + if_on[:, t + 1]
        if_off[:, t] = np.minimum(if_off[:, t + 1], on + of_start[:, t])
        if_on[:, t] = np.minimum(if_off[:, t + 1], on)
    is_on = np.zeros((count, periods + 1), bool)
    for t in range(periods):
        on = running[:, t] + if_on[:, t + 1] + of_start[:, t] * ~is_on[:, t]
        is_on[:, t + 1] = on < if_off[:, t + 1]
    return np.array([output * is_on[:, 1:], is_on[:, 1:], is_on[:, 1:] & ~is_on[:, :-1]])


def unit_commitment(units: int, periods: int = 24) -> StockModel:
    """Thermal units with a least output and start costs, and their own pricer."""
    rng = np.random.default_rng(0)
    size = units * periods
    most = rng.integers(30, 400, units).astype(float)
    least = (most * rng.uniform(0.3, 0.6, units)).round()
    hours = np.arange(periods)
    demand = (most.sum() * (0.55 + 0.25 * np.sin(2 * np.pi * hours / 24))).round()
    by_unit = (
        rng.uniform(15, 60, units),
        most * rng.uniform(1, 6, units),
        most * rng.uniform(5, 60, units),
    )
    each = sparse.eye_array(size)
    model = _model(
        costs=[cost.repeat(periods) for cost in by_unit],
        rows=[
            [_by_period(np.ones(units), periods), None, None],
            [each, sparse.diags_array(-most.repeat(periods)), None],
            [-each, sparse.diags_array(least.repeat(periods)), None],
            [None, each - _earlier(units, periods), -each],
        ],
        sides=[(demand, demand), *[(-np.inf, 0.0)] * 3],
        upper=[most.repeat(periods), np.ones(size), np.ones(size)],
    )
    columns = np.arange(3 * size).reshape(3, units, periods)
    pricer = Pricer(columns, lambda costs: _commit(costs, least, most))
    return StockModel(model | {"integrality": np.repeat([0, 1, 1], size)}, range(periods), pricer)
