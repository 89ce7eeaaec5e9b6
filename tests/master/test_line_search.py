"""The line search against a bisection of the slope, which knows nothing of kinks."""

import math

import numpy as np
import pytest

from gpuqp.master.solve import line_search
from gpuqp.master.solve.trial import evaluate
from tests.support.masters import random_master


def root_of(slope, longest):
    low, high = 0.0, min(longest, 1e12)
    for _ in range(200):
        middle = (low + high) / 2
        low, high = (middle, high) if slope(middle) < 0 else (low, middle)
    return low


@pytest.mark.parametrize("longest", [1.0, math.inf])
@pytest.mark.parametrize("t", [1e-4, 1.0, 1e8])
def test_step_is_exact(t, longest, seeds):
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        master = random_master(rng, size=rng.choice([30, 500]), items=4, bounded=True)
        master.items = master.items.round(rng.choice([0, 9]))  # zeros, and kinks that coincide
        problem = master.build()
        core, theta, direction = problem._master, rng.random(4), rng.normal(size=4)
        z, y = theta @ master.items, direction @ master.items

        def slope(step, master=master, direction=direction, z=z, y=y):
            d = np.clip(-t * (z + step * y), master.lower, master.upper)
            return direction @ master.errors - y @ d

        by_slot = np.pad([theta, direction], [(0, 0), (core.first_item, 0)])
        start = evaluate(core.bundle, core.host, by_slot[0], t)
        step, _ = line_search.best_step(
            core.bundle, start, direction @ master.errors, core.bundle.combine(by_slot[1]), longest
        )
        assert step == pytest.approx(root_of(slope, longest), rel=1e-10)
