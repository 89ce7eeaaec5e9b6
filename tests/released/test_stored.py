"""Files and pickles that earlier releases wrote. The fixtures must never be regenerated."""

import pickle
import shutil

import numpy as np
import pytest
from scipy.optimize import milp

import gpuqp
from bench import shaped_models
from tests.bundle.saving.test_checkpoint import solve_two_parts
from tests.support import RELEASED

pytestmark = pytest.mark.host


def test_a_result_and_its_progress():
    result, progress = pickle.loads((RELEASED / "result_v2.pickle").read_bytes())
    assert result.success and result.message and result.x == pytest.approx([1, 2, 3], abs=1e-5)
    assert progress.nit == result.nit and progress.x == pytest.approx(result.x)


def test_a_bound():
    found = pickle.loads((RELEASED / "bound_v1.pickle").read_bytes())
    assert (found.bound, found.sense, found.success, found.rows.tolist()) == (
        7,
        "max",
        True,
        [0, 1],
    )
    assert found.primal.tolist() == [1, 0, 1, 0] and "bound=7" in repr(found)
    assert (found.solution, found.objective, found.proven_gap) == (None, None, float("inf"))


@pytest.mark.parametrize("version", [2, 3, 4])
def test_a_models_checkpoint(tmp_path, version):
    path = shutil.copy(RELEASED / f"model_checkpoint_v{version}.npz", tmp_path)
    found = gpuqp.dual_bound(RELEASED / "model.lp", ["tie", "pair"], checkpoint=path)
    assert found.status == "optimal" and found.bound == pytest.approx(7)


def test_a_bound_with_its_solution_and_a_progress():
    found, progress = pickle.loads((RELEASED / "bound_v2.pickle").read_bytes())
    assert isinstance(found, gpuqp.BoundResult) and found.row_names == ["tie", "pair"]
    assert (found.bound, found.objective, found.proven_gap) == pytest.approx((7, 7, 0), abs=1e-9)
    assert dict(zip(found.column_names, found.solution, strict=True))["c"] == 1
    assert progress.fun == pytest.approx(0.2) and progress.proven_gap == float("inf")


@pytest.mark.parametrize("version", [3, 4])
def test_a_checkpoint_opens_whole(tmp_path, version):
    """The file was written after two iterations."""
    path = shutil.copy(RELEASED / f"checkpoint_v{version}.npz", tmp_path)
    with np.load(path) as stored:
        best, cuts = stored["best"], len(stored["errors"])
    opened = solve_two_parts(path, max_iter=0)
    assert (opened.x == best).all() and len(opened._bundle.errors) >= cuts > 2
    assert opened.primal[1].shape == (1, 4)
    assert solve_two_parts(path).fun == pytest.approx(solve_two_parts(None).fun, rel=1e-6)


def test_a_bound_from_before_the_primal_measures():
    found = pickle.loads((RELEASED / "bound_v3.pickle").read_bytes())
    assert (found.bound, found.objective) == pytest.approx((7, 7))
    assert (found.primal_objective, found.residual) == (None, float("inf"))


def test_a_checkpoint_of_many_blocks_in_groups(tmp_path):
    """The file was written after three iterations, with the default of 64 groups."""
    path = shutil.copy(RELEASED / "matching_checkpoint_v4.npz", tmp_path)
    with np.load(path) as stored:
        best = stored["best"]
    model = shaped_models.matching(300)
    opened = gpuqp.dual_bound(model.arguments, model.relaxed, checkpoint=path, max_iter=0)
    assert opened.bound >= model.bound_at(best) - 1e-9
    found = gpuqp.dual_bound(model.arguments, model.relaxed, checkpoint=path)
    assert found.bound == pytest.approx(milp(**model.arguments).fun, rel=1e-4)
