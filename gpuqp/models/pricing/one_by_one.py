"""Take the blocks that are in no batch through the stages of their pricing."""

from collections.abc import Callable
from dataclasses import dataclass

from gpuqp.arrays import Floats
from gpuqp.models.context import Context
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general.found import FIRST_NODES, Effort, Found, Stage
from gpuqp.models.pricing.own_blocks import OwnBlocks, Priced

GAP_SHARE = 0.05  # of the tolerance, for all blocks together


@dataclass(slots=True)
class Call:
    """One evaluation of the Lagrangian, which may be made more exact later."""

    y: Floats
    priced: Priced
    constant: float  # rhs·y
    constant_terms: float
    abandoned: bool = False
    is_hurried: bool = False

    @property
    def found(self) -> list[Found]:
        return list(self.priced.found.values())


def every(_: Found) -> bool:
    return True


class OneByOne:
    def __init__(self, context: Context, own: OwnBlocks) -> None:
        self._context = context
        self._own = own
        self.nodes = FIRST_NODES  # for a block's branch and bound
        self.size = 0.0  # of the Lagrangian's value, which each block's gap is a share of

    def propose(self, call: Call) -> None:
        self.work_on(call, None, list(call.priced.found))

    def solve(self, call: Call, wanted: Callable[[Found], bool] = every) -> None:
        """Solve these blocks.

        All relaxations come first, so that there is a bound if the time does not last.
        """
        self.advance(call, Stage.HEURISTIC, wanted)
        self.advance(call, Stage.RELAXED)

    def advance(self, call: Call, stage: Stage, wanted: Callable[[Found], bool] = every) -> None:
        """Take the wanted blocks that are at this stage through the next."""
        found = call.priced.found.items()
        self.work_on(call, stage, [k for k, one in found if one.stage == stage and wanted(one)])

    def work_on(self, call: Call, stage: Stage | None, chosen: list[int]) -> None:
        if not chosen or call.abandoned:
            return
        context, own, found = self._context, self._own, call.priced.found
        effort = Effort(
            GAP_SHARE * context.tol * self.size / context.problem.num_distinct, self.nodes
        )

        def work(task: int) -> Found:
            number = chosen[task]
            solver = own.solver_of(number)
            costs = Costs._make(part[own.blocks.columns_of(number)] for part in call.priced.costs)
            if stage is None:
                return solver.propose(costs, effort)
            if stage is Stage.HEURISTIC:
                return solver.relax(costs, effort, found[number])
            return solver.branch(costs, effort, found[number])

        for number, one in zip(chosen, context.workers.map(work, len(chosen)), strict=True):
            found[number] = one or found[number]
        call.abandoned = context.workers.cancelled.is_set()
