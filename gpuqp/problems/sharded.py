"""A ready relaxation under MPI: the bundle is sharded, and the oracle is not."""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend import Ranks
from gpuqp.problems.relaxation import Relaxation


class Sharded(Relaxation):
    """An oracle under MPI.

    Rank 0 alone evaluates the gathered point: ranks that broke ties their own ways would return
    slices of different subgradients.
    """

    def __init__(self, whole: Relaxation, ranks: Ranks) -> None:
        self._whole = whole
        self._ranks = ranks
        self.bounds = whole.bounds
        self.highest_cost = whole.highest_cost
        self.start = self._slices(whole.start)[ranks.rank]
        self.linear = None if whole.linear is None else self._slices(whole.linear)[ranks.rank]

    def _slices(self, array: Array) -> list[Array]:
        return np.array_split(to_host(array), self._ranks.size, axis=-1)

    def __call__(self, x: Floats) -> tuple[Any, ...]:
        slices = self._ranks.gather(x)
        replies = []
        solution = []
        if slices:
            value, subgradient, *solution = self._whole(
                self._whole.xp.asarray(np.concatenate(slices))
            )
            replies = [(to_host(value), part) for part in self._slices(subgradient)]
        return (*self._ranks.scatter(replies), *solution)

    def primal_arrays(self, primal: Any) -> dict[str, Array]:
        return self._whole.primal_arrays(primal)
