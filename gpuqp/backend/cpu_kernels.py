"""Numba kernels over stored rows and over the variables. All arithmetic is float64.

A kernel over rows runs once for each row type. Its `_typed` half takes an element of that type
as a witness, so that Numba specialises it.
"""

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import base
from gpuqp.backend.base import FLOAT32, FLOAT64, INT8, INT16, TYPE_BITS, Box
from gpuqp.jit import kernel, step, variable
from gpuqp.simd import add_four, dot, dot_four, fill

TILE = 8192  # columns at a time, so that the float64 vector stays in cache beside the rows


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
        from numba.np.arrayobj import populate_array  # slow to import, and only for compiling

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
    witness: Any, row_type: int, handles: Ints, vectors: Floats, chosen: Ints, out: Floats
) -> None:
    """Each piece of four rows is read once, and meets all the chosen vectors while in cache."""
    size, tile = vectors.shape[1], TILE if len(chosen) == 1 else TILE // 8
    for start in range(0, size if len(chosen) else 0, tile):
        stop = min(start + tile, size)
        count, a, b, c, d = _next_four(handles, row_type, variable(0))
        while count:
            rows = _rows(witness, (handles[a], handles[b], handles[c], handles[d]), start, stop)
            for k in chosen:
                xa, xb, xc, xd = dot_four(vectors[k, start:stop], rows)
                sums = out[k, a] + xa, out[k, b] + xb, out[k, c] + xc, out[k, d] + xd
                out[k, a], out[k, b], out[k, c], out[k, d] = sums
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
def _sparse_product(handle: int, x: Floats, places: Ints) -> float:
    total = 0.0
    for j in places:
        total += x[j] * _entry(handle, j)
    return total


@kernel
def products(handles: Ints, vectors: Floats, scratch: Ints, out: Floats, first: int) -> None:
    """out[:, first:first + len(handles)] = vectors @ Gᵀ.

    `scratch` has a place for each vector, and then for the nonzeros of one that counts as sparse.
    """
    places, target, dense = scratch[len(vectors) :], out[:, first:], 0
    for k in range(len(vectors)):
        count = _list_nonzeros(vectors[k], places)
        for i in range(len(handles)):
            sparse = count > 0 and handles[i] != 0
            target[k, i] = _sparse_product(handles[i], vectors[k], places[:count]) if sparse else 0
        if count < 0:
            scratch[dense] = k
            dense += 1
    chosen = scratch[:dense]
    _dense_products_typed(np.int8(0), variable(INT8), handles, vectors, chosen, target)
    _dense_products_typed(np.int16(0), variable(INT16), handles, vectors, chosen, target)
    _dense_products_typed(np.float32(0), variable(FLOAT32), handles, vectors, chosen, target)
    _dense_products_typed(np.float64(0), variable(FLOAT64), handles, vectors, chosen, target)


@step
def _combine_typed(
    witness: Any, row_type: int, handles: Ints, weights: Floats, out: Floats, start: int
) -> None:
    stop = start + len(out)
    count, a, b, c, d = _next_four(handles, row_type, variable(0))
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
        _combine_typed(np.int8(0), variable(INT8), used, weights, tile, start)
        _combine_typed(np.int16(0), variable(INT16), used, weights, tile, start)
        _combine_typed(np.float32(0), variable(FLOAT32), used, weights, tile, start)
        _combine_typed(np.float64(0), variable(FLOAT64), used, weights, tile, start)


@kernel
def inner_product(a: Floats, b: Floats) -> float:
    return dot(a, b)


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
def _is_unhindered(wanted: Floats, box: Box) -> bool:
    """Whether every variable is free and stays so, as always without bounds."""
    lower, upper, free, active, fine = box.lower, box.upper, box.free, box.active, 0
    for j in range(len(wanted)):
        fine += (lower[j] < wanted[j]) & (wanted[j] < upper[j]) & free[j] & active[j]
    return fine == len(wanted)


@step
def _clip_with_bounds(t: float, box: Box, d: Floats, verdicts: Array, sums: Floats) -> None:
    """`d` comes in unclipped."""
    free_squared = bound_squared = bound_term = mismatch_squared = 0.0
    to_hold = to_free = 0
    for j in range(len(d)):
        wanted, free, active = d[j], box.free[j], box.active[j]
        inside = (box.lower[j] < wanted) & (wanted < box.upper[j]) & active
        if inside & free:
            free_squared += wanted * wanted
            continue
        d[j] = min(max(wanted, box.lower[j]), box.upper[j]) if active else 0.0
        mismatch = d[j] - (wanted if free else box.held[j])
        hold = (not inside) & (free | (mismatch != 0.0))
        verdicts[j] = hold * base.HOLD + inside * base.FREE
        to_hold, to_free = to_hold + hold, to_free + inside
        free_squared += d[j] * d[j] * free
        bound_squared += d[j] * d[j] * (d[j] != wanted)
        bound_term += d[j] * (wanted - d[j])
        mismatch_squared += mismatch * mismatch
    sums[base.FREE_SQUARED], sums[base.BOUND_SQUARED] = free_squared, bound_squared
    sums[base.BOUND_TERM], sums[base.MISMATCH_SQUARED] = bound_term / t, mismatch_squared
    sums[base.TO_HOLD], sums[base.TO_FREE] = to_hold, to_free


@kernel
def clip(z: Floats, t: float, box: Box, d: Floats, verdicts: Array, sums: Floats) -> None:
    """`verdicts` and `sums` come in as zeros."""
    for j in range(len(z)):
        d[j] = -t * z[j]
    if _is_unhindered(d, box):
        sums[base.STEP_SQUARED] = sums[base.FREE_SQUARED] = dot(d, d)
    else:
        _clip_with_bounds(t, box, d, verdicts, sums)
        sums[base.STEP_SQUARED] = dot(d, d)
