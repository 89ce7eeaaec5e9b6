"""Models on which a comparison without the right slack gives a wrong bound, or none."""

import itertools

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import gpuqp

pytestmark = pytest.mark.host
INF = np.inf


def mapping(costs, matrix, lower, upper, integer, bounds):
    rows = LinearConstraint(sparse.csr_array(matrix, dtype=float), lower, upper)
    return {"c": costs, "constraints": rows, "integrality": integer, "bounds": Bounds(*bounds)}


def two_units(rows, lower, upper, demand, most=INF):
    """A cheap unit with these rows on its output and switch, and a dear one of capacity 4."""
    own = np.pad(rows, ((0, 0), (0, 2)))
    matrix = np.vstack([[1, 0, 1, 0], own, [0, 0, 1, -4]])
    sides = [demand, *lower, -INF], [INF, *upper, 0]
    return mapping([1, 10, 5, 30], matrix, *sides, [0, 1, 0, 1], (0, [most, 1, INF, 1]))


@pytest.mark.parametrize(
    ("model", "optimum"),
    [
        (two_units([[0.7, -2.1]], [0], [0], demand=2, most=3), 13),
        (two_units([[1, -1e6], [1, -5.3]], [5.3 - 1e6, -INF], [INF, 0], demand=5), 15.3),
        (two_units([[1, -1e11], [1, -5.3]], [5.3 - 1e11, -INF], [INF, 0], demand=5), 15.3),
    ],
)
def test_a_setting_that_holds_but_for_rounding_is_kept(model, optimum):
    found = gpuqp.dual_bound(model, [0], find_solution=True)
    assert found.bound <= optimum + 1e-9
    assert found.objective == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize(("lanes", "demand", "big"), [(300, 0.3, 1e9), (50, 0.7, 1e12)])
def test_a_big_m_does_not_lift_the_bound(lanes, demand, big):
    ships = np.append(np.ones(lanes), -demand)
    site = np.vstack([ships, np.c_[-np.eye(lanes), np.full(lanes, big)]])
    is_switch = np.tile(np.arange(lanes + 1) == lanes, 2)
    matrix = sparse.vstack([sparse.csr_array(1.0 * is_switch[None]), sparse.block_diag([site] * 2)])
    costs = np.r_[1 + np.arange(lanes), 0, 2 + np.arange(lanes), 0]
    lower = np.eye(matrix.shape[0])[0]
    model = mapping(costs, matrix, lower, INF, is_switch, (0, np.where(is_switch, 1, INF)))
    found = gpuqp.dual_bound(model, [0], multipliers=[1.5 * demand])
    assert demand * (1 - 1e-4) <= found.bound <= demand


def lot_sizing(seed, big, items=3, periods=5, most=INF):
    """Columns are production, stock and setups. The first rows are the shared capacities."""
    rng, one = np.random.default_rng(seed), sparse.eye_array(items * periods)
    demand = rng.uniform(0, 20, items * periods)
    carry = sparse.kron(sparse.eye_array(items), sparse.eye_array(periods, k=-1))
    used = sparse.kron(np.ones((1, items)), sparse.eye_array(periods))
    matrix = sparse.block_array(
        [[used, None, None], [one, carry - one, None], [one, None, -big * one]]
    )
    none = np.zeros(len(demand))
    lower = np.r_[np.full(periods, -INF), demand, none - INF]
    upper = np.r_[np.full(periods, 19.0 * items), demand, none]
    costs = np.r_[rng.uniform(0.5, 3, 2 * len(demand)), rng.uniform(20, 90, len(demand))]
    bounds = np.r_[none, none, none], np.r_[none + INF, none + most, none + 1]
    return mapping(costs, matrix, lower, upper, np.r_[none, none, none + 1], bounds)


@pytest.mark.parametrize("big", [1e6, 1e8])
def test_lot_sizing_has_the_same_bound_for_any_loose_m(big, seeds, unbatched):
    for seed in seeds(3):
        right = gpuqp.dual_bound(lot_sizing(seed, 200), range(5))
        found = gpuqp.dual_bound(lot_sizing(seed, big), range(5))
        assert found.status == "optimal"
        assert found.bound == pytest.approx(right.bound, rel=3e-4)


def test_no_two_jobs_overlap_behind_a_big_m():
    """Two machines have the same three jobs, and each job starts at the same time on both."""
    lengths, weights, big = np.array([4.0, 7, 2]), np.array([3.0, 1, 2]), 1e8
    pairs = list(itertools.combinations(range(3), 2))
    machine = np.c_[[np.eye(3)[a] - np.eye(3)[b] for a, b in pairs], big * np.eye(3)]
    matrix = sparse.vstack([np.c_[np.eye(3, 6), -np.eye(3, 6)], sparse.block_diag([machine] * 2)])
    lower = np.r_[0, 0, 0, np.tile([lengths[b] for _, b in pairs], 2)]
    upper = np.r_[0, 0, 0, np.tile([big - lengths[a] for a, _ in pairs], 2)]
    is_switch = np.tile(np.arange(6) >= 3, 2)
    costs = np.r_[weights, np.zeros(9)]
    model = mapping(costs, matrix, lower, upper, is_switch, (0, np.where(is_switch, 1, INF)))
    orders = map(list, itertools.permutations(range(3)))
    optimum = min(weights[order] @ (lengths[order].cumsum() - lengths[order]) for order in orders)
    found = gpuqp.dual_bound(model, range(3))
    assert found.status == "optimal" and found.bound == pytest.approx(optimum, rel=2e-4)


@pytest.mark.parametrize("digits", [17, 8])
def test_a_plan_whose_first_periods_are_fixed_at_its_solution(digits, seeds):
    for seed in seeds(6):
        model = lot_sizing(seed, 200)
        best = milp(**model, options={"mip_rel_gap": 0})
        written = np.array([float(f"{value:.{digits}g}") for value in best.x])
        written[model["integrality"] == 1] *= 1 - 1e-8
        is_past = np.arange(len(written)) % 5 < 2
        lower, upper = (np.where(is_past, written, side) for side in (0, model["bounds"].ub))
        found = gpuqp.dual_bound(model | {"bounds": (lower, upper)}, range(5), find_solution=True)
        assert found.bound <= best.fun * (1 + 1e-6)
        assert found.objective == pytest.approx(best.fun, rel=2e-4)


def test_weights_with_eight_digits_still_fit():
    matrix = [[1, 0, 0, 0, 1], [0.33333334, 0.33333334, 0.33333334, 0.9, 0]]
    model = mapping([-1, -1, -1, -1, -0.5], matrix, -INF, 1, 1, (0, 1))
    assert gpuqp.dual_bound(model, [0], multipliers=[-0.5]).bound == pytest.approx(-3)


def test_the_row_that_cannot_hold_is_named():
    model = mapping([1, 1, 1], [[1, 1, 0], [0, 1, 1], [0, 0, 0]], 1, 1, 1, (0, 1))
    found = gpuqp.dual_bound(model, [0])
    assert found.status == "infeasible" and "row r2 " in found.message


def test_a_complete_search_proves_infeasibility():
    ring = np.eye(7) + np.roll(np.eye(7), 1, axis=1)
    found = gpuqp.dual_bound(mapping(1 + np.arange(7), ring, 1, 1, 1, (0, 1)), find_solution=True)
    assert found.status == "infeasible" and found.bound == INF
