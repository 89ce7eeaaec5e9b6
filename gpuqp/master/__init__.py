"""The quadratic master problem. `core.py` states it and says how the parts fit."""

from gpuqp.master.problem import MasterProblem
from gpuqp.master.solution import MasterSolution
from gpuqp.master.status import MasterStatus

__all__ = ["MasterProblem", "MasterSolution", "MasterStatus"]
