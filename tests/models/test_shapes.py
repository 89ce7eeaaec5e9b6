"""Models of the shapes that are priced in batches, from detection to a solution."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import gpuqp
from bench import shaped_models
from gpuqp.models import search
from gpuqp.models.heuristics.covering import covering_search
from gpuqp.models.phases import linear_start
from gpuqp.models.pricing.own_blocks import BY_HIGHS
from tests.models.pricing.shapes import block, disguised, with_costs

pytestmark = pytest.mark.host

MODELS = {
    "facility location": (shaped_models.facility_location, 25),
    "matching": (shaped_models.matching, 1500),
    "scheduling": (shaped_models.scheduling, 15),
    "routing": (shaped_models.routing, 12),
    "covering": (shaped_models.covering, 1500),
}


@pytest.fixture
def pricing(monkeypatch):
    """Small models are treated like large ones. It fills with how their blocks are priced."""
    monkeypatch.setattr(linear_start, "_SMALL_PROGRAM", 0)
    ways, find = {}, search._Search.find

    def watched(self):
        report = find(self)
        ways.update(report.pricing)
        return report

    monkeypatch.setattr(search._Search, "find", watched)
    return ways


@pytest.mark.parametrize(("make", "size"), MODELS.values(), ids=MODELS)
def test_a_bare_model_gets_batches_its_lp_bound_and_an_early_solution(make, size, pricing):
    model = make(size)
    relaxed = milp(**model.arguments | {"integrality": 0}).fun
    found = gpuqp.dual_bound(model.arguments)
    assert found.status == "optimal" and found.bound == pytest.approx(relaxed, rel=2e-4)
    assert found.bound <= relaxed + 1e-9 * abs(relaxed) and pricing and BY_HIGHS not in pricing

    def stop_at_a_solution(now):
        return now.objective is not None

    early = gpuqp.dual_bound(model.arguments, find_solution=True, callback=stop_at_a_solution)
    assert early.objective == pytest.approx(model.costs @ early.solution)
    for rows in model.arguments["constraints"]:
        activities = rows.A @ early.solution
        assert (rows.lb - 1e-6 <= activities).all() and (activities <= rows.ub + 1e-6).all()


@pytest.mark.parametrize("density", [0.02, 0.05])
def test_a_sparse_covering_model_gets_no_copies_and_no_highs(density, pricing):
    rng = np.random.default_rng(0)
    rows = LinearConstraint(sparse.csr_array(1.0 * (rng.random((150, 1500)) < density)), 1)
    model = {"c": rng.integers(1, 100, 1500), "constraints": rows, "integrality": 1}
    reports = []
    gpuqp.dual_bound(model | {"bounds": Bounds(0, 1)}, max_iter=1, callback=reports.append)
    assert len(reports[0].x) <= 150 and BY_HIGHS not in pricing


def test_rows_of_one_entry_are_bounds_and_no_blocks(pricing):
    model = shaped_models.matching(200)
    arguments = model.arguments | {"bounds": Bounds(0, np.inf)}
    arguments["constraints"].append(LinearConstraint(3 * sparse.eye_array(len(model.costs)), ub=3))
    found = gpuqp.dual_bound(arguments)
    assert found.rows.tolist() == list(model.relaxed) and list(pricing.values()) == [200]


@pytest.mark.parametrize("groups", [1, 7, 300, 5000])
def test_groups_are_obeyed(groups, pricing):
    model, sizes = shaped_models.matching(1000), []
    watch = lambda now: sizes.append(now.bundle_size)  # noqa: E731
    gpuqp.dual_bound(model.arguments, model.relaxed, groups=groups, max_iter=1, callback=watch)
    assert min(groups, 1000) <= sizes[0] <= 2 * min(groups, 1000)


def test_a_search_that_has_solved_the_whole_model_closes_the_gap():
    """Stable sets of a graph, whose LP bound is weak."""
    rng = np.random.default_rng(0)
    edges = np.argwhere(np.triu(rng.random((24, 24)) < 0.35, 1))
    model = {"c": -rng.integers(5, 15, 24), "integrality": 1, "bounds": Bounds(0, 1)}
    model["constraints"] = LinearConstraint(np.eye(24)[edges].sum(axis=1), ub=1)
    found = gpuqp.dual_bound(model, range(len(edges)), find_solution=True)
    assert found.objective == milp(**model).fun and found.proven_gap <= 1e-4
    assert found.lp_bound < 1.1 * found.bound <= 1.1 * found.objective


@pytest.mark.parametrize("is_packing", [False, True])
def test_the_covering_search_finds_the_optimum_in_any_disguise(is_packing, seeds):
    for seed in seeds(6):
        rng = np.random.default_rng(seed)
        matrix = (rng.random((12, 30)) < 0.35) * rng.integers(1, 3, (12, 30))
        sides = (-np.inf, 3) if is_packing else (2, np.inf)
        model = with_costs(block(matrix, *sides, 1, True), rng, least=1)
        model.costs[:] *= -1 if is_packing else 1
        model = disguised(model, rng)
        rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        optimum = milp(
            model.costs, constraints=rows, bounds=(model.lower, model.upper), integrality=1
        )
        dearest = np.where(model.costs > 0, model.upper, model.lower)
        covers = covering_search(model).covers(dearest, model.costs, core_size=30)
        x = [one for _, one in zip(range(5), covers, strict=False) if one is not None][-1]
        assert model.costs @ x == pytest.approx(optimum.fun)
        assert min(map(np.min, rows.residual(x))) >= -1e-9


@pytest.mark.parametrize(
    ("row", "most", "integer"),
    [([1, -1], np.inf, True), ([1, 1], 1, True), ([1, 1], np.inf, False)],
)
def test_other_models_have_no_covering_search(row, most, integer):
    model = with_costs(block(row, 1, most, 1, integer), np.random.default_rng(0), least=1)
    assert covering_search(model) is None
