"""One call of `minimize`: starting, the limits, checkpoints, and the result."""

import math
from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

from gpuqp.arrays import Array
from gpuqp.bundle.checkpoint import Checkpoint
from gpuqp.bundle.interrupts import Interrupts
from gpuqp.bundle.method import Method
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle import Oracle
from gpuqp.bundle.region import Region
from gpuqp.bundle.result import Progress, Result, Status
from gpuqp.bundle.snapshot import Snapshot
from gpuqp.errors import OracleError, OutOfMemoryError
from gpuqp.jit import clock

_SAME_VALUE = 1e-9  # relative; devices round an oracle's sums differently
_NOISE_MARGIN = 10  # times the most negative error, which shows how inexact an oracle is


class Run:
    def __init__(
        self, function: Callable[..., Any], region: Region, options: Options, xp: ModuleType
    ) -> None:
        self.region, self.options, self.xp, self._began = region, options, xp, clock()
        self.interrupts = Interrupts(catch_sigterm=options.checkpoint is not None)
        self.oracle = Oracle(function, region, xp, self.interrupts)
        self.method = Method(self.oracle, region, options)
        self.listeners = [options.callback] if options.callback else []
        self.checkpoint: Checkpoint | None = None
        self._asked_to_stop = self._ready = False
        self._deadline = self._began + options.time_limit

    def execute(self, x0: Array, warm_start: Snapshot | None) -> Result:
        try:
            with self.interrupts, self.region.ranks.together():
                status = self._iterate() if self._begin(x0, warm_start) else Status.INFEASIBLE
                self._save()
        except KeyboardInterrupt:
            if self.method.best is None:
                raise
            self._ready &= not self.region.ranks.any(self.interrupts.tore)
            status = Status.STOPPED
            self._save()
        except (OracleError, OutOfMemoryError) as error:
            if self.method.best is not None:
                self._save()
                error.result = self._result(Status.STOPPED, x0)
            raise
        return self._result(status, x0)

    def _begin(self, x0: Array, warm_start: Snapshot | None) -> bool:
        """Make the first oracle call, unless there is no feasible point."""
        if self.options.checkpoint is not None:
            fingerprint = getattr(self.oracle.function, "fingerprint", None)
            checkpoint = Checkpoint(self.options.checkpoint, self.region, fingerprint)
            try:
                self._ready = self._resume(checkpoint)
            finally:
                checkpoint.close()
            self.checkpoint = checkpoint
        if not self._ready and (x := self.region.project(x0)) is not None:
            self.method.begin(x, warm_start)
            self._ready = True
        return self._ready

    def _resume(self, checkpoint: Checkpoint) -> bool:
        saved = checkpoint.load()
        if saved is None:
            return False
        (snapshot, best_x, best_fun), copy_in = saved, self.region.backend.copy_in

        def verify(values: Array) -> None:
            noise = -_NOISE_MARGIN * snapshot.errors.min(initial=0)
            allowed = noise + _SAME_VALUE * (abs(snapshot.values).sum() + abs(snapshot.first_value))
            if (
                values.shape != snapshot.values.shape
                or abs(values - snapshot.values).max() > allowed
            ):
                checkpoint.refuse(
                    "the checkpoint is of another problem: the oracle's value differs"
                )

        self.method.begin(copy_in(snapshot.centre), snapshot, verify)
        self.method.offer(copy_in(best_x), best_fun)
        return True

    def _iterate(self) -> Status:
        method, ranks = self.method, self.region.ranks
        while True:
            if method.fun <= self.options.target:
                return Status.TARGET
            try:
                status = method.plan(self._must_stop) or self._limit() or method.step()
            except MemoryError as error:
                ranks.share_failure(error)
                if not method.cuts.shrink():
                    raise OutOfMemoryError(
                        f"even the smallest bundle does not fit: {error}"
                    ) from error
                continue
            if status is not None:
                return (self._limit() or status) if status is Status.STOPPED else status
            self._report()
            if self.checkpoint is not None and ranks.any(self.checkpoint.due):
                self._save()

    def _must_stop(self) -> bool:
        return self.interrupts.requested or self._asked_to_stop or clock() >= self._deadline

    def _limit(self) -> Status | None:
        ranks = self.region.ranks
        if ranks.any(self._must_stop()):
            asked = ranks.any(self.interrupts.requested or self._asked_to_stop)
            return Status.STOPPED if asked else Status.TIME_LIMIT
        return Status.ITERATION_LIMIT if self.method.nit >= self.options.max_iter else None

    def _report(self) -> None:
        if not self.listeners:
            return
        method, seconds = self.method, clock() - self._began
        state = (
            method.nit,
            self.oracle.calls,
            method.fun,
            method.gap,
            method.master.t,
            len(method.cuts),
        )
        progress = Progress(
            *state, seconds, partial(self.region.backend.export, method.best, self.xp)
        )
        for listener in self.listeners:
            try:
                self._asked_to_stop |= bool(listener(progress))
            except StopIteration:
                self._asked_to_stop = True

    def _save(self) -> None:
        if self.checkpoint is not None and self._ready:
            self.checkpoint.save(self.method.snapshot(), self.method.best, self.method.fun)

    def _result(self, status: Status, x0: Array) -> Result:
        method = self.method
        primal = method.cuts.primal() if self._ready else None
        return Result(
            x=self.region.backend.export(x0 if method.best is None else method.best, self.xp),
            fun=method.fun,
            status=status,
            nit=method.nit,
            nfev=self.oracle.calls,
            primal=primal if primal is None or self.oracle.shape else primal[0],
            device=self.region.backend.name,
            gap=method.gap if self._ready else math.inf,
            seconds=clock() - self._began,
            oracle_seconds=self.oracle.seconds,
            _bundle=method.snapshot() if self._ready else None,
        )
