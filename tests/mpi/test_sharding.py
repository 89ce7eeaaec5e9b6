"""Real MPI jobs. Ranks must agree with each other exactly, and with the serial solver."""

import json

import numpy as np
import pytest

from bench.launch import LOCAL_ONLY, mpiexec
from gpuqp.problems import FORMATS
from tests.support import ROOT
from tests.support.exact import exact_bound
from tests.support.files import sample
from tests.support.pages import code_of
from tests.support.processes import python

pytestmark = pytest.mark.skipif(mpiexec(1) is None, reason="needs mpi4py and the mpich wheel")


def launch(ranks, *arguments, **options):
    return python(*arguments, launcher=mpiexec(ranks), **LOCAL_ONLY, **options)


def results(ranks, *job):
    done = launch(ranks, "-m", "tests.mpi.jobs", *job)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def agreed(ranks, *job):
    first, *others = results(ranks, *job)
    assert others == [first] * (ranks - 1)
    return first


def assert_reaches_the_serial_bound(found):
    assert found["whole"]["status"] == found["small"]["status"] == "optimal"
    assert found["whole"]["fun"] == pytest.approx(found["serial"], rel=2e-6)
    assert found["small"]["fun"] == pytest.approx(found["serial"], rel=2e-4)
    assert found["weights"] == pytest.approx([1, 1, 1])


@pytest.mark.host
@pytest.mark.parametrize("ranks", [1, 2, 3])
def test_bounds_components_constraints_and_merging(ranks):
    assert_reaches_the_serial_bound(agreed(ranks, "converge"))


@pytest.mark.emulated
def test_each_rank_takes_its_own_device():
    first, second = results(2, "converge")
    assert (first.pop("device"), second.pop("device")) == ("cuda:0", "cuda:1") and first == second
    assert_reaches_the_serial_bound(first)


@pytest.mark.host
@pytest.mark.parametrize("ranks", [2, 3])
def test_a_valley_that_crosses_the_ranks(ranks):
    uncentred, centred = agreed(ranks, "valley")
    assert uncentred["status"] == "optimal"
    assert uncentred["fun"] == pytest.approx(centred["fun"], rel=1e-4)


def test_a_sharded_master():
    found = agreed(3, "master")
    assert found["twins"] == [7, None] and found["agrees"] and "shape" in found["refusal"]


@pytest.mark.host
def test_dependent_constraints():
    feasible, contradictory = ["optimal", True], ["infeasible", True]
    assert agreed(3, "dependent_constraints") == [contradictory, feasible, feasible] * 4


@pytest.mark.host
def test_whatever_ends_one_rank_ends_all():
    found = agreed(3, "endings")
    for fault, cause in {
        "exception": "Zero",
        "value": "nan",
        "subgradient": "nan",
        "shape": "shape",
    }.items():
        message, best = found[fault]
        assert (
            "call 5" in message and "rank 2" in message and cause in message and np.isfinite(best)
        )
    assert (found["callback"]["status"], found["callback"]["nfev"]) == ("stopped", 4)
    assert found["clock"]["status"] == "time_limit"
    assert found["callback error"] and found["afterwards"] == "optimal"


@pytest.mark.host
def test_a_rank_that_leaves_the_oracles_collective_aborts_the_job():
    done = launch(2, "-m", "tests.mpi.jobs", "abandon")
    assert done.returncode != 0 and "rank 1 failed alone: oracle call 1" in done.stderr


@pytest.mark.host
def test_a_checkpoint_resumes_on_other_ranks(tmp_path):
    first = agreed(2, "checkpoint", tmp_path / "state", 8)
    opened = agreed(1, "checkpoint", tmp_path / "state", 0)  # sums the centre's value in one piece
    assert 0 <= first["fun"] - opened["fun"] <= 2 * np.spacing(first["fun"])
    last = agreed(3, "checkpoint", tmp_path / "state", 999)
    fresh = agreed(1, "checkpoint", tmp_path / "new", 999)
    assert last["status"] == "optimal" and last["primal"] and last["nfev"] < fresh["nfev"]
    assert last["fun"] == pytest.approx(fresh["fun"], rel=2e-6)


@pytest.mark.host
def test_traffic_does_not_grow_with_the_variables():
    for small, large in results(2, "traffic"):
        assert 0 < large <= 1.1 * small < 20_000


@pytest.mark.host
@pytest.mark.parametrize("format", FORMATS)
def test_the_command_line(format, tmp_path):
    (instance, content), output = sample(format), tmp_path / "out.npz"
    options = "--mpi", "--json", "--tol", 1e-6, "--output", output, "--format", format
    done = launch(2, "-m", "gpuqp", "solve", "-", *options, stdin=content)
    facts = json.loads(done.stdout)
    assert facts["ranks"] == 2 and facts["bound"] == pytest.approx(exact_bound(instance), rel=1e-6)
    with np.load(output) as saved:
        assert len(saved["multipliers"]) == facts["num_multipliers"] and "primal" in saved


@pytest.mark.host
def test_a_bad_file_is_reported_once():
    done = launch(2, "-m", "gpuqp", "solve", "-", "--mpi", stdin="nonsense")
    assert done.returncode == 2 and done.stderr.count("gpuqp:") == 1


@pytest.mark.host
@pytest.mark.parametrize("ranks", [1, 3])
def test_the_manuals_stochastic_program_against_highs(ranks, tmp_path):
    check = """
from scipy.optimize import linprog
count = len(DEMANDS)
orders = np.tile(-np.eye(PRODUCTS), (count, 1))
exact = linprog(
    np.r_[COSTS, np.tile(-PRICES / count, count)],
    np.c_[orders, np.eye(count * PRODUCTS)],
    np.zeros(count * PRODUCTS),
    bounds=[(0, MOST)] * PRODUCTS + [(0, demand) for demand in DEMANDS.ravel()],
)
assert result.success and abs(-result.fun - exact.fun) <= 2e-6 * abs(exact.fun), (result, exact.fun)
"""
    (tmp_path / "job.py").write_text(code_of(ROOT / "docs" / "mpi.md") + check)
    done = launch(ranks, tmp_path / "job.py")
    assert done.returncode == 0, done.stderr


@pytest.mark.host
def test_averaged_steps_are_those_of_one_rank():
    serial, sharded = agreed(1, "averaging"), agreed(3, "averaging")
    assert sharded["status"] == "target" and sharded["averaged"] > 0.5 * sharded["nfev"]
    assert sharded["nfev"] == pytest.approx(serial["nfev"], rel=0.25)


@pytest.mark.host
def test_filtered_and_rebuilt_cuts():
    assert max(agreed(3, "edited_cuts")) < 1e-4


@pytest.mark.host
def test_an_error_from_a_run_on_another_communicator_ends_all_ranks():
    assert "on rank 1" in agreed(2, "nested")
