"""The best multipliers of a two-stage program's linear relaxation, found from the primal side.

Its Lagrangian bound is the least expected cost Σ_s f_s(x) of a first-stage decision x. That is a
convex function of a few variables, where the dual has as many for each scenario. The solver finds
its minimum, which is the L-shaped method with a proximal term. The aggregate of a scenario's slopes
is then the price of its copy of x in an optimal solution of the dual.

Under MPI, rank 0 owns x, and each rank solves its own scenarios.
"""

import math
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats, Ints
from gpuqp.backend import select_backend
from gpuqp.bundle import Answer, OutsideDomain, Status
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.solver import Solver
from gpuqp.errors import GpuqpError
from gpuqp.models.context import Context
from gpuqp.models.highs import Workers
from gpuqp.models.model import Model
from gpuqp.models.pricing.general.linear_program import (
    LinearProgram,
    own_costs,
    with_elastic_columns,
)
from gpuqp.models.pricing.own_blocks import OwnBlocks
from gpuqp.models.state import proven_gap
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition
from gpuqp.system.interrupts import CallAbandonedError


class Tangent(NamedTuple):
    """A cut of a scenario's cost, or of its distance from a decision that it can follow."""

    value: float
    slope: Floats
    feasible: bool


@dataclass(frozen=True)
class PrimalSolution:
    status: Status
    cost: float  # without integer columns, no bound is higher
    decision: Floats
    multipliers: Floats  # this rank's


class Recourse:
    """The linear relaxation of a scenario whose first stage is fixed."""

    def __init__(
        self, model: Model, first_stage: Ints, workers: Workers, keep_solver: bool
    ) -> None:
        self._model = model
        self._first_stage = first_stage
        self._workers = workers
        self._keep_solver = keep_solver
        self._program: LinearProgram | None = None

    def tangent(self, x: Floats) -> Tangent | None:
        """Return a scenario's cut at a decision, or None if HiGHS finds none."""
        model = self._model
        if self._program is None:
            self._program = LinearProgram(model, self._workers, self._keep_solver)
        if found := self._tangent_of(self._program, model, x, feasible=True):
            return found
        elastic = with_elastic_columns(model, model.matrix[:, self._first_stage])
        program = LinearProgram(elastic, self._workers, keep_solver=False)
        return self._tangent_of(program, elastic, x, feasible=False)

    def _tangent_of(
        self, program: LinearProgram, model: Model, x: Floats, feasible: bool
    ) -> Tangent | None:
        first_stage = self._first_stage
        program.set_bounds(first_stage, x, x)
        found = program.solve(own_costs(model), verify_infeasible=False)
        if found.x is None or found.reduced_costs is None:
            return None
        return Tangent(found.value, found.reduced_costs[first_stage], feasible)


