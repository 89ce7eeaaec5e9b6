"""Numba kernels over stored rows and over the variables. All arithmetic is float64.

A kernel over rows runs once for each row type. Its `_typed` half takes an element of that type
as a witness, so that Numba specialises it.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numba.np.arrayobj import populate_array

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import base
from gpuqp.backend.base import FLOAT32, FLOAT64, INT8, INT16, TYPE_BITS, Box
from gpuqp.jit import kernel, step, vectorised
from gpuqp.simd import add_four, dot, dot_four, fill

TILE = 8192  # columns at a time, so that the float64 vector stays in cache beside the rows
SPARSE_RATIO = 12  # a vector with at most one nonzero in this many is multiplied by index


@intrinsic
def _pointer(_context: Any, _address: Any, witness: Any) -> Any:
    pointer = types.CPointer(witness)

    def cast(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(pointer))

    return pointer(types.int64, witness), cast


@intrinsic
def _view(_context: Any, pointer: Any, _length: Any) -> Any:
    """`numba.carray`, which cannot be called from code without reference counts."""
    vector = types.Array(pointer.dtype, 1, "C")

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        array = context.make_array(vector)(context, builder)
        size = context.get_constant(types.intp, pointer.dtype.bitwidth // 8)
        populate_array(array, arguments[0], [arguments[1]], [size], size, meminfo=None)
        return array._getvalue()

    return vector(pointer, types.intp), build


@step
def _rows(witness: Any, handles: tuple[int, ...], start: int, stop: int) -> tuple[Array, ...]:
    """Entries start:stop of four rows."""
    return (
        _view(_pointer(handles[0] & ~TYPE_BITS, witness), stop)[start:],
        _view(_pointer(handles[1] & ~TYPE_BITS, witness), stop)[start:],
        _view(_pointer(handles[2] & ~TYPE_BITS, witness), stop)[start:],
        _view(_pointer(handles[3] & ~TYPE_BITS, witness), stop)[start:],
    )


@step
def _next_four(handles: Ints, row_type: int, start: int) -> tuple[int, ...]:
    """How many more rows of a type there are, up to four, and their places (the last repeated)."""
    a = b = c = d = count = 0
    for i in range(start, len(handles)):
        if handles[i] != 0 and handles[i] & TYPE_BITS == row_type:
            count += 1
            a = i if count == 1 else a
            b = i if count <= 2 else b
            c = i if count <= 3 else c
            d = i
            if count == 4:
                break
    return count, a, b, c, d


@step
def _dense_products_typed(
    witness: Any, row_type: int, handles: Ints, x: Floats, out: Floats
) -> None:
    for start in range(0, len(x), TILE):
        stop = min(start + TILE, len(x))
        count, a, b, c, d = _next_four(handles, row_type, np.int64(0))
        while count:
            rows = _rows(witness, (handles[a], handles[b], handles[c], handles[d]), start, stop)
            xa, xb, xc, xd = dot_four(x[start:stop], rows)
            out[a], out[b], out[c], out[d] = out[a] + xa, out[b] + xb, out[c] + xc, out[d] + xd
            count, a, b, c, d = _next_four(handles, row_type, d + 1)


@step
def _entry(handle: int, j: int) -> float:
    address, row_type = handle & ~TYPE_BITS, handle & TYPE_BITS
    if row_type == INT8:
        return np.float64(_pointer(address, np.int8(0))[j])
    if row_type == INT16:
        return np.float64(_pointer(address, np.int16(0))[j])
    if row_type == FLOAT32:
        return np.float64(_pointer(address, np.float32(0))[j])
    return _pointer(address, np.float64(0))[j]


@step
def _list_nonzeros(x: Floats, places: Ints) -> int:
    """Write the places of x's nonzeros and return their number, or -1 if they don't fit."""
    count = 0
    for j in range(len(x)):
        if x[j] != 0.0:
            if count == len(places):
                return -1
            places[count] = j
            count += 1
    return count


@step
def _sparse_products(handles: Ints, x: Floats, places: Ints, out: Floats) -> None:
    for i in range(len(handles)):
        if handles[i] != 0:
            total = 0.0
            for j in places:
                total += x[j] * _entry(handles[i], j)
            out[i] = total


@kernel
def products(handles: Ints, vectors: Floats, places: Ints, out: Floats, first: int) -> None:
    """out[:, first:first + len(handles)] = vectors @ Gᵀ. `places` is scratch."""
    for k in range(len(vectors)):
        x, target = vectors[k], out[k, first : first + len(handles)]
        fill(target, 0.0)
        count = _list_nonzeros(x, places)
        if count >= 0:
            _sparse_products(handles, x, places[:count], target)
            continue
        _dense_products_typed(np.int8(0), np.int64(INT8), handles, x, target)
        _dense_products_typed(np.int16(0), np.int64(INT16), handles, x, target)
        _dense_products_typed(np.float32(0), np.int64(FLOAT32), handles, x, target)
        _dense_products_typed(np.float64(0), np.int64(FLOAT64), handles, x, target)


@step
def _combine_typed(
    witness: Any, row_type: int, handles: Ints, weights: Floats, out: Floats, start: int
) -> None:
    stop = start + len(out)
    count, a, b, c, d = _next_four(handles, row_type, np.int64(0))
    while count:
        rows = _rows(witness, (handles[a], handles[b], handles[c], handles[d]), start, stop)
        wb, wc, wd = weights[b] * (count > 1), weights[c] * (count > 2), weights[d] * (count > 3)
        add_four(out, (weights[a], wb, wc, wd), rows)
        count, a, b, c, d = _next_four(handles, row_type, d + 1)


@kernel
def combine(handles: Ints, weights: Floats, used: Ints, out: Floats, first: int, last: int) -> None:
    """out[first:last] = (weights @ G)[first:last]. `used` is scratch of the length of `handles`."""
    for i in range(len(handles)):
        used[i] = handles[i] if weights[i] != 0.0 else 0
    for start in range(first, last, TILE):
        tile = out[start : min(start + TILE, last)]
        fill(tile, 0.0)
        _combine_typed(np.int8(0), np.int64(INT8), used, weights, tile, start)
        _combine_typed(np.int16(0), np.int64(INT16), used, weights, tile, start)
        _combine_typed(np.float32(0), np.int64(FLOAT32), used, weights, tile, start)
        _combine_typed(np.float64(0), np.int64(FLOAT64), used, weights, tile, start)


@kernel
def gather(handles: Ints, columns: Ints, out: Floats) -> None:
    for i in range(len(handles)):
        for c in range(len(columns)):
            out[c, i] = _entry(handles[i], columns[c]) if handles[i] != 0 else 0.0


@step
def _scatter_typed(witness: Any, handle: int, columns: Ints, values: Floats) -> None:
    row = _pointer(handle & ~TYPE_BITS, witness)
    if len(columns) == 0:
        for j in range(len(values)):
            row[j] = values[j]
    for c in range(len(columns)):
        row[columns[c]] = values[c]


@kernel
def scatter(handles: Ints, columns: Ints, values: Floats) -> None:
    """Write `values` to `columns` of the rows, or to the leading columns if none are given."""
    for i in range(len(handles)):
        row_type = handles[i] & TYPE_BITS
        if row_type == INT8:
            _scatter_typed(np.int8(0), handles[i], columns, values[i])
        elif row_type == INT16:
            _scatter_typed(np.int16(0), handles[i], columns, values[i])
        elif row_type == FLOAT32:
            _scatter_typed(np.float32(0), handles[i], columns, values[i])
        else:
            _scatter_typed(np.float64(0), handles[i], columns, values[i])


@step
def _narrowest_type(item: Floats) -> int:
    not_int8 = not_int16 = not_float32 = 0
    for j in range(len(item)):
        fractional = np.floor(item[j]) != item[j]
        not_int8 += fractional | (item[j] < -128.0) | (item[j] > 127.0)
        not_int16 += fractional | (item[j] < -32768.0) | (item[j] > 32767.0)
        not_float32 += np.float32(item[j]) != item[j]
    return min(not_int8, 1) + min(not_int16, 1) + min(not_float32, 1)


@kernel
def describe(
    items: Floats, box: Box, direction: Floats, masked: Floats, handles: Ints, out: Floats
) -> None:
    """Fill the columns of `inspect` before GRAM, the items' free parts, and their handles."""
    for k in range(len(items)):
        item = items[k]
        out[k, base.ROW_TYPE] = _narrowest_type(item)
        out[k, base.SQUARED_NORM] = dot(item, item)
        out[k, base.DOT_STEP] = dot(item, direction)
        out[k, base.DOT_HELD] = dot(item, box.held)
        out[k, base.DOT_PROBE] = dot(item, box.probe)
        handles[k] = np.int64(item.ctypes.data) | FLOAT64
        for j in range(len(item)):
            masked[k, j] = item[j] * box.free[j]


