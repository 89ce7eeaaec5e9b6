"""Everything that touches a vector of the variables: devices, kernels and sums over ranks."""

from gpuqp.backend.base import Backend
from gpuqp.backend.ranks import Ranks, ranks_of
from gpuqp.backend.selection import select_backend

__all__ = ["Backend", "Ranks", "ranks_of", "select_backend"]
