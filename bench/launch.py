"""Start MPI jobs that stay on this machine."""

import shutil
import sys
from importlib.util import find_spec
from pathlib import Path

LOCAL_ONLY = {"UCX_TLS": "self,sm", "FI_PROVIDER": "shm"}


def mpiexec(ranks: int) -> list[str] | None:
    """The launcher of the `mpich` wheel, or None if it or mpi4py is not installed."""
    program = shutil.which("mpiexec", path=Path(sys.executable).parent)
    if program is None or find_spec("mpi4py") is None:
        return None
    return [program, "-launcher", "fork", "-hosts", "127.0.0.1", "-iface", "lo", "-n", str(ranks)]
