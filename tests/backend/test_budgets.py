"""Whole iterations on the device, from one oracle call to the next, by the emulator's counters."""

import copy
import statistics

import numpy as np
import pytest

import gpuqp
from bench import shaped_models
from gpuqp.bundle.oracle.calls import Oracle
from gpuqp.cli import main
from gpuqp.problems import network
from tests.support.files import network_text
from tests.support.processes import python

pytestmark = pytest.mark.emulated


@pytest.fixture
def iterations(counters, monkeypatch):
    """It fills with each one's counters."""
    seen, ask = [], Oracle.ask

    def counted(oracle, x):
        seen.append(copy.deepcopy(counters))
        counters.reset()
        return ask(oracle, x)

    monkeypatch.setattr(Oracle, "ask", counted)
    return seen


def median(iterations, counter):
    assert len(iterations) >= 12
    return statistics.median(getattr(counts, counter) for counts in iterations[3:])


@pytest.fixture
def solve_network(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "network").write_text(network_text(network.generate(60, 360, 200)))
    return lambda *options: main(["solve", "network", "--max-iter", "30", *options])


def test_a_network(iterations, solve_network):
    assert solve_network() == 0
    assert median(iterations, "launches") <= 12 and median(iterations, "syncs") <= 2


@pytest.mark.parametrize("flag", ["--output", "--checkpoint"])
def test_a_networks_solutions_stay_on_the_device(iterations, solve_network, flag):
    assert solve_network(flag, "run.npz") == 0
    assert median(iterations, "syncs") <= 3 and median(iterations, "d2h_bytes") <= 4096


@pytest.mark.parametrize("groups", [1, 4])
@pytest.mark.parametrize(
    "model", [shaped_models.routing(12), shaped_models.covering(3000)], ids=["routing", "covering"]
)
def test_a_model_that_is_priced_in_batches(iterations, monkeypatch, model, groups):
    monkeypatch.setattr("gpuqp.models.phases.linear_start._SMALL_PROGRAM", 0)
    found = gpuqp.dual_bound(model.arguments, model.relaxed, groups=groups, max_iter=14, tol=1e-9)
    rows_of_q = 0 if groups == 1 else 8 * groups * (15 * groups) ** 2
    assert median(iterations, "h2d_bytes") <= 4096
    assert median(iterations, "d2h_bytes") <= 4096 + rows_of_q
    assert found.bound == pytest.approx(model.bound_at(found.multipliers), rel=1e-9)


@pytest.mark.parametrize("bounds", [None, (0, None)])
def test_no_kernel_leaves_all_variables_to_one_block(counters, xp, bounds):
    """Sparse rows are compacted, and with bounds so are the variables that change sides."""
    size, rng = 30_000, np.random.default_rng(0)
    problem = gpuqp.MasterProblem(size, 4, bounds=bounds, xp=xp)
    for _ in range(3):
        counters.reset()
        problem.add(xp.asarray(rng.normal(size=size) * (rng.random(size) < 0.2)), 0.0)
        problem.solve()
    over_moves = {"gather_moves", "gram_change", "apply_moves"}
    blocks = {name: np.prod(grid) for name, grid in counters.grids.items()}
    assert {"count_nonzeros", "copy_rows"} <= blocks.keys()
    assert bounds is None or {"count_moves", "list_moves", *over_moves} <= blocks.keys()
    assert [name for name in blocks.keys() - over_moves if blocks[name] < size // 1024] == []


def test_nor_does_any_of_an_averaged_step(iterations, solve_network):
    solve_network()
    grids = {name: grid for counts in iterations[3:] for name, grid in counts.grids.items()}
    assert {"average", "measure_slope", "review"} <= grids.keys()
    assert [name for name, grid in grids.items() if np.prod(grid) < 12 and "cupy" not in name] == []


def test_the_check_for_a_new_gpu_runs_and_quotes_no_time():
    done = python("-m", "bench.gpu_check")
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("| agrees |  |  |  |") == 6
