"""The master problem of a proximal bundle method.

With items g_i, errors α_i, components k = 1..K, a linear part b and a weight t > 0:

    min  b·d + Σ_k v_k + ‖d‖²/(2t)
    s.t. g_i·d − α_i ≤ v_k   for the subgradients of component k
         g_i·d ≤ α_i         for the constraints
         lower ≤ d ≤ upper

It is solved in the dual, which has one multiplier θ_i for each item; then z = b + Gᵀθ and
d = clip(−t·z). `store` and `variables` hold the device's data and `ledger` the host's. `split`
keeps them in step, `active_set` solves for one split, `rounds` finds the right split, and
`continuation` eases that at a large t. `repair` tries again after rounding, and `floor` adds the
global lower bound. This module checks arguments and keeps the parts consistent.
"""

import math
from collections.abc import Callable, Generator
from dataclasses import fields, replace
from types import ModuleType
from typing import Any, cast

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import host, ranks_of, select_backend
from gpuqp.backend.base import FLOAT64
from gpuqp.errors import InputError, StateError
from gpuqp.jit import clock
from gpuqp.master import capacity, columns, repair, tolerances
from gpuqp.master.candidates import Candidates, find_identical, measure
from gpuqp.master.collective import collective
from gpuqp.master.dual import CONSTRAINT, EMPTY, LINEAR
from gpuqp.master.floor import solve_above
from gpuqp.master.ledger import Ledger
from gpuqp.master.outcome import Outcome
from gpuqp.master.rounds import Rounds
from gpuqp.master.settings import Settings
from gpuqp.master.solution import MasterSolution
from gpuqp.master.split import Split
from gpuqp.master.status import MasterStatus
from gpuqp.master.store import ItemStore
from gpuqp.master.variables import Variables


