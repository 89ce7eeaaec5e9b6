"""How the runs of `minimize` within one search share its signals, its checkpoint and its proofs."""

import math
from pathlib import Path
from typing import Any

from gpuqp.arrays import Floats
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.saving.checkpoint import Checkpoint, Saved
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.supervisor import Proven, Supervisor
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.dual.lagrangian import Lagrangian
from gpuqp.models.dual.record import Record
from gpuqp.system.interrupts import Interrupts

_FIRST_PROVEN_VERSION = 3  # an earlier checkpoint's bound may rest on an inexact solve


class _SearchCheckpoint(Checkpoint):
    """Only the first run resumes from it. The later ones go on from that run."""

    def __init__(
        self, path: Path, region: Region, fingerprint: str, oracle: Lagrangian, record: Record
    ) -> None:
        super().__init__(path, region, fingerprint)
        self._oracle = oracle
        self._record = record
        self._is_loaded = False

    def load(self) -> Saved | None:
        saved = None if self._is_loaded else super().load()
        self._is_loaded = True
        if saved is None:
            return None
        if saved.version >= _FIRST_PROVEN_VERSION:
            self._record.offer(-saved.best_fun, 0.0, saved.best_x)
        else:
            self._oracle.bound_at(saved.best_x, linear=False)
        return saved._replace(best_fun=math.inf)  # the run gets it from the record

    def save(self, snapshot: Snapshot, best_x: Any, best_fun: float) -> None:
        super().save(snapshot, self._record.multipliers, -self._record.bound)

    def verify(self, saved: Snapshot, values: Floats, unproven: float) -> None:
        """The fingerprint vouches for the file."""


class SearchSupervisor(Supervisor):
    def __init__(
        self, interrupts: Interrupts, problem: Decomposition, oracle: Lagrangian, record: Record
    ) -> None:
        super().__init__(interrupts)
        self._problem = problem
        self._oracle = oracle
        self._record = record
        self._checkpoint: Checkpoint | None = None

    def checkpoint(self, path: Path, region: Region, oracle: Any) -> Checkpoint:
        if self._checkpoint is None:
            mine = self._oracle.own.coupling.mine
            lower, upper, sides = (part[mine] for part in self._problem.stated_multipliers)
            stated = Region(region.backend, region.ranks, (lower, upper), -sides, None)
            fingerprint = self._problem.fingerprint()
            self._checkpoint = _SearchCheckpoint(
                path, stated, fingerprint, self._oracle, self._record
            )
        return self._checkpoint

    def prove(self, last: bool) -> Proven:
        return self._oracle.prove(last)
