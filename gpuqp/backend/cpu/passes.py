"""Passes over all stored rows: products with vectors, and weighted sums.

A pass runs once for each type of dense row. Its `_typed` half takes an element of that type as a
witness, so that Numba specialises it.
"""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.cpu.rows import entry, first_from, sparse_columns, sparse_values
from gpuqp.backend.tables import FLOAT32, FLOAT64, FORM_BITS, INT8, INT16, SPARSE, TYPE_BITS
from gpuqp.compiled.jit import kernel, step, variable, view
from gpuqp.compiled.simd import add_four, dot_four, fill

TILE = 8192  # columns at a time, so that the float64 vector stays in cache beside the rows
_SPARSE_TILE = 8 * TILE  # longer, since sparse rows touch only a part of it
_STRIDE = 16  # a cache line of a sparse row's columns


@step
def next_four(handles: Ints, row_type: int, start: int) -> tuple[int, ...]:
    """Find up to four more dense rows of a type, and repeat the last to fill the places."""
    a = b = c = d = count = 0
    for i in range(start, len(handles)):
        if handles[i] != 0 and handles[i] & FORM_BITS == row_type:
            count += 1
            a = i if count == 1 else a
            b = i if count <= 2 else b
            c = i if count <= 3 else c
            d = i
            if count == 4:
                break
    return count, a, b, c, d


@step
def four_rows(witness: Any, handles: tuple[int, ...], offset: int, size: int) -> tuple[Array, ...]:
    """View `size` entries of each of four rows, from `offset` bytes on."""
    return (
        view((handles[0] & ~FORM_BITS) + offset, witness, size),
        view((handles[1] & ~FORM_BITS) + offset, witness, size),
        view((handles[2] & ~FORM_BITS) + offset, witness, size),
        view((handles[3] & ~FORM_BITS) + offset, witness, size),
    )


@step
def _dense_products_typed(
    witness: Any, row_type: int, handles: Ints, vectors: Floats, out: Floats
) -> None:
    """Multiply dense rows by all vectors, reading each piece of four rows once."""
    size = vectors.shape[1]
    tile = TILE if len(vectors) == 1 else TILE // 8
    for start in range(0, size, tile):
        stop = min(start + tile, size)
        count, a, b, c, d = next_four(handles, row_type, variable(0))
        while count:
            four = handles[a], handles[b], handles[c], handles[d]
            rows = four_rows(witness, four, start << row_type, stop - start)
            for k in range(len(vectors)):
                xa, xb, xc, xd = dot_four(vectors[k, start:stop], rows)
                sums = out[k, a] + xa, out[k, b] + xb, out[k, c] + xc, out[k, d] + xd
                out[k, a], out[k, b], out[k, c], out[k, d] = sums
            count, a, b, c, d = next_four(handles, row_type, d + 1)


@step
def _dot_at(columns: Array, values: Array, x: Floats) -> float:
    """Four scalar sums. SIMD's gather instructions are three times slower on some processors."""
    a = b = c = d = 0.0
    whole = len(columns) // 4
    for quarter in range(whole):
        e = 4 * quarter
        a += values[e] * x[columns[e]]
        b += values[e + 1] * x[columns[e + 1]]
        c += values[e + 2] * x[columns[e + 2]]
        d += values[e + 3] * x[columns[e + 3]]
    for e in range(4 * whole, len(columns)):
        a += values[e] * x[columns[e]]
    return (a + b) + (c + d)


@step
def _entries_before(columns: Array, start: int, column: int) -> slice:
    """Find where a sparse row's entries from `start` on reach a column.

    A linear search reads what is needed next anyway.
    """
    if len(columns) == 0 or columns[-1] < column:
        return slice(start, len(columns))
    end = start
    while end + _STRIDE < len(columns) and columns[end + _STRIDE] < column:
        end += _STRIDE
    while columns[end] < column:
        end += 1
    return slice(start, end)


@step
def _sparse_row_product(handle: int, x: Floats, at: slice) -> float:
    columns = sparse_columns(handle)
    address = sparse_values(handle) & ~FORM_BITS
    if handle & TYPE_BITS == FLOAT32:
        return _dot_at(columns[at], view(address, np.float32(0), len(columns))[at], x)
    return _dot_at(columns[at], view(address, np.float64(0), len(columns))[at], x)


