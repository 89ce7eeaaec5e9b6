"""Models with many blocks, and `primal_tol`."""

import json

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import gpuqp
from bench import shaped_models, stock_models
from gpuqp.cli import main
from gpuqp.models.formats.objects import from_milp
from tests.support import RELEASED


@pytest.fixture(autouse=True)
def without_lp(monkeypatch):
    monkeypatch.setattr("gpuqp.models.phases.linear_start._SMALL_PROGRAM", 0)


def lp_value(model):
    return milp(**model.arguments | {"integrality": 0}).fun


def assert_is_certified(model, found, tol):
    stated = from_milp(model.arguments).model
    activities = stated.matrix @ found.primal
    misses = np.maximum(stated.row_lower - activities, activities - stated.row_upper).clip(0)
    count = len(model.relaxed)
    sides = np.where(np.isfinite(stated.row_lower), stated.row_lower, stated.row_upper)[:count]
    residual = np.linalg.norm(misses[:count]) / (1 + np.linalg.norm(sides))
    assert found.status == "optimal" and misses[count:].max(initial=0) <= 1e-8
    assert found.residual == pytest.approx(residual, abs=1e-13) and residual <= tol
    assert found.primal_objective == pytest.approx(stated.costs @ found.primal)
    assert found.primal_objective == pytest.approx(found.bound, rel=tol)


@pytest.mark.parametrize("groups", [None, pytest.param(1, marks=pytest.mark.heavy)])
@pytest.mark.parametrize(
    "model",
    [
        shaped_models.matching(600),
        shaped_models.covering(400),
        pytest.param(shaped_models.scheduling(40), marks=pytest.mark.heavy),
        pytest.param(stock_models.batteries(300, 8), marks=pytest.mark.heavy),
    ],
    ids=["matching", "covering", "scheduling", "batteries"],
)
def test_optimal_is_checked_on_the_primal_point(model, groups):
    found = gpuqp.dual_bound(
        model.arguments, model.relaxed, tol=1e-6, primal_tol=1e-6, groups=groups
    )
    assert_is_certified(model, found, 1e-6)
    assert found.bound == pytest.approx(lp_value(model), rel=2e-6) and found.bound <= lp_value(
        model
    )


@pytest.mark.heavy
def test_a_vertex_gives_a_near_solution():
    model = stock_models.lot_sizing(400, 8)
    found = gpuqp.dual_bound(model.arguments, model.relaxed, primal_tol=1e-4)
    assert_is_certified(model, found, 1e-4)
    setups = found.primal.reshape(3, 400, 8)[2]
    assert (abs(setups - setups.round()).max(axis=1) > 1e-6).sum() <= 8 and found.nfev < 30
    assert (
        gpuqp.dual_bound(model.arguments, model.relaxed, tol=1e-3, find_solution=True).proven_gap
        <= 1e-3
    )


@pytest.mark.heavy
@pytest.mark.parametrize("penalty", [1e6, None])
def test_one_short_depot_among_many(penalty):
    """Each customer has two depots, but the first has only one, which is 1% short."""
    count, rng = 3000, np.random.default_rng(0)
    depots = np.c_[np.arange(count), rng.integers(1, count, count)]
    depots[0] = 0
    lanes = np.arange(2 * count)
    served = sparse.csr_array((np.ones(2 * count), (lanes // 2, lanes)))
    shipped = sparse.csr_array((np.ones(2 * count), (depots.ravel(), lanes)))
    supplies = np.r_[9.9, np.full(count - 1, 14.0)]
    rows = sparse.block_array([[shipped, None], [served, sparse.eye_array(count)]])
    model = {
        "c": np.r_[rng.integers(1, 50, 2 * count), np.full(count, penalty or 0.0)],
        "constraints": LinearConstraint(
            rows, np.repeat([-np.inf, 10], count), np.r_[supplies, np.full(count, 10)]
        ),
        "bounds": (0, np.repeat([np.inf, np.inf if penalty else 0], [2 * count, count])),
    }
    for groups in (None, 1):
        found = gpuqp.dual_bound(model, range(count), groups=groups)
        assert found.status == ("optimal" if penalty else "infeasible")
        assert not penalty or found.bound == pytest.approx(milp(**model).fun, rel=2e-4)


@pytest.mark.heavy
def test_an_unbounded_block_among_many():
    """A column without a bound earns something, and uses two of the sellers' stocks."""
    model = shaped_models.matching(1000)
    stated = from_milp(model.arguments).model
    column = sparse.csr_array(-1.0 * (np.arange(len(stated.row_lower)) < 2)[:, None])
    arguments = {
        "c": np.append(stated.costs, -4.0),
        "constraints": LinearConstraint(
            sparse.hstack([stated.matrix, column]), stated.row_lower, stated.row_upper
        ),
        "bounds": (0, np.append(stated.upper, np.inf)),
    }
    for multipliers in (None, [3.0, 3.0, 0.0, 0.0]):
        found = gpuqp.dual_bound(
            arguments, model.relaxed, tol=1e-6, primal_tol=1e-6, multipliers=multipliers
        )
        assert found.status == "optimal" and found.primal[-1] > 1
        assert found.bound == pytest.approx(milp(**arguments).fun, rel=2e-6)


@pytest.mark.parametrize("groups", [None, pytest.param(4, marks=pytest.mark.heavy)])
def test_a_checkpoint_goes_on(tmp_path, groups):
    model = shaped_models.matching(600)
    arguments = model.arguments, model.relaxed, 1, 1e-6
    whole = gpuqp.dual_bound(*arguments)
    first = gpuqp.dual_bound(*arguments, max_iter=5, checkpoint=tmp_path / "run")
    rest = gpuqp.dual_bound(*arguments, groups=groups, checkpoint=tmp_path / "run")
    assert rest.status == "optimal" and rest.bound == pytest.approx(whole.bound, rel=2e-6)
    assert groups or first.nfev + rest.nfev <= whole.nfev + 5


@pytest.mark.host
def test_a_limit_leaves_the_measures_of_its_primal():
    model = shaped_models.matching(600)
    found = gpuqp.dual_bound(model.arguments, model.relaxed, primal_tol=1e-9, max_iter=2)
    assert found.status == "iteration_limit" and found.residual < np.inf
    assert found.primal_objective == pytest.approx(model.costs @ found.primal)
    with pytest.raises(ValueError, match="primal_tol must be positive"):
        gpuqp.dual_bound(model.arguments, model.relaxed, primal_tol=0)


@pytest.mark.host
def test_on_the_command_line(capsys):
    model = str(RELEASED / "model.lp")
    assert main(["solve", model, "--relax", "tie", "pair", "--primal-tol", "1e-8", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["status"] == "optimal" and facts["residual"] <= 1e-8
    assert facts["primal_objective"] == pytest.approx(7) and facts["sense"] == "max"
