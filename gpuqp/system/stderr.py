"""News on standard error, which may be absent or closed."""

import sys
from contextlib import suppress

ERASE_LINE = "\r\x1b[K"
_NO_STREAM = AttributeError, OSError, ValueError


def is_terminal() -> bool:
    with suppress(*_NO_STREAM):
        return sys.stderr.isatty()
    return False


def write(text: str) -> None:
    with suppress(*_NO_STREAM):
        sys.stderr.write(text)
        sys.stderr.flush()


def say(message: str, shown: bool = True) -> None:
    """One plain line, in place of any line of progress."""
    if shown:
        eraser = ERASE_LINE if is_terminal() else ""
        write(f"{eraser}gpuqp: {' '.join(message.splitlines())}\n")


def say_compiling(code: str) -> None:
    say(f"compiling {code}, which only a first run needs to do")