class ExpectedCost:
    """An oracle in conditioned units. A component's solution is its scenarios' slopes."""

    def __init__(self, context: Context, problem: ScenarioDecomposition, own: OwnBlocks) -> None:
        ranks, workers = context.ranks, context.workers
        self._context = context
        self._problem = problem
        self._own = own
        self._ranks = ranks
        self._workers = workers
        starts = problem.component_starts
        self._count = len(starts) - 1
        numbers = problem.blocks_of(ranks.rank, ranks.size)
        self._weights = problem.tie_weights[numbers.start : numbers.stop]
        self._spans = {
            k: slice(starts[k] - numbers.start, starts[k + 1] - numbers.start)
            for k in problem.components_of(ranks.rank, ranks.size)
        }
        self._models = [own.blocks.block(number) for number in range(len(own.blocks))]
        self._scenarios = [
            Recourse(model, problem.first_stage, workers, problem.keeps_solvers)
            for model in self._models
        ]
        self._width = len(problem.first_stage)
        self._mine = slice(self._width if ranks.rank == 0 else 0)

    def __call__(self, own_part: Floats) -> Answer | OutsideDomain:
        self._context.state.calls += 1
        x = self._ranks.broadcast(own_part)
        found: Any = self._workers.map(
            lambda s: self._scenarios[s].tangent(x), len(self._scenarios)
        )
        if self._ranks.any(self._workers.cancelled.is_set()):
            raise CallAbandonedError
        if self._ranks.any(None in found):
            raise GpuqpError("HiGHS fails on a scenario whose first stage is fixed")
        if self._ranks.any(not all(tangent.feasible for tangent in found)):
            return self._feasibility_cuts(found, x)
        values = np.zeros(self._count)
        slopes = np.zeros((self._count, self._width))
        solutions: list[Any] = [None] * self._count
        for k, span in self._spans.items():
            solutions[k] = np.array([tangent.slope for tangent in found[span]])
            values[k] = sum(tangent.value for tangent in found[span])
            slopes[k] = solutions[k].sum(axis=0)
        values = self._ranks.sum(values)
        values[0] += self._problem.offset
        return Answer(values, self._ranks.sum(slopes)[:, self._mine], solutions)

    def _feasibility_cuts(self, found: list[Tangent], x: Floats) -> OutsideDomain:
        """Make for each component the cut of the scenario that is furthest from feasible."""
        cuts = []
        rays = {}
        for k, span in self._spans.items():
            distances = [-np.inf if one.feasible else one.value for one in found[span]]
            worst = int(np.argmax(distances))
            distance, slope, feasible = found[span][worst]
            if not feasible:
                cuts.append((k, slope, slope @ x - distance))
                rays[k] = np.outer(np.arange(len(distances)) == worst, slope)
        cuts = [cut for theirs in self._ranks.all_gather(cuts) for cut in theirs]
        components, rows, limits = zip(*cuts, strict=True)
        own_rows = np.array(rows)[:, self._mine]
        own_rays = [rays.get(k) for k in components]
        return OutsideDomain(own_rows, limits, own_rays, components=components)

    def _bounds(self) -> tuple[Floats, Floats]:
        """Return the first stage's bounds that every scenario allows."""
        lower, upper = np.full(self._width, -np.inf), np.full(self._width, np.inf)
        for model in self._models:
            lower = np.maximum(lower, model.lower[self._problem.first_stage])
            upper = np.minimum(upper, model.upper[self._problem.first_stage])
        lowers, uppers = zip(*self._ranks.all_gather((lower, upper)), strict=True)
        return np.max(lowers, axis=0)[self._mine], np.min(uppers, axis=0)[self._mine]

    def _first_stage_rows(self) -> tuple[Any, Floats, Floats]:
        model, first_stage = self._models[0], self._problem.first_stage
        entries = model.matrix[:, first_stage]
        rows = np.flatnonzero(np.diff(entries.indptr) == np.diff(model.matrix.indptr))
        return entries[rows], model.row_lower[rows], model.row_upper[rows]

    def _solver(self, tol: float) -> Solver:
        from scipy.optimize import LinearConstraint  # slow, and most models never get here

        context = self._context
        matrix, lower, upper = self._ranks.on_root(self._first_stage_rows)
        rows = LinearConstraint(matrix[:, self._mine], lower, upper)
        backend, _ = select_backend("cpu", self._ranks)
        region = Region(backend, self._ranks, self._bounds(), None, rows)
        options = replace(
            context.request.options, adaptive=True, groups=None, max_bundle=None, tol=tol
        )
        return Solver(self, region, options, np, context.plan.interrupts)

    def minimise(
        self, decisions: Floats | None, tol: float, max_iter: float
    ) -> PrimalSolution | None:
        """Run the L-shaped method from the expected value of this rank's `decisions`.

        None if the run ends before it has a solution.
        """
        context, state = self._context, self._context.state
        start = np.zeros(self._width)
        if decisions is not None:
            start += self._weights @ decisions.reshape(-1, self._width) / self._problem.units
        solver = self._solver(tol)
        solver.seed(self._ranks.sum(start)[self._mine])

        def report() -> None:
            state.estimated_gap = proven_gap(solver.record.fun, state.bound, 0.0)
            context.report(solver)

        try:
            status = solver.verdict(solver.advance(context.limits(max_iter), report)).status
        except CallAbandonedError:
            status = Status.TIME_LIMIT
        finally:
            state.oracle_seconds += solver.oracle.seconds
            state.estimated_gap = math.inf
        return self._solution(solver, status)

    def _solution(self, solver: Solver, status: Status) -> PrimalSolution | None:
        primal: Any = None if solver.method is None else solver.method.primal()
        ranks = self._ranks
        units = self._problem.units
        if ranks.any(primal is None):
            return None
        slopes = np.vstack([np.zeros((0, self._width)), *(primal[k] for k in self._spans)])
        # The relaxed rows are orthonormal under the probabilities, so their transpose inverts them.
        prices = np.zeros((len(self._models), len(self._problem.named.column_names)))
        prices[:, self._problem.first_stage] = slopes / self._weights[:, None] / units**2
        multipliers = self._own.coupling.activities(sparse.csr_array(prices.reshape(1, -1)))
        decision = ranks.broadcast(solver.record.best) * units
        return PrimalSolution(status, solver.record.fun, decision, multipliers.toarray()[0])
