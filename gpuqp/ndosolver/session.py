"""What QPPenaltyMP keeps between SetDim and the next SetDim, and its conventions for indices."""

from dataclasses import dataclass
from operator import attrgetter
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Ints
from gpuqp.backend.ranks import SINGLE
from gpuqp.errors import InputError, StateError
from gpuqp.master import MasterSolution, MasterStatus, entry, variables
from gpuqp.master.items.bundle import Inspection
from gpuqp.ndosolver.oracle import FiOracle

framed = entry.framed(attrgetter("_now.master"))  # for the methods of QPPenaltyMP


@dataclass
class NewItem:
    """An item on its way from GetItem to SetItem."""

    buffer: Array
    wFi: int | None
    places: Ints | None = None  # of the entries, if they are sparse
    checked: Inspection | None = None
    component: int = 0  # 0 for a constraint
    error: float = 0.0


class Session:
    def __init__(self, max_items: int, oracle: FiOracle, use_active_set: bool, device: str) -> None:
        if not isinstance(oracle, FiOracle):
            raise InputError(f"Oracle must be a gpuqp.FiOracle, not {type(oracle).__name__}")
        self.oracle = oracle
        self.xp = oracle.xp
        size = arrays.integer(oracle.GetNumVar(), "GetNumVar()")
        self.max_variables = arrays.integer(oracle.GetMaxNumVar(), "GetMaxNumVar()", size)
        self.components = arrays.integer(oracle.GetNrFi(), "GetNrFi()", 1)
        self.has_lower = self.has_bound = np.zeros(0, bool)
        sizes = max_items, self.max_variables, self.components
        self.master, _ = entry.open_master(
            device, SINGLE, sizes, lambda: self.new_bounds(0, size), self.xp
        )
        self.active: Ints | None = np.zeros(0, np.int64) if use_active_set else None
        if use_active_set:
            with self.master.backend.scope():
                variables.set_active(self.master, np.arange(size), False)
        self.constraint_owner: dict[int, int] = {}  # by name: the component that it came with
        self.has_linear_part = False
        self.solution: MasterSolution | None = None
        self.new_item: NewItem | None = None

    def own(self, array: Array) -> Array:
        """Convert an array to the caller's array module."""
        return arrays.to_host(array) if self.xp is np else self.xp.asarray(array)

    @property
    def size(self) -> int:
        return self.master.bundle.variables.size

    def new_bounds(self, start: int, stop: int) -> tuple[Array, Array]:
        """Ask the oracle for those of the variables start:stop, which are to be the last."""
        bounds = entry.step_bounds(self.oracle.GetBounds(), self.oracle.GetNumVar())
        lower, upper = (side[start:stop] for side in bounds)
        has_lower = arrays.to_host(lower > -np.inf)
        has_upper = arrays.to_host(upper < np.inf)
        self.has_lower = np.append(self.has_lower[:start], has_lower)
        self.has_bound = np.append(self.has_bound[:start], has_lower | has_upper)
        return lower, upper

    def solved(self, feasible: bool = False) -> MasterSolution:
        if self.solution is None:
            raise StateError("there is no solution to read; call SolveMP first")
        if feasible and self.solution.status is MasterStatus.INFEASIBLE:
            raise StateError(
                "SolveMP returned kUnfsbl, so there is no step; read ReadMult or Readd"
            )
        return self.solution

    def one_component(self, wFi: int | None) -> int | None:
        """wFi if it names a single component, the linear one included, and else None."""
        if wFi is None or arrays.integer(wFi, "wFi") > self.components:
            return None
        return int(wFi)

    def owners(self) -> Ints:
        """The component of each name, also of a constraint, or −1 where there is no item."""
        owners = self.master.components
        owners[list(self.constraint_owner)] = list(self.constraint_owner.values())
        return owners

    def names_of(self, wFi: int | None) -> Ints:
        """The items of component wFi, of all but the 0-th if it is larger, or of all for None."""
        owners = self.owners()
        component = self.one_component(wFi)
        if component is not None:
            return np.flatnonzero(owners == component)
        return np.flatnonzero(owners >= (wFi is not None))

    def name(self, Nm: Any) -> int:
        return arrays.integer(Nm, "the name", 0, self.master.max_items)

    def used_name(self, Nm: Any) -> int:
        name = self.name(Nm)
        components = self.master.components
        if name >= len(components) or components[name] < 0:
            raise InputError(f"there is no item named {name}; add it with SetItem first")
        return name

    def active_set(self) -> Ints:
        if self.active is None:
            raise StateError("no active set is in use; pass UsAvSt=True to SetDim")
        return self.active

    def point(self, values: Array, what: str) -> Array:
        """A point in the caller's format: all variables, or the active ones if a set is in use."""
        size = self.size if self.active is None else len(self.active)
        array = arrays.real_array(values, what)
        if self.active is not None and array.ndim == 1:
            array = array[:size]  # C++ callers pass their full-length buffer
        return self.own(arrays.finite_vector(array, size, what))

    def restricted(self, vector: Array) -> Array:
        return vector if self.active is None else vector[self.active]
