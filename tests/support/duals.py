"""Lagrangian duals whose oracles return their subproblems' solutions, with exact bounds."""

from itertools import product

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


class Covering:
    """Every row is dualised. `is_open` says which columns may still be chosen."""

    def __init__(self, rows, columns, per_row=8, seed=0):
        rng = np.random.default_rng(seed)
        places = np.arange(rows).repeat(per_row), rng.integers(columns, size=rows * per_row)
        self.matrix = (sparse.csr_array((np.ones(rows * per_row), places), (rows, columns)) > 0) * 1
        self.costs = rng.integers(1, 50, columns).astype(float)
        self.is_open = np.ones(columns, bool)

    def cut_of(self, x, _component=0):
        return -self.costs @ x, self.matrix @ x - 1

    def __call__(self, u):
        x = 1.0 * ((u @ self.matrix > self.costs) & self.is_open)
        constant, slope = self.cut_of(x)
        return constant + slope @ u, slope, x

    @property
    def start(self):
        return np.zeros(self.matrix.shape[0])

    def bound(self):
        limits = np.c_[np.zeros(len(self.costs)), self.is_open]
        return linprog(self.costs, -self.matrix, -np.ones(len(self.start)), bounds=limits).fun


class Assignment:
    """Each agent is a component, which picks from its feasible sets of jobs."""

    def __init__(self, agents=3, jobs=9, seed=0, as_solution=np.asarray):
        rng = np.random.default_rng(seed)
        self.costs, weights = rng.integers(1, 30, (2, agents, jobs))
        subsets = np.array(list(product([0.0, 1.0], repeat=jobs)))
        self.sets = [subsets[subsets @ own <= 1.3 * own.sum() / agents] for own in weights]
        self.linear = -np.ones(jobs)
        self._as_solution = as_solution

    def bar(self, agent, job):
        self.sets[agent] = self.sets[agent][self.sets[agent][:, job] == 0]

    def __call__(self, u):
        pairs = zip(self.sets, self.costs, strict=True)
        x = np.array([sets[(sets @ (u - costs)).argmax()] for sets, costs in pairs])
        return (x * (u - self.costs)).sum(axis=1), x, [self._as_solution(row) for row in x]

    def bound(self):
        owners = np.repeat(np.eye(len(self.sets)), [len(sets) for sets in self.sets], axis=1)
        costs = np.concatenate([s @ c for s, c in zip(self.sets, self.costs, strict=True)])
        rows = np.vstack([np.vstack(self.sets).T, owners])
        return linprog(costs, A_eq=rows, b_eq=np.ones(len(rows))).fun


class Kinks:
    """A dual with a kink in every variable, and a planted minimum of 1000 times their number.

    Neighbours are tied by further kinks. The solution that it returns is the subgradient.
    """

    def __init__(self, size, xp=np, seed=0):
        rng = np.random.default_rng(seed)
        self._xp = xp
        self.minimiser = rng.uniform(0, 100, size).round() * (rng.random(size) < 0.8)
        self._centre = xp.asarray(self.minimiser)
        self._up, self._down = xp.asarray(rng.integers(1, 9, (2, size)).astype(float))
        self.minimum = 1000.0 * size

    def __call__(self, u):
        offsets = u - self._centre
        slope = self._xp.where(offsets > 0, self._up, -self._down)
        ties = self._xp.sign(offsets[1:] - offsets[:-1])
        slope[1:] += ties
        slope[:-1] -= ties
        return self.minimum + (slope * offsets).sum(), slope, slope
