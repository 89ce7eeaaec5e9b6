"""Round a fractional point near the optimum, the *guide*, to points that may satisfy all rows.

Each way of rounding is an order of the columns for `propagation.py`:

- The surest first: by the guide's values, and then by reduced costs.
- The same with every used column rounded up, as suits columns that open something.
- The blocks in turn, each with the cheapest columns that still fit. They go in the order of the
  relaxed rows that the guide has them use, which is list scheduling if those rows are periods.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.models.decomposition.scaling import HUGE
from gpuqp.models.heuristics import propagation
from gpuqp.models.heuristics.propagation import Columns, Domain
from gpuqp.models.model import Model, rows_of_entries
from gpuqp.models.pricing import proof

_USED = 1e-3  # a smaller value of the guide is what is left of early calls
_NEAREST = 0.5
_COLUMNS_AT_ONCE = 2000
_WORK_PER_NONZERO, _LEAST_WORK = 200, 10**6


class Rounding(NamedTuple):
    x: Floats  # its integer columns are whole
    is_complete: bool  # whether the continuous ones seem to fit them


class Repair:
    def __init__(
        self,
        model: Model,
        num_coupling: int,
        column_blocks: Ints,
        must_stop: Callable[[], bool] = bool,
    ) -> None:
        """The model is conditioned, with whole bounds, and its relaxed rows come first."""
        self._model = model
        self._blocks = column_blocks
        self._must_stop = must_stop
        self._rows = proof.rows_of(model)
        by_column = model.matrix.tocsc()
        starts, rows = by_column.indptr.astype(np.int64), by_column.indices.astype(np.int64)
        self._columns = Columns(starts, rows, by_column.data, model.integer, model.costs)
        self._box = proof.Box(model.lower, model.upper)
        self._integer = np.flatnonzero(model.integer)
        self._continuous = np.flatnonzero(~model.integer)
        with_cost = np.flatnonzero(model.costs)
        self._dearest_first = with_cost[np.argsort(-abs(model.costs[with_cost]), kind="stable")]
        relaxed = model.matrix[:num_coupling]
        self._entries = np.bincount(relaxed.indices, minlength=len(model.costs))
        self._row_sums = np.bincount(relaxed.indices, rows_of_entries(relaxed), len(model.costs))
        self._start = self._whole_domain()

    def _whole_domain(self) -> Domain:
        """A missing bound is replaced by a far one."""
        model, matrix = self._model, self._model.matrix
        implied = proof.implied_box(self._rows, model.lower, model.upper)
        whole = replace(model, lower=implied.lower, upper=implied.upper).with_whole_bounds()
        lower, upper = whole.lower, whole.upper
        lower = np.where(np.isinf(lower), np.minimum(upper, 0) - HUGE, lower)
        upper = np.where(np.isinf(upper), np.maximum(lower, 0) + HUGE, upper)
        height, width = matrix.shape
        owners = rows_of_entries(matrix)
        changes = matrix.data * (upper - lower)[matrix.indices]
        resting = matrix @ lower
        spans = np.zeros(height)
        np.maximum.at(spans, owners, abs(changes))
        return Domain(
            box=proof.Box(lower, upper),
            least=resting + np.bincount(owners, changes.clip(max=0), height),
            most=resting + np.bincount(owners, changes.clip(min=0), height),
            resting=resting,
            spans=spans,
            is_queued=np.zeros(height, bool),
            queue=np.empty(height, np.int64),
            changed=np.empty(2 * width + 1, np.int64),
            before=proof.Box(np.empty(2 * width + 1), np.empty(2 * width + 1)),
            counts=np.array([0, 0, _LEAST_WORK + _WORK_PER_NONZERO * matrix.nnz]),
        )

    def _new_domain(self) -> Domain:
        start = self._start
        return start._replace(
            box=proof.Box(start.box.lower.copy(), start.box.upper.copy()),
            least=start.least.copy(),
            most=start.most.copy(),
            resting=start.resting.copy(),
            counts=start.counts.copy(),
        )

    def roundings(self, guide: Floats, reduced_costs: Floats) -> Iterator[Rounding]:
        is_used = guide - self._start.box.lower > _USED
        used = np.flatnonzero(is_used)
        idle = np.flatnonzero(~is_used)
        by_value = used[np.argsort(-guide[used], kind="stable")]
        order = np.append(by_value, idle[np.argsort(reduced_costs[idle], kind="stable")])
        ways = [(order, guide, _NEAREST)]
        if len(self._integer) and len(self._continuous):
            ways.append((order, guide, _USED))
        if len(self._integer):
            resting = np.where(self._model.integer, self._start.box.lower, guide)
            ways.append((self._blocks_in_turn(guide), resting, _NEAREST))
        for way in ways:
            if (rounding := self._rounded(*way)) is not None:
                yield rounding

    def _blocks_in_turn(self, guide: Floats) -> Ints:
        """A block's place is the mean of the relaxed rows that it uses."""
        used = np.bincount(self._blocks, abs(guide) * self._entries)
        places = np.bincount(self._blocks, abs(guide) * self._row_sums) / np.where(used, used, 1)
        turns = np.argsort(np.argsort(places, kind="stable"))
        return np.lexsort((self._row_sums, self._model.costs, turns[self._blocks]))

    def _in_parts(
        self, fix: Callable[..., bool], given: tuple[object, ...], order: Ints, *options: object
    ) -> bool:
        """Fix columns in this order, a few at a time. False on a conflict, or once time is up."""
        for first in range(0, len(order), _COLUMNS_AT_ONCE):
            part = order[first : first + _COLUMNS_AT_ONCE]
            if self._must_stop() or not fix(*given, part, *options):
                return False
        return True

    def _rounded(self, order: Ints, guide: Floats, threshold: float) -> Rounding | None:
        model = self._model
        given = self._rows, self._columns, self._new_domain()
        is_integer = model.integer[order]
        integers = order[is_integer]
        if not propagation.propagate_all(*given):
            return None
        if not self._in_parts(propagation.raise_integers, given, integers, guide, threshold):
            return None
        if not self._in_parts(propagation.settle_integers, given, integers[::-1].copy()):
            return None
        continuous = order[~is_integer]
        is_complete = self._in_parts(propagation.settle_continuous, given, continuous, guide)
        x = given[-1].box.lower
        if is_complete:
            activities = model.matrix @ x
            propagation.shift_to_cheaper(*given[:2], self._box, self._dearest_first, activities, x)
        return Rounding(x, is_complete)
