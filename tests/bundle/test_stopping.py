"""`optimal` is true in long valleys and under rounding, which is not blamed on the oracle."""

from collections import Counter

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, linprog

from gpuqp import OutsideDomain, minimize
from gpuqp.bundle.method import proximal
from gpuqp.bundle.refinement import refiner
from gpuqp.bundle.refinement.valleys import find_valleys
from gpuqp.problems import assignment
from gpuqp.system.clock import Deadline
from tests.support import kinds
from tests.support.duals import Covering


def true_ending(make, seed, sizes=(2, 5, 10, 25)):
    """The status of a run on a rotated kind, whose claim is checked against the minimum."""
    rng = np.random.default_rng(seed)
    size = rng.choice(sizes)
    kind, tol = make(rng, size), 10.0 ** -rng.integers(2, 7)
    oracle = kinds.rotated(kind, rng, condition=10.0 ** (7 - seed % 8))
    result = minimize(oracle, np.zeros(size), tol=tol, max_iter=5000)
    error = (result.fun - kind.minimum) / abs(kind.minimum)
    assert error <= 10 * (tol if result.success else result.gap), (seed, result.status)
    return result.status


@pytest.mark.parametrize("make", kinds.FITTED_ON + kinds.HELD_OUT)
def test_rotated_kinds_at_conditions_up_to_1e7(make, seeds, device):
    sizes = (2, 5, 10, 25) if device == "cpu" else (2, 5)
    endings = Counter(true_ending(make, seed, sizes) for seed in seeds(16))
    assert endings["optimal"] >= 0.9 * endings.total()


@pytest.mark.host
def test_the_rounding_of_a_far_step_along_a_valley_does_not_lift_its_cut_too_high():
    assert true_ending(kinds.eigenvalue, 152) == "optimal"


@pytest.mark.host
@pytest.mark.parametrize("seed", [4, 14, 18, 29, 44, 54])
def test_a_zero_at_the_end_of_a_long_valley_is_judged_by_the_first_value(seed):
    rng = np.random.default_rng(seed)
    size = [3, 8, 15][seed % 3]
    sizes = np.geomspace(1, 10.0 ** -(5 + seed % 5), size)
    rotation = np.linalg.qr(rng.normal(size=(size, size)))[0]
    rows = rng.normal(size=(4 * size, size)) * sizes @ rotation
    minimiser = rng.normal(size=size) / sizes @ rotation

    def oracle(x):
        residuals = rows @ (x - minimiser)
        return abs(residuals).sum(), np.sign(residuals) @ rows

    for tol in (1e-8, 1e-10):
        cold = minimize(oracle, np.zeros(size), tol=tol, max_iter=1200)
        warm = minimize(oracle, cold.x, tol=tol, max_iter=3000, warm_start=cold)
        for result in (cold, warm):
            assert not result.success or result.fun <= tol * oracle(np.zeros(size))[0]


def narrow_cone(seed, fall, size=100):
    """Many pieces meet at the origin, with value 0. Along one ray all fall, down to −`fall`."""
    rng = np.random.default_rng(seed)
    ray = rng.normal(size=size)
    ray /= np.linalg.norm(ray)
    rows = rng.normal(size=(2 * size, size)) * np.geomspace(1, 100, 2 * size)[:, None]
    rows -= np.outer(rows @ ray, ray)
    rows = np.vstack([rows, -rows]) - 0.1 * fall * ray

    def oracle(x):
        values = rows @ x
        if values.max() < -fall:
            return -fall, np.zeros(size)
        return values.max(), rows[values.argmax()]

    return oracle


@pytest.mark.host
@pytest.mark.parametrize("seed", range(4))
def test_a_start_at_the_tip_of_a_cone_finds_the_way_down(seed):
    result = minimize(narrow_cone(seed, fall=1.0), np.zeros(100), tol=1e-4)
    assert result.success
    assert result.fun == pytest.approx(-1.0, rel=1e-3)


@pytest.mark.host
@pytest.mark.parametrize("size", [3, 20])
@pytest.mark.parametrize("seed", range(3))
def test_a_start_at_the_tip_of_a_cone_with_no_way_down_is_optimal(seed, size):
    result = minimize(narrow_cone(seed, fall=0.0, size=size), np.zeros(size))
    assert result.success
    assert result.fun == pytest.approx(0.0, abs=1e-12)


