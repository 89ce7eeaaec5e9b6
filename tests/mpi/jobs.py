"""What each rank does in the MPI tests: python -m tests.mpi.jobs NAME [ARGUMENT...].

Rank 0 prints every rank's result as JSON. With one rank, a job is its own serial reference.
"""

import json
import sys

import numpy as np
from mpi4py import MPI
from scipy.optimize import LinearConstraint

import gpuqp
from gpuqp.backend import ranks_of
from gpuqp.bundle.method import rivalry
from tests.support.duals import Covering, Kinks

COMM, SIZE, COMPONENTS = MPI.COMM_WORLD, 13, 3
# Uneven slices; with three ranks, an empty one.
MINE = slice(*{1: [0, 13], 2: [0, 4, 13], 3: [0, 9, 9, 13]}[COMM.size][COMM.rank : COMM.rank + 2])
RNG = np.random.default_rng(0)
SLOPES = RNG.integers(-3, 4, (COMPONENTS, 30, SIZE)) * 1.0
HEIGHTS = RNG.normal(size=(COMPONENTS, 30))
SLOPES[1, :, :4] *= np.pi  # narrow on some ranks only
LINEAR, ROWS = RNG.normal(size=SIZE), RNG.normal(size=(2, SIZE))


def oracle(x, comm=COMM, mine=MINE):
    pieces = SLOPES[:, :, mine] @ x
    pieces = (comm.allreduce(pieces) if comm else pieces) + HEIGHTS
    chosen = pieces.argmax(axis=1)
    rounding = 1 + 1e-15 * COMM.rank  # as if the ranks summed in different orders
    return (
        pieces.max(axis=1) * rounding,
        SLOPES[range(COMPONENTS), chosen, mine],
        np.eye(30)[chosen],
    )


def solve(function=oracle, comm=COMM, mine=MINE, **options):
    region = {
        "bounds": (-0.1, 1),
        "constraints": LinearConstraint(ROWS[:, mine], -0.2, [0.1, -0.2]),
    }
    return gpuqp.minimize(
        function, np.ones(SIZE)[mine], linear=LINEAR[mine], comm=comm, **region, **options
    )


def valley():
    """A fit whose first column has a large mean, with bounds; and the same with it centred."""
    rng = np.random.default_rng(0)
    centred = np.c_[rng.normal(size=(80, SIZE - 1)), np.ones(80)]
    sides = centred @ rng.normal(size=SIZE) + rng.laplace(size=80)
    lower = np.r_[np.full(SIZE - 1, -1.0), -np.inf]

    def fit(rows):
        def deviations(x):
            residuals = COMM.allreduce(rows[:, MINE] @ x) - sides
            return abs(residuals).sum(), np.sign(residuals) @ rows[:, MINE]

        options = {"bounds": (lower[MINE], None), "tol": 1e-5, "comm": COMM}
        return summary(gpuqp.minimize(deviations, np.zeros(SIZE)[MINE], **options))

    return [fit(centred + 1e6 * np.eye(SIZE)[0]), fit(centred)]


def summary(result):
    return {"fun": result.fun, "status": result.status, "nfev": result.nfev}


def converge():
    serial = solve(lambda x: oracle(x, None, slice(None)), None, slice(None))
    whole, small = solve(), solve(max_bundle=12, tol=1e-4)
    weights = [part.sum() for part in whole.primal]
    found = {"whole": summary(whole), "small": summary(small), "weights": weights}
    return found | {"serial": COMM.bcast(serial.fun), "device": whole.device}


def master():
    problem = gpuqp.MasterProblem(len(LINEAR[MINE]), 40, bounds=(0, None), comm=COMM)
    problem.configure(max_held=2, max_freed=2)
    problem.add(SLOPES[1, :, MINE], abs(HEIGHTS[1]))
    almost = SLOPES[1, 7] + 1e-15 * (np.arange(SIZE) == 12)
    twins = [problem.find_identical(item[MINE]) for item in (SLOPES[1, 7], almost)]
    try:
        problem.add(np.ones(len(LINEAR[MINE]) + (COMM.rank == COMM.size - 1)), 0.0)
    except ValueError as error:
        refusal = str(error)
    serial = gpuqp.MasterProblem(SIZE, 40, bounds=(0, None))
    serial.add(SLOPES[1], abs(HEIGHTS[1]))
    error = abs(problem.solve().d - serial.solve().d[MINE]).max(initial=0)
    return {"twins": twins, "refusal": refusal, "agrees": bool(error < 1e-12)}


def dependent_constraints():
    """Rays, line searches, relief and polishing, each against the serial solver."""
    found = []
    for seed in range(12):
        rng = np.random.default_rng(seed)
        rows, point = rng.normal(size=(5, SIZE)), rng.uniform(-1, 2, SIZE).clip(0, 1)
        rows = np.vstack([rows, 1e-3 * LINEAR - rows[0], (point == 0) - rows.sum(axis=0)])
        errors = np.r_[0, rows @ point - 1e-3 * (seed % 3 == 0) * (np.arange(7) == 6)]
        items, solutions = np.vstack([LINEAR, rows]), []
        for comm, mine in ((None, slice(None)), (COMM, MINE)):
            problem = gpuqp.MasterProblem(len(point[mine]), 8, bounds=(0, 1), comm=comm)
            problem.add(items[:, mine], errors, [1] + [0] * 7)
            solutions.append(problem.solve())
        serial, sharded = solutions
        error = abs(sharded.d - serial.d[MINE]).max(initial=0)
        found.append([sharded.status, bool(error < 1e-9)])
    return found


