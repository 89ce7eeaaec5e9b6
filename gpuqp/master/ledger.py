"""Everything that the host knows of the bundle. Nothing here is sized by the variables."""

import math
from collections.abc import Generator
from typing import Any, NamedTuple

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Ranks
from gpuqp.errors import InputError, StateError
from gpuqp.master import active_set, factor, tolerances
from gpuqp.master import dual as edits
from gpuqp.master.active_set import PAUSED, RAY, STUCK, Pricing
from gpuqp.master.dual import CONSTRAINT, EMPTY, LINEAR, empty_dual
from gpuqp.master.settings import Settings

_LONGEST_SLICE, _SHORTEST_SLICE = 1e8, 2e4  # multiply-adds between two looks at the clock
_WORK_PER_SECOND = 5e8
_LEAST_ORDER = 128


class HostResult(NamedTuple):
    ending: int
    theta: Floats  # or the ray
    gradient: Floats
    pivots: int
    model_value: float
    bend: float
    moving: float


class Ledger:
    """The dual and its base. Under MPI only rank 0 pivots, so that rounding cannot split ranks."""

    def __init__(self, max_items: int, components: int, ranks: Ranks) -> None:
        self.components, self.ranks = components, ranks
        self.first_item = self.top = components + 2  # slots from `top` on are empty
        self.counts = [0] * (components + 2)  # of the caller's items, by group
        self.has_lower_bound = [False] * (components + 1)
        self.pivots = self.repairs = 0  # in the present solve
        self.centre_noise = 0.0  # how far rounding may have carried the centre, in all its moves
        self.needed_cancellation = 1.0  # of the constraints, from a fresh start; see repair.py
        self._stamp = 0
        self._work = _LONGEST_SLICE
        self._allocate(self.first_item + max_items)

    def _allocate(self, slots: int) -> None:
        self.dual, self.base, self._pricing = (
            empty_dual(slots, self.top),
            factor.empty_base(slots, self.top, self.components),
            Pricing(np.zeros(slots), np.zeros(slots), np.zeros(active_set.TALLY_SIZE)),
        )

    def resize(self, max_items: int) -> None:
        old, top = self.dual, self.top
        self._allocate(self.first_item + max_items)
        self.dual.gram[:top, :top] = old.gram[:top, :top]
        for new_field, old_field in zip(self.dual[1:], old[1:], strict=True):
            new_field[:top] = old_field[:top]

    def reserve(self, top: int) -> None:
        """Let Q and the factor grow with the bundle, which may stay far below its limit."""
        order = len(self.dual.gram)
        if top > order:
            grown = min(len(self.dual.group), max(top, order + order // 2, _LEAST_ORDER))
            gram, triangle = edits.square_matrix(grown), edits.square_matrix(grown)
            gram[:order, :order] = self.dual.gram[:, :order]
            triangle[:order, :order] = self.base.factor[:, :order]
            self.dual, self.base = (
                self.dual._replace(gram=gram),
                self.base._replace(factor=triangle),
            )

    @property
    def norms(self) -> Floats:
        """‖g‖ by slot, over all variables."""
        return np.sqrt(self.dual.squared_norms[: self.top])

    @property
    def is_constraint(self) -> Array:
        return self.dual.group[: self.top] == CONSTRAINT

    @property
    def relieved_errors(self) -> Floats:
        return self.dual.errors[: self.top] + self.dual.relief[: self.top]

    def mass(self, weights: Floats) -> float:
        """Σ w_i·‖g_i‖, over all variables."""
        return math.fsum(weights * self.norms)

    def model_mass(self, theta: Floats) -> float:
        return self.mass(theta * ~self.is_constraint)

    def error_along(self, direction: Floats) -> float:
        return math.fsum(direction * self.relieved_errors)

    def live_slots(self) -> Ints:
        """Of the caller's items."""
        return self.first_item + np.flatnonzero(
            self.dual.group[self.first_item : self.top] != EMPTY
        )

    def _slots_of(self, names: Any) -> Ints:
        slots = arrays.indices(names, len(self.dual.group) - self.first_item, "names")
        if len(set(slots.tolist())) < len(slots):
            raise InputError("a name is given twice")
        return slots + self.first_item

    def occupied_slots(self, names: Any) -> Ints:
        slots = self._slots_of(names)
        if EMPTY in (groups := self.dual.group[slots].tolist()):
            name = slots[groups.index(EMPTY)] - self.first_item
            raise InputError(f"there is no item named {name}")
        return slots

    def vacant_slots(self, names: Any, count: int) -> Ints:
        if names is None:
            slots = np.empty(count, np.int64)
            if not edits.find_vacant(self.dual.group, self.first_item, slots):
                raise StateError(f"no room for {count} more items; remove or merge some, or resize")
            return slots
        slots = self._slots_of(names)
        if len(slots) != count:
            raise InputError(f"{count} items need {count} names, not {len(slots)}")
        if len(taken := slots[self.dual.group[slots] != EMPTY]):
            name = taken[0] - self.first_item
            raise InputError(f"name {name} is in use; remove that item or choose another name")
        return slots

    def groups_of(self, components: Any, count: int) -> Ints:
        if components is None:
            if self.components not in (1, count):
                raise InputError(f"say which of the {self.components} components each item is of")
            return np.arange(1, count + 1) if self.components == count else np.ones(count, np.int64)
        groups = arrays.indices(components, self.components + 1, "components")
        if len(groups) not in (1, count):
            raise InputError(f"{count} items need 1 or {count} components, not {len(groups)}")
        return np.resize(np.where(groups == 0, CONSTRAINT, groups), count)

    def redirect_twins(self, table: Floats, groups: Ints, slots: Ints) -> Any:
        """Point `slots` at the items that are already here, and return their mask, or None."""
        known = np.empty(len(slots), bool)
        found = edits.find_twins(self.dual, self.first_item, self.top, table, groups, slots, known)
        return known if found else None

    def insert(self, table: Floats, slots: Ints, groups: Ints, errors: Floats) -> None:
        """Enter inspected items. A negative slot leaves one out."""
        woken = False
        for slot, group in zip(slots.tolist(), groups.tolist(), strict=True):
            if slot >= self.first_item:
                self.top = max(self.top, slot + 1)
                self.counts[group] += 1
                woken |= self.counts[group] == 1
        edits.insert(self.dual, self.top, table, slots, groups, errors, self._stamp)
        self._stamp += len(slots)
        if woken:
            self.switch_implicit_items()

    def remove(self, slots: Ints) -> None:
        emptied = False
        for group in self.dual.group[slots].tolist():
            self.counts[group] -= 1
            emptied |= self.counts[group] == 0
        factor.vacate(self.dual, self.base, slots)
        while self.top > self.first_item and self.dual.group[self.top - 1] == EMPTY:
            self.top -= 1
        if emptied:
            self.switch_implicit_items()

    def switch_implicit_items(self) -> None:
        """A lower bound counts while its component has items; the linear part while any has."""
        filled = np.array(self.counts[:CONSTRAINT]) > 0
        wanted = filled & self.has_lower_bound
        wanted[LINEAR] = filled.any()
        factor.vacate(self.dual, self.base, np.flatnonzero(~wanted))
        self.dual.group[np.flatnonzero(wanted)] = np.flatnonzero(wanted)

    def merge(self, slots: Ints, weights: Floats) -> None:
        """Put the convex combination in the first slot, with all of their multipliers."""
        group, theta = self.dual.group[slots[0]], sum(self.dual.theta[slots].tolist())
        factor.vacate(self.dual, self.base, slots)
        edits.merge(self.dual, self.top, slots, weights)
        self.dual.group[slots[0]], self.dual.theta[slots[0]] = group, theta
        self.counts[group] -= len(slots) - 1

    def follow_move(
        self, products: Floats, fraction: float, changes: Floats, length: float, terms: float
    ) -> None:
        """Move the centre by a step of this length, which was summed from terms of this size."""
        edits.shift_errors(self.dual, products, fraction, changes)
        self.centre_noise += tolerances.NOISE * length
        if self.counts[CONSTRAINT]:
            self.centre_noise = max(self.centre_noise, 2 * self._overshoot(length + terms))

    def _overshoot(self, terms: float) -> float:
        """The centre's distance from the furthest constraint that it violates only by rounding."""
        slots = np.flatnonzero(self.is_constraint & (self.norms > 0))
        norms = self.norms[slots]
        distances = -self.dual.errors[slots] / norms
        rounding = tolerances.OVERSHOOT * (terms + self.dual.magnitude[slots] / norms)
        return float(distances[distances <= rounding + self.centre_noise].max(initial=0.0))

    def note_new_norms(self, slots: Ints) -> None:
        """The ridge of an item without free entries is in proportion to its norm."""
        if not self.dual.reach[slots].all():
            self.base.state[factor.STALE] = 1

    def follow_columns(self, block: Floats, signs: Floats) -> None:
        """Q += blockᵀ·diag(signs)·block, for a few columns."""
        if len(signs) > 2 + self.base.state[factor.SIZE] // 12:
            self.base.state[factor.STALE] = 1
        factor.follow_split(self.dual, self.base, block, signs)
        edits.refresh_reach(self.dual, self.top)

    def add_to_gram(self, change: Floats) -> None:
        self.dual.gram[: self.top, : self.top] += change
        self.base.state[factor.STALE] = 1
        edits.refresh_reach(self.dual, self.top)

    def clear_gram(self) -> None:
        """Match a split that holds every variable at zero."""
        self.dual.gram[: self.top, : self.top] = 0
        self.dual.held_products[:] = self.dual.reach[:] = 0
        self.base.state[factor.STALE] = 1

    def adopt_multipliers(self, theta: Floats) -> None:
        self.dual.theta[: self.top] = theta
        self.base.state[factor.STALE] = 1

    def forget_multipliers(self) -> None:
        self.adopt_multipliers(np.zeros(self.top))

    def forget_constraint_multipliers(self) -> None:
        self.adopt_multipliers(self.dual.theta[: self.top] * ~self.is_constraint)

    def relieve(self, amounts: Floats | float) -> None:
        self.dual.relief[: self.top] += amounts * self.is_constraint

    def begin_solve(self) -> None:
        self.pivots = self.repairs = 0
        self.dual.relief.fill(0)

    def pace(self, seconds: float) -> None:
        """Pause often enough for a time limit of `seconds`."""
        self._work = min(_LONGEST_SLICE, max(_SHORTEST_SLICE, seconds * _WORK_PER_SECOND))

    def _pivot(self, rules: tuple[float, ...]) -> HostResult:
        dual, top = self.dual, self.top
        ending = active_set.pivot(dual, self.base, self._pricing, top, rules)
        pivots, _, _, *summary = self._pricing.tally.tolist()
        theta = self._ray() if ending == RAY else dual.theta[:top].copy()
        return HostResult(ending, theta, dual.gradient[:top].copy(), int(pivots), *summary)

    def _ray(self) -> Floats:
        size, ray = self.base.state[factor.SIZE], np.zeros(self.top)
        ray[self.base.members[:size]] = self.base.direction[:size]
        return ray / ray.max()

    def newton_step(self, gradient: Floats, t: float) -> Floats:
        """The change of θ within the base that the last solve left."""

        def from_the_factor() -> Floats:
            change = np.zeros(self.top)
            active_set.newton_step(self.dual, self.base, gradient, t, change)
            return change

        return self.ranks.on_root(from_the_factor)

    def solve(
        self, t: float, settings: Settings, held_norm: float, vain_rays: int
    ) -> Generator[None, None, HostResult]:
        """Solve the dual for the present split, yielding whenever it may be paused.

        Each repair stage has a cap on pivots. The next one refactors and tolerates more noise.
        """
        optimality, pricing = 0.5 * settings.optimality / self.components, settings.pricing
        feasibility = max(settings.feasibility, tolerances.FEASIBILITY)
        growth = tolerances.RAY_GROWTH[vain_rays]
        for noise in tolerances.NOISE_BY_REPAIR_STAGE:
            cap = self.pivots + tolerances.PIVOTS_PER_ITEM * self.top
            while True:
                work = min(self._work, 8.0 * self.top * (self.top + 16) ** 2)
                rules = t, noise, optimality, feasibility, pricing, held_norm, growth, work
                result = self.ranks.on_root(lambda: self._pivot(rules))  # noqa: B023
                self.pivots += result.pivots
                if self.ranks.size > 1:
                    self.dual.theta[: self.top] = self.ranks.broadcast(self.dual.theta[: self.top])
                if result.ending not in (PAUSED, STUCK):
                    return result
                if result.ending == STUCK or self.pivots > cap:
                    break
                yield
            self.repairs += 1
            self.base.state[factor.STALE] = 1
        return result._replace(ending=STUCK)
