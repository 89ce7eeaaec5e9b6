"""The relaxations' bounds and primal solutions, against HiGHS and the public reference values."""

import csv

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from bench.linear_programs import network_program
from gpuqp import minimize
from gpuqp.arrays import to_host
from gpuqp.problems import assignment, covering, network, read_instance
from tests.support import INSTANCES
from tests.support.exact import exact_bound
from tests.support.files import incidence, sample


def solve(instance, xp=np, **options):
    oracle = instance.relax(xp, primal=True)
    start = oracle.xp.asarray(oracle.start)
    result = minimize(
        oracle, start, bounds=oracle.bounds, linear=oracle.linear, scale=oracle.scale, **options
    )
    assert result.status == "optimal"
    return -result.fun, oracle.primal_arrays(result.primal)


@pytest.mark.parametrize("format", ["scp", "network", "gap", "tsp", "canad", "triples", "spp"])
def test_the_bound_is_the_linear_programs(format, xp, seeds):
    for seed in seeds(8):
        instance = sample(format, seed)[0]
        exact = exact_bound(instance)
        assert exact * (1 - 1e-6) <= solve(instance, xp)[0] <= exact * (1 + 1e-12)


@pytest.mark.usefixtures("thread_order")
@pytest.mark.parametrize(
    "instance", [covering.generate(50, 300, 0.1), network.generate(7, 30, 70), sample("canad")[0]]
)
def test_the_devices_oracle_agrees_with_the_hosts(instance, xp):
    rng, host, other = np.random.default_rng(0), instance.relax(np, True), instance.relax(xp, True)
    for spread in (0.1, 1, 10):
        x = abs(host.start + spread * rng.normal(size=len(host.start)))
        (value, subgradient, plan), expected = other(xp.asarray(x)), host(x)
        assert float(value) == pytest.approx(expected[0], rel=1e-12)
        assert to_host(subgradient) == pytest.approx(expected[1], abs=1e-9)
        assert abs(to_host(plan) * 1.0 - expected[2]).max() < 1e-9


@pytest.mark.usefixtures("thread_order")
def test_ties_in_a_full_arc_give_a_valid_subgradient(xp):
    rng, oracle = np.random.default_rng(0), network.generate(5, 12, 90).relax(xp)
    x = xp.asarray(rng.integers(-1, 2, len(oracle.start)) * 20.0)
    value, subgradient = oracle(x)
    for _ in range(10):
        step = xp.asarray(rng.normal(size=len(x)) * 1e-3)
        assert oracle(x + step)[0] >= value + (subgradient * step).sum() - 1e-9


def assert_covers(instance, bound, x):
    assert (incidence(instance) @ x).min() >= 1 - 1e-4 and 0 <= x.min() <= x.max() <= 1 + 1e-12
    assert instance.costs @ x == pytest.approx(bound, rel=1e-4)


@pytest.mark.heavy
@pytest.mark.parametrize("max_bundle", [None, 30])
def test_the_covering_primal_is_feasible_and_as_cheap_as_the_bound(max_bundle, seeds):
    for seed in seeds(5):
        instance = covering.generate(
            *((200, 1000) if max_bundle is None else (40, 200)), 0.04, seed
        )
        bound, arrays = solve(instance, max_bundle=max_bundle)
        assert_covers(instance, bound, arrays["primal"])


def test_the_other_primals_solve_their_programs():
    instance = sample("network")[0]
    (bound, arrays), program = solve(instance), network_program(instance)
    x = np.r_[arrays["primal"].ravel(), arrays["open_arcs"]]
    assert program["A_eq"] @ x == pytest.approx(program["b_eq"], abs=1e-3)
    assert (program["A_ub"] @ x).max() < 1e-9 and program["c"] @ x == pytest.approx(bound, rel=1e-4)
    assert solve(sample("gap")[0])[1]["primal"].sum(axis=0) == pytest.approx(1, abs=1e-4)
    arrays = solve(sample("tsp")[0])[1]
    assert np.bincount(arrays["edges"].ravel(), arrays["primal"].repeat(2)) == pytest.approx(
        2, abs=1e-4
    )


