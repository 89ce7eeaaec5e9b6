"""Minus the Lagrangian function of a decomposition, as an oracle for `minimize`."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats
from gpuqp.backend import Ranks
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.bundle.interrupts import CallAbandonedError, Interruptible
from gpuqp.models.decomposition import Decomposition
from gpuqp.models.highs import Workers
from gpuqp.models.subproblem import Effort, Found, HighsBlock, LooseColumns, Subproblem

_FIRST_NODES = 500  # for each block, until the multipliers have converged with that
_GAP_SHARE = 0.05  # of the tolerance, for all blocks together
_CANCELLED = 1e-13  # of its terms: a smaller entry of a ray's row is a rounded zero


class InfeasibleBlockError(Exception):
    """Its argument is the block's label."""


@dataclass(slots=True)
class _Local:
    """One of this rank's blocks."""

    label: str
    solver: Subproblem
    component: int
    columns: slice  # among all of this rank's
    reported: Any
    place: slice  # of those, in the component's solution


class Lagrangian(Interruptible):
    """It keeps the best proven bound itself, since an abandoned call may still improve it."""

    def __init__(self, problem: Decomposition, ranks: Ranks, workers: Workers, tol: float) -> None:
        self._problem, self._ranks, self._workers, self._tol = problem, ranks, workers, tol
        self._ends, self._count = problem.slice_ends(ranks.size), len(problem.component_starts) - 1
        self.mine = slice(*self._ends[ranks.rank : ranks.rank + 2])
        self.bound, self.multipliers = -math.inf, np.zeros(self.mine.stop - self.mine.start)
        self.nodes, self.was_cut_short, self.fingerprint = _FIRST_NODES, False, ""
        self._blocks: list[_Local] = []
        self._sizes: dict[int, int] = {}  # of this rank's components' solutions
        costs, couplings, self._any_integer = (
            [np.zeros(0)],
            [sparse.csr_array((0, len(problem.sides)))],
            False,
        )
        for component in problem.components_of(ranks.rank, ranks.size):
            for number in range(*problem.component_starts[component : component + 2]):
                block = problem.block(number)
                self._add(block, component)
                costs.append(block.model.costs)
                couplings.append(block.coupling)
        self._costs, coupling = np.concatenate(costs), sparse.vstack(couplings, format="csr")
        self._needed = np.unique(coupling.indices)  # the multipliers that this rank's blocks see
        self._coupling = coupling[:, self._needed]
        self._magnitudes, self._any_integer = abs(self._coupling), ranks.any(self._any_integer)
        self._asked = ranks.exchange(
            np.split(self._needed, np.searchsorted(self._needed, self._ends[1:-1]))
        )

    def _add(self, block: Any, component: int) -> None:
        model, first = block.model, self._blocks[-1].columns.stop if self._blocks else 0
        solver = (
            HighsBlock(model, block.label, self._workers)
            if model.matrix.nnz
            else LooseColumns(model)
        )
        start = self._sizes.get(component, 0)
        self._sizes[component] = start + len(block.reported)
        columns, place = (
            slice(first, first + len(model.costs)),
            slice(start, self._sizes[component]),
        )
        self._blocks.append(_Local(block.label, solver, component, columns, block.reported, place))
        self._any_integer |= bool(model.matrix.nnz and model.integer.any())

    def offer(self, bound: float, multipliers: Floats) -> None:
        if bound > self.bound:
            self.bound, self.multipliers = bound, multipliers

    def _solve(self, costs: Floats, terms: Floats, nodes: int) -> list[Found]:
        size = abs(self.bound) if self.bound > -math.inf else 0.0
        effort = Effort(_GAP_SHARE * self._tol * size / self._problem.component_starts[-1], nodes)

        def solve(k: int) -> Found:
            block = self._blocks[k]
            return block.solver.solve(costs[block.columns], terms[block.columns], effort)

        found = [one or Found() for one in self._workers.map(solve, len(self._blocks), self.stop)]
        empty = [
            block.label
            for block, one in zip(self._blocks, found, strict=True)
            if one.bound == math.inf
        ]
        if empty := [label for theirs in self._ranks.all_gather(empty[:1]) for label in theirs]:
            raise InfeasibleBlockError(empty[0])
        return found

    def _by_component(self, values: Any) -> Floats:
        owners = np.array([block.component for block in self._blocks], np.int64)
        totals = self._ranks.sum(np.bincount(owners, values, self._count).astype(float))
        totals[0] += self._problem.offset
        return totals

    def __call__(self, y: Floats) -> Answer | OutsideDomain:
        ranks = self._ranks
        seen = np.concatenate(ranks.exchange([y[asked - self.mine.start] for asked in self._asked]))
        costs = self._costs - self._coupling @ seen
        terms = abs(self._costs) + self._magnitudes @ abs(seen)
        least = np.full(len(self._blocks), -math.inf)
        if self.bound == -math.inf and self._any_integer:  # so that there is a bound soon
            least[:] = [one.bound for one in self._solve(costs, terms, 0)]
        found = self._solve(costs, terms, self.nodes)
        bounds = self._by_component(np.maximum(least, [one.bound for one in found]))
        self.offer(bounds.sum() + ranks.sum_list([self._problem.sides[self.mine] @ y])[0], y)
        if ranks.any(self._workers.cancelled.is_set()):
            raise CallAbandonedError
        self.was_cut_short |= ranks.any(any(one.cut_short for one in found))
        answer = (
            None
            if ranks.any(any(one.x is None for one in found))
            else self._answer(found, costs, bounds)
        )
        if answer is None or ranks.any(any(one.rays for one in found)):
            return self._refusal(found, answer)
        return answer

    def _rows(
        self, vectors: list[tuple[int, _Local, Floats]], count: int, clean: bool = False
    ) -> Any:
        """This rank's slice of the rows A_k·x, from each rank's (row, block, x)."""
        nonzeros = [
            (row, block.columns.start + x.nonzero()[0], x[x != 0]) for row, block, x in vectors
        ]
        rows = np.repeat([row for row, _, _ in nonzeros], [len(x) for _, _, x in nonzeros]).astype(
            np.int64
        )
        columns, values = (np.concatenate([[], *(entry[k] for entry in nonzeros)]) for k in (1, 2))
        matrix = sparse.csr_array(
            (values, (rows, columns.astype(np.int64))), (count, len(self._costs))
        )
        product = matrix @ self._coupling
        if clean:
            product = product.multiply(abs(product) > _CANCELLED * (abs(matrix) @ self._magnitudes))
        product = product.tocoo()
        places = self._needed[product.col]
        owners = np.searchsorted(self._ends, places, side="right") - 1
        parts = [
            tuple(field[owners == rank] for field in (product.data, product.row, places))
            for rank in range(self._ranks.size)
        ]
        values, rows, places = map(np.concatenate, zip(*self._ranks.exchange(parts), strict=True))
        return sparse.csr_array(
            (values, (rows, places - self.mine.start)), (count, len(self.multipliers))
        )

    def _answer(self, found: list[Found], costs: Floats, bounds: Floats) -> Answer:
        points: list[tuple[int, _Local, Any]] = [
            (block.component, block, one.x) for block, one in zip(self._blocks, found, strict=True)
        ]
        values = self._by_component([costs[block.columns] @ x for _, block, x in points])
        solutions: list[Any] = [
            np.empty(self._sizes[k]) if k in self._sizes else None for k in range(self._count)
        ]
        for component, block, x in points:
            solutions[component][block.place] = x[block.reported]
        return Answer(-values, self._rows(points, self._count), solutions, upper=-bounds)

    def _refusal(self, found: list[Found], cuts: Answer | None) -> OutsideDomain:
        rays = [
            (block, ray) for block, one in zip(self._blocks, found, strict=True) for ray in one.rays
        ]
        facts = self._ranks.all_gather(
            [(block.component, self._costs[block.columns] @ ray) for block, ray in rays]
        )
        first = sum(map(len, facts[: self._ranks.rank]))
        components, limits = zip(*(fact for theirs in facts for fact in theirs), strict=True)
        reported: list[Any] = [None] * len(limits)
        for row, (block, ray) in enumerate(rays, first):
            reported[row] = np.zeros(self._sizes[block.component])
            reported[row][block.place] = ray[block.reported]
        rows = self._rows(
            [(row, *pair) for row, pair in enumerate(rays, first)], len(limits), clean=True
        )
        return OutsideDomain(rows, limits, reported, components=components, cuts=cuts)

    def own_primal(self, primal: list[Any] | None) -> Floats | None:
        parts = [None] if primal is None else [primal[component] for component in self._sizes]
        return None if any(part is None for part in parts) else np.concatenate([[], *parts])
