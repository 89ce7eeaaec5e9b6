"""Turn Ctrl-C and SIGTERM into a request to stop, so that the run ends in a consistent state."""

import os
import signal
import threading
import warnings
from typing import Any, Self

from gpuqp.errors import InterruptedWarning
from gpuqp.system.clock import compilation

_active: list["Interrupts"] = []
_masks = threading.local()  # as they were before a fork


class CallAbandonedError(Exception):
    """An oracle of ours has ended a call without an answer, because it was told to stop."""


class Interrupts:
    """A signal sets `requested`.

    It raises KeyboardInterrupt only while `immediate`, while Numba compiles, or if it is a second
    Ctrl-C. Handlers of the program's own are left alone. It may be entered again from within.
    """

    def __init__(self, catch_sigterm: bool, may_leave_calls: bool) -> None:
        self.may_leave_calls = may_leave_calls  # whether an oracle's calls are `immediate`
        self.requested = False
        self.immediate = False
        self.tore = False  # whether one was raised where it may have left the bundle torn
        self.depth = 0
        self._catch_sigterm = catch_sigterm
        self._replaced: dict[int, Any] = {}

    def __enter__(self) -> Self:
        self.depth += 1
        if self.depth == 1:
            if threading.current_thread() is threading.main_thread():
                self._replace_handlers()
            _active.append(self)
        return self

    def __exit__(self, *_: object) -> None:
        self.depth -= 1
        if self.depth == 0:
            self.restore_handlers()
            _active.remove(self)

    def _replace_handlers(self) -> None:
        for number in (signal.SIGINT, signal.SIGTERM):
            handler = signal.getsignal(number)
            would_kill = number == signal.SIGTERM and handler == signal.SIG_DFL
            if handler is signal.default_int_handler or (would_kill and self._catch_sigterm):
                self._replaced[number] = signal.signal(number, self._handle)

    def warn(self, news: str) -> None:
        """Warn of a signal, once the outermost run has ended."""
        if self.requested and self.depth == 0:
            warnings.warn(f"gpuqp: interrupted {news}", InterruptedWarning, stacklevel=4)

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
