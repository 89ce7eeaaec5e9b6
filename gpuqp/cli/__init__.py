"""The command line. Commands import what they need, so that --help and errors come at once."""

import gc
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from gpuqp.cli.arguments import build_parser
from gpuqp.cli.stdout import close_broken_streams
from gpuqp.errors import GpuqpError, InputError, InterruptedWarning, OracleError
from gpuqp.system.clock import clock
from gpuqp.system.stderr import say

VALID_BOUND, FAILURE, BAD_INPUT = range(3)


def console() -> int:
    """Run `main` in a process of its own, and do not collect Numba's many objects at the end."""
    gc.set_threshold(100_000)
    try:
        code = main()
    finally:
        close_broken_streams()
        gc.freeze()
    if _is_highs_still_running():
        os._exit(code)  # all is written, and Python would wait for its thread
    return code


def _is_highs_still_running() -> bool:
    """Whether a solve was left behind, which would abort the interpreter's exit.

    Under MPI the process must end in the usual way.
    """
    highs = sys.modules.get("gpuqp.models.highs")
    if highs is None or "mpi4py.MPI" in sys.modules:
        return False
    return bool(highs.is_still_running())


def main(argv: Sequence[str] | None = None) -> int:
    arguments = build_parser().parse_args(argv)
    arguments.began = clock()
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)  # like Ctrl-C
    speaks = True
    try:
        if arguments.command == "info":
            from gpuqp.cli.info import show_info

            show_info()
            return VALID_BOUND
        from gpuqp.cli import solve

        ranks = solve.join_ranks(arguments.mpi)
        speaks = ranks is None or ranks.rank == 0
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", InterruptedWarning)  # the status says it
            warnings.showwarning = lambda text, *_, **__: say(f"warning: {text}", speaks)
            return VALID_BOUND if solve.solve(arguments, ranks) else FAILURE
    except KeyboardInterrupt:
        message = "interrupted before there was a bound"
        code = FAILURE
    except (GpuqpError, MemoryError, OSError) as error:
        bad_input = isinstance(error, InputError) and not isinstance(error, OracleError)
        message = str(error) or "out of memory"
        code = BAD_INPUT if bad_input else FAILURE
    finally:
        signal.signal(signal.SIGTERM, usual)
    say(message, speaks)
    return code
