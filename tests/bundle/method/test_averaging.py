"""Runs with more kinks than a bundle can hold, which begin with averaged steps."""

import numpy as np
import pytest
from scipy.optimize import LinearConstraint

import gpuqp
from gpuqp.arrays import to_host
from gpuqp.backend import select_backend
from gpuqp.backend.averaging import Frame, Iterates, Rates
from gpuqp.backend.tables import GAIN_FLOOR
from gpuqp.bundle.method import rivalry
from gpuqp.bundle.method.averaging import Averaging
from tests.support.duals import Covering, Kinks

SIZE = 400


@pytest.fixture
def averaged_steps(monkeypatch):
    """Lets small problems average, and counts those steps."""
    monkeypatch.setattr(rivalry, "CHEAP_ENTRIES", 0)
    monkeypatch.setattr(rivalry, "_MANY_KINKS", 30)
    steps, step = [], Averaging.step
    monkeypatch.setattr(Averaging, "step", lambda self: steps.append(step(self)))
    return steps


@pytest.mark.heavy
def test_a_large_dual_averages_by_itself_and_ends_truly_optimal():
    dual, sizes = Kinks(20_000), []
    options = {"bounds": (0, None), "tol": 1e-4}
    watch = lambda now: sizes.append(now.bundle_size)  # noqa: E731
    result = gpuqp.minimize(dual, np.zeros(20_000), callback=watch, **options)
    assert result.status == "optimal" and 0 <= result.fun / dual.minimum - 1 <= 1e-4
    assert sizes.count(1) > 0.5 * len(sizes)


@pytest.mark.parametrize(
    "scale", [None, "auto", np.geomspace(0.5, 2, SIZE)], ids=["", "auto", "given"]
)
@pytest.mark.parametrize("bounds", [None, (0, None), (0, 100)])
def test_a_planted_minimum(averaged_steps, xp, bounds, scale):
    dual = Kinks(SIZE, xp)
    target = (1 + 1e-3) * dual.minimum
    result = gpuqp.minimize(dual, xp.zeros(SIZE), bounds=bounds, scale=scale, target=target)
    assert result.status == "target" and len(averaged_steps) > 0.5 * result.nfev
    assert float(dual(result.x)[0]) == pytest.approx(result.fun, rel=1e-12)
    assert bounds is None or to_host(result.x).min() >= 0


@pytest.mark.heavy
def test_primal_recovery_and_the_estimated_gap(averaged_steps):
    dual = Covering(600, 1200)
    result = gpuqp.minimize(dual, dual.start, bounds=(0, None), tol=1e-4)
    assert result.status == "optimal" and len(averaged_steps) > 100 and result.gap <= 1e-4
    assert -result.fun == pytest.approx(dual.bound(), rel=1e-4) and -result.fun <= dual.bound()
    assert (dual.matrix @ result.primal).min() >= 1 - 0.02
    assert dual.costs @ result.primal == pytest.approx(dual.bound(), rel=2e-3)


