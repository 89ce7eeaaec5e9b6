"""The interpreter's share of an iteration, as a count."""

import cProfile
import pstats

import pytest

from gpuqp import jit, minimize
from gpuqp.problems import tsp


@pytest.mark.host
def test_an_iteration_makes_at_most_100_calls():
    oracle, profile = tsp.generate(200).relax(), cProfile.Profile()

    def count(iterations):
        profile.clear()
        result = profile.runcall(minimize, oracle, oracle.start, tol=1e-12, max_iter=iterations)
        assert result.nit == iterations
        stats = pstats.Stats(profile).stats
        # Only the tests pass hot kernels through a Python function of `jit`.
        counted = [entry for place, entry in stats.items() if place[0] != jit.__file__]
        return sum(calls for _, calls, *_ in counted)

    count(200)  # it compiles
    assert count(200) - count(50) <= 100 * 150
