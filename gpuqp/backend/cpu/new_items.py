"""Take new items in: measure them, and multiply sparse ones with the bundle."""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import tables
from gpuqp.backend.base import Box, Peaks
from gpuqp.backend.cpu.rows import Nonzeros, entry, read_nonzeros, sparse_columns, sparse_values
from gpuqp.backend.tables import SPARSE
from gpuqp.compiled.jit import hot_kernel, kernel, step, variable
from gpuqp.compiled.simd import fill


class PeakRule(NamedTuple):
    """The fields of `Peaks`, in the form that a kernel takes.

    The arrays are empty if no peaks are wanted.
    """

    largest: Floats
    latest: Floats
    weights: Floats
    memory: float
    growth: float
    noise: float
    low: float
    high: float

    @staticmethod
    def of(peaks: Peaks) -> "PeakRule":
        return PeakRule(
            peaks.largest,
            peaks.latest,
            peaks.weights,
            peaks.memory,
            peaks.growth,
            peaks.noise,
            peaks.low,
            peaks.high,
        )


@step
def narrowest_type(values: Floats) -> int:
    not_int8 = not_int16 = not_float32 = 0
    for e in range(len(values)):
        fractional = np.floor(values[e]) != values[e]
        not_int8 += fractional | (values[e] < -128.0) | (values[e] > 127.0)
        not_int16 += fractional | (values[e] < -32768.0) | (values[e] > 32767.0)
        not_float32 += np.float32(values[e]) != values[e]
    if not_float32:
        return tables.FLOAT64
    if not_int16:
        return tables.FLOAT32
    return tables.INT16 if not_int8 else tables.INT8


@step
def _measure(columns: Array, values: Floats, box: Box, d: Floats, row: Floats) -> None:
    squared = with_step = with_held = with_probe = 0.0
    for e in range(len(columns)):
        j = columns[e]
        scaled = values[e] * box.scale[j]
        squared += scaled * scaled
        with_step += scaled * d[j]
        if not box.free[j]:
            with_held += scaled * box.held[j]
        with_probe += scaled * box.probe[j]
    row[tables.ROW_TYPE] = narrowest_type(values)
    row[tables.NONZEROS] = len(columns)
    row[tables.SQUARED_NORM] = squared
    row[tables.DOT_STEP] = with_step
    row[tables.DOT_HELD] = with_held
    row[tables.DOT_PROBE] = with_probe
    row[tables.MISFITS] = 0.0


@step
def _weighted(value: float, box: Box, j: int) -> float:
    """The entry of the vector whose product with a stored row is their entry of Q."""
    return value * box.scale[j] * box.scale[j] * box.free[j]


@step
def _weight_of(rule: PeakRule, item: int) -> float:
    return rule.weights[item] if len(rule.weights) else 1.0


@step
def _note_latest(columns: Array, values: Floats, weight: float, latest: Floats) -> None:
    for e in range(len(columns)):
        latest[columns[e]] = max(latest[columns[e]], abs(weight * values[e]))


@step
def _raise_peak(j: int, seen: float, rule: PeakRule, scale: Floats) -> bool:
    """Raise one peak, and return whether it has left its band."""
    old = rule.largest[j]
    if not seen > tables.LEAST_SIGHTING * rule.memory * old:
        return False
    most = rule.growth * old if old > rule.noise else np.inf
    peak = max(rule.memory * old, min(seen, most))
    rule.largest[j] = peak
    return peak > rule.noise and not rule.low <= peak * scale[j] <= rule.high


@step
def _raise_to_item(columns: Array, values: Floats, rule: PeakRule, scale: Floats) -> int:
    """Raise the peaks to a single item's entries. Returns the number of misfits."""
    weight = _weight_of(rule, variable(0))
    misfits = 0
    for e in range(len(columns)):
        misfits += _raise_peak(columns[e], abs(weight * values[e]), rule, scale)
    return misfits


