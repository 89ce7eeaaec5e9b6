"""A clock that stands still while Numba or NVRTC compiles, and time limits by it."""

import math
import time
from collections.abc import Callable
from typing import Self

_GRACE = 0.5  # seconds for set-up after a limit, so that a small model is read under any limit


class Compilation:
    """Enter it for as long as something compiles. Loading from a cache does not count."""

    def __init__(self) -> None:
        self.seconds = 0.0
        self.depth = 0
        self._start = 0.0
        self.announce: Callable[[str], object] | None = None  # hears once of each kind of code
        self._announced: set[str] = set()

    def of(self, code: str) -> Self:
        if self.announce is not None and code not in self._announced:
            self._announced.add(code)
            self.announce(code)
        return self

    def stood_still_at(self) -> float:
        return self._start if self.depth else time.perf_counter()

    def __enter__(self) -> None:
        if self.depth == 0:
            self._start = time.perf_counter()
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.seconds += time.perf_counter() - self._start


SOLVER = "the solver"
GPU_KERNELS = "the GPU's kernels"
compilation = Compilation()


def clock() -> float:
    """Return the seconds so far, without those spent compiling.

    It also stands still for one thread while another compiles.
    """
    return compilation.stood_still_at() - compilation.seconds


class OutOfTimeError(Exception):
    """A time limit has run out in work that has no partial result."""

    maximise = False  # the sense of the model in question, as far as it is known


class Deadline:
    """The end of a time limit, by `clock`."""

    def __init__(self, end: float = math.inf) -> None:
        self.end = end

    @property
    def seconds_left(self) -> float:
        return max(0.0, self.end - clock())

    def has_passed(self) -> bool:
        return clock() >= self.end

    def check(self) -> None:
        if clock() >= self.end + _GRACE:
            raise OutOfTimeError


NEVER = Deadline()
