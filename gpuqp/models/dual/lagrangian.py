"""Minus the Lagrangian function of a decomposition, as an oracle for `minimize`.

A call guesses each integer block's solution. The guesses' value is an *estimate*, which is at least
the Lagrangian's. If it is no better than the best estimate so far, the step is null whatever HiGHS
would find. Otherwise HiGHS solves the blocks whose guess is in doubt. The others wait for a
*proof*, which is made now and then, for the best multipliers. Only proven values enter the bound.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats
from gpuqp.backend import Ranks
from gpuqp.bundle import Answer, OutsideDomain
from gpuqp.bundle.oracle.calls import OwnOracle
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.blocks.solver import BlockSolver
from gpuqp.models.blocks.subproblem import FIRST_NODES, MOST_NODES, Effort, Found
from gpuqp.models.decomposition.base import Block, Decomposition
from gpuqp.models.dual.coupling import Coupling
from gpuqp.models.dual.schedule import ProofSchedule
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError

_MORE_NODES = 16  # times as many, whenever the multipliers have converged with too few
_GAP_SHARE = 0.05  # of the tolerance, for all blocks together


class InfeasibleBlockError(Exception):
    """Its argument is the block's label."""


@dataclass(slots=True)
class _Local:
    """One of this rank's blocks."""

    label: str
    solver: BlockSolver
    component: int
    columns: slice  # among all of this rank's
    reported: Any
    place: slice  # of those, in the component's solution


@dataclass(slots=True)
class _Call:
    """What is known of the blocks at some multipliers."""

    y: Floats
    costs: Floats
    terms: Floats  # the size of what was summed in each cost
    constant: float  # sides·y
    found: list[Found]
    abandoned: bool = False


