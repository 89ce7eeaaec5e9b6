"""MasterProblem's own behaviour: warm starts, readings, limits, storage and misuse."""

import copy
import signal
import threading

import numpy as np
import pytest

import gpuqp
from gpuqp import MasterProblem
from gpuqp.master.pivots import active_set
from tests.support.masters import Master, random_master


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_planted_solution(rng):
    """The first ten items are made active at a chosen d, with chosen multipliers."""
    items, theta = rng.normal(size=(40, 30)), np.r_[rng.dirichlet(np.ones(10)), np.zeros(30)]
    lower = np.where(np.arange(30) % 2, -np.inf, 0.0)
    d = np.maximum(-2.5 * theta @ items, lower)
    errors = items @ d + 7 + np.r_[np.zeros(10), rng.uniform(0.1, 1, 30)]
    solution = Master(items, errors, np.ones(40, int), t=2.5, lower=lower).build().solve()
    assert solution.d == pytest.approx(d, abs=1e-12)
    assert solution.multipliers == pytest.approx(theta, abs=1e-12)
    assert solution.model_value == pytest.approx(-7)
    assert solution.products == pytest.approx(items @ d)


def test_variable_with_only_an_upper_bound():
    problem = MasterProblem(2, 1, bounds=(None, [0.5, np.inf]))
    problem.add([-3.0, -3.0], 0.0)
    assert problem.solve().d.tolist() == [0.5, 3.0]


def test_empty_bundle_predicts_nothing_and_projects():
    problem = MasterProblem(2, 3, bounds=([1, -1], 5))
    problem.set_linear([9.0, 9.0])
    solution = problem.solve()
    assert solution.d.tolist() == [1, 0]
    assert solution.component_values[1] == np.inf


def test_tiny_gradients(rng):
    master = random_master(rng)
    expected = master.build().solve().d
    master.items, master.errors = 1e-60 * master.items, 1e-120 * master.errors
    assert 1e60 * master.build().solve().d == pytest.approx(expected, abs=1e-12)


def test_zero_items_with_tiny_errors():
    problem = MasterProblem(2, 2)
    problem.add(np.zeros(2), 2e-120)
    problem.solve()
    problem.add(np.zeros(2), 1e-120)
    assert problem.solve().multipliers.tolist() == [0, 1]


@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("constraints", [0, 2])
def test_overflow_is_reported_and_leaves_no_trace(rng, bounded, constraints):
    master = random_master(rng, items=4, bounded=bounded, constraints=constraints)
    problem = master.build()
    problem.t = 1e308
    assert problem.solve().status == "stalled"
    problem.t = master.t
    master.assert_solves(problem.solve())


def test_negative_errors_are_taken_as_given(rng):
    master = random_master(rng)
    master.errors -= 3
    master.assert_solves(master.build().solve())


def test_lower_bounds_follow_the_centre(rng):
    master = random_master(rng, count=2, linear=rng.normal(size=12), floors={None: -0.3, 1: -0.1})
    problem = master.build()
    step = problem.solve().d
    problem.move([-0.05, -0.02])
    assert problem.lower_bound(1) == pytest.approx(-0.05)
    assert problem.lower_bound() == pytest.approx(-0.3 + 0.07 - master.linear @ step)


def test_merging_under_a_binding_lower_bound_keeps_the_solution(rng):
    master = random_master(rng, items=8)
    master.errors /= 100
    master.floors = {None: 0.5 * master.build().solve().model_value}
    problem = master.build()
    before = problem.solve()
    assert 0 < before.lower_bound_multipliers[0] < 1
    assert problem.merge(np.flatnonzero(before.multipliers)).sum() == pytest.approx(1)
    assert problem.solve().d == pytest.approx(before.d, abs=1e-12)


def test_warm_solve_takes_few_pivots(rng):
    master = random_master(rng, size=200, items=100)
    problem = master.build(spare=1)
    cold = problem.solve()
    problem.add(rng.normal(size=200), 0.0)
    assert problem.solve().pivots < cold.pivots / 5
    assert problem.solve().pivots == 0


