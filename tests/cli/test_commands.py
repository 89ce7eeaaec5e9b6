"""The command line, as a user or a script meets it."""

import gzip
import io
import os
import pty
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gpuqp.cli.startup import compile_pivots_elsewhere
from gpuqp.compiled.cache import helpers
from gpuqp.problems import FORMATS, assignment
from tests.support import INSTANCES
from tests.support.exact import assignment_bound, exact_bound
from tests.support.files import incidence, sample
from tests.support.processes import environment, python


@pytest.mark.parametrize("format", FORMATS)
def test_solve_prints_one_json_object_and_no_progress(run, format, device):
    code, facts, errors = run("solve", format, "--json", *["--format", format] * (format == "spp"))
    assert (code, errors, facts["status"]) == (0, [], "optimal")
    assert facts["bound"] == pytest.approx(exact_bound(sample(format)[0]), rel=1e-6)
    assert facts["seconds"] == pytest.approx(facts["master_seconds"] + facts["oracle_seconds"])
    assert (
        facts["device"].startswith(device) and facts["oracle_calls"] > 1 < facts["num_multipliers"]
    )


@pytest.mark.skipif(not INSTANCES.exists(), reason="needs the public instances")
def test_scp41(run):
    code, facts, _ = run("solve", INSTANCES / "scp" / "scp41.txt", "--json")
    assert code == 0 and facts["bound"] == pytest.approx(429, rel=1e-4)


def test_limits_give_a_valid_bound(run):
    exact = exact_bound(sample("scp")[0])
    for option, value, status in [
        ("--max-iter", 2, "iteration_limit"),
        ("--time-limit", 0, "time_limit"),
        ("--target", 0.95 * exact, "target"),
    ]:
        code, facts, _ = run("solve", "scp", option, value, "--json")
        assert (code, facts["status"]) == (0, status) and facts["bound"] <= exact
    assert facts["bound"] >= 0.95 * exact


def test_standard_input(run, monkeypatch):
    stream = io.TextIOWrapper(io.BytesIO(gzip.compress(Path("tsp").read_bytes())))
    monkeypatch.setattr(sys, "stdin", stream)
    code, report, _ = run("solve", "-")
    assert code == 0 and "travelling salesman, 9 nodes" in report and "lower bound" in report


def test_maximising_gives_an_upper_bound(run):
    instance = sample("gap")[0]
    exact = -assignment_bound(
        assignment.Assignment(-instance.costs, instance.weights, instance.capacities)
    )
    facts = run("solve", "gap", "--maximise", "--json", "--tol", 1e-6)[1]
    assert facts["sense"] == "max" and facts["bound"] == pytest.approx(exact, rel=1e-6)
    assert (
        run("solve", "gap", "--maximise", "--json", "--target", 2 * exact)[1]["status"] == "target"
    )


@pytest.mark.parametrize(
    "content",
    [
        "3 2\n4 5\n1 1\n0\n2 1 2\n",
        "3 2 1\n1 2 1 5 1 1 1\n2 3 1 4 1 1 1\n1 3 5\n",
        "2 3\n1 2 3\n4 5 6\n5 5 5\n5 5 5\n5 5\n",
    ],
    ids=["uncovered row", "too little capacity", "too many jobs"],
)
def test_an_infeasible_instance_fails(run, content):
    Path("file").write_text(content)
    code, facts, errors = run("solve", "file", "--json")
    assert (code, facts["status"], facts["bound"]) == (1, "infeasible", None) and len(errors) == 1


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing"], "missing: No such file"),
        (["scp", "--format", "network"], "scp: line"),
        (["scp", "--tol", "0"], "not a positive number"),
        (["scp", "--device", "gpu"], "device must be"),
        (["scp", "--maximise"], "only for gap"),
        (["gap", "--max-bundle", "4"], "at least 6"),
        (["scp", "--output", "missing/out.npz"], "cannot be written"),
        (["scp", "--output", "scp"], "would be overwritten"),
        (["scp", "--checkpoint", "tsp"], "no gpuqp checkpoint"),
        (["scp", "--plot", "run.doc"], "must end in"),
    ],
)
def test_bad_input_gets_one_line_and_code_2(run, arguments, message):
    code, out, errors = run("solve", *arguments)
    assert (code, out, len(errors)) == (2, "", 1) and message in errors[0]


def test_an_unusable_device_gets_code_1(run):
    code, _, errors = run("solve", "scp", "--device", "cuda:99")
    assert code == 1 and len(errors) == 1 and "cannot use cuda:99" in errors[0]


