"""Checkpoints resume, survive a kill, and refuse what is not theirs."""

import json
import shutil
import signal
import subprocess
import sys
import time

import numpy as np
import pytest
from scipy.optimize import LinearConstraint
from scipy.sparse import csr_array, diags_array, kronsum

from gpuqp import minimize
from gpuqp.bundle.saving import archive
from tests.support import RELEASED
from tests.support.functions import CLASSICS, maxquad
from tests.support.processes import environment

START, MINIMUM = np.ones(10), CLASSICS["maxquad"].minimum
VERSION_1 = RELEASED / "checkpoint_v1.npz"
CENTRES = np.array([[1.0, -2.0, 0.5, 4.0], [2.0, 0.25, -1.0, 3.0]])


def two_parts(x):
    """The fixture's oracle. One component has dense solutions and the other sparse ones."""
    subgradients = np.sign(x - CENTRES) * [[1], [0.3]]
    solutions = [subgradients[0], csr_array(subgradients[1:])]
    return (subgradients * (x - CENTRES)).sum(axis=1), subgradients, solutions


def solve_two_parts(path, **options):
    region = {
        "bounds": (-1, 5),
        "linear": [0, 0, 0.1, 0],
        "constraints": LinearConstraint([1, 0, 0, 1], ub=4),
    }
    return minimize(two_parts, np.zeros(4), checkpoint=path, **region, **options)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


@pytest.mark.parametrize("scale", [None, "auto"])
def test_a_second_call_goes_on_from_the_first(path, scale):
    whole = minimize(maxquad, START, scale=scale).nfev
    first = minimize(maxquad, START, scale=scale, checkpoint=path, max_iter=40)
    assert minimize(maxquad, START, scale=scale, checkpoint=path, max_iter=0).fun == first.fun
    second = minimize(maxquad, START, scale=scale, checkpoint=path)
    assert second.status == "optimal" and second.fun == pytest.approx(MINIMUM, rel=1e-6)
    assert second.nfev < whole - 25
    assert minimize(maxquad, START, scale=scale, checkpoint=path).nfev <= 2
    assert [file.name for file in path.parent.iterdir()] == [path.name]


def test_version_1_opens_whole(path):
    """The file was written after two iterations."""
    shutil.copyfile(VERSION_1, path)
    with np.load(path) as stored:
        header, cuts = json.loads(str(stored["header"])), len(stored["errors"])
    opened = solve_two_parts(path, max_iter=0)
    assert header["version"] == 1 and opened.fun == header["best_fun"]
    assert len(opened._bundle.errors) >= cuts > 2 and opened.primal[1].shape == (1, 4)
    assert solve_two_parts(path).fun == pytest.approx(solve_two_parts(None).fun, rel=1e-6)


@pytest.mark.cuda
@pytest.mark.parametrize("devices", [("cpu", "cuda"), ("cuda", "cpu")])
def test_it_moves_between_devices(path, devices):
    first = minimize(maxquad, START, checkpoint=path, max_iter=150, device=devices[0])
    second = minimize(maxquad, START, checkpoint=path, max_iter=5, device=devices[1])
    assert second.fun <= first.fun < 0


def assert_refused(path, message, oracle=maxquad, start=START, **options):
    content = path.read_bytes()
    with pytest.raises(ValueError, match=message):
        minimize(oracle, start, checkpoint=path, **options)
    assert path.read_bytes() == content


def test_another_problem_is_refused(path):
    minimize(maxquad, START, checkpoint=path, max_iter=5)
    assert_refused(path, "another problem", lambda x: (x @ x, 2 * x))
    assert_refused(path, "another problem", start=np.ones(9))
    assert_refused(path, "another problem", bounds=(-5, 5))
    assert_refused(path, "another problem", linear=START)


