"""Masters whose Q and factor are on the device, judged by their duality gap."""

import numpy as np
import pytest

from gpuqp.backend import select_backend
from gpuqp.master.pivots import residence, solver
from tests.master.test_hard import HARDSHIPS, hard_master
from tests.support.masters import random_master

pytestmark = pytest.mark.cuda


@pytest.fixture(autouse=True)
def small_bundles_move_too(monkeypatch):
    monkeypatch.setattr(residence, "_LEAST_SLOTS", 0)
    monkeypatch.setattr(solver, "_FEW_COLUMNS", 0)


def is_on_device(problem):
    return problem._master.host._residence.device is not None


@pytest.mark.parametrize("size", [1, 31, 32, 70])
def test_the_factor_solves_the_reduced_hessian(size, thread_order):
    rng = np.random.default_rng(size)
    items = rng.normal(size=(size + 2, 3 * size + 5))
    members, keys = 2 + rng.permutation(size), rng.integers(2, size=size)
    differences = items[members] - items[keys]
    ridges, side, weights = rng.random(size), rng.normal(size=size), rng.random(size + 2)
    backend = select_backend("cuda")[0]
    with backend.scope():
        gram = backend.new_gram(size + 9)
        gram.set_rows(np.arange(size + 2), items @ items.T)
        gram.factor(members, keys, ridges)
        x, product = gram.solve(side), gram.times(weights)
    assert differences @ (x @ differences) + ridges * x == pytest.approx(side, abs=1e-10)
    assert product == pytest.approx(items @ (weights @ items))


@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("hardship", HARDSHIPS)
def test_hard_masters(hardship, count, seeds):
    for seed in seeds(10):
        master = hard_master(seed, hardship, count, bounded=True, constraints=0)
        problem = master.build()
        master.assert_solves(problem.solve())
        problem.t = master.t = 1 / master.t
        master.assert_solves(problem.solve())


def test_edits_while_q_is_on_the_device():
    rng = np.random.default_rng(0)
    master = random_master(rng, 200, 30, bounded=True)
    problem = master.build(spare=2)
    master.assert_solves(problem.solve())
    assert is_on_device(problem)
    heaviest = np.argsort(problem.solve().multipliers)[-2:]
    problem.merge(heaviest)
    problem.remove(np.setdiff1d(problem.names, heaviest)[:2])
    problem.add(rng.normal(size=200), 0.0)
    for component in (None, 0):
        if component == 0:
            problem.add(rng.normal(size=200), 0.1, component)
        solution, names = problem.solve(), problem.names
        master.items = np.array([problem.item(name) for name in names])
        master.errors, master.components = problem.errors[names], problem.components[names]
        master.assert_solves(solution, names)
        assert is_on_device(problem) == (component is None)


@pytest.mark.emulated
def test_a_step_brings_down_vectors_and_no_triangle(counters):
    rng = np.random.default_rng(0)
    master = random_master(rng, 900, 250)
    master.lower[:], master.errors[:] = 0, 0
    problem = master.build()
    problem.solve()
    master.lower = 0.01 * rng.uniform(-1, 1, 900)
    problem.set_bounds((master.lower, None))
    counters.reset()
    solution = problem.solve()
    assert solution.rounds > 2 and counters.d2h_bytes < 8 * 250**2 / 2
    master.assert_solves(solution)
