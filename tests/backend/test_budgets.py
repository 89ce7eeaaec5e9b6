"""Whole iterations on the device, from one oracle call to the next, by the emulator's counters."""

import copy
import statistics
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

import gpuqp
from bench import gpu_check, shaped_models
from bench.common import Setting
from gpuqp.backend import select_backend
from gpuqp.bundle.oracle.calls import Oracle
from gpuqp.cli import main
from gpuqp.models.decomposition.blocks import side_by_side
from gpuqp.models.pricing.batched import binary_knapsacks
from gpuqp.models.pricing.own_blocks import OwnBlocks
from gpuqp.problems import network
from tests.models.pricing import shapes
from tests.models.pricing.test_batches import coupled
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


@pytest.mark.parametrize("groups", [None, 1, 64])
def test_launches_and_waits_grow_with_neither_blocks_nor_groups(iterations, monkeypatch, groups):
    monkeypatch.setattr("gpuqp.models.phases.linear_start._SMALL_PROGRAM", 0)
    for size in (500, 2500):
        model = shaped_models.matching(size)
        iterations.clear()
        gpuqp.dual_bound(model.arguments, model.relaxed, groups=groups, max_iter=7, tol=1e-12)
        counts = iterations[3:8]
        assert statistics.median(one.launches for one in counts) <= 25
        assert statistics.median(one.syncs for one in counts) <= 6


def test_the_block_masters_steps_never_wait(iterations, monkeypatch):
    """Each pass is then a launch of its own."""
    monkeypatch.setattr("gpuqp.models.phases.linear_start._SMALL_PROGRAM", 0)
    monkeypatch.setattr("gpuqp.backend.cuda.blocks.kernels.ONE_BLOCK_WORK", 0)
    model = shaped_models.matching(500)
    gpuqp.dual_bound(model.arguments, model.relaxed, max_iter=5, tol=1e-12)
    assert statistics.median(one.launches for one in iterations[3:6]) > 100
    assert statistics.median(one.syncs for one in iterations[3:6]) <= 6


def test_batches_stay_on_the_device_beside_other_blocks(counters, monkeypatch):
    """The host prices one block that is in no batch, and the knapsacks that the device declines."""
    monkeypatch.setattr(binary_knapsacks, "_STATES_ON_DEVICE", 8)
    monkeypatch.setattr(binary_knapsacks, "_LEAST_STATES_ON_DEVICE", 2)
    monkeypatch.setattr(OwnBlocks, "price_batches", None)
    rng = np.random.default_rng(0)
    weights = rng.uniform(10, 20, (4, 12))
    models = [replace(shapes.block(row, -np.inf, 90, 1, True), costs=-row - 1) for row in weights]
    models.append(shapes.with_costs(shapes.block(rng.integers(1, 9, (3, 5)), 0, 11, 2, True), rng))
    arguments, relaxed = coupled(side_by_side(models), rng)
    found = gpuqp.dual_bound(arguments, relaxed, tol=1e-6)
    assert found.status == "optimal" and "pack_knapsacks" in counters.grids
    monkeypatch.undo()
    on_host = gpuqp.dual_bound(arguments, relaxed, tol=1e-6, device="cpu")
    assert found.bound == pytest.approx(on_host.bound, rel=2e-6)


def test_every_tiny_case_of_the_check_launches_kernels(counters):
    setting = Setting(select_backend("cuda")[0], True, Path())
    for name, case in gpu_check._CASES.items():
        work = case.prepare(setting)
        counters.reset()
        work()
        assert counters.launches > 0, name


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
    assert done.stdout.count("| agrees |  |  |  |") == 9
