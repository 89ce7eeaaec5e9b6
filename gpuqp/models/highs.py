"""HiGHS, which is an extra, and the threads that it runs on."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from types import ModuleType
from typing import Any, Self, TypeVar

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.errors import GpuqpError
from gpuqp.models.model import Model
from gpuqp.system.clock import NEVER, Deadline, clock

T = TypeVar("T")
_LOOK_EVERY = 0.05  # seconds
_PATIENCE = 0.5  # seconds for a solve to end once the whole run must; then it is left behind
_ROW_WISE = 2
_MINIMISE = 1
# A silent HiGHS that drops and refuses as few entries as it can.
_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "small_matrix_value": 1e-12,
    "large_matrix_value": 1e100,
}

left_behind: list[Future[None]] = []


def highspy() -> ModuleType:
    try:
        import highspy
    except ImportError:
        raise GpuqpError("models need highspy; install gpuqp's extra highs") from None
    return highspy


def new_solver(**options: Any) -> Any:
    """An option that this version lacks is left out."""
    solver = highspy().Highs()
    for name, value in (_OPTIONS | options).items():
        solver.setOptionValue(name, value)
    return solver


def pass_model(solver: Any, model: Model, costs: Floats, integer: bool) -> None:
    matrix = model.matrix
    status = solver.passModel(
        matrix.shape[1],
        matrix.shape[0],
        matrix.nnz,
        _ROW_WISE,
        _MINIMISE,
        0.0,
        costs,
        model.lower,
        model.upper,
        model.row_lower,
        model.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        (model.integer & integer).astype(np.int32),
    )
    if status == highspy().HighsStatus.kError:
        raise GpuqpError("HiGHS refuses the model: its numbers span too wide a range")


def has_point(solver: Any) -> bool:
    feasible = highspy().SolutionStatus.kSolutionStatusFeasible
    return bool(solver.getInfo().primal_solution_status == int(feasible))


class Workers:
    """Threads for HiGHS, which releases the GIL. The caller's thread stays free for signals, and
    keeps the number of threads that its own HiGHS has."""

    def __init__(self, count: int, is_over: Callable[[], bool] = lambda: False) -> None:
        """`is_over` says whether a signal or the time limit has ended the whole search."""
        self._pool = ThreadPoolExecutor(count, thread_name_prefix="gpuqp-highs")
        self._count = count
        self._running: set[Any] = set()
        self._is_over = is_over
        self.asked_to_end = False  # by a callback
        self.deadline = NEVER  # of the present phase
        self.cancelled = threading.Event()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown(wait=False)

    def run(self, solver: Any, seconds: float = np.inf) -> Any:
        """Solve, from within `map`, and return the model's status."""
        return self.call(solver, solver.run, seconds)

    def call(self, solver: Any, method: Callable[[], object], seconds: float = np.inf) -> Any:
        seconds = 0.0 if self.cancelled.is_set() else min(seconds, self.deadline.seconds_left)
        solver.setOptionValue("time_limit", solver.getRunTime() + seconds)  # it counts all runs
        self._running.add(solver)
        try:
            method()
        finally:
            self._running.discard(solver)
        if self.deadline.has_passed():
            self.cancelled.set()
        return solver.getModelStatus()

    def map(self, work: Callable[[int], T], count: int) -> list[T | None]:
        """work(0) to work(count − 1). Once `cancelled`, solves end early and the rest is None."""
        results: list[T | None] = [None] * count
        tasks = iter(range(count))

        def serve() -> None:
            while not self.cancelled.is_set() and (task := next(tasks, None)) is not None:
                results[task] = work(task)

        if self.must_stop():
            self.cancelled.set()
            return results
        self.cancelled.clear()
        jobs = [self._pool.submit(serve) for _ in range(min(count, self._count))]
        try:
            while wait(jobs, _LOOK_EVERY).not_done and not self.must_stop():
                pass
        except BaseException:
            self._cancel(jobs, is_final=lambda: True)
            raise
        self._cancel(jobs, self.must_end)
        for job in jobs:
            if job.done():
                job.result()
        return results.copy()

    def once(self, work: Callable[[], T]) -> T | None:
        return self.map(lambda _: work(), 1)[0]

    def must_end(self) -> bool:
        return self.asked_to_end or self._is_over()

    def must_stop(self) -> bool:
        """The present phase."""
        return self.must_end() or self.deadline.has_passed()

    def _cancel(self, jobs: list[Future[None]], is_final: Callable[[], bool]) -> None:
        """HiGHS looks at its time limit often, but not always. A callback would need the GIL."""
        patience = Deadline(clock() + _PATIENCE)
        while unfinished := wait(jobs, 0).not_done:
            if is_final() and patience.has_passed():
                left_behind.extend(unfinished)
                return
            self.cancelled.set()
            for solver in tuple(self._running):
                solver.setOptionValue("time_limit", 0.0)
            wait(jobs, _LOOK_EVERY)
