"""Bound one instance as the command line asks, and deliver the results."""

import math
import sys
from argparse import Namespace
from pathlib import Path

import numpy as np

from gpuqp import files
from gpuqp.arrays import to_host
from gpuqp.backend import Ranks, host, ranks_of, select_backend
from gpuqp.bundle import Progress, Result, Status, minimize
from gpuqp.bundle.display import ProgressLine
from gpuqp.cli import plot, report, startup
from gpuqp.clock import compilation
from gpuqp.errors import InputError
from gpuqp.problems import Instance, Relaxation
from gpuqp.problems.sharded import Sharded

_CEILING_MARGIN = 1e-6  # relative; rounding must not pass for a proof of infeasibility


class Job:
    def __init__(self, instance: Instance, arguments: Namespace, ranks: Ranks | None) -> None:
        self.instance, self.arguments, self.ranks = instance, arguments, ranks_of(ranks)
        self.is_root = self.ranks.rank == 0
        self.sign = 1.0 if arguments.maximise else -1.0  # the bound is sign × the minimised value
        self.line, self.history = ProgressLine("bound", self.sign), plot.History()
        self.live = self.is_root and sys.stderr.isatty()

    def _say(self, message: str) -> None:
        if self.is_root:
            self.line.clear()
            print(f"gpuqp: {message}", file=sys.stderr, flush=True)

    def _on_compiling(self, code: str) -> None:
        self._say("compiling the solver, which only a first run needs to do")
        if self.ranks.size == 1 and host.usable_cores() > 1:
            startup.compile_pivots_elsewhere()

    def _check_files(self) -> None:
        """Before the run, which would be lost otherwise."""
        arguments = self.arguments
        paths = [arguments.output, arguments.plot, arguments.checkpoint]
        taken = [arguments.file] if arguments.file else []
        for path in filter(None, paths):
            if any(path.resolve() == Path(other).resolve() for other in taken):
                raise InputError(f"{path}: is named twice, and would be overwritten")
            if cause := files.why_unwritable(path):
                raise InputError(f"{path}: cannot be written: {cause}")
            taken.append(path)
        if arguments.plot:
            plot.check(arguments.plot)

    def _watch(self, progress: Progress) -> None:
        if self.live:
            self.line(progress)
        if self.arguments.plot:
            self.history.record(progress, self.sign)

    def run(self) -> bool:
        arguments = self.arguments
        self.ranks.on_root(self._check_files)
        compilation.announce = self._on_compiling
        backend, _ = select_backend(arguments.device, self.ranks)
        resumed = self.is_root and bool(arguments.checkpoint) and arguments.checkpoint.exists()
        with backend.scope():
            # A checkpoint keeps the solutions, in case the resumed run is asked for --output.
            whole = self.instance.relax(backend.xp, bool(arguments.output or arguments.checkpoint))
            relaxation = Sharded(whole, self.ranks) if self.ranks.size > 1 else whole
            if arguments.checkpoint:
                relaxation.fingerprint = self.instance.fingerprint()
            result = self._minimize(relaxation, backend.name)
            x = self.ranks.gather(to_host(result.x))
        infeasible = result.status is Status.UNBOUNDED or -result.fun >= _proof_level(whole)
        if self.is_root:
            bound = None if infeasible else self.sign * result.fun + 0.0
            facts = report.facts(self.instance, result, bound, len(whole.start))
            facts |= {"sense": "max" if arguments.maximise else "min", "resumed": resumed}
            report.show(facts | {"ranks": self.ranks.size}, arguments.json)
            if infeasible:
                self._say(f"{arguments.file}: the instance is infeasible: its bound has no limit")
            else:
                self._write_files(whole, result, np.concatenate(x))
        return not infeasible

    def _minimize(self, relaxation: Relaxation, device: str) -> Result:
        arguments = self.arguments
        target = -math.inf if arguments.target is None else self.sign * arguments.target
        try:
            return minimize(
                relaxation,
                relaxation.xp.asarray(relaxation.start),
                bounds=relaxation.bounds,
                linear=relaxation.linear,
                scale=relaxation.scale,
                tol=arguments.tol,
                target=max(target, -_proof_level(relaxation)),
                max_bundle=arguments.max_bundle,
                max_iter=arguments.max_iter,
                time_limit=arguments.time_limit,
                device=device,
                callback=self._watch if self.live or arguments.plot else None,
                checkpoint=arguments.checkpoint,
                comm=self.ranks,
            )
        finally:
            self.line.clear()

    def _write_files(self, relaxation: Relaxation, result: Result, x: np.ndarray) -> None:
        if self.arguments.output:
            report.save(self.arguments.output, relaxation, result, x, self.sign * result.fun)
        if self.arguments.plot:
            plot.draw(self.arguments.plot, self.history, self.instance.summary)


def _proof_level(relaxation: Relaxation) -> float:
    """A bound this high proves that the instance has no solution."""
    return relaxation.ceiling + _CEILING_MARGIN * (abs(relaxation.ceiling) or 1.0)
