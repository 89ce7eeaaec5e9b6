"""Read and write single rows through their handles, whatever their form."""

from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.tables import FLOAT32, FLOAT64, FORM_BITS, INT8, INT16, SPARSE, TYPE_BITS
from gpuqp.compiled.jit import hot_kernel, inlined, kernel, step, view


class Nonzeros(NamedTuple):
    """Room for those of one row, and for one more."""

    columns: Array  # uint32, which spares indexing its check for negative numbers
    values: Floats


@hot_kernel
def address_of(memory: Array) -> Any:
    return np.int64(memory.ctypes.data)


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
    """Of a dense row."""
    address, row_type = handle & ~FORM_BITS, handle & TYPE_BITS
    if row_type == FLOAT64:
        return view(address + 8 * j, np.float64(0), 1)[0]
    if row_type == FLOAT32:
        return np.float64(view(address + 4 * j, np.float32(0), 1)[0])
    if row_type == INT16:
        return np.float64(view(address + 2 * j, np.int16(0), 1)[0])
    return np.float64(view(address + j, np.int8(0), 1)[0])


@step
def _set_entry(handle: int, j: Any, value: float) -> None:
    address, row_type = handle & ~FORM_BITS, handle & TYPE_BITS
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
        low, high = (middle + 1, high) if columns[middle] < column else (low, middle)
    return low


@step
def read_nonzeros(handle: int, size: int, out: Nonzeros) -> int:
    """Returns their number."""
    count = 0
    if handle & SPARSE:
        columns, values = sparse_columns(handle), sparse_values(handle)
        for e in range(len(columns)):
            out.columns[e], out.values[e] = columns[e], entry(values, e)
        return len(columns)
    for j in range(size if handle else 0):
        value = entry(handle, j)
        out.columns[count], out.values[count] = j, value
        count += value != 0.0
    return count


@step
def write_sparse(handle: int, columns: Array, values: Floats) -> None:
    view(handle & ~FORM_BITS, np.uint32(0), 1)[0] = len(columns)
    stored_columns, stored_values = sparse_columns(handle), sparse_values(handle)
    for e in range(len(columns)):
        stored_columns[e] = columns[e]
        _set_entry(stored_values, e, values[e])


@hot_kernel
def copy_rows(sources: Ints, targets: Ints, size: int, scratch: Nonzeros) -> None:
    for i in range(len(sources)):
        source, target = sources[i], targets[i]
        if target & SPARSE:
            count = read_nonzeros(source, size, scratch)
            write_sparse(target, scratch.columns[:count], scratch.values[:count])
        elif target and source and not source & SPARSE:
            for j in range(size):
                _set_entry(target, j, entry(source, j))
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
    for i in range(len(handles) if len(columns) else 0):
        if handles[i] & SPARSE:
            own, values, c = sparse_columns(handles[i]), sparse_values(handles[i]), 0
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
