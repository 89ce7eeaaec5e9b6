"""What surrounds a run: its signals, its checkpoint, and proofs that come later than answers.

A user's oracle gets the plain `Supervisor`. An oracle of ours that takes part in a longer search
brings its own.
"""

from pathlib import Path
from typing import Any, NamedTuple

from gpuqp.arrays import Floats
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.saving.checkpoint import Checkpoint
from gpuqp.system.interrupts import Interrupts


class Proven(NamedTuple):
    x: Floats
    value: float  # with the linear part
    refutes: bool  # the value of an earlier answer, so that the run must end


class Supervisor:
    def __init__(self, interrupts: Interrupts) -> None:
        self.interrupts = interrupts

    def checkpoint(self, path: Path, region: Region, oracle: Any) -> Checkpoint:
        return Checkpoint(path, region, getattr(oracle, "fingerprint", None))

    def prove(self, last: bool) -> Proven | None:
        """The best point whose value is proven. A run asks before each iteration, and a last time
        when it has ended by itself."""
        return None


class SupervisedOracle:
    supervisor: Supervisor
