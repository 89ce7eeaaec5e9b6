"""Constraints that the centre violates, or that leave no interior, with a planted verdict."""

import numpy as np
import pytest

import gpuqp
from gpuqp import MasterProblem
from tests.support.masters import Master, random_master

WEIGHTS = 10.0 ** np.array([-8, -4, -1, 0, 0, 1, 4])


def vertex(rng, rows, point, master):
    return rows


def equations(rng, rows, point, master):
    return np.vstack([rows, -rows])


def implied_equations(rng, rows, point, master):
    return np.vstack([rows, -rng.integers(0, 3, len(rows)) @ rows])


def forced_bounds(rng, rows, point, master):
    """The rows add up to one that only the point's bounds can meet."""
    outward = (point == master.lower) * 1.0 - (point == master.upper)
    return np.vstack([rows, outward - rng.integers(0, 3, len(rows)) @ rows])


DEPENDENT = [equations, implied_equations, forced_bounds]


def planted(rng, shape):
    """Every constraint is tight at one point. In a dependent shape, the last cannot be tighter."""
    size, count = rng.choice([2, 4, 10]), rng.choice([1, 3, 8, 20])
    master = random_master(rng, size, 6, rng.choice([1, 3]), bounded=rng.random() < 0.7)
    shift = rng.normal(size=size) * rng.integers(2)
    point = np.clip(rng.normal(size=size), master.lower, master.upper) + shift
    master.lower, master.upper = master.lower + shift, master.upper + shift
    rows = shape(rng, rng.normal(size=(count, size)).round(rng.choice([0, 1])), point, master)
    rows = rows * 2.0 ** (rng.integers(-10, 11, (len(rows), 1)) * rng.integers(2))
    master.items = np.vstack([master.items, rows])
    master.errors = np.r_[master.errors, rows @ point]
    master.components = np.r_[master.components, np.zeros(len(rows), int)]
    return master


def build(rng, master):
    problem = master.build()
    if rng.random() < 0.3:
        problem.configure(max_held=int(rng.integers(3)), max_freed=int(rng.integers(1, 3)))
    return problem


def change_t_and_floor(rng, master, problem):
    problem.t = master.t = rng.choice(WEIGHTS)
    master.floors = {None: rng.normal()} if rng.random() < 0.3 else {}
    problem.set_lower_bound(master.floors.get(None, -np.inf))


def assert_solves(master, solution, length=0.0):
    """To tolerances that, unlike the solver's own, do not grow with the multipliers."""
    assert solution.status == "optimal"
    d, rows, norms = solution.d, master.components == 0, np.linalg.norm(master.items, axis=1)
    length = max(length, np.linalg.norm(d) + master.t * norms[~rows].max())
    assert (master.lower <= d).all() and (d <= master.upper).all()
    assert (master.items @ d - master.errors <= 1e-9 * norms * length)[rows].all()
    primal = master.primal_value(d)
    dual = master.dual_value(solution.multipliers, solution.lower_bound_multipliers)
    assert abs(primal - dual) <= 1e-9 * (abs(primal) + length**2 / master.t)
    assert solution.model_value == pytest.approx(master.model(d), rel=1e-12, abs=1e-8 * length)
    return length


@pytest.mark.parametrize("shape", [vertex, *DEPENDENT])
def test_verdicts_are_right_from_any_warm_start(shape, seeds):
    for seed in seeds(40):
        rng = np.random.default_rng(seed)
        master = planted(rng, shape)
        problem, limit = build(rng, master), master.errors[-1]
        for _ in range(5):
            change_t_and_floor(rng, master, problem)
            contradictory = shape in DEPENDENT and rng.random() < 0.4
            margin = max(rng.choice([1, 1e-3, 1e-6]), 1e-8 * master.t) * contradictory
            master.errors[-1] = limit - margin * (np.linalg.norm(master.items[-1]) or 1)
            problem.set_errors(problem.names, master.errors)
            if contradictory:
                master.assert_refutes(problem.solve())
            else:
                assert_solves(master, problem.solve())


@pytest.mark.parametrize("shape", [vertex, *DEPENDENT])
def test_a_centre_that_follows_the_steps_stays_feasible(shape, seeds):
    """Also when most variables are then inactive, and cannot undo the rounding of the moves."""
    for seed in seeds(20):
        rng = np.random.default_rng(seed)
        master, length = planted(rng, shape), 0.0
        problem, lower, upper = build(rng, master), master.lower, master.upper
        for _ in range(10):
            change_t_and_floor(rng, master, problem)
            solution = problem.solve()
            length, step = assert_solves(master, solution, length), solution.d
            problem.move(rng.normal(size=master.count), step=step if rng.integers(2) else None)
            master.errors, lower, upper = problem.errors, lower - step, upper - step
            active = rng.random(len(step)) < rng.choice([0.4, 1])
            problem.set_active(np.flatnonzero(active))
            problem.set_active(np.flatnonzero(~active), False)
            master.lower, master.upper = np.where(active, lower, 0), np.where(active, upper, 0)


@pytest.mark.parametrize("bounded", [False, True])
def test_infeasibility_comes_with_a_proof(bounded, seeds):
    verdicts = []
    for seed in seeds(60):
        rng = np.random.default_rng(seed)
        master = random_master(rng, 5, 6, 2, bounded, constraints=3 if bounded else 10)
        master.errors[6:] -= 1
        master.t = 10.0 ** rng.integers(-3, 4)
        solution = master.build().solve()
        verdicts.append(solution.status)
        check = master.assert_refutes if solution.status == "infeasible" else master.assert_solves
        check(solution)
    assert set(verdicts) == {"optimal", "infeasible"}


