"""Take in one long float64 row, in chunks that threads can share."""

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.backend import host, tables
from gpuqp.backend.base import Box, Rows
from gpuqp.backend.cpu.new_items import PeakRule, narrowest_type
from gpuqp.backend.cpu.rows import Nonzeros, read_float_nonzeros, write_compressed_rows
from gpuqp.compiled.jit import kernel, step, vectorised, view

LEAST_SIZE = 1 << 14
_PIECE = 512  # entries, which stay in cache from one loop to the next


@kernel
def _list_nonzeros(first: int, last: int, row: Floats, out: Nonzeros) -> tuple[int, int]:
    """List a row's nonzeros from the place `first` on. Returns the range of those."""
    room = Nonzeros(out.columns[first:last], out.values[first:last])
    count = read_float_nonzeros(row[first:last], room)
    for e in range(count):
        room.columns[e] += first
    return first, first + count


def compressed(row: Floats, scratch: Nonzeros, threads: int) -> Rows:
    """Convert to a sparse row, which spares later passes their search for its nonzeros."""
    ranges = host.by_chunks(_list_nonzeros, row.size, threads, row, scratch)
    columns = np.concatenate([scratch.columns[first:last] for first, last in ranges])
    values = np.concatenate([scratch.values[first:last] for first, last in ranges])
    memory = np.empty(columns.size // 2 + 1 + columns.size)
    handles = np.array([memory.ctypes.data | tables.SPARSE | tables.FLOAT64])
    write_compressed_rows(handles, np.array([0, columns.size]), columns, values)
    return Rows(handles, memory)


@vectorised
def _measure(row: Floats, box: Box, d: Floats, at: slice) -> tuple[float, ...]:
    scale, held, probe = box.scale[at], box.held[at], box.probe[at]
    nonzeros = squared = with_step = with_held = with_probe = 0.0
    for j in range(len(row)):
        scaled = row[j] * scale[j]
        nonzeros += 1.0 if row[j] != 0.0 else 0.0
        squared += scaled * scaled
        with_step += scaled * d[j]
        with_held += scaled * held[j]
        with_probe += scaled * probe[j]
    return nonzeros, squared, with_step, with_held, with_probe


@step
def _write_weighted(row: Floats, box: Box, at: slice, out: Floats) -> None:
    scale, free = box.scale[at], box.free[at]
    for j in range(len(row)):
        weighted = row[j] * scale[j] * scale[j]
        out[j] = weighted if free[j] else 0.0


@step
def _raise_peaks(row: Floats, rule: PeakRule, scale: Floats, largest: Floats) -> int:
    """Raise the peaks to a long row's entries, without branches. Returns the number of misfits."""
    weight = rule.weights[0] if len(rule.weights) else 1.0
    misfits = 0
    for j in range(len(largest)):
        seen = abs(weight * row[j])
        old = largest[j]
        is_sighted = seen > tables.LEAST_SIGHTING * rule.memory * old
        most = rule.growth * old if old > rule.noise else np.inf
        peak = max(rule.memory * old, min(seen, most))
        largest[j] = peak if is_sighted else old
        is_outside = (peak * scale[j] < rule.low) | (peak * scale[j] > rule.high)
        misfits += is_sighted & (peak > rule.noise) & is_outside
    return misfits


@kernel
def _describe(
    first: int, last: int, handle: int, box: Box, d: Floats, rule: PeakRule, weighted: Floats
) -> tuple[float, ...]:
    row = view(handle & ~tables.FORM_BITS, np.float64(0), len(d))
    row_type = misfits = nonzeros = squared = with_step = with_held = with_probe = 0.0
    for start in range(first, last, _PIECE):
        at = slice(start, min(start + _PIECE, last))
        row_type = max(row_type, narrowest_type(row[at]))
        sums = _measure(row[at], box, d[at], at)
        nonzeros += sums[0]
        squared += sums[1]
        with_step += sums[2]
        with_held += sums[3]
        with_probe += sums[4]
        _write_weighted(row[at], box, at, weighted[at])
        misfits += _raise_peaks(row[at], rule, box.scale[at], rule.largest[at])
    return row_type, nonzeros, squared, with_step, with_held, with_probe, misfits


def describe(
    handle: int, box: Box, d: Floats, rule: PeakRule, weighted: Floats, threads: int
) -> Floats:
    """The columns of `inspect` before GRAM, for a dense row. It writes all of `weighted`."""
    parts = np.array(host.by_chunks(_describe, d.size, threads, handle, box, d, rule, weighted))
    columns = parts.sum(axis=0)
    columns[tables.ROW_TYPE] = parts[:, tables.ROW_TYPE].max()
    return columns
