"""The line of live progress, and other news on standard error, which may be absent or closed."""

import shutil
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from gpuqp.bundle.result import Progress
from gpuqp.clock import compilation

_ON_TERMINAL, _IN_LOG = 0.1, 5.0  # seconds between lines
_NO_STREAM = AttributeError, OSError, ValueError


def _write(text: str) -> None:
    with suppress(*_NO_STREAM):
        sys.stderr.write(text)
        sys.stderr.flush()


class ProgressLine:
    """A callback that writes in place on a terminal, and line by line elsewhere."""

    def __init__(self, label: str = "value", sign: float = 1.0) -> None:
        self._label, self._sign, self._due = label, sign, 0.0
        self.on_terminal = False
        with suppress(*_NO_STREAM):
            self.on_terminal = sys.stderr.isatty()

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._due:
            return
        self._due = progress.seconds + (_ON_TERMINAL if self.on_terminal else _IN_LOG)
        line = (
            f"{self._label} {self._sign * progress.fun:.9g}  est. gap {progress.gap:.1e}  "
            f"bundle {progress.bundle_size}  calls {progress.nfev}  {progress.seconds:.1f} s"
        )
        if self.on_terminal:
            _write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        else:
            _write(f"{line}\n")

    def clear(self) -> None:
        if self.on_terminal and self._due:
            _write("\r\x1b[K")

    def say(self, message: str) -> None:
        self.clear()
        _write(f"gpuqp: {message}\n")

    def say_compiling(self, code: str) -> None:
        self.say(f"compiling {code}, which only a first run needs to do")


@contextmanager
def announcing(line: ProgressLine, shown: bool) -> Iterator[None]:
    """If progress is shown, so is the wait for a compiler. The line is cleared at the end."""
    usual = compilation.announce
    compilation.announce = usual or (line.say_compiling if shown else None)
    try:
        yield
    finally:
        compilation.announce = usual
        line.clear()
