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
    def checked(cls, size: int, **given: Any) -> "Options":
        def seconds(value: Any, name: str) -> float:
            if arrays.number(value, name, allow=(math.inf,)) < 0:
                raise InputError(f"{name} must not be negative, and is {value}")
            return float(value)

        def function(value: Any, name: str) -> Any:
            if not callable(value):
                raise InputError(f"{name} must be a function, not {type(value).__name__}")
            return value

        def path(value: Any, name: str) -> Path:
            if not isinstance(value, str | os.PathLike):
                raise InputError(f"{name} must be a path, not {type(value).__name__}")
            return Path(value)

        def optional(name: str, check: Callable[[Any, str], Any], absent: Any) -> Any:
            return absent if given[name] is None else check(given[name], name)

        adaptive = isinstance(given["scale"], str)
        if adaptive and given["scale"] != "auto":
            raise InputError(f"scale must be 'auto', None or an array, not {given['scale']!r}")
        return cls(
            sizes=None
            if adaptive
            else optional("scale", lambda v, n: arrays.sizes(v, size, n), None),
            adaptive=adaptive,
            groups=optional("groups", lambda v, n: arrays.integer(v, n, 1), None),
            tol=arrays.positive(given["tol"], "tol"),
            target=optional(
                "target", lambda v, n: arrays.number(v, n, allow=(-math.inf,)), -math.inf
            ),
            max_bundle=optional("max_bundle", lambda v, n: arrays.integer(v, n, 2), None),
            max_iter=optional("max_iter", arrays.integer, math.inf),
            time_limit=optional("time_limit", seconds, math.inf),
            callback=optional("callback", function, None),
            checkpoint=optional("checkpoint", path, None),
        )