def test_damage_is_refused_or_harmless(path, seeds):
    fun = minimize(maxquad, START, checkpoint=path, max_iter=3).fun
    whole, rng = path.read_bytes(), np.random.default_rng(0)
    for content in (b"", b"text", whole[: len(whole) // 2], whole[:-5]):
        path.write_bytes(content)
        assert_refused(path, "damaged")
    for _ in seeds(150):
        content = bytearray(whole)
        content[rng.integers(len(whole))] ^= 1 << rng.integers(8)
        path.write_bytes(content)
        try:  # a bit in a time stamp, say, does no harm
            assert minimize(maxquad, START, checkpoint=path, max_iter=0).fun == fun
        except ValueError as error:
            assert "damaged" in str(error) and path.read_bytes() == content


def test_a_later_version_is_refused(tmp_path):
    np.savez(
        tmp_path / "later.npz", header=json.dumps({"format": "gpuqp checkpoint", "version": 99})
    )
    assert_refused(tmp_path / "later.npz", "newer gpuqp")


def test_a_path_that_cannot_be_written_is_refused_first(tmp_path):
    with pytest.raises(ValueError, match="cannot write"):
        minimize(lambda x: pytest.fail("called"), START, checkpoint=tmp_path / "missing" / "file")


def test_a_full_disk_keeps_the_old_file_and_the_run(path, monkeypatch):
    minimize(maxquad, START, checkpoint=path, max_iter=5)
    content = path.read_bytes()

    def full(*_):
        raise OSError("No space left on device")

    monkeypatch.setattr(archive, "write_array", full)
    with pytest.warns(UserWarning, match="No space left"):
        assert minimize(maxquad, START, checkpoint=path).success
    assert path.read_bytes() == content


ENDLESS = """
import sys, time, numpy as np, gpuqp
from gpuqp.bundle.saving import checkpoint
from tests.support.functions import maxquad
checkpoint.LEAST_INTERVAL = checkpoint._INTERVAL_PER_WRITE = 0  # nearly always writing
def oracle(x):
    oracle.calls = getattr(oracle, "calls", 0) + 1
    time.sleep(60 * (oracle.calls > 60))
    return maxquad(x)
print(gpuqp.minimize(oracle, np.ones(10), checkpoint=sys.argv[1], tol=1e-12).status)
"""


@pytest.mark.host
@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM, signal.SIGINT])
def test_a_signal_leaves_a_checkpoint(path, number):
    minimize(maxquad, START, max_bundle=5, max_iter=20)  # so that the child need not compile
    command = [sys.executable, "-c", ENDLESS, path]
    with subprocess.Popen(command, env=environment(), stdout=subprocess.PIPE, text=True) as child:
        while not path.exists() and child.poll() is None:
            time.sleep(0.01)
        time.sleep(0.2)
        child.send_signal(number)
        assert child.communicate()[0].strip() == ("" if number == signal.SIGKILL else "stopped")
    assert minimize(maxquad, START, checkpoint=path, max_iter=0).fun < maxquad(START)[0]


@pytest.mark.heavy
def test_a_resumed_run_keeps_the_units_that_it_had_chosen(path):
    """An obstacle problem, whose peaks drift apart within their band."""
    line = diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(70, 70))
    stiffness = kronsum(line, line, format="csr")
    bump = np.sin(np.linspace(0, np.pi, 72)[1:-1])
    minimiser = (np.outer(bump, bump).ravel() - 0.4).clip(0)
    force = stiffness @ minimiser - (minimiser == 0) / 70**2

    def solve(**options):
        def energy(x):
            return x @ (stiffness @ x / 2 - force), stiffness @ x - force

        return minimize(energy, 0 * force, bounds=(0, None), tol=1e-4, **options)

    whole = solve()
    half = solve(checkpoint=path, max_iter=whole.nit // 2)
    rest = solve(checkpoint=path)
    assert rest.status == "optimal" and half.nfev + rest.nfev <= 1.5 * whole.nfev
    assert rest._bundle.sizes is whole._bundle.sizes is None
