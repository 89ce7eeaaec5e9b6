"""`minimize` reaches known minima, and says `optimal` only then."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, linprog

from gpuqp import minimize
from tests.support.functions import CLASSICS, cb2, distance_from, maxquad

CENTRE = np.random.default_rng(0).normal(size=8)


def assert_reaches(result, minimum, accuracy=1e-6):
    assert result.status == "optimal" and result.success
    assert result.fun == pytest.approx(minimum, rel=accuracy, abs=accuracy * (minimum == 0))


@pytest.mark.parametrize("name", CLASSICS)
def test_classic_functions(name):
    oracle, start, minimum = CLASSICS[name]
    result = minimize(oracle, start)
    assert_reaches(result, minimum, 2e-6)
    assert result.fun == oracle(result.x)[0] and result.nfev == result.nit + 1 < 400


@pytest.mark.heavy
@pytest.mark.parametrize("name", CLASSICS)
def test_five_cuts_are_enough(name):
    (oracle, start, minimum), sizes = CLASSICS[name], []
    result = minimize(
        oracle, start, max_bundle=5, tol=1e-5, callback=lambda p: sizes.append(p.bundle_size)
    )
    assert_reaches(result, minimum, 1e-5)
    assert max(sizes) <= 5


@pytest.mark.heavy
@pytest.mark.parametrize("x_scale", [1e-6, 1, 1e6])
@pytest.mark.parametrize("f_scale", [1e-6, 1e6])
@pytest.mark.parametrize("name", CLASSICS)
def test_scaling_changes_nothing(name, f_scale, x_scale):
    oracle, start, minimum = CLASSICS[name]

    def scaled(x):
        value, subgradient = oracle(x / x_scale)
        return f_scale * value, f_scale / x_scale * subgradient

    result = minimize(scaled, x_scale * start)
    result.fun /= f_scale
    assert_reaches(result, minimum, 2e-6)
    assert result.nfev < 400


def test_a_huge_first_value_does_not_loosen_the_tolerance():
    assert_reaches(minimize(cb2, [-20.0, 30.0]), CLASSICS["cb2"].minimum)


def test_a_gentle_slope_after_a_steep_wall_is_followed():
    """The wall makes t tiny, and then the slope predicts almost no decrease."""

    def oracle(x):
        wall, slope = 3 - 1e8 * x[0], 1 + 1e-3 * abs(x[0] - 1000)
        return (wall, [-1e8]) if wall > slope else (slope, 1e-3 * np.sign(x - 1000))

    assert_reaches(minimize(oracle, [0.0]), 1.0)


@pytest.mark.parametrize("offset", [0.0, 5.0])
@pytest.mark.parametrize("centre", [np.zeros(8), CENTRE])
def test_a_start_at_the_optimum(centre, offset):
    def oracle(x):
        return offset + abs(x - centre).sum(), np.where(x >= centre, 1.0, -1.0)

    result = minimize(oracle, centre)
    assert (result.status, result.fun) == ("optimal", offset) and result.nfev < 100


def test_a_zero_gradient_ends_at_once():
    result = minimize(lambda x: (x @ x, 2 * x), np.zeros(3))
    assert (result.status, result.nfev) == ("optimal", 1)


def test_a_smooth_function_with_minimum_zero():
    result = minimize(lambda x: (((x - CENTRE) ** 2).sum(), 2 * (x - CENTRE)), np.zeros(8))
    assert result.status == "optimal" and result.x == pytest.approx(CENTRE, abs=1e-6)


def test_an_impossible_tolerance_still_ends():
    result = minimize(maxquad, np.ones(10), tol=1e-30)
    assert result.status in ("optimal", "stalled") and result.nfev < 2000
    assert result.fun == pytest.approx(CLASSICS["maxquad"].minimum, abs=1e-7)


@pytest.mark.parametrize(
    "bounds", [(0, None), (-np.inf, 0.2), Bounds(-0.3, np.arange(8) / 9), (0.5, 0.5)]
)
def test_bounds_hold_at_every_call(bounds):
    lower, upper = (bounds.lb, bounds.ub) if isinstance(bounds, Bounds) else bounds

    def oracle(x):
        assert x.tolist() == x.clip(lower, upper).tolist()
        return distance_from(CENTRE)(x)

    best = distance_from(CENTRE)(CENTRE.clip(lower, upper))[0]
    assert_reaches(minimize(oracle, np.full(8, 9.0), bounds=bounds), best)


@pytest.mark.parametrize("components", [1, 3])
def test_constraints_and_a_linear_part_against_highs(components, seeds):
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        slopes, heights = rng.normal(size=(components, 9, 6)), rng.normal(size=(components, 9))
        rows, linear, inside = rng.normal(size=(4, 6)), rng.normal(size=6), rng.uniform(-1, 1, 6)
        at = rows @ inside
        constraints = [
            LinearConstraint(rows[:3], ub=at[:3] + 0.5),
            LinearConstraint(rows[3], at[3], at[3]),
        ]

        def oracle(x, slopes=slopes, heights=heights, rows=rows, at=at):
            assert (rows[:3] @ x <= at[:3] + 0.5 + 1e-9).all() and abs(rows[3] @ x - at[3]) < 1e-9
            pieces = slopes @ x + heights
            return pieces.max(axis=1), slopes[np.arange(components), pieces.argmax(axis=1)]

        result = minimize(
            oracle, np.full(6, 50.0), bounds=(-2, 2), linear=linear, constraints=constraints
        )
        levels = np.repeat(-np.eye(components), 9, axis=0)
        padded = np.pad(rows, ((0, 0), (0, components)))
        exact = linprog(
            np.r_[linear, np.ones(components)],
            np.vstack([np.c_[slopes.reshape(-1, 6), levels], padded[:3]]),
            np.r_[-heights.ravel(), at[:3] + 0.5],
            padded[3:],
            at[3:],
            [(-2, 2)] * 6 + [(None, None)] * components,
        )
        assert_reaches(result, exact.fun, 2e-6)


@pytest.mark.parametrize(
    "region",
    [
        {"bounds": (1, 0)},
        {"constraints": LinearConstraint([[1, 1], [-1, -1]], ub=[1, -2])},
        {"constraints": LinearConstraint([[1, 1]], lb=3), "bounds": (0, 1)},
    ],
)
def test_an_empty_region_is_infeasible(region):
    result = minimize(distance_from(0), np.zeros(2), **region)
    assert (result.status, result.success, result.nfev, result.fun) == (
        "infeasible",
        False,
        0,
        np.inf,
    )


@pytest.mark.parametrize(
    ("oracle", "options"),
    [
        (lambda x: (x.sum(), np.ones(8)), {}),
        (distance_from(CENTRE), {"linear": np.eye(8)[0] * -1.01, "bounds": (0, None)}),
    ],
)
def test_a_function_without_a_minimum_is_unbounded(oracle, options):
    result = minimize(oracle, np.zeros(8), **options)
    assert (result.status, result.success) == ("unbounded", False) and result.nfev < 1000


@pytest.mark.parametrize("error", [1e-1, 1e-3])
@pytest.mark.parametrize("exact", [maxquad, distance_from(np.arange(10.0))])
def test_an_inexact_oracle_leaves_an_error_of_its_own_order(exact, error, seeds):
    minimum = minimize(exact, np.ones(10)).fun
    for seed in seeds(5):
        rng = np.random.default_rng(seed)

        def inexact(x, rng=rng):
            value, subgradient = exact(x)
            return value - error * rng.random(), subgradient

        result = minimize(inexact, np.ones(10))
        assert result.status == "optimal" and exact(result.x)[0] - minimum <= 2 * error


@pytest.mark.heavy
def test_two_hundred_components():
    rng = np.random.default_rng(0)
    rows, targets = rng.normal(size=(200, 40)), rng.normal(size=200)

    def oracle(x):
        residuals = rows @ x - targets
        return abs(residuals), np.sign(residuals)[:, None] * rows

    result = minimize(oracle, np.zeros(40))
    dual = linprog(targets, A_eq=rows.T, b_eq=np.zeros(40), bounds=(-1, 1))
    assert_reaches(result, -dual.fun)
    assert result.nfev < 40
