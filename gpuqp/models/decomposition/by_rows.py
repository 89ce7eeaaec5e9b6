"""Decompose a model by relaxing rows.

Identical blocks become one, with a multiple of the costs and the coupling, and share its solution.
A loose column that has one entry and lacks a bound is a bound on its row's multiplier.
"""

import hashlib
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.errors import InputError
from gpuqp.models.decomposition import conditioning
from gpuqp.models.decomposition.base import (
    Block,
    Decomposition,
    Multipliers,
    WholeProgram,
    component_starts,
    counted,
)
from gpuqp.models.decomposition.expansion import LOOSE, expand
from gpuqp.models.decomposition.partition import Partition
from gpuqp.models.model import Model, NamedModel, diagonal_block
from gpuqp.system.clock import NEVER, Deadline

_MOST_LOOSE_PARTS = 32  # blocks for the loose columns
_SAME_PRICE = 1e-14  # relative: bounds on a multiplier that cross by less are meant to meet


class _Span(NamedTuple):
    label: str
    rows: slice
    columns: slice


def _multipliers_of(model: Model, count: int) -> Multipliers:
    """For its first rows."""
    lower, upper = model.row_lower[:count], model.row_upper[:count]
    return Multipliers(
        lower=np.where(np.isfinite(upper), -np.inf, 0),
        upper=np.where(np.isfinite(lower), np.inf, 0),
        sides=np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0)),
    )


def _rows_as_bytes(matrix: Any, rows: slice, first_column: int) -> list[bytes]:
    starts = matrix.indptr[rows.start : rows.stop + 1]
    span = slice(starts[0], starts[-1])
    parts = starts - starts[0], matrix.indices[span] - first_column, matrix.data[span]
    return [part.tobytes() for part in parts]


