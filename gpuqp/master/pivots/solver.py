"""All that the host knows of the bundle, and its solver for one split of the variables."""

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Ranks
from gpuqp.errors import StateError
from gpuqp.master import tolerances
from gpuqp.master.pivots import active_set, factor
from gpuqp.master.pivots import dual as edits
from gpuqp.master.pivots.active_set import PAUSED, RAY, STUCK, Pricing, Rules
from gpuqp.master.pivots.dual import CONSTRAINT, EMPTY, LINEAR, empty_dual
from gpuqp.master.settings import Settings

_LONGEST_SLICE, _SHORTEST_SLICE = 1e9, 2e4  # multiply-adds between two looks at the clock
_WORK_PER_SECOND = 5e8
_LEAST_ORDER = 128


@dataclass(slots=True)
class DualSolution:
    ending: int
    theta: Floats  # or the ray
    pivots: float
    model_value: float
    bend: float
    moving: float


class DualSolver:
    """Nothing here is sized by the variables. Under MPI only rank 0 pivots, so that rounding cannot
    split the ranks."""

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
        # From a base of this size on, a solve enters only the items that its first pricing finds.
        self.prices_once_from = math.inf
        self.rough_gap = 0.0  # of the predicted decrease; a round that leaves no more is the last
        self._allocate(self.first_item + max_items)

    def _allocate(self, slots: int) -> None:
        self.dual = empty_dual(slots, self.top, self.counts)
        self.base = factor.empty_base(slots, self.top, self.components)
        self._pricing = Pricing(np.zeros(slots), np.zeros(slots), np.zeros(active_set.TALLY_SIZE))

    def resize(self, max_items: int) -> None:
        old, top = self.dual, self.top
        self._allocate(self.first_item + max_items)
        self.dual.gram[:top, :top] = old.gram[:top, :top]
        for new_field, old_field in zip(self.dual[2:], old[2:], strict=True):
            new_field[:top] = old_field[:top]

    def _grow(self, top: int) -> None:
        """Q and the factor grow with the bundle, which may stay far below its limit."""
        order = len(self.dual.gram)
        grown = min(len(self.dual.group), max(top, order + order // 2, _LEAST_ORDER))
        gram, triangle = edits.square_matrix(grown), edits.square_matrix(grown)
        members = self.base.state[factor.SIZE]
        gram[:order, :order] = self.dual.gram[:, :order]
        triangle[:members, :members] = self.base.factor[:members, :members]
        self.dual = self.dual._replace(gram=gram)
        self.base = self.base._replace(factor=triangle)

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
        product = np.zeros(self.top)
        edits.add_gram_rows(self.dual.gram, theta, product)
        return product

    def gram_of(self, slots: Ints) -> Floats:
        return self.dual.gram[slots].take(slots, axis=1)

    def free_squared_norms(self, slots: Ints) -> Floats:
        return self.dual.gram.diagonal()[slots]

    def error_along(self, direction: Floats) -> float:
        return math.fsum(direction * self.relaxed_errors)

    # Items

    def place(self, table: Floats, groups: Ints, slots: Ints, reuse: bool) -> tuple[int, int]:
        """As `dual.place`, and make Q large enough. Nothing else changes."""
        twins, top = edits.place(self.dual, self.first_item, self.top, table, groups, slots, reuse)
        if top < 0:
            raise StateError(
                f"no room for {len(slots)} more items; remove or merge some, or resize"
            )
        if top > self.dual.gram.shape[0]:
            self._grow(top)
        return twins, top

    def insert(
        self, table: Floats, slots: Ints, groups: Ints, errors: Floats, new: int, top: int
    ) -> None:
        self.top = top
        self.size += new
        self._stamp += slots.size
        if edits.insert(self.dual, top, table, slots, groups, errors, self._stamp):
            self.switch_implicit_items()

    def remove(self, slots: Ints) -> None:
        emptied = edits.count_out(self.dual, slots)
        self.size = self.size - slots.size
        factor.vacate(self.dual, self.base, slots)
        while self.top > self.first_item and self.dual.group[self.top - 1] == EMPTY:
            self.top -= 1
        if emptied:
            self.switch_implicit_items()

    def switch_implicit_items(self) -> None:
        """A lower bound counts while its component has items; the linear part while any has."""
        filled = self.counts[:CONSTRAINT] > 0
        wanted = filled & self.has_lower_bound
        wanted[LINEAR] = filled.any()
        factor.vacate(self.dual, self.base, np.flatnonzero(~wanted))
        self.dual.group[np.flatnonzero(wanted)] = np.flatnonzero(wanted)

    def merge(self, slots: Ints, weights: Floats) -> None:
        """Put the convex combination in the first slot, with all of their multipliers."""
        group = self.dual.group[slots[0]]
        theta = sum(self.dual.theta[slots].tolist())
        factor.vacate(self.dual, self.base, slots)
        edits.merge(self.dual, self.top, slots, weights)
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
            self.base.state[factor.STALE] = 1

    def follow_moves(self, moves: Floats) -> None:
        """Take in a table of `Backend.read_moves`. Many updates cost more than a new factor."""
        if moves.shape[0] > 2 + self.base.state[factor.SIZE] // 20:
            self.base.state[factor.STALE] = 1
        factor.follow_moves(self.dual, self.base, moves, np.empty(moves.shape))

    def add_gram_change(self, change: Floats) -> None:
        edits.add_triangle(self.dual, self.top, change)
        self.base.state[factor.STALE] = 1

    def clear_gram(self) -> None:
        """Match a split that holds every variable at zero."""
        self.dual.gram[: self.top, : self.top] = 0
        self.dual.held_products[:] = self.dual.peak_norms[:] = 0
        self.base.state[factor.STALE] = 1

    # Solving

    def adopt_multipliers(self, theta: Floats) -> None:
        self.dual.theta[: self.top] = theta
        self.base.state[factor.STALE] = 1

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

    def _pivot(self, rules: Rules) -> DualSolution:
        ending, pivots, value, bend, moving = active_set.pivot(
            self.dual, self.base, self._pricing, self.top, rules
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
        size = self.base.state[factor.SIZE]
        ray = np.zeros(self.top)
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
    ) -> Generator[None, None, DualSolution]:
        """Solve the dual for the present split, yielding whenever it may be paused.

        Each repair stage has a cap on pivots. The next one refactors and tolerates more noise.
        """
        pivot = self._pivot if self.ranks.size == 1 else self._pivot_on_root
        prices_once = self.base.state[factor.SIZE] >= self.prices_once_from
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
            self.base.state[factor.STALE] = 1
        found.ending = STUCK
        return found
