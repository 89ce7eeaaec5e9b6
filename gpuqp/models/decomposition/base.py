"""What the Lagrangian oracle needs to know of a problem in blocks.

With multipliers y for the relaxed rows  Σ_k A_k·x_k ≥, = or ≤ rhs,

    L(y) = offset + rhs·y + Σ_k min { (c_k − A_kᵀy)·x_k : x_k in block k }.

Blocks are summed in *components*, one for each cutting-plane model. Under MPI a rank has whole
components and a slice of y, and neither the components nor y's order depend on the ranks.
The blocks are conditioned, and y is in the user's units.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.model import Model, NamedModel

if TYPE_CHECKING:
    from gpuqp.backend import Ranks

_MOST_SOLVERS = 2000  # blocks that each keep their HiGHS between calls


@dataclass(frozen=True)
class Block:
    model: Model  # without rows, it is columns that are in no block
    coupling: Any  # A_kᵀ, as CSR
    reported: Ints  # the columns that go into the primal solution
    units: Floats  # of those


class Share(NamedTuple):
    """Consecutive blocks, side by side, with the other fields of `Block` for all of them."""

    blocks: Blocks
    coupling: Any
    reported: Ints
    units: Floats


class Multipliers(NamedTuple):
    """The bounds of each relaxed row's multiplier, and that row's right-hand side."""

    lower: Floats
    upper: Floats
    rhs: Floats


class WholeProgram(NamedTuple):
    """The conditioned model with all its rows, the relaxed ones first."""

    model: Model
    num_coupling: int


class PrimalMeasures(NamedTuple):
    """The cost and the residual of a point in the user's columns, as of a minimisation."""

    cost: float
    terms: float  # the size of what the cost is summed from
    residual: float  # PDLP's: the norm of what the relaxed rows miss, over 1 + that of their sides


class Decomposition(ABC):
    named: NamedModel  # for scenarios, the core
    likeliest: NamedModel  # for scenarios, that one
    summary: str
    num_blocks: int  # as the user counts them
    component_starts: Ints  # into the distinct blocks
    offset: float
    multipliers: Multipliers
    stated_multipliers: Multipliers  # before conditioning; a checkpoint knows the problem by them
    sizes: Floats | None = None  # of the multipliers, unless they are alike or `finds_sizes`
    finds_sizes: bool
    highest_cost: float = (
        np.inf
    )  # no solution costs more, so a higher bound proves that there is none
    has_dropped_sides: bool
    conditioned_costs: Floats  # of all blocks, or of a typical one
    work_per_call: int  # the threads that a call would keep busy on a GPU

    @abstractmethod
    def block(self, number: int) -> Block: ...

    @abstractmethod
    def share(self, numbers: range, must_end: Callable[[], bool]) -> Share | None:
        """Make this rank's share of the blocks, or return None if that was cut short."""

    @abstractmethod
    def label(self, number: int) -> str: ...

    @abstractmethod
    def fingerprint(self) -> str: ...

    @abstractmethod
    def whole_program(self) -> WholeProgram | None:
        """Write out the whole program, or return None if it is too large."""

    @abstractmethod
    def multipliers_of(self, duals: Floats) -> Floats:
        """Convert the duals of the whole program's relaxed rows to multipliers."""

    @abstractmethod
    def reported_of(self, x: Floats) -> Floats:
        """Take all blocks' reported columns from a point of the whole program."""

    @abstractmethod
    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        """Named arrays for the user, from all of y and all blocks' reported columns."""

    @abstractmethod
    def users_primal(self, reported: Floats) -> Floats:
        """The user's `primal`, from all blocks' reported columns."""

    @property
    def side_norm(self) -> float:
        """The 2-norm of the relaxed rows' sides."""
        return 0.0

    def measure(self, primal: Floats) -> PrimalMeasures | None:
        """Measure the user's `primal`. None if that does not hold all columns."""
        return None

    @abstractmethod
    def with_far_sides(self) -> "Decomposition":
        """The same, with the sides and bounds that conditioning has dropped."""

    @abstractmethod
    def oversteps(self, primal: Floats) -> bool:
        """Whether the user's `primal` is beyond one of those."""

    @property
    def num_multipliers(self) -> int:
        return len(self.multipliers.rhs)

    @property
    def num_distinct(self) -> int:
        """The number of blocks that are priced, which counts identical ones once."""
        return int(self.component_starts[-1])

    @property
    def keeps_solvers(self) -> bool:
        return self.num_distinct <= _MOST_SOLVERS

    def regroup(self, components: int) -> None:
        self.component_starts = component_starts(self.num_distinct, components)

    def components_of(self, rank: int, ranks: int) -> range:
        count = len(self.component_starts) - 1
        return range(math.ceil(rank * count / ranks), math.ceil((rank + 1) * count / ranks))

    def blocks_of(self, rank: int, ranks: int) -> range:
        components = self.components_of(rank, ranks)
        return range(
            self.component_starts[components.start], self.component_starts[components.stop]
        )

    def slice_ends(self, ranks: int) -> Ints:
        """Where each rank's multipliers begin, and where the last one's end."""
        return np.arange(ranks + 1) * self.num_multipliers // ranks

    def slice_of(self, ranks: "Ranks") -> slice:
        ends = self.slice_ends(ranks.size)
        return slice(ends[ranks.rank], ends[ranks.rank + 1])


def component_starts(blocks: int, components: int | None = None) -> Ints:
    from gpuqp.bundle.oracle import groups  # it imports Numba, which a refusal need not wait for

    return groups.starts(blocks, min(blocks, components or groups.default_count(blocks)))


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" if number == 1 else f"{number:,} {noun}s"
