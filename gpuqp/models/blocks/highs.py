"""HiGHS, which is an extra, and the threads that it runs on."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from types import ModuleType
from typing import Any, Self, TypeVar

from gpuqp.errors import GpuqpError

T = TypeVar("T")
_LOOK_EVERY = 0.05  # seconds


def highspy() -> ModuleType:
    try:
        import highspy
    except ImportError:
        raise GpuqpError("models need highspy; install gpuqp's extra highs") from None
    return highspy


def new_solver(**options: Any) -> Any:
    """A silent HiGHS. An option that this version lacks is left out."""
    solver = highspy().Highs()
    for name, value in ({"output_flag": False, "threads": 1} | options).items():
        solver.setOptionValue(name, value)
    return solver


class Workers:
    """Threads for HiGHS, which releases the GIL. The caller's thread stays free for signals, and
    keeps the number of threads that its own HiGHS has."""

    def __init__(self, count: int) -> None:
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="gpuqp-highs")
        self._count, self._running = count, set[Any]()
        self.cancelled = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def run(self, solver: Any) -> Any:
        """Solve, from within `map`, and return the model's status."""
        solver.setOptionValue("time_limit", 0.0 if self.cancelled.is_set() else float("inf"))
        self._running.add(solver)
        try:
            solver.run()
        finally:
            self._running.discard(solver)
        return solver.getModelStatus()

    def _cancel(self) -> None:
        """HiGHS looks at its time limit often. A callback would need the GIL as often."""
        self.cancelled.set()
        for solver in tuple(self._running):
            solver.setOptionValue("time_limit", 0.0)

    def map(
        self, work: Callable[[int], T], count: int, stop: Callable[[], bool]
    ) -> Sequence[T | None]:
        """work(0), ..., work(count − 1). After `stop()`, solves end early and the rest is None."""
        results: list[T | None] = [None] * count
        tasks = iter(range(count))

        def serve() -> None:
            while not self.cancelled.is_set() and (task := next(tasks, None)) is not None:
                results[task] = work(task)

        self.cancelled.clear()
        jobs = [self._pool.submit(serve) for _ in range(min(count, self._count))]
        try:
            while wait(jobs, _LOOK_EVERY).not_done:
                if self.cancelled.is_set() or stop():
                    self._cancel()
        finally:
            while wait(jobs, 0).not_done:
                self._cancel()
                wait(jobs, _LOOK_EVERY)
        for job in jobs:
            job.result()
        return results
