"""Under MPI, each rank keeps the cuts of its own blocks."""

import json

import numpy as np
import pytest

import gpuqp
from bench import stock_models
from bench.launch import LOCAL_ONLY, mpiexec
from tests.support.processes import python

pytestmark = [
    pytest.mark.host,
    pytest.mark.skipif(mpiexec(1) is None, reason="needs mpi4py and the mpich wheel"),
]

ITEMS = 300
JOB = f"""
import json, sys
import numpy as np
from mpi4py import MPI
import gpuqp
from bench import stock_models
from gpuqp.bundle.method.by_block.iteration import BlockBundle
from gpuqp.master.blocks.store import CutStore

options = json.loads(sys.argv[1])
leaves_after = options.pop("leaves_after", np.inf)
own_blocks, take_in, step = [], CutStore.take_in, BlockBundle.step

def counting(store, replies, *rest):
    own_blocks.append(len(replies.values))
    take_in(store, replies, *rest)

def leaving(method):
    step(method)
    method.has_left_domain = len(own_blocks) > leaves_after

CutStore.take_in, BlockBundle.step = counting, leaving
model = stock_models.lot_sizing({ITEMS}, 10)
found = gpuqp.dual_bound(model.arguments, model.relaxed, 1, 1e-6, comm=MPI.COMM_WORLD, **options)
shares = MPI.COMM_WORLD.gather(own_blocks[0])
if MPI.COMM_WORLD.rank == 0:
    facts = dict(status=found.status, bound=found.bound, calls=found.nfev, shares=shares)
    print(json.dumps(facts | dict(primal=found.primal.tolist())))
"""


def on_ranks(count, **options):
    done = python("-c", JOB, json.dumps(options), launcher=mpiexec(count), **LOCAL_ONLY)
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


@pytest.fixture(scope="module")
def model():
    return stock_models.lot_sizing(ITEMS, 10)


@pytest.fixture(scope="module")
def alone(model):
    return gpuqp.dual_bound(model.arguments, model.relaxed, 1, 1e-6, primal_tol=1e-6)


def assert_is_certified(facts, model, alone):
    primal, rows = np.array(facts["primal"]), model.arguments["constraints"]
    activities = rows.A @ primal
    assert facts["status"] == "optimal" and facts["bound"] == pytest.approx(alone.bound, rel=2e-6)
    assert model.arguments["c"] @ primal == pytest.approx(facts["bound"], rel=2e-6)
    assert (activities <= rows.ub + 1e-5 * (1 + abs(rows.ub))).all()
    assert (activities >= rows.lb - 1e-5 * (1 + abs(rows.lb))).all()


def test_three_ranks_need_the_calls_of_one(model, alone):
    facts = on_ranks(3, primal_tol=1e-6)
    assert_is_certified(facts, model, alone)
    assert sum(facts["shares"]) >= ITEMS and max(facts["shares"]) < 0.4 * sum(facts["shares"])
    assert facts["calls"] <= alone.nfev + 3


def test_their_checkpoint_resumes_on_other_ranks(model, alone, tmp_path):
    options = {"primal_tol": 1e-6, "checkpoint": str(tmp_path / "run")}
    first = on_ranks(2, max_iter=alone.nfev - 3, **options)
    assert first["status"] == "iteration_limit"
    for count in (3, 1):
        facts = on_ranks(count, **options)
        assert_is_certified(facts, model, alone)
        assert facts["calls"] <= alone.nfev - 2


def test_they_hand_their_sums_to_the_master_with_q(model, alone):
    assert_is_certified(on_ranks(2, primal_tol=1e-6, leaves_after=3), model, alone)
