"""Choose the smallest exact form for rows, lay rows out in memory, and convert sparse matrices."""

import math
from typing import Any

import numpy as np

from gpuqp.arrays import Floats, Ints, compressed_rows
from gpuqp.backend.base import Backend, Rows
from gpuqp.backend.cpu.rows import write_compressed_rows
from gpuqp.backend.tables import FLOAT32, FLOAT64, NONZEROS, ROW_TYPE, ROW_TYPES, SPARSE, TYPE_BITS
from gpuqp.compiled.jit import hot_kernel, step

ALIGNMENT = 64  # entries; dense rows are padded to it, which keeps vector loads aligned
_MOST_SPREAD = 1 << 25  # entries


@step
def _sparse_bytes(row_type: int, nonzeros: int) -> int:
    return nonzeros // 2 * 8 + 8 + ((nonzeros << row_type) + 7) // 8 * 8


@hot_kernel
def lay_out(table: Floats, width: int, plan: Ints) -> int:
    """Plan one allocation for rows with the table's ROW_TYPE and NONZEROS, and return its size.

    The plan has three rows: handles, as if the address were 0; nonzeros; and bytes. A dense row has
    `width` entries. Dense rows come first, so that they stay aligned.
    """
    handles = plan[0]
    counts = plan[1]
    sizes = plan[2]
    total = 0
    for k in range(len(table)):
        row_type = int(table[k, ROW_TYPE])
        counts[k] = int(table[k, NONZEROS])
        value_type = max(row_type, FLOAT32)
        handles[k] = SPARSE | value_type
        sizes[k] = _sparse_bytes(value_type, counts[k])
        if width << row_type <= sizes[k]:
            handles[k] = total | row_type
            sizes[k] = width << row_type
            total += sizes[k]
    for k in range(len(table)):
        if handles[k] & SPARSE:
            handles[k] |= total
            total += sizes[k]
    return total


def item_rows(matrix: Any, what: str) -> Any:
    """Sparse items as the master takes them.

    CuPy's stay on their device as dense rows, which are stored sparsely again, unless those would
    need too much memory meanwhile.
    """
    is_on_device = type(matrix).__module__.startswith("cupyx") and matrix.dtype.kind in "fb"
    if is_on_device and matrix.format != "dia" and math.prod(matrix.shape) <= _MOST_SPREAD:
        from gpuqp.backend.cuda.sparse import spread

        return spread(matrix)
    return compressed_rows(matrix, what)


def stage_sparse(backend: Backend, matrix: Any) -> Rows:
    """The rows of a canonical CSR matrix of SciPy's."""
    starts = matrix.indptr.astype(np.int64)
    counts = np.diff(starts)
    sizes = counts // 2 * 8 + 8 + 8 * counts
    offsets = (sizes.cumsum() - sizes) | SPARSE | FLOAT64
    memory = np.empty(sizes.sum(), np.uint8)
    entries = matrix.indices.astype(np.uint32), matrix.data.astype(np.float64)
    write_compressed_rows(memory.ctypes.data + offsets, starts, *entries)
    if backend.xp is np:
        return Rows(memory.ctypes.data + offsets, memory)
    on_device = backend.copy_in(memory, np.uint8)
    return Rows(on_device.data.ptr + offsets, on_device)


def parse_sparse(content: Any, handle: int) -> tuple[Ints, Floats]:
    """The columns and values in the bytes of a sparse row."""
    count = int(content[:4].view(np.uint32)[0])
    values = content[count // 2 * 8 + 8 :].view(ROW_TYPES[handle & TYPE_BITS])[:count]
    return content[4:].view(np.uint32)[:count].astype(np.int64), values.astype(np.float64)
