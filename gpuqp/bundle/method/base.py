"""What the solver asks of a method. `choice.py` says which one runs when."""

from collections.abc import Callable, Sequence
from typing import Any, Protocol

from gpuqp.bundle.method.contradiction import Contradiction
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.termination import Ending, Measurements, Tolerances


class Method(Protocol):
    """A way of choosing trial points, which the solver drives.

    `plan` and `step` are called in turn, until `plan` returns an ending.
    """

    now: Measurements  # of the last plan
    tolerances: Tolerances
    contradiction: Contradiction

    @property
    def t(self) -> float: ...

    @property
    def size(self) -> int:
        """The number of cuts."""

    def plan(self, stop: Callable[[], bool]) -> Ending | None:
        """Find the next trial point. If there is no need or no way, return what `decide` says."""

    def step(self) -> None:
        """Call the oracle once, and take in its answer."""

    def check_cuts(self, scale: float) -> None:
        """Note in `contradiction` how far the cuts lie above the oracle's values."""

    def inherited_excess(self) -> float:
        """By how much cuts from a snapshot lie above the oracle's values, beyond rounding."""

    def shrink(self) -> bool:
        """Free memory after it ran out, and say whether that was possible."""

    def primal(self) -> Sequence[Any] | None:
        """Return each component's solutions, averaged with the aggregate's weights."""

    def snapshot(self) -> Snapshot: ...
