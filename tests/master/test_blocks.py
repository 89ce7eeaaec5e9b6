"""The block master against Clarabel, and by its duality gap."""

import numpy as np
import pytest
from scipy import sparse

from gpuqp.arrays import to_host
from gpuqp.backend import select_backend, tables
from gpuqp.backend.blocks import Rates, Replies, SparseRows
from gpuqp.backend.cpu.blocks import kernels
from gpuqp.master.blocks import core
from gpuqp.master.interface import BlockCuts, BlockMaster, at_vertex

PLAIN = Rates(averaging=0.0, boost=1.0)


class Problem:
    """Random cuts at a centre of zero. Small whole numbers give ties, duplicates and empty rows."""

    def __init__(self, seed, blocks=12, cuts=4, size=6, density=0.5):
        rng = np.random.default_rng(seed)
        count = blocks * cuts
        self.owners = np.arange(count) // cuts
        entries = rng.integers(-2, 3, (count, size)) * (rng.random((count, size)) < density)
        self.slopes = sparse.csr_array(entries.astype(float))
        self.at_centre = -rng.integers(0, 3, count) * rng.choice([0.0, 0.3])
        self.at_centre[::cuts] = 0.0
        self.linear = rng.integers(-3, 4, size) * max(1.0, blocks / 12)
        self.lower = rng.choice([-np.inf, -0.2, 0.0], size)
        self.upper = rng.choice([np.inf, np.inf, 0.1], size)
        self.t = 10.0 ** rng.integers(-2, 3)
        self.firsts = np.arange(0, count, cuts)

    def master(self, backend):
        size, blocks = len(self.linear), len(self.firsts)
        master = BlockMaster(backend, blocks, np.zeros(size), (self.lower, self.upper, self.linear))
        weights = np.isin(np.arange(len(self.owners)), self.firsts).astype(float)
        no_points = sparse.csr_array((len(weights), 0))
        master.restore(BlockCuts(self.owners, weights, self.at_centre, self.slopes, no_points))
        rows, copy_in = self.slopes[self.firsts], backend.copy_in
        slopes = SparseRows(
            copy_in(rows.indptr, np.int64), copy_in(rows.indices, np.uint32), copy_in(rows.data)
        )
        starts = backend.xp.zeros(blocks + 1, np.int64)
        assert master.take_in(
            Replies(backend.xp.zeros(blocks), slopes, starts, backend.xp.zeros(0))
        )
        master.move_centre(master.axes.centre)
        return master

    def solved(self, backend, rounds):
        """The last solution. No cut is screened out."""
        master = self.master(backend)
        for _ in range(rounds):
            master.axes.moves.fill(1e9)
            solution = master.solve(self.t, 1e-13, PLAIN, lambda: False)
        return master, solution

    def value_at(self, d):
        models = np.maximum.reduceat(self.at_centre + self.slopes @ d, self.firsts)
        return models.sum() + self.linear @ d + d @ d / (2 * self.t)

    def dual_value(self, cuts):
        assert cuts.weights.min() >= 0 and np.bincount(cuts.owners, cuts.weights) == pytest.approx(
            1
        )
        z = self.linear + cuts.weights @ cuts.slopes
        d = (-self.t * z).clip(self.lower, self.upper)
        return cuts.weights @ cuts.at_centre + z @ d + d @ d / (2 * self.t)

    def by_clarabel(self):
        import clarabel

        size, blocks = len(self.linear), len(self.firsts)
        below = sparse.hstack([self.slopes, -sparse.csr_array(np.eye(blocks)[self.owners])])
        box = sparse.eye_array(size, size + blocks, format="csr")
        rows = sparse.vstack([below, box, -box], format="csr")
        limits = np.r_[-self.at_centre, self.upper, -self.lower]
        kept = np.flatnonzero(np.isfinite(limits))
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        hessian = sparse.csc_matrix(box.T @ box / self.t)
        costs = np.r_[self.linear, np.ones(blocks)]
        cones = [clarabel.NonnegativeConeT(len(kept))]
        matrix = sparse.csc_matrix(rows[kept])
        return (
            clarabel.DefaultSolver(hessian, costs, matrix, limits[kept], cones, settings)
            .solve()
            .obj_val
        )


