"""Bound an instance of a ready relaxation."""

import math
from argparse import Namespace

import numpy as np

from gpuqp.arrays import to_host
from gpuqp.backend import Ranks, select_backend
from gpuqp.bundle import Result, Status, minimize
from gpuqp.cli import report
from gpuqp.cli.job import Job
from gpuqp.problems import Instance, Relaxation
from gpuqp.problems.relaxation import proof_level
from gpuqp.problems.sharded import Sharded


class InstanceJob(Job):
    def __init__(self, instance: Instance, arguments: Namespace, ranks: Ranks | None) -> None:
        super().__init__(arguments, ranks, 1.0 if arguments.maximise else -1.0, is_of_model=False)
        self.instance = instance

    def solve(self) -> report.Outcome:
        arguments = self.arguments
        backend, _ = select_backend(arguments.device, self.ranks, size=self.instance.work_per_call)
        with backend.scope():
            # A checkpoint keeps the solutions, in case the resumed run is asked for --output.
            whole = self.instance.relax(backend.xp, bool(arguments.output or arguments.checkpoint))
            relaxation = Sharded(whole, self.ranks) if self.ranks.size > 1 else whole
            if arguments.checkpoint:
                relaxation.fingerprint = self.instance.fingerprint()
            result = self._minimize(relaxation, backend.name)
            x = self.ranks.gather(to_host(result.x))
        facts = report.facts(self.instance.summary, result, len(whole.start))
        facts |= {"sense": "max" if arguments.maximise else "min", "blocks": None}
        if result.status is Status.UNBOUNDED or -result.fun >= proof_level(whole.highest_cost):
            cause = "the instance is infeasible: its bound has no limit"
            facts |= {"status": Status.INFEASIBLE, "message": cause, "estimated_gap": None}
            return report.Outcome(facts, failure=cause)
        outcome = report.Outcome(facts | {"bound": self.sign * result.fun + 0.0})
        if self.is_root and arguments.output:
            outcome.arrays = {} if result.primal is None else whole.primal_arrays(result.primal)
            outcome.arrays["multipliers"] = whole.multipliers(np.concatenate(x))
        return outcome

    def _minimize(self, relaxation: Relaxation, device: str) -> Result:
        arguments = self.arguments
        target = -math.inf if arguments.target is None else self.sign * arguments.target
        return minimize(
            relaxation,
            relaxation.xp.asarray(relaxation.start),
            bounds=relaxation.bounds,
            linear=relaxation.linear,
            scale=relaxation.scale,
            tol=arguments.tol,
            target=max(target, -proof_level(relaxation.highest_cost)),
            max_bundle=arguments.max_bundle,
            max_iter=arguments.max_iter,
            time_limit=arguments.time_limit,
            device=device,
            callback=self.callback,
            checkpoint=arguments.checkpoint,
            comm=self.ranks,
        )
