"""Standard output and error, either of which may be absent or closed."""

import os
import sys
from contextlib import suppress

from gpuqp.errors import WriteError


def say(message: str, shown: bool = True) -> None:
    """One plain line on standard error, in place of any line of progress."""
    if shown:
        with suppress(AttributeError, OSError, ValueError):
            clear = "\r\x1b[K" * sys.stderr.isatty()
            sys.stderr.write(f"{clear}gpuqp: {' '.join(message.splitlines())}\n")
            sys.stderr.flush()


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
