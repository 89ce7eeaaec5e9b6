"""Choose the smallest exact form for rows, lay rows out in memory, and convert sparse matrices."""

from typing import Any

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.backend.base import Backend, Rows
from gpuqp.backend.cpu.rows import write_compressed_rows
from gpuqp.backend.tables import FLOAT32, FLOAT64, NONZEROS, ROW_TYPE, ROW_TYPES, SPARSE, TYPE_BITS
from gpuqp.compiled.jit import hot_kernel, step

ALIGNMENT = 64  # entries; dense rows are padded to it, which keeps vector loads aligned


@step
def _sparse_bytes(row_type: int, nonzeros: int) -> int:
    return nonzeros // 2 * 8 + 8 + ((nonzeros << row_type) + 7) // 8 * 8


@hot_kernel
def lay_out(table: Floats, width: int, plan: Ints) -> int:
    """Plan one allocation for rows with the table's ROW_TYPE and NONZEROS, and return its size.

    The plan has three rows: handles, as if the address were 0; nonzeros; and bytes. A dense row has
    `width` entries. Dense rows come first, so that they stay aligned.
    """
    handles, counts, sizes, total = plan[0], plan[1], plan[2], 0
    for k in range(len(table)):
        row_type, counts[k] = int(table[k, ROW_TYPE]), int(table[k, NONZEROS])
        value_type = max(row_type, FLOAT32)
        handles[k], sizes[k] = SPARSE | value_type, _sparse_bytes(value_type, counts[k])
        if width << row_type <= sizes[k]:
            handles[k], sizes[k] = total | row_type, width << row_type
            total += sizes[k]
    for k in range(len(table)):
        if handles[k] & SPARSE:
            handles[k] |= total
            total += sizes[k]
    return total


def stage_sparse(backend: Backend, matrix: Any) -> Rows:
    """The rows of a canonical CSR matrix of SciPy's."""
    starts = matrix.indptr.astype(np.int64)
    counts = np.diff(starts)
    sizes = counts // 2 * 8 + 8 + 8 * counts
    offsets, memory = (sizes.cumsum() - sizes) | SPARSE | FLOAT64, np.empty(sizes.sum(), np.uint8)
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