def test_output_after_a_resumed_run(run):
    run("solve", "scp", "--checkpoint", "state", "--max-iter", 6)
    assert (
        run("solve", "rail", "--checkpoint", "state", "--max-iter", 1)[0] == 0
    )  # the same instance
    facts = run(
        "solve", "scp", "--checkpoint", "state", "--tol", 1e-6, "--output", "out", "--json"
    )[1]
    instance, matrix = sample("scp")[0], incidence(sample("scp")[0])
    with np.load("out") as saved:
        u, x = saved["multipliers"], saved["primal"]
        assert saved["version"] == 1 and saved["bound"] == facts["bound"] and facts["resumed"]
    assert u.sum() + (instance.costs - u @ matrix).clip(max=0).sum() == pytest.approx(
        facts["bound"]
    )
    assert (matrix @ x).min() > 1 - 1e-4
    Path("other").write_text(sample("scp", seed=1)[1])
    assert run("solve", "other", "--checkpoint", "state")[0] == 2


@pytest.mark.host
def test_output_goes_through_a_pipe(run):
    os.mkfifo("pipe")
    reader = os.open("pipe", os.O_RDONLY | os.O_NONBLOCK)
    code, facts, _ = run("solve", "scp", "--json", "--output", "pipe")
    with os.fdopen(reader, "rb") as stream, np.load(io.BytesIO(stream.read())) as saved:
        assert code == 0 and len(saved["multipliers"]) == facts["num_multipliers"]
    assert Path("pipe").is_fifo()


@pytest.mark.host
def test_a_closed_standard_output_does_not_lose_the_file(run):
    reader, writer = os.pipe()
    os.close(reader)
    command = [sys.executable, "-m", "gpuqp", "solve", "scp", "--output", "saved.npz"]
    options = {"stderr": subprocess.PIPE, "text": True, "env": environment(), "check": False}
    done = subprocess.run(command, stdout=writer, **options)
    os.close(writer)
    assert "standard output" in done.stderr and "Traceback" not in done.stderr
    with np.load("saved.npz") as saved:
        assert len(saved["multipliers"]) > 0


def test_saved_potentials_are_in_the_instances_units(run):
    net = sample("network")[0]
    bound = run("solve", "network", "--output", "out.npz", "--json")[1]["bound"]
    with np.load("out.npz") as saved:
        potentials = saved["multipliers"].reshape(net.num_nodes, -1)
    every = np.arange(len(net.demands))
    value = net.demands @ (potentials[net.destinations, every] - potentials[net.origins, every])
    reduced = net.unit_costs[:, None] + potentials[net.tails] - potentials[net.heads]
    assert net.capacities.min() >= net.demands.sum()  # so no knapsack binds
    assert value + (net.fixed_costs + reduced.clip(max=0) @ net.demands).clip(
        max=0
    ).sum() == pytest.approx(bound)


@pytest.mark.host
@pytest.mark.parametrize("iterations", [0, 50])
def test_plot(run, iterations):
    pytest.importorskip("matplotlib")
    assert run("solve", "tsp", "--plot", "run.png", "--max-iter", iterations)[0] == 0
    assert Path("run.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.heavy
def test_demo(run):
    code, facts, _ = run("demo", "--json")
    assert (code, facts["status"]) == (0, "optimal") and facts["num_multipliers"] >= 10_000


def test_info(run, device):
    code, out, _ = run("info")
    assert code == 0 and "numba" in out and f"device       {device}" in out


@pytest.mark.host
def test_a_terminal_shows_progress(run):
    ours, theirs = pty.openpty()
    command = [sys.executable, "-m", "gpuqp", "solve", "scp"]
    subprocess.run(command, stderr=theirs, stdout=subprocess.DEVNULL, env=environment(), check=True)
    shown = os.read(ours, 4096).decode()
    os.close(ours), os.close(theirs)
    assert "\rbound " in shown and "est. gap" in shown and "bundle" in shown


@pytest.mark.host
def test_help_and_bad_files_do_not_wait_for_numba(run):
    code = "import sys, gpuqp.cli\ntry: gpuqp.cli.main(sys.argv[1:])\n"
    code += "finally: print({!r} in sys.modules)"
    assert python("-c", code.format("numpy"), "--help").stdout.endswith("False\n")
    assert python("-c", code.format("numba"), "solve", "scp", "--format", "gap").stdout == "False\n"


@pytest.mark.host
def test_the_compiling_helper_works():
    """Its output is discarded, so a failure would only make first runs slower."""
    compile_pivots_elsewhere()
    assert helpers.pop("gpuqp.master.pivots.active_set.pivot")() == 0


@pytest.mark.host
def test_the_first_run_says_that_it_is_compiling(run, tmp_path):
    command = [sys.executable, "-m", "gpuqp", "solve", "scp"]
    cold = environment(NUMBA_CACHE_DIR=tmp_path / "c")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=cold) as child:
        assert "compiling" in child.stderr.readline()
        child.kill()
