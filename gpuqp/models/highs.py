"""HiGHS, which is an extra, and the threads that it runs on."""

import atexit
import ctypes
import os
import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from importlib import import_module
from queue import SimpleQueue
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
# For a second try, if HiGHS's point misses a row by its usual tolerances.
STRICT = {"mip_feasibility_tolerance": 1e-10, "primal_feasibility_tolerance": 1e-10}

left_behind: list[Future[None]] = []


def highspy() -> ModuleType:
    try:
        import highspy
    except ImportError:
        raise GpuqpError("this model needs highspy; install gpuqp's extra highs") from None
    return highspy


def is_installed() -> bool:
    try:
        highspy()
    except GpuqpError:
        return False
    return True


def is_still_running() -> bool:
    """Whether a solve that was left behind has not ended yet."""
    return any(job.running() for job in left_behind)


@atexit.register
def _park_late_solves() -> None:
    """Make a solve that ends while Python exits sleep, where it would abort the process.

    Python ends such a thread by unwinding its stack, which highspy's C++ answers with
    std::terminate. From 3.14 on, Python parks the thread itself. To wait could take minutes.
    """
    if os.name == "posix" and is_still_running():
        library = ctypes.CDLL(import_module("highspy._core").__file__)
        set_terminate = library["_ZSt13set_terminatePFvvE"]
        set_terminate(library.pause)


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


def _serve(jobs: SimpleQueue[tuple[Future[None], Callable[[], None]] | None]) -> None:
    while (job := jobs.get()) is not None:
        future, work = job
        future.set_running_or_notify_cancel()
        try:
            work()
        except BaseException as error:
            future.set_exception(error)
        else:
            future.set_result(None)
        del job, future, work  # an idle thread must not keep the blocks alive


class Workers:
    """Threads for HiGHS, which releases the GIL.

    The caller's thread stays free for signals, and keeps the number of threads that its own HiGHS
    has. They are daemons, so that a solve which is left behind does not keep the program from
    exiting.
    """

    def __init__(
        self,
        count: int,
        is_over: Callable[[], bool] = lambda: False,
        deadline: Callable[[], Deadline] = lambda: NEVER,
    ) -> None:
        """`is_over` says whether the whole search must end. `deadline` is the present phase's."""
        self.count = count
        self.must_end = is_over
        self.cancelled = threading.Event()
        self._deadline = deadline
        self._jobs: SimpleQueue[tuple[Future[None], Callable[[], None]] | None] = SimpleQueue()
        self._threads = 0
        self._running: set[Any] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for _thread in range(self._threads):
            self._jobs.put(None)

    def _submit(self, work: Callable[[], None], copies: int) -> list[Future[None]]:
        while self._threads < copies:
            name = "gpuqp-highs"
            threading.Thread(target=_serve, args=(self._jobs,), name=name, daemon=True).start()
            self._threads += 1
        futures = [Future[None]() for _ in range(copies)]
        for future in futures:
            self._jobs.put((future, work))
        return futures

    def run(self, solver: Any, seconds: float = np.inf) -> Any:
        """Solve, from within `map`, and return the model's status."""
        return self.call(solver, solver.run, seconds)

    def call(self, solver: Any, method: Callable[[], object], seconds: float = np.inf) -> Any:
        seconds = 0.0 if self.cancelled.is_set() else min(seconds, self._deadline().seconds_left)
        solver.setOptionValue("time_limit", solver.getRunTime() + seconds)  # it counts all runs
        self._running.add(solver)
        try:
            method()
        finally:
            self._running.discard(solver)
        if self._deadline().has_passed():
            self.cancelled.set()
        return solver.getModelStatus()

    def map(self, work: Callable[[int], T], count: int) -> list[T | None]:
        """work(0) to work(count − 1). Once `cancelled`, solves end early and the rest is None."""
        results: list[T | None] = [None] * count
        tasks = iter(range(count))
        taking = threading.Lock()

        def next_task() -> int | None:
            with taking:
                return next(tasks, None)

        def serve() -> None:
            while not self.cancelled.is_set() and (task := next_task()) is not None:
                results[task] = work(task)

        if self.must_stop():
            self.cancelled.set()
            return results
        self.cancelled.clear()
        jobs = self._submit(serve, min(count, self.count))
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

    def must_stop(self) -> bool:
        """The present phase."""
        return self.must_end() or self._deadline().has_passed()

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
