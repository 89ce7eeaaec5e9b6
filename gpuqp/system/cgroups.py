"""The limits that a container or a batch job sets on this process, by cgroups of either version.
A limit may stand at any level above the process's own group."""

import math
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

_OWN_GROUPS = Path("/proc/self/cgroup")
_ROOT = Path("/sys/fs/cgroup")


def field_of(file: Path, name: str) -> int:
    words = file.read_text().split()
    return int(words[words.index(name) + 1])


def _groups(controller: str) -> Iterator[Path]:
    """The process's own, and those above it. In a container, only the top one may exist."""
    try:
        lines = _OWN_GROUPS.read_text().splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            top = _ROOT / controller if controllers else _ROOT
            own = Path(path.lstrip("/"))
            yield from (top / group for group in (own, *own.parents))


def most_cores() -> float:
    limits = [math.inf]
    for group in _groups("cpu"):
        with suppress(OSError, ValueError):  # no such file, or "max"
            quota, period = map(int, (group / "cpu.max").read_text().split())
            limits.append(quota / period)
        with suppress(OSError, ValueError):
            if (quota := int((group / "cpu.cfs_quota_us").read_text())) > 0:
                limits.append(quota / int((group / "cpu.cfs_period_us").read_text()))
    return min(limits)


def free_bytes() -> float:
    """Cached files do not count as used, since the kernel drops them."""
    free = [math.inf]
    for group in _groups("memory"):
        for limit, used in (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")):
            with suppress(OSError, ValueError):
                most = int((group / limit).read_text())
                free.append(most - field_of(group / "memory.stat", used))
    return min(free)
