"""The best multipliers of a two-stage program's linear relaxation, found from the primal side.

Its Lagrangian bound is the least expected cost Σ_s f_s(x) of a first-stage decision x. That is a
convex function of a few variables, where the dual has as many for each scenario. `minimize` finds
its minimum, which is the L-shaped method with a proximal term. The aggregate of a scenario's slopes
is then the price of its copy of x in an optimal solution of the dual.

Under MPI, rank 0 owns x, and each rank solves its own scenarios.
"""

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats
from gpuqp.backend import Ranks
from gpuqp.bundle import Answer, OutsideDomain, Result, minimize
from gpuqp.bundle.oracle.calls import OwnOracle
from gpuqp.errors import GpuqpError
from gpuqp.models.blocks.highs import Workers, highspy
from gpuqp.models.blocks.linear_program import LinearProgram
from gpuqp.models.blocks.subproblem import cost_unit
from gpuqp.models.decomposition.base import Block, Decomposition
from gpuqp.models.dual.coupling import Coupling
from gpuqp.models.model import Model
from gpuqp.system.interrupts import CallAbandonedError


class Tangent(NamedTuple):
    """Of a scenario's cost or, if it cannot follow the decision, of the distance to one it can."""

    value: float
    slope: Floats
    feasible: bool


@dataclass(frozen=True)
class PrimalSolution:
    cost: float  # without integer columns, no bound is higher
    decision: Floats
    multipliers: Floats  # this rank's


class Recourse:
    """The linear relaxation of a scenario whose first stage is fixed."""

    def __init__(self, block: Block, workers: Workers, keep_solver: bool) -> None:
        self._model, self._workers = block.model, workers
        self._first_stage = block.reported.astype(np.int32)
        self._unit = cost_unit(abs(block.model.costs))
        scaled = replace(block.model, costs=block.model.costs / self._unit)
        self._lp = LinearProgram(scaled, keep_solver, presolve="off")

    def tangent(self, x: Floats) -> Tangent | None:
        """None if HiGHS finds neither."""
        if found := self._solve(self._lp, x):
            return Tangent(self._unit * found[0], self._unit * found[1], True)
        found = self._solve(LinearProgram(self._elastic(), False), x)
        return found and Tangent(*found, False)

    def _solve(self, program: LinearProgram, x: Floats) -> tuple[float, Floats] | None:
        with program:
            program.solver.changeColsBounds(len(x), self._first_stage, x, x)
            if self._workers.run(program.solver) != highspy().HighsModelStatus.kOptimal:
                return None
            reduced_costs = np.array(program.solver.getSolution().col_dual)
            return program.solver.getObjectiveValue(), reduced_costs[self._first_stage]

    def _elastic(self) -> Model:
        """Further columns raise and lower the decision, and only they have a cost."""
        model, count = self._model, 2 * len(self._first_stage)
        columns = model.matrix[:, self._first_stage]
        return replace(
            model,
            costs=np.pad(0 * model.costs, (0, count), constant_values=1.0),
            lower=np.pad(model.lower, (0, count)),
            upper=np.pad(model.upper, (0, count), constant_values=np.inf),
            integer=np.pad(model.integer, (0, count)),
            matrix=sparse.hstack([model.matrix, columns, -columns], format="csr"),
        )