@pytest.mark.host
def test_a_step_whose_norm_underflows_is_not_taken_for_a_flat_one(monkeypatch):
    monkeypatch.setattr(proximal, "first_weight", lambda *scales: 1e-200)
    result = minimize(lambda x: (abs(x - 1).sum() - 3, np.sign(x - 1)), np.zeros(3))
    assert (result.status, result.gap) == ("stalled", np.inf)


@pytest.mark.host
@pytest.mark.parametrize(
    ("make", "seed"),
    [(kinds.planted, 53), (kinds.planted, 733), (kinds.risk, 364), (kinds.eigenvalue, 780)],
)
def test_a_valley_that_is_only_as_thin_as_z_is_flat(make, seed):
    assert true_ending(make, seed) == "optimal"


@pytest.mark.host
@pytest.mark.parametrize("seed", [640, 744])
def test_one_steep_idle_cut_does_not_hide_a_valley(seed):
    assert true_ending(kinds.eigenvalue, seed) == "optimal"


@pytest.mark.host
@pytest.mark.parametrize(
    ("make", "seed"), [(kinds.planted, 1248), (kinds.squares, 1160), (kinds.eigenvalue, 1104)]
)
def test_a_further_valley_shows_once_the_first_is_followed(make, seed):
    assert true_ending(make, seed) == "optimal"


def timestamps(seed, count=100):
    """A fit to an intercept, an hour's timestamps and two more columns; and the centred columns."""
    rng = np.random.default_rng(seed)
    times, others = rng.integers(0, 3600, count), rng.normal(size=(count, 2))
    centred = np.c_[np.ones(count), times / 3600, others]
    sides = centred @ [1, 5, 1, -1] + rng.laplace(size=count)
    return np.c_[np.ones(count), 1.7e9 + times, others], centred, sides


def deviations(rows, sides):
    def oracle(x):
        residuals = rows @ x - sides
        return abs(residuals).sum(), np.sign(residuals) @ rows

    return oracle


def least_deviations(rows, sides, bounds=None, row=None):
    """With `row` @ x <= 0."""
    count, size = rows.shape
    inequality = {} if row is None else {"A_ub": [np.r_[row, np.zeros(2 * count)]], "b_ub": [0]}
    return linprog(
        np.r_[np.zeros(size), np.ones(2 * count)],
        A_eq=np.c_[rows, np.eye(count), -np.eye(count)],
        b_eq=sides,
        bounds=(bounds or [(None, None)] * size) + [(0, None)] * (2 * count),
        **inequality,
    ).fun


@pytest.mark.parametrize("region", ["free", "bounds", "constraint"])
def test_a_column_of_timestamps(region, seeds, xp):
    """The bound on the timestamps' weight lies halfway along the valley."""
    for seed in seeds(5):
        rows, centred, sides = timestamps(seed)
        options, exact = {}, least_deviations(centred, sides)
        if region == "bounds":
            options = {"bounds": ([None, -1, None, -0.5], [None, 2 / 3600, 9, None])}
            exact = least_deviations(
                centred, sides, [(None, None), (None, 2), (None, 9), (-0.5, None)]
            )
        if region == "constraint":
            options = {"constraints": LinearConstraint([0, 3600, -2, 0], ub=0)}
            exact = least_deviations(centred, sides, row=[0, 1, -2, 0])
        plain = deviations(rows, sides)

        def oracle(x, plain=plain):
            x = x if xp is np else x.get()
            assert region != "bounds" or (x[1] <= 2 / 3600 and x[3] >= -0.5)
            return *plain(x), x

        result = minimize(oracle, xp.zeros(4), tol=1e-5, **options)
        assert result.status == "optimal" and result.fun == pytest.approx(exact, rel=1e-4)
        assert oracle(result.x)[0] == pytest.approx(result.fun) and result.primal.shape == (4,)
        again = minimize(oracle, result.x, tol=1e-5, warm_start=result, **options)
        assert again.status == "optimal" and again.fun == pytest.approx(exact, rel=1e-4)


