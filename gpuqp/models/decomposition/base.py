"""What the Lagrangian oracle needs to know of a problem in blocks.

With multipliers y for the relaxed rows  Σ_k A_k·x_k ≥, = or ≤ sides,

    L(y) = offset + sides·y + Σ_k min { (c_k − A_kᵀy)·x_k : x_k in block k }.

Blocks are summed in *components*, one for each cutting-plane model. Under MPI a rank has whole
components and a slice of y, and neither the components nor y's order depend on the ranks.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.bundle.oracle import groups
from gpuqp.models.model import Model

_MOST_SOLVERS = 2000  # linear blocks that each keep their HiGHS between calls


@dataclass(frozen=True)
class Block:
    label: str
    model: Model  # without rows, it is columns that are in no block
    coupling: Any  # A_kᵀ, as CSR
    reported: Ints  # the columns that go into the primal solution


class Decomposition(ABC):
    summary: str
    maximise: bool
    num_blocks: int  # as the user counts them
    component_starts: Ints  # into the distinct blocks
    offset: float = 0.0
    sides: Floats
    bounds: tuple[Floats, Floats]  # of y
    scale: str | None = "auto"
    ceiling: float = np.inf  # no solution costs more, so a higher bound proves that there is none
    probabilities: Any = None  # if the blocks are scenarios, which report their first stage

    @abstractmethod
    def block(self, number: int) -> Block: ...

    @abstractmethod
    def fingerprint(self) -> str: ...

    def relaxation(self) -> Model | None:
        """The whole linear program, with the relaxed rows first, if its duals are a good start."""
        return None

    @property
    def keeps_solvers(self) -> bool:
        return self.component_starts[-1] <= _MOST_SOLVERS

    def components_of(self, rank: int, ranks: int) -> range:
        count = len(self.component_starts) - 1
        return range(-(-rank * count // ranks), -(-(rank + 1) * count // ranks))

    def slice_ends(self, ranks: int) -> Ints:
        """Where each rank's multipliers begin, and where the last one's end."""
        return np.arange(ranks + 1) * len(self.sides) // ranks

    @abstractmethod
    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        """Named arrays for the user, from all of y and all blocks' reported columns."""


def component_starts(blocks: int) -> Ints:
    return groups.starts(blocks, groups.default_count(blocks))
