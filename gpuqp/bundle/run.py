"""One call of `minimize`: starting, the limits, checkpoints, and the result."""

import math
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

from gpuqp.arrays import Array, Floats
from gpuqp.backend import Backend
from gpuqp.bundle.method.iteration import Method
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.stages import Stages
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import Oracle, Refusal
from gpuqp.bundle.result import MESSAGES, Progress, Result, Status
from gpuqp.bundle.saving.checkpoint import Checkpoint
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.supervisor import Supervisor
from gpuqp.errors import InputError, OracleError, OutOfMemoryError
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError

_UNPROVEN = "the oracle's upper values stay above its own by more than tol; solve it more exactly"
_OPEN_VALLEY = (
    "a valley is too narrow for float64; centre or decorrelate the variables, or lower a penalty"
)
_EMPTY_DOMAIN = "the function is finite at no point that satisfies the bounds and constraints"


class Run:
    def __init__(
        self,
        function: Callable[..., Any],
        region: Region,
        options: Options,
        xp: ModuleType,
        supervisor: Supervisor,
    ) -> None:
        self.region = region
        self.options = options
        self.xp = xp
        self.supervisor = supervisor
        self.interrupts = supervisor.interrupts
        self.oracle = Oracle(function, region, xp, self.interrupts)
        self.stages = Stages(self.oracle, region, options)
        self.listeners = [options.callback] if options.callback else []
        self.checkpoint: Checkpoint | None = None
        self._asked_to_stop = False
        self._ready = False  # whether the method has a bundle
        self._began = clock()
        self._deadline = self._began + options.time_limit

    @property
    def method(self) -> Method:
        return self.stages.method

    def execute(self, x0: Floats, warm_start: Snapshot | None) -> Result:
        try:
            with self.interrupts, self.region.ranks.together(), self.region.backend.scope():
                status = self._until_abandoned(x0, warm_start)
                self._save()
        except KeyboardInterrupt:
            if self.method.best is None:
                raise
            self._ready &= not self.region.ranks.any(self.interrupts.tore)
            self.interrupts.requested = True
            status = Status.STOPPED
            self._save()
        except (OracleError, OutOfMemoryError) as error:
            raise self._with_result(error, x0) from error.__cause__
        except MemoryError as error:
            if isinstance(error, InputError):
                raise
            raise self._with_result(OutOfMemoryError(f"out of memory: {error}"), x0) from error
        result = self._result(status, x0)
        if status is Status.STOPPED:
            self.interrupts.warn(
                f"after {result.nfev:,} oracle calls, at the value {result.fun:.9g}"
            )
        return result

    def _with_result(self, error: OracleError | OutOfMemoryError, x0: Floats) -> Exception:
        if self.method.best is not None:
            self._save()
            error.result = self._result(Status.STOPPED, x0)
        return error

    def _until_abandoned(self, x0: Floats, warm_start: Snapshot | None) -> Status:
        try:
            status = self._begin(x0, warm_start) or self._iterate()
            if status not in (Status.TIME_LIMIT, Status.STOPPED):
                self._take_proof(last=True)
        except CallAbandonedError:
            return self._limit() or Status.STOPPED
        return status

    def _take_proof(self, last: bool) -> bool:
        """Returns whether it refutes an earlier answer."""
        proven = self.supervisor.prove(last)
        if proven is None:
            return False
        if proven.value < self.method.fun:
            self.stages.offer(proven.x, proven.value)
        return proven.refutes

    def _begin(self, x0: Floats, warm_start: Snapshot | None) -> Status | None:
        if (path := self.options.checkpoint) is not None:
            checkpoint = self.supervisor.checkpoint(path, self.region, self.oracle.function)
            try:
                self._resume(checkpoint)
            finally:
                checkpoint.close()
            self.checkpoint = checkpoint
        return None if self._ready else self._start(x0, warm_start)

    def _start(self, x0: Floats, warm_start: Snapshot | None) -> Status | None:
        """Call the oracle until it accepts a point."""
        method = self.method
        x = self.region.project(x0)
        while x is not None:
            reply = self.oracle.ask(self.region.backend.copy_in(x))
            if not isinstance(reply, Refusal):
                method.begin(x, reply, warm_start)
                if warm_start is not None:
                    method.take_over(warm_start)
                self._ready = True
                return None
            x = method.domain.next_start(reply, x)
            if method.domain.is_too_thin or (x is None and method.domain.margin):
                return Status.STALLED
            if x is not None and (status := self._limit()):
                return status
            if x is not None:
                method.nit += 1
        return Status.INFEASIBLE

    def _resume(self, checkpoint: Checkpoint) -> None:
        if (saved := checkpoint.load()) is None:
            return
        snapshot = saved.snapshot
        copy_in = self.region.backend.copy_in
        reply = self.oracle.ask(copy_in(snapshot.centre))
        if isinstance(reply, Refusal) or len(reply.values) != snapshot.components:
            checkpoint.refuse_oracle()
        self.method.begin(snapshot.centre, reply, snapshot)
        centre = self.method.centre
        checkpoint.verify(snapshot, centre.values, centre.proven - centre.fun)
        self.method.take_over(snapshot)
        self.stages.offer(saved.best_x, saved.best_fun)
        self._ready = True

    def _iterate(self) -> Status:
        ranks = self.region.ranks
        while True:
            if self._take_proof(last=False):
                return Status.STALLED
            if self.method.fun <= self.options.target:
                return Status.TARGET
            try:
                status = self._advance()
            except MemoryError as error:
                ranks.share_failure(error)
                if not self.method.cuts.shrink():
                    message = f"even the smallest bundle does not fit: {error}"
                    raise OutOfMemoryError(message) from error
                continue
            if status is not None:
                return (self._limit() or status) if status is Status.STOPPED else status
            if self.listeners:
                self._report()
            if self.checkpoint is not None and ranks.any(self.checkpoint.due):
                self._save()

    def _advance(self) -> Status | None:
        """By one oracle call."""
        status = self.method.plan(self._must_stop)
        if status in (Status.OPTIMAL, Status.STALLED):
            return self.stages.confirm(status, self._limit())
        return status or self._limit() or self.method.step()

    def _must_stop(self) -> bool:
        if self.interrupts.requested or self._asked_to_stop:
            return True
        return self._deadline < math.inf and clock() >= self._deadline

    def _limit(self) -> Status | None:
        ranks = self.region.ranks
        if ranks.any(self._must_stop()):
            asked = ranks.any(self.interrupts.requested or self._asked_to_stop)
            return Status.STOPPED if asked else Status.TIME_LIMIT
        return Status.ITERATION_LIMIT if self.method.nit >= self.options.max_iter else None

    def _gap(self) -> float:
        method = self.method
        if self.stages.has_open_valley:
            return math.inf
        return max(method.stopping.gap + method.unproven, method.contradiction.size)

    def _final_gap(self, status: Status) -> float:
        """After a stall, an estimate is worth nothing if z is steep, or if it is within tol."""
        if not self._ready:
            return math.inf
        gap = self._gap()
        is_believable = self.method.stopping.is_flat and gap > self.options.tol
        return math.inf if status is Status.STALLED and not is_believable else gap

    def _report(self) -> None:
        method = self.method
        progress = Progress(
            nit=method.nit,
            nfev=self.oracle.calls,
            fun=method.fun,
            gap=self._gap(),
            t=method.master.t,
            bundle_size=len(method.cuts),
            seconds=clock() - self._began,
            best_point=partial(_exported, self.region.backend, self.stages.best, self.xp),
        )
        for listener in self.listeners:
            try:
                self._asked_to_stop |= bool(listener(progress))
            except StopIteration:
                self._asked_to_stop = True
        self.region.backend.follow_stream()

    def _save(self) -> None:
        if self.checkpoint is not None and self._ready:
            self.checkpoint.save(self.stages.snapshot(), self.stages.best, self.method.fun)

    def _verdict(self, status: Status) -> tuple[Status, str | None]:
        """The status, once the oracle's own doubts and contradictions count, and why."""
        method = self.method
        contradiction = method.contradiction
        if not self._ready:
            was_refused = status is Status.INFEASIBLE and self.oracle.calls
            return status, _EMPTY_DOMAIN if was_refused else None
        method.check_cuts()
        concluded = status in (Status.OPTIMAL, Status.STALLED, Status.UNBOUNDED)
        if concluded and contradiction.is_gross:
            return Status.STALLED, contradiction.message
        if concluded and contradiction.size and status is not Status.UNBOUNDED:
            return status, contradiction.message
        if contradiction.size and not concluded:
            return status, f"{MESSAGES[status]}; also, {contradiction.message}"
        if status is Status.OPTIMAL and method.unproven and self._gap() > self.options.tol:
            return Status.STALLED, _UNPROVEN
        if status is Status.STALLED and self.stages.has_open_valley:
            return status, _OPEN_VALLEY
        return status, None

    def _result(self, status: Status, x0: Floats) -> Result:
        method = self.method
        status, message = self._verdict(status)
        primal = method.cuts.primal(method.groups.components) if self._ready else None
        best = self.region.backend.copy_in(x0) if method.best is None else self.stages.best
        return Result(
            x=self.region.backend.export(best, self.xp),
            fun=method.fun,
            status=status,
            nit=method.nit,
            nfev=self.oracle.calls,
            primal=primal if primal is None or self.oracle.shape else primal[0],
            device=self.region.backend.name,
            gap=self._final_gap(status),
            seconds=clock() - self._began,
            oracle_seconds=self.oracle.seconds,
            _bundle=self.stages.snapshot() if self._ready else None,
            violation=method.stopping.estimate.violation if self._ready else math.inf,
            _message=message,
        )


def _exported(backend: Backend, x: Array, xp: ModuleType) -> Array:
    with backend.scope():
        return backend.export(x, xp)
