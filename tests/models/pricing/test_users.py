"""The user's own pricer: it is used, and its word is tested."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, milp

import gpuqp
from bench import stock_models
from gpuqp.arrays import to_host

UNITS, PERIODS = 12, 6
MODEL = stock_models.unit_commitment(UNITS, PERIODS)
COLUMNS, SOLVE = MODEL.pricer.columns, MODEL.pricer.solve


def bound(pricers, model=MODEL.arguments, relax=MODEL.relaxed, **options):
    return gpuqp.dual_bound(model, relax, tol=1e-6, pricers=pricers, **options)


@pytest.fixture(scope="module")
def exact():
    """Each unit's linear relaxation is integral."""
    return milp(**MODEL.arguments | {"integrality": 0}).fun


@pytest.fixture(autouse=True)
def without_lp(monkeypatch):
    monkeypatch.setattr("gpuqp.models.phases.linear_start._SMALL_PROGRAM", 0)


def test_it_gets_lagrangian_costs_in_its_own_module(exact, xp):
    stated = MODEL.arguments["c"].reshape(COLUMNS.shape)

    def solve(costs):
        assert isinstance(costs, xp.ndarray)
        prices = stated - to_host(costs)
        assert (
            prices[0] == pytest.approx(np.tile(prices[0, 0], (UNITS, 1))) and not prices[1:].any()
        )
        return xp.asarray(SOLVE(to_host(costs)))

    found = bound(gpuqp.Pricer(COLUMNS, solve, xp=xp))
    assert found.status == "optimal" and found.bound == pytest.approx(exact, rel=2e-6)
    assert "pricer's word" in found.message


def for_units(units):
    """A pricer for some of the units."""

    def solve(costs):
        whole = np.zeros(COLUMNS.shape)
        whole[:, units] = costs
        return SOLVE(whole)[:, units]

    return gpuqp.Pricer(
        [[[f"c{k}" for k in unit] for unit in kind[units]] for kind in COLUMNS], solve
    )


@pytest.mark.host
@pytest.mark.parametrize("relax", [MODEL.relaxed, None], ids=["given", "found"])
def test_two_pricers_by_name_beside_other_blocks(exact, relax):
    found = bound([for_units([5, 1, 2]), for_units([7, 8])], relax=relax)
    assert found.rows.tolist() == list(MODEL.relaxed)
    assert found.status == "optimal" and found.bound == pytest.approx(exact, rel=2e-6)


@pytest.mark.host
def test_a_solution_and_a_checkpoint(exact, tmp_path):
    first = bound(MODEL.pricer, max_iter=4, checkpoint=tmp_path / "run")
    found = bound(MODEL.pricer, find_solution=True, checkpoint=tmp_path / "run")
    best = milp(**MODEL.arguments, options={"mip_rel_gap": 0}).fun
    assert first.bound < exact * (1 - 2e-6) <= found.bound <= best + 1e-6
    assert found.objective == pytest.approx(best, rel=1e-4)


@pytest.mark.host
def test_identical_blocks_with_several_best_points():
    """Each of four equal blocks takes one of two options, and prefers another when they tie."""
    rows = sparse.vstack(
        [np.tile([1.0, 0.0], (1, 4)), sparse.kron(sparse.eye_array(4), np.ones((1, 2)))]
    )
    model = {
        "c": np.tile([1.0, 3.0], 4),
        "constraints": LinearConstraint(rows, [0, 1, 1, 1, 1], [2, 1, 1, 1, 1]),
    }

    def solve(costs):
        return np.eye(2)[(costs.T + 1e-12 * np.eye(2)[[0, 1, 0, 1]]).argmin(axis=1)].T

    found = bound(gpuqp.Pricer(np.arange(8).reshape(4, 2).T, solve), model, [0], primal_tol=1e-6)
    assert found.status == "optimal" and found.bound == pytest.approx(8)


def spoilt(change, from_call=1):
    calls = []

    def solve(costs):
        calls.append(None)
        return change(SOLVE(costs), costs) if len(calls) >= from_call else SOLVE(costs)

    return gpuqp.Pricer(COLUMNS, solve)


def without_starts(point, _):
    point[2] = 0
    return point


def always_on(point, costs):
    return SOLVE(costs * np.array([1, 0, 0])[:, None, None] - np.array([0, 1e9, -1])[:, None, None])


@pytest.mark.host
@pytest.mark.parametrize(
    ("pricer", "cause", "keeps_bound"),
    [
        (spoilt(lambda *_: 1 / 0, 6), "pricer call 6: solve raised ZeroDivisionError", True),
        (spoilt(lambda point, _: point[0], 6), r"shape \(12, 6\), and its columns", True),
        (spoilt(lambda point, _: point * np.nan, 6), "column c0 is nan", True),
        (spoilt(lambda point, _: point + 0.5 * (point == 0), 6), "not a whole number", True),
        (spoilt(without_starts, 6), r"not feasible: row r\d+ is 1,", True),
        (spoilt(always_on, 6), r"block of row r\d+ costs .* its own earlier point", False),
        (spoilt(always_on), r"block of row r\d+ costs .* one from HiGHS", False),
    ],
)
def test_what_it_refutes_never_enters_the_bound(exact, pricer, cause, keeps_bound):
    with pytest.raises(gpuqp.OracleError, match=cause) as caught:
        bound(pricer)
    found = caught.value.result
    assert isinstance(found, gpuqp.BoundResult) and found.bound <= exact
    assert np.isfinite(found.bound) == keeps_bound


@pytest.mark.host
@pytest.mark.parametrize(
    ("columns", "cause"),
    [
        (COLUMNS[:2], "column c144 of block of row r6 is left out"),
        (["c0", "x"], "has no column x"),
        ([0, 216], "must be in 0..215"),
        ([[0, 1], [2]], "shape of an array"),
        (np.append(COLUMNS, 3), "column c3 is given twice"),
        ([], "has no column"),
    ],
)
def test_columns_that_are_wrong(columns, cause):
    with pytest.raises(ValueError, match=cause):
        bound(gpuqp.Pricer(columns, SOLVE))


@pytest.mark.host
def test_a_pyomo_models_variables_in_a_maximisation():
    import pyomo.environ as pyo

    gains = np.array([[5.0, 2, 1], [4, 3, 1]])
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(2), range(3), within=pyo.Binary)
    model.x[1, 2].fix(0)
    model.once = pyo.Constraint(range(2), rule=lambda m, i: sum(m.x[i, :]) == 1)
    model.shared = pyo.Constraint(expr=sum(model.x[:, 0]) <= 1)
    model.gain = pyo.Objective(
        expr=sum(gains[key] * model.x[key] for key in model.x), sense=pyo.maximize
    )

    def solve(costs):
        costs[-1] = np.inf
        return np.eye(3)[costs.reshape(2, 3).argmin(axis=1)].ravel()

    found = bound(gpuqp.Pricer(model.x, solve), model, model.shared)
    assert found.nfev > 1 and found.bound == pytest.approx(8)