@step
def _add_sparse_products(handles: Ints, x: Floats, cursors: Ints, out: Floats) -> None:
    fill(cursors, 0)
    for first in range(0, len(x), _SPARSE_TILE):
        for i in range(len(handles)):
            if handles[i] & SPARSE:
                at = _entries_before(sparse_columns(handles[i]), cursors[i], first + _SPARSE_TILE)
                out[i] += _sparse_row_product(handles[i], x, at)
                cursors[i] = at.stop


@step
def _dense_row_product(handle: int, x: Floats, support: Array) -> float:
    total = 0.0
    for j in support:
        total += x[j] * entry(handle, np.int64(j))
    return total


@kernel
def products(
    handles: Ints, vectors: Floats, support: Array, cursors: Ints, out: Floats, first: int
) -> None:
    """out[:, first:first + len(handles)] = vectors @ Gᵀ.

    Unless `support` is empty, it has the only columns of the dense rows that need to be read.
    `cursors` is scratch of the length of `handles`.
    """
    target = out[:, first:]
    for k in range(len(vectors)):
        for i in range(len(handles)):
            is_dense = handles[i] != 0 and not handles[i] & SPARSE
            target[k, i] = _dense_row_product(handles[i], vectors[k], support) if is_dense else 0.0
        _add_sparse_products(handles, vectors[k], cursors, out[k, first:])
    if len(support) == 0:
        _dense_products_typed(np.int8(0), variable(INT8), handles, vectors, target)
        _dense_products_typed(np.int16(0), variable(INT16), handles, vectors, target)
        _dense_products_typed(np.float32(0), variable(FLOAT32), handles, vectors, target)
        _dense_products_typed(np.float64(0), variable(FLOAT64), handles, vectors, target)


@step
def _combine_typed(
    witness: Any, row_type: int, handles: Ints, weights: Floats, out: Floats, start: int
) -> None:
    count, a, b, c, d = next_four(handles, row_type, variable(0))
    while count:
        four = handles[a], handles[b], handles[c], handles[d]
        wb = weights[b] if count > 1 else 0.0
        wc = weights[c] if count > 2 else 0.0
        wd = weights[d] if count > 3 else 0.0
        add_four(
            out, (weights[a], wb, wc, wd), four_rows(witness, four, start << row_type, len(out))
        )
        count, a, b, c, d = next_four(handles, row_type, d + 1)


@step
def _add_at(out: Floats, weight: float, columns: Array, values: Array) -> None:
    for e in range(len(columns)):
        out[columns[e]] += weight * values[e]


@step
def _add_sparse_row(out: Floats, weight: float, handle: int, at: slice) -> None:
    columns = sparse_columns(handle)
    address = sparse_values(handle) & ~FORM_BITS
    if handle & TYPE_BITS == FLOAT32:
        _add_at(out, weight, columns[at], view(address, np.float32(0), len(columns))[at])
    else:
        _add_at(out, weight, columns[at], view(address, np.float64(0), len(columns))[at])


@step
def _write_dense_sum(handles: Ints, weights: Floats, out: Floats, first: int, last: int) -> None:
    for start in range(first, last, TILE):
        tile = out[start : min(start + TILE, last)]
        fill(tile, 0.0)
        _combine_typed(np.int8(0), variable(INT8), handles, weights, tile, start)
        _combine_typed(np.int16(0), variable(INT16), handles, weights, tile, start)
        _combine_typed(np.float32(0), variable(FLOAT32), handles, weights, tile, start)
        _combine_typed(np.float64(0), variable(FLOAT64), handles, weights, tile, start)


@step
def _multiply_by(out: Floats, factors: Floats) -> None:
    for j in range(len(factors)):
        out[j] *= factors[j]


@kernel
def combine(
    handles: Ints, weights: Floats, scale: Floats, scratch: Ints, out: Floats, first: int, last: int
) -> None:
    """Entries first:last of `Backend.combine`. `scratch` has two rows as long as `weights`."""
    used, cursors = scratch[0], scratch[1]
    for i in range(len(weights)):
        used[i] = handles[i] if weights[i] != 0.0 else 0
        cursors[i] = first_from(sparse_columns(used[i]), first) if used[i] & SPARSE and first else 0
    for start in range(first, last, _SPARSE_TILE):
        stop = min(start + _SPARSE_TILE, last)
        _write_dense_sum(used, weights, out, start, stop)
        for i in range(len(weights)):
            if used[i] & SPARSE:
                at = _entries_before(sparse_columns(used[i]), cursors[i], stop)
                _add_sparse_row(out, weights[i], used[i], at)
                cursors[i] = at.stop
        _multiply_by(out[start:stop], scale[start:stop])
