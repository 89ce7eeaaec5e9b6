"""How far the centre has come, which gives the stopping test its scale of length."""

import math
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.bundle.region import Region


@dataclass
class Trail:
    """`landmark` was the centre between a quarter and a half of the way into the run."""

    region: Region
    start: Array
    landmark: Array
    age: int = 0  # iterations, those of earlier runs included
    whole: float = 0.0  # the centre's distance from the origin or the start, whichever is larger
    recent: float = 0.0  # and from the landmark
    _next_landmark: Array = None
    _squares: list[Floats] | None = None  # on their way from the device

    def advance(self, centre: Array, moved: bool) -> None:
        self.age += 1
        doubled = self.age & (self.age - 1) == 0
        if doubled:
            if self._next_landmark is not None:
                self.landmark = self._next_landmark
            self._next_landmark = centre
        if moved or doubled:
            self.measure(centre)

    def measure(self, centre: Array) -> None:
        backend = self.region.backend
        offsets = centre, centre - self.start, centre - self.landmark
        self._squares = [backend.download_later(backend.dot(v, v)) for v in offsets]

    def collect(self) -> None:
        """Call after a master solve, which has waited for the device."""
        if self._squares is not None:
            *whole, recent = self.region.ranks.sum(np.concatenate(self._squares)).tolist()
            self.whole, self.recent, self._squares = math.sqrt(max(whole)), math.sqrt(recent), None
