"""The file of --log: one JSON object a line, for a run that is watched from outside."""

import json
import math
import os
import warnings
from pathlib import Path
from typing import Any

from gpuqp.bundle import Progress
from gpuqp.cli.report import finite

_EVERY = 0.5  # seconds


class Log:
    """A file of JSON lines, which is appended to so that a resumed run keeps the earlier ones.

    A fault only ends the log.
    """

    def __init__(self, path: Path, sign: float, is_of_model: bool) -> None:
        """The bound is sign × `Progress.fun`."""
        self._path = path
        self._sign = sign
        self._is_of_model = is_of_model
        self._descriptor: int | None = None
        self._has_failed = False
        self._seconds = -math.inf  # of the last line
        self._last_seen = 0.0

    def record(self, now: Progress) -> None:
        """Write a line, if the next iteration would be late for it."""
        expected = 2 * now.seconds - self._last_seen
        self._last_seen = now.seconds
        if expected >= self._seconds + _EVERY:
            bound, gap = finite(self._sign * now.fun), finite(now.gap)
            line = {"seconds": now.seconds, "calls": now.nfev, "bound": bound, "gap": gap}
            self._write(line, now.objective, finite(now.proven_gap))

    def record_end(self, seconds: float, facts: dict[str, Any]) -> None:
        line = {
            "seconds": max(seconds, self._seconds),
            "calls": facts["oracle_calls"],
            "bound": facts["bound"],
            "gap": facts["estimated_gap"],
            "status": facts["status"],
        }
        self._write(line, facts.get("objective"), facts.get("proven_gap"))
        if self._descriptor is not None:
            os.close(self._descriptor)

    def _write(self, line: dict[str, Any], objective: float | None, proven: float | None) -> None:
        if self._has_failed:
            return
        self._seconds = line["seconds"]
        if self._is_of_model:
            line |= {"objective": objective, "proven_gap": proven}
        try:
            self._append(f"{json.dumps(line)}\n".encode())
        except OSError as error:
            self._has_failed = True
            warnings.warn(f"{self._path}: the log ends here: {error.strerror}", stacklevel=1)

    def _append(self, content: bytes) -> None:
        if self._descriptor is None:
            self._descriptor = os.open(self._path, os.O_WRONLY | os.O_CREAT | os.O_APPEND, 0o666)
        while content:
            content = content[os.write(self._descriptor, content) :]
