"""The result of `dual_bound`."""

import math
from dataclasses import dataclass, field

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.bundle import Status


@dataclass(eq=False)
class Bound:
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
    objective: float | None = None  # of `solution`; a class default, so that older pickles load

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
        if self.objective is None:
            return math.inf
        distance = abs(self.objective - self.bound)
        if self.objective == 0:
            return math.inf if distance else 0.0
        return distance / abs(self.objective)

    @property
    def rows(self) -> Ints:
        return self.arrays.get("rows")  # type: ignore[return-value]
