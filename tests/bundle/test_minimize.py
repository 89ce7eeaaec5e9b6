"""The contract of `minimize`: limits, callbacks, faulty oracles, primal solutions, restarts."""

import pickle
import signal

import numpy as np
import pytest
from scipy.sparse import csr_array

import gpuqp
from gpuqp import minimize
from gpuqp.problems import covering
from tests.support.functions import distance_from, maxquad

START = np.ones(10)


def test_limits_and_target():
    assert minimize(maxquad, START, max_iter=0).nfev == 1
    limited = minimize(maxquad, START, max_iter=7)
    assert (limited.status, limited.nit, limited.success) == ("iteration_limit", 7, False)
    assert minimize(maxquad, START, time_limit=0).status == "time_limit"
    reached = minimize(maxquad, START, target=0.0)
    assert reached.status == "target" and reached.success and -0.84 < reached.fun <= 0


def raise_stop(progress):
    if progress.nit == 3:
        raise StopIteration


def press_ctrl_c(progress):
    if progress.nit == 3:
        signal.raise_signal(signal.SIGINT)


@pytest.mark.parametrize("callback", [lambda progress: progress.nit == 3, raise_stop, press_ctrl_c])
@pytest.mark.filterwarnings("ignore:.*interrupted")
def test_a_callback_or_ctrl_c_stops_the_run(callback):
    result = minimize(maxquad, START, callback=callback)
    assert (result.status, result.nit) == ("stopped", 3)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_progress_shows_the_best_point(capsys):
    seen = []
    minimize(maxquad, START, max_iter=20, callback=seen.append, progress=True)
    assert [progress.fun for progress in seen] == [maxquad(progress.x)[0] for progress in seen]
    assert sorted(seen, key=lambda progress: -progress.fun) == seen
    assert "est. gap" in capsys.readouterr().err


def failing_at_call_five(fault):
    values = []

    def oracle(x):
        if len(values) == 4:
            return fault(x)
        values.append(maxquad(x)[0])
        return *maxquad(x), np.ones(2)

    return oracle, values


@pytest.mark.filterwarnings("ignore:.*interrupted")
def test_ctrl_c_interrupts_a_slow_oracle():
    oracle, values = failing_at_call_five(lambda x: signal.raise_signal(signal.SIGINT) or 1 / 0)
    result = minimize(oracle, START)
    assert (result.status, result.fun) == ("stopped", min(values))


FAULTS = {
    "the value is nan": lambda x: (np.nan, x),
    "the value is inf": lambda x: (np.inf, x),
    "entry 3 is nan": lambda x: (1e9, np.where(np.arange(10) == 3, np.nan, x)),
    r"shape \(9,\), not \(10,\)": lambda x: (1.0, x[1:]),
    r"value has shape \(2,\)": lambda x: ([1.0, 2.0], [x, x]),
    "must return": lambda x: 1.0,
    "real numbers": lambda x: (None, x),
    "raised ZeroDivisionError": lambda x: 1 / 0,
    r"solution has shape \(3,\)": lambda x: (1e9, x, np.ones(3)),
}


@pytest.mark.parametrize("message", FAULTS)
def test_a_faulty_answer_names_the_call_and_keeps_the_best_point(message):
    oracle, values = failing_at_call_five(FAULTS[message])
    with pytest.raises(gpuqp.OracleError, match=f"call 5: .*{message}") as caught:
        minimize(oracle, START)
    result = caught.value.result
    assert result.fun == min(values) == maxquad(result.x)[0]


def test_a_first_call_that_fails_has_no_result():
    with pytest.raises(ValueError, match="call 1") as caught:
        minimize(lambda x: (np.nan, x), START)
    assert caught.value.result is None


def test_an_oracle_may_reuse_its_arrays_and_write_into_x():
    subgradient, solution, start = np.empty(10), np.empty(10), START.copy()

    def careless(x):
        value, subgradient[:] = maxquad(x)
        solution[:], x[:] = subgradient, np.nan
        return value, subgradient, solution

    result, tidy = minimize(careless, start), minimize(maxquad, START)
    assert (result.fun, result.nfev) == (tidy.fun, tidy.nfev)
    assert start.tolist() == START.tolist() and abs(result.primal).max() < 1e-3


