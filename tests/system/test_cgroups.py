"""The limits of containers and batch jobs."""

import math

import pytest

from gpuqp.system import cgroups

pytestmark = pytest.mark.host

V2 = {"memory.max": 900, "memory.stat": "file 500\nanon 100", "cpu.max": "150000 100000"}
V1 = {
    "memory/job/memory.limit_in_bytes": 900,
    "memory/job/memory.stat": "rss 1\ntotal_rss 100",
    "memory/memory.limit_in_bytes": 2**63 - 4096,
    "cpu/cpu.cfs_quota_us": -1,
    "cpu/job/cpu.cfs_quota_us": 150_000,
    "cpu/job/cpu.cfs_period_us": 100_000,
}
UNLIMITED = {"job/step/memory.max": "max", "job/step/cpu.max": "max 100000"}


@pytest.mark.parametrize(
    ("groups", "files", "limits"),
    [
        ("0::/", V2, (1.5, 800)),
        ("0::/outside/the/container", V2, (1.5, 800)),
        ("0::/job/step", UNLIMITED | {f"job/{name}": V2[name] for name in V2}, (1.5, 800)),
        ("3:memory:/job\n2:cpu,cpuacct:/job\n1:pids:/", V1, (1.5, 800)),
        ("0::/job/step", UNLIMITED, (math.inf, math.inf)),
    ],
)
def test_a_limit_at_any_level(groups, files, limits, tmp_path, monkeypatch):
    for name, content in (files | {"own": groups}).items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(f"{content}\n")
    monkeypatch.setattr(cgroups, "_ROOT", str(tmp_path))
    monkeypatch.setattr(cgroups, "_OWN_GROUPS", str(tmp_path / "own"))
    assert (cgroups.most_cores(), cgroups.free_bytes()) == limits
