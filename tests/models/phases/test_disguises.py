"""A bound does not depend on the model's disguise, against the optimum of the plain model."""

import json
from typing import NamedTuple

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint

import gpuqp
from gpuqp.cli import main
from gpuqp.models.phases.linear_start import LinearStart
from gpuqp.models.stochastic import scenarios
from tests.models import disguises

pytestmark = pytest.mark.host

TOL, MOST_CALLS = 1e-4, 400


class Run(NamedTuple):
    seed: int
    status: str
    bound: float
    relaxed: float
    optimum: float


def judge(runs):
    for run in runs:
        size = max(abs(run.optimum), abs(run.relaxed))
        assert run.bound <= run.optimum + 1e-7 * abs(run.optimum) + 1e-12, run
        if run.status == "optimal":
            assert run.bound >= run.relaxed - 2 * TOL * size - 1e-9, run
    unfinished = [run for run in runs if run.status != "optimal"]
    assert len(unfinished) <= 0.02 * len(runs), unfinished


@pytest.fixture(params=["whole LP", "blocks alone"])
def start(request, monkeypatch):
    """The whole linear program would hide what the blocks' own proofs are worth."""
    if request.param == "blocks alone":
        monkeypatch.setattr(LinearStart, "begin", lambda *_: None)
        monkeypatch.setattr(scenarios, "_MOST_WRITTEN_OUT", 0)


@pytest.mark.parametrize("integer", [False, True], ids=["LP", "MIP"])
def test_blocks(integer, start, seeds):
    runs = []
    for seed in seeds(54):
        plain = disguises.blocks_model(np.random.default_rng(seed), integer)
        model, factor = disguises.disguised(plain, disguises.KINDS[seed % 9], seed)
        found = gpuqp.dual_bound(
            model.arguments(), range(model.shared), 1, TOL, max_iter=MOST_CALLS
        )
        runs.append(
            Run(seed, found.status, found.bound / factor, plain.optimum(True), plain.optimum())
        )
    judge(runs)


@pytest.mark.parametrize("integer", [False, True], ids=["LP", "MIP"])
def test_scenarios(integer, start, seeds, tmp_path, capsys):
    runs = []
    for seed in seeds(27):
        plain = disguises.scenario_models(np.random.default_rng(seed), integer)
        pairs = [disguises.disguised(one, disguises.KINDS[seed % 9], seed, False) for one in plain]
        models, (factor, *_) = zip(*pairs, strict=True)
        for ending, text in zip(("cor", "tim", "sto"), disguises.smps_files(models), strict=True):
            (tmp_path / f"p.{ending}").write_text(text)
        limits = "--tol", str(TOL), "--max-iter", str(MOST_CALLS), "--workers", "1"
        main(["solve", str(tmp_path / "p.cor"), "--json", *limits])
        facts, whole = json.loads(capsys.readouterr().out), disguises.extensive_form(plain)
        assert facts["status"] != "infeasible", seed
        bound = -np.inf if facts["bound"] is None else facts["bound"] / factor
        runs.append(Run(seed, facts["status"], bound, whole.optimum(True), whole.optimum()))
    judge(runs)


def test_slack_columns_cost_what_inequalities_do(seeds):
    calls = np.zeros(2)
    for seed in seeds(10):
        plain = disguises.blocks_model(np.random.default_rng(seed), True)
        models = plain, disguises.disguised(plain, "slacks", seed)[0]
        first, second = (gpuqp.dual_bound(one.arguments(), range(one.shared), 1) for one in models)
        assert second.bound == pytest.approx(first.bound, rel=1e-3)
        residuals = np.abs(models[1].arguments()["constraints"].residual(second.primal))
        assert residuals[:, models[1].row_lower == models[1].row_upper].max(initial=0) < 0.05
        calls += first.nfev, second.nfev
    assert calls[1] <= 1.5 * calls[0]


@pytest.mark.parametrize("integer", [0, 1])
@pytest.mark.parametrize(("gain", "dear"), [(1e-3, 1), (1e-3, 1e7), (1e-6, 1e12), (1e-11, 1)])
def test_a_shallow_ray_gives_no_bound(gain, dear, integer, start):
    """Raising the first two columns together gains for ever."""
    matrix = [[0, 0, 1, 1], [-1, 1, 0, 0], [0, 0, 1, -1], [1, 0, 1, 0]]
    rows = LinearConstraint(matrix, [2, -np.inf, -np.inf, 0], [np.inf, 1, 3, np.inf])
    model = {"c": [1, -1 - gain, dear, 2], "constraints": rows, "integrality": integer}
    found = gpuqp.dual_bound(model, [0], max_iter=50)
    assert (found.status, found.bound) == ("unbounded", -np.inf)


def test_a_huge_bound_that_binds_is_kept():
    rows = LinearConstraint([[1, -1, 1], [0, 0, 1]], ub=[2, 1])
    found = gpuqp.dual_bound({"c": [-1, 0, -2], "constraints": rows, "bounds": (0, 1e12)}, [0])
    assert found.status == "optimal" and found.bound == pytest.approx(-1e12, rel=1e-9)


def test_an_infeasible_column_is_named():
    bounds = Bounds([0, 0.2], [1, 0.8])
    model = {"c": [1, 1], "constraints": ([[1, 1]], 0, 5), "bounds": bounds, "integrality": 1}
    found = gpuqp.dual_bound(model, [0])
    assert found.status == "infeasible" and "column c1" in found.message