@pytest.mark.parametrize(
    ("message", "options"),
    [
        ("x0 must be a vector", {"x0": np.ones((2, 5))}),
        ("x0 must be a vector", {"x0": []}),
        ("x0 must be finite", {"x0": np.full(10, np.nan)}),
        ("tol must be positive", {"tol": 0}),
        ("max_bundle must be at least 2", {"max_bundle": 1}),
        ("max_iter must be an integer", {"max_iter": 1.5}),
        ("time_limit", {"time_limit": -1}),
        ("lower bounds", {"bounds": (np.zeros(3), None)}),
        ("NaN", {"bounds": (np.nan, None)}),
        ("linear must have shape", {"linear": [1]}),
        ("LinearConstraint", {"constraints": {"type": "eq"}}),
        ("callback must be a function", {"callback": 3}),
        ("warm_start", {"warm_start": START}),
        ("bytes", {"max_bundle": 10**7}),
    ],
)
def test_bad_arguments_are_refused_before_the_oracle_is_called(message, options):
    with pytest.raises(ValueError, match=message) as caught:
        minimize(lambda x: pytest.fail("called"), **{"x0": START} | options)
    assert isinstance(caught.value, gpuqp.GpuqpError)


def test_arrays_are_of_the_callers_module(xp, device):
    for module in (np, xp):

        def oracle(x, module=module):
            assert isinstance(x, module.ndarray)
            return *distance_from(module.arange(3.0))(x), x

        result = minimize(oracle, module.zeros(3), bounds=(module.zeros(3), 1.5))
        assert isinstance(result.x, module.ndarray) and isinstance(result.primal, module.ndarray)
        assert result.fun == pytest.approx(1.5) and result.device.startswith(device)


@pytest.mark.parametrize(
    "wrap", [np.array, lambda row: csr_array(row[None])], ids=["dense", "sparse"]
)
def test_the_primal_stays_right_through_merges_and_removals(wrap):
    """With subgradients as solutions, the components' primals add up to z, which vanishes."""
    rng = np.random.default_rng(0)
    centres = rng.normal(size=(3, 4))

    def oracle(x):
        subgradients = np.sign(x - centres)
        return abs(x - centres).sum(axis=1), subgradients, [wrap(row) for row in subgradients]

    result = minimize(oracle, np.zeros(4), max_bundle=9, tol=1e-5)
    assert result.status == "optimal" and len(result.primal) == 3
    assert abs(sum(result.primal)).max() < 1e-3
    assert all(abs(part).max() <= 1 + 1e-12 for part in result.primal)


def test_memory_that_runs_out_shrinks_the_bundle():
    sizes = [0]

    def oracle(x):
        if sizes[-1] > 19:  # so that more cuts than variables are left
            sizes.append(0)
            raise MemoryError
        return maxquad(x)

    result = minimize(
        oracle, START, tol=1e-4, callback=lambda progress: sizes.append(progress.bundle_size)
    )
    assert result.status == "optimal" and max(sizes) == 20 > max(sizes[-10:])


class TestWarmStart:
    @pytest.fixture
    def solve(self):
        oracle = covering.generate(60, 300, 0.06).relax()
        return lambda x0=oracle.start, **options: minimize(
            oracle, x0, **{"bounds": (0, None)} | options
        )

    def test_a_tighter_tolerance_goes_on(self, solve):
        loose, cold = solve(tol=1e-2), solve()
        warm = solve(loose.x, warm_start=loose)
        assert warm.fun == pytest.approx(cold.fun, rel=1e-6) and warm.nfev < 0.7 * cold.nfev

    def test_changed_bounds_save_calls_and_leave_the_parent_alone(self, solve):
        parent, calls = solve(), np.zeros(2)
        for branch in np.argsort(parent.x)[-4:]:
            bounds = 0, np.where(np.arange(60) == branch, parent.x[branch] / 2, np.inf)
            cold = solve(parent.x, bounds=bounds)
            warm = solve(parent.x, bounds=bounds, warm_start=parent)
            assert warm.status == "optimal" and warm.fun == pytest.approx(cold.fun, rel=2e-6)
            calls += warm.nfev, cold.nfev
        assert calls[0] < calls[1]

    def test_a_smaller_bundle_takes_the_most_useful_cuts(self, solve):
        parent = solve(max_iter=30)
        assert solve(parent.x, warm_start=parent, max_bundle=8, max_iter=20).fun < parent.fun

    def test_a_result_pickles_without_its_bundle(self, solve):
        result = pickle.loads(pickle.dumps(solve(max_iter=3)))
        with pytest.raises(ValueError, match="still has its bundle"):
            solve(warm_start=result)
