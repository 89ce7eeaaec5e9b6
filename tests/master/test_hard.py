"""Degenerate and badly scaled masters, judged by their duality gap."""

import numpy as np
import pytest

from tests.support.masters import random_master


def copies(master, rng):
    source = rng.integers(0, 4, len(master.items))
    master.items, master.errors = master.items[source], master.errors[source]


def copies_with_other_errors(master, rng):
    master.items = master.items[rng.integers(0, 4, len(master.items))]


def nearly_parallel(master, rng):
    master.items = master.items[rng.integers(0, 2, len(master.items))] + 1e-7 * master.items
    master.errors *= rng.choice([1, 1e-7, 1e-14])


def low_rank(master, rng):
    master.items = rng.normal(size=(len(master.items), 2)) @ master.items[:2]


def zero_rows(master, rng):
    master.items[rng.random(len(master.items)) < 0.3] = 0


def zero_errors(master, rng):
    master.items, master.errors = master.items.round(), 0 * master.errors


def uneven_rows(master, rng):
    scales = 10.0 ** rng.uniform(-3, 3, len(master.items))
    master.items *= scales[:, None]
    master.errors *= scales ** rng.integers(0, 3)


def uneven_columns(master, rng):
    master.items *= 10.0 ** rng.uniform(-3, 3, master.items.shape[1])


def scaled(master, rng):
    scale = 10.0 ** rng.choice([-6, -3, 3, 6])
    master.items *= scale
    master.linear *= scale
    master.errors *= scale ** rng.integers(0, 3)


def fixed_variables(master, rng):
    fixed = rng.random(len(master.lower)) < rng.choice([0.5, 1])
    master.lower[fixed] = master.upper[fixed] = 0


def sparse_rows(master, rng):
    master.items *= rng.random(master.items.shape) < 0.15


def mixed_rows(master, rng):
    master.items *= rng.random(master.items.shape) < rng.choice([0.1, 1], (len(master.items), 1))


HARDSHIPS = [
    sparse_rows,
    mixed_rows,
    copies,
    copies_with_other_errors,
    nearly_parallel,
    low_rank,
    zero_rows,
    zero_errors,
    uneven_rows,
    uneven_columns,
    scaled,
    fixed_variables,
]


def hard_master(seed, hardship, count, bounded, constraints):
    rng = np.random.default_rng(seed)
    size, items = rng.choice([3, 10, 60]), rng.choice([6, 25, 80])
    master = random_master(rng, size, items, count, bounded, constraints)
    master.t = 10.0 ** rng.choice([-8, -4, -1, 0, 1, 4, 8])
    master.linear = rng.normal(size=size) * rng.integers(0, 2)
    hardship(master, rng)
    return master


@pytest.mark.parametrize("constraints", [0, 6])
@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("count", [1, 4])
@pytest.mark.parametrize("hardship", HARDSHIPS)
def test_cold_and_warm(hardship, count, bounded, constraints, seeds, row_forms):
    for seed in seeds(10):
        master = hard_master(seed, hardship, count, bounded, constraints)
        problem = master.build()
        master.assert_solves(problem.solve())
        problem.t = master.t = 1 / master.t
        master.assert_solves(problem.solve())


@pytest.mark.parametrize("hardship", HARDSHIPS)
def test_box_that_excludes_the_centre(hardship, seeds):
    for seed in seeds(10):
        master = hard_master(seed, hardship, 1 + seed % 3, bounded=True, constraints=0)
        shift = np.random.default_rng(seed).normal(size=len(master.lower))
        master.lower, master.upper = master.lower + shift, master.upper + shift
        master.assert_solves(master.build().solve())


@pytest.mark.parametrize("constraints", [0, 3])
@pytest.mark.parametrize(
    ("size", "items"), [(200, 15), pytest.param(5000, 100, marks=pytest.mark.heavy)]
)
def test_boxes_that_are_narrow_beside_t(size, items, constraints):
    """The dual is then nearly a linear program, with about one free variable for each item."""
    master = random_master(np.random.default_rng(0), size, items, constraints=constraints, t=1e6)
    master.lower, master.upper = np.full(size, -0.1), np.full(size, 0.1)
    solution = master.build().solve()
    master.assert_solves(solution, tolerance=1e-13)
    assert solution.repairs == 0


def test_optimum_on_zero_items_alone(seeds):
    """Its mass and its objective vanish, and with them every tolerance that is relative to them."""
    for seed in seeds(40):
        master = hard_master(seed, zero_rows, 1 + seed % 3, bounded=True, constraints=6)
        zero_errors(master, None)
        master.items[: master.count], master.linear, master.floors = 0, 0 * master.linear, {1: 0.0}
        problem = master.build()
        for floor in (1e-50, -1e-50, 1e-200):
            master.floors[1] = floor
            problem.set_lower_bound(floor, 1)
            master.assert_solves(problem.solve())


@pytest.mark.parametrize("hardship", HARDSHIPS)
def test_binding_lower_bounds(hardship, seeds):
    for seed in seeds(20):
        master = hard_master(seed, hardship, 3, bounded=seed % 2, constraints=3 * (seed % 3 == 0))
        problem = master.build()
        free = problem.solve()
        master.floors = {None: 0.7 * free.model_value, 2: 0.5 * free.component_values[2]}
        for component, floor in master.floors.items():
            problem.set_lower_bound(floor, component)
        master.assert_solves(problem.solve())
