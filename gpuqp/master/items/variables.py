"""The variables on the device: their bounds, split and scale, and the column that each one has."""

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, module_of
from gpuqp.backend import Backend
from gpuqp.backend.base import Box


class Variables:
    """Columns are in the caller's order until variables are removed.

    Then the last columns fill the holes, so that removing k variables moves k columns and not all
    of them.
    """

    def __init__(self, backend: Backend, lower: Array, upper: Array, seed: int) -> None:
        self.backend = backend
        self.columns: Ints | None = None  # of each variable; None is the identity
        self.bounded = self.scaled = False
        self._device_columns: Array = None
        self._probes_made = seed
        self.box = self.new_box(lower, upper, free=(lower < 0) & (upper > 0))
        self.size = len(lower)

    @property
    def scale_if_any(self) -> Array:
        """The scale, or an empty array while it is all ones, which a pass then need not read."""
        return self.box.scale if self.scaled else self.box.scale[:0]

    def new_box(self, lower: Array, upper: Array, free: Array) -> Box:
        """Further variables, of scale 1 and held at zero unless `free`."""
        serial = np.arange(self._probes_made, self._probes_made + len(lower), dtype=np.float64)
        self._probes_made += len(lower)
        self._note_bounds(lower, upper)
        copy_in = self.backend.copy_in
        ones = np.ones(len(lower))
        return Box(
            lower=copy_in(lower),
            upper=copy_in(upper),
            active=copy_in(ones, bool),
            free=copy_in(free, bool),
            held=copy_in(np.zeros(len(lower))),
            probe=copy_in(np.sin(1e4 * np.sqrt(serial + 2))),
            scale=copy_in(ones),
        )

    def _note_bounds(self, lower: Array, upper: Array) -> None:
        self.bounded |= bool((lower > -np.inf).any() or (upper < np.inf).any())

    def set_bounds(self, lower: Array, upper: Array) -> None:
        self.bounded = False
        self._note_bounds(lower, upper)
        lower, upper = (self.to_columns(self.backend.copy_in(side)) for side in (lower, upper))
        if self.scaled:
            lower, upper = _divide_inwards(lower, upper, self.box.scale)
        self.box = self.box._replace(lower=lower, upper=upper)

    def rescale(self, scale: Floats) -> None:
        """Set each column's scale. The variables whose scale changes must be held at zero."""
        box = self.box
        new = self.backend.copy_in(scale)
        lower, upper = _divide_inwards(box.lower * box.scale, box.upper * box.scale, new)
        self.box = box._replace(lower=lower, upper=upper, scale=new)
        self.scaled = True

    def shift(self, step: Array, held: Array) -> None:
        """Follow a move of the centre."""
        box = self.box
        self.box = box._replace(lower=box.lower - step, upper=box.upper - step, held=held)

    def columns_of(self, variables: Ints) -> Ints:
        return variables if self.columns is None else self.columns[variables]

    def to_columns(self, vectors: Array) -> Array:
        """Vectors in the caller's order, rearranged to that of the columns."""
        if self.columns is None:
            return vectors
        xp = module_of(vectors)
        arranged = xp.empty_like(vectors)
        arranged[..., self.columns if xp is np else self._device_columns] = vectors
        return arranged

    def from_columns(self, vector: Array) -> Array:
        if self.columns is None:
            return vector
        return vector[self.columns if module_of(vector) is np else self._device_columns]

    def callers_step(self, d: Array) -> Array:
        return self.from_columns(d * self.box.scale if self.scaled else d)

    def callers_slope(self, z: Array) -> Array:
        return self.from_columns(z / self.box.scale if self.scaled else z)

    def _adopt(self, box: Box, columns: Ints) -> None:
        in_order = bool((columns == np.arange(len(columns))).all())
        self._device_columns = None if in_order else self.backend.xp.asarray(columns)
        self.size = len(columns)
        self.box = box
        self.columns = None if in_order else columns

    def extend(self, added: Box) -> None:
        xp = self.backend.xp
        box = Box(*(xp.concatenate(pair) for pair in zip(self.box, added, strict=True)))
        new_columns = np.arange(self.size, len(box.held))
        self._adopt(box, np.concatenate([self.columns_of(np.arange(self.size)), new_columns]))

    def plan_removal(self, variables: Ints) -> tuple[Ints, Ints]:
        """The holes that the variables leave, and the columns that will move into them."""
        removed = self.columns_of(variables)
        size = self.size - len(variables)
        return np.sort(removed[removed < size]), np.setdiff1d(np.arange(size, self.size), removed)

    def remove(self, variables: Ints) -> None:
        holes, fillers = self.plan_removal(variables)
        sources = np.arange(self.size - len(variables))
        targets = np.arange(self.size)
        sources[holes] = fillers
        targets[fillers] = holes
        kept = self.backend.xp.asarray(sources)
        columns = targets[np.delete(self.columns_of(np.arange(self.size)), variables)]
        self._adopt(Box(*(field[kept] for field in self.box)), columns)


def _divide_inwards(lower: Array, upper: Array, scale: Array) -> tuple[Array, Array]:
    """Scaled bounds that, multiplied back, are still within the caller's."""
    xp = module_of(scale)
    low = lower / scale
    high = upper / scale
    low = xp.where(low * scale < lower, xp.nextafter(low, np.inf), low)
    high = xp.where(high * scale > upper, xp.nextafter(high, -np.inf), high)
    return low, xp.maximum(low, high)
