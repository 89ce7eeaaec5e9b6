"""Ready Lagrangian relaxations, for the command line and the benchmarks.

Each has a module with its instance, reader and generator, and one in `oracles` with its compiled
oracle. Readers do not import Numba, so that a bad file is refused at once.
"""

from gpuqp.problems.formats import FORMATS, read_instance
from gpuqp.problems.relaxation import Instance, Relaxation

__all__ = ["FORMATS", "Instance", "Relaxation", "read_instance"]
