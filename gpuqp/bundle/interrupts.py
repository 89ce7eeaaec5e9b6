"""Turn Ctrl-C and SIGTERM into a request to stop, so that the run ends in a consistent state."""

import signal
import threading
from typing import Any, Self

from gpuqp.jit import compilation


class Interrupts:
    """A signal sets `requested`. It raises KeyboardInterrupt only while `immediate`, while Numba
    compiles, or if it is a second Ctrl-C. Handlers of the program's own are left alone."""

    def __init__(self, catch_sigterm: bool) -> None:
        self.requested = self.immediate = False
        self.tore = False  # whether one was raised where it may have left the bundle torn
        self._usual: dict[int, list[Any]] = {
            signal.SIGINT: [signal.default_int_handler],
            signal.SIGTERM: [signal.default_int_handler] + [signal.SIG_DFL] * catch_sigterm,
        }
        self._replaced: dict[int, Any] = {}

    def __enter__(self) -> Self:
        if threading.current_thread() is threading.main_thread():
            for number, usual in self._usual.items():
                if signal.getsignal(number) in usual:
                    self._replaced[number] = signal.signal(number, self._handle)
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._replaced.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _frame: Any) -> None:
        urgent = compilation.depth > 0 or (self.requested and number == signal.SIGINT)
        self.requested = True
        if self.immediate or urgent:
            self.tore |= not self.immediate
            raise KeyboardInterrupt
