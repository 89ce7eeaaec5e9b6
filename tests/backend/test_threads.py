"""Long vectors go in chunks and on threads, which must change no result."""

import numpy as np
import pytest

import gpuqp
from gpuqp.backend import host
from gpuqp.problems import covering, network

pytestmark = pytest.mark.host

SIZE = 150_001  # two chunks, the last one ragged


def items(kind, count, rng):
    dense = (
        rng.integers(-3, 4, (count, SIZE)) if kind == "integers" else rng.normal(size=(count, SIZE))
    )
    return np.where(rng.random(dense.shape) < (0.01 if kind == "sparse" else 1), dense, 0.0)


@pytest.mark.parametrize("kind", ["integers", "floats", "sparse"])
@pytest.mark.parametrize("bounds", [None, (0, 0.5)])
def test_long_items_close_the_duality_gap_alike_on_any_threads(kind, bounds):
    rng = np.random.default_rng(0)
    rows, errors, steps = items(kind, 30, rng), 10 * rng.random(30), []
    for threads in (1, 3):
        problem = gpuqp.MasterProblem(SIZE, 30, bounds=bounds, device="cpu")
        problem.configure(threads=threads)
        for row, error in zip(rows, errors, strict=True):
            problem.add(row, error)
            solution = problem.solve()
        steps.append(solution.d)
    theta, d = solution.multipliers, solution.d
    assert d == pytest.approx((-theta @ rows).clip(*(bounds or (-np.inf, np.inf))), abs=1e-12)
    values = rows @ d - errors
    assert values.max() - theta @ values <= 1e-9 * abs(values.max())
    assert (steps[0] == steps[1]).all()


@pytest.mark.parametrize(
    "make", [lambda: covering.generate(300, 150_000, 0.01), lambda: network.generate(80, 2500, 900)]
)
def test_ready_oracles_answer_alike_on_any_threads(make, monkeypatch):
    instance, answers = make(), []
    for threads in (1, 3):
        monkeypatch.setattr(host, "usable_cores", lambda threads=threads: threads)
        oracle = instance.relax()
        answers.append(oracle(1.3 * oracle.start))
    assert answers[0][0] == answers[1][0] and (answers[0][1] == answers[1][1]).all()
    value, subgradient = oracle(oracle.start)
    assert answers[0][0] >= value + subgradient @ (0.3 * oracle.start) - 1e-9 * abs(value)


def test_a_thread_s_error_reaches_the_caller_once_all_have_ended():
    ended = []

    def work(first, last):
        ended.append(first)
        if first == 1:
            raise MemoryError

    with pytest.raises(MemoryError):
        host.in_shares(work, 3, 3)
    assert sorted(ended) == [0, 1, 2]


def test_many_bounded_variables_reach_a_planted_minimum():
    rng = np.random.default_rng(0)
    centre, weights = rng.normal(size=20_000), rng.uniform(1, 2, 20_000)

    def oracle(x):
        return weights @ abs(x - centre), weights * np.sign(x - centre)

    result = gpuqp.minimize(oracle, np.ones(20_000), bounds=(0, None), tol=1e-4, device="cpu")
    assert result.status == "optimal"
    assert result.fun == pytest.approx(oracle(centre.clip(0))[0], rel=1e-3)
