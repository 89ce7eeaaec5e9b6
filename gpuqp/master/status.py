"""How a master solve can end."""

from enum import StrEnum


class MasterStatus(StrEnum):
    OPTIMAL = "optimal"
    INFEASIBLE = "infeasible"  # the constraints and bounds leave no step
    STOPPED = "stopped"  # by the time limit or the caller; solving again resumes
    STALLED = "stalled"  # every repair failed; the multipliers are feasible but not optimal