@step
def _clip_step(z: Floats, t: float, box: Box, d: Floats) -> None:
    for j in range(len(z)):
        d[j] = min(max(-t * z[j], box.lower[j]), box.upper[j]) * box.active[j]


@step
def _judge_split(z: Floats, t: float, box: Box, d: Floats, verdicts: Array) -> tuple[int, int]:
    to_hold = to_free = 0
    for j in range(len(z)):
        wanted, held = -t * z[j], box.held[j]
        inside = (box.lower[j] < wanted) & (wanted < box.upper[j]) & box.active[j]
        wrong = (d[j] != (wanted if box.free[j] else held)) | (box.free[j] & ~box.active[j])
        hold, free = wrong & ~inside, inside & ~box.free[j]
        verdicts[j] = hold * base.HOLD + free * base.FREE
        to_hold += hold
        to_free += free
    return to_hold, to_free


@step
def _wanted(z: float, t: float) -> float:
    """Compiled apart so that it is rounded, never fused: d − wanted must be 0 where they agree."""
    return -t * z


@vectorised
def _sum_step(z: Floats, t: float, box: Box, d: Floats, sums: Floats) -> None:
    squared = free_squared = bound_squared = bound_term = mismatch = 0.0
    for j in range(len(z)):
        wanted, held = _wanted(z[j], t), box.held[j]
        squared += d[j] * d[j]
        free_squared += d[j] * d[j] * box.free[j]
        bound_squared += d[j] * d[j] if wanted != d[j] else 0.0
        bound_term += d[j] * (wanted - d[j]) if wanted != d[j] else 0.0
        assumed = wanted if box.free[j] else held
        mismatch += (d[j] - assumed) ** 2 if assumed != d[j] else 0.0
    sums[base.STEP_SQUARED], sums[base.FREE_SQUARED] = squared, free_squared
    sums[base.BOUND_SQUARED], sums[base.BOUND_TERM] = bound_squared, bound_term / t
    sums[base.MISMATCH_SQUARED] = mismatch


@kernel
def clip(z: Floats, t: float, box: Box, d: Floats, verdicts: Array, sums: Floats) -> None:
    _clip_step(z, t, box, d)
    sums[base.TO_HOLD], sums[base.TO_FREE] = _judge_split(z, t, box, d, verdicts)
    _sum_step(z, t, box, d, sums)
