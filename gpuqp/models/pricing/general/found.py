"""What a block's solvers are asked, and what they answer."""

import math
from dataclasses import dataclass, field
from enum import IntEnum
from typing import NamedTuple

from gpuqp.arrays import Floats

FIRST_NODES, MOST_NODES = 500, 2**31 - 1  # for a block in one solve


class Effort(NamedTuple):
    gap: float  # absolute, that a block may leave
    nodes: int


class Stage(IntEnum):
    HEURISTIC = 0
    RELAXED = 1  # the linear relaxation has been solved, and that did not settle it
    SOLVED = 2


@dataclass(slots=True)
class Found:
    stage: Stage = Stage.HEURISTIC
    bound: float = -math.inf  # +inf if the block is infeasible
    margin: float = 0.0  # by which rounding or HiGHS's tolerances may have lifted the bound
    x: Floats | None = None  # a feasible point
    relaxed_x: Floats | None = None  # a solution of the linear relaxation
    rays: list[Floats] = field(default_factory=list)  # along which the costs fall for ever
    cut_short: bool = False  # by the node limit
    settled: bool = False  # the heuristic's point seems optimal
    refutes: bool = False  # a point that seemed so
