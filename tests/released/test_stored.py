"""What 3347f40 stored opens whole. The first release's files are tested beside the checkpoints."""

import pickle
import shutil

import pytest

import gpuqp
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


def test_a_models_checkpoint(tmp_path):
    path = shutil.copy(RELEASED / "model_checkpoint_v2.npz", tmp_path)
    found = gpuqp.dual_bound(RELEASED / "model.lp", ["tie", "pair"], checkpoint=path)
    assert found.status == "optimal" and found.bound == pytest.approx(7)
