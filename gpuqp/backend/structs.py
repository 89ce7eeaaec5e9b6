"""Pass a named tuple of device arrays to a CUDA kernel as one struct of pointers."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpuqp.arrays import Array


def _addresses(arrays: tuple[Any, ...]) -> Iterator[int]:
    for field in arrays:
        if isinstance(field, tuple):
            yield from _addresses(field)
        else:
            yield field.data.ptr


def struct(arrays: tuple[Any, ...]) -> Array:
    """CuPy passes a NumPy array of one element by value. The caller keeps the arrays alive."""
    addresses = np.fromiter(_addresses(arrays), np.uint64)
    return addresses.view(f"V{addresses.nbytes}")
