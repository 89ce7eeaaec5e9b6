"""The feasible set and the linear part: everything of the problem that is not the oracle."""

from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.backend import Backend, Ranks
from gpuqp.errors import GpuqpError, InputError
from gpuqp.master import MasterProblem, MasterStatus

_ROWS_AT_ONCE = 16  # of a constraint matrix, as dense vectors


class Region:
    """This rank's slice of the bounds, the constraints' columns and the linear part."""

    def __init__(
        self, backend: Backend, ranks: Ranks, size: int, bounds: Any, linear: Any, constraints: Any
    ) -> None:
        self.backend, self.ranks, self.size = backend, ranks, size
        self.lower, self.upper = map(backend.copy_in, arrays.bound_pair(bounds, size))
        self.bounded = bool(((self.lower > -np.inf) | (self.upper < np.inf)).any())
        self.linear = None
        if linear is not None:
            self.linear = backend.copy_in(arrays.finite_vector(linear, size, "linear"))
        self.matrix, self.limits = _inequalities(constraints, size)
        if len(set(ranks.all_gather((len(self.limits), linear is None)))) > 1:
            raise InputError(
                "every rank must pass its slice of the same linear part and constraints"
            )

    def clip(self, x: Array) -> Array:
        """In place."""
        if self.bounded:
            self.backend.xp.minimum(
                self.backend.xp.maximum(x, self.lower, out=x), self.upper, out=x
            )
        return x

    def master_at(self, centre: Array, max_cuts: int, components: int) -> MasterProblem:
        """A master problem with the bounds and, under the first names, the constraints."""
        master = MasterProblem(
            self.size,
            max_cuts + len(self.limits),
            components=components,
            bounds=(self.lower - centre, self.upper - centre),
            device=self.backend.name,
            xp=self.backend.xp,
            comm=self.ranks,
        )
        for first in range(0, len(self.limits), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            master.add(self.matrix[rows].toarray(), self.limits[rows], 0)
        if len(self.limits):
            # The right-hand sides hold at the origin. Moving them tells the master their rounding.
            master.move(0.0, step=centre)
            master.set_bounds((self.lower - centre, self.upper - centre))
        if self.linear is not None:
            master.set_linear(self.linear)
        return master

    def project(self, x: Array) -> Array | None:
        """The feasible point nearest to x, or None if there is none."""
        if self.ranks.any(bool((self.lower > self.upper).any())):
            return None
        if len(self.limits):
            for _ in range(2):  # the second pass removes the rounding of a long first step
                solution = self.master_at(x, 0, 1).solve()
                if solution.status is MasterStatus.INFEASIBLE:
                    return None
                if solution.status is not MasterStatus.OPTIMAL:
                    raise GpuqpError(
                        "x0 could not be projected: the constraints are too near singular"
                    )
                x = x + solution.d
        return self.clip(x.copy())


def _inequalities(constraints: Any, size: int) -> tuple[Any, Floats]:
    """Sparse rows and limits with rows @ x ≤ limits."""
    listed = constraints if isinstance(constraints, list | tuple) else [constraints]
    if constraints is None or not listed:
        return None, np.zeros(0)
    from scipy import sparse

    rows, limits = [], []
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
