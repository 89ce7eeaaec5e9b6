"""The host's cores and memory."""

import math
import os
import sys
from collections.abc import Callable
from functools import cache, partial
from queue import SimpleQueue
from threading import Lock, Thread
from typing import Any

from gpuqp.system import cgroups

_CHUNK = 1 << 17  # entries of a vector, which are worth waking a thread
SIMD_MULTIPLE = 64  # shares that start at multiples leave the same entries to SIMD's remainder


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    return max(1, int(min(cores, cgroups.most_cores())))


def share_of_cores(ranks: int) -> int:
    """Count the cores of one of a node's ranks, which may be bound to cores of their own."""
    return min(usable_cores(), max(1, (os.cpu_count() or 1) // ranks))


def available_bytes() -> int:
    """The memory that this process can still take, within a container's limit."""
    try:
        available = 1024 * cgroups.field_of("/proc/meminfo", "MemAvailable:")
    except (OSError, ValueError):
        if not hasattr(os, "sysconf"):
            return sys.maxsize
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    return int(min(available, cgroups.free_bytes()))


class _Job:
    """A share of work for another thread. A `Future` takes three times as long to hand over."""

    def __init__(self, work: Callable[[], None]) -> None:
        self._work: Callable[[], None] | None = work
        self._unfinished = Lock()
        self._unfinished.acquire()
        self.error: BaseException | None = None

    def run(self) -> None:
        assert self._work is not None
        try:
            self._work()
        except BaseException as error:
            self.error = error
        self._work = None  # an idle thread must not keep the arrays alive
        self._unfinished.release()

    def wait(self) -> None:
        self._unfinished.acquire()


def _serve(jobs: SimpleQueue[_Job]) -> None:
    while True:
        jobs.get().run()


@cache
def _jobs(_process: int) -> SimpleQueue[_Job]:
    """One pool for each process, since threads don't survive a fork. Idle threads sleep."""
    jobs: SimpleQueue[_Job] = SimpleQueue()
    for _ in range(max(1, usable_cores() - 1)):
        Thread(target=_serve, args=(jobs,), name="gpuqp", daemon=True).start()
    return jobs


def in_shares(work: Callable[[int, int], None], size: int, parts: int, multiple: int = 1) -> None:
    """Cut range(size) into so many shares, and call work(first, last) on all at the same time."""
    own, *shares = _ranges(size, parts, multiple)
    others = [_Job(partial(work, first, last)) for first, last in shares]
    for other in others:
        _jobs(os.getpid()).put(other)
    try:
        work(*own)
    finally:
        for other in others:
            other.wait()  # they read rows by address, which must outlive them even after Ctrl-C
    for other in others:
        if other.error is not None:
            raise other.error


def _ranges(size: int, parts: int, multiple: int) -> list[tuple[int, int]]:
    length = max(1, math.ceil(size / (parts * multiple))) * multiple
    return [(first, min(first + length, size)) for first in range(0, max(size, 1), length)]


def by_chunks(kernel: Callable[..., Any], size: int, threads: int, *arguments: Any) -> list[Any]:
    """The results of kernel(first, last, *arguments), over chunks that depend on `size` alone."""
    if size <= _CHUNK:
        return [kernel(0, size, *arguments)]
    chunks = _ranges(size, math.ceil(size / _CHUNK), SIMD_MULTIPLE)
    results: list[Any] = [None] * len(chunks)

    def work(first: int, last: int) -> None:
        for number in range(first, last):
            results[number] = kernel(*chunks[number], *arguments)

    in_shares(work, len(chunks), threads)
    return results
