"""The master problem of a proximal bundle method.

With items g_i, errors α_i, components k = 1..K, a linear part b and a weight t > 0:

    min  b·d + Σ_k v_k + ‖d‖²/(2t)
    s.t. g_i·d − α_i ≤ v_k   for the subgradients of component k
         g_i·d ≤ α_i         for the constraints
         lower ≤ d ≤ upper

It is solved in the dual, which has one multiplier θ_i for each item; then z = b + Gᵀθ and
d = clip(−t·z). With a scale, all of this holds for d/scale and g·scale.

`Master` keeps the device's `items`, the host's `pivots` and the last solution consistent. It checks
no argument: `MasterProblem`, `QPPenaltyMP` and `minimize` each do that once, and then call it.
"""

import math
from collections.abc import Callable, Generator
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Backend, Ranks
from gpuqp.backend.base import Peaks
from gpuqp.backend.tables import DOT_PROBE, SQUARED_NORM
from gpuqp.errors import StateError
from gpuqp.master import tolerances
from gpuqp.master.items import capacity
from gpuqp.master.items.bundle import Bundle, Inspection
from gpuqp.master.items.store import ItemStore
from gpuqp.master.items.variables import Variables
from gpuqp.master.pivots import dual as edits
from gpuqp.master.pivots.dual import EMPTY, LINEAR
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.settings import Settings
from gpuqp.master.solve import repair
from gpuqp.master.solve.lower_bound import solve_above
from gpuqp.master.solve.outcome import Outcome
from gpuqp.master.solve.readings import Readings, Solved
from gpuqp.master.solve.rounds import Rounds
from gpuqp.master.solve.split import Split
from gpuqp.master.solve.trial import evaluate_current
from gpuqp.master.status import MasterStatus
from gpuqp.system.clock import clock


