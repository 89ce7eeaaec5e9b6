"""The host's cores and memory."""

import os
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from functools import cache
from pathlib import Path

_CGROUP = Path("/sys/fs/cgroup")


def usable_cores() -> int:
    """The cores that this process may run on, within a container's quota."""
    cores = len(os.sched_getaffinity(0)) if sys.platform == "linux" else os.cpu_count() or 1
    try:
        quota, period = map(int, (_CGROUP / "cpu.max").read_text().split())
    except (OSError, ValueError):  # no cgroup, or "max"
        return cores
    return max(1, min(cores, quota // period))


def share_of_cores(ranks: int) -> int:
    """For one of so many ranks on this node, which may be bound to cores of their own."""
    return min(usable_cores(), max(1, (os.cpu_count() or 1) // ranks))


def _field(file: Path, name: str) -> int:
    words = file.read_text().split()
    return int(words[words.index(name) + 1])


def available_bytes() -> int:
    """The memory that this process can still take, within a container's limit."""
    try:
        available = 1024 * _field(Path("/proc/meminfo"), "MemAvailable:")
    except (OSError, ValueError):
        if not hasattr(os, "sysconf"):
            return sys.maxsize
        return os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    try:
        limit = int((_CGROUP / "memory.max").read_text())
        return min(available, limit - _field(_CGROUP / "memory.stat", "anon"))
    except (OSError, ValueError):
        return available


@cache
def _pool(_process: int) -> ThreadPoolExecutor:
    """One pool for each process, since threads don't survive a fork. Idle threads sleep."""
    return ThreadPoolExecutor(usable_cores(), thread_name_prefix="gpuqp")


def in_parallel(work: Callable[[int], None], parts: int) -> None:
    """Call work(0), ..., work(parts − 1) at the same time."""
    others = [_pool(os.getpid()).submit(work, part) for part in range(1, parts)]
    try:
        work(0)
    finally:
        wait(others)  # they read rows by address, which must outlive them even after Ctrl-C
    for other in others:
        other.result()
