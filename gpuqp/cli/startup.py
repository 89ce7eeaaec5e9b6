"""Shorten the wait for Numba. This suits only a process that is gpuqp's own."""

import atexit
import subprocess
import sys

from gpuqp.compiled import cache

_PIVOTS = "from gpuqp.precompile import precompile_pivots; precompile_pivots()"


def compile_pivots_elsewhere() -> None:
    """Compile the pivots on another core: they are half of the work, and needed last."""
    command = [sys.executable, "-P", "-c", _PIVOTS]
    quiet = subprocess.DEVNULL
    try:
        helper = subprocess.Popen(command, stdin=quiet, stdout=quiet, stderr=quiet)
    except OSError:
        return  # this process then compiles them itself
    cache.helpers["gpuqp.master.pivots.active_set.pivot"] = helper.wait
    atexit.register(helper.wait)
    atexit.register(helper.kill)
