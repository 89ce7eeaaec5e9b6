"""Rounds over the variables near a bound spare passes, and change no solution."""

import numpy as np
import pytest

from gpuqp import MasterProblem
from gpuqp.master.solve import near_bounds, rounds


def warm_steps(monkeypatch, size, bounds, sparse):
    """Each closes the duality gap. Returns the number of full rounds."""
    rng, evaluate, passes = np.random.default_rng(0), rounds.evaluate, []
    rows = rng.normal(size=(40, size)) * (rng.random((40, size)) < (0.2 if sparse else 1))
    errors = rng.random(40)
    problem = MasterProblem(size, 40, bounds=bounds, xp=np)
    problem.add(rows[:32], errors[:32])
    problem.solve()

    def counted(*arguments, **named):
        passes.append(1)
        return evaluate(*arguments, **named)

    with monkeypatch.context() as patch:
        patch.setattr(rounds, "evaluate", counted)
        for count in range(33, 41):
            problem.add(rows[count - 1], errors[count - 1])
            solution = problem.solve()
            theta, d = solution.multipliers[:count], solution.d
            assert d == pytest.approx((-theta @ rows[:count]).clip(*bounds), abs=1e-12)
            values = rows[:count] @ d - errors[:count]
            assert values.max() - theta @ values <= 1e-9 * abs(values.max())
    return len(passes)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize("bounds", [(0, np.inf), (-0.05, 0.1)])
def test_fewer_passes_reach_the_optimum(monkeypatch, device, bounds, sparse):
    size = 20_000 if device == "cpu" else 3000
    without = warm_steps(monkeypatch, size, bounds, sparse)
    monkeypatch.setattr(near_bounds, "_LEAST_BYTES", 0)
    monkeypatch.setattr(near_bounds, "_LARGEST_SHARE", 0.1)
    assert warm_steps(monkeypatch, size, bounds, sparse) < without