class Master:
    """Items are known by name. A *group* is a component, or CONSTRAINT."""

    def __init__(
        self,
        backend: Backend,
        ranks: Ranks,
        bounds: tuple[Array, Array],
        max_items: int,
        components: int,
        max_variables: int,
    ) -> None:
        self.backend = backend
        self.ranks = ranks
        self.max_variables = max_variables
        self.host = DualSolver(max_items, components, ranks)
        self.first_item = self.host.first_item
        self.max_items = max_items
        store = ItemStore(backend, self.first_item + max_items, max_variables)
        self.bundle = Bundle(backend, ranks, Variables(backend, *bounds, ranks.rank << 40), store)
        self.split = Split(self.bundle, self.host)
        self.t = 1.0
        self.lower_bound = -math.inf
        self.settings = Settings()
        self.solved: Solved | None = None
        self.readings: Readings | None = None  # only if the caller has asked for them
        self.paused: tuple[Rounds, Generator[None, None, Outcome]] | None = None
        self.version = self.layout = 0  # of the bundle and the split; of the variables
        self._model_weight = 1.0

    def __del__(self) -> None:
        self.solved = self.readings = self.paused = None  # before the bundle empties CuPy's pool

    def close(self) -> None:
        self.drop_solution()
        self.bundle.close()

    def note_change(self) -> None:
        self.paused = None
        self.version = self.version + 1

    def drop_solution(self) -> None:
        if self.readings is not None:
            self.readings.expire()
        self.solved = self.readings = self.paused = None
        self.version += 1

    def set_t(self, t: float) -> None:
        if t != self.t:
            self.t = t
            self.paused = None

    def configure(self, settings: Settings) -> None:
        if settings != self.settings:
            self.settings = settings
            self.paused = None

    def resize(self, max_items: int) -> None:
        if max_items > self.max_items:
            memory = capacity.FreeMemory(self.backend, self.ranks)
            memory.require_room(max_items, 0, self.host.components)
        self.ranks.check_in()
        if self.solved is not None:
            self.solved.weights = self.solved.weights[: self.host.top]
        self.host.resize(max_items)
        self.bundle.store.resize(self.first_item + max_items)
        self.max_items = max_items
        self.note_change()

    # Items. Arrays by name reach up to the highest in use.

    @property
    def groups(self) -> Ints:
        return self.host.dual.group[self.first_item : self.host.top]

    @property
    def names(self) -> Ints:
        return (self.groups != EMPTY).nonzero()[0]

    @property
    def components(self) -> Ints:
        """0 for a constraint, and −1 for no item."""
        return np.where(self.groups < LINEAR, self.groups + 1, self.groups)

    @property
    def errors(self) -> Floats:
        errors = self.host.dual.errors[self.first_item : self.host.top]
        return np.where(self.groups == EMPTY, 0.0, errors)

    def item(self, name: int) -> Array:
        handle = self.bundle.store.handles[self.first_item + name]
        return self.bundle.variables.from_columns(self.bundle.dense_copy(handle))

    def inspect(self, vectors: Any, borrow: bool = True, peaks: Peaks | None = None) -> Inspection:
        """Rows, dense or CSR. With `borrow`, the result lasts until the next call at most."""
        step = None if self.solved is None else self.solved.d
        plain = type(vectors) is np.ndarray and self.bundle.variables.columns is None
        rows = (self.backend if plain else self.bundle).stage(vectors, borrow)
        return self.bundle.inspect(rows, self.host.top, step, peaks, self.version)

    def refreshed(self, items: Inspection) -> Inspection:
        if items.version == self.version:
            return items
        step = None if self.solved is None else self.solved.d
        return self.bundle.inspect(items.rows, self.host.top, step, None, self.version)

    def find_identical(self, item: Inspection, group: int) -> int | None:
        """The first name in a group whose item equals this one in every entry."""
        (row,) = self.refreshed(item).table
        names = np.flatnonzero(self.groups == group)
        apart = abs(self.host.dual.probes[self.first_item + names] - row[DOT_PROBE])
        alike = names[apart <= tolerances.SAME_PROBE * math.sqrt(row[SQUARED_NORM])]
        return next((name for name in alike.tolist() if self.is_identical(name, item)), None)

    def is_identical(self, name: int, item: Inspection) -> bool:
        handles = self.bundle.store.handles[self.first_item + name], item.rows.handles[0]
        old, new = map(self.bundle.dense_copy, handles)
        return not self.ranks.any(bool((old != new).any()))

    def add(
        self, items: Inspection, errors: Floats, groups: Ints, names: Ints | None, reuse: bool
    ) -> Ints:
        """Store inspected items, and return their names.

        With `reuse`, an item that its group has already only lowers that one's error.
        """
        host = self.host
        store = self.bundle.store
        items = items if items.version == self.version else self.refreshed(items)
        slots = np.empty(groups.size, np.int64)
        slots[:] = -1 if names is None else names + self.first_item
        duplicates, top = host.place(items.table, groups, slots, reuse)
        new = slots >= 0 if duplicates else slice(None)
        if duplicates < slots.size:
            block = store.write(
                items.rows.handles[new], items.local_table[new], self.bundle.variables.size
            )
            if self.ranks.size > 1:
                self.ranks.check_in()  # all ranks have the rows, or none keeps them
            store.assign(slots[new], block)
        host.insert(items.table, slots, groups, errors, slots.size - duplicates, top)
        self.paused = None
        self.version = self.version + 1
        return (np.maximum(slots, ~slots) if duplicates else slots) - self.first_item

    def set_linear(self, linear: Inspection) -> None:
        slots = np.array([LINEAR])
        if self.readings is not None:
            self.readings.note_departure(slots)
        linear = self.refreshed(linear)
        store = self.bundle.store
        block = store.write(linear.rows.handles, linear.local_table, self.bundle.variables.size)
        self.ranks.check_in()
        store.release(slots)
        store.assign(slots, block)
        self.host.insert(linear.table, slots, slots, np.zeros(1), 0, self.host.top)
        self.note_change()
        self.host.switch_implicit_items()

    def remove(self, names: Ints) -> None:
        slots = names + self.first_item
        if self.readings is not None:
            try:
                self.readings.note_departure(slots)
            except MemoryError:
                self.drop_solution()  # removing must work when memory is short
        self.host.remove(slots)
        self.bundle.store.release(slots)
        self.bundle.store.compact(self.bundle.variables.size)
        self.paused = None

    def merge(self, names: Ints) -> Floats:
        """Replace weighted items of one group by their average. Returns their shares in it."""
        slots = names + self.first_item
        solved = self.feasible_solution("merge")
        total = math.fsum(solved.weights[slots])
        shares = solved.weights[slots] / total
        block = self.bundle.write_average(slots, shares)
        self.ranks.check_in()
        if self.readings is not None:
            self.readings.note_merge(slots, shares, total)
        solved.weights[slots] = 0.0
        solved.weights[slots[0]] = total
        self.host.merge(slots, shares)
        self.bundle.store.release(slots)
        self.bundle.store.assign(slots[:1], block)
        self.bundle.store.compact(self.bundle.variables.size)
        self.note_change()
        return shares

    def set_errors(self, names: Ints, errors: Floats | float) -> None:
        dual = self.host.dual
        slots = names + self.first_item
        dual.magnitude[slots] = np.abs(errors)
        dual.errors[slots] = errors
        self.paused = None

    def cap_errors(self, names: Ints) -> None:
        """Lower these items' positive errors to zero."""
        errors = self.host.dual.errors
        slots = names + self.first_item
        errors[slots] = np.minimum(errors[slots], 0.0)

    def note_rounding(self, names: Ints, terms: Floats) -> None:
        """Note the size of the terms from which these constraints' errors were summed."""
        magnitude = self.host.dual.magnitude
        slots = names + self.first_item
        magnitude[slots] = np.maximum(magnitude[slots], terms)

    def lower_bound_of(self, component: int | None) -> float:
        if component is None:
            return self.lower_bound
        known = self.host.has_lower_bound[component]
        return -float(self.host.dual.errors[component]) if known else -math.inf

    def set_lower_bound(self, value: float, component: int | None) -> None:
        self.paused = None
        if component is None:
            self.lower_bound = value
            return
        self.host.has_lower_bound[component] = value > -math.inf
        self.host.dual.errors[component] = -value if value > -math.inf else 0.0
        self.host.switch_implicit_items()

    # Solving and moving

    def solve(self, stop: Callable[[], bool]) -> Solved:
        """Solve the master problem.

        It ends as `stopped` once `stop()` is true, and goes on from there if called again.
        """
        paused = self.paused
        self.drop_solution()
        rounds, steps = paused or self._begin_solve()
        try:
            while True:
                next(steps)
                if self.ranks.any(stop()):
                    trial = evaluate_current(self.bundle, self.host, rounds.model_weight * self.t)
                    outcome = Outcome(MasterStatus.STOPPED, trial)
                    self.paused = (rounds, steps)
                    break
        except StopIteration as end:
            outcome = end.value
            self._model_weight = rounds.model_weight
        self.solved = Solved(self.bundle, self.host, outcome, rounds, self.t, self.lower_bound)
        return self.solved

    def solve_and_read(self, time_limit: float, stop: Callable[[], bool] | None = None) -> Readings:
        deadline = clock() + time_limit
        self.host.pace(time_limit)
        solved = self.solve(lambda: clock() >= deadline or (stop is not None and stop()))
        self.readings = Readings(self.bundle, self.host, solved)
        return self.readings

    def _begin_solve(self) -> tuple[Rounds, Generator[None, None, Outcome]]:
        rounds = Rounds(self.bundle, self.host, self.split, self.settings)
        self.host.pivots = self.host.repairs = 0
        if self.host.relaxed:
            self.host.forget_relaxation()
        if self.lower_bound == -math.inf or self.host.dual.group[LINEAR] == EMPTY:
            return rounds, repair.solve(rounds, self.t)
        weight = self._model_weight if self._model_weight > tolerances.LEAST_MODEL_WEIGHT else 1.0
        return rounds, solve_above(rounds, self.t, self.lower_bound, weight)

    def feasible_solution(self, action: str) -> Solved:
        if self.solved is None or self.solved.status is MasterStatus.INFEASIBLE:
            raise StateError(
                f"{action} needs a feasible solution of the present variables; solve first"
            )
        return self.solved

    def move_along(
        self, fraction: float, changes: Floats, total_change: float | None = None
    ) -> None:
        """Move the centre by fraction·d, which changes the components' values by `changes`."""
        solved = self.feasible_solution("a move along d")
        variables = self.bundle.variables
        products = solved.products()
        held_share = 1.0
        if variables.bounded or self.ranks.size > 1:
            self.backend.shift_box(variables.box, solved.d, fraction)
            held_share = 1 - fraction
            self.split.held_peak *= abs(held_share)
        edits.shift_errors(self.host.dual, self.host.top, products, fraction, changes, held_share)
        self._moved(
            abs(fraction) * solved.step_norm, fraction * products[LINEAR], changes, total_change
        )

    def move_by(self, shift: Array, changes: Floats, total_change: float | None = None) -> None:
        variables = self.bundle.variables
        scaled = variables.to_columns(self.backend.copy_in(shift)) / variables.box.scale
        products, length = self.split.follow_shift(scaled)
        edits.shift_errors(self.host.dual, self.host.top, products, 1.0, changes, 1.0)
        self._moved(length, products[LINEAR], changes, total_change)

    def _moved(self, length: float, linear: float, changes: Floats, total: float | None) -> None:
        self.host.note_move(length, 0.0 if self.solved is None else self.solved.step_terms)
        if self.lower_bound > -math.inf:
            self.lower_bound -= float(math.fsum(changes) + linear if total is None else total)
        self.paused = None
        self.version = self.version + 1
