"""What every run from the command line does: check its files, show progress, and deliver."""

from abc import ABC, abstractmethod
from argparse import Namespace
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from gpuqp.backend import Ranks, host, ranks_of
from gpuqp.bundle import Progress
from gpuqp.bundle.display import ProgressLine
from gpuqp.cli import plot, report, startup
from gpuqp.cli.log import Log
from gpuqp.errors import InputError, WriteError
from gpuqp.system import files, stderr
from gpuqp.system.clock import SOLVER, clock, compilation

_INPUT_FLAGS = "file", "core", "blocks", "stages", "scenarios"
_OUTPUT_FLAGS = "output", "plot", "log", "checkpoint", "solution", "write_blocks"


def _given(arguments: Namespace, flags: tuple[str, ...]) -> list[Any]:
    return [value for flag in flags if (value := getattr(arguments, flag, None))]


class Job(ABC):
    def __init__(
        self, arguments: Namespace, ranks: Ranks | None, sign: float, is_of_model: bool
    ) -> None:
        """The bound is sign × `Progress.fun`."""
        self.arguments = arguments
        self.ranks = ranks_of(ranks)
        self.sign = sign
        self.is_root = self.ranks.rank == 0
        self.line = ProgressLine("bound", sign)
        self.history = plot.History()
        self.live = self.is_root and self.line.on_terminal
        self.log = Log(arguments.log, sign, is_of_model) if self.is_root and arguments.log else None
        self.callback = self._watch if self.live or arguments.plot or arguments.log else None

    @abstractmethod
    def solve(self) -> report.Outcome:
        """Run the job, and return its summary and its arrays.

        Only rank 0 needs to have the arrays.
        """

    def _on_compiling(self, code: str) -> None:
        if self.is_root:
            stderr.say_compiling(code)
        if code == SOLVER and self.ranks.size == 1 and host.usable_cores() > 1:
            startup.compile_pivots_elsewhere()

    def _check_files(self) -> None:
        """Check that the output files can be written, before a run would be lost to them."""
        arguments = self.arguments
        inputs = _given(arguments, _INPUT_FLAGS)
        taken: list[Path | int] = [0 if name == "-" else Path(name) for name in inputs]
        for path in _given(arguments, _OUTPUT_FLAGS):
            if any(files.is_same_file(path, other) for other in taken):
                raise InputError(f"{path}: is named twice, and would be overwritten")
            if cause := files.why_unwritable(path, is_replaced=path is not arguments.log):
                raise InputError(f"{path}: cannot be written: {cause}")
            if not files.is_special(path):
                taken.append(path)
        if arguments.plot:
            plot.check(arguments.plot)

    def _watch(self, progress: Progress) -> None:
        if self.live:
            self.line(progress)
        if self.arguments.plot:
            self.history.record(progress, self.sign)
        if self.log is not None:
            self.log.record(progress)

    def run(self) -> bool:
        """Solve, write the results, and return whether there is a bound."""
        checkpoint = self.arguments.checkpoint
        self.ranks.on_root(self._check_files)
        compilation.announce = self._on_compiling
        resumed = self.is_root and bool(checkpoint) and checkpoint.is_file()
        try:
            outcome = self.solve()
        finally:
            self.line.clear()
        if self.is_root:
            outcome.facts |= {"resumed": resumed, "ranks": self.ranks.size}
            if self.log is not None:
                self.log.record_end(clock() - self.arguments.began, outcome.facts)
            self._deliver(outcome)
        return outcome.failure is None

    def _deliver(self, outcome: report.Outcome) -> None:
        """One failure must not lose the other results."""
        arguments = self.arguments
        faults = []
        wants_solution = bool(getattr(arguments, "solution", None))
        show = partial(report.show, outcome.facts, arguments.json, wants_solution, arguments.tol)
        steps: list[Callable[[], None]] = [show]
        if outcome.failure is not None:
            steps.append(partial(stderr.say, f"{arguments.file}: {outcome.failure}"))
        if outcome.failure is None and arguments.output:
            steps.append(partial(report.save, arguments.output, outcome))
        if outcome.failure is None and arguments.plot:
            title = outcome.facts["instance"]
            steps.append(partial(plot.draw, arguments.plot, self.history, title))
        for step in steps + outcome.deliveries:
            try:
                step()
            except WriteError as fault:
                faults.append(str(fault))
        if faults:
            raise WriteError("; ".join(faults))
