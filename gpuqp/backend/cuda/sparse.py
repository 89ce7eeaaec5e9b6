"""Take in CuPy's sparse matrices where they are, without a wait and without cuSPARSE."""

from typing import Any

import cupy
import numpy as np

from gpuqp.arrays import Array
from gpuqp.backend.cuda.module import BLOCK, blocks_for, launcher

_NULL = 0


def spread(matrix: Any) -> Array:
    """A CSR, CSC or COO matrix as a dense one; a vector is a row. A stray index leaves a NaN."""
    rows, columns = (1, *matrix.shape)[-2:]
    with cupy.cuda.Device(matrix.data.device.id):
        dense = cupy.zeros((rows, columns))
        values = cupy.ascontiguousarray(matrix.data, np.float64)
        if matrix.format == "coo":
            starts = _NULL
            major = (
                _as_indices(matrix.row) if matrix.ndim > 1 else cupy.zeros(len(values), np.int32)
            )
            minor = _as_indices(matrix.col)
        else:
            starts = _as_indices(matrix.indptr)
            major = _NULL
            minor = _as_indices(matrix.indices)
        is_by_column = int(matrix.format == "csc")
        arguments = starts, major, minor, values, len(values), rows, columns, is_by_column, dense
        launcher(__package__)("spread", (blocks_for(len(values)),), BLOCK, *arguments)
    return dense


def _as_indices(array: Array) -> Array:
    return cupy.ascontiguousarray(array, np.int32)