@pytest.mark.heavy
def test_a_valley_among_very_many_variables():
    rows, centred, sides = timestamps(0)
    fit, size = deviations(rows, sides), 200_000

    def oracle(x):
        value, subgradient = fit(x[:4])
        return value + (x[4:] - 1) @ (x[4:] - 1) / size, np.r_[subgradient, 2 * (x[4:] - 1) / size]

    result = minimize(oracle, np.zeros(size), tol=1e-4)
    assert result.status == "optimal" and result.nfev < 500
    assert result.fun == pytest.approx(least_deviations(centred, sides), rel=1e-3)


@pytest.mark.parametrize("penalty", [1e3, 1e7, 1e10, 1e13])
def test_an_exact_penalty_ends_right_or_says_what_to_change(penalty, seeds):
    for seed in seeds(3):
        rng = np.random.default_rng(seed)
        rows, sides = rng.normal(size=(31, 6)), rng.normal(size=31)
        weights = np.r_[np.ones(30), penalty]
        exact = least_deviations(
            rows * weights.clip(max=1e3)[:, None], sides * weights.clip(max=1e3)
        )
        result = minimize(deviations(rows * weights[:, None], sides * weights), np.zeros(6))
        if result.success:
            assert result.fun <= exact * (1 + 1e-5)
        else:
            assert penalty > 1e7 and "penalty" in result.message
            assert result.fun <= exact * (1 + 10 * result.gap)


@pytest.mark.parametrize("offset", [1e6, 1e12, 1e15])
def test_a_far_minimiser_is_not_taken_for_a_zero_minimum(offset):
    rng = np.random.default_rng(0)
    rows, sides = rng.normal(size=(30, 6)), rng.normal(size=30)
    near = deviations(rows, sides)
    result = minimize(lambda x: near(x - offset), np.zeros(6))
    is_right = result.fun <= least_deviations(rows, sides) * (1 + 1e-5)
    assert result.status == "stalled" if not is_right else result.success or offset > 1e6


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("from_minimiser", [False, True])
def test_rounding_in_an_exact_fit_is_not_blamed(from_minimiser, seeds):
    for seed in seeds(5):
        rng = np.random.default_rng(seed)
        rows, solution = rng.normal(size=(30, 6)), rng.normal(size=6)
        sides = rows @ solution
        gram, linear = rows.T @ rows, sides @ rows

        def squares(x, gram=gram, linear=linear, constant=sides @ sides):
            return x @ gram @ x - 2 * linear @ x + constant, 2 * (gram @ x - linear)

        for oracle in (squares, deviations(rows, sides)):
            result = minimize(oracle, np.linalg.solve(gram, linear) * from_minimiser)
            assert "convex" not in result.message and result.fun < 1e-10
            assert result.status == "optimal" or (from_minimiser and result.status == "stalled")


def test_a_domain_that_is_tested_in_float32(seeds):
    for seed in seeds(5):
        rng = np.random.default_rng(seed)
        rows, point = rng.normal(size=(5, 8)).astype(np.float32), 5 * rng.normal(size=8)

        def oracle(x, rows=rows, point=point):
            if (violated := rows @ x.astype(np.float32) > 1).any():
                return OutsideDomain(rows[violated], np.ones(violated.sum()))
            return 1 + abs(x - point).sum(), np.sign(x - point)

        result = minimize(oracle, np.zeros(8), tol=1e-4)
        exact = linprog(np.ones(16), np.c_[rows, -rows], 1 - rows @ point).fun
        assert result.status == "optimal" and result.fun == pytest.approx(1 + exact, rel=1e-3)


def test_a_valley_is_followed_when_the_sum_is_given_in_components(seeds):
    for seed in seeds(4):
        rows, centred, sides = timestamps(seed)

        def oracle(x, rows=rows, sides=sides):
            residuals = rows @ x - sides
            return abs(residuals), np.sign(residuals)[:, None] * rows

        result = minimize(oracle, np.zeros(4), tol=1e-5)
        assert result.status == "optimal"
        assert result.fun == pytest.approx(least_deviations(centred, sides), rel=1e-4)


