"""The description of a problem that QPPenaltyMP asks for."""

import math
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array
from gpuqp.errors import InputError, StateError


class FiOracle:
    """Subclass this to describe the variables and components. Only `GetNumVar` is required."""

    xp: ModuleType = np  # the module of the arrays that QPPenaltyMP hands out

    def GetNumVar(self) -> int:
        raise StateError(f"{type(self).__name__} must define GetNumVar")

    def GetMaxNumVar(self) -> int:
        return self.GetNumVar()

    def GetNrFi(self) -> int:
        """The number of components, without the linear one."""
        return 1

    def GetUC(self, i: int) -> bool:
        """Whether variable i is unconstrained in sign."""
        return True

    def GetUB(self, i: int) -> float:
        return math.inf

    def GetBounds(self) -> tuple[Array, Array]:
        """All lower and upper bounds. Override it for speed, or for lower bounds other than 0."""
        variables = range(self.GetNumVar())
        lower = np.array([-math.inf if self.GetUC(i) else 0.0 for i in variables])
        return lower, np.array([self.GetUB(i) for i in variables], np.float64)

    def GetGi(self, Name: int | None, strt: int, stp: int) -> Any:
        """Entries strt:stp of a stored item, or of the linear part if `Name` is None.

        Return them dense, or as (indices, values) with the indices of the variables themselves.
        """
        raise StateError(f"{type(self).__name__} must define GetGi for AddVars and ChgSubG")


def fetch_entries(oracle: FiOracle, name: int | None, start: int, stop: int) -> Array:
    """The answer of `GetGi` as a dense vector of the oracle's module."""
    answer = oracle.GetGi(name, start, stop)
    what = f"GetGi({name}, {start}, {stop})"
    xp = oracle.xp
    if not (isinstance(answer, tuple) and len(answer) == 2 and np.ndim(answer[0]) == 1):
        return xp.array(arrays.vector(answer, stop - start, what), np.float64)
    places = arrays.index_set(answer[0], stop, f"the indices from {what}")
    if len(places) and places[0] < start:
        raise InputError(f"the indices from {what} must be at least {start}, not {places[0]}")
    dense = xp.zeros(stop - start)
    dense[places - start] = xp.asarray(arrays.vector(answer[1], len(places), what))
    return dense
