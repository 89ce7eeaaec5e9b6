"""One rank's blocks: their pricers, and the cuts that their points and rays give."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints, starts_of
from gpuqp.backend import Ranks
from gpuqp.backend.blocks import SparseRows
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.compiled.jit import kernel
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.highs import Workers
from gpuqp.models.pricing.batched import hand_out
from gpuqp.models.pricing.batched.batch import Batch, Points
from gpuqp.models.pricing.components import Components
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.coupling import Coupling
from gpuqp.models.pricing.general.found import Found
from gpuqp.models.pricing.general.solver import BlockSolver, solver_for
from gpuqp.models.pricing.users.batch import users_batches
from gpuqp.models.pricing.users.word import Word
from gpuqp.models.tolerances import ROUNDING
from gpuqp.system.interrupts import CallAbandonedError

BY_HIGHS = "one by one, with HiGHS"


@dataclass(slots=True)
class Priced:
    """What is known of the blocks at some costs."""

    costs: Costs
    x: Floats  # of the batches' blocks, and of the others as far as `point` has entered them
    values: Floats  # of the batches' blocks, by component
    margin: float  # for their rounding
    found: dict[int, Found] = field(default_factory=dict)  # by block, of the others


@kernel
def sum_by_component(costs: Costs, x: Floats, starts: Ints, values: Floats) -> float:
    """Sum each component's cost, and return the size of the terms.

    Each sum carries its own rounding error along (Kahan), so that the margin need not grow with its
    length.
    """
    size = 0.0
    for component in range(len(values)):
        total = error = 0.0
        for column in range(starts[component], starts[component + 1]):
            if x[column] != 0.0:
                term = costs.values[column] * x[column] - error
                error = ((total + term) - total) - term
                total += term
                size += costs.terms[column] * abs(x[column])
        values[component] = total
    return size


class OwnBlocks:
    def __init__(
        self, problem: Decomposition, ranks: Ranks, workers: Workers, words: Sequence[Word] = ()
    ) -> None:
        self._problem = problem
        self._ranks = ranks
        self._workers = workers
        self._numbers = problem.blocks_of(ranks.rank, ranks.size)
        share = problem.share(self._numbers, workers.must_end)
        if ranks.any(share is None) or share is None:
            raise CallAbandonedError
        self.share = share
        self.blocks = share.blocks
        self.costs = share.blocks.model.costs
        self.coupling = Coupling(share.coupling, problem.slice_ends(ranks.size), ranks)
        by_users = users_batches(words, problem, self._numbers, ranks, workers)
        batches, self.unbatched = hand_out(share.blocks, [batch.numbers for batch in by_users])
        self.batches: list[Batch] = [*by_users, *batches]
        self._solvers: dict[int, BlockSolver] = {}
        integers_before = starts_of(self.blocks.model.integer)[self.blocks.column_starts]
        has_integers = np.diff(integers_before) > 0
        self.has_heuristic = ranks.any(bool(has_integers[self.unbatched].any()))
        self.blocks_have_integers = ranks.any(bool(has_integers.any()))
        self.are_all_batched = not ranks.any(len(self.unbatched) > 0)
        is_slow = ranks.any(any(batch.needs_many_calls for batch in self.batches))
        self.is_cheap = self.are_all_batched and not is_slow  # whether a whole ascent is
        self.group(problem.component_starts)

    def group(self, block_starts: Ints) -> None:
        """Sum the blocks in these groups. Under MPI each rank must keep its blocks."""
        self.components = Components.of_groups(self.share, self._numbers, block_starts)
        self.pattern: SparseRows | None = None  # of the subgradients, if they are by block

    def part(self, components: Components) -> None:
        """Answer for each block, or for each column without a row."""
        self.components = components
        self.pattern = self.coupling.pattern(components.column_starts)

    def shapes(self) -> Counter[str]:
        """How many of all ranks' blocks are priced in which way."""
        counts = Counter({batch.shape: len(batch.numbers) for batch in self.batches})
        counts[BY_HIGHS] = len(self.unbatched)
        return sum(self._ranks.all_gather(counts), Counter())

    # Pricing

    def price_batches(self, y: Floats) -> Priced:
        costs = self.coupling.reduced_costs(self.costs, y, self._workers.count)
        points = Points(np.zeros(len(self.costs)), np.zeros(len(self.blocks), bool))
        return self.complete(costs, points, self.batches)

    def complete(self, costs: Costs, points: Points, batches: Sequence[Batch]) -> Priced:
        """Price the batches that `points` still lacks.

        The blocks then left get an empty `Found`.
        """
        for batch in batches:
            batch.price(costs, points, self._workers.count)
        declined = np.flatnonzero(points.is_declined).tolist()
        for number in declined:
            points.x[self.blocks.columns_of(number)] = 0.0
        values = np.empty(self.components.count)
        size = sum_by_component(costs, points.x, self.components.column_starts, values)
        found = {number: Found() for number in [*self.unbatched.tolist(), *declined]}
        return Priced(costs, points.x, values, ROUNDING * size, found)

    def solver_of(self, number: int) -> BlockSolver:
        """Return a block's solver, which is made when it is first needed."""
        if number not in self._solvers:
            keeps_highs = self._problem.keeps_solvers
            self._solvers[number] = solver_for(
                self.blocks.block(number), self._workers, keeps_highs
            )
        return self._solvers[number]

    # What that gives

    def _totals(self, own: Floats) -> Floats:
        totals = self._ranks.sum(own).copy()
        totals[0] += self._problem.offset
        return totals

    def bounds(self, priced: Priced) -> Floats:
        """What has been proven of each component's value."""
        if not priced.found:
            return self._totals(priced.values)
        bounds = [one.bound for one in priced.found.values()]
        owners = self.components.owners[list(priced.found)]
        return self._totals(priced.values + np.bincount(owners, bounds, self.components.count))

    def point(self, priced: Priced, relaxed: bool = False) -> Floats | None:
        """Join the blocks' points, if every block on every rank has one."""
        points = {k: one.relaxed_x if relaxed else one.x for k, one in priced.found.items()}
        if self._ranks.any(any(x is None for x in points.values())):
            return None
        for number, x in points.items():
            priced.x[self.blocks.columns_of(number)] = x
        return priced.x

    def values(self, priced: Priced, x: Floats) -> Floats:
        """Each component's cost at the point x."""
        if not priced.found:
            return self._totals(priced.values)
        values = np.empty(self.components.count)
        sum_by_component(priced.costs, x, self.components.column_starts, values)
        return self._totals(values)

    def reported(self, x: Floats) -> Floats:
        share = self.share
        return (x if len(share.reported) == len(x) else x[share.reported]) * share.units

    def by_component(self, reported: Array) -> Sequence[Array]:
        return self.components.solutions(reported, is_whole=self._ranks.size == 1)

    def answer(self, priced: Priced, reported: Floats, bounds: Floats) -> Answer:
        """The oracle's answer, once `point` has entered all blocks' points."""
        x = priced.x
        starts = self.components.column_starts
        if self.pattern is None:
            rows = self.coupling.subgradients(x, starts)
        else:
            rows = self.coupling.block_subgradients(x, starts, self.pattern)
        solutions = self.by_component(reported)
        upper = -bounds if self._ranks.any(bool(priced.found)) else None
        return Answer(-self.values(priced, x), rows, solutions, upper=upper)

    def outside_domain(self, priced: Priced, cuts: Answer | None) -> OutsideDomain:
        rays = [sparse.csr_array((0, len(self.costs)))]
        owners = []
        for number, one in priced.found.items():
            for ray in one.rays:
                places = np.flatnonzero(ray)
                entries = ray[places], self.blocks.column_starts[number] + places, [0, len(places)]
                rays.append(sparse.csr_array(entries, (1, len(self.costs))))
                owners.append(int(self.components.owners[number]))
        own = sparse.vstack(rays, format="csr")
        by_rank = self._ranks.all_gather((owners, own @ self.costs))
        components = [owner for theirs, _ in by_rank for owner in theirs]
        limits = np.concatenate([theirs for _, theirs in by_rank])
        before = sum(len(theirs) for theirs, _ in by_rank[: self._ranks.rank])
        after = len(limits) - before - len(owners)
        starts = np.pad(own.indptr, (before, after), mode="edge")
        stacked = sparse.csr_array((own.data, own.indices, starts), (len(limits), len(self.costs)))
        rows = self.coupling.activities(stacked, clean=True)
        solutions: list[Floats | None] = [None] * len(limits)
        for row, owner in enumerate(owners):
            solutions[before + row] = self.by_component(self.reported(own[[row]].toarray()[0]))[
                owner
            ]
        return OutsideDomain(rows, limits, solutions, components=components, cuts=cuts)

    def first_empty(self, priced: Priced) -> str | None:
        """The label of an infeasible block, on any rank."""
        empty = [number for number, one in priced.found.items() if one.bound == math.inf]
        labels = [self._problem.label(self._numbers[number]) for number in empty[:1]]
        return next((theirs[0] for theirs in self._ranks.all_gather(labels) if theirs), None)