class Lagrangian(OwnOracle):
    """It keeps the best proven bound itself, since an abandoned call may still improve it."""

    def __init__(
        self,
        problem: Decomposition,
        ranks: Ranks,
        workers: Workers,
        tol: float,
        schedule: ProofSchedule,
    ) -> None:
        self._problem, self._ranks, self._workers = problem, ranks, workers
        self._tol, self._schedule = tol, schedule
        self._count = len(problem.component_starts) - 1
        self._blocks: list[_Local] = []
        self._sizes: dict[int, int] = {}  # of this rank's components' solutions
        costs, couplings = [np.zeros(0)], [sparse.csr_array((0, len(problem.sides)))]
        for component in problem.components_of(ranks.rank, ranks.size):
            for number in range(*problem.component_starts[component : component + 2]):
                self._add(block := problem.block(number), component)
                costs.append(block.model.costs)
                couplings.append(block.coupling)
        self._costs, matrix = np.concatenate(costs), sparse.vstack(couplings, format="csr")
        self._coupling = Coupling(matrix, problem.slice_ends(ranks.size), ranks)
        self._owners = np.array([block.component for block in self._blocks], np.int64)
        self._guesses = self._defers = ranks.any(any(b.solver.guesses for b in self._blocks))
        self.mine, self.fingerprint = self._coupling.mine, ""
        self.bound, self.multipliers = -math.inf, np.zeros(self.mine.stop - self.mine.start)
        self._estimate, self._nodes, self._was_cut_short = -math.inf, FIRST_NODES, False
        self._unproven: _Call | None = None  # the call of the best estimate, until its proof

    def _add(self, block: Block, component: int) -> None:
        first = self._blocks[-1].columns.stop if self._blocks else 0
        columns = slice(first, first + len(block.model.costs))
        start = self._sizes.get(component, 0)
        self._sizes[component] = start + len(block.reported)
        place = slice(start, self._sizes[component])
        solver = BlockSolver(block, self._workers, self._problem.keeps_solvers)
        self._blocks.append(_Local(block.label, solver, component, columns, block.reported, place))

    @property
    def num_blocks(self) -> int:
        """Of this rank."""
        return len(self._blocks)

    # The bound

    def offer(self, bound: float, multipliers: Floats) -> None:
        if bound > self.bound:
            self.bound, self.multipliers = bound, multipliers

    @property
    def rests_on_guesses(self) -> bool:
        """Whether the best estimate is far above the bound."""
        return self._estimate - self.bound > self._tol * abs(self._estimate)

    def prove(self, last: bool) -> tuple[Floats, float]:
        call, began = self._unproven, clock()
        matters = self._estimate - self.bound > _GAP_SHARE * self._tol * abs(self._estimate)
        is_due = last or self._schedule.is_due(self._estimate, self.bound)
        if call and matters and self._ranks.any(is_due):
            self._unproven = None
            self._solve(call, lambda guess: True)
            self._conclude(call)
            self._schedule.note_proof(clock() - began)
            self.has_misled = self._ranks.any(any(one.refutes for one in call.found))
        return self.multipliers, -self.bound

    def try_harder(self) -> bool:
        """After a run that ended without a proof. Returns whether another may do better."""
        if self.has_misled:
            self.has_misled = False  # the blocks at fault are no longer trusted
        elif self._was_cut_short and self._nodes < MOST_NODES:
            self._nodes = min(_MORE_NODES * self._nodes, MOST_NODES)
        elif self._defers:
            self._defers = False
        else:
            return False
        self._estimate, self._was_cut_short, self._unproven = -math.inf, False, None
        return True

    # A call

    def __call__(self, y: Floats) -> Answer | OutsideDomain:
        began, (prices, sizes), ranks = clock(), self._coupling.prices(y), self._ranks
        constant = ranks.sum_list([self._problem.sides[self.mine] @ y])[0]
        nothing = [Found(is_guess=True)] * len(self._blocks)
        call = _Call(y, self._costs - prices, abs(self._costs) + sizes, constant, nothing)
        if self.bound == -math.inf and self._guesses:
            self._find_first_bound(call)
        elif self._guess(call) > self._estimate:
            self._solve(call, lambda guess: not (guess.settled and self._defers))
        else:
            self._solve(call, lambda guess: guess.x is None)
        bounds = self._conclude(call)
        if (estimate := self._estimate_of(call)) > self._estimate:
            self._estimate = estimate
            self._unproven = call if ranks.any(any(one.is_guess for one in call.found)) else None
        self._schedule.note_call(clock() - began)
        incomplete = ranks.any(any(one.x is None for one in call.found))
        answer = None if incomplete else self._answer(call, bounds)
        if answer is None or ranks.any(any(one.rays for one in call.found)):
            return self._refusal(call.found, answer)
        return answer

    def _find_first_bound(self, call: _Call) -> None:
        """The blocks' linear relaxations come first, in case the time does not last for more."""
        relaxed, began = replace(call, found=list(call.found)), clock()
        self._solve(relaxed, lambda guess: True, nodes=0)
        call.abandoned = relaxed.abandoned
        self._guess(call)
        self._solve(call, lambda guess: True)
        pairs = zip(call.found, relaxed.found, strict=True)
        call.found = [replace(one, bound=max(one.bound, linear.bound)) for one, linear in pairs]
        self._schedule.note_proof(clock() - began)

    def _guess(self, call: _Call) -> float:
        self._work_on(call, range(len(self._blocks)), self._nodes, guess=True)
        return self._estimate_of(call)

    def _solve(
        self, call: _Call, wanted: Callable[[Found], bool], nodes: int | None = None
    ) -> None:
        """Let HiGHS solve the guessed blocks that are wanted."""
        chosen = [k for k, one in enumerate(call.found) if one.is_guess and wanted(one)]
        self._work_on(call, chosen, self._nodes if nodes is None else nodes, guess=False)

    def _work_on(self, call: _Call, chosen: Sequence[int], nodes: int, guess: bool) -> None:
        best = max(self.bound, self._estimate)
        size = abs(best) if math.isfinite(best) else 0.0
        effort = Effort(_GAP_SHARE * self._tol * size / self._problem.component_starts[-1], nodes)

        def work(task: int) -> Found:
            block, earlier = self._blocks[chosen[task]], call.found[chosen[task]]
            prices = call.costs[block.columns], call.terms[block.columns], effort
            return block.solver.guess(*prices) if guess else block.solver.solve(*prices, earlier)

        if chosen and not call.abandoned:
            for k, one in zip(chosen, self._workers.map(work, len(chosen), self.stop), strict=True):
                call.found[k] = one or call.found[k]
            call.abandoned = self._workers.cancelled.is_set()

    def _conclude(self, call: _Call) -> Floats:
        """Take in what has been proven, and return it by component."""
        pairs, ranks = zip(self._blocks, call.found, strict=True), self._ranks
        empty = [block.label for block, one in pairs if one.bound == math.inf]
        if empty := [label for theirs in ranks.all_gather(empty[:1]) for label in theirs]:
            raise InfeasibleBlockError(empty[0])
        bounds = self._by_component([one.bound for one in call.found])
        self.offer(bounds.sum() + call.constant, call.y)
        if ranks.any(call.abandoned):
            raise CallAbandonedError
        self._was_cut_short |= ranks.any(any(one.cut_short for one in call.found))
        return bounds

    def _by_component(self, values: Any) -> Floats:
        totals = self._ranks.sum(np.bincount(self._owners, values, self._count).astype(float))
        totals[0] += self._problem.offset
        return totals

    def _values(self, call: _Call) -> Floats:
        """By component. A block without a point counts as +inf."""
        pairs = zip(self._blocks, call.found, strict=True)
        return self._by_component(
            [math.inf if one.x is None else call.costs[b.columns] @ one.x for b, one in pairs]
        )

    def _estimate_of(self, call: _Call) -> float:
        if self._ranks.any(any(one.rays for one in call.found)):
            return -math.inf
        return self._values(call).sum() + call.constant

    # The answer

    def _stacked(self, vectors: list[tuple[int, _Local, Any]], count: int) -> Any:
        """A CSR matrix from (row, block, the block's part of it), in the order of the rows."""
        places = [x.nonzero()[0] for _, _, x in vectors]
        pairs = list(zip(vectors, places, strict=True))
        columns = np.concatenate(
            [np.zeros(0, int), *(b.columns.start + at for (_, b, _), at in pairs)]
        )
        values = np.concatenate([[], *(x[at] for (_, _, x), at in pairs)])
        rows = np.array([row for row, _, _ in vectors], np.int64)
        starts = np.cumsum(np.bincount(rows + 1, list(map(len, places)), count + 1), dtype=np.int64)
        return sparse.csr_array((values, columns, starts), (count, len(self._costs)))

    def _answer(self, call: _Call, bounds: Floats) -> Answer:
        pairs = zip(self._blocks, call.found, strict=True)
        points: list[tuple[int, _Local, Any]] = [(b.component, b, one.x) for b, one in pairs]
        solutions: list[Any] = [
            np.empty(self._sizes[k]) if k in self._sizes else None for k in range(self._count)
        ]
        for component, block, x in points:
            solutions[component][block.place] = x[block.reported]
        rows = self._coupling.activities(self._stacked(points, self._count))
        return Answer(-self._values(call), rows, solutions, upper=-bounds)

    def _refusal(self, found: list[Found], cuts: Answer | None) -> OutsideDomain:
        pairs = zip(self._blocks, found, strict=True)
        rays = [(block, ray) for block, one in pairs for ray in one.rays]
        facts = self._ranks.all_gather(
            [(block.component, self._costs[block.columns] @ ray) for block, ray in rays]
        )
        first = sum(map(len, facts[: self._ranks.rank]))
        components, limits = zip(*(fact for theirs in facts for fact in theirs), strict=True)
        reported: list[Any] = [None] * len(limits)
        for row, (block, ray) in enumerate(rays, first):
            reported[row] = np.zeros(self._sizes[block.component])
            reported[row][block.place] = ray[block.reported]
        stacked = self._stacked([(row, *pair) for row, pair in enumerate(rays, first)], len(limits))
        rows = self._coupling.activities(stacked, clean=True)
        return OutsideDomain(rows, limits, reported, components=components, cuts=cuts)

    def own_primal(self, primal: list[Any] | None) -> Floats | None:
        parts = [None] if primal is None else [primal[component] for component in self._sizes]
        return None if any(part is None for part in parts) else np.concatenate([[], *parts])
