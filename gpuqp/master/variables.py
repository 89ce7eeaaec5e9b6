"""The variables on the device: their bounds, their split, and the column that each one has."""

import numpy as np

from gpuqp.arrays import Array, Ints
from gpuqp.backend import Backend
from gpuqp.backend.base import Box
from gpuqp.errors import InputError


class Variables:
    """Columns are in the caller's order until variables are removed. Then the last columns fill
    the holes, so that removing k variables moves k columns and not all of them."""

    def __init__(self, backend: Backend, lower: Array, upper: Array, seed: int) -> None:
        self.backend = backend
        self._columns: Ints | None = None  # of each variable; None is the identity
        self._device_columns: Array = None
        self._probes_made = seed
        box = self.new_box(lower, upper, active=True)
        self.box = box._replace(free=(box.lower < 0) & (box.upper > 0))
        self.set_bounds(box.lower, box.upper)

    @property
    def size(self) -> int:
        return len(self.box.held)

    def checked_bounds(self, lower: Array, upper: Array) -> tuple[Array, Array]:
        lower, upper = self.backend.copy_in(lower), self.backend.copy_in(upper)
        crossed = lower > upper
        if crossed.any():
            j = int(crossed.argmax())
            raise InputError(f"variable {j} has lower bound {lower[j]} above its upper {upper[j]}")
        return lower, upper

    def set_bounds(self, lower: Array, upper: Array) -> None:
        self.bounded = bool(((lower > -np.inf) | (upper < np.inf)).any())
        self.box = self.box._replace(lower=lower, upper=upper)

    def shift(self, step: Array, held: Array) -> None:
        """Follow a move of the centre."""
        box = self.box
        lower, upper = (box.lower - step, box.upper - step) if self.bounded else box[:2]
        self.box = Box(lower, upper, box.active, box.free, held, box.probe)

    def new_box(self, lower: Array, upper: Array, active: bool) -> Box:
        """Further variables, held at zero."""
        xp, count = self.backend.xp, len(lower)
        serial = xp.arange(self._probes_made, self._probes_made + count, dtype=np.float64)
        self._probes_made += count
        flags = xp.full(count, active), xp.zeros(count, bool)
        probe = xp.sin(1e4 * xp.sqrt(serial + 2))
        return Box(*self.checked_bounds(lower, upper), *flags, xp.zeros(count), probe)

    def columns_of(self, variables: Ints) -> Ints:
        return variables if self._columns is None else self._columns[variables]

    def to_columns(self, vectors: Array) -> Array:
        """Device vectors in the caller's order, rearranged to that of the columns."""
        if self._columns is None:
            return vectors
        arranged = self.backend.xp.empty_like(vectors)
        arranged[..., self._device_columns] = vectors
        return arranged

    def from_columns(self, vector: Array) -> Array:
        return vector if self._columns is None else vector[self._device_columns]

    def _adopt(self, box: Box, columns: Ints) -> None:
        in_order = bool((columns == np.arange(len(columns))).all())
        self._device_columns = None if in_order else self.backend.xp.asarray(columns)
        self.box, self._columns = box, None if in_order else columns

    def extend(self, added: Box) -> None:
        xp = self.backend.xp
        box = Box(*(xp.concatenate(pair) for pair in zip(self.box, added, strict=True)))
        new_columns = np.arange(self.size, len(box.held))
        self._adopt(box, np.concatenate([self.columns_of(np.arange(self.size)), new_columns]))
        self.set_bounds(box.lower, box.upper)

    def plan_removal(self, variables: Ints) -> tuple[Ints, Ints]:
        """The holes that the variables leave, and the columns that will move into them."""
        removed, size = self.columns_of(variables), self.size - len(variables)
        return np.sort(removed[removed < size]), np.setdiff1d(np.arange(size, self.size), removed)

    def remove(self, variables: Ints) -> None:
        holes, fillers = self.plan_removal(variables)
        sources, targets = np.arange(self.size - len(variables)), np.arange(self.size)
        sources[holes], targets[fillers] = fillers, holes
        kept = self.backend.xp.asarray(sources)
        columns = targets[np.delete(self.columns_of(np.arange(self.size)), variables)]
        self._adopt(Box(*(field[kept] for field in self.box)), columns)
