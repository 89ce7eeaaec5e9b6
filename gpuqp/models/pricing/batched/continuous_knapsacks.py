"""One row over continuous columns, or one that counts integer ones: choose one, at most one, or k.

The cheapest entries for their weight are taken while they pay, or while the row needs them.
"""

from collections.abc import Callable

import numpy as np

from gpuqp.arrays import Array, Floats, owners_of
from gpuqp.compiled import knapsack
from gpuqp.compiled.jit import kernel, step
from gpuqp.compiled.knapsack import Sack
from gpuqp.models.pricing.batched.batch import Batch, Offer, launcher
from gpuqp.models.pricing.batched.cases import (
    BatchOfCases,
    Cases,
    Choices,
    cases_in,
    unit_cost,
    value_of,
)


@step
def _choose_one(cases: Cases, case: int, costs: Floats, amounts: Floats) -> None:
    """Solve a knapsack in which any entry can fill the row by itself."""
    best = cases.starts[case]
    lowest = np.inf
    for entry in range(cases.starts[case], cases.starts[case + 1]):
        cost = unit_cost(cases, entry, costs)
        amounts[entry] = 0.0
        if cases.weights[entry] == 0.0:
            amounts[entry] = cases.widths[entry] if cost < 0.0 else 0.0
        elif cost < lowest * cases.weights[entry]:
            best = entry
            lowest = cost / cases.weights[entry]
    if lowest < np.inf:
        load = cases.most[case] if lowest < 0.0 else cases.least[case]
        amounts[best] = load / cases.weights[best]


@step
def _offer(cases: Cases, entry: int, cost: float, sack: Sack, place: int) -> None:
    sack.items[place] = entry
    sack.prices[place] = cost / cases.weights[entry]
    sack.weights[place] = cases.weights[entry] * cases.widths[entry]


@step
def _fill(cases: Cases, sack: Sack, count: int, room: float, amounts: Floats) -> float:
    """Fill the room with the cheapest entries, and return the weight taken."""
    whole, left = knapsack.split(sack, count, room)
    taken = 0.0
    for place in range(whole):
        amounts[sack.items[place]] = cases.widths[sack.items[place]]
        taken += sack.weights[place]
    if whole == count:
        return taken
    amounts[sack.items[whole]] = left / cases.weights[sack.items[whole]]
    return room


@step
def _take_what_pays(cases: Cases, case: int, costs: Floats, sack: Sack, amounts: Floats) -> float:
    count = 0
    for entry in range(cases.starts[case], cases.starts[case + 1]):
        cost = unit_cost(cases, entry, costs)
        amounts[entry] = 0.0
        if cost < 0.0 and cases.weights[entry] == 0.0:
            amounts[entry] = cases.widths[entry]
        elif cost < 0.0:
            _offer(cases, entry, cost, sack, count)
            count += 1
    return _fill(cases, sack, count, cases.most[case], amounts)


@step
def _take_what_is_needed(
    cases: Cases, case: int, costs: Floats, sack: Sack, lack: float, amounts: Floats
) -> None:
    count = 0
    for entry in range(cases.starts[case], cases.starts[case + 1]):
        cost = unit_cost(cases, entry, costs)
        if cost >= 0.0 and cases.weights[entry] > 0.0:
            _offer(cases, entry, cost, sack, count)
            count += 1
    _fill(cases, sack, count, lack, amounts)


@kernel
def _solve(
    cases: Cases,
    takes_one: Array,
    costs: Floats,
    sack: Sack,
    choices: Choices,
    first: int,
    last: int,
) -> None:
    amounts = choices.amounts
    for case in range(first, last):
        if takes_one[case]:
            _choose_one(cases, case, costs, amounts)
        else:
            lack = cases.least[case] - _take_what_pays(cases, case, costs, sack, amounts)
            if lack > 0.0:
                _take_what_is_needed(cases, case, costs, sack, lack, amounts)
        choices.values[case] = value_of(cases, case, costs, amounts)


class ContinuousKnapsacks(BatchOfCases):
    def __init__(self, cases: Cases) -> None:
        is_counted = np.isin(cases.weights, (0, 1)).all()
        self.shape = "choices" if is_counted else "continuous knapsacks"
        super().__init__(cases)
        loads = np.where(cases.weights > 0, cases.weights, 1.0) * cases.widths
        fills = (cases.weights == 0) | (loads >= cases.most[owners_of(cases.starts)])
        self._takes_one = cases.all_entries(fills)

    def solve(self, costs: Floats, choices: Choices, first: int, last: int) -> None:
        sack = knapsack.empty_sack(self.longest)
        _solve(self.cases, self._takes_one, costs, sack, choices, first, last)

    @property
    def device_threads(self) -> int:
        return self.lanes * len(self.cases.owners)

    def solver_on_device(self, cases: Cases) -> Callable[[Array, Choices], None]:
        sizes = len(cases.owners), self.lanes
        launch = launcher()
        return lambda costs, choices: launch(
            "fill_knapsacks", self.device_threads, *cases, *sizes, costs, *choices
        )


def take(offer: Offer) -> Batch | None:
    cases = cases_in(offer, lambda cases, must_be_whole: cases.all_entries(~must_be_whole))
    return None if cases is None else ContinuousKnapsacks(cases)
