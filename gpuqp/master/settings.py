"""What a caller may tune in the master solver."""

import math
from dataclasses import dataclass
from functools import cached_property

from gpuqp.arrays import integer, number
from gpuqp.errors import InputError
from gpuqp.master import tolerances


@dataclass(frozen=True)
class Settings:
    optimality: float = 0.0  # the relative gap that is good enough; 0 is as exact as can be
    feasibility: float = 0.0  # the relative violation allowed in a constraint, likewise
    pricing: float = math.inf  # 0 enters the newest violated item, inf the most violated
    max_held: int = 0  # variables put on a bound in one round; 0 is any number
    max_freed: int = 0  # variables taken off a bound in one round, likewise

    def __post_init__(self) -> None:
        for name in ("optimality", "feasibility", "pricing"):
            allowed = (math.inf,) if name == "pricing" else ()
            value = number(getattr(self, name), name, allow=allowed)
            if value < 0:
                raise InputError(f"{name} must not be negative, and is {value}")
            object.__setattr__(self, name, value)
        integer(self.max_held, "max_held")
        integer(self.max_freed, "max_freed")

    @cached_property
    def least_feasibility(self) -> float:
        return max(self.feasibility, tolerances.FEASIBILITY)
