"""The feasible set and the linear part: everything of the problem that is not the oracle."""

from functools import cached_property
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import Backend, Ranks
from gpuqp.backend.averaging import Frame
from gpuqp.backend.base import Points
from gpuqp.bundle.method import equilibration
from gpuqp.bundle.method.gap import Primal
from gpuqp.errors import GpuqpError, InputError
from gpuqp.master.interface import CONSTRAINT, FreeMemory, MasterStatus, MethodMaster

_ROWS_AT_ONCE = 256  # of a constraint matrix


class Region:
    """This rank's slice of the bounds, the constraints' columns and the linear part."""

    def __init__(
        self, backend: Backend, ranks: Ranks, bounds: tuple[Any, Any], linear: Any, constraints: Any
    ) -> None:
        self.backend = backend
        self.ranks = ranks
        self.size = len(bounds[0])
        self.lower, self.upper = (arrays.to_host(side).astype(float, copy=False) for side in bounds)
        self.bounded = bool((self.lower > -np.inf).any() or (self.upper < np.inf).any())
        self.linear = None
        if linear is not None:
            self.linear = arrays.host_floats(
                arrays.vector(linear, self.size, "linear"), self.size, "linear"
            )
        self.matrix, self.limits = _inequalities(constraints, self.size)
        if len(set(ranks.all_gather((len(self.limits), linear is None)))) > 1:
            raise InputError(
                "every rank must pass its slice of the same linear part and constraints"
            )
        self.total_size = sum(ranks.all_gather(self.size))

    def empty_master(
        self, centre: Floats, max_cuts: int, components: int, memory: FreeMemory
    ) -> MethodMaster:
        """Make a master with the bounds, and with room for the constraints."""
        items = max_cuts + len(self.limits)
        memory.require_room(items, self.size, components)
        bounds = self.lower - centre, self.upper - centre
        return MethodMaster(self.backend, self.ranks, bounds, items, components, self.size)

    @property
    def linear_or_zero(self) -> Floats | float:
        return 0.0 if self.linear is None else self.linear

    @cached_property
    def frame(self) -> Frame:
        """The bounds and the linear part on the device, with no scale."""
        copy_in = self.backend.copy_in
        nothing = np.zeros(0)
        return Frame(
            lower=copy_in(self.lower if np.isfinite(self.lower).any() else nothing),
            upper=copy_in(self.upper if np.isfinite(self.upper).any() else nothing),
            linear=copy_in(nothing if self.linear is None else self.linear),
            scale=copy_in(nothing),
        )

    def points(self, centre: Floats, average: Any) -> Points:
        copy_in = self.backend.copy_in
        lower, upper, linear, _ = self.frame
        return Points(copy_in(centre), copy_in(average), lower, upper, linear)

    def primal_of(self, z: Array, centre: Array, at_centre: float) -> Primal:
        """Read a cut as a primal point, from its slope z and its value at the centre.

        An entry of z that leads to a bound is a slack in its row, at that bound's price.
        """
        xp = self.backend.xp
        lower, upper, _, _ = self.frame
        ends = xp.where(z > 0, lower if len(lower) else -np.inf, upper if len(upper) else np.inf)
        is_missed = xp.isinf(ends)
        change = z @ (xp.where(is_missed, 0.0, ends) - centre)
        missed = z * is_missed
        change, squared = self.ranks.sum_list([float(change), float(missed @ missed)])
        return Primal(at_centre + change, squared**0.5)

    def constrain(self, master: MethodMaster, centre: Floats, rows: Any, limits: Floats) -> Ints:
        """Add rows @ x ≤ limits to a master problem around `centre`, and return their names."""
        errors = limits - self.ranks.sum(rows @ centre)
        names = []
        for first in range(0, len(limits), _ROWS_AT_ONCE):
            part = slice(first, first + _ROWS_AT_ONCE)
            groups = np.full(len(errors[part]), CONSTRAINT)
            names.append(master.add(master.inspect(rows[part]), errors[part], groups, None, False))
        terms = abs(limits) + self.ranks.sum(abs(rows) @ abs(centre))
        master.note_rounding(np.concatenate(names), terms)
        return np.concatenate(names)

    def project(self, x: Floats, rows: Any = None, limits: Floats | None = None) -> Floats | None:
        """The point nearest to x that is feasible, also for these rows, or None if there is none.

        Distance is Euclidean, unless the constraints' columns are in very different units.
        """
        if self.ranks.any(bool((self.lower > self.upper).any())):
            return None
        systems = []
        if len(self.limits):
            systems.append((self.matrix, self.limits))
        if limits is not None:
            systems.append((rows, limits))
        if not systems:
            return x.clip(self.lower, self.upper)
        memory = FreeMemory(self.backend, self.ranks)
        for _ in range(2):  # the second pass removes the rounding of a long step
            master = self.empty_master(x, 0 if limits is None else len(limits), 1, memory)
            sizes = equilibration.column_sizes([system[0] for system in systems], self.ranks)
            master.set_scale(sizes)
            for system in systems:
                self.constrain(master, x, *system)
            solved = master.solve(lambda: False)
            if solved.status is MasterStatus.INFEASIBLE:
                return None
            if solved.status is not MasterStatus.OPTIMAL:
                raise GpuqpError("x0 could not be projected: the constraints are too near singular")
            x = x + sizes * self.backend.download(solved.d)
        return x.clip(self.lower, self.upper)


def _inequalities(constraints: Any, size: int) -> tuple[Any, Floats]:
    """Sparse rows and limits with rows @ x ≤ limits."""
    listed = constraints if isinstance(constraints, list | tuple) else [constraints]
    if constraints is None or not listed:
        return None, np.zeros(0)
    from scipy import sparse

    rows = []
    limits = []
    for number, constraint in enumerate(listed):
        what = f"constraint {number}"
        if not all(hasattr(constraint, name) for name in ("A", "lb", "ub")):
            raise InputError(f"{what} must be a scipy.optimize.LinearConstraint")
        matrix = sparse.csr_array(constraint.A, dtype=np.float64)
        if matrix.shape[1] != size:
            raise InputError(f"{what} has {matrix.shape[1]} columns, and x0 has {size} entries")
        if not np.isfinite(matrix.data).all():
            raise InputError(f"the matrix of {what} must be finite")
        try:
            lower, upper = arrays.bound_pair(constraint, matrix.shape[0])
        except InputError as error:
            raise InputError(f"{what}: {error}") from None
        for sign, side in ((1, upper), (-1, lower)):
            binding = np.flatnonzero(np.isfinite(side))
            rows.append(sign * matrix[binding])
            limits.append(sign * side[binding])
    return sparse.vstack(rows, format="csr"), np.concatenate(limits).astype(np.float64)
