"""The result of `dual_bound`."""

import math
from dataclasses import dataclass, field

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.bundle import Status
from gpuqp.models.state import proven_gap


@dataclass(eq=False)
class BoundResult:
    """What `dual_bound` found. `bound` is valid whatever the status, and may be infinite."""

    bound: float
    sense: str  # of the model: "min" has a lower bound, and "max" an upper one
    status: Status
    message: str
    blocks: int
    lp_bound: float | None = None  # None if it was not computed
    gap: float = math.inf  # estimated, from the best bound that these blocks can give
    violation: float = math.inf
    nfev: int = 0
    seconds: float = 0.0
    oracle_seconds: float = 0.0
    device: str = "cpu"
    arrays: dict[str, Array] = field(default_factory=dict, repr=False)  # as in an --output file
    # Results that were pickled without the next fields get these defaults.
    objective: float | None = None  # of `solution`
    _objective_terms: float = field(default=0.0, repr=False)
    primal_objective: float | None = None  # the model's objective at `primal`
    residual: float = math.inf  # of `primal` in the relaxed rows, as PDLP measures it

    @property
    def success(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.TARGET)

    @property
    def multipliers(self) -> Floats:
        return self.arrays.get("multipliers")  # type: ignore[return-value]

    @property
    def primal(self) -> Floats | None:
        return self.arrays.get("primal")

    @property
    def solution(self) -> Floats | None:
        return self.arrays.get("solution")

    @property
    def proven_gap(self) -> float:
        return proven_gap(self.objective, self.bound, self._objective_terms)

    @property
    def row_names(self) -> list[str]:
        """The names of the relaxed rows, which go with `multipliers`."""
        return [str(name) for name in self.arrays.get("row_names", ())]

    @property
    def column_names(self) -> list[str]:
        """The names of the columns, which go with `primal` and `solution`."""
        return [str(name) for name in self.arrays.get("column_names", ())]

    @property
    def rows(self) -> Ints:
        return self.arrays.get("rows")  # type: ignore[return-value]