class RowDecomposition(Decomposition):
    finds_sizes = True

    def __init__(
        self,
        named: NamedModel,
        partition: Partition,
        deadline: Deadline = NEVER,
        keep_far: bool = False,
    ) -> None:
        self.named = self.likeliest = named
        self.partition = partition
        self.offset = named.model.offset
        self.expansion = expand(named.model, partition.blocks)
        if self.expansion.num_coupling == 0:
            cause = "no row is relaxed and no column links the blocks, so HiGHS alone will do"
            raise InputError(f"{named.source}: {cause}")
        self._twins = self._identical_blocks(deadline)
        deadline.check()
        self._condition(keep_far)
        self.component_starts = component_starts(len(self._twins))
        owners = self.expansion.column_blocks
        self.num_blocks = len(np.unique(owners[owners != LOOSE]))
        model = named.model
        dearest = np.where(model.costs > 0, model.upper, np.where(model.costs < 0, model.lower, 0))
        self.ceiling = float(model.costs @ dearest) + model.offset
        self.summary = (
            f"{model.matrix.shape[0]:,} rows and {model.matrix.shape[1]:,} columns, in "
            f"{counted(self.num_blocks, 'block')} with "
            f"{counted(len(self.expansion.relaxed), 'row')} relaxed"
        )

    def _spans(self) -> list[_Span]:
        expansion = self.expansion
        numbers = np.unique(expansion.row_blocks)
        ends = np.array([numbers, numbers + 1]).T
        rows = (expansion.num_coupling + np.searchsorted(expansion.row_blocks, ends)).tolist()
        columns = np.searchsorted(expansion.column_blocks, ends).tolist()
        spans = [
            _Span(f"block {self.partition.labels[number]}", slice(*rows[k]), slice(*columns[k]))
            for k, number in enumerate(numbers.tolist())
        ]
        loose = np.flatnonzero(expansion.column_blocks == LOOSE)
        for part in np.array_split(loose, _MOST_LOOSE_PARTS)[: len(loose)]:
            spans.append(_Span("a column in no block", slice(0, 0), slice(part[0], part[-1] + 1)))
        return spans

    def _identical_blocks(self, deadline: Deadline) -> list[list[_Span]]:
        model = self.expansion.model
        coupling = model.matrix[: self.expansion.num_coupling].T.tocsr().sorted_indices()
        by_column = np.column_stack([model.costs, model.lower, model.upper, model.integer])
        by_row = np.column_stack([model.row_lower, model.row_upper])
        twins: dict[bytes, list[_Span]] = {}
        for span in self._spans():
            deadline.check()
            content = [by_column[span.columns].tobytes(), by_row[span.rows].tobytes()]
            content += _rows_as_bytes(model.matrix, span.rows, int(span.columns.start))
            content += _rows_as_bytes(coupling, span.columns, 0)
            key = hashlib.sha256(b"|".join(content)).digest()
            twins.setdefault(key, []).append(span)
        return list(twins.values())

    def _condition(self, keep_far: bool) -> None:
        stated, count = self.expansion.model, self.expansion.num_coupling
        found = conditioning.find_conditioning(stated, np.ones(len(stated.costs), bool), keep_far)
        self.has_dropped_sides = found.far < np.inf
        self._units = found.scaling.units
        self.users_units = self._units[self.expansion.firsts]
        self._row_factors = row_factors = found.scaling.row_factors[:count]
        model = found.applied(stated)
        self._whole = WholeProgram(model, count)
        self._coupling = model.matrix[:count].T.tocsr()
        self._coupling.data /= row_factors[self._coupling.indices]
        self.stated_multipliers = _multipliers_of(stated, count)
        lower, upper, sides = _multipliers_of(model, count)
        is_open = np.isinf(model.lower) | np.isinf(model.upper)
        self._is_at_rest = is_open & (self.expansion.column_blocks == LOOSE)
        self._bound_by_slacks(lower, upper)
        self._is_at_rest[found.objective_columns] = True
        self.multipliers = Multipliers(
            lower * row_factors, upper * row_factors, sides / row_factors
        )

    def _bound_by_slacks(self, lower: Floats, upper: Floats) -> None:
        """A column that can rise for ever must not have a negative reduced cost, and so on."""
        model = self._whole.model
        rows, columns, values = conditioning.single_entries(model, self._is_at_rest)
        prices = model.costs[columns] / values
        can_rise = np.isinf(model.upper[columns])
        can_fall = np.isinf(model.lower[columns])
        from_above = np.where(values > 0, can_rise, can_fall)
        from_below = np.where(values > 0, can_fall, can_rise)
        np.minimum.at(upper, rows[from_above], prices[from_above])
        np.maximum.at(lower, rows[from_below], prices[from_below])
        meet = (lower > upper) & np.isclose(lower, upper, rtol=_SAME_PRICE, atol=0)
        lower[meet] = upper[meet]

    def block(self, number: int) -> Block:
        twins = self._twins[number]
        label, rows, columns = twins[0]
        model = self._whole.model.block(rows, columns)
        coupling = diagonal_block(self._coupling, columns, slice(0, self.num_multipliers))
        if len(twins) > 1:
            model = replace(model, costs=len(twins) * model.costs)
            coupling = len(twins) * coupling
        return Block(label, model, coupling, np.arange(len(model.costs)), self._units[columns])

    def fingerprint(self) -> str:
        return self.expansion.model.digest(self.component_starts, self.expansion.relaxed)

    def whole_program(self) -> WholeProgram:
        return self._whole

    def multipliers_of(self, duals: Floats) -> Floats:
        return (duals * self._row_factors).clip(self.multipliers.lower, self.multipliers.upper)

    def reported_of(self, x: Floats) -> Floats:
        values = x * self._units
        means = [np.mean([values[one.columns] for one in twins], axis=0) for twins in self._twins]
        return np.concatenate(means)

    def whole_point(self, reported: Floats) -> Floats:
        """The inverse of `reported_of`."""
        values = np.empty(len(self._units))
        start = 0
        for twins in self._twins:
            stop = start + twins[0].columns.stop - twins[0].columns.start
            for span in twins:
                values[span.columns] = reported[start:stop]
            start = stop
        return values / self._units

    def users_point(self, x: Floats) -> Floats:
        """From a point of the whole program."""
        values = x * self._units
        conditioning.settle_single_columns(self.expansion.model, values, self._is_at_rest)
        return values[self.expansion.firsts]

    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        named = self.named
        relaxed = self.expansion.relaxed
        found = {
            "multipliers": named.sign * y[: len(relaxed)] + 0.0,
            "rows": relaxed,
            "row_names": np.array([named.row_names[row] for row in relaxed.tolist()], str),
            "column_names": np.array(named.column_names, str),
        }
        if primal is not None:
            found["primal"] = self.users_point(self.whole_point(primal))
        return found

    def with_far_sides(self) -> "RowDecomposition":
        return RowDecomposition(self.named, self.partition, keep_far=True)

    def oversteps(self, primal: Floats) -> bool:
        model = self.named.model
        activities = model.matrix @ primal
        return conditioning.passes_huge_side(
            primal, model.lower, model.upper
        ) or conditioning.passes_huge_side(activities, model.row_lower, model.row_upper)
