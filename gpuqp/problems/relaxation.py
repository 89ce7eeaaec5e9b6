"""What every relaxation offers."""

from __future__ import annotations

import hashlib
from abc import ABC, abstractmethod
from dataclasses import dataclass, fields
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats


@dataclass(frozen=True)
class Instance(ABC):
    """A minimisation problem."""

    @property
    @abstractmethod
    def summary(self) -> str: ...

    @property
    @abstractmethod
    def work_per_call(self) -> int:
        """The entries that a device would read in parallel."""

    @abstractmethod
    def relax(self, xp: ModuleType = np, primal: bool = False) -> Relaxation:
        """The oracle, on `xp` if it has kernels there. With `primal` it returns its solutions."""

    def fingerprint(self) -> str:
        digest = hashlib.sha256(type(self).__name__.encode())
        for field in fields(self):
            digest.update(np.ascontiguousarray(getattr(self, field.name)).tobytes())
        return digest.hexdigest()


class Relaxation(ABC):
    """An oracle for `minimize`, with the other arguments that it needs. The bound is −fun."""

    xp: ModuleType = np  # of the oracle's points
    borrows_point = True  # it neither changes nor keeps a point, and so needs no copy
    start: Floats
    bounds: tuple[float, float] | None = None
    linear: Floats | None = None
    scale: Any = None  # each relaxation has chosen its variables' units
    highest_cost: float  # no solution costs more, so a higher bound proves that there is none
    fingerprint: str | None = None  # of the instance, for checkpoints

    @abstractmethod
    def __call__(self, x: Array) -> tuple[Any, ...]: ...

    def multipliers(self, x: Floats) -> Floats:
        """The multipliers of the instance's own rows."""
        return x

    @abstractmethod
    def primal_arrays(self, primal: Any) -> dict[str, Array]:
        """Convert `result.primal` to named host arrays."""


def proof_level(highest_cost: float) -> float:
    """A bound this high proves that there is no solution. The margin is for rounding."""
    return highest_cost + 1e-6 * (abs(highest_cost) or 1.0)
