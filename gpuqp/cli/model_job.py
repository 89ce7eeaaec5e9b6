"""Bound a model, by its blocks or its scenarios."""

import math
from argparse import Namespace

from gpuqp.backend import Ranks
from gpuqp.bundle import Status
from gpuqp.cli import report
from gpuqp.cli.job import Job
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.dual.search import checked_options, compute_bound
from gpuqp.system.clock import clock

_LIMITS = "tol", "target", "max_bundle", "max_iter", "time_limit", "checkpoint"


class ModelJob(Job):
    def __init__(self, problem: Decomposition, arguments: Namespace, ranks: Ranks | None) -> None:
        super().__init__(arguments, ranks, 1.0)
        self.problem = problem

    def solve(self) -> report.Outcome:
        arguments, problem = self.arguments, self.problem
        options = checked_options(problem, **{name: getattr(arguments, name) for name in _LIMITS})
        where = arguments.workers, arguments.device, self.ranks
        found = compute_bound(problem, options, *where, clock(), [*filter(None, [self.callback])])
        facts = report.facts(problem.summary, found, len(problem.sides))
        facts |= {"sense": found.sense, "blocks": found.blocks, "lp_bound": found.lp_bound}
        if "disagreement" in found.arrays:
            names, expected = (found.arrays[key].tolist() for key in ("column_names", "primal"))
            facts["first_stage"] = dict(zip(names, expected, strict=True))
            facts["disagreement"] = float(found.arrays["disagreement"].max(initial=0.0))
        if found.status in (Status.INFEASIBLE, Status.UNBOUNDED):
            return report.Outcome(facts, failure=found.message)
        if not math.isfinite(found.bound):
            return report.Outcome(facts, failure=f"there is no bound yet: {found.message}")
        return report.Outcome(facts | {"bound": found.bound}, found.arrays)
