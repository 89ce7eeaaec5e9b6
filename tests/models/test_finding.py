"""From a bare model to its blocks, a checked solution and a proven gap."""

import csv
import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import gpuqp
from gpuqp.cli import main
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.detection.choice import find_blocks
from gpuqp.models.feasibility import checked_solution
from gpuqp.models.formats.objects import from_milp
from gpuqp.models.formats.reader import read_model
from gpuqp.models.pricing import lagrangian
from gpuqp.models.pricing.general.heuristic.pricer import HeuristicPricer
from gpuqp.models.pricing.schedule import ExactPricingSchedule
from gpuqp.system.text import Text
from tests.models import disguises
from tests.models.formats.test_writers import by_highs
from tests.support import MODELS

pytestmark = pytest.mark.host


def assignment(seed, agents=4, jobs=12):
    """With its rows shuffled. Returns which of them are the jobs'."""
    rng = np.random.default_rng(seed)
    costs, weights = rng.integers(5, 30, (2, agents * jobs)).astype(float)
    loads = np.eye(agents).repeat(jobs, axis=1) * weights
    order = rng.permutation(jobs + agents)
    a = np.vstack([np.tile(np.eye(jobs), agents), loads])[order]
    is_job = order < jobs
    sides = np.where(is_job, 1.0, -np.inf), np.where(is_job, 1.0, 15 * jobs // agents)
    ones = np.ones(len(costs))
    return disguises.Dense(costs, a, *sides, 0 * ones, ones, ones > 0, 0), np.flatnonzero(is_job)


def assert_solves(model, x, objective):
    rows = model.a @ x
    slack = 1e-8 * (abs(model.a) @ (abs(x) + 1e-3))
    assert (model.row_lower - slack <= rows).all() and (rows <= model.row_upper + slack).all()
    assert (model.lower <= x).all() and (x <= model.upper).all()
    assert (x == x.round())[model.integer].all() and model.c @ x == pytest.approx(objective)


def test_the_knapsacks_are_kept_whatever_the_names(seeds):
    for seed in seeds(5):
        model, jobs = assignment(seed)
        found = gpuqp.dual_bound(model.arguments())
        assert found.rows.tolist() == jobs.tolist() and found.blocks == 4
        assert (found.solution, found.objective, found.proven_gap) == (None, None, np.inf)


def test_a_model_without_structure_is_left_to_highs():
    rows = LinearConstraint(np.random.default_rng(0).integers(1, 9, (5, 8)), ub=20)
    with pytest.raises(ValueError, match="HiGHS alone will do"):
        gpuqp.dual_bound({"c": -np.ones(8), "constraints": rows, "integrality": 1})


@pytest.mark.skipif(not MODELS.exists(), reason="needs the public models")
@pytest.mark.parametrize("name", ["p1650", "gap4_2", "cap41", "retail3", "N1C1W4"])
def test_public_models_without_their_block_files_and_names(name):
    rows = csv.DictReader((MODELS / "reference.csv").read_text().splitlines())
    row = next(row for row in rows if name in row["files"])
    named = read_model(Text.read(str(MODELS / row["files"].split()[0]))).named
    model = named.model
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    arguments = {"c": model.costs, "constraints": rows, "integrality": model.integer}
    found = gpuqp.dual_bound(arguments | {"bounds": (model.lower, model.upper)}, workers=1)
    lp, exact = float(row["lp_bound"]), float(row["dual_bound"])
    assert (named.sign * (found.bound + model.offset) - lp) / (exact - lp) >= 0.9


def test_solutions_are_feasible_and_close_in_any_disguise(seeds):
    for seed in seeds(27):
        plain = disguises.blocks_model(np.random.default_rng(seed), integer=True)
        model, factor = disguises.disguised(plain, disguises.KINDS[seed % 9], seed)
        found = gpuqp.dual_bound(model.arguments(), range(model.shared), find_solution=True)
        assert_solves(model, found.solution, found.objective)
        assert found.objective / factor == pytest.approx(plain.optimum(), rel=2e-3, abs=1e-6)
        assert found.proven_gap * abs(found.objective) == pytest.approx(
            abs(found.objective - found.bound)
        )


def test_the_solution_does_not_depend_on_the_workers():
    model, jobs = assignment(1, agents=6, jobs=30)
    one, three = (gpuqp.dual_bound(model.arguments(), jobs, n, find_solution=True) for n in (1, 3))
    assert one.bound == three.bound and one.solution.tolist() == three.solution.tolist()


def test_a_point_that_misses_a_row_is_no_solution():
    model = from_milp(
        {"c": [1, 1], "constraints": ([[1, -1e6]], -np.inf, 0), "integrality": [0, 1]}
    ).model
    assert checked_solution(model, np.array([0.1, 1e-7]), np.ones(2)) is None
    assert checked_solution(model, np.array([0.1, 1 - 1e-7]), np.ones(2)).tolist() == [0.1, 1]


def test_the_command_line_from_a_bare_file(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    model, _ = assignment(0)
    by_highs(replace(model, c=100 - model.c), False, Path("bare.mps"))
    flags = "--maximise", "--solution", "best.sol", "--write-blocks", "found.dec"
    assert main(["solve", "bare.mps", *flags, "--output", "out.npz", "--json"]) == 0
    out, err = capsys.readouterr()
    facts, best = json.loads(out), 1200 - milp(**model.arguments()).fun
    assert "found 4 blocks, relaxing 12 rows" in err
    assert facts["objective"] == pytest.approx(best) and facts["bound"] >= best - 1e-6
    assert facts["proven_gap"] == pytest.approx(facts["bound"] / best - 1, abs=1e-12)
    head, *lines = (line.split() for line in Path("best.sol").read_text().splitlines())
    x = np.array([float(value) for _, value in lines])
    assert head[0] == "=obj=" and lines[0][0] == "x0"
    assert_solves(model, x, 1200 - float(head[1]))
    with np.load("out.npz") as stored:
        assert stored["version"] == 1 and stored["solution"].tolist() == x.tolist()
    assert main(["solve", "bare.mps", "--maximise", "--blocks", "found.dec", "--json"]) == 0
    again = json.loads(capsys.readouterr().out)
    assert again["bound"] == pytest.approx(facts["bound"], rel=1e-5)
    assert (again["objective"], again["proven_gap"]) == (None, None)


def test_a_linking_column_is_copied():
    """Four scenarios' knapsacks share a capacity that has a price."""
    weights = np.random.default_rng(0).integers(3, 20, (4, 2, 6))
    rows = np.c_[disguises.block_diag(*weights), np.full(8, -7)]
    model = {"c": np.r_[-np.ones(24), 2], "constraints": (rows, -np.inf, 9), "integrality": 1}
    named = from_milp(model | {"bounds": (0, 3)})
    problem = RowDecomposition(named, find_blocks(named, np.inf))
    assert (problem.num_blocks, problem.num_multipliers) == (4, 3)


@pytest.mark.parametrize("integer", [False, True])
def test_a_first_stage_decision_has_its_expected_cost(integer, seeds, tmp_path, capsys):
    for seed in seeds(8):
        models = disguises.scenario_models(np.random.default_rng(seed), integer)
        for ending, text in zip(("cor", "tim", "sto"), disguises.smps_files(models), strict=True):
            (tmp_path / f"p.{ending}").write_text(text)
        flags = "--json", "--tol", "1e-4", "--solution", str(tmp_path / "sol")
        assert main(["solve", str(tmp_path / "p.cor"), *flags]) == 0
        facts, whole = json.loads(capsys.readouterr().out), disguises.extensive_form(models)
        assert facts["objective"] == pytest.approx(whole.optimum(), rel=1e-3, abs=1e-6)
        decision = [float(line.split()[1]) for line in (tmp_path / "sol").read_text().splitlines()]
        whole.lower[: models[0].shared] = whole.upper[: models[0].shared] = decision[1:]
        assert (
            decision[0] == facts["objective"] == pytest.approx(whole.optimum(), rel=1e-4, abs=1e-6)
        )


def test_hurried_calls_end_at_the_same_proven_bound(monkeypatch, unbatched):
    """No guess is settled, so every call has doubtful blocks to sample."""
    model, jobs = assignment(0, agents=8, jobs=24)
    calm = gpuqp.dual_bound(model.arguments(), jobs, 1, 1e-5)
    guess, confirms, hurried = (
        HeuristicPricer.propose,
        lagrangian.Lagrangian._sample_confirms_gain,
        [],
    )
    monkeypatch.setattr(
        HeuristicPricer, "propose", lambda *given: guess(*given)._replace(settled=False)
    )
    monkeypatch.setattr(ExactPricingSchedule, "is_hurried", lambda *_: True)
    monkeypatch.setattr(lagrangian, "_LEAST_SAMPLE", 1)

    def watched(*given):
        hurried.append(confirms(*given))
        return hurried[-1]

    monkeypatch.setattr(lagrangian.Lagrangian, "_sample_confirms_gain", watched)
    found = gpuqp.dual_bound(model.arguments(), jobs, 1, 1e-5)
    assert any(hurried) and found.status == "optimal"
    assert found.bound == pytest.approx(calm.bound, rel=3e-5) and found.bound <= model.optimum()
