"""Everything that touches a vector of the variables: devices, kernels and sums over ranks."""

from gpuqp.backend.base import Backend
from gpuqp.backend.ranks import Ranks
from gpuqp.backend.selection import ranks_of, select_backend, size_of_step

__all__ = ["Backend", "Ranks", "ranks_of", "select_backend", "size_of_step"]
