"""SciPy's conventions, Python's protocols, and the user's own files and processes."""

import copy
import dataclasses
import multiprocessing
import os
import pickle
import signal
import sys

import numpy as np
import pytest
from scipy import optimize

from gpuqp import minimize
from tests.bundle.oracle.test_answers import CENTRE, distance
from tests.bundle.saving.test_checkpoint import solve_two_parts
from tests.support import RELEASED

pytestmark = pytest.mark.host


def test_bounds_as_pairs():
    result = minimize(distance, np.zeros(3), bounds=[(None, 1), (0, None), (None, None)])
    assert result.x == pytest.approx([1, 0, 5], abs=1e-4)
    with pytest.warns(UserWarning, match="Bounds"):
        result = minimize(lambda x: (x.sum(), np.ones(2)), np.zeros(2), bounds=[(-10, 10)] * 2)
    assert result.fun == pytest.approx(-20)


def test_as_scipys_method():
    def shifted(x, shift):
        return distance(x - shift)

    found = optimize.minimize(shifted, np.zeros(3), (1.0,), minimize, jac=True, tol=1e-7)
    assert found.success and found.x == pytest.approx(CENTRE + 1, abs=1e-5)


def test_progress_and_results_are_plain_values():
    seen = []
    result = minimize(distance, np.zeros(3), callback=seen.append)
    for copied in (pickle.loads(pickle.dumps(seen)), copy.deepcopy(seen)):
        assert [progress.fun for progress in copied] == [progress.fun for progress in seen]
    assert dataclasses.asdict(seen[0])["nit"] == seen[0].nit
    assert result == copy.copy(result) == pickle.loads(pickle.dumps(result))
    assert minimize(distance, result.x, warm_start=copy.deepcopy(result)).nfev <= 3


def test_a_result_pickled_by_the_first_release_opens():
    result = pickle.loads((RELEASED / "result_v1.pickle").read_bytes())
    assert result.success and result.message and np.isnan(result.violation)
    assert result.x == pytest.approx(CENTRE, abs=1e-5) and result == copy.deepcopy(result)


def test_checkpoint_version_2_opens_whole(tmp_path):
    """The file was written after two iterations."""
    (path := tmp_path / "run").write_bytes((RELEASED / "checkpoint_v2.npz").read_bytes())
    with np.load(path) as stored:
        best, cuts = stored["best"], len(stored["errors"])
    opened = solve_two_parts(path, max_iter=0)
    assert (opened.x == best).all() and len(opened._bundle.errors) >= cuts > 2
    assert solve_two_parts(path).fun == pytest.approx(solve_two_parts(None).fun, rel=1e-6)


def test_a_checkpoint_is_written_through_a_link(tmp_path):
    (tmp_path / "link").symlink_to("real")
    minimize(distance, np.zeros(3), checkpoint=tmp_path / "link")
    assert (tmp_path / "link").is_symlink() and (tmp_path / "real").stat().st_size > 0


def is_default(number):
    return signal.getsignal(number) == signal.SIG_DFL


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_forked_workers_do_not_inherit_the_handler(tmp_path):
    def oracle(x):
        with multiprocessing.get_context("fork").Pool(1) as pool:
            assert pool.apply(is_default, (signal.SIGTERM,))
        return distance(x)

    assert minimize(oracle, np.zeros(3), checkpoint=tmp_path / "run", max_iter=2).nfev == 3


def test_ctrl_c_warns():
    with pytest.warns(UserWarning, match="interrupt"):
        interrupt = lambda _: os.kill(os.getpid(), signal.SIGINT)  # noqa: E731
        assert minimize(distance, np.zeros(3), callback=interrupt).status == "stopped"


def test_progress_needs_no_standard_error(monkeypatch):
    monkeypatch.setattr(sys, "stderr", None)
    assert minimize(distance, np.zeros(3), progress=True).success
