"""Block principal pivoting (Júdice and Pires, 1994) on the dual of `dual.py`, with Q on a device.

The device minimises over the basis, without regard to θ ≥ 0. The host then exchanges at once every
item whose multiplier is negative for every item that is violated. From a warm start that ends in a
few rounds. It is not sure to, least of all if items depend on each other, so it may give up, and
`active_set.py` then takes over. Its answer passes the same tests as that method's.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.gram import DeviceGram
from gpuqp.master import tolerances
from gpuqp.master.pivots.active_set import Rules
from gpuqp.master.pivots.dual import LINEAR, Dual

_MOST_EXCHANGES = 20  # each costs the device far less than bringing Q back would cost the host


class Optimum(NamedTuple):
    theta: Floats
    gradient: Floats
    exchanged: int  # items
    bend: float  # see `active_set._summarise`


class _Prices(NamedTuple):
    """All items' prices at one θ."""

    gradient: Floats
    excess: Floats  # the violation, as a multiple of `active_set._threshold`
    residual: float  # the largest excess in the basis, of either sign


class Exchange:
    """One solve, of a dual without constraints."""

    def __init__(self, dual: Dual, top: int, gram: DeviceGram, rules: Rules) -> None:
        self._gram = gram
        self._rules = rules
        self._is_present = dual.group[:top] >= LINEAR
        self._groups = dual.group[:top].clip(LINEAR)
        self._norms = dual.peak_norms[:top]
        self._linear = dual.errors[:top] - dual.held_products[:top]
        self._linear_terms = abs(dual.errors[:top]) + abs(dual.held_products[:top])
        self._theta = dual.theta[:top] * self._is_present
        self._keys = np.zeros(top, np.int64)  # each slot's
        self._members = np.zeros(0, np.int64)

    def optimum(self) -> Optimum | None:
        is_basic = self._theta > 0
        if not np.isin(self._groups[self._is_present], self._groups[is_basic]).all():
            return None
        exchanged = 0
        for _ in range(_MOST_EXCHANGES):
            self._enter_basis(is_basic)
            prices = self._minimise_over_basis()
            if prices is None:
                return None
            is_wrong = np.where(is_basic, self._theta < 0, prices.excess > 1)
            wrong = int(np.count_nonzero(is_wrong))
            if wrong == 0:
                return Optimum(self._theta, prices.gradient, exchanged, self._bend())
            exchanged += wrong
            is_basic ^= is_wrong
        return None

    def _enter_basis(self, is_basic: Array) -> None:
        """Make θ feasible on it, choose the keys as `factor.choose_basis` does, and factor."""
        groups, norms = self._groups, self._norms
        theta = self._theta.clip(0) * is_basic
        sums = np.bincount(groups, theta)
        self._theta = theta / np.where(sums > 0, sums, 1.0)[groups]
        basic = np.flatnonzero(is_basic)
        shortest = np.full(len(sums), np.inf)
        np.minimum.at(shortest, groups[basic], np.where(norms > 0, norms, np.inf)[basic])
        is_short = norms <= 0.1 * tolerances.KEY_IMBALANCE * shortest[groups]
        best_first = basic[np.lexsort((-theta[basic], ~is_short[basic]))]
        filled, firsts = np.unique(groups[best_first], return_index=True)
        by_group = np.zeros(len(sums), np.int64)
        by_group[filled] = best_first[firsts]
        self._keys = by_group[groups]
        self._members = members = basic[basic != self._keys[basic]]
        keys = self._keys[members]
        self._gram.factor(
            members, keys, tolerances.RIDGE * (norms[members] ** 2 + norms[keys] ** 2)
        )

    def _minimise_over_basis(self) -> _Prices | None:
        """Minimise the dual over the items of the basis.

        Only a θ that may be the answer is refined.
        """
        members = self._members
        prices = self._price()
        for _ in range(1 + tolerances.MAX_REFINEMENTS):
            if prices.residual <= 1 or (self._theta < 0).any():
                return prices
            step = self._gram.solve(self._reduced(prices.gradient)) / -self._rules.t
            if not np.isfinite(step).all():
                return None
            self._theta[members] += step
            np.subtract.at(self._theta, self._keys[members], step)
            prices = self._price()
        accepted = (tolerances.ACCEPTED_NOISE / self._rules.noise) ** 0.5
        return prices if prices.residual <= accepted else None

    def _reduced(self, values: Floats) -> Floats:
        members: Ints = self._members
        return values[members] - values[self._keys[members]]

    def _price(self) -> _Prices:
        rules, theta = self._rules, self._theta
        gradient = rules.t * self._gram.times(theta) + self._linear
        terms = rules.t * (abs(theta) @ self._norms) * self._norms + self._linear_terms
        objective = 0.5 * float(theta @ (gradient + self._linear) - rules.held_norm**2 / rules.t)
        allowed = rules.noise * (terms + terms[self._keys]) + rules.optimality * max(objective, 0.0)
        violations = (gradient[self._keys] - gradient) * self._is_present
        with np.errstate(over="ignore"):
            excess = violations / (allowed + np.finfo(float).tiny)
        return _Prices(gradient, excess, float(abs(excess[self._members]).max(initial=0.0)))

    def _bend(self) -> float:
        offsets = self._reduced(self._linear)
        return float(offsets @ self._gram.solve(offsets))