def test_slope_is_the_derivative_in_t(rng):
    problem = random_master(rng, count=2, bounded=True, constraints=2).build()
    first = problem.solve()
    problem.t = 1 + 1e-6
    assert (problem.solve().model_value - first.model_value) / 1e-6 == pytest.approx(
        first.slope, 1e-5
    )


def test_readings_outlast_changes_of_the_bundle(rng):
    master = random_master(rng, count=2, constraints=2, linear=rng.normal(size=12))
    problem = master.build()
    solution = problem.solve()
    theta, d = solution.multipliers, solution.d
    problem.remove(problem.names)
    problem.add(np.ones(12), 0.0, 2)
    for k in (1, 2):
        mine = master.components == k
        assert solution.aggregate(k) == pytest.approx(theta[mine] @ master.items[mine])
        assert solution.component_values[k] == pytest.approx(
            (master.items @ d - master.errors)[mine].max()
        )
    assert solution.products == pytest.approx([d.sum()])
    problem.solve()
    assert solution.d.tolist() == d.tolist()
    with pytest.raises(RuntimeError, match="out of date"):
        solution.aggregate()


@pytest.mark.parametrize("bounded", [False, True])
def test_a_stopped_solve_resumes(rng, bounded):
    master = random_master(rng, size=150, items=120, bounded=bounded)
    problem, stops = master.build(), 0
    while (solution := problem.solve(time_limit=0)).status == "stopped":
        stops += 1
        assert solution.multipliers.sum() == pytest.approx(1)
    assert stops > 3
    master.assert_solves(solution)


@pytest.mark.host
def test_ctrl_c_ends_a_solve_and_leaves_it_usable(rng):
    master = random_master(rng, size=900, items=700, bounded=True)
    master.errors *= 1e-3
    problem = master.build()
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.02, signal.raise_signal, [signal.SIGINT]).start()
        while True:
            problem.t = 1e3 if problem.t == 1 else 1
            problem.solve()
    problem.t = master.t
    master.assert_solves(problem.solve())


@pytest.mark.parametrize("ending", [active_set.PAUSED, active_set.STUCK])
def test_pivots_that_never_finish_are_capped_and_not_called_infeasible(rng, monkeypatch, ending):
    def spin(dual, base, pricing, top, rules):
        dual.theta[0], dual.theta[3] = 1.0, 1.0
        return ending, 100, 0.0, 0.0, 0.0

    monkeypatch.setattr(active_set, "pivot", spin)
    solution = random_master(rng, constraints=2).build().solve()
    assert solution.status == "stalled" and solution.repairs > 1


@pytest.mark.parametrize("how", ["fixed", "inactive", "one at a time"])
def test_q_is_rebuilt_when_huge_entries_leave_it(how, seeds):
    """Opposed items give the huge columns a z of exactly zero, as if they might stay free."""
    for seed in seeds(10):
        master = random_master(np.random.default_rng(seed))
        master.items[:, :2] *= 1e9
        if seed % 2:
            master.items[1], master.errors[:2] = -master.items[0], -1
        problem = master.build()
        problem.solve()
        master.items[:, :2] = master.lower[:2] = master.upper[:2] = 0
        if how == "inactive":
            problem.set_active([0, 1], False)
        else:
            problem.set_bounds((master.lower, master.upper))
        problem.configure(max_held=int(how == "one at a time"))
        master.assert_solves(problem.solve(), tolerance=1e-12)


@pytest.mark.parametrize(
    ("entry", "size"),
    [(-128, 1), (128, 2), (-32769, 4), (0.5, 4), (2**24 + 1, 8), (0.1, 8), (1e-50, 8)],
)
def test_items_are_stored_exactly_in_the_narrowest_type(entry, size):
    problem, item = MasterProblem(640, 1), np.ones(640)
    item[-1] = entry
    problem.add(item, 0.0)
    assert problem.nbytes == 640 * size
    assert problem.item(0).tolist() == item.tolist()


