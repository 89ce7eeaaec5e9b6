"""Bound a model, by its blocks or its scenarios."""

import math
from argparse import Namespace
from functools import partial
from typing import Any

from gpuqp.backend import Ranks
from gpuqp.bundle import Status
from gpuqp.cli import report, solution_file
from gpuqp.cli.job import Job
from gpuqp.cli.plot import Moment
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.entry import checked_request
from gpuqp.models.formats.block_files import as_dec
from gpuqp.models.search import Report, compute_bound, without_bound
from gpuqp.models.starts import incumbent_from
from gpuqp.system import files
from gpuqp.system.clock import OutOfTimeError, clock


class ModelJob(Job):
    def __init__(
        self, problem: Decomposition | OutOfTimeError, arguments: Namespace, ranks: Ranks | None
    ) -> None:
        """The error stands for a model that was not ready within the time limit."""
        super().__init__(arguments, ranks, 1.0, is_of_model=True)
        self.problem = problem

    def solve(self) -> report.Outcome:
        arguments, problem = self.arguments, self.problem
        request = checked_request(
            arguments.began,
            self.ranks,
            arguments.workers,
            arguments.device,
            arguments.target,
            arguments.primal_tol,
            tol=arguments.tol,
            max_bundle=arguments.max_bundle,
            max_iter=arguments.max_iter,
            time_limit=arguments.time_limit,
            checkpoint=arguments.checkpoint,
        )
        if isinstance(problem, OutOfTimeError):
            searched = Report(without_bound(problem, request))
            return _outcome("a model that was not read in time", searched, 0)
        request.find_solution = arguments.solution is not None
        if request.find_solution:
            solution_file.check_names(problem.named)
        if arguments.incumbent is not None:
            assert isinstance(problem, RowDecomposition)
            request.incumbent = self.ranks.on_root(
                partial(incumbent_from, arguments.incumbent, problem)
            )
        if self.callback is not None:
            request.listeners.append(self.callback)
        if arguments.write_blocks:
            self.ranks.on_root(self._write_blocks)
        searching_since = clock()
        searched = compute_bound(problem, request)
        found = searched.result
        found.seconds = clock() - searching_since  # the JSON's leaves out the reading
        objective = math.nan if found.objective is None else found.objective
        end = Moment(clock() - arguments.began, found.bound, objective, found.proven_gap)
        self.history.moments.append(end)
        outcome = _outcome(problem.summary, searched, problem.num_multipliers)
        if request.find_solution and self.is_root:
            encoding = problem.named.encoding
            outcome.deliveries.append(
                partial(solution_file.write, arguments.solution, found, encoding)
            )
        return outcome

    def _write_blocks(self) -> None:
        assert isinstance(self.problem, RowDecomposition)
        content = as_dec(self.problem.named, self.problem.partition)
        with files.writing(self.arguments.write_blocks) as stream:
            stream.write(content.encode(self.problem.named.encoding))


def _facts(summary: str, searched: Report, size: int) -> dict[str, Any]:
    found = searched.result
    facts = report.facts(summary, found, size)
    elsewhere = searched.lp_seconds + searched.heuristic_seconds
    facts["master_seconds"] = max(0.0, facts["master_seconds"] - elsewhere)
    facts |= {"lp_seconds": searched.lp_seconds, "heuristic_seconds": searched.heuristic_seconds}
    facts["pricing"] = dict(searched.pricing)
    facts |= {"sense": found.sense, "blocks": found.blocks, "lp_bound": found.lp_bound}
    facts |= {"objective": found.objective, "proven_gap": report.finite(found.proven_gap)}
    facts |= {"primal_objective": found.primal_objective, "residual": report.finite(found.residual)}
    if "disagreement" in found.arrays:
        names, expected = (found.arrays[key].tolist() for key in ("column_names", "primal"))
        facts["first_stage"] = dict(zip(names, expected, strict=True))
        facts["disagreement"] = float(found.arrays["disagreement"].max(initial=0.0))
    return facts


def _outcome(summary: str, searched: Report, size: int) -> report.Outcome:
    found = searched.result
    facts = _facts(summary, searched, size)
    if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
        return report.Outcome(facts, failure=found.message)
    if not math.isfinite(found.bound):
        return report.Outcome(facts, failure=f"there is no bound yet: {found.message}")
    return report.Outcome(facts | {"bound": found.bound}, found.arrays)
