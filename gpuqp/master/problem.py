"""`MasterProblem`, the public face of `core.Master`. It checks arguments, and does nothing else."""

import math
from collections.abc import Callable
from dataclasses import fields, replace
from operator import attrgetter
from types import ModuleType
from typing import Any, cast

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import host, ranks_of
from gpuqp.errors import InputError, StateError
from gpuqp.master import entry, variables
from gpuqp.master.core import Master
from gpuqp.master.items.bundle import Inspection
from gpuqp.master.pivots.dual import CONSTRAINT
from gpuqp.master.settings import Settings
from gpuqp.master.solution import Candidates, MasterSolution

_framed = entry.framed(attrgetter("_master"))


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
            max_items = arrays.integer(max_items, "max_items", 1)
            components = arrays.integer(components, "components", 1)
            sizes = max_items, arrays.integer(room, "max_variables", size), components
            if len(set(ranks.all_gather((max_items, components)))) > 1:
                raise InputError("max_items and components must be the same on every rank")
            master, self.device_reason = entry.open_master(
                device, ranks, sizes, lambda: entry.step_bounds(bounds, size), xp
            )
        self._open: Master | None = master
        self.device = master.backend.name
        self._xp = xp
        self._identity = object()

    @property
    def _master(self) -> Master:
        if self._open is None:
            raise StateError("this MasterProblem is closed; make a new one")
        return self._open

    def close(self) -> None:
        """Free all memory now."""
        if self._open is not None:
            with self._open.backend.scope():
                self._open.close()
            self._open = None

    # Sizes and settings

    def __len__(self) -> int:
        return self._master.host.size

    @property
    def num_variables(self) -> int:
        return self._master.bundle.variables.size

    @property
    def max_items(self) -> int:
        return self._master.max_items

    @property
    def nbytes(self) -> int:
        """The memory that holds the items, on this rank."""
        return self._master.bundle.store.nbytes

    @property
    def t(self) -> float:
        """The proximal weight. It starts at 1."""
        return self._master.t

    @t.setter
    def t(self, value: float) -> None:
        self._master.set_t(arrays.positive(value, "t"))

    def configure(self, *, threads: int | None = None, **settings: float) -> None:
        """Change the solver's settings.

        Set the CPU's `threads` (0 for all cores), `optimality`, `feasibility`, `pricing`,
        `max_held` or `max_freed`. The manual explains them.
        """
        known = [field.name for field in fields(Settings)]
        if unknown := sorted(settings.keys() - set(known)):
            raise InputError(
                f"unknown setting {unknown[0]!r}; choose from threads, {', '.join(known)}"
            )
        changed = replace(self._master.settings, **cast(Any, settings))
        if threads is not None:
            self._master.backend.threads = arrays.integer(threads, "threads") or host.usable_cores()
        self._master.configure(changed)

    @_framed
    def resize(self, max_items: int) -> None:
        """Change the number of names, keeping the items."""
        self._master.resize(entry.new_size(self._master, max_items))

    # Items

    @property
    def names(self) -> Ints:
        """The names in use, increasing."""
        return self._master.names

    @property
    def components(self) -> Ints:
        """The component of each name up to the highest in use: 0 for a constraint, −1 for none."""
        return self._master.components

    @property
    def errors(self) -> Floats:
        """α by name, up to the highest in use; 0 where there is no item."""
        return self._master.errors

    def _inspected(self, items: Any, keep: bool = False) -> Inspection:
        master = self._master
        if not isinstance(items, Candidates):
            rows = entry.item_rows(items, self.num_variables, "items")
            return master.inspect(rows, borrow=not keep and rows.shape[0] <= master.host.components)
        if items.layout != (self._identity, master.layout):
            raise StateError("the variables have changed since these items were inspected")
        return master.refreshed(items.inspection)

    @_framed
    def inspect(self, items: Array | Candidates) -> Candidates:
        """Measure one vector or rows of them: their `products` with d, and `squared_norms`.

        Passing the result to `add` spares it a second pass over the bundle.
        """
        return Candidates(self._inspected(items, keep=True), (self._identity, self._master.layout))

    @_framed
    def find_identical(self, item: Array | Candidates, component: int = 1) -> int | None:
        """The name of an item of this component that equals `item` in every entry."""
        master = self._master
        inspected = self._inspected(item)
        if len(inspected.table) != 1:
            raise InputError(f"find_identical takes one item, not {len(inspected.table)}")
        return master.find_identical(inspected, entry.groups_of(master, component, 1)[0])

    @_framed
    def add(
        self,
        items: Array | Candidates,
        errors: Any,
        components: Any = None,
        names: Any = None,
        *,
        reuse: bool = False,
    ) -> Ints:
        """Add items, dense or sparse, and return their names, by default the lowest free ones.

        `components` is by default 1, or 1..K for K items. With `reuse`, an item that its
        component already has is not stored again: the old one gets the smaller of the errors.
        """
        master = self._master
        inspected = self._inspected(items)
        count = len(inspected.table)
        errors = arrays.host_floats(errors, count, "errors")
        groups = entry.groups_of(master, components, count)
        names = None if names is None else entry.unused_names(master, names, count)
        return master.add(inspected, errors, groups, names, bool(reuse))

    @_framed
    def remove(self, names: Any) -> None:
        self._master.remove(entry.used_names(self._master, names))

    @_framed
    def merge(self, names: Any) -> Floats:
        """Replace subgradients of one component by their average with the last multipliers.

        The first name is kept. Returns the weights.
        """
        master = self._master
        weights = master.feasible_solution("merge").weights[master.first_item :]
        names = entry.used_names(master, names)
        groups = set(master.groups[names].tolist())
        if len(groups) != 1 or CONSTRAINT in groups:
            raise InputError("merge takes subgradients of one component")
        if names.max() >= len(weights) or weights[names].min() <= 0:
            raise InputError("merge takes items that have a positive multiplier")
        return master.merge(names)

    def item(self, name: int) -> Array:
        """A copy of an item's entries."""
        master = self._master
        (name,) = entry.used_names(master, arrays.integer(name, "name"))
        with master.backend.scope():
            return master.backend.export(master.item(name), self._xp)

    @_framed
    def set_errors(self, names: Any, errors: Any) -> None:
        names = entry.used_names(self._master, names)
        self._master.set_errors(names, arrays.host_floats(errors, len(names), "errors"))

    @_framed
    def set_linear(self, linear: Array | Candidates) -> None:
        inspected = self._inspected(linear)
        if len(inspected.table) != 1:
            raise InputError(f"the linear part is one vector, not {len(inspected.table)}")
        self._master.set_linear(inspected)

    def _component(self, component: int | None) -> int | None:
        beyond = self._master.host.components + 1
        return None if component is None else arrays.integer(component, "component", 1, beyond)

    def lower_bound(self, component: int | None = None) -> float:
        """The least change that a component's model, or the whole, may predict."""
        return self._master.lower_bound_of(self._component(component))

    @_framed
    def set_lower_bound(self, value: float, component: int | None = None) -> None:
        """Set a lower bound on the function, or on one component.

        `value` is relative to the function's value at the centre, and follows its moves.
        """
        value = arrays.number(value, "the lower bound", allow=(-math.inf,))
        self._master.set_lower_bound(value, self._component(component))

    # Solving and moving

    @_framed
    def solve(
        self, time_limit: float | None = None, stop: Callable[[], bool] | None = None
    ) -> MasterSolution:
        """Solve from the last multipliers.

        It ends as `stopped` after `time_limit` seconds or once `stop()` is true, and goes on from
        there if called again.
        """
        limit = math.inf if time_limit is None else time_limit
        seconds = arrays.number(limit, "time_limit", allow=(math.inf,))
        return MasterSolution(self._master.solve_and_read(seconds, stop), self._xp)

    @_framed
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
        master = self._master
        fraction = arrays.number(fraction, "fraction")
        changes = arrays.host_floats(value_changes, master.host.components, "value_changes")
        total = None if total_change is None else arrays.number(total_change, "total_change")
        if step is None:
            master.move_along(fraction, changes, total)
        else:
            shift = master.backend.copy_in(arrays.finite_vector(step, self.num_variables, "step"))
            master.move_by(fraction * shift, changes, total)

    # Variables

    @_framed
    def set_bounds(self, bounds: Any) -> None:
        """Replace the bounds on the step."""
        variables.set_bounds(self._master, *entry.step_bounds(bounds, self.num_variables))

    @_framed
    def set_scale(self, sizes: Any) -> None:
        """Make the proximal term Σ(d_j/sizes_j)²/(2t). None makes all sizes 1 again."""
        checked = arrays.sizes(1.0 if sizes is None else sizes, self.num_variables, "sizes")
        self._master.ranks.check_in()
        self._master.drop_solution()
        variables.set_scale(self._master, checked)

    @_framed
    def set_active(self, indices: Any, active: bool = True) -> None:
        """Let variables move, or force their step to zero. All are active at first."""
        chosen = arrays.indices(indices, self.num_variables, "the variables")
        variables.set_active(self._master, chosen, bool(active))

    @_framed
    def add_variables(
        self, count: int, entries: Any = None, *, linear: Any = None, bounds: Any = None
    ) -> None:
        """Append variables, of size 1. `entries` has a row for each of `names`."""
        master = self._master
        count = arrays.integer(count, "count")
        if self.num_variables + count > master.max_variables:
            raise InputError(
                f"there is room for {master.max_variables} variables, not "
                f"{self.num_variables + count}; raise max_variables"
            )
        values = entry.new_entries(entries, linear, (len(self), count))
        variables.append(master, entry.step_bounds(bounds, count), *values)

    @_framed
    def set_entries(self, indices: Any, names: Any, entries: Any, *, linear: Any = None) -> None:
        """Rewrite some variables' entries in some items, one row of `entries` for each name."""
        chosen = arrays.index_set(indices, self.num_variables, "the variables")
        names = entry.used_names(self._master, names)
        values = entry.new_entries(entries, linear, (len(names), len(chosen)))
        variables.set_entries(self._master, chosen, names, *values)

    @_framed
    def remove_variables(self, indices: Any) -> None:
        """Remove variables. The others keep their order, and are renumbered from 0."""
        variables.remove(
            self._master, arrays.index_set(indices, self.num_variables, "the variables")
        )