def test_narrow_and_wide_rows_agree(rng):
    """Times 1/3, no row is narrow; t makes up for it."""
    master = random_master(rng, size=301, items=41, bounded=True)
    master.items = master.items.round() * rng.choice([1, 300, 0.5, np.pi], (41, 1))
    narrow = master.build().solve()
    master.items, master.errors, master.t = master.items / 3, master.errors / 3, 3.0
    wide = master.build().solve()
    assert narrow.d == pytest.approx(wide.d, abs=1e-11)


def test_memory_follows_the_items(rng):
    problem, items = MasterProblem(64, 640), rng.normal(size=(640, 64))
    problem.add(items, 0.0)
    kept = np.arange(0, 640, 5)
    problem.remove(np.setdiff1d(problem.names, kept))
    assert problem.nbytes <= 1.2 * items[kept].nbytes
    assert np.array_equal([problem.item(name) for name in kept], items[kept])


def test_reuse_keeps_the_smaller_error():
    problem = MasterProblem(2, 4, components=2)
    problem.add([[1.0, 2.0], [3.0, 4.0]], [5, 5])
    assert problem.add([[1.0, 2.0], [1.0, 2.0]], [1, 1], reuse=True)[0] == 0
    problem.add([3.0, 4.0], 9, 2, reuse=True)
    assert sorted(problem.errors[problem.names]) == [1, 1, 5]


def test_vectors_come_back_in_the_callers_module(xp):
    problem = MasterProblem(2, 1, xp=xp)
    problem.add(xp.asarray([1.0, 2.0]), 0.0)
    solution = problem.solve()
    assert isinstance(solution.d, xp.ndarray) and isinstance(solution.multipliers, np.ndarray)


MISUSES = {
    "entry 1 is nan": lambda p: p.add([0, np.nan, 0], 0.0),
    "overflows": lambda p: p.add([1e200, 0, 0], 0.0),
    r"shape \(3,\)": lambda p: p.add([1, 2], 0.0),
    "real numbers": lambda p: p.add([1j, 0, 0], 0.0),
    "errors must be finite": lambda p: p.add([1, 2, 3], np.inf),
    "in use": lambda p: p.add([1, 2, 3], 0.0, names=0),
    "no room": lambda p: p.add(np.ones((2, 3)), 0.0),
    "components must be in": lambda p: p.add([1, 2, 3], 0.0, 2),
    "no item named 1": lambda p: p.remove([0, 1]),
    "given twice": lambda p: p.remove([0, 0]),
    "t must be positive": lambda p: setattr(p, "t", 0),
    "solve first": lambda p: p.move(0.0),
    "above its upper": lambda p: p.set_bounds((1, 0)),
    "unknown setting": lambda p: p.configure(speed=1),
    "raise max_variables": lambda p: p.add_variables(1, [[1.0]]),
}


@pytest.mark.parametrize("message", MISUSES)
def test_misuse_changes_nothing(message):
    problem = MasterProblem(3, 2)
    problem.add([1.0, 2.0, 3.0], 0.0)
    with pytest.raises(gpuqp.GpuqpError, match=message) as caught:
        MISUSES[message](problem)
    assert isinstance(caught.value, ValueError | RuntimeError)
    assert len(problem) == 1 and problem.solve().d.tolist() == [-1, -2, -3]


def test_a_closed_or_copied_problem_says_so():
    problem = MasterProblem(3, 2)
    with pytest.raises(TypeError):
        copy.deepcopy(problem)
    problem.close()
    with pytest.raises(RuntimeError, match="closed"):
        problem.solve()


def test_a_bundle_that_cannot_fit_is_refused_at_once():
    with pytest.raises(ValueError, match=r"needs [\d,]+ bytes on .*, and [\d,]+ are available"):
        MasterProblem(10**9, 10**4)
