"""`optimal` is true, and costs little more, whatever unit each variable is in."""

from typing import NamedTuple
from unittest import mock

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog

from gpuqp import minimize
from gpuqp.bundle.method import metric
from tests.support.functions import CLASSICS


def always_rescaled():
    """Plain units are left alone, which is cheaper. Calls in odd ones are held against a run that
    has to find its units too."""
    return mock.patch.object(metric, "_DOUBTFUL", 0.0)


class Problem(NamedTuple):
    """Σ_k max_i (slopes[k, i] @ x + heights[k, i]), within a region."""

    slopes: np.ndarray
    heights: np.ndarray
    start: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    rows: np.ndarray
    limits: np.ndarray

    def in_units(self, units):
        vectors = self.start * units, self.lower * units, self.upper * units
        return Problem(self.slopes / units, self.heights, *vectors, self.rows / units, self.limits)

    def solve(self, apart, **options):
        def oracle(x):
            pieces = self.slopes @ x + self.heights
            values = pieces.max(axis=1)
            slopes = self.slopes[range(len(pieces)), pieces.argmax(axis=1)]
            return (values, slopes) if apart else (values.sum(), slopes.sum(axis=0))

        constraints = LinearConstraint(self.rows, ub=self.limits) if len(self.limits) else None
        bounds = self.lower, self.upper
        return minimize(oracle, self.start, bounds=bounds, constraints=constraints, **options)

    def minimum(self):
        count, pieces, size = self.slopes.shape
        levels = np.repeat(-np.eye(count), pieces, axis=0)
        rows = np.c_[self.slopes.reshape(-1, size), levels], np.pad(self.rows, ((0, 0), (0, count)))
        bounds = [*zip(self.lower, self.upper, strict=True), *[(None, None)] * count]
        limits = np.r_[-self.heights.ravel(), self.limits]
        return linprog(
            np.r_[np.zeros(size), np.ones(count)], np.vstack(rows), limits, bounds=bounds
        ).fun


def regression(rng, size):
    rows, targets = rng.normal(size=(3 * size, size)), rng.normal(size=3 * size)
    return np.stack([rows, -rows], axis=1), np.c_[-targets, targets]


def maximum(rng, size):
    slopes = rng.normal(size=(2, 3 * size, size))
    return np.concatenate([slopes, -slopes], axis=1), 5 + rng.normal(size=(2, 6 * size))


def separable(rng, size):
    centre = rng.normal(size=size)
    return np.stack([np.eye(size), -np.eye(size)], axis=1), 0.3 + np.c_[-centre, centre]


def knapsack_dual(rng, size):
    use, profits = rng.integers(1, 10, (4 * size, size)) * 1.0, rng.integers(10, 100, 4 * size)
    taken = np.array([0.0, 1.0])
    return 0.3 * use[:, None] - taken[:, None] * use[:, None], taken * profits[:, None]


def sleepers(rng, size):
    """Most variables have no entry until the one before them has moved far enough.

    In any of the units, entries stay above 1e-15 of the largest, and so are no rounded zeros.
    """
    first, chain = np.eye(size)[0], np.eye(size) - np.eye(size, k=-1) * 0.9
    slopes = np.stack([0 * chain, -chain, chain], axis=1) * 0.9 ** np.arange(size)[:, None, None]
    heights = np.c_[np.ones(size), 0.95 + 5 * first, 0.9 - 5 * first]
    return slopes, 1 + (heights - 1) * 0.9 ** np.arange(size)[:, None]


KINDS = [regression, maximum, separable, knapsack_dual, sleepers]


def random_problem(rng, kind, bounded, constrained):
    size = rng.choice([3, 8, 20, 40])
    lower, upper = np.full(size, -np.inf), np.full(size, np.inf)
    if bounded:
        lower, upper = rng.choice([-np.inf, -0.3, 0], size), rng.choice([0.5, 5, np.inf], size)
    rows = rng.normal(size=(3 * constrained, size)) * (rng.random((3 * constrained, size)) < 0.6)
    start = rng.normal(size=size) * rng.integers(2)
    return Problem(*kind(rng, size), start, lower, upper, rows, rng.uniform(0, 0.5, len(rows)))


@pytest.mark.parametrize("apart", [False, True])
@pytest.mark.parametrize("constrained", [False, True])
@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("kind", KINDS)
def test_each_variable_in_its_own_unit(kind, bounded, constrained, apart, seeds):
    for seed in seeds(5):
        rng, tol = np.random.default_rng(seed), 10.0 ** -(2 + seed % 5)
        problem = random_problem(rng, kind, bounded, constrained)
        units, exact = 10 ** rng.uniform(-6, 6, len(problem.start)), problem.minimum()
        plain, odd = problem.solve(apart, tol=tol), problem.in_units(units).solve(apart, tol=tol)
        for result in (plain, odd):
            assert result.status == "optimal" and abs(result.fun - exact) <= 10 * tol * abs(exact)
        with always_rescaled():
            assert odd.nfev <= 2 * problem.solve(apart, tol=tol).nfev


@pytest.mark.parametrize("name", ["maxquad", "cb2", "cb3", "rosen_suzuki"])
def test_curved_functions_in_odd_units(name, seeds):
    oracle, start, minimum = CLASSICS[name]
    for seed in seeds(5):
        units = 10 ** np.random.default_rng(seed).uniform(-6, 6, len(start))
        tol = 10.0 ** -(2 + seed % 5)

        def odd(x, units=units):
            value, subgradient = oracle(x / units)
            return value, subgradient / units

        result = minimize(odd, start * units, tol=tol)
        assert result.status == "optimal" and result.fun == pytest.approx(minimum, rel=10 * tol)
        with always_rescaled():
            assert result.nfev <= 2 * minimize(oracle, start, tol=tol).nfev


def sparse_classifier(seed, documents=300, words=200, ridge=1e-2):
    """A few words are in most documents, so the peaks differ. The curvature does not."""
    rng = np.random.default_rng(seed)
    rows = rng.random((documents, words)) < 1.5 / np.arange(1, words + 1)
    rows = rows / np.sqrt(rows.sum(axis=1, keepdims=True))
    rows *= np.sign(rows @ rng.normal(size=words))[:, None]

    def oracle(w):
        shortfall = 1 - rows @ w
        u = (shortfall > 0) / documents
        return u @ shortfall + ridge / 2 * w @ w, ridge * w - u @ rows

    return oracle, np.zeros(words)


def test_auto_costs_little_where_the_variables_share_a_unit(seeds):
    classics = [CLASSICS[name][:2] for name in ("maxquad", "cb2", "cb3", "rosen_suzuki")]
    for oracle, start in [*classics, *map(sparse_classifier, seeds(3))]:
        auto, alike = (minimize(oracle, start, scale=scale, tol=1e-4) for scale in ("auto", None))
        assert auto.status == "optimal" and auto.fun == pytest.approx(alike.fun, rel=1e-3)
        assert auto.nfev <= 1.5 * alike.nfev


@pytest.mark.parametrize(("name", "cuts"), [("maxquad", 5), ("goffin", 20)])
def test_a_small_bundle_keeps_units_that_are_good_enough(name, cuts):
    oracle, start, _ = CLASSICS[name]
    result = minimize(oracle, start, max_bundle=cuts)
    assert result.status == "optimal"
    assert result.nfev < 1500  # a metric that follows every peak takes over 5,000