def references(*folders):
    table = INSTANCES / "reference.csv"
    rows = csv.DictReader(table.read_text().splitlines()) if table.exists() else []
    return [
        (row["file"], float(row["bound"]))
        for row in rows
        if row["bound"] and row["file"].startswith(folders)
    ]


@pytest.mark.host
@pytest.mark.parametrize(("file", "exact"), references("scp", "network", "gap", "tsp"))
def test_optimal_is_earned_on_the_public_instances(file, exact):
    """Loose tolerances are the risk: dsj1000 has a long plateau 1.3% below its bound."""
    oracle = read_instance(str(INSTANCES / file)).relax()
    for tol in (1e-2, 1e-3):
        result = minimize(
            oracle,
            oracle.start,
            bounds=oracle.bounds,
            linear=oracle.linear,
            scale=oracle.scale,
            tol=tol,
        )
        assert result.status == "optimal" and exact * (1 - 10 * tol) <= -result.fun <= exact * (
            1 + 1e-9
        )


@pytest.mark.host
@pytest.mark.parametrize(
    ("file", "exact"), references("scp/scp41", "scp/scpa1", "scp/scpd1", "scp/scpclr")
)
def test_public_covering_primals(file, exact):
    instance = read_instance(str(INSTANCES / file))
    assert_covers(instance, exact, solve(instance)[1]["primal"])


@pytest.mark.host
def test_the_covering_core_never_changes_an_answer():
    instance, rng = covering.generate(200, 12_000, 0.02), np.random.default_rng(0)
    oracle, matrix = instance.relax(primal=True), incidence(instance)
    u, least_core = oracle.start, len(instance.costs)
    for length in rng.choice([0.01, 0.1, 20], 150, p=[0.6, 0.35, 0.05]):
        u = (0.9 * u + length * rng.normal(size=len(u))).clip(0)
        value, excess, chosen = oracle(u)
        gains = u @ matrix - instance.costs
        assert value == pytest.approx(gains.clip(0).sum() - u.sum(), rel=1e-12)
        assert (oracle.primal_arrays(chosen)["primal"] == (gains > 0)).all()
        assert (excess == matrix @ (gains > 0).astype(float) - 1).all()
        least_core = min(least_core, len(oracle._core._numbers))
    assert least_core < 0.2 * len(instance.costs)


def assignment_lp(instance):
    agents, jobs = instance.costs.shape
    loads = sparse.block_diag(instance.weights[:, None])
    once = sparse.hstack([sparse.eye_array(jobs)] * agents)
    return linprog(instance.costs.ravel(), loads, instance.capacities, once, np.ones(jobs)).fun


@pytest.mark.host
@pytest.mark.parametrize("cost_unit", [1e-6, 1.0, 1e6])
def test_the_assignment_start_has_about_the_lp_bound(cost_unit, seeds):
    for seed in seeds(4):
        plain = assignment.generate(8, 120, seed)
        units = np.arange(1, 9)  # of each agent's weights
        costs = cost_unit * plain.costs
        weights = plain.weights * units[:, None]
        oracle = assignment.Assignment(costs, weights, plain.capacities * units).relax()
        bound = oracle.start.sum() - oracle(oracle.start)[0].sum()
        assert bound / cost_unit >= (1 - 1e-4) * assignment_lp(plain)


@pytest.mark.host
@pytest.mark.parametrize("agents", [1, 3])
@pytest.mark.parametrize(("weight", "capacity"), [(0, 0), (2, 0), (2, 100)])
def test_a_degenerate_assignment_has_a_finite_start(agents, weight, capacity):
    costs = np.arange(4.0 * agents).reshape(agents, 4)
    weights = np.full(costs.shape, weight)
    oracle = assignment.Assignment(costs, weights, np.full(agents, capacity)).relax()
    assert np.isfinite(oracle.start).all()