class ExpectedCost(OwnOracle):
    """An oracle for `minimize`. A component's solution is its scenarios' slopes."""

    def __init__(self, problem: Decomposition, ranks: Ranks, workers: Workers) -> None:
        self._problem, self._ranks, self._workers = problem, ranks, workers
        starts, own = problem.component_starts, problem.components_of(ranks.rank, ranks.size)
        self._count, self._numbers = len(starts) - 1, range(starts[own.start], starts[own.stop])
        self._spans = {k: slice(*starts[k : k + 2] - self._numbers.start) for k in own}
        self._blocks = [problem.block(number) for number in self._numbers]
        self._scenarios = [
            Recourse(block, workers, problem.keeps_solvers) for block in self._blocks
        ]
        self.is_exact = not ranks.any(any(block.model.integer.any() for block in self._blocks))
        self._width = ranks.on_root(lambda: len(self._blocks[0].reported))
        self._mine = slice(self._width if ranks.rank == 0 else 0)

    def prove(self, last: bool) -> tuple[Floats, float]:
        return np.zeros(0), np.inf  # each answer is exact

    def __call__(self, own_part: Floats) -> Answer | OutsideDomain:
        x = self._ranks.broadcast(own_part)
        found: Any = self._workers.map(
            lambda s: self._scenarios[s].tangent(x), len(self._scenarios), self.stop
        )
        if self._ranks.any(self._workers.cancelled.is_set()):
            raise CallAbandonedError
        if self._ranks.any(None in found):
            raise GpuqpError("HiGHS fails on a scenario whose first stage is fixed")
        if self._ranks.any(not all(tangent.feasible for tangent in found)):
            return self._feasibility_cuts(found, x)
        totals = np.zeros((self._count, 1 + self._width))
        solutions: list[Floats | None] = [None] * self._count
        for k, span in self._spans.items():
            values, slopes, _ = map(np.array, zip(*found[span], strict=True))
            totals[k, 0], totals[k, 1:], solutions[k] = values.sum(), slopes.sum(axis=0), slopes
        totals = self._ranks.sum(totals)
        totals[0, 0] += self._problem.offset
        return Answer(totals[:, 0], totals[:, 1:][:, self._mine], solutions)

    def _feasibility_cuts(self, found: list[Tangent], x: Floats) -> OutsideDomain:
        """For each component, that of the scenario which is furthest from following."""
        cuts, rays = [], {}
        for k, span in self._spans.items():
            distances = [-np.inf if one.feasible else one.value for one in found[span]]
            worst = int(np.argmax(distances))
            distance, slope, feasible = found[span][worst]
            if not feasible:
                cuts.append((k, slope, slope @ x - distance))
                rays[k] = np.outer(np.arange(len(distances)) == worst, slope)
        cuts = [cut for theirs in self._ranks.all_gather(cuts) for cut in theirs]
        components, rows, limits = zip(*cuts, strict=True)
        own_rows, own_rays = np.array(rows)[:, self._mine], [rays.get(k) for k in components]
        return OutsideDomain(own_rows, limits, own_rays, components=components)

    def _bounds(self) -> tuple[Floats, Floats]:
        """Those that every scenario allows."""
        lower, upper = np.full(self._width, -np.inf), np.full(self._width, np.inf)
        for block in self._blocks:
            lower = np.maximum(lower, block.model.lower[block.reported])
            upper = np.minimum(upper, block.model.upper[block.reported])
        lowers, uppers = zip(*self._ranks.all_gather((lower, upper)), strict=True)
        return np.max(lowers, axis=0)[self._mine], np.min(uppers, axis=0)[self._mine]

    def _first_stage_rows(self) -> tuple[Any, Floats, Floats]:
        model, first_stage = self._blocks[0].model, self._blocks[0].reported
        entries = model.matrix[:, first_stage]
        rows = np.flatnonzero(np.diff(entries.indptr) == np.diff(model.matrix.indptr))
        return entries[rows], model.row_lower[rows], model.row_upper[rows]

    def minimise(self, decisions: Floats | None, **options: Any) -> Result:
        """From the expected value of this rank's scenarios' `decisions`."""
        from scipy.optimize import Bounds, LinearConstraint  # slow, and most models never get here

        start = np.zeros(self._width)
        if decisions is not None:
            start += self._probabilities @ decisions.reshape(-1, self._width)
        matrix, lower, upper = self._ranks.on_root(self._first_stage_rows)
        return minimize(
            self,
            self._ranks.sum(start)[self._mine],
            bounds=Bounds(*self._bounds()),
            constraints=LinearConstraint(matrix[:, self._mine], lower, upper),
            device="cpu",
            comm=self._ranks,
            **options,
        )

    @property
    def _probabilities(self) -> Floats:
        return self._problem.probabilities[self._numbers.start : self._numbers.stop]

    def solution(self, result: Result) -> PrimalSolution | None:
        """None if the run ended before it had one."""
        ranks, problem = self._ranks, self._problem
        if ranks.any(result.primal is None):
            return None
        slopes = np.vstack([np.zeros((0, self._width)), *(result.primal[k] for k in self._spans)])
        couplings = [block.coupling[block.reported] for block in self._blocks]
        matrix = sparse.vstack([sparse.csr_array((0, len(problem.sides))), *couplings], "csr")
        # The relaxed rows are orthonormal under the probabilities, so their transpose inverts them.
        prices = sparse.csr_array((slopes / self._probabilities[:, None]).reshape(1, -1))
        multipliers = Coupling(matrix, problem.slice_ends(ranks.size), ranks).activities(prices)
        return PrimalSolution(result.fun, ranks.broadcast(result.x), multipliers.toarray()[0])
