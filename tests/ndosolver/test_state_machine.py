"""Every mutating call in random order, against Clarabel on the primal built from scratch."""

import numpy as np
import pytest
from hypothesis import Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import (
    RuleBasedStateMachine,
    initialize,
    invariant,
    precondition,
    rule,
    run_state_machine_as_test,
)

import gpuqp
from gpuqp import MPParam, MPStatus
from tests.ndosolver.helpers import Described, put_linear
from tests.support.masters import Master

with_items = precondition(lambda self: self.errors)
with_step = precondition(lambda self: self.d is not None)
with_active_set = precondition(lambda self: self.uses_set)


class Machine(RuleBasedStateMachine):
    @initialize(seed=st.integers(0, 10**6), components=st.integers(1, 3), uses_set=st.booleans())
    def start(self, seed, components, uses_set):
        self.rng, self.solver = np.random.default_rng(seed), gpuqp.QPPenaltyMP()
        self.solver.CheckIdentical()
        self.begin_problem(components, uses_set)

    @precondition(lambda self: len(self.errors) < 3)
    @rule(components=st.integers(1, 3), uses_set=st.booleans())
    def begin_problem(self, components, uses_set):
        self.count, self.uses_set = components, uses_set
        self.oracle = Described(*self.new_bounds(5), components=components, spare=4)
        self.lower, self.upper = self.oracle.lower.copy(), self.oracle.upper.copy()
        self.active, self.items = np.full(5, not uses_set), self.oracle.items
        self.errors, self.kinds, self.owners, self.floors = {}, {}, {}, {}
        self.t, self.d, self.capacity = 1.0, None, 12
        self.solver.SetDim(self.capacity, self.oracle, uses_set)
        if uses_set:
            self.set_active()
        for _ in range(4):
            self.add_subgradient(0, sparse=False)

    def new_bounds(self, count):
        return self.rng.choice([0, -np.inf], count), self.rng.choice([0.5, np.inf, np.inf], count)

    def vector(self, size=None):
        size = len(self.lower) if size is None else size
        return self.rng.normal(size=size).round(self.rng.choice([0, 0, 9]))

    def subset(self, among):
        return np.flatnonzero(among & (self.rng.random(len(among)) < 0.5))

    def some_name(self):
        return int(self.rng.choice(list(self.errors)))

    def write(self, item, component, sparse):
        places = np.flatnonzero(item) if sparse else None
        entries = item[places] if sparse else item
        self.solver.GetItem(component)[: len(entries)] = entries
        self.solver.SetItemBse(places)

    def enter(self, item, kind, owner, error, checked):
        twins = [
            n
            for n in sorted(self.errors)
            if self.kinds[n] == kind and (self.items[n] == item).all()
        ]
        assert checked[:2] == (twins[0] if twins else None, pytest.approx(error))
        unused = sorted(set(range(self.capacity)) - set(self.errors))
        if twins:
            self.solver.SubstItem(name := twins[0])
        elif unused:
            self.solver.SetItem(name := int(self.rng.choice(unused)))
        else:
            return
        self.items[name] = item
        self.errors[name] = error
        self.kinds[name] = kind
        self.owners[name] = owner

    @rule(tau=st.sampled_from([0, -1, 0.5]), sparse=st.booleans())
    def add_subgradient(self, tau, sparse):
        component, error = int(self.rng.integers(1, self.count + 1)), self.rng.exponential()
        repeat = self.errors and self.rng.random() < 0.3
        item = self.items[self.some_name()].copy() if repeat else self.vector()
        tau = tau if self.d is not None else 0
        self.write(item, component, sparse)
        checked = self.solver.CheckSubG(0.25, tau, error)
        if tau:
            assert checked[2] == pytest.approx(item @ self.d, abs=1e-9)
        if tau > 0:
            error -= 0.25 - tau / self.solved_t * item @ self.d
        self.enter(item, component, component, error, checked)

    @rule(sparse=st.booleans())
    def add_constraint(self, sparse):
        item, owner = self.vector(), int(self.rng.integers(0, self.count + 1))
        point, limit = 0.1 * self.vector() * self.active, self.rng.uniform(-0.2, 2)
        self.write(item, owner, sparse)
        checked = self.solver.CheckCnst(limit, point[self.active])
        self.enter(item, 0, owner, limit - item @ point, checked)

    @rule()
    def set_linear(self):
        self.items[None] = self.vector()
        put_linear(self.solver, self.items[None])

    def forget(self, names):
        for name in names:
            del self.items[name], self.errors[name], self.kinds[name], self.owners[name]

    @with_items
    @rule(everything=st.sampled_from([False] * 5 + [True]))
    def remove(self, everything):
        names = list(self.errors) if everything else [self.some_name()]
        self.solver.RmvItems() if everything else self.solver.RmvItem(names[0])
        self.forget(names)

    @rule(t=st.sampled_from([0.1, 1.0, 7.0]))
    def set_t(self, t):
        self.solver.Sett(t)
        self.t = t

    @rule(value=st.sampled_from([-np.inf, -3, -0.5, -0.1]))
    def set_lower_bound(self, value):
        component = self.rng.choice([None, *range(1, self.count + 1)])
        self.solver.SetLowerBound(value, component)
        self.floors = {k: v for k, v in (self.floors | {component: value}).items() if v > -np.inf}

    def follow(self, step, changes):
        self.lower, self.upper = self.lower - step, self.upper - step
        for name, kind in self.kinds.items():
            self.errors[name] += (changes[kind] if kind else 0) - self.items[name] @ step
        self.floors = {k: floor - changes[k or 0] for k, floor in self.floors.items()}

    @with_step
    @rule(fraction=st.sampled_from([0.4, 1.0]))
    def move_along_d(self, fraction):
        changes = 0.1 * self.rng.normal(size=self.count + 1)
        tau = fraction * self.solved_t
        self.solver.ChangeCurrPoint(tau, changes)
        self.follow(tau / self.solved_t * self.d, changes)

    @rule()
    def move_freely(self):
        step, changes = 0.2 * self.vector(), 0.1 * self.rng.normal(size=self.count + 1)
        self.solver.ChangeCurrPoint(step, changes)
        self.follow(step, changes)

    def some_items(self):
        """A wFi, and the names that it stands for."""
        which = self.rng.choice([None, *range(self.count + 2)])
        wanted = (
            range(1 if which else 0, self.count + 1) if which in (None, self.count + 1) else [which]
        )
        return which, [name for name, owner in self.owners.items() if owner in wanted]

    @with_items
    @rule(form=st.integers(1, 3))
    def change_errors(self, form):
        new = self.rng.exponential(size=self.capacity + self.count + 1)
        if form == 1:
            self.solver.ChgAlfa(new[: self.count + 1])
            self.errors |= {n: self.errors[n] + new[k] for n, k in self.kinds.items() if k}
        elif form == 2:
            which, names = self.some_items()
            self.solver.ChgAlfa(new[: self.capacity + 1], which)
            self.errors |= {name: new[name] for name in names}
        else:
            self.solver.ChgAlfa(name := self.some_name(), new[0])
            self.errors[name] = new[0]

    @rule()
    def change_entries(self):
        start, stop = sorted(self.rng.choice(len(self.lower) + 1, 2, replace=False))
        which, names = self.some_items()
        if which == 0:
            self.items.setdefault(None, np.zeros(len(self.lower)))
        for name in names + [None] * (which in (0, None) and None in self.items):
            self.items[name][start:stop] = self.vector(stop - start)
        self.solver.ChgSubG(start, stop, which)

    @precondition(lambda self: len(self.lower) + 2 <= self.oracle.most)
    @rule(count=st.integers(1, 2))
    def add_variables(self, count):
        (lower, upper), oracle = self.new_bounds(count), self.oracle
        oracle.lower, oracle.upper = np.r_[oracle.lower, lower], np.r_[oracle.upper, upper]
        self.lower, self.upper = np.r_[self.lower, lower], np.r_[self.upper, upper]
        self.items |= {name: np.r_[item, self.vector(count)] for name, item in self.items.items()}
        self.active, self.d = np.r_[self.active, [not self.uses_set] * count], None
        self.solver.AddVars(count)

    @rule()
    def remove_variables(self):
        gone = self.subset(~self.active | (not self.uses_set))[: len(self.lower) - 2]
        self.solver.RmvVars(gone)
        kept, oracle = np.delete(np.arange(len(self.lower)), gone), self.oracle
        oracle.lower, oracle.upper = oracle.lower[kept], oracle.upper[kept]
        self.lower, self.upper, self.active = self.lower[kept], self.upper[kept], self.active[kept]
        self.items |= {name: item[kept] for name, item in self.items.items()}
        self.d = None

    @with_active_set
    @rule()
    def set_active(self):
        self.active, self.d = self.rng.random(len(self.lower)) < 0.7, None
        self.solver.SetActvSt(np.flatnonzero(self.active))

    @with_active_set
    @rule(activate=st.booleans())
    def change_active(self, activate):
        chosen = self.subset(self.active != activate)
        (self.solver.AddActvSt if activate else self.solver.RmvActvSt)(chosen)
        self.active[chosen], self.d = activate, None

    @rule(spare=st.integers(1, 5))
    def resize(self, spare):
        self.capacity = max(self.errors, default=0) + spare
        self.solver.SetDim(self.capacity)

    @rule(limit=st.integers(0, 2), pricing=st.sampled_from([0, 0.01, np.inf]))
    def change_settings(self, limit, pricing):
        self.solver.SetMaxVarAdd(limit)
        self.solver.SetMaxVarRmv(2 - limit)
        self.solver.SetPricing(pricing)
        self.solver.SetThreads(limit)

    @rule(calls=st.integers(1, 3))
    def leave_a_solve_unfinished(self, calls):
        self.solver.SetPar(MPParam.kMaxTme, 1e-9)
        for _ in range(calls):
            self.solver.SolveMP()
        self.solver.SetPar(MPParam.kMaxTme, 0)
        self.d = None

    @rule()
    def solve_loosely(self):
        self.solver.SetPar(MPParam.kOptEps, 0.3)
        self.solver.SetPar(MPParam.kFsbEps, 0.3)
        assert self.solver.SolveMP() in (MPStatus.kOK, MPStatus.kUnfsbl)
        self.solver.SetPar(MPParam.kOptEps, 0)
        self.solver.SetPar(MPParam.kFsbEps, 0)
        self.d = None

    def as_arrays(self, names):
        return Master(
            np.array([self.items[name] for name in names]).reshape(len(names), len(self.lower)),
            np.array([self.errors[name] for name in names]),
            np.array([self.kinds[name] for name in names], int),
            self.t,
            np.where(self.active, self.lower, 0),
            np.where(self.active, self.upper, 0),
            self.items.get(None),
            self.count,
            self.floors,
            error_terms=0.1,  # as small as the moves are
        )

    def solve(self):
        solver, names = self.solver, sorted(self.errors)
        master, status = self.as_arrays(names), solver.SolveMP()
        expected = master.solve_with_clarabel()
        assert status == (MPStatus.kUnfsbl if expected is None else MPStatus.kOK)
        self.d, self.solved_t = None if expected is None else solver.Readd(), self.t
        theta, (positive, values) = np.zeros(self.capacity), solver.ReadMult(IncldCnst=True)
        theta[positive] = values
        if expected is None:
            master.assert_ray(theta[names])
            self.check_pricing_direction(-theta[names] @ master.items)
            return
        assert master.primal_value(self.d) == pytest.approx(
            master.primal_value(expected), rel=1e-9, abs=1e-7
        )
        assert self.d == pytest.approx(expected, abs=1e-3)  # an interior point's accuracy
        floors = np.array([solver.ReadLBMult(k) for k in (None, *range(1, self.count + 1))])
        master.assert_optimal(self.d, theta[names], floors, tolerance=1e-11)
        if master.filled:
            value = master.model(self.d)
            assert solver.ReadFiBLambda() == pytest.approx(value, abs=1e-9)
            assert solver.ReadSigma() == pytest.approx(-value - self.d @ self.d / self.t, abs=1e-9)
            z = (theta[names] * (master.components > 0)) @ master.items
            assert solver.ReadZ() == pytest.approx(z + (1 - floors[0]) * master.linear, abs=1e-9)
        self.check_components(master, theta[names], floors)
        assert [solver.ReadGid(n) for n in names] == pytest.approx(master.items @ self.d, abs=1e-9)

    def check_pricing_direction(self, wanted):
        helps = ~self.active & np.where(wanted > 0, self.upper > 0, self.lower < 0)
        assert self.solver.Readd() == pytest.approx(wanted * helps, abs=1e-8)

    def check_components(self, master, theta, floors):
        cuts, solver = master.items @ self.d - master.errors, self.solver
        for k in master.filled:
            mine, floor = master.components == k, self.floors.get(k, -np.inf)
            sigma = theta[mine] @ master.errors[mine] - (floors[k] and floors[k] * floor)
            assert solver.ReadFiBLambda(k) == pytest.approx(max(*cuts[mine], floor), abs=1e-9)
            assert solver.ReadSigma(k) == pytest.approx(sigma, abs=1e-9)
            assert solver.ReadZ(k) == pytest.approx(theta[mine] @ master.items[mine], abs=1e-9)

    @invariant()
    def bundle_matches(self):
        solver = self.solver
        assert (solver.BSize(), solver.MaxName()) == (
            len(self.errors),
            max(self.errors, default=-1) + 1,
        )
        assert solver.NumNNVars() == np.isfinite(self.lower).sum()
        for name, error in self.errors.items():
            assert solver.ReadGi(name).tolist() == self.items[name].tolist()
            assert solver.ReadLinErr()[name] == pytest.approx(error, abs=1e-9)
            assert (solver.WComponent(name), solver.IsSubG(name)) == (
                self.owners[name],
                self.kinds[name] > 0,
            )
        if self.rng.random() < 0.6:  # so that some changes pile up between solves
            self.solve()


def test_against_clarabel(seeds, row_forms):
    """A failure is not shrunk: its data come from one seed, so minutes of that gain little."""
    examples = settings(
        max_examples=len(seeds(100)), stateful_step_count=40, phases=[Phase.generate]
    )
    run_state_machine_as_test(Machine, settings=examples)
