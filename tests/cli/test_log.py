"""The file of --log."""

import json
from pathlib import Path

import pytest

from gpuqp.cli import log
from tests.support import RELEASED

pytestmark = pytest.mark.host

KEYS = {"seconds", "calls", "bound", "gap"}


def lines_of(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def test_lines_come_as_the_run_goes_and_the_last_has_the_result(run, monkeypatch):
    monkeypatch.setattr(log, "_EVERY", 0.0)
    record, written = log.Log.record, []

    def watched(self, now):
        record(self, now)
        written.append(len(lines_of("run.log")))

    monkeypatch.setattr(log.Log, "record", watched)
    code, facts, errors = run("solve", "network", "--json", "--log", "run.log")
    lines = lines_of("run.log")
    assert (code, errors) == (0, []) and written == list(range(1, len(lines)))
    assert all(line.keys() >= KEYS for line in lines) and facts["message"]
    assert (lines[-1]["bound"], lines[-1]["calls"]) == (facts["bound"], facts["oracle_calls"])
    for key in ("seconds", "calls", "bound"):
        assert [line[key] for line in lines] == sorted(line[key] for line in lines)


def test_a_models_log_has_its_solution_and_a_second_run_appends(run):
    command = "solve", RELEASED / "model.lp", "--json", "--solution", "best.sol", "--log", "run.log"
    facts = run(*command)[1]
    lines = lines_of("run.log")
    assert all(line.keys() >= KEYS | {"objective", "proven_gap"} for line in lines)
    assert (lines[-1]["objective"], lines[-1]["proven_gap"]) == (7, facts["proven_gap"])
    run(*command)
    assert lines_of("run.log")[: len(lines)] == lines != lines_of("run.log")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
@pytest.mark.filterwarnings("default")
def test_a_full_disk_only_warns(run):
    code, facts, errors = run("solve", "scp", "--json", "--log", "/dev/full")
    assert (code, facts["status"]) == (0, "optimal")
    assert len(errors) == 1 and "No space left" in errors[0]


def test_the_log_is_never_an_input(run):
    before = Path("scp").read_text()
    assert run("solve", "scp", "--log", "scp")[0] == 2 and Path("scp").read_text() == before
