"""One call of `minimize`, with its solver, signals, listeners, checkpoint and result."""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any

from gpuqp.arrays import Array, Floats
from gpuqp.backend import Backend
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import Reply
from gpuqp.bundle.oracle.groups import Groups
from gpuqp.bundle.result import Progress, Result
from gpuqp.bundle.saving.checkpoint import Checkpoint
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.solver import Solver
from gpuqp.bundle.status import Status
from gpuqp.errors import InputError, OracleError, OutOfMemoryError
from gpuqp.system.clock import Deadline, clock
from gpuqp.system.interrupts import Interrupts


class Run:
    def __init__(
        self, function: Callable[..., Any], region: Region, options: Options, xp: ModuleType
    ) -> None:
        self._region = region
        self._options = options
        self._xp = xp
        # One rank must not leave an oracle whose collectives the others are still in.
        may_leave_calls = region.ranks.size == 1
        self._interrupts = Interrupts(options.checkpoint is not None, may_leave_calls)
        self._solver = Solver(function, region, options, xp, self._interrupts)
        self.listeners = [options.callback] if options.callback else []
        self._checkpoint: Checkpoint | None = None
        self._asked_to_stop = False
        self._began = clock()

    def execute(self, x0: Floats, warm_start: Snapshot | None) -> Result:
        solver, ranks = self._solver, self._region.ranks
        try:
            with self._interrupts, ranks.together(), self._region.backend.scope():
                if not self._resume():
                    solver.seed(x0, warm_start, checked=True)
                status = solver.advance(self._limits(), self._after_step)
                self._save()
        except KeyboardInterrupt:
            if solver.record.best is None:
                raise
            if ranks.any(self._interrupts.tore):
                solver.drop_method()
            self._interrupts.requested = True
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
            news = f"after {result.nfev:,} oracle calls, at the value {result.fun:.9g}"
            self._interrupts.warn(news)
        return result

    def _limits(self) -> Limits:
        return Limits(
            ranks=self._region.ranks,
            is_asked_to_stop=lambda: self._interrupts.requested or self._asked_to_stop,
            deadline=Deadline(self._began + self._options.time_limit),
            max_iter=self._options.max_iter,
            target=self._options.target,
        )

    def _resume(self) -> bool:
        """Resume from the checkpoint, and return whether there was one."""
        solver, path = self._solver, self._options.checkpoint
        if path is None:
            return False
        fingerprint = getattr(solver.oracle.function, "fingerprint", None)
        with Checkpoint(path, self._region, fingerprint) as checkpoint:
            saved = checkpoint.load()
            if saved is not None:
                cuts = saved.snapshot
                assert cuts is not None  # only a model's checkpoint may have none
                reply = solver.oracle.ask(self._region.backend.copy_in(cuts.centre))
                if not isinstance(reply, Reply) or not self._has_values_of(reply, cuts):
                    checkpoint.refuse(
                        "the checkpoint is of another problem: the oracle's value differs"
                    )
                solver.begin_at(cuts.centre, reply, cuts)
                solver.offer(saved.best_x, saved.best_fun)
        self._checkpoint = checkpoint
        return saved is not None

    def _has_values_of(self, reply: Reply, cuts: Snapshot) -> bool:
        """Whether the oracle gives a snapshot's values at its centre, as far as it is exact."""
        if len(reply.values) != cuts.components:
            return False
        self._region.backend.wait()
        value, proven = self._solver.oracle.total(reply)
        values = Groups(cuts.components, len(cuts.values)).sum_values(reply.values)
        return bool(abs(values - cuts.values).max() <= proven - value + cuts.noise)

    def _after_step(self) -> None:
        if self.listeners:
            self._report()
        if self._checkpoint is not None and self._region.ranks.any(self._checkpoint.due):
            self._save()

    def _report(self) -> None:
        solver = self._solver
        assert solver.method is not None
        progress = Progress(
            nit=solver.record.nit,
            nfev=solver.oracle.calls,
            fun=solver.record.fun,
            gap=solver.gap,
            t=solver.method.t,
            bundle_size=solver.method.size,
            seconds=clock() - self._began,
            best_point=partial(_exported, self._region.backend, solver.record.best, self._xp),
        )
        for listener in self.listeners:
            try:
                self._asked_to_stop |= bool(listener(progress))
            except StopIteration:
                self._asked_to_stop = True
        self._region.backend.follow_stream()

    def _save(self) -> None:
        solver = self._solver
        if self._checkpoint is not None and (cuts := solver.snapshot()) is not None:
            self._checkpoint.save(cuts, solver.record.best, solver.record.fun)

    def _with_result(self, error: OracleError | OutOfMemoryError, x0: Floats) -> Exception:
        if self._solver.record.best is not None:
            self._save()
            error.result = self._result(Status.STOPPED, x0)
        return error

    def _result(self, status: Status, x0: Floats) -> Result:
        solver, backend = self._solver, self._region.backend
        record = solver.record
        verdict = solver.verdict(status)
        primal: Any = None if solver.method is None else solver.method.primal()
        if primal is not None:
            primal = list(primal) if solver.oracle.shape else primal[0]
        best = backend.copy_in(x0) if record.best is None else record.best
        return Result(
            x=backend.export(best, self._xp),
            fun=record.fun,
            status=verdict.status,
            nit=record.nit,
            nfev=solver.oracle.calls,
            primal=primal,
            device=backend.name,
            gap=verdict.gap,
            seconds=clock() - self._began,
            oracle_seconds=solver.oracle.seconds,
            _bundle=solver.snapshot(),
            violation=verdict.violation,
            _message=verdict.message,
        )


def _exported(backend: Backend, x: Array, xp: ModuleType) -> Array:
    with backend.scope():
        return backend.export(x, xp)
