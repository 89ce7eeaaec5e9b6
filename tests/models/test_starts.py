"""What one search hands to the next: multipliers, an incumbent, or a checkpoint."""

import json

import numpy as np
import pytest

import gpuqp
from gpuqp.cli import main
from gpuqp.models.heuristics.fixing import FixingHeuristic
from gpuqp.models.phases.ascent import Ascent
from tests.models.test_finding import assignment
from tests.models.test_tolerances import lot_sizing
from tests.support import RELEASED

pytestmark = pytest.mark.host

MODEL, JOBS = assignment(1, agents=4, jobs=16)


def search(**options):
    return gpuqp.dual_bound(MODEL.arguments(), JOBS, **options)


@pytest.fixture(scope="module")
def first():
    return search(find_solution=True, tol=1e-6)


def test_multipliers_give_their_bound_at_once():
    converged = search(tol=1e-6)
    assert search(max_iter=0).bound < converged.bound - 1e-3
    again = search(multipliers=converged.multipliers, max_iter=0)
    assert again.bound == pytest.approx(converged.bound, rel=1e-12) and again.nfev == 1


def test_multipliers_of_a_maximisation_keep_their_signs():
    model = RELEASED / "model.lp"
    converged = gpuqp.dual_bound(model, ["tie", "pair"])
    again = gpuqp.dual_bound(model, ["tie", "pair"], multipliers=converged.multipliers, max_iter=0)
    assert again.bound == pytest.approx(converged.bound) and again.row_names == ["tie", "pair"]
    with pytest.raises(ValueError, match=r"multipliers\[0\] is -1, .* row tie cannot be negative"):
        gpuqp.dual_bound(model, ["tie", "pair"], multipliers=[-1, 0])


def test_an_incumbent_counts_as_found(first):
    reports = []
    found = search(incumbent=first.solution + 1e-8, max_iter=3, callback=reports.append)
    assert found.objective == first.objective and found.solution.tolist() == first.solution.tolist()
    assert isinstance(found, gpuqp.BoundResult)
    for now in reports:
        assert now.objective == first.objective
        assert now.proven_gap == pytest.approx(1 - now.fun / now.objective)
    assert reports


def test_bad_starts_are_refused(first):
    half, none = first.solution.copy(), np.zeros(64)
    half[3] = 0.5
    for options, cause in [
        ({"multipliers": np.zeros(15)}, "multipliers .*16"),
        ({"multipliers": np.full(16, np.nan)}, "multipliers"),
        ({"incumbent": none[1:]}, "incumbent .*64"),
        ({"incumbent": half}, f"incumbent is not feasible: column {first.column_names[3]} is 0.5"),
        ({"incumbent": none}, f"incumbent is not feasible: row {first.row_names[0]} is 0"),
    ]:
        with pytest.raises(ValueError, match=cause):
            search(**options)


@pytest.mark.parametrize("limit", [{"callback": lambda _: True}, {"max_iter": 0}])
def test_a_resumed_search_loses_nothing(tmp_path, limit):
    options = {"checkpoint": tmp_path / "run.npz", "find_solution": True}
    earlier = search(**options)
    for _ in range(2):
        later = search(**options, **limit)
        assert later.bound >= earlier.bound and later.objective <= earlier.objective


def test_a_checkpoints_bound_is_there_before_any_block(tmp_path, monkeypatch):
    earlier = search(checkpoint=tmp_path / "run.npz")
    monkeypatch.setattr("gpuqp.models.plan.Plan.must_end", lambda _: True)
    later = search(checkpoint=tmp_path / "run.npz")
    assert later.bound == earlier.bound and later.nfev == 0


def test_the_estimated_gap_keeps_its_meaning_beside_a_solution():
    reports = []
    model, jobs = assignment(3, agents=5, jobs=30)
    found = gpuqp.dual_bound(model.arguments(), jobs, find_solution=True, callback=reports.append)
    assert all(now.gap <= now.proven_gap for now in reports) and reports[-1].gap <= 1e-4
    assert reports[-1].objective == found.objective
    plain = []
    gpuqp.minimize(lambda x: (x @ x + 1, 2 * x), np.ones(2), callback=plain.append)
    assert {(now.objective, now.proven_gap) for now in plain} == {(None, np.inf)}


def test_multipliers_by_name():
    converged = search(tol=1e-6)
    by_name = dict(zip(converged.row_names, converged.multipliers, strict=True))
    assert search(multipliers=by_name, max_iter=0).bound == pytest.approx(converged.bound)
    with pytest.raises(ValueError, match="row nowhere is not in the model"):
        search(multipliers={"nowhere": 1})
    kept = min({f"r{row}" for row in range(20)} - by_name.keys())
    with pytest.raises(ValueError, match=f"row {kept} is not relaxed"):
        search(multipliers={kept: 1})


def test_a_partial_incumbent_is_completed(first):
    values = dict(zip(first.column_names, first.solution, strict=True))
    ones = {name: value for name, value in values.items() if value}
    for given in (values, ones, dict(list(ones.items())[:10])):
        assert search(incumbent=given, max_iter=0).objective == pytest.approx(first.objective)
    with pytest.warns(UserWarning, match="no solution was found that has the incumbent's values"):
        assert search(incumbent={"c0": 1, "c16": 1}, max_iter=0).solution is None
    with pytest.raises(ValueError, match="column x is not in the model"):
        search(incumbent={"x": 1})
    with pytest.raises(ValueError, match=r"column c0 is 0\.5"):
        search(incumbent={"c0": 0.5})


def test_an_incumbent_from_a_solution_file(tmp_path, capsys):
    path = tmp_path / "best.sol"
    command = ["solve", str(RELEASED / "model.lp"), "--relax", "tie", "pair", "--json"]
    assert main([*command, "--solution", str(path)]) == 0
    capsys.readouterr()
    assert main([*command, "--incumbent", str(path), "--max-iter", "0"]) == 0
    assert json.loads(capsys.readouterr().out)["objective"] == 7
    for text, cause in [
        ("a 1\nz 1", "line 2: column z is not in"),
        ("a one", "line 1: expected"),
        ("", "no column"),
    ]:
        path.write_text(text)
        with pytest.raises(ValueError, match=cause):
            gpuqp.dual_bound(RELEASED / "model.lp", ["tie", "pair"], incumbent=path)


def test_the_search_leaves_at_least_the_bound_of_zero_multipliers(monkeypatch):
    """The linear relaxation of lot sizing with a large M is far weaker than that."""
    model = lot_sizing(0, 1e5)
    at_zero = gpuqp.dual_bound(model, range(5), multipliers=np.zeros(5), max_iter=0).bound
    monkeypatch.setattr(Ascent, "go_on", lambda _: None)
    monkeypatch.setattr(FixingHeuristic, "improve", lambda *_: None)
    found = gpuqp.dual_bound(model, range(5), find_solution=True, time_limit=60)
    assert found.bound >= at_zero > found.lp_bound