@step
def _raise_to_latest(new: Ints, rule: PeakRule, scale: Floats, scratch: Nonzeros) -> int:
    """Raise each peak once, to the largest entry of several items.

    Returns the number of misfits.
    """
    misfits = 0
    for handle in new:
        for j in scratch.columns[: read_nonzeros(handle, len(scale), scratch)]:
            misfits += _raise_peak(j, rule.latest[j], rule, scale)
            rule.latest[j] = 0.0
    return misfits


@hot_kernel
def describe(
    new: Ints,
    box: Box,
    d: Floats,
    rule: PeakRule,
    scratch: Nonzeros,
    weighted: Floats,
    table: Floats,
) -> int:
    """Fill the columns of `inspect` before GRAM, and the rows of `weighted`, which are zeros.

    Returns the number of nonzeros.
    """
    total = 0
    for k in range(len(new)):
        count = read_nonzeros(new[k], len(d), scratch)
        columns, values = scratch.columns[:count], scratch.values[:count]
        _measure(columns, values, box, d, table[k])
        total += count
        if len(rule.largest) and len(new) == 1:
            table[0, tables.MISFITS] = _raise_to_item(columns, values, rule, box.scale)
        elif len(rule.largest):
            _note_latest(columns, values, _weight_of(rule, k), rule.latest)
        if len(weighted):
            for e in range(count):
                weighted[k, columns[e]] = _weighted(values[e], box, columns[e])
    if len(rule.largest) and len(new) > 1:
        table[0, tables.MISFITS] = _raise_to_latest(new, rule, box.scale, scratch)
    return total


@hot_kernel
def clear(weighted: Floats, columns: Array) -> None:
    for j in columns:
        weighted[0, j] = 0.0


class ByColumn(NamedTuple):
    """The new items' weighted nonzeros, linked by column. Links count from 1."""

    marks: Array  # a bit for each column, which stays in cache where `heads` would not
    heads: Array  # by column; zeros between calls, like `marks`
    links: Array
    columns: Array
    items: Array
    values: Floats

    @staticmethod
    def with_room(marks: Array, heads: Array, nonzeros: int) -> "ByColumn":
        columns, items = np.empty((2, nonzeros), np.uint32)
        return ByColumn(
            marks, heads, np.empty(nonzeros, np.int64), columns, items, np.empty(nonzeros)
        )


@step
def _link_by_column(new: Ints, box: Box, scratch: Nonzeros, lists: ByColumn) -> None:
    place = 0
    for k in range(len(new)):
        for e in range(read_nonzeros(new[k], len(box.held), scratch)):
            j = scratch.columns[e]
            lists.links[place] = lists.heads[j]
            lists.columns[place] = j
            lists.items[place] = k
            lists.values[place] = _weighted(scratch.values[e], box, j)
            place += 1
            lists.heads[j] = place
            lists.marks[j >> 3] |= 1 << (j & 7)


@step
def _add_matches(handle: int, lists: ByColumn, sums: Floats) -> None:
    columns, values = sparse_columns(handle), sparse_values(handle)
    for e in range(len(columns)):
        j = columns[e]
        if lists.marks[j >> 3] >> (j & 7) & 1:
            link = lists.heads[j]
            value = entry(values, e)
            while link:
                sums[lists.items[link - 1]] += value * lists.values[link - 1]
                link = lists.links[link - 1]


@kernel
def sparse_products(
    every: Ints, box: Box, scratch: Nonzeros, lists: ByColumn, sums: Floats, table: Floats
) -> None:
    """Fill the table from GRAM on, in one pass. The new items are the last of `every`."""
    _link_by_column(every[len(every) - len(table) :], box, scratch, lists)
    for i in range(len(every)):
        fill(sums, 0.0)
        if every[i] & SPARSE:
            _add_matches(every[i], lists, sums)
        elif every[i]:
            for e in range(len(lists.items)):
                sums[lists.items[e]] += lists.values[e] * entry(
                    every[i], np.int64(lists.columns[e])
                )
        for k in range(len(sums)):
            table[k, tables.GRAM + i] = sums[k]
    for j in lists.columns:
        lists.heads[j] = lists.marks[j >> 3] = 0
