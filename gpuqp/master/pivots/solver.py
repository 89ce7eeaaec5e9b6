"""The dual solver for one split of the variables, which alone owns Q and its factor."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Backend, Ranks
from gpuqp.backend.base import Box, Moves
from gpuqp.errors import StateError
from gpuqp.master import tolerances
from gpuqp.master.pivots import active_set, factor
from gpuqp.master.pivots import dual as edits
from gpuqp.master.pivots.active_set import OPTIMAL, PAUSED, RAY, STUCK, Pricing, Rules
from gpuqp.master.pivots.dual import CONSTRAINT, EMPTY, LINEAR, empty_dual
from gpuqp.master.pivots.exchange import Exchange
from gpuqp.master.pivots.residence import Residence
from gpuqp.master.settings import Settings

_LONGEST_SLICE, _SHORTEST_SLICE = 1e9, 2e4  # multiply-adds between two looks at the clock
_WORK_PER_SECOND = 5e8
_LEAST_ORDER = 128
_FEW_COLUMNS = 48  # up to this many come to the host as they are, where they update the factor


@dataclass(slots=True)
class DualSolution:
    ending: int
    theta: Floats  # or the ray
    pivots: float
    model_value: float
    bend: float
    moving: float


class DualSolver:
    """Nothing here is sized by the variables.

    Under MPI only rank 0 pivots, so that rounding cannot split the ranks.
    """

    def __init__(self, max_items: int, components: int, ranks: Ranks) -> None:
        self.components = components
        self.ranks = ranks
        self.first_item = self.top = components + 2  # slots from `top` on are empty
        self.size = 0  # the caller's items
        self.counts = np.zeros(components + 2, np.int64)  # of those, by group
        self.has_lower_bound = [False] * (components + 1)
        self.pivots = self.repairs = 0  # in the present solve
        self.centre_noise = 0.0  # how far rounding may have carried the centre, in all its moves
        self.needed_cancellation = 1.0  # of the constraints, from a fresh start; see repair.py
        self._stamp = 0
        self.relaxed = False
        self._work = _LONGEST_SLICE
        # From a basis of this size on, a solve enters only the items that its first pricing finds.
        self.prices_once_from = math.inf
        self.rough_gap = 0.0  # of the predicted decrease; a round that leaves no more is the last
        self._residence = Residence()
        self._allocate(self.first_item + max_items)

    def _allocate(self, slots: int) -> None:
        self.dual = empty_dual(slots, self.top, self.counts)
        self._basis = factor.empty_basis(slots, self.top, self.components)
        self._pricing = Pricing(np.zeros(slots), np.zeros(slots), np.zeros(active_set.TALLY_SIZE))

    def resize(self, max_items: int) -> None:
        old, top = self.dual, self.top
        self._residence.move_back(old.gram, top)
        self._allocate(self.first_item + max_items)
        self.dual.gram[:top, :top] = old.gram[:top, :top]
        for new_field, old_field in zip(self.dual[2:], old[2:], strict=True):
            new_field[:top] = old_field[:top]

    def _grow(self, top: int) -> None:
        """Q and the factor grow with the bundle, which may stay far below its limit."""
        self._residence.move_back(self.dual.gram, self.top)
        order = len(self.dual.gram)
        grown = min(len(self.dual.group), max(top, order + order // 2, _LEAST_ORDER))
        gram, triangle = edits.square_matrix(grown), edits.square_matrix(grown)
        members = self._basis.state[factor.SIZE]
        gram[:order, :order] = self.dual.gram[:, :order]
        triangle[:members, :members] = self._basis.factor[:members, :members]
        self.dual = self.dual._replace(gram=gram)
        self._basis = self._basis._replace(factor=triangle)

    def _discard_factor(self) -> None:
        self._basis.state[factor.STALE] = 1

    # Readings, by slot

    @property
    def norms(self) -> Floats:
        """‖g‖, over all variables."""
        return np.sqrt(self.dual.squared_norms[: self.top])

    @property
    def is_constraint(self) -> Array:
        return self.dual.group[: self.top] == CONSTRAINT

    @property
    def relaxed_errors(self) -> Floats:
        return self.dual.errors[: self.top] + self.dual.relaxation[: self.top]

    def mass(self, weights: Floats) -> float:
        """Σ w_i·‖g_i‖, over all variables."""
        return math.fsum(weights * self.norms)

    def model_mass(self, theta: Floats) -> float:
        return self.mass(theta * ~self.is_constraint)

    def gram_times(self, theta: Floats) -> Floats:
        if self._residence.device is not None:
            return self._residence.device.times(theta)
        product = np.zeros(self.top)
        edits.add_gram_rows(self.dual.gram, theta, product)
        return product

    def gram_of(self, slots: Ints) -> Floats:
        self._residence.fetch_rows(self.dual.gram, slots, self.top)
        return self.dual.gram[slots].take(slots, axis=1)

    def free_squared_norms(self, slots: Ints) -> Floats:
        return self.dual.gram.diagonal()[slots]

    def error_along(self, direction: Floats) -> float:
        return math.fsum(direction * self.relaxed_errors)

    # Items

    def place(self, table: Floats, groups: Ints, slots: Ints, reuse: bool) -> tuple[int, int]:
        """Find slots for new items as `dual.place` does, and make Q large enough.

        Nothing else changes.
        """
        duplicates, top = edits.place(
            self.dual, self.first_item, self.top, table, groups, slots, reuse
        )
        if top < 0:
            raise StateError(
                f"no room for {len(slots)} more items; remove or merge some, or resize"
            )
        if top > self.dual.gram.shape[0]:
            self._grow(top)
        return duplicates, top

    def insert(
        self, table: Floats, slots: Ints, groups: Ints, errors: Floats, new: int, top: int
    ) -> None:
        self.top = top
        self.size += new
        self._stamp += slots.size
        if edits.insert(self.dual, top, table, slots, groups, errors, self._stamp):
            self.switch_implicit_items()
        if self._residence.device is not None:
            self._residence.send_rows(self.dual.gram, slots[slots >= 0], top)

    def remove(self, slots: Ints) -> None:
        emptied = edits.count_out(self.dual, slots)
        self.size = self.size - slots.size
        factor.vacate(self.dual, self._basis, slots)
        while self.top > self.first_item and self.dual.group[self.top - 1] == EMPTY:
            self.top -= 1
        if emptied:
            self.switch_implicit_items()

    def switch_implicit_items(self) -> None:
        """A lower bound counts while its component has items; the linear part while any has."""
        filled = self.counts[:CONSTRAINT] > 0
        wanted = filled & self.has_lower_bound
        wanted[LINEAR] = filled.any()
        factor.vacate(self.dual, self._basis, np.flatnonzero(~wanted))
        self.dual.group[np.flatnonzero(wanted)] = np.flatnonzero(wanted)

    def merge(self, slots: Ints, weights: Floats) -> None:
        """Put the convex combination in the first slot, with all of their multipliers."""
        group = self.dual.group[slots[0]]
        theta = sum(self.dual.theta[slots].tolist())
        factor.vacate(self.dual, self._basis, slots)
        self._residence.fetch_rows(self.dual.gram, slots, self.top)
        edits.merge(self.dual, self.top, slots, weights)
        self._residence.send_rows(self.dual.gram, slots[:1], self.top)
        self.dual.group[slots[0]] = group
        self.dual.theta[slots[0]] = theta
        self.counts[group] -= len(slots) - 1
        self.size -= len(slots) - 1

    # Changes of the centre and of the split

    def note_move(self, length: float, terms: float) -> None:
        """The centre has moved by a step of this length, summed from terms of this size."""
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
        if not self.dual.peak_norms[slots].all():
            self._discard_factor()

    def are_few(self, moves: int) -> bool:
        return moves <= min(_FEW_COLUMNS, self.top)

    def follow_moves(
        self, backend: Backend, handles: Ints, moves: Moves, box: Box, are_few: bool
    ) -> None:
        """Update Q for variables that change sides, before the box is changed.

        `are_few` is of all ranks' moves.
        """
        ranks, residence = self.ranks, self._residence
        if not (are_few or self.counts[CONSTRAINT]) and ranks.size == 1:
            residence.consider_moving(backend, self.dual.gram, self.top)
        if are_few and residence.device is None:
            table = backend.read_moves(handles, moves, box)
            self._follow_columns(np.vstack(ranks.all_gather(table)) if ranks.size > 1 else table)
            return
        change = backend.gram_change(handles, moves, box)
        if residence.device is None:
            edits.add_triangle(self.dual, self.top, ranks.sum(backend.download(change)))
        else:
            edits.set_diagonal(self.dual, *residence.device.add_change(change, self.top))
        self._discard_factor()

    def _follow_columns(self, table: Floats) -> None:
        """Many updates cost more than a new factor."""
        if table.shape[0] > 2 + self._basis.state[factor.SIZE] // 20:
            self._discard_factor()
        factor.follow_moves(self.dual, self._basis, table, np.empty(table.shape))

    def clear_gram(self) -> None:
        """Match a split that holds every variable at zero."""
        self._residence.device = None
        self.dual.gram[: self.top, : self.top] = 0
        self.dual.held_products[:] = self.dual.peak_norms[:] = 0
        self._discard_factor()

    # Solving

    def adopt_multipliers(self, theta: Floats) -> None:
        self.dual.theta[: self.top] = theta
        self._discard_factor()

    def forget_multipliers(self) -> None:
        self.adopt_multipliers(np.zeros(self.top))

    def forget_constraint_multipliers(self) -> None:
        self.adopt_multipliers(self.dual.theta[: self.top] * ~self.is_constraint)

    def relax(self, amounts: Floats | float) -> None:
        self.dual.relaxation[: self.top] += amounts * self.is_constraint
        self.relaxed = True

    def forget_relaxation(self) -> None:
        self.dual.relaxation[:] = 0
        self.relaxed = False

    def pace(self, seconds: float) -> None:
        """Pause often enough for a time limit of `seconds`."""
        self._work = min(_LONGEST_SLICE, max(_SHORTEST_SLICE, seconds * _WORK_PER_SECOND))

    def _exchange(self, rules: Rules) -> DualSolution | None:
        """Solve by exchanging items in blocks, with Q on the device."""
        dual, top, gram = self.dual, self.top, self._residence.device
        assert gram is not None
        found = None if self.counts[CONSTRAINT] else Exchange(dual, top, gram, rules).optimum()
        if found is None:
            self._residence.give_up(dual.gram, top)
            return None
        dual.theta[:top] = found.theta
        dual.products[:top] = dual.errors[:top] - found.gradient
        value = -float(found.theta @ found.gradient)
        return DualSolution(OPTIMAL, found.theta, found.exchanged, value, found.bend, math.nan)

    def _pivot(self, rules: Rules) -> DualSolution:
        if self._residence.device is not None and (found := self._exchange(rules)):
            return found
        ending, pivots, value, bend, moving = active_set.pivot(
            self.dual, self._basis, self._pricing, self.top, rules
        )
        theta = self._ray() if ending == RAY else self.dual.theta[: self.top].copy()
        return DualSolution(ending, theta, pivots, value, bend, moving)

    def _pivot_on_root(self, rules: Rules) -> DualSolution:
        theta, products = self.dual.theta[: self.top], self.dual.products[: self.top]
        found, theta[:], products[:] = self.ranks.on_root(
            lambda: (self._pivot(rules), theta, products)
        )
        return found

    def _ray(self) -> Floats:
        size = self._basis.state[factor.SIZE]
        ray = np.zeros(self.top)
        ray[self._basis.members[:size]] = self._basis.direction[:size]
        return ray / ray.max()

    def newton_step(self, gradient: Floats, t: float) -> Floats:
        """The change of θ within the basis that the last solve left."""

        def from_the_factor() -> Floats:
            change = np.zeros(self.top)
            active_set.newton_step(self.dual, self._basis, gradient, t, change)
            return change

        return self.ranks.on_root(from_the_factor)

    def solve(
        self, t: float, settings: Settings, held_norm: float, vain_rays: int
    ) -> Generator[None, None, DualSolution]:
        """Solve the dual for the present split, yielding whenever it may be paused.

        Each repair stage has a cap on pivots. The next one refactors and tolerates more noise.
        """
        pivot = self._pivot if self.ranks.size == 1 else self._pivot_on_root
        prices_once = self._basis.state[factor.SIZE] >= self.prices_once_from
        for noise in tolerances.NOISE_BY_REPAIR_STAGE:
            rules = Rules(
                t=t,
                noise=noise,
                optimality=0.5 * settings.optimality / self.components,
                feasibility=settings.least_feasibility,
                early_break=settings.pricing,
                held_norm=held_norm,
                ray_growth=tolerances.RAY_GROWTH[vain_rays],
                work=min(self._work, 8.0 * self.top * (self.top + 16) ** 2),
                sweeps=1.0 if prices_once else math.inf,
            )
            cap = self.pivots + tolerances.PIVOTS_PER_ITEM * self.top
            while True:
                found = pivot(rules)
                self.pivots += int(found.pivots)
                if found.ending not in (PAUSED, STUCK):
                    return found
                if found.ending == STUCK or self.pivots > cap:
                    break
                yield
            self.repairs += 1
            self._discard_factor()
        found.ending = STUCK
        return found
