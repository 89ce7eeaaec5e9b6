"""Guesses against HiGHS, and bounds that stay right whatever the guesses are."""

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import gpuqp
from gpuqp.models.formats.objects import from_milp
from gpuqp.models.pricing.general.heuristic import pricer, tree
from gpuqp.models.pricing.general.heuristic.pricer import HeuristicPricer
from gpuqp.models.pricing.proof import rows_of
from tests.models.phases.test_bounds import generated

pytestmark = pytest.mark.host


def block(seed):
    """Whole and continuous columns, some without a bound, in equations, ranges and inequalities."""
    rng = np.random.default_rng(seed)
    rows, columns = rng.integers(1, 8), rng.integers(2, 14)
    matrix = rng.integers(-5, 9, (rows, columns)) * (rng.random((rows, columns)) < 0.6)
    matrix = matrix * 10.0 ** rng.integers(-3, 4, (rows, 1))
    lower = rng.choice([0, 0, -2, -np.inf], columns)
    upper = rng.choice([1, 1, 4, np.inf], columns)
    planted, sizes = matrix @ rng.integers(0, 2, columns), abs(matrix).max(axis=1)
    below, above = (sizes.clip(1e-3) * rng.choice([0, 0.7, np.inf], rows) for _ in range(2))
    return {
        "c": rng.normal(size=columns) * 100,
        "constraints": LinearConstraint(matrix, planted - below, planted + above),
        "integrality": rng.random(columns) < 0.7,
        "bounds": Bounds(lower, upper),
    }


def guesser_of(arguments):
    model = from_milp(arguments).model
    return HeuristicPricer(model, rows_of(model))


def test_a_guess_is_feasible_and_optimal_if_it_is_settled(seeds):
    bounded = settled = 0
    for seed in seeds(150):
        arguments = block(seed)
        x, is_settled = guesser_of(arguments).propose(arguments["c"], 1e-9)
        exact = milp(**arguments, options={"mip_rel_gap": 0, "node_limit": 10_000})
        bounded, settled = bounded + (exact.status == 0), settled + is_settled
        if x is not None:
            assert min(map(np.min, arguments["constraints"].residual(x))) >= -1e-6
            assert min(map(np.min, arguments["bounds"].residual(x))) >= 0
            assert (x == x.round())[arguments["integrality"]].all()
        if is_settled and exact.status != 1:
            assert arguments["c"] @ x == pytest.approx(exact.fun, abs=1e-3)
    assert settled >= 0.9 * bounded > 0


def test_an_infeasible_block_has_no_guess():
    odd = {"c": [1, 1], "constraints": ([[2, 2]], 3, 3), "integrality": 1, "bounds": (0, 5)}
    assert guesser_of(odd).propose(np.ones(2), 0.0) == (None, False)


def _claims_the_known_point(_lp, _trail, value, _gap, _x):
    return value, True


@pytest.mark.parametrize("fault", ["false claims", "no work", "too large"])
def test_the_bound_does_not_rest_on_guesses(fault, monkeypatch, seeds):
    if fault == "false claims":
        monkeypatch.setattr(tree, "search", _claims_the_known_point)
    for name in {"no work": ["_WORK", "_WORK_PER_NONZERO"], "too large": ["_MOST_ENTRIES"]}.get(
        fault, []
    ):
        monkeypatch.setattr(pricer, name, 0.0)
    for seed in seeds(8):
        model, exact = generated(seed, rays=seed % 2)
        found = gpuqp.dual_bound(model, range(3), tol=1e-6)
        assert found.status == "optimal" and found.gap <= 1e-6
        assert -1e-7 <= exact - found.bound <= 1e-5 * abs(exact) + 1e-7


def test_a_run_that_is_cut_short_proves_its_best_multipliers_and_resumes(tmp_path):
    (model, exact), path = generated(3), tmp_path / "run.npz"
    whole = gpuqp.dual_bound(model, range(3), tol=1e-6)
    short = gpuqp.dual_bound(model, range(3), tol=1e-6, max_iter=whole.nfev - 3, checkpoint=path)
    assert short.status == "iteration_limit" and short.lp_bound + 1e-3 < short.bound <= exact + 1e-7
    resumed = gpuqp.dual_bound(model, range(3), tol=1e-6, checkpoint=path)
    assert resumed.status == "optimal" and resumed.bound == pytest.approx(exact, rel=1e-5)


def test_a_target_is_reached_only_by_a_proof():
    model, exact = generated(3)
    start = gpuqp.dual_bound(model, range(3), max_iter=0)
    found = gpuqp.dual_bound(model, range(3), target=(target := (start.bound + exact) / 2))
    assert found.status == "target" and start.bound < target <= found.bound <= exact + 1e-7
