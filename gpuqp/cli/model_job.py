"""Bound a model, by its blocks or its scenarios."""

import math
from argparse import Namespace
from pathlib import Path
from typing import Any

from gpuqp.backend import Ranks
from gpuqp.bundle import Status
from gpuqp.cli import report
from gpuqp.cli.job import Job
from gpuqp.models.bound import Bound
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.entry import checked_request
from gpuqp.models.formats.block_files import as_dec
from gpuqp.models.search import compute_bound, without_bound
from gpuqp.system import files
from gpuqp.system.clock import OutOfTimeError, clock
from gpuqp.system.stderr import say


class ModelJob(Job):
    def __init__(
        self, problem: Decomposition | OutOfTimeError, arguments: Namespace, ranks: Ranks | None
    ) -> None:
        """The error stands for a model that was not ready within the time limit."""
        super().__init__(arguments, ranks, 1.0)
        self.problem = problem

    def solve(self) -> report.Outcome:
        arguments, problem = self.arguments, self.problem
        request = checked_request(
            arguments.began,
            self.ranks,
            arguments.workers,
            arguments.device,
            arguments.target,
            tol=arguments.tol,
            max_bundle=arguments.max_bundle,
            max_iter=arguments.max_iter,
            time_limit=arguments.time_limit,
            checkpoint=arguments.checkpoint,
        )
        if isinstance(problem, OutOfTimeError):
            return _outcome("a model that was not read in time", without_bound(problem, request), 0)
        request.find_solution = arguments.solution is not None
        request.on_solution = self.history.record_solution
        if self.callback is not None:
            request.listeners.append(self.callback)
        if arguments.write_blocks:
            self.ranks.on_root(self._write_blocks)
        searching_since = clock()
        found = compute_bound(problem, request)
        found.seconds = clock() - searching_since  # the JSON's leaves out the reading
        self.history.record_end(clock() - arguments.began, found.bound)
        outcome = _outcome(problem.summary, found, problem.num_multipliers)
        if arguments.solution is not None and self.is_root:
            outcome.deliveries.append(lambda: _write_solution(arguments.solution, found))
        return outcome

    def _write_blocks(self) -> None:
        assert isinstance(self.problem, RowDecomposition)
        content = as_dec(self.problem.named, self.problem.partition)
        with files.writing(self.arguments.write_blocks) as stream:
            stream.write(content.encode())


def _facts(summary: str, found: Bound, size: int) -> dict[str, Any]:
    facts = report.facts(summary, found, size)
    facts |= {"sense": found.sense, "blocks": found.blocks, "lp_bound": found.lp_bound}
    facts |= {"objective": found.objective, "proven_gap": report.finite(found.proven_gap)}
    if "disagreement" in found.arrays:
        names, expected = (found.arrays[key].tolist() for key in ("column_names", "primal"))
        facts["first_stage"] = dict(zip(names, expected, strict=True))
        facts["disagreement"] = float(found.arrays["disagreement"].max(initial=0.0))
    return facts


def _outcome(summary: str, found: Bound, size: int) -> report.Outcome:
    facts = _facts(summary, found, size)
    if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return report.Outcome(facts, failure=found.message)
    if not math.isfinite(found.bound):
        return report.Outcome(facts, failure=f"there is no bound yet: {found.message}")
    return report.Outcome(facts | {"bound": found.bound}, found.arrays)


def _write_solution(path: Path, found: Bound) -> None:
    """In MIPLIB's form."""
    if found.solution is None:
        say(f"no solution was found, so {path} is not written")
        return
    pairs = zip(found.arrays["column_names"].tolist(), found.solution.tolist(), strict=True)
    lines = [
        f"=obj= {found.objective!r}",
        *(f"{name} {_plain(value)}" for name, value in pairs),
        "",
    ]
    with files.writing(path) as stream:
        stream.write("\n".join(lines).encode())


def _plain(value: float) -> str:
    return repr(value).removesuffix(".0")