@pytest.fixture
def backend(device):
    found = select_backend(device)[0]
    with found.scope():
        yield found


@pytest.fixture
def without_pivots(monkeypatch):
    monkeypatch.setattr(core, "pivoting_work", lambda _: np.inf)


def assert_is_roughly_solved(problem, master, solution):
    """Returns the dual and the primal value."""
    dual, primal = problem.dual_value(master.cuts()), problem.value_at(to_host(solution.trial))
    assert solution.review.is_solved
    assert dual == pytest.approx(solution.review.proximal / 2 - solution.predicted, 1e-12, 1e-9)
    assert -1e-9 <= primal - dual <= 2 * tables.ROUGH * solution.predicted + 1e-9
    return dual, primal


def test_gradient_steps_bracket_clarabels_value(backend, seeds, without_pivots, thread_order):
    for seed in seeds(20):
        problem = Problem(seed)
        dual, primal = assert_is_roughly_solved(problem, *problem.solved(backend, rounds=4))
        assert dual - 1e-6 <= problem.by_clarabel() <= primal + 1e-6


def test_pivots_finish_at_clarabels_value(backend, seeds, monkeypatch):
    monkeypatch.setattr(core, "pivoting_work", lambda _: 0.0)
    monkeypatch.setattr(core, "_LEAST_STEPS", 1)
    for seed in seeds(20):
        problem = Problem(seed)
        master, solution = problem.solved(backend, rounds=1)
        exact = pytest.approx(problem.by_clarabel(), rel=1e-6, abs=1e-6)
        assert problem.dual_value(master.cuts()) == exact
        assert problem.value_at(to_host(solution.trial)) == exact


@pytest.mark.parametrize("sizes", [(300, 3, 40, 0.1), (5, 40, 150, 0.7)], ids=["many", "long"])
def test_the_duality_gap_of_larger_masters(backend, sizes, without_pivots, thread_order):
    problem = Problem(1, *sizes)
    assert_is_roughly_solved(problem, *problem.solved(backend, rounds=4))


@pytest.mark.cuda
def test_steps_in_launches_of_their_own(backend, monkeypatch, without_pivots, thread_order):
    monkeypatch.setattr("gpuqp.backend.cuda.blocks.kernels.ONE_BLOCK_WORK", 0)
    problem = Problem(1, 200, 3, 40, 0.1)
    assert_is_roughly_solved(problem, *problem.solved(backend, rounds=3))


@pytest.mark.host
def test_threads_change_nothing(backend, monkeypatch, without_pivots):
    monkeypatch.setattr(kernels, "_CHUNK", 1000)
    problem = Problem(1, 3000, 4, 50, 0.1)
    steps = []
    for backend.threads in (1, 3):
        master, solution = problem.solved(backend, rounds=4)
        assert_is_roughly_solved(problem, master, solution)
        steps.append(solution.trial.tolist())
    assert steps[0] == steps[1]


def test_merging_keeps_the_aggregate(backend):
    problem = Problem(3)
    master, _ = problem.solved(backend, rounds=2)
    before = problem.dual_value(master.cuts())
    master.merge()
    assert len(master) == len(problem.firsts)
    assert problem.dual_value(master.cuts()) == pytest.approx(before)


@pytest.mark.host
def test_a_vertex_has_no_more_mixtures_than_variables():
    problem = Problem(0, blocks=200, size=5)
    weights = np.random.default_rng(0).dirichlet(np.ones(4), 200).ravel()
    cuts = BlockCuts(problem.owners, weights, problem.at_centre, problem.slopes, problem.slopes)
    vertex = at_vertex(cuts).weights
    assert np.count_nonzero(vertex) <= 200 + 5
    assert vertex @ cuts.slopes == pytest.approx(weights @ cuts.slopes, abs=1e-8)
    assert vertex @ cuts.at_centre >= weights @ cuts.at_centre
