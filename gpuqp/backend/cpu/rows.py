"""Read and write single rows through their handles, whatever their form."""

from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.tables import FLOAT32, FLOAT64, FORM_BITS, INT8, INT16, SPARSE, TYPE_BITS
from gpuqp.compiled.jit import hot_kernel, inlined, kernel, step, view

_RUN = 16  # entries that are tested for zeros at once


class Nonzeros(NamedTuple):
    """Room for those of one row, and for one more."""

    columns: Array  # uint32, which spares indexing its check for negative numbers
    values: Floats


@hot_kernel
def address_of(memory: Array) -> Any:
    return np.int64(memory.ctypes.data)


@hot_kernel
def write_dense_handles(matrix: Floats, handles: Ints) -> None:
    for k in range(len(handles)):
        handles[k] = (np.int64(matrix.ctypes.data) + 8 * matrix.shape[1] * k) | FLOAT64


@inlined
def sparse_columns(handle: int) -> Array:
    address = handle & ~FORM_BITS
    return view(address + 4, np.uint32(0), view(address, np.uint32(0), 1)[0])


@step
def sparse_values(handle: int) -> int:
    """The handle of the values, as if they were a dense row."""
    return (handle & ~SPARSE) + view(handle & ~FORM_BITS, np.uint32(0), 1)[0] // 2 * 8 + 8


@step
def entry(handle: int, j: Any) -> float:
    """Read one entry of a dense row."""
    address = handle & ~FORM_BITS
    row_type = handle & TYPE_BITS
    if row_type == FLOAT64:
        return view(address + 8 * j, np.float64(0), 1)[0]
    if row_type == FLOAT32:
        return np.float64(view(address + 4 * j, np.float32(0), 1)[0])
    if row_type == INT16:
        return np.float64(view(address + 2 * j, np.int16(0), 1)[0])
    return np.float64(view(address + j, np.int8(0), 1)[0])


@step
def _set_entry(handle: int, j: Any, value: float) -> None:
    address = handle & ~FORM_BITS
    row_type = handle & TYPE_BITS
    if row_type == INT8:
        view(address + j, np.int8(0), 1)[0] = value
    elif row_type == INT16:
        view(address + 2 * j, np.int16(0), 1)[0] = value
    elif row_type == FLOAT32:
        view(address + 4 * j, np.float32(0), 1)[0] = value
    else:
        view(address + 8 * j, np.float64(0), 1)[0] = value


@step
def first_from(columns: Array, column: int) -> int:
    """The place of the first of the increasing columns that is at least `column`."""
    low, high = 0, len(columns)
    while low < high:
        middle = (low + high) // 2
        if columns[middle] < column:
            low = middle + 1
        else:
            high = middle
    return low


@step
def _is_zero_run(row: Floats, first: int) -> bool:
    nonzeros = 0
    for j in range(_RUN):
        nonzeros += row[np.uint64(first + j)] != 0.0
    return nonzeros == 0


@step
def _append_if_nonzero(out: Nonzeros, count: int, column: int, value: float) -> int:
    """Append an entry if it is not zero, and return the new count.

    It always writes, since a branch would be unpredictable.
    """
    out.columns[np.uint64(count)] = column
    out.values[np.uint64(count)] = value
    return count + 1 if value != 0.0 else count


@step
def read_float_nonzeros(row: Floats, out: Nonzeros) -> int:
    count = 0
    for first in range(0, len(row), _RUN):
        if first + _RUN <= len(row) and _is_zero_run(row, first):
            continue
        for j in range(first, min(first + _RUN, len(row))):
            count = _append_if_nonzero(out, count, j, row[np.uint64(j)])
    return count


@step
def read_nonzeros(handle: int, size: int, out: Nonzeros) -> int:
    """List a row's nonzeros, and return their number."""
    if handle == 0:
        return 0
    if handle & SPARSE:
        columns, values = sparse_columns(handle), sparse_values(handle)
        for e in range(len(columns)):
            out.columns[e] = columns[e]
            out.values[e] = entry(values, e)
        return len(columns)
    if handle & TYPE_BITS == FLOAT64:
        return read_float_nonzeros(view(handle & ~FORM_BITS, np.float64(0), size), out)
    count = 0
    for j in range(size):
        count = _append_if_nonzero(out, count, j, entry(handle, j))
    return count


@step
def write_sparse(handle: int, columns: Array, values: Floats) -> None:
    view(handle & ~FORM_BITS, np.uint32(0), 1)[0] = len(columns)
    stored_columns, stored_values = sparse_columns(handle), sparse_values(handle)
    for e in range(len(columns)):
        stored_columns[e] = columns[e]
        _set_entry(stored_values, e, values[e])


@step
def _convert(source: Floats, target: Array) -> None:
    for j in range(len(source)):
        target[j] = source[j]


@step
def _copy_dense(source: int, target: int, size: int) -> None:
    if source & TYPE_BITS == FLOAT64 and target & TYPE_BITS == INT8:  # worth a loop for SIMD
        floats = view(source & ~FORM_BITS, np.float64(0), size)
        _convert(floats, view(target & ~FORM_BITS, np.int8(0), size))
        return
    for j in range(size):
        _set_entry(target, j, entry(source, j))


@hot_kernel
def copy_rows(sources: Ints, targets: Ints, size: int, scratch: Nonzeros) -> None:
    for i in range(len(sources)):
        source, target = sources[i], targets[i]
        if target & SPARSE:
            count = read_nonzeros(source, size, scratch)
            write_sparse(target, scratch.columns[:count], scratch.values[:count])
        elif target and source and not source & SPARSE:
            _copy_dense(source, target, size)
        elif target:
            for j in range(size):
                _set_entry(target, j, 0.0)
            for e in range(read_nonzeros(source, size, scratch)):
                _set_entry(target, np.int64(scratch.columns[e]), scratch.values[e])


@kernel
def write_compressed_rows(handles: Ints, starts: Ints, columns: Array, values: Floats) -> None:
    for i in range(len(handles)):
        row = slice(starts[i], starts[i + 1])
        write_sparse(handles[i], columns[row], values[row])


@kernel
def gather(handles: Ints, columns: Ints, out: Floats, first: int) -> None:
    """out[:, first:] = G[:, columns].T, for increasing columns. `out` comes in as zeros."""
    if len(columns) == 0:
        return
    for i in range(len(handles)):
        if handles[i] & SPARSE:
            own, values = sparse_columns(handles[i]), sparse_values(handles[i])
            c = 0
            for e in range(first_from(own, columns[0]), first_from(own, columns[-1] + 1)):
                while columns[c] < own[e]:
                    c += 1
                if columns[c] == own[e]:
                    out[c, first + i] = entry(values, e)
        elif handles[i]:
            for c in range(len(columns)):
                out[c, first + i] = entry(handles[i], columns[c])


@kernel
def scatter(handles: Ints, columns: Ints, values: Floats) -> None:
    for i in range(len(handles)):
        for c in range(len(columns)):
            _set_entry(handles[i], columns[c], values[i, c])
