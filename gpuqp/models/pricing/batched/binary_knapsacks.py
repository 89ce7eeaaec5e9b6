"""One inequality over binary columns, with any real weights.

A knapsack that needs more states than there is room for is declined.
"""

from collections.abc import Callable

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.compiled import knapsack
from gpuqp.compiled.jit import kernel, step
from gpuqp.compiled.knapsack import NODES_PER_STATE, SAME_ROOM, TOO_HARD, Sack, Table
from gpuqp.models.pricing.batched.batch import Batch, Offer, launcher
from gpuqp.models.pricing.batched.cases import (
    BatchOfCases,
    Cases,
    Choices,
    cases_in,
    unit_cost,
    value_of,
)
from gpuqp.models.tolerances import WRITTEN

_STATES = 1 << 17  # for a thread
_STATES_ON_DEVICE = 1 << 22  # for all threads together; the host prices what they decline
_LEAST_STATES_ON_DEVICE = 128  # for a thread


@step
def _offer_what_pays(cases: Cases, case: int, costs: Floats, sack: Sack, amounts: Floats) -> int:
    count = 0
    for entry in range(cases.starts[case], cases.starts[case + 1]):
        cost, weight = unit_cost(cases, entry, costs), cases.weights[entry]
        amounts[entry] = 0.0
        if cost < 0.0 and weight == 0.0:
            amounts[entry] = cases.widths[entry]
        elif cost < 0.0 and weight <= (1 + WRITTEN) * cases.most[case]:
            sack.items[count] = entry
            sack.prices[count] = cost / weight
            sack.weights[count] = weight
            count += 1
    return count


@kernel
def _solve(
    cases: Cases, costs: Floats, sack: Sack, table: Table, choices: Choices, first: int, last: int
) -> None:
    for case in range(first, last):
        count = _offer_what_pays(cases, case, costs, sack, choices.amounts)
        packed = knapsack.pack(sack, count, cases.most[case], table)
        for place in range(packed):
            choices.amounts[sack.items[place]] = 1.0
        value = value_of(cases, case, costs, choices.amounts)
        choices.values[case] = np.nan if packed == TOO_HARD else value


class BinaryKnapsacks(BatchOfCases):
    shape = "0-1 knapsacks"

    def _states(self, most: int) -> int:
        return min(most, 2 ** min(self.longest + 1, 32))

    def solve(self, costs: Floats, choices: Choices, first: int, last: int) -> None:
        table = knapsack.empty_table(self._states(_STATES), WRITTEN)
        _solve(self.cases, costs, knapsack.empty_sack(self.longest), table, choices, first, last)

    def solver_on_device(self, cases: Cases) -> Callable[[Array, Choices], None]:
        """Make the launch that solves all knapsacks.

        Each thread has a table, and takes cases in turn.
        """
        import cupy

        count = len(cases.owners)
        threads = min(count, _STATES_ON_DEVICE // self._states(_LEAST_STATES_ON_DEVICE))
        states = self._states(min(_STATES, _STATES_ON_DEVICE // threads))
        nodes = NODES_PER_STATE * states
        sacks = [cupy.empty(len(cases.columns), kind) for kind in (np.int64, float, float)]
        tables = cupy.empty((threads, 2, states, 3)), cupy.empty((threads, nodes, 2), np.int32)
        sizes = count, threads, states, nodes
        launch = launcher()
        return lambda costs, choices: launch(
            "pack_knapsacks",
            threads,
            *cases,
            *sizes,
            WRITTEN,
            SAME_ROOM,
            costs,
            *sacks,
            *tables,
            *choices,
        )


def _suits(cases: Cases, must_be_whole: Array) -> Array:
    is_binary = must_be_whole & (cases.widths == 1)
    return cases.all_entries(is_binary | (cases.weights == 0)) & (cases.least == 0)


def take(offer: Offer) -> Batch | None:
    cases = cases_in(offer, _suits)
    return None if cases is None else BinaryKnapsacks(cases)
