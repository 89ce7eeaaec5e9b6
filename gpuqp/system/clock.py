"""A clock that stands still while Numba or NVRTC compiles."""

import time
from collections.abc import Callable
from typing import Self


class Compilation:
    """Enter it for as long as something compiles. Loading from a cache does not count."""

    def __init__(self) -> None:
        self.seconds, self.depth, self._start = 0.0, 0, 0.0
        self.announce: Callable[[str], object] | None = None  # hears once of each kind of code
        self._announced: set[str] = set()

    def of(self, code: str) -> Self:
        if self.announce is not None and code not in self._announced:
            self._announced.add(code)
            self.announce(code)
        return self

    def __enter__(self) -> None:
        self._start = self._start if self.depth else time.perf_counter()
        self.depth += 1

    def __exit__(self, *_: object) -> None:
        self.depth -= 1
        self.seconds += 0.0 if self.depth else time.perf_counter() - self._start


SOLVER, GPU_KERNELS = "the solver", "the GPU's kernels"
compilation = Compilation()


def clock() -> float:
    return time.perf_counter() - compilation.seconds
