"""What one search hands to the next: multipliers, an incumbent, or a checkpoint."""

import numpy as np
import pytest

import gpuqp
from tests.models.test_finding import assignment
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
