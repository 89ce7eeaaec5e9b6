"""The line of live progress."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from gpuqp.bundle.result import Progress
from gpuqp.system import stderr
from gpuqp.system.clock import compilation

_ON_TERMINAL, _IN_LOG = 0.1, 5.0  # seconds between lines


class ProgressLine:
    """A callback that writes in place on a terminal, and line by line elsewhere."""

    def __init__(self, label: str = "value", sign: float = 1.0) -> None:
        self._label = label
        self._sign = sign
        self._due = 0.0
        self.on_terminal = stderr.is_terminal()

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._due:
            return
        self._due = progress.seconds + (_ON_TERMINAL if self.on_terminal else _IN_LOG)
        line = (
            f"{self._label} {self._sign * progress.fun:.9g}  est. gap {progress.gap:.1e}  "
            f"bundle {progress.bundle_size}  calls {progress.nfev}  {progress.seconds:.1f} s"
        )
        if self.on_terminal:
            stderr.write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        else:
            stderr.write(f"{line}\n")

    def clear(self) -> None:
        if self.on_terminal and self._due:
            stderr.write(stderr.ERASE_LINE)


@contextmanager
def announcing(line: ProgressLine, shown: bool) -> Iterator[None]:
    """Show the wait for a compiler, if progress is shown. The line is cleared at the end."""
    usual = compilation.announce
    compilation.announce = usual or (stderr.say_compiling if shown else None)
    try:
        yield
    finally:
        compilation.announce = usual
        line.clear()
