"""Ready Lagrangian relaxations, for the command line and the benchmarks.

Each family is a folder with its instance and generator, its reader, and its compiled oracle.
Only the oracle imports Numba, so that a bad file is refused at once.
"""

from gpuqp.problems.formats import FORMATS, read_instance
from gpuqp.problems.relaxation import Instance, Relaxation

__all__ = ["FORMATS", "Instance", "Relaxation", "read_instance"]