@pytest.mark.parametrize("angle", [0, 1e-12, 1e-7, 1e-4])
def test_nearly_parallel_constraints(angle):
    items = np.array([[-1.0, -1.0], [1.0, 0.0], [1.0, angle], [1.0, -angle]])
    master = Master(items, np.array([0, 0.5, 0.5, 0.5]), np.array([1, 0, 0, 0]))
    master.assert_solves(master.build().solve())


@pytest.mark.parametrize("angle", [1e-2, 1e-4, 1e-6])
def test_tip_of_a_narrow_wedge(angle):
    """Two nearly opposed constraints meet at the optimum, with multipliers of 1/angle."""
    axes = np.linalg.qr(np.random.default_rng(0).normal(size=(5, 5)))[0]
    items = np.array([[0, -3, 0.5], [1, angle, 0], [-1, angle, 0]]) @ axes[:3]
    d = np.array([0.7, -1, -0.5]) @ axes[:3]
    master = Master(items, items @ d * [0, 1, 1], np.array([1, 0, 0]))
    solution = master.build().solve()
    assert_solves(master, solution)
    assert (items @ solution.d - master.errors)[1:] == pytest.approx([0, 0], abs=1e-14)
    assert solution.d == pytest.approx(d, abs=1e-14 / angle)


@pytest.mark.parametrize(
    ("limit", "status"), [(1.0, "optimal"), (0.0, "optimal"), (-1e-9, "infeasible")]
)
def test_zero_constraint_row(limit, status):
    problem = MasterProblem(2, 2)
    problem.add([[1.0, 2.0], [0.0, 0.0]], [0, limit], [1, 0])
    assert problem.solve().status == status


def test_row_that_loses_its_variables_can_prove_infeasibility(seeds):
    for seed in seeds(20):
        master = random_master(np.random.default_rng(seed), 5, 3, constraints=4)
        master.items[-1, :2], master.errors[-1] = 0, -0.5
        problem = master.build()
        assert problem.solve().status == "optimal"
        problem.remove_variables([2, 3, 4])
        Master(master.items[:, :2], master.errors, master.components).assert_refutes(
            problem.solve()
        )


def test_zero_row_that_gets_entries():
    problem = MasterProblem(2, 2, bounds=(0, [0, 1]))
    problem.add([[1.0, 1.0], [0.0, 0.0]], [0, -1], [1, 0])
    assert problem.solve().status == "infeasible"
    problem.set_entries([0], [1], [[2.0]])
    assert problem.solve().status == "infeasible"
    problem.set_entries([1], [1], [[-4.0]])
    assert problem.solve().d == pytest.approx([0, 0.25])


@pytest.mark.parametrize("against_bound", [False, True])
def test_feasibility_setting_excuses_a_small_contradiction(against_bound):
    """x ≥ 1 + 1e-7 against x ≤ 1. The constraints are left as they were given."""
    problem = MasterProblem(2, 3, bounds=(None, [1 if against_bound else np.inf, np.inf]))
    errors = [0, -1 - 1e-7, 5 if against_bound else 1]
    problem.add([[1.0, 2.0], [-1.0, 0.0], [1.0, 0.0]], errors, [1, 0, 0])
    problem.configure(feasibility=1e-6)
    solution = problem.solve()
    assert solution.status == "optimal" and solution.d == pytest.approx([1, -2], abs=1e-6)
    assert solution.sigma == pytest.approx(-2, abs=1e-5)
    assert problem.errors.tolist() == errors
    problem.configure(feasibility=0)
    assert problem.solve().status == "infeasible"


@pytest.mark.parametrize("t", [1e-12, 1e-8, 1.0])
def test_slope_where_a_constraint_makes_most_of_the_step(t):
    """d = (1, −3t), so the model's value is 2 − 9t."""
    problem = MasterProblem(2, 2)
    problem.add([[2.0, 3.0], [-1.0, 0.0]], [0, -1], [1, 0])
    problem.t = t
    solution = problem.solve()
    assert (solution.model_value, solution.slope) == pytest.approx((2 - 9 * t, -9), rel=1e-12)


def test_global_lower_bound_from_an_infeasible_centre(seeds):
    for seed in seeds(40):
        rng = np.random.default_rng(seed)
        master = random_master(rng, 5, 3, 2, constraints=2, t=7.0)
        master.errors[-1] = -0.2
        problem = master.build()
        for floor in (10.0, problem.solve().model_value + 0.3):  # the first leaves t no share
            master.floors = {None: floor}
            problem.set_lower_bound(floor)
            assert_solves(master, problem.solve())


@pytest.mark.host
def test_minimize_on_redundant_equations():
    """Flow conservation on a complete graph: each row is minus the sum of the others."""
    from scipy.optimize import LinearConstraint, linprog

    rng, (tails, heads) = np.random.default_rng(0), np.nonzero(~np.eye(6, dtype=bool))
    incidence = np.eye(6)[:, tails] - np.eye(6)[:, heads]
    supply, cost = incidence @ rng.uniform(0, 0.3, 30), rng.uniform(-1, 1, 30)
    result = gpuqp.minimize(
        lambda x: (cost @ x, cost),
        np.zeros(30),
        bounds=(0, 0.3),
        constraints=LinearConstraint(incidence, supply, supply),
    )
    exact = linprog(cost, A_eq=incidence, b_eq=supply, bounds=(0, 0.3)).fun
    assert result.status == "optimal" and result.fun == pytest.approx(exact, rel=1e-6)
    assert incidence @ result.x == pytest.approx(supply, abs=1e-9)
