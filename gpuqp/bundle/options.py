"""The arguments of `minimize`, checked once."""

import math
import os
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpuqp import arrays
from gpuqp.arrays import Floats
from gpuqp.bundle.result import Progress
from gpuqp.bundle.termination import Tolerances
from gpuqp.errors import InputError


@dataclass(frozen=True, slots=True)
class Options:
    sizes: Floats | None  # of the variables, if they were given
    adaptive: bool  # whether the sizes follow the subgradients
    groups: int | None
    tol: float
    target: float
    max_bundle: int | None
    max_iter: float
    time_limit: float
    callback: Callable[[Progress], object] | None
    checkpoint: Path | None
    residual: float | None = None  # see `Tolerances`
    has_dear_calls: bool = False  # far dearer than any master

    @property
    def may_sum(self) -> bool:
        """Whether the solver may spend calls to save work in the master."""
        return self.groups is None and not self.has_dear_calls

    @property
    def tolerances(self) -> Tolerances:
        return Tolerances(self.tol, residual=self.residual)

    @property
    def shared_by_ranks(self) -> tuple[object, ...]:
        absent = self.sizes is None, self.checkpoint is None
        return (
            self.adaptive,
            self.groups,
            self.tol,
            self.target,
            self.max_bundle,
            self.max_iter,
            absent,
        )

    @classmethod
    def checked(
        cls,
        size: int,
        *,
        scale: Any,
        tol: Any,
        groups: Any = None,
        target: Any = None,
        max_bundle: Any = None,
        max_iter: Any = None,
        time_limit: Any = None,
        callback: Any = None,
        checkpoint: Any = None,
    ) -> "Options":
        adaptive = isinstance(scale, str)
        if adaptive and scale != "auto":
            raise InputError(f"scale must be 'auto', None or an array, not {scale!r}")
        if callback is not None and not callable(callback):
            raise InputError(f"callback must be a function, not {type(callback).__name__}")
        if checkpoint is not None and not isinstance(checkpoint, str | os.PathLike):
            raise InputError(f"checkpoint must be a path, not {type(checkpoint).__name__}")
        return cls(
            sizes=None if adaptive or scale is None else arrays.sizes(scale, size, "scale"),
            adaptive=adaptive,
            groups=None if groups is None else arrays.integer(groups, "groups", 1),
            tol=arrays.positive(tol, "tol"),
            target=_target(target),
            max_bundle=None if max_bundle is None else arrays.integer(max_bundle, "max_bundle", 2),
            max_iter=math.inf if max_iter is None else arrays.integer(max_iter, "max_iter"),
            time_limit=_seconds(time_limit),
            callback=callback,
            checkpoint=None if checkpoint is None else Path(checkpoint),
        )


def _target(value: Any) -> float:
    return -math.inf if value is None else arrays.number(value, "target", allow=(-math.inf,))


def _seconds(value: Any) -> float:
    seconds = math.inf if value is None else arrays.number(value, "time_limit", allow=(math.inf,))
    if seconds < 0:
        raise InputError(f"time_limit must not be negative, and is {value}")
    return seconds