@pytest.mark.host
def test_many_short_cuts_are_not_taken_for_a_valley(monkeypatch):
    """One agent's cut is a small part of the mass, and so flat beside it along any direction."""
    found = []

    def recording(*arguments, **options):
        found.append(find_valleys(*arguments, **options))
        return found[-1]

    monkeypatch.setattr(refiner, "find_valleys", recording)
    for seed in range(8):
        rng = np.random.default_rng(seed)
        costs = rng.integers(10, 51, (15, 900)).astype(float)
        weights = rng.integers(5, 26, costs.shape)
        oracle = assignment.Assignment(costs, weights, weights.sum(axis=1) // 19).relax()
        assert minimize(oracle, oracle.start, linear=oracle.linear, tol=1e-5).success
    assert found == [None] * 8


def uncentred_rows(rng, count, size):
    """An intercept, and features whose means are far larger than their spread."""
    return np.c_[
        np.ones(count), rng.uniform(50, 3000, size - 1) + rng.normal(size=(count, size - 1))
    ]


def least_squares(rows, sides):
    def oracle(x):
        residuals = rows @ x - sides
        return residuals @ residuals, 2 * residuals @ rows

    return oracle, np.linalg.qr(np.c_[rows, sides], mode="r")[-1, -1] ** 2


@pytest.mark.heavy
@pytest.mark.parametrize(("size", "max_bundle"), [(120, None), (250, None), (40, 25), (120, 60)])
def test_uncentred_features_never_end_falsely(size, max_bundle, seeds):
    for seed in seeds(3):
        rng = np.random.default_rng([size, seed])
        rows = uncentred_rows(rng, 3 * size, size)
        sides = 5000 + rows @ rng.normal(size=size) + rng.normal(size=len(rows))
        oracle, minimum = least_squares(rows, sides)
        result = minimize(oracle, np.zeros(size), tol=1e-4, max_bundle=max_bundle, max_iter=1200)
        assert not result.success or result.fun <= (1 + 1e-3) * minimum
        assert result.success or (size, max_bundle) != (120, None)


@pytest.mark.heavy
def test_a_small_bundle_does_not_take_a_far_fall_for_a_minimum_of_zero():
    rng = np.random.default_rng(1)
    rows = uncentred_rows(rng, 300, 150)
    oracle, minimum = least_squares(rows, rows @ rng.normal(size=150) + rng.normal(size=300))
    result = minimize(oracle, np.zeros(150), max_bundle=70, max_iter=5000)
    assert not result.success or result.fun <= (1 + 1e-5) * minimum


@pytest.mark.host
def test_an_oracle_in_float32_ends_as_soon_as_another(seeds):
    for seed in seeds(60):
        dual = Covering(25, 100, per_row=12, seed=seed)
        dual.costs += np.random.default_rng(seed).random(100)
        matrix, costs = dual.matrix.toarray().astype(np.float32), dual.costs.astype(np.float32)

        def oracle(u, matrix=matrix, costs=costs):
            gains = u.astype(np.float32) @ matrix - costs
            return gains.clip(0).sum() - u.astype(np.float32).sum(), matrix @ (gains > 0) - 1

        result = minimize(oracle, dual.start, bounds=(0, None), max_iter=500)
        assert result.status == "optimal" and -result.fun == pytest.approx(dual.bound(), rel=1e-5)


@pytest.mark.host
def test_a_search_for_valleys_obeys_the_limits_and_then_claims_nothing(monkeypatch):
    rows, _, sides = timestamps(0)
    is_late = []

    def late_search(*given, **options):
        is_late.append(True)
        return find_valleys(*given, **options)

    monkeypatch.setattr(refiner, "find_valleys", late_search)
    monkeypatch.setattr(Deadline, "has_passed", lambda _: bool(is_late))
    result = minimize(deviations(rows, sides), np.zeros(4), time_limit=1000)
    assert (result.status, result.gap, len(is_late)) == ("time_limit", np.inf, 1)


@pytest.mark.host
def test_a_stop_where_a_valley_is_entered_keeps_the_primal(monkeypatch):
    rng = np.random.default_rng(0)
    plain = kinds.rotated(kinds.deviations(rng, 10), rng, condition=1e7)
    liftings, lift = [], refiner.Refiner._lift
    monkeypatch.setattr(refiner.Refiner, "_lift", lambda *given: liftings.append(0) or lift(*given))
    result = minimize(
        lambda x: (*plain(x), np.ones(1)), np.zeros(10), callback=lambda _: bool(liftings)
    )
    assert result.status == "stopped" and result.primal == pytest.approx(1)
    assert np.isfinite(result.violation)
