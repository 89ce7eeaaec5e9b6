"""The interpreter's share of an iteration, as a count."""

import cProfile
import pstats

import pytest

from gpuqp import jit, minimize
from gpuqp.problems import tsp


def counts(file, name):
    """Outside the tests, hot kernels are entered directly, and the profiler does not see them."""
    codes = [kernel.py_func.__code__ for kernel in jit.hot_kernels]
    return file != jit.__file__ and all((file, name) != (c.co_filename, c.co_name) for c in codes)


@pytest.mark.host
def test_an_iteration_makes_at_most_100_calls():
    oracle, profile = tsp.generate(200).relax(), cProfile.Profile()

    def count(iterations):
        profile.clear()
        result = profile.runcall(minimize, oracle, oracle.start, tol=1e-12, max_iter=iterations)
        assert result.nit == iterations
        stats = pstats.Stats(profile).stats
        return sum(calls for (file, _, name), (_, calls, *_) in stats.items() if counts(file, name))

    count(200)  # it compiles
    assert count(200) - count(50) <= 100 * 150
