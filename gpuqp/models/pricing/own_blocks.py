"""One rank's blocks, side by side: their solvers, and the cuts that their points and rays give."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats
from gpuqp.backend import Ranks
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.models.blocks.found import Costs, Found
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.blocks.solver import BlockSolver, solver_for
from gpuqp.models.decomposition.base import Block, Decomposition
from gpuqp.models.dual.coupling import Coupling
from gpuqp.system.interrupts import CallAbandonedError


@dataclass(slots=True)
class OwnBlock:
    stated: Block
    solver: BlockSolver
    columns: slice  # among all of this rank's


class OwnBlocks:
    def __init__(self, problem: Decomposition, ranks: Ranks, workers: Workers) -> None:
        self._ranks = ranks
        self._offset = problem.offset
        self._count = len(problem.component_starts) - 1
        self._components = problem.components_of(ranks.rank, ranks.size)
        self.blocks: list[OwnBlock] = []
        numbers = problem.blocks_of(ranks.rank, ranks.size)
        for number in numbers:
            if workers.must_end():
                break
            self._add(problem.block(number), workers, problem.keeps_solvers)
        if ranks.any(len(self.blocks) < len(numbers)):
            raise CallAbandonedError
        stated = [block.stated for block in self.blocks]
        self.costs = np.concatenate([[], *(block.model.costs for block in stated)])
        couplings = [sparse.csr_array((0, problem.num_multipliers))]
        couplings += [block.coupling for block in stated]
        matrix = sparse.vstack(couplings, format="csr")
        self.coupling = Coupling(matrix, problem.slice_ends(ranks.size), ranks)
        self._owners = np.searchsorted(problem.component_starts, numbers, side="right") - 1
        sizes = [len(block.model.costs) for block in stated]
        self._column_owners = np.repeat(self._owners, sizes)
        self._column_starts = np.searchsorted(self._column_owners, np.arange(self._count + 1))
        places = [block.columns.start + block.stated.reported for block in self.blocks]
        self._reported = np.concatenate([np.zeros(0, np.int64), *places])
        self._units = np.concatenate([[], *(block.units for block in stated)])
        self._reported_starts = np.searchsorted(self._reported, self._column_starts)

    def _add(self, block: Block, workers: Workers, keep_solver: bool) -> None:
        first = self.blocks[-1].columns.stop if self.blocks else 0
        columns = slice(first, first + len(block.model.costs))
        self.blocks.append(OwnBlock(block, solver_for(block.model, workers, keep_solver), columns))

    def costs_at(self, y: Floats) -> Costs:
        prices, sizes = self.coupling.prices(y)
        return Costs(self.costs - prices, abs(self.costs) + sizes)

    def _with_offset(self, own: Array) -> Floats:
        totals = self._ranks.sum(own.astype(np.float64))
        totals[0] += self._offset
        return totals

    def bounds(self, found: list[Found]) -> Floats:
        """By component."""
        return self._with_offset(np.bincount(self._owners, [f.bound for f in found], self._count))

    def point(self, found: list[Found]) -> Floats | None:
        """All the blocks' points, if every block on every rank has one."""
        points: list[Any] = [one.x for one in found]
        if self._ranks.any(any(x is None for x in points)):
            return None
        return np.concatenate([[], *points])

    def values(self, costs: Costs, x: Floats) -> Floats:
        """By component."""
        return self._with_offset(np.bincount(self._column_owners, costs.values * x, self._count))

    def reported(self, x: Floats) -> Floats:
        return x[self._reported] * self._units

    def _part(self, reported: Floats, component: int) -> Floats:
        return reported[self._reported_starts[component] : self._reported_starts[component + 1]]

    def answer(self, costs: Costs, x: Floats, bounds: Floats) -> Answer:
        places = np.flatnonzero(x)
        entries = x[places], places, np.searchsorted(places, self._column_starts)
        rows = self.coupling.activities(sparse.csr_array(entries, (self._count, len(x))))
        reported = self.reported(x)
        solutions = [
            self._part(reported, k) if k in self._components else None for k in range(self._count)
        ]
        return Answer(-self.values(costs, x), rows, solutions, upper=-bounds)

    def refusal(self, found: list[Found], cuts: Answer | None) -> OutsideDomain:
        rays = [sparse.csr_array((0, len(self.costs)))]
        owners = []
        for block, owner, one in zip(self.blocks, self._owners.tolist(), found, strict=True):
            for ray in one.rays:
                places = np.flatnonzero(ray)
                entries = ray[places], block.columns.start + places, [0, len(places)]
                rays.append(sparse.csr_array(entries, (1, len(self.costs))))
                owners.append(owner)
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
            solutions[before + row] = self._part(self.reported(own[[row]].toarray()[0]), owner)
        return OutsideDomain(rows, limits, solutions, components=components, cuts=cuts)

    def own_primal(self, primal: list[Any] | None) -> Floats | None:
        """From that of a `Result`."""
        parts = [None] if primal is None else [primal[k] for k in self._components]
        return None if any(part is None for part in parts) else np.concatenate([[], *parts])

    def first_empty(self, found: list[Found]) -> str | None:
        """The label of an infeasible block, on any rank."""
        pairs = zip(self.blocks, found, strict=True)
        labels = [block.stated.label for block, one in pairs if one.bound == math.inf]
        return next((theirs[0] for theirs in self._ranks.all_gather(labels[:1]) if theirs), None)
