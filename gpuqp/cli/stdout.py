"""The result on standard output, which may be absent or closed."""

import os
import sys

from gpuqp.errors import WriteError


def print_result(text: str) -> None:
    try:
        print(text, flush=True)
    except (OSError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise WriteError(f"standard output: was not written: {cause}") from error


def close_broken_streams() -> None:
    """Python would flush them again at exit, with a traceback and another exit code."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
