"""All that `gpuqp.bundle` knows of the two master solvers.

It imports nothing else from this package. `BlockMaster` has no Q, and its few methods are all that
the block method needs. The master with Q is used by `MethodMaster`'s own methods and by these of
`Master`:

    t, errors, groups, components, names, max_items, backend, ranks,
    inspect, add, remove, merge, set_linear, cap_errors, note_rounding, solve, move_along

Items are known by name. Vectors are scaled, as `backend/base.py` says.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.base import Peaks
from gpuqp.backend.tables import MISFITS
from gpuqp.master import variables
from gpuqp.master.blocks.core import BlockMaster, BlockSolution
from gpuqp.master.blocks.store import BlockCuts
from gpuqp.master.blocks.vertex import at_vertex
from gpuqp.master.core import Master
from gpuqp.master.items.bundle import Inspection
from gpuqp.master.items.capacity import FreeMemory
from gpuqp.master.pivots.cholesky import Cholesky
from gpuqp.master.pivots.dual import CONSTRAINT, EMPTY
from gpuqp.master.solve.readings import Solved
from gpuqp.master.status import MasterStatus
from gpuqp.master.tolerances import NOISE, SIGNIFICANT

__all__ = [
    "CONSTRAINT",
    "EMPTY",
    "NOISE",
    "SIGNIFICANT",
    "BlockCuts",
    "BlockMaster",
    "BlockSolution",
    "Cholesky",
    "FreeMemory",
    "Inspection",
    "MasterStatus",
    "MethodMaster",
    "Solved",
    "at_vertex",
]

_SHORT_ROW = 2000  # entries; gathering so many takes less time than a look at the row's form


class MethodMaster(Master):
    # Sizes

    @property
    def num_variables(self) -> int:
        return self.bundle.variables.size

    @property
    def max_variables_of_a_rank(self) -> int:
        return max(self.ranks.all_gather(self.num_variables))

    @property
    def num_items(self) -> int:
        return self.host.size

    @property
    def num_groups(self) -> int:
        return self.host.components

    @property
    def num_constraints(self) -> int:
        return int(self.host.counts[CONSTRAINT])

    @property
    def item_bytes(self) -> int:
        return self.bundle.store.nbytes

    # The variables

    @property
    def scale(self) -> Array:
        return self.bundle.variables.box.scale

    @property
    def scale_if_any(self) -> Array:
        return self.bundle.variables.scale_if_any

    @property
    def is_free(self) -> Array:
        """Whether each is off its bounds in the last step."""
        return self.bundle.variables.box.free

    def set_scale(self, sizes: Floats) -> None:
        variables.set_scale(self, sizes)

    # Solving

    def price_once_from(self, size: float) -> None:
        """Let a solve with so large an active set enter only what its first pricing finds."""
        self.host.prices_once_from = size

    def start_from(self, weights: Floats) -> None:
        """Adopt multipliers by name, which spare the next solve from entering items one by one."""
        if weights.any():
            theta = np.append(np.zeros(self.first_item), weights)
            self.host.adopt_multipliers(theta[: self.host.top])

    def accept_gap(self, share: float) -> None:
        """Bound rounds may end once the gap is within this share of the predicted decrease."""
        self.host.rough_gap = share

    def weights_of(self, solved: Solved) -> Floats:
        """Return a solution's multipliers, indexed by the items' names."""
        return solved.weights[self.first_item :]

    def model_slope(self, solved: Solved) -> Array:
        """The aggregate of the subgradients and the linear part, without the constraints."""
        return self.bundle.combine(solved.weights * ~self.host.is_constraint)

    def aggregate(self, solved: Solved) -> Array:
        return solved.trial.step.z

    def correct_step(self, solved: Solved, d: Array) -> None:
        """Take the free variables' entries from the step that was really made."""
        solved.d = self.backend.xp.where(self.is_free, d, solved.d)
        solved.products_known = False

    # The items' entries

    def gram(self, names: Ints) -> Floats:
        """Return these items' products with each other, over the free variables."""
        return self.host.gram_of(names + self.first_item)

    def squared_norms(self, names: Ints) -> Floats:
        """Return these items' squared lengths, over the free variables."""
        return self.host.free_squared_norms(names + self.first_item)

    def products(self, names: Ints, vector: Array) -> Floats:
        handles = self.bundle.store.handles[names + self.first_item]
        return self.ranks.sum(self.backend.products(handles, vector, self.scale))

    def combination(self, names: Ints, weights: Floats) -> Array:
        out = self.backend.xp.empty(self.num_variables)
        handles = self.bundle.store.handles[names + self.first_item]
        self.backend.combine(handles, weights, self.scale, out)
        return out

    def rows(self, names: Ints) -> Any:
        """Unscaled, on the host, and dense if all of them are, or if they are short."""
        store = self.bundle.store
        slots = names + self.first_item
        with self.backend.scope():
            if self.num_variables <= _SHORT_ROW:
                every = self.backend.xp.arange(self.num_variables)
                return self.backend.download(self.backend.gather(store.handles[slots], every)).T
            if not store.is_dense(slots).all():
                return self.bundle.sparse_copy(slots)
            rows = (store.dense_row(slot, self.num_variables) for slot in slots.tolist())
            return np.array([self.backend.download(row) for row in rows])

    def inspect_along(self, vectors: Any, step: Array) -> Inspection:
        """Measure new items, with their products for another step than the last solve's."""
        rows = self.bundle.stage(vectors, borrow=False)
        return self.bundle.inspect(rows, self.host.top, step, None, self.version)

    def raise_peaks(self, names: Ints, weights: Floats, peaks: Peaks) -> bool:
        """Raise the peaks to these items' entries, times their weights.

        Returns whether a peak has left its band.
        """
        handles = self.bundle.store.handles[names + self.first_item]
        table = self.bundle.measure(handles, replace(peaks, weights=weights, memory=1.0))
        return bool(self.ranks.sum(table)[0, MISFITS])
