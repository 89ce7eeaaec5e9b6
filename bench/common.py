"""What every benchmark shares: the settings, timing, instances and tables."""

import csv
import os
import platform
import re
import statistics
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from gpuqp import Result, minimize
from gpuqp.backend import Backend
from gpuqp.backend.host import usable_cores
from gpuqp.problems import Instance, assignment, covering, network, read_instance, tsp
from gpuqp.system.clock import clock

T = TypeVar("T")

_STAND_INS = {  # for the quick mode, by the folder of the public instance
    "scp": lambda: covering.generate(40, 150, 0.08),
    "network": lambda: network.generate(7, 25, 6),
    "gap": lambda: assignment.generate(3, 15),
    "tsp": lambda: tsp.generate(30),
}


@dataclass
class Table:
    title: str
    columns: Sequence[str]
    rows: list[Sequence[object]] = field(default_factory=list)

    def add(self, *cells: object) -> None:
        self.rows.append(cells)

    def __str__(self) -> str:
        body = "\n".join(map(row_text, [self.columns, ["---"] * len(self.columns), *self.rows]))
        return f"### {self.title}\n\n{body}\n"


def row_text(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(_cell, cells))} |"


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
    return "" if value is None else f"{value:,}" if isinstance(value, int) else str(value)


@dataclass
class Setting:
    backend: Backend
    quick: bool
    instances: Path
    commit: str | None = None
    raced: Sequence[Path] = ()  # further models for the section race

    def synchronise(self) -> None:
        if self.backend.name != "cpu":
            self.backend.xp.cuda.Device().synchronize()

    def timed(self, work: Callable[[], T]) -> tuple[float, T]:
        """The seconds that the work takes, without any compilation, and its result."""
        self.synchronise()
        start = clock()
        result = work()
        self.synchronise()
        return clock() - start, result

    def seconds(self, work: Callable[[], object]) -> float:
        return self.timed(work)[0]

    def median_seconds(self, work: Callable[[], object], repeats: int = 7) -> float:
        return statistics.median(self.seconds(work) for _ in range(repeats))

    def instance(self, file: str) -> Instance:
        if self.quick:
            return _STAND_INS[file.split("/")[0]]()
        return read_instance(str(self.instances / file))

    def references(self) -> list[dict[str, str]]:
        """The rows of reference.csv that have a bound."""
        if self.quick:
            bounds = {name: -self.solve(make(), tol=1e-8).fun for name, make in _STAND_INS.items()}
            return [{"file": name, "bound": str(bound)} for name, bound in bounds.items()]
        rows = csv.DictReader((self.instances / "reference.csv").read_text().splitlines())
        return [row for row in rows if row["bound"]]

    def solve(self, instance: Instance, x0: Any = None, **options: Any) -> Result:
        oracle = instance.relax(self.backend.xp)
        options = {
            "bounds": oracle.bounds,
            "linear": oracle.linear,
            "scale": oracle.scale,
        } | options
        start = oracle.xp.asarray(oracle.start if x0 is None else x0)
        return minimize(oracle, start, device=self.backend.name, **options)


def short_name(file: str) -> str:
    return Path(file).stem


def hardware(backend: Backend) -> str:
    info = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", info.read_text()) if info.exists() else None
    text = f"{named[1] if named else platform.machine()}, {usable_cores()} cores"
    if backend.name != "cpu":
        gpu = backend.xp.cuda.runtime.getDeviceProperties(backend.index)["name"].decode()
        text += f"; {gpu} with CuPy {backend.xp.__version__}"
    return text


@contextmanager
def on_one_core() -> Iterator[None]:
    from threadpoolctl import threadpool_limits

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    try:
        with threadpool_limits(1):
            yield
    finally:
        os.sched_setaffinity(0, cores)


def peak_bytes(pid: int) -> int:
    """A process's largest resident memory so far, or 0 once it has exited."""
    words = Path(f"/proc/{pid}/status").read_text().split()
    return 1024 * int(words[words.index("VmHWM:") + 1]) if "VmHWM:" in words else 0


@contextmanager
def wrapped(owner: object, name: str, wrap: Callable[[Any], Any]) -> Iterator[None]:
    """Replace a method by wrap(method) for a while, to watch the solver from outside."""
    original = getattr(owner, name)
    setattr(owner, name, wrap(original))
    try:
        yield
    finally:
        setattr(owner, name, original)
