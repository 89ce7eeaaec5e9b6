"""A proximal bundle method and its quadratic master solver, on CUDA or the CPU."""

from importlib import import_module
from typing import TYPE_CHECKING

from gpuqp.errors import GpuqpError, OracleError

if TYPE_CHECKING:
    from gpuqp.bundle import Answer, OutsideDomain, Progress, Result, Status, minimize
    from gpuqp.master import MasterProblem, MasterSolution, MasterStatus
    from gpuqp.models.entry import BoundResult, Pricer, dual_bound
    from gpuqp.ndosolver import FiOracle, MPParam, MPStatus, QPPenaltyMP

__version__ = "0.1.0"
__all__ = [
    "Answer",
    "BoundResult",
    "FiOracle",
    "GpuqpError",
    "MPParam",
    "MPStatus",
    "MasterProblem",
    "MasterSolution",
    "MasterStatus",
    "OracleError",
    "OutsideDomain",
    "Pricer",
    "Progress",
    "QPPenaltyMP",
    "Result",
    "Status",
    "dual_bound",
    "minimize",
]


def __getattr__(name: str) -> object:
    """Import the solver on first use, so that `gpuqp --help` does not wait for Numba."""
    if name in __all__:
        for package in ("master", "bundle", "ndosolver", "models.entry"):
            module = import_module(f"gpuqp.{package}")
            if name in module.__all__:
                globals()[name] = getattr(module, name)
                return globals()[name]
    raise AttributeError(f"module 'gpuqp' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
