"""Models whose numbers are rounded, huge or unbounded, against their known optima."""

import math
from itertools import product

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import gpuqp
from tests.models.test_finding import assignment

pytestmark = pytest.mark.host

# Two crews share three tasks, at a least cost of 11.
CREWS = """min
 cost: 5 a1 + 2 a2 + 7 a3 + 3 b1 + 4 b2 + 6 b3 {costs}
st
 task_1: a1 + b1 = 1
 task_2: a2 + b2 = 1
 task_3: a3 + b3 = 1
 crew_a: 2 a1 + 3 a2 + 4 a3 <= 6
 crew_b: 2 b1 + 3 b2 + 4 b3 <= 6
 {rows}
binary
 a1 a2 a3 b1 b2 b3 {binaries}
end
"""


@pytest.fixture(params=["batched", "unbatched"])
def pricers(request):
    if request.param == "unbatched":
        request.getfixturevalue("unbatched")


@pytest.fixture
def crews(tmp_path, pricers):
    def solve(costs="", rows="", binaries=""):
        (tmp_path / "crews.lp").write_text(CREWS.format(costs=costs, rows=rows, binaries=binaries))
        return gpuqp.dual_bound(tmp_path / "crews.lp", "task_*", find_solution=True)

    return solve


def test_a_bound_that_is_rounded_up_stays_valid(pricers, seeds):
    for seed in seeds(25):
        model, jobs = assignment(seed, agents=2 + seed % 2, jobs=5)
        model.row_upper[model.row_lower < 0] += 30
        model = model.with_columns(np.zeros((len(model.a), 1)), 0.1 * seed, lower=10.0)
        found = gpuqp.dual_bound(model.arguments(), jobs, tol=1e-9, find_solution=seed % 2)
        assert math.ceil(found.bound) <= round(model.optimum())


def test_an_optimum_of_zero_has_a_gap_of_zero(crews):
    found = crews(costs="- 11")
    assert found.objective == 0 and found.bound <= 0 and found.proven_gap < 1e-9


def test_an_equation_that_is_missed_by_its_writers_rounding(crews):
    rows = "sevenths: 0.1428571 p + 0.8571428 q = 1\n tie: p - a2 >= 0"
    found = crews("+ p + q", rows, "p q")
    assert found.status == "optimal" and found.bound == pytest.approx(13, rel=1e-4)


def test_an_inequality_that_is_missed_by_its_writers_rounding(crews):
    rows = "oven: 0.1666667 trays <= 1\n tie: trays - a2 >= 0\ngeneral\n trays"
    found = crews("- trays", rows)
    assert found.objective in (5, 6) and found.bound <= found.objective


@pytest.mark.parametrize(("price", "size"), [(0.1, 11), (0.3, 0.7), (1, 49), (7, 0.3)])
def test_a_cone_whose_reduced_cost_is_negative_by_rounding(crews, price, size):
    found = crews(f"+ {price} made", f"task_4: {size} made >= 1\n cone: sent - kept - made = 0")
    assert found.status == "optimal" and found.objective == pytest.approx(11 + price / size)


def test_an_integer_block_with_free_and_unbounded_columns(crews):
    rows = "task_4: n + 0.5 u <= 4.2\n level: 2 u - 3 v + 4 n = 7.3\n step: u - v + 2 y = 1.1"
    found = crews("- 3 n - 2 v + y", f"{rows}\nbounds\n u free\n v free\ngeneral\n n", "y")
    rows = LinearConstraint(
        [[1, 0.5, 0, 0], [4, 2, -3, 0], [0, 1, -1, 2]], [-np.inf, 7.3, 1.1], [4.2, 7.3, 1.1]
    )
    bounds = Bounds([0, -np.inf, -np.inf, 0], [np.inf, np.inf, np.inf, 1])
    rest = milp([-3, 0, -2, 1], constraints=rows, bounds=bounds, integrality=[1, 0, 0, 1])
    assert found.status == "optimal" and found.objective == pytest.approx(11 + rest.fun)


def hull_bound(points, costs, links, limits):
    """Of blocks that are given by their points, with links @ x <= limits."""
    owners = block_diag(*(np.ones(len(own)) for own in points))
    columns = block_diag(*points)
    return linprog(columns @ costs, links @ columns.T, limits, owners, np.ones(len(points))).fun


@pytest.mark.parametrize("big", [1e3, 1e5, 1e8])
def test_a_big_m_gives_the_lagrangian_bound_or_no_success(big, seeds):
    """Two plants make two goods, each after a setup. The goods' demands are relaxed."""
    for seed in seeds(6):
        rng = np.random.default_rng(seed)
        rooms, demands = rng.integers(12, 20, 2), rng.integers(3, 10, 2)
        costs = np.c_[rng.integers(1, 5, (2, 2)), rng.integers(20, 60, (2, 2))].ravel()
        own = np.array([[1, 0, -big, 0], [0, 1, 0, -big], [1, 1, 0, 0]])
        links = -np.tile(np.eye(2, 4), 2)
        limits = np.r_[-demands, 0, 0, rooms[0], 0, 0, rooms[1]]
        is_setup = np.tile([0, 0, 1, 1], 2)
        model = {
            "c": costs,
            "constraints": LinearConstraint(np.vstack([links, block_diag(own, own)]), ub=limits),
            "integrality": is_setup,
            "bounds": Bounds(0, np.where(is_setup, 1, np.inf)),
        }
        corners = [np.array([[0, 0, 0, 0], [room, 0, 1, 0], [0, room, 0, 1]]) for room in rooms]
        right = hull_bound(corners, costs, links, -demands)
        found = gpuqp.dual_bound(model, [0, 1])
        assert found.bound <= right + 1e-9 and (found.success or big > 1e5)
        assert not found.success or found.bound == pytest.approx(right, rel=1e-3)


def test_a_free_column_in_the_relaxed_rows_changes_nothing(pricers, seeds):
    """The makespan of two machines, whose multipliers must then sum to exactly one."""
    for seed in seeds(6):
        sizes, hours = np.random.default_rng(seed).integers(1, 20, (2, 2, 5))
        rooms = sizes.sum(axis=1) * 2 // 3
        rows = [
            LinearConstraint(np.c_[np.tile(np.eye(5), 2), np.zeros(5)], 1, 1),
            LinearConstraint(np.c_[block_diag(*hours), -np.ones(2)], ub=0),
            LinearConstraint(np.c_[block_diag(*sizes), np.zeros(2)], ub=rooms),
        ]
        subsets = np.array(list(product([0, 1], repeat=5)))
        points = [subsets[subsets @ own <= room] for own, room in zip(sizes, rooms, strict=True)]
        links = np.vstack([rows[0].A, -rows[0].A, rows[1].A])
        limits = np.r_[np.ones(5), -np.ones(5), 0, 0]
        right = hull_bound([*points, np.array([[0], [99]])], np.eye(11)[10], links, limits)
        model = {"c": np.eye(11)[10], "constraints": rows, "integrality": np.arange(11) < 10}
        model["bounds"] = Bounds([0] * 10 + [-np.inf], [1] * 10 + [np.inf])
        found = gpuqp.dual_bound(model, range(7))
        assert found.status == "optimal" and found.bound == pytest.approx(right, rel=1e-3)
