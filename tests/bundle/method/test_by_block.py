"""`minimize` with a model for each of many components."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import LinearConstraint, linprog

import gpuqp
from gpuqp.arrays import to_host
from gpuqp.bundle.method.by_block import iteration
from gpuqp.bundle.method.by_block.iteration import BlockBundle
from gpuqp.master.blocks.store import CutStore


class Choices:
    """Each block takes one of a few options, and the options share limited resources."""

    def __init__(self, blocks=300, options=3, resources=6, seed=0, xp=np):
        rng = np.random.default_rng(seed)
        self.costs = rng.integers(1, 30, (blocks, options)).astype(float)
        shape = blocks, options, resources
        self.uses = rng.integers(1, 9, shape) * (rng.random(shape) < 0.4) * 1.0
        self.uses[:, 0] = 0
        self.costs[:, 0] += 15
        self.limits = 0.1 * self.uses.sum(axis=(0, 1))
        self.region = {"bounds": (0, None), "linear": self.limits}
        self.start = xp.zeros(resources)
        self.xp = xp

    def __call__(self, u):
        priced = self.costs + self.uses @ to_host(u)
        blocks, chosen = np.arange(len(priced)), priced.argmin(axis=1)
        answer = (
            -priced[blocks, chosen],
            -self.uses[blocks, chosen],
            np.eye(priced.shape[1])[chosen],
        )
        return tuple(map(self.xp.asarray, answer))

    def cut_of(self, x, block):
        x = to_host(x)
        return -self.costs[block] @ x, -x @ self.uses[block]

    def minimum(self):
        blocks, options, resources = self.uses.shape
        once = sparse.kron(sparse.eye_array(blocks), np.ones((1, options)))
        uses = self.uses.reshape(-1, resources).T
        return -linprog(self.costs.ravel(), uses, self.limits, once, np.ones(blocks)).fun

    def solve(self, oracle=None, **options):
        return gpuqp.minimize(oracle or self, self.start, **self.region, **options)


@pytest.fixture
def steps(monkeypatch):
    """It counts the block method's steps."""
    taken, step = [], BlockBundle.step
    monkeypatch.setattr(BlockBundle, "step", lambda self: taken.append(step(self)))
    return taken


def assert_solves(dual, result, tol=1e-6):
    assert result.status == "optimal"
    assert -1e-9 <= (result.fun - dual.minimum()) / abs(result.fun) <= 2 * tol


def test_the_bound_and_a_vertex_in_few_calls(xp, steps, seeds):
    for seed in seeds(5):
        dual = Choices(seed=seed, xp=xp)
        result = dual.solve(tol=1e-8)
        assert_solves(dual, result, 1e-8)
        assert result.nfev <= 30 and isinstance(result.primal[0], xp.ndarray)
        x = np.array([to_host(part) for part in result.primal])
        assert x.sum(axis=1) == pytest.approx(1) and (x.max(axis=1) < 1 - 1e-7).sum() <= 6
        assert (np.einsum("bo,bor->r", x, dual.uses) <= (1 + 1e-5) * dual.limits).all()
        assert (dual.costs * x).sum() == pytest.approx(-result.fun, rel=1e-5)
    assert steps


@pytest.mark.heavy
@pytest.mark.parametrize("scale", ["auto", "given"])
def test_units_change_little(scale):
    dual, units = Choices(), 10.0 ** np.arange(-6, 6, 2)
    plain = dual.solve()
    dual.uses *= units
    dual.limits *= units
    result = dual.solve(scale="auto" if scale == "auto" else 1 / units)
    assert result.status == "optimal" and result.nfev <= 2 * plain.nfev
    assert result.fun == pytest.approx(plain.fun, rel=2e-6)


