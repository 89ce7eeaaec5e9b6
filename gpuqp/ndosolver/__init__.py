"""The master solver under the names of NDOSolver's QPPenaltyMP, by Antonio Frangioni."""

from gpuqp.ndosolver.enums import MPParam, MPStatus
from gpuqp.ndosolver.oracle import FiOracle
from gpuqp.ndosolver.solver import QPPenaltyMP

__all__ = ["FiOracle", "MPParam", "MPStatus", "QPPenaltyMP"]
