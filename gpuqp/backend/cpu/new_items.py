"""Take new items in: measure them, and multiply sparse ones with the bundle."""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import tables
from gpuqp.backend.base import Box
from gpuqp.backend.cpu.rows import Nonzeros, entry, read_nonzeros, sparse_columns, sparse_values
from gpuqp.backend.tables import SPARSE
from gpuqp.compiled.jit import hot_kernel, kernel, step
from gpuqp.compiled.simd import fill


@step
def narrowest_type(values: Floats) -> int:
    not_int8 = not_int16 = not_float32 = 0
    for e in range(len(values)):
        fractional = np.floor(values[e]) != values[e]
        not_int8 += fractional | (values[e] < -128.0) | (values[e] > 127.0)
        not_int16 += fractional | (values[e] < -32768.0) | (values[e] > 32767.0)
        not_float32 += np.float32(values[e]) != values[e]
    return (not_int8 > 0) + (not_int16 > 0) + (not_float32 > 0)


@step
def _measure(columns: Array, values: Floats, box: Box, d: Floats, row: Floats) -> None:
    squared = with_step = with_held = with_probe = 0.0
    for e in range(len(columns)):
        j = columns[e]
        scaled = values[e] * box.scale[j]
        squared += scaled * scaled
        with_step += scaled * d[j]
        with_held += scaled * box.held[j]
        with_probe += scaled * box.probe[j]
    row[tables.ROW_TYPE], row[tables.NONZEROS] = narrowest_type(values), len(columns)
    row[tables.SQUARED_NORM], row[tables.DOT_STEP] = squared, with_step
    row[tables.DOT_HELD], row[tables.DOT_PROBE], row[tables.MISFITS] = with_held, with_probe, 0.0


@step
def _weighted(value: float, box: Box, j: int) -> float:
    """The entry of the vector whose product with a stored row is their entry of Q."""
    return value * box.scale[j] * box.scale[j] * box.free[j]


@step
def _raise_peaks(
    columns: Array, largest: Floats, latest: Floats, scale: Floats, rule: tuple[float, ...]
) -> int:
    (memory, growth, noise, low, high), misfits = rule, 0
    for j in columns:
        if latest[j] > tables.LEAST_SIGHTING * memory * largest[j]:
            most = growth * largest[j] if largest[j] > noise else np.inf
            peak = largest[j] = max(memory * largest[j], min(latest[j], most))
            misfits += (peak > noise) & ((peak * scale[j] < low) | (peak * scale[j] > high))
        latest[j] = 0.0
    return misfits


@hot_kernel
def describe(
    new: Ints,
    box: Box,
    d: Floats,
    peaks: tuple[Floats, ...],
    rule: tuple[float, ...],
    scratch: Nonzeros,
    weighted: Floats,
    table: Floats,
) -> int:
    """Fill the columns of `inspect` before GRAM, and the rows of `weighted` if it has any.

    The peaks are empty if they are not wanted. Returns the number of nonzeros.
    """
    (largest, latest, weights), size, total, count = peaks, len(d), 0, 0
    for k in range(len(new)):
        count = read_nonzeros(new[k], size, scratch)
        columns, values = scratch.columns[:count], scratch.values[:count]
        _measure(columns, values, box, d, table[k])
        total += count
        weight = weights[k] if len(weights) else 1.0
        for e in range(count if len(latest) else 0):
            latest[columns[e]] = max(latest[columns[e]], abs(weight * values[e]))
        if len(weighted):
            fill(weighted[k], 0.0)
            for e in range(count):
                weighted[k, columns[e]] = _weighted(values[e], box, columns[e])
    for k in range(len(new) if len(latest) else 0):
        count = count if len(new) == 1 else read_nonzeros(new[k], size, scratch)
        columns = scratch.columns[:count]
        table[0, tables.MISFITS] += _raise_peaks(columns, largest, latest, box.scale, rule)
    return total


class ByColumn(NamedTuple):
    """The new items' weighted nonzeros, linked by column. Links count from 1."""

    marks: Array  # a bit for each column, which stays in cache where `heads` would not
    heads: Array  # by column; zeros between calls, like `marks`
    links: Array
    columns: Array
    items: Array
    values: Floats


@step
def _link_by_column(new: Ints, box: Box, scratch: Nonzeros, lists: ByColumn) -> None:
    place = 0
    for k in range(len(new)):
        for e in range(read_nonzeros(new[k], len(box.held), scratch)):
            j = scratch.columns[e]
            lists.links[place], lists.columns[place], lists.items[place] = lists.heads[j], j, k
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
            link, value = lists.heads[j], entry(values, e)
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