@pytest.mark.heavy
@pytest.mark.parametrize("condition", [1, 1e3, 1e6])
def test_a_fit_with_correlated_features(condition, seeds):
    for seed in seeds(4):
        rng = np.random.default_rng(seed)
        plain = rng.normal(size=(1000, 8))
        targets = plain @ rng.normal(size=8) + rng.laplace(size=1000)
        rotation = np.linalg.qr(rng.normal(size=(8, 8)))[0]
        features = plain * np.geomspace(1, 1 / condition, 8) @ rotation

        def oracle(x, features=features, targets=targets):
            residuals = features @ x - targets
            return abs(residuals), np.sign(residuals)[:, None] * features

        minimum = -linprog(-targets, A_eq=plain.T, b_eq=np.zeros(8), bounds=(-1, 1)).fun
        result = gpuqp.minimize(oracle, np.zeros(8), tol=1e-5)
        assert result.status == "optimal" and result.fun <= (1 + 3e-5) * minimum


def test_sparse_subgradients_and_solutions_in_a_list(steps):
    dual = Choices()

    def oracle(u):
        values, slopes, x = dual(u)
        return values, sparse.csr_array(slopes), [row[None, : 2 + k % 2] for k, row in enumerate(x)]

    result = dual.solve(oracle)
    assert_solves(dual, result)
    assert steps and [part.shape for part in result.primal[:2]] == [(1, 2), (1, 3)]


@pytest.mark.heavy
@pytest.mark.parametrize(
    "options",
    [{"groups": 4}, {"max_bundle": 200}, {"constraints": LinearConstraint(np.ones(6), ub=1e3)}],
)
def test_what_leaves_it_to_the_other_master(steps, options):
    dual = Choices()
    assert_solves(dual, dual.solve(**options))
    assert not steps


@pytest.mark.heavy
def test_a_domain_hands_the_run_over(steps):
    dual = Choices()
    most = 0.5 * dual.solve().x.sum()
    right = dual.solve(constraints=LinearConstraint(np.ones(6), ub=most))
    steps.clear()
    result = dual.solve(
        lambda u: gpuqp.OutsideDomain(np.ones(6), most) if u.sum() > most else dual(u)
    )
    assert steps and result.status == "optimal" and result.fun == pytest.approx(right.fun, rel=2e-6)


@pytest.mark.heavy
def test_an_unbounded_function():
    dual = Choices()
    dual.limits[0] = -1.0
    assert dual.solve().status == "unbounded"


@pytest.mark.heavy
def test_an_inexact_oracle_keeps_its_proven_value():
    dual, rng = Choices(), np.random.default_rng(0)

    def inexact(u):
        exact = dual(u)[0]
        _, slopes, x = dual(u * rng.uniform(0.98, 1.02, 6))
        return gpuqp.Answer(slopes @ u - (dual.costs * x).sum(axis=1), slopes, upper=exact)

    result = dual.solve(inexact, tol=1e-3)
    assert_solves(dual, result, 1e-3)


def test_a_slope_that_is_not_finite_is_named():
    dual = Choices()

    def failing(u):
        values, slopes, _ = dual(u)
        slopes[7, 2] = np.nan if u.any() else slopes[7, 2]
        return values, slopes

    with pytest.raises(gpuqp.OracleError, match=r"call 2: .* entry 2 is nan") as caught:
        dual.solve(failing)
    assert caught.value.result.fun == pytest.approx(dual(np.zeros(6))[0].sum())


@pytest.mark.parametrize("by_file", [True, False], ids=["checkpoint", "warm start"])
def test_a_run_in_slices(tmp_path, steps, by_file):
    dual = Choices()
    whole = dual.solve()
    result, calls = None, 0
    while result is None or result.status != "optimal":
        earlier = {"checkpoint": tmp_path / "run"} if by_file else {"warm_start": result}
        start = dual.start if result is None else result.x
        result = gpuqp.minimize(dual, start, max_iter=5, **dual.region, **earlier)
        calls += result.nit
        assert calls <= 2 * whole.nit and np.array(result.primal).sum(axis=1) == pytest.approx(1)
    assert_solves(dual, result)
    assert len(steps) == whole.nit + calls


