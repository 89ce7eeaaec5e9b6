"""Random sequences of changes, each followed by a solve that the duality gap judges."""

import numpy as np
import pytest

from tests.support.masters import random_bounds, random_master


class Mirror:
    """Makes each change in a MasterProblem and in plain arrays."""

    def __init__(self, rng, count, bounded, constraints):
        self.rng = rng
        self.master = random_master(
            rng, 15, 8, count, bounded, constraints, linear=rng.normal(size=15)
        )
        self.problem = self.master.build(spare=200)
        self.names = np.arange(len(self.master.items))
        self.solution = self.problem.solve()

    def add(self):
        master, count = self.master, self.rng.integers(1, 4)
        items = self.rng.normal(size=(count, 15)).round(self.rng.choice([0, 15]))
        errors = self.rng.exponential(size=count)
        components = self.rng.integers(1, master.count + 1, count)
        self.names = np.r_[self.names, self.problem.add(items, errors, components)]
        master.items, master.errors = np.vstack([master.items, items]), np.r_[master.errors, errors]
        master.components = np.r_[master.components, components]

    def _keep(self, kept):
        master, self.names = self.master, self.names[kept]
        master.items, master.errors = master.items[kept], master.errors[kept]
        master.components = master.components[kept]

    def remove(self):
        gone = self.rng.random(len(self.names)) < 0.15
        gone[0] = False
        self.problem.remove(self.names[gone])
        self._keep(~gone)

    def merge(self):
        master, theta = self.master, self.solution.multipliers[self.names]
        rows = np.flatnonzero((theta > 0) & (master.components == 1))[:3]
        if len(rows) > 1:
            weights = self.problem.merge(self.names[rows])
            assert weights == pytest.approx(theta[rows] / theta[rows].sum())
            master.items[rows[0]] = weights @ master.items[rows]
            master.errors[rows[0]] = weights @ master.errors[rows]
            self._keep(np.delete(np.arange(len(theta)), rows[1:]))

    def move(self):
        master, fraction = self.master, self.rng.choice([1.0, 0.3])
        step, changes = fraction * self.solution.d, self.rng.normal(size=master.count)
        if self.rng.random() < 0.5:
            self.problem.move(changes, fraction=fraction)
        else:
            self.problem.move(changes, step=step)
        master.errors = master.errors + np.r_[0, changes][master.components] - master.items @ step
        master.lower, master.upper = master.lower - step, master.upper - step

    def change_t(self):
        self.problem.t = self.master.t = 10 ** self.rng.uniform(-2, 2)

    def change_bounds(self):
        if not (self.master.components == 0).any():  # which could make it infeasible
            self.master.lower, self.master.upper = bounds = random_bounds(self.rng, 15)
            self.problem.set_bounds(bounds)


@pytest.mark.parametrize("constraints", [0, 3])
@pytest.mark.parametrize("bounded", [False, True])
@pytest.mark.parametrize("count", [1, 3])
def test_every_solve_closes_the_gap(count, bounded, constraints, seeds):
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        mirror = Mirror(rng, count, bounded, constraints)
        changes = [
            mirror.add,
            mirror.add,
            mirror.remove,
            mirror.merge,
            mirror.move,
            mirror.change_t,
        ]
        for _ in range(40):
            rng.choice(changes + [mirror.change_bounds] * bounded)()
            mirror.solution = mirror.problem.solve()
            mirror.master.assert_solves(mirror.solution, mirror.names, tolerance=1e-12)
            assert mirror.problem.errors[mirror.names] == pytest.approx(
                mirror.master.errors, abs=1e-9
            )
