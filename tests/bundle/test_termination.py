"""The termination rule on plain measurements, and a solver that is driven from outside."""

import math

import numpy as np
import pytest

from gpuqp.backend import select_backend
from gpuqp.backend.ranks import SINGLE
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.method.gap import Estimate
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.options import Options
from gpuqp.bundle.solver import Solver
from gpuqp.bundle.termination import Measurements, Tolerances, decide
from gpuqp.system.clock import NEVER
from gpuqp.system.interrupts import Interrupts
from tests.support.functions import CLASSICS, maxquad

pytestmark = pytest.mark.host

FLAT = Estimate(gap=5e-5, slope=1e-3, mass=1.0, violation=1e-7, distance=1.0, reach=1.0, sigma=1e-5)
CONVERGED = Measurements(
    FLAT, 100.0, unproven=0.0, fall=50.0, variation=50.0, first_scale=150.0, first_slope=1.0,
    alike=0, age=40,
)  # fmt: skip
WIDE = FLAT._replace(gap=1.0)


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, "optimal"),
        ({"estimate": WIDE}, None),
        ({"estimate": FLAT._replace(slope=0.01)}, None),
        ({"estimate": FLAT._replace(violation=1e-3)}, None),
        ({"estimate": FLAT._replace(violation=1e-3), "alike": 10**5}, "optimal"),
        ({"estimate": WIDE, "is_stuck": True}, "stalled"),
        ({"estimate": WIDE, "is_stuck": True, "settled_gap": 1e-5}, "optimal"),
        ({"open_valley": "time is up"}, "stalled"),
        ({"is_contradicted": True}, "stalled"),
        ({"is_blurred": True, "is_stuck": True}, "stalled"),
        ({"unproven": 1.0}, None),
        ({"unproven": 1.0, "is_stuck": True}, "stalled"),
        ({"estimate": WIDE, "fall": 1e45}, "unbounded"),
        ({"estimate": FLAT._replace(gap=1e-20), "best": 0.0}, "optimal"),
        ({"estimate": FLAT._replace(gap=1e-13), "best": 1e-9}, None),
    ],
)
def test_each_clause(changes, status):
    ending = decide(CONVERGED._replace(**changes), Tolerances(1e-6))
    assert (ending and ending.status) == status


def new_solver():
    region = Region(select_backend("cpu")[0], SINGLE, np.outer([-1, 1], [np.inf] * 10), None, None)
    options = Options.checked(10, scale=None, tol=1e-6)
    return Solver(maxquad, region, options, np, Interrupts(False, True))


def until(iterations=math.inf):
    return Limits(SINGLE, lambda: False, NEVER, iterations, -math.inf)


def test_stretches_and_single_steps_make_the_same_run():
    whole, stretched, stepped = solvers = new_solver(), new_solver(), new_solver()
    for solver in solvers:
        solver.seed(np.ones(10))
    assert whole.advance(until()) == "optimal"
    assert [stretched.advance(until(nit)) for nit in (5, 20)] == ["iteration_limit"] * 2
    assert stretched.advance(until()) == "optimal"
    while stepped.step(until()) is None:
        assert stepped.oracle.calls == stepped.record.nit + 1
    for solver in solvers:
        assert solver.record.fun == pytest.approx(CLASSICS["maxquad"].minimum, rel=1e-6)
    assert stepped.record.nit == whole.record.nit


def test_another_solvers_cuts_are_a_seed():
    first, second = new_solver(), new_solver()
    first.seed(np.ones(10))
    first.advance(until())
    second.seed(first.record.best, first.snapshot())
    assert second.advance(until()) == "optimal" and second.oracle.calls < 0.1 * first.oracle.calls