@pytest.mark.heavy
def test_edited_cuts_and_refuted_ones():
    dual = Choices()
    first = dual.solve()
    dual.costs[:100, 1] += 1e3
    filtered = first.filter_cuts(lambda x, block: block >= 100 or not x[1])
    for warm_start in (filtered, first.rebuild_cuts(dual.cut_of)):
        result = gpuqp.minimize(dual, first.x, warm_start=warm_start, **dual.region)
        assert_solves(dual, result)
        assert np.array(result.primal)[:100, 1].max() <= 1e-6
    with pytest.warns(UserWarning, match="cuts of warm_start lie above"):
        assert_solves(dual, gpuqp.minimize(dual, first.x, warm_start=first, **dual.region))


@pytest.mark.heavy
def test_a_warm_start_with_groups_sums_its_cuts():
    dual = Choices()
    first = dual.solve()
    result = gpuqp.minimize(dual, first.x, warm_start=first, groups=64, **dual.region)
    assert_solves(dual, result)
    assert np.array(result.primal).sum(axis=1) == pytest.approx(1)


def test_cuts_are_merged_when_memory_runs_short(monkeypatch, steps):
    dual, sizes = Choices(), []
    take_in = CutStore.take_in

    def short_of_memory(store, *arguments):
        if store.census.cuts > 450:
            raise MemoryError
        take_in(store, *arguments)

    monkeypatch.setattr(CutStore, "take_in", short_of_memory)
    result = dual.solve(tol=1e-5, callback=lambda now: sizes.append(now.bundle_size))
    assert_solves(dual, result, 1e-5)
    assert len(steps) == result.nit and max(sizes) <= 750


def test_no_vertex_is_sought_before_the_run_has_converged(monkeypatch):
    centres = np.random.default_rng(0).normal(size=(300, 2))
    sought = []

    def oracle(x):
        return abs(x - centres).sum(axis=1), np.sign(x - centres), np.sign(x - centres)

    monkeypatch.setattr(iteration, "at_vertex", lambda cuts: sought.append(cuts) or cuts)
    early = gpuqp.minimize(oracle, np.full(2, 5.0), callback=lambda now: now.nfev >= 3)
    assert early.primal is not None and not sought
    assert gpuqp.minimize(oracle, np.full(2, 5.0)).status == "optimal" and len(sought) == 1


@pytest.mark.host
@pytest.mark.parametrize(("options", "is_by_block"), [({}, False), ({"groups": 200}, True)])
def test_a_rough_value_of_a_wide_sum_is_averaged_unless_groups_are_given(options, is_by_block):
    size, blocks = 20_000, 200
    centres = np.random.default_rng(0).normal(size=size)
    sizes = []

    def oracle(x):
        rows = np.sign(x - centres), np.arange(size), np.arange(0, size + 1, size // blocks)
        values = 100 + abs(x - centres).reshape(blocks, -1).sum(axis=1)
        return values, sparse.csr_array(rows, (blocks, size))

    watch = {"callback": lambda now: sizes.append(now.bundle_size)}
    result = gpuqp.minimize(oracle, np.zeros(size), tol=1e-2, **watch, **options)
    assert result.status == "optimal" and result.fun <= 1.02 * 100 * blocks
    assert (max(sizes) >= blocks) == is_by_block


@pytest.mark.host
def test_a_crowd_of_undecided_blocks_is_summed(monkeypatch):
    monkeypatch.setattr(iteration, "_UNDECIDED", 0.01)
    monkeypatch.setattr(iteration, "_DEAR_STEP", 0)
    dual, sizes = Choices(), []
    watch = {"callback": lambda now: sizes.append(now.bundle_size)}
    summed = gpuqp.minimize(dual, dual.start, **dual.region, **watch)
    split = gpuqp.minimize(dual, dual.start, **dual.region, groups=len(dual.costs))
    assert sizes[0] >= len(dual.costs) > sizes[-1]
    assert summed.status == "optimal" and summed.fun == pytest.approx(split.fun, rel=2e-6)
