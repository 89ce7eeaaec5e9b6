"""Limits and signals in each phase. Time passes here by a clock that the tests move."""

import json
import signal
import subprocess
import sys

import numpy as np
import pytest

import gpuqp
from bench import stock_models
from gpuqp.cli import main
from gpuqp.errors import InterruptedWarning
from gpuqp.models.decomposition import by_rows
from gpuqp.models.formats import lp
from gpuqp.models.heuristics import incumbent, propagation
from gpuqp.models.heuristics.fixing import FixingHeuristic
from gpuqp.models.heuristics.repair import Repair, Rounding
from gpuqp.models.pricing.general.solver import IntegerBlock
from gpuqp.models.pricing.own_blocks import OwnBlocks
from gpuqp.system.clock import compilation
from tests.models.test_finding import assignment
from tests.support import RELEASED

pytestmark = [pytest.mark.host, pytest.mark.usefixtures("unbatched")]

PHASES = [(OwnBlocks, "group"), (IntegerBlock, "relax"), (FixingHeuristic, "_guides")]


@pytest.fixture
def before(monkeypatch):
    """before(owner, name, event) lets something happen once, as that function is entered."""

    def arrange(owner, name, event):
        usual, events = getattr(owner, name), [event]

        def wrapped(*arguments):
            while events:
                events.pop()()
            return usual(*arguments)

        monkeypatch.setattr(owner, name, wrapped)

    return arrange


@pytest.fixture
def an_hour_passes(monkeypatch):
    return lambda: monkeypatch.setattr(compilation, "seconds", compilation.seconds - 3600)


@pytest.mark.parametrize("phase", [(lp._Reader, "read"), (by_rows, "expand")])
def test_reading_and_decomposing_count(phase, before, an_hour_passes, capsys):
    before(*phase, an_hour_passes)
    found = gpuqp.dual_bound(RELEASED / "model.lp", "tie", time_limit=100)
    assert found.status == "time_limit" and found.bound == (
        np.inf if found.sense == "max" else -np.inf
    )
    before(*phase, an_hour_passes)
    flags = "--relax", "tie", "--time-limit", "100", "--json"
    assert main(["solve", str(RELEASED / "model.lp"), *flags]) == 1
    out, err = capsys.readouterr()
    assert json.loads(out)["bound"] is None and "no bound yet" in err


@pytest.mark.parametrize("phase", PHASES[:2])
def test_a_limit_keeps_the_lp_bound(phase, before, an_hour_passes):
    model, jobs = assignment(0)
    before(*phase, an_hour_passes)
    found = gpuqp.dual_bound(model.arguments(), jobs, 1, time_limit=100)
    assert found.status == "time_limit" and found.nfev <= 1
    assert found.bound >= found.lp_bound == pytest.approx(model.optimum(relaxed=True))


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("phase", PHASES)
def test_a_signal_keeps_the_best_bound(phase, number, before):
    model, jobs = assignment(0, jobs=20)
    before(*phase, lambda: signal.raise_signal(number))
    with pytest.warns(InterruptedWarning) as caught:
        found = gpuqp.dual_bound(model.arguments(), jobs, 1, find_solution=True)
    assert len(caught) == 1 and found.lp_bound <= found.bound <= model.optimum() + 1e-6
    assert signal.getsignal(signal.SIGTERM) == signal.SIG_DFL


def test_a_callback_stops_the_search():
    model, jobs = assignment(0, jobs=20)
    found = gpuqp.dual_bound(model.arguments(), jobs, callback=lambda now: now.nfev >= 2)
    assert (found.status, found.nfev) == ("stopped", 2)


def test_roundings_that_fail_slowly_leave_time_for_a_solution(monkeypatch):
    model, jobs = assignment(0)
    solve_remainder = incumbent.solve_remainder

    def hopeless(_repair, guide, _reduced_costs):
        return [Rounding(np.zeros(len(guide)), is_complete=False)] * 50

    def slow_to_fail(program, x, is_fixed, is_start, limits, workers):
        if not x.any():
            monkeypatch.setattr(compilation, "seconds", compilation.seconds - 20)
        return solve_remainder(program, x, is_fixed, is_start, limits, workers)

    monkeypatch.setattr(Repair, "roundings", hopeless)
    monkeypatch.setattr(incumbent, "solve_remainder", slow_to_fail)
    found = gpuqp.dual_bound(model.arguments(), jobs, 1, time_limit=600, find_solution=True)
    assert found.objective == pytest.approx(model.optimum(), rel=0.01)


_ENDS_DURING_THE_EXIT = """
import time
import numpy as np
from scipy import sparse
from gpuqp.models import highs
from gpuqp.models.model import Model

weights = np.random.default_rng(1).integers(0, 100, (6, 50)).astype(float)
sides, ones = weights.sum(1) // 2, np.ones(50)
model = Model(0 * ones, 0 * ones, ones, ones > 0, sparse.csr_array(weights), sides, sides)
solver = highs.new_solver(time_limit=1.2)
highs.pass_model(solver, model, model.costs, integer=True)
end = time.monotonic() + 0.1
with highs.Workers(1, lambda: time.monotonic() > end) as workers:
    workers.once(solver.run)


class SlowToFree:
    def __del__(self, sleep=time.sleep):
        sleep(1.5)


time.kept = SlowToFree()
"""


@pytest.mark.host
def test_a_solve_that_ends_during_the_exit_does_not_abort():
    assert subprocess.run([sys.executable, "-c", _ENDS_DURING_THE_EXIT]).returncode == 0


def test_slow_roundings_do_not_starve_the_bound(monkeypatch):
    """By the clock, a rounding of all columns would take many times the limit."""
    model = stock_models.lot_sizing(200, 8)
    raise_integers = propagation.raise_integers

    def slow(*given):
        monkeypatch.setattr(compilation, "seconds", compilation.seconds - len(given[3]))
        return raise_integers(*given)

    monkeypatch.setattr(propagation, "raise_integers", slow)
    monkeypatch.setattr("gpuqp.models.heuristics.repair._COLUMNS_AT_ONCE", 5)
    arguments = model.arguments, model.relaxed, 1, 1e-6
    found = gpuqp.dual_bound(*arguments, time_limit=600, find_solution=True, max_iter=30)
    assert found.bound >= (1 - 1e-5) * gpuqp.dual_bound(*arguments).bound and found.seconds < 610
