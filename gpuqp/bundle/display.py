"""The line of live progress."""

import shutil
import sys

from gpuqp.bundle.result import Progress

_ON_TERMINAL, _IN_LOG = 0.1, 5.0  # seconds between lines


class ProgressLine:
    """A callback that writes to standard error: in place on a terminal, line by line elsewhere."""

    def __init__(self, label: str = "value", sign: float = 1.0) -> None:
        self._label, self._sign = label, sign
        self._terminal, self._due = sys.stderr.isatty(), 0.0

    def __call__(self, progress: Progress) -> None:
        if progress.seconds < self._due:
            return
        self._due = progress.seconds + (_ON_TERMINAL if self._terminal else _IN_LOG)
        line = (
            f"{self._label} {self._sign * progress.fun:.9g}  est. gap {progress.gap:.1e}  "
            f"bundle {progress.bundle_size}  calls {progress.nfev}  {progress.seconds:.1f} s"
        )
        if self._terminal:
            self._write(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K")
        else:
            self._write(f"{line}\n")

    def clear(self) -> None:
        if self._terminal and self._due:
            self._write("\r\x1b[K")

    def _write(self, text: str) -> None:
        print(text, end="", file=sys.stderr, flush=True)