@pytest.mark.parametrize("by_file", [True, False], ids=["checkpoint", "warm start"])
def test_a_resumed_run_keeps_its_momentum(averaged_steps, tmp_path, by_file):
    dual = Kinks(SIZE)
    options = {"bounds": (0, None), "target": (1 + 1e-3) * dual.minimum}
    whole = gpuqp.minimize(dual, np.zeros(SIZE), **options)
    if by_file:
        options["checkpoint"] = tmp_path / "run.npz"
    half = gpuqp.minimize(dual, np.zeros(SIZE), max_iter=whole.nit // 2, **options)
    averaged_steps.clear()
    rest = gpuqp.minimize(dual, half.x, warm_start=None if by_file else half, **options)
    assert rest.status == "target" and half.nfev + rest.nfev <= 1.25 * whole.nfev
    assert len(averaged_steps) >= rest.nfev - 1 and rest.primal is not None


def test_the_aggregate_is_a_valid_cut_of_the_primal_solution(averaged_steps):
    dual = Covering(300, 600)
    first = gpuqp.minimize(dual, dual.start, bounds=(0, None), max_iter=60)
    assert averaged_steps
    cuts = first._bundle
    constant, slope = dual.cut_of(first.primal)
    assert to_host(cuts.rows(np.array([0])))[0] == pytest.approx(slope, abs=1e-9)
    at_centre = constant + slope @ to_host(cuts.centre)
    assert cuts.values[0] - cuts.errors[0] == pytest.approx(at_centre, rel=1e-9)
    dual.is_open[first.primal.argmax()] = False
    edited = first.filter_cuts(lambda x, _: not x[~dual.is_open].any())
    second = gpuqp.minimize(dual, first.x, bounds=(0, None), warm_start=edited, max_iter=60)
    assert not second.primal[~dual.is_open].any() and -second.fun <= dual.bound()


def test_an_inexact_oracle_gives_its_upper_values(averaged_steps):
    dual = Kinks(SIZE)

    def inexact(u):
        value, slope, _ = dual(u)
        return gpuqp.Answer(value - 50, slope, upper=value + 50)

    result = gpuqp.minimize(inexact, np.zeros(SIZE), max_iter=100)
    assert averaged_steps and result.fun == pytest.approx(dual(result.x)[0] + 50)
    assert result.gap >= 100 / result.fun


def test_constraints_and_domains_are_left_to_the_bundle(averaged_steps):
    dual = Kinks(SIZE)
    most = 0.9 * dual.minimiser.sum()
    rows = LinearConstraint(np.ones(SIZE), ub=most)
    given = gpuqp.minimize(dual, np.zeros(SIZE), constraints=rows, max_iter=40)
    assert not averaged_steps and given.x.sum() <= most + 1e-6

    def with_domain(u):
        return gpuqp.OutsideDomain(np.ones(SIZE), most) if u.sum() > most else dual(u)[:2]

    found = gpuqp.minimize(with_domain, np.zeros(SIZE), max_iter=80)
    assert found.x.sum() <= most and found.fun < dual(np.zeros(SIZE))[0]


def test_a_bad_answer_while_averaging_keeps_the_best_point(averaged_steps):
    dual = Kinks(SIZE)

    def failing(u):
        value, slope, _ = dual(u)
        slope[7] = np.nan if len(averaged_steps) == 10 else slope[7]
        return value, slope

    with pytest.raises(gpuqp.OracleError, match="entry 7 is nan") as caught:
        gpuqp.minimize(failing, np.zeros(SIZE))
    assert caught.value.result.fun == pytest.approx(dual(caught.value.result.x)[0])


@pytest.mark.parametrize("size", [1, 37, 5000])
@pytest.mark.parametrize("is_plain", [True, False])
def test_the_kernels_against_their_formulas(device, xp, size, is_plain, thread_order):
    rng = np.random.default_rng(size)
    lead, mean, recent, aggregate, slope, other, linear = rng.normal(size=(7, size))
    squares, gains, peaks, scale = rng.uniform(0.5, 2, (4, size))
    gains = gains.astype(np.float32)
    lower, upper = np.full(size, -1.0), np.full(size, 1.5)
    given = Frame(lower, upper, linear, scale)
    if is_plain:
        given = Frame(*np.zeros((4, 0)))
        lower, upper, linear, scale = -np.inf, np.inf, 0.0, 1.0
    backend = select_backend(device)[0]
    with backend.scope():
        frame = Frame._make(map(xp.array, given))
        state = Iterates._make(
            map(xp.array, (lead, mean, recent, aggregate, squares, gains, peaks))
        )
        trial = xp.empty(size)
        centre = mean.clip(lower, upper)
        sums = backend.measure_slope(frame, xp.array(slope), xp.array(centre))
        both = backend.compare_slopes(frame, xp.array(slope), xp.array(other))
        backend.average(frame, state, xp.array(slope), Rates(0.3, 0.2, 0.4, 0.5, 0.6), trial)
        review = backend.review(frame, state, xp.array(centre), 0.7, 2.0)
        found = [to_host(vector) for vector in (*state, trial)]

    g, h = slope + linear, other + linear
    assert sums == pytest.approx([((scale * g) ** 2).sum(), g @ centre, (linear * centre).sum()])
    assert both[:2] == pytest.approx([size, (scale**2 * g * h).sum()])
    lead = (lead - 0.3 * gains * scale**2 * g).clip(lower, upper)
    mean += 0.2 * (lead - mean)
    trial = mean + 0.4 * (lead - mean)
    aggregate += 0.2 * (g - aggregate)
    squares += 0.5 * (g**2 - squares)
    gains = (scale**2 * squares / 2.0 + GAIN_FLOOR) ** -0.25
    peaks = np.maximum(peaks, abs(slope))
    expected = lead, mean, recent + 0.6 * (trial - recent), aggregate, squares, gains, peaks, trial
    for ours, right in zip(found, expected, strict=True):
        assert ours == pytest.approx(right, rel=1e-6, abs=1e-6)
    d = (-0.7 * scale**2 * aggregate).clip(lower - centre, upper - centre)
    assert review.step_squared == pytest.approx(((d / scale) ** 2).sum())
    assert review.bound_term == pytest.approx(-d @ aggregate - review.step_squared / 0.7, abs=1e-9)
    assert review.violation == pytest.approx((abs(d) / (scale**2 * peaks)).max())
