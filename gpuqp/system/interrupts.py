"""Turn Ctrl-C and SIGTERM into a request to stop, so that the run ends in a consistent state."""

import os
import signal
import threading
from typing import Any, Self

from gpuqp.system.clock import compilation

_active: list["Interrupts"] = []
_masks = threading.local()  # as they were before a fork


class CallAbandonedError(Exception):
    """An `OwnOracle` has ended a call without an answer, because it was told to stop."""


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
        _active.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.restore_handlers()
        _active.remove(self)

    def restore_handlers(self) -> None:
        for number, handler in self._replaced.items():
            signal.signal(number, handler)

    def _handle(self, number: int, _frame: Any) -> None:
        urgent = compilation.depth > 0 or (self.requested and number == signal.SIGINT)
        self.requested = True
        if self.immediate or urgent:
            self.tore |= not self.immediate
            raise KeyboardInterrupt


def _before_fork() -> None:
    """A signal that reached the child before its handlers were restored would be lost."""
    blocked = (signal.SIGINT, signal.SIGTERM) if _active else ()
    _masks.usual = signal.pthread_sigmask(signal.SIG_BLOCK, blocked)


def _after_fork() -> None:
    signal.pthread_sigmask(signal.SIG_SETMASK, _masks.usual)


def _in_child() -> None:
    """An oracle's workers must end on SIGTERM as they would without us."""
    for interrupts in reversed(_active):
        interrupts.restore_handlers()
    _after_fork()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_before_fork, after_in_parent=_after_fork, after_in_child=_in_child)
