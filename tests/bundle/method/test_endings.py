"""A large dual ends when its value is good, and only then. No rule was fitted on these seeds."""

import signal
import warnings

import numpy as np
import pytest
from scipy import sparse

import gpuqp
from tests.support.duals import Covering, Kinks

pytestmark = pytest.mark.heavy
SIZE = 10_000


class Planted:
    """Kinks around a planted minimum. A few variables have shallow slopes and far to go."""

    def __init__(self, seed, is_coupled, has_mixed_units, distance):
        rng = np.random.default_rng(seed)
        rows = [sparse.eye_array(SIZE)]
        shallow = rng.choice(SIZE, 4, replace=False)
        if is_coupled:
            others = rng.choice(np.delete(np.arange(SIZE), shallow), 3 * SIZE)
            entries = rng.normal(size=3 * SIZE), (np.arange(SIZE).repeat(3), others)
            rows.append(sparse.coo_array(entries, (SIZE, SIZE)))
        self.units = 10.0 ** rng.uniform(-2, 2, SIZE) if has_mixed_units else np.ones(SIZE)
        self.matrix = sparse.vstack(rows, format="csr")
        self.up, self.down = rng.uniform(0.5, 2, (2, self.matrix.shape[0]))
        self.up[shallow] = 10.0 ** rng.uniform(-3, -1, 4)
        minimiser = rng.normal(size=SIZE)
        self.minimum = 5.0 * SIZE
        self.targets = self.matrix @ minimiser
        start = distance * rng.normal(size=SIZE)
        start[shallow] = 0.02 * self.minimum / self.up[shallow]
        self.start = start * self.units

    def __call__(self, x):
        residuals = self.matrix @ (x / self.units) - self.targets
        slopes = np.where(residuals > 0, self.up, -self.down)
        return self.minimum + slopes @ residuals, slopes @ self.matrix / self.units


@pytest.mark.parametrize("distance", [0, 1e3])
@pytest.mark.parametrize("has_mixed_units", [False, True])
@pytest.mark.parametrize("is_coupled", [False, True])
def test_no_false_ending(is_coupled, has_mixed_units, distance, seeds):
    for seed in seeds(2):
        dual = Planted(100 + seed, is_coupled, has_mixed_units, distance)
        result = gpuqp.minimize(dual, dual.start, tol=1e-3, max_iter=4000)
        is_good = result.fun <= (1 + 2e-3) * dual.minimum
        assert is_good or (has_mixed_units and distance and result.status != "optimal"), seed
        assert result.status == "optimal" or has_mixed_units, seed


@pytest.mark.parametrize("tol", [1e-3, 1e-5])
def test_it_ends_soon_after_its_value_is_good(tol):
    dual, values = Kinks(2 * SIZE, seed=100), []
    options = {"bounds": (0, None), "tol": tol, "callback": lambda now: values.append(now.fun)}
    result = gpuqp.minimize(dual, np.zeros(2 * SIZE), **options)
    needed = np.argmax(np.array(values) <= (1 + tol) * dual.minimum)
    assert result.status == "optimal" and 0 < result.nit <= 2 * needed


def test_one_variable_that_falls_for_ever():
    centres = np.random.default_rng(100).normal(size=5 * SIZE)

    def oracle(x):
        slopes = np.sign(x - centres)
        slopes[0] = -1.0 if x[0] < centres[0] else -0.05
        return len(x) + slopes @ (x - centres), slopes

    assert gpuqp.minimize(oracle, np.zeros(5 * SIZE), tol=1e-4).status == "unbounded"


@pytest.mark.parametrize("by_file", [True, False], ids=["checkpoint", "warm start"])
def test_a_run_in_slices_of_twenty_calls(tmp_path, by_file):
    dual = Covering(15_000, 30_000)
    options = {"bounds": (0, None), "tol": 1e-3}
    whole = gpuqp.minimize(dual, dual.start, **options)
    result, calls = None, 0
    while result is None or result.status != "optimal":
        earlier = {"checkpoint": tmp_path / "run"} if by_file else {"warm_start": result}
        start, limit = (dual.start, 0) if result is None else (result.x, 20)
        result = gpuqp.minimize(dual, start, max_iter=limit, **options, **earlier)
        calls += result.nfev
        assert calls <= 1.5 * whole.nfev
    assert result.fun == pytest.approx(whole.fun, rel=1e-3)


@pytest.mark.parametrize("accident", [lambda: signal.raise_signal(signal.SIGINT), lambda: 1 / 0])
def test_an_accident_in_any_call_keeps_the_result(accident):
    dual = Kinks(2 * SIZE)
    for unlucky in range(2, 20):
        calls = []

        def oracle(x, calls=calls, unlucky=unlucky):
            calls.append(accident() if len(calls) + 1 == unlucky else None)
            return dual(x)

        try:
            with warnings.catch_warnings(action="ignore"):
                result = gpuqp.minimize(oracle, np.zeros(2 * SIZE))
        except gpuqp.OracleError as error:
            result = error.result
        assert result.status == "stopped" and result.primal is not None
        assert result.fun == pytest.approx(dual(result.x)[0])


def test_every_limit_on_the_calls_holds():
    dual = Kinks(2 * SIZE)
    for limit in [*range(12), *range(100, 115)]:
        assert gpuqp.minimize(dual, np.zeros(2 * SIZE), tol=1e-3, max_iter=limit).nfev <= limit + 1


def test_a_resumed_run_measures_its_first_step_as_a_fresh_one(tmp_path):
    """All variables start on their bounds, where the items have no length yet."""
    dual = Covering(15_000, 30_000)
    start = np.zeros(15_000)
    gpuqp.minimize(dual, start, bounds=(0, None), max_iter=0, checkpoint=tmp_path / "run")
    fresh = gpuqp.minimize(dual, start, bounds=(0, None), max_iter=0)
    resumed = gpuqp.minimize(dual, start, bounds=(0, None), max_iter=0, checkpoint=tmp_path / "run")
    assert resumed.gap == pytest.approx(fresh.gap) and fresh.gap > 0
