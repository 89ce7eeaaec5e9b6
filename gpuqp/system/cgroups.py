"""The limits that a container or a batch job sets on this process, by cgroups of either version.

A limit may stand at any level above the process's own group.
"""

import math
from collections.abc import Iterator
from contextlib import suppress

# Paths are strings, since each run asks several times, and `pathlib` would take most of that time.
_OWN_GROUPS = "/proc/self/cgroup"
_ROOT = "/sys/fs/cgroup"
_NO_LIMIT = 1 << 60  # bytes; version 1 has no word for it


def _content(path: str) -> str:
    with open(path, "rb", buffering=0) as file:
        return file.read().decode(errors="replace")


def field_of(path: str, name: str) -> int:
    words = _content(path).split()
    return int(words[words.index(name) + 1])


def _groups(controller: str) -> Iterator[str]:
    """The process's own, and those above it. In a container, only the top one may exist."""
    try:
        lines = _content(_OWN_GROUPS).splitlines()
    except OSError:
        return
    for line in lines:
        _, controllers, path = line.split(":", 2)
        if not controllers or controller in controllers.split(","):
            group = f"{_ROOT}/{controller}" if controllers else _ROOT
            yield group
            for name in filter(None, path.split("/")):
                group = f"{group}/{name}"
                yield group


def most_cores() -> float:
    limits = [math.inf]
    for group in _groups("cpu"):
        with suppress(OSError, ValueError):  # no such file, or "max"
            quota, period = map(int, _content(f"{group}/cpu.max").split())
            limits.append(quota / period)
        with suppress(OSError, ValueError):
            if (quota := int(_content(f"{group}/cpu.cfs_quota_us"))) > 0:
                limits.append(quota / int(_content(f"{group}/cpu.cfs_period_us")))
    return min(limits)


def free_bytes() -> float:
    """Cached files do not count as used, since the kernel drops them."""
    free = [math.inf]
    for group in _groups("memory"):
        for limit, used in (("memory.max", "anon"), ("memory.limit_in_bytes", "total_rss")):
            with suppress(OSError, ValueError):
                if (most := int(_content(f"{group}/{limit}"))) < _NO_LIMIT:
                    free.append(most - field_of(f"{group}/memory.stat", used))
    return min(free)