class MasterProblem:
    """A bundle of items on one device, and a warm-started solver for it.

    Items have names in `range(max_items)`. Components count from 1; where a component is asked
    for, 0 means a constraint. Vectors may be of NumPy or CuPy and are copied; those returned are
    of `xp`. With `comm`, each rank passes its slice of every vector and makes every call.
    """

    def __init__(
        self,
        num_variables: int,
        max_items: int,
        *,
        components: int = 1,
        bounds: Any = None,
        max_variables: int | None = None,
        device: str = "auto",
        xp: ModuleType = np,
        comm: Any = None,
    ) -> None:
        ranks = ranks_of(comm)
        with ranks.together():
            size = arrays.integer(num_variables, "num_variables")
            room = size if max_variables is None else max_variables
            self._max_variables = arrays.integer(room, "max_variables", size)
            max_items = arrays.integer(max_items, "max_items", 1)
            components = arrays.integer(components, "components", 1)
            if len(set(ranks.all_gather((max_items, components)))) > 1:
                raise InputError("max_items and components must be the same on every rank")
            backend, self.device_reason = select_backend(device, ranks)
            capacity.require_room(backend, ranks, max_items, room, components)
            with backend.scope():
                variables = Variables(backend, *arrays.bound_pair(bounds, size), ranks.rank << 40)
            ledger = Ledger(max_items, components, ranks)
            store = ItemStore(backend, ledger.first_item + max_items, room)
            self._parts: Split | None = Split(backend, ranks, variables, store, ledger)
        self.device, self._xp = backend.name, xp
        self._t, self._floor, self._share, self._settings = 1.0, -math.inf, 1.0, Settings()
        self._solution: MasterSolution | None = None
        self._paused: tuple[Rounds, Generator[None, None, Outcome]] | None = None
        self._version, self._layout = object(), object()  # see Candidates

    @property
    def _split(self) -> Split:
        if self._parts is None:
            raise StateError("this MasterProblem is closed; make a new one")
        return self._parts

    def close(self) -> None:
        """Free all memory now."""
        if self._parts is not None:
            self._drop_solution()
            self._parts.close()
            self._parts = None

    def _changed(self) -> None:
        self._paused, self._version = None, object()

    def _drop_solution(self) -> None:
        if self._solution is not None:
            self._solution._expire()
        self._solution = None
        self._changed()

    # Sizes and settings

    def __len__(self) -> int:
        return sum(self._split.ledger.counts)

    @property
    def num_variables(self) -> int:
        return self._split.variables.size

    @property
    def max_items(self) -> int:
        return len(self._split.store.handles) - self._split.ledger.first_item

    @property
    def nbytes(self) -> int:
        """The memory that holds the items, on this rank."""
        return self._split.store.nbytes

    @property
    def t(self) -> float:
        """The proximal weight. It starts at 1."""
        return self._t

    @t.setter
    def t(self, value: float) -> None:
        if value != self._t:
            self._t, self._paused = arrays.positive(value, "t"), None

    def configure(self, *, threads: int | None = None, **settings: float) -> None:
        """Set the CPU's `threads` (0 for all cores), `optimality`, `feasibility`, `pricing`,
        `max_held` or `max_freed`. The manual explains them."""
        known = [field.name for field in fields(Settings)]
        if unknown := sorted(settings.keys() - set(known)):
            raise InputError(
                f"unknown setting {unknown[0]!r}; choose from threads, {', '.join(known)}"
            )
        changed = replace(self._settings, **cast(Any, settings))
        if threads is not None:
            self._split.backend.threads = arrays.integer(threads, "threads") or host.usable_cores()
        if changed != self._settings:
            self._settings, self._paused = changed, None

    @collective
    def resize(self, max_items: int) -> None:
        """Change the number of names, keeping the items."""
        split, ledger = self._split, self._split.ledger
        if arrays.integer(max_items, "max_items", 1) < ledger.top - ledger.first_item:
            highest = ledger.top - ledger.first_item - 1
            raise InputError(f"item {highest} needs {highest + 1} names; remove it first")
        sizes = max_items, self._max_variables, ledger.components
        if max_items > self.max_items:
            capacity.require_room(split.backend, split.ranks, *sizes, held=self.nbytes)
        split.ranks.check_in()
        if self._solution is not None:
            self._solution._note_resize(ledger.top)
        ledger.resize(max_items)
        split.store.resize(ledger.first_item + max_items)
        self._changed()

    # Items

    @property
    def names(self) -> Ints:
        """The names in use, increasing."""
        return self._split.ledger.live_slots() - self._split.ledger.first_item

    @property
    def components(self) -> Ints:
        """By name, up to the highest in use: the component, 0 for a constraint, −1 for no item."""
        ledger = self._split.ledger
        group = ledger.dual.group[ledger.first_item : ledger.top]
        return group + (group < LINEAR)

    @property
    def errors(self) -> Floats:
        """α by name, up to the highest in use; 0 where there is no item."""
        ledger = self._split.ledger
        items = slice(ledger.first_item, ledger.top)
        return np.where(ledger.dual.group[items] == EMPTY, 0.0, ledger.dual.errors[items])

    def _device_rows(self, vectors: Array, what: str) -> Array:
        split, array = self._split, arrays.real_array(vectors, what)
        size = split.variables.size
        if array.ndim not in (1, 2) or array.shape[-1] != size or array.shape[:-1] == (0,):
            raise InputError(f"{what} must have shape ({size},) or (k, {size}), not {array.shape}")
        rows = split.backend.copy_in(array)
        return split.variables.to_columns(rows if rows.ndim == 2 else rows[None])

    def _measured(self, items: Array | Candidates) -> Candidates:
        if not isinstance(items, Candidates):
            vectors = self._device_rows(items, "items")
        elif items._version is self._version:
            return items
        elif items._layout is self._layout:
            vectors = items._vectors
        else:
            raise StateError("the variables have changed since these items were inspected")
        step = None if self._solution is None else self._solution._step
        return Candidates(
            vectors, *measure(self._split, vectors, step), self._version, self._layout
        )

    @collective
    def inspect(self, items: Array | Candidates) -> Candidates:
        """Look at one vector or at rows of them, for their `products` with d and their
        `squared_norms`. Passing the result to `add` spares it a second pass over the bundle."""
        return self._measured(items)

    @collective
    def find_identical(self, item: Array | Candidates, component: int = 1) -> int | None:
        """The name of an item of this component that equals `item` in every entry."""
        split, candidates = self._split, self._measured(item)
        if len(candidates) != 1:
            raise InputError(f"find_identical takes one item, not {len(candidates)}")
        slot = find_identical(split, candidates, 0, split.ledger.groups_of(component, 1)[0])
        return None if slot is None else slot - split.ledger.first_item

    @collective
    def add(
        self,
        items: Array | Candidates,
        errors: Any,
        components: Any = None,
        names: Any = None,
        *,
        reuse: bool = False,
    ) -> Ints:
        """Add items and return their names, by default the lowest free ones.

        `components` is by default 1, or 1..K for K items. With `reuse`, an item that its
        component already has is not stored again: the old one gets the smaller of the errors.
        """
        split, ledger, candidates = self._split, self._split.ledger, self._measured(items)
        errors = arrays.host_floats(errors, len(candidates), "errors")
        groups = ledger.groups_of(components, len(candidates))
        slots = ledger.vacant_slots(names, len(candidates))
        known = ledger.redirect_twins(candidates._table, groups, slots) if reuse else None
        new_slots = slots if known is None else np.where(known, -1, slots)
        self._enter(candidates, new_slots, groups, errors)
        if known is not None:
            np.minimum.at(split.ledger.dual.errors, slots[known], errors[known])
        return slots - ledger.first_item

    def _enter(self, candidates: Candidates, slots: Ints, groups: Ints, errors: Floats) -> None:
        split, vectors, row_types = self._split, candidates._vectors, candidates._row_types
        new_slots, products = slots, candidates.products
        split.ledger.reserve(max(slots.tolist()) + 1)
        if min(slots.tolist()) < 0:
            new = np.flatnonzero(slots >= 0)
            new_slots, products, vectors = slots[new], products[new], vectors[new]
            row_types = [row_types[k] for k in new]
        for slot, handle in zip(new_slots.tolist(), split.write(vectors, row_types), strict=True):
            split.store.assign(slot, handle)
        split.ledger.insert(candidates._table, slots, groups, errors)
        if self._solution is not None:
            self._solution._note_entry(new_slots, products, split.ledger.top)
        self._changed()

    @collective
    def remove(self, names: Any) -> None:
        split = self._split
        slots = split.ledger.occupied_slots(names)
        if self._solution is not None:
            try:
                self._solution._note_departure(slots)
            except MemoryError:
                self._drop_solution()  # removing must work when memory is short
        split.ledger.remove(slots)
        for slot in slots.tolist():
            split.store.assign(slot, 0)
        split.store.compact()
        self._paused = None

    @collective
    def merge(self, names: Any) -> Floats:
        """Replace subgradients of one component by their average, weighted by the last solution's
        multipliers, so that it stays optimal. The first name is kept. Returns the weights."""
        split, solution = self._split, self._live_solution("merge")
        slots = split.ledger.occupied_slots(names)
        groups = set(split.ledger.dual.group[slots].tolist())
        if len(groups) != 1 or CONSTRAINT in groups:
            raise InputError("merge takes subgradients of one component")
        weights = solution._shares_of(slots)
        spread = np.zeros(split.ledger.top)
        spread[slots] = weights
        (handle,) = split.write(split.combine(spread)[None], [FLOAT64])
        solution._note_merge(slots, weights)
        split.ledger.merge(slots, weights)
        for place, slot in enumerate(slots.tolist()):
            split.store.assign(slot, 0 if place else handle)
        self._changed()
        return weights

    def item(self, name: int) -> Array:
        """A copy of an item's entries."""
        split = self._split
        (slot,) = split.ledger.occupied_slots(arrays.integer(name, "name"))
        with split.backend.scope():
            row = split.store.row(slot, split.variables.size).astype(np.float64)
            return split.backend.export(split.variables.from_columns(row), self._xp)

    @collective
    def set_errors(self, names: Any, errors: Any) -> None:
        dual, slots = self._split.ledger.dual, self._split.ledger.occupied_slots(names)
        dual.errors[slots] = arrays.host_floats(errors, len(slots), "errors")
        dual.magnitude[slots], self._paused = abs(dual.errors[slots]), None

    @collective
    def set_linear(self, linear: Array | Candidates) -> None:
        ledger, candidates = self._split.ledger, self._measured(linear)
        if len(candidates) != 1:
            raise InputError(f"the linear part is one vector, not {len(candidates)}")
        slots = np.array([LINEAR])
        if self._solution is not None:
            self._solution._note_departure(slots)
        self._enter(candidates, slots, slots, np.zeros(1))
        ledger.switch_implicit_items()

    def lower_bound(self, component: int | None = None) -> float:
        """The least change that a component's model, or the whole, may predict."""
        ledger = self._split.ledger
        if component is None:
            return self._floor
        slot = arrays.integer(component, "component", 1, ledger.components + 1)
        return -float(ledger.dual.errors[slot]) if ledger.has_lower_bound[slot] else -math.inf

    @collective
    def set_lower_bound(self, value: float, component: int | None = None) -> None:
        """`value` is relative to the function's value at the centre, and follows its moves."""
        ledger = self._split.ledger
        value = arrays.number(value, "the lower bound", allow=(-math.inf,))
        if component is None:
            self._floor = value
        else:
            slot = arrays.integer(component, "component", 1, ledger.components + 1)
            ledger.has_lower_bound[slot] = value > -math.inf
            ledger.dual.errors[slot] = -value if value > -math.inf else 0.0
            ledger.switch_implicit_items()
        self._paused = None

    # Solving and moving

    @collective
    def solve(
        self, time_limit: float | None = None, stop: Callable[[], bool] | None = None
    ) -> MasterSolution:
        """Solve from the last multipliers. It ends as `stopped` after `time_limit` seconds or
        once `stop()` is true, and goes on from there if called again."""
        split, paused, deadline = self._split, self._paused, math.inf
        if time_limit is not None:
            time_limit = arrays.number(time_limit, "time_limit", allow=(math.inf,))
            deadline = clock() + time_limit
        self._drop_solution()
        split.ledger.pace(math.inf if time_limit is None else time_limit)
        rounds, steps = paused or self._begin_solve()
        try:
            while True:
                next(steps)
                if split.ranks.any(clock() >= deadline or (stop is not None and stop())):
                    trial = rounds.current_trial(rounds.share * self._t)
                    outcome = Outcome(MasterStatus.STOPPED, trial, share=rounds.share)
                    self._paused = rounds, steps
                    break
        except StopIteration as end:
            outcome = end.value
            self._share = outcome.share
        self._solution = MasterSolution(
            split, outcome, self._t, self._floor, rounds.count, self._xp
        )
        return self._solution

    def _begin_solve(self) -> tuple[Rounds, Generator[None, None, Outcome]]:
        ledger, rounds = self._split.ledger, Rounds(self._split, self._settings)
        ledger.begin_solve()
        if self._floor == -math.inf or ledger.dual.group[LINEAR] == EMPTY:
            return rounds, repair.solve(rounds, self._t)
        share = self._share if self._share > tolerances.LEAST_SHARE else 1.0
        return rounds, solve_above(rounds, self._t, self._floor, share)

    def _live_solution(self, action: str) -> MasterSolution:
        if self._solution is None or self._solution.status is MasterStatus.INFEASIBLE:
            raise StateError(
                f"{action} needs a feasible solution of the present variables; solve first"
            )
        return self._solution

    @collective
    def move(
        self,
        value_changes: Any,
        *,
        fraction: float = 1.0,
        step: Array = None,
        total_change: float | None = None,
    ) -> None:
        """Move the centre by fraction·d, or by `step`. Errors and all bounds follow.

        `value_changes` has each component's new value minus its old. `total_change`, by default
        their sum plus the linear part's, is for the global lower bound.
        """
        split, fraction = self._split, arrays.number(fraction, "fraction")
        changes = arrays.host_floats(value_changes, split.ledger.components, "value_changes")
        if total_change is not None:
            total_change = arrays.number(total_change, "total_change")
        if step is None:
            solution = self._live_solution("a move along d")
            products = solution._slot_products()[: split.ledger.top]
            length = abs(fraction) * solution.step_norm
            split.follow_step(solution._step, fraction)
        else:
            shift = arrays.finite_vector(step, split.variables.size, "step")
            products, length = split.follow_shift(fraction * self._device_rows(shift, "step")[0])
            fraction = 1.0
        terms = 0.0 if self._solution is None else self._solution._step_terms
        split.ledger.follow_move(products, fraction, changes, length, terms)
        if self._floor > -math.inf:
            usual = math.fsum(changes) + fraction * products[LINEAR]
            self._floor -= float(usual if total_change is None else total_change)
        self._changed()

    # Variables

    @collective
    def set_bounds(self, bounds: Any) -> None:
        """Replace the bounds on the step."""
        variables = self._split.variables
        lower, upper = variables.checked_bounds(*arrays.bound_pair(bounds, variables.size))
        self._split.ranks.check_in()
        variables.set_bounds(variables.to_columns(lower), variables.to_columns(upper))
        self._paused = None

    @collective
    def set_active(self, indices: Any, active: bool = True) -> None:
        """Let variables move, or force their step to zero. All are active at first."""
        variables = self._split.variables
        chosen = arrays.indices(indices, variables.size, "the variables")
        self._split.ranks.check_in()
        self._drop_solution()
        variables.box.active[variables.columns_of(chosen)] = bool(active)

    @collective
    def add_variables(
        self, count: int, entries: Any = None, *, linear: Any = None, bounds: Any = None
    ) -> None:
        """Append variables. `entries` has a row for each of `names`."""
        split, count = self._split, arrays.integer(count, "count")
        if split.variables.size + count > self._max_variables:
            raise InputError(
                f"there is room for {self._max_variables} variables, not "
                f"{split.variables.size + count}; raise max_variables"
            )
        linear = np.zeros(count) if linear is None else linear
        slots, values = columns.checked_entries(split, self.names, entries, linear, count)
        added = split.variables.new_box(*arrays.bound_pair(bounds, count), active=True)
        split.ranks.check_in()
        self._drop_solution()
        self._layout = object()
        columns.append(split, added, slots, values)

    @collective
    def set_entries(self, indices: Any, names: Any, entries: Any, *, linear: Any = None) -> None:
        """Rewrite some variables' entries in some items, one row of `entries` for each name."""
        split = self._split
        chosen = arrays.index_set(indices, split.variables.size, "the variables")
        slots, values = columns.checked_entries(split, names, entries, linear, len(chosen))
        split.ranks.check_in()
        if self._solution is not None:
            self._solution._note_departure(slots)
            self._solution._note_rewrite()
        self._changed()
        columns.rewrite(split, chosen, slots, values)

    @collective
    def remove_variables(self, indices: Any) -> None:
        """Remove variables. The others keep their order, and are renumbered from 0."""
        chosen = arrays.index_set(indices, self._split.variables.size, "the variables")
        self._split.ranks.check_in()
        self._drop_solution()
        self._layout = object()
        columns.remove(self._split, chosen)