def on_last_rank(action):
    """An oracle that goes wrong on one rank, in its fifth call."""
    calls = iter(range(1, 10**6))
    return lambda x: (action if next(calls) == 5 and COMM.rank == COMM.size - 1 else tuple)(
        oracle(x)
    )


def endings():
    last, found = COMM.rank == COMM.size - 1, {}
    faults = {
        "exception": lambda answer: 1 / 0,
        "value": lambda answer: (answer[0] * np.nan, answer[1]),
        "subgradient": lambda answer: (answer[0], answer[1] * np.nan),
        "shape": lambda answer: (answer[0], answer[1][:, 1:]),
    }
    for name, action in faults.items():
        try:
            solve(on_last_rank(action))
        except gpuqp.OracleError as error:
            found[name] = [str(error), error.result.fun]
    try:
        solve(callback=lambda progress: last and 1 / 0)
    except ZeroDivisionError:
        found["callback error"] = True
    found["callback"] = summary(solve(callback=lambda progress: last and progress.nit == 3))
    found["clock"] = summary(solve(time_limit=0 if last else 1000))
    return found | {"afterwards": solve().status}


def abandon():
    """One rank raises before the oracle's own collective, in which the others then wait."""
    ranks_of(COMM)._patience = 0.5
    solve(lambda x: 1 / 0 if COMM.rank else oracle(x))


def checkpoint(path, iterations):
    result = solve(checkpoint=path, max_iter=int(iterations))
    return summary(result) | {"primal": result.primal is not None}


def averaging():
    """A dual with many kinks, in slices."""
    rivalry.CHEAP_ENTRIES = 0
    dual = Kinks(1300)
    mine = slice(100 * MINE.start, 100 * MINE.stop)
    sizes = []

    def sliced(u):
        value, slope, _ = dual(np.concatenate(COMM.allgather(u)))
        return value, slope[mine]

    options = {"bounds": (0, None), "target": 1.001 * dual.minimum, "comm": COMM}
    result = gpuqp.minimize(
        sliced, np.zeros(1300)[mine], callback=lambda now: sizes.append(now.bundle_size), **options
    )
    return summary(result) | {"averaged": sizes.count(1)}


def edited_cuts():
    dual = Covering(SIZE, 40)

    def cut_of(x, _component):
        constant, slope = dual.cut_of(x)
        return constant, slope[MINE]

    def sliced(u):
        value, slope, x = dual(np.concatenate(COMM.allgather(u)))
        return value, slope[MINE], x

    def miss(result):
        return [
            abs(value / dual.bound() - 1) for value in (-result.fun, dual.costs @ result.primal)
        ]

    options = {"bounds": (0, None), "comm": COMM}
    root = gpuqp.minimize(sliced, dual.start[MINE], **options)
    dual.is_open[root.primal.argmax()] = False
    filtered = root.filter_cuts(lambda x, _: not x[~dual.is_open].any())
    child = gpuqp.minimize(sliced, root.x, warm_start=filtered, **options)
    misses = miss(child)
    dual.costs[::2] *= 0.5
    return misses + miss(
        gpuqp.minimize(sliced, child.x, warm_start=child.rebuild_cuts(cut_of), **options)
    )


def nested():
    """The last rank's oracle fails in a run of its own, on another communicator."""
    alone = COMM.Split(COMM.rank)

    def inner_run(_answer):
        gpuqp.minimize(lambda _: 1 / 0, np.zeros(1), comm=alone)

    try:
        solve(on_last_rank(inner_run))
    except gpuqp.OracleError as error:
        return str(error)


class Counting:
    """A communicator that adds up the bytes of what it is given."""

    def __init__(self, comm):
        self.comm, self.bytes = comm, 0

    def __getattr__(self, name):
        def call(*arguments):
            self.bytes += sum(
                len(MPI.pickle.dumps(a)) for a in arguments if not isinstance(a, MPI.Op)
            )
            return getattr(self.comm, name)(*arguments)

        return call


def traffic():
    ranks, found = ranks_of(COMM), []
    ranks._comm = counting = Counting(ranks._comm)
    for size in (100, 100_000):
        centre, marks = np.random.default_rng(COMM.rank).normal(size=size), []

        def distance(x, centre=centre):
            return COMM.allreduce(abs(x - centre).sum()), np.sign(x - centre)

        options = {"max_bundle": 10, "max_iter": 25, "comm": COMM}
        gpuqp.minimize(
            distance, 0 * centre, callback=lambda _, m=marks: m.append(counting.bytes), **options
        )
        found.append(int(np.diff(marks).max()))
    ranks._comm = counting.comm
    return found


if __name__ == "__main__":
    results = COMM.gather(globals()[sys.argv[1]](*sys.argv[2:]))
    if COMM.rank == 0:
        print(json.dumps(results))
