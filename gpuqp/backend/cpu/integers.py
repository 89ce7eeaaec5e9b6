"""Products of small integers, which are exact, and several times faster than in floats."""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.cpu.passes import TILE, four_rows, next_four
from gpuqp.backend.tables import INT8
from gpuqp.compiled.jit import kernel, step, variable
from gpuqp.compiled.simd import fill


@kernel
def write_as_int8(vector: Floats, out: Array) -> bool:
    """Round the values to int8, and return whether that was exact."""
    inexact = 0
    for j in range(len(vector)):
        out[j] = np.int32(min(max(vector[j], -128.0), 127.0))
        inexact += out[j] != vector[j]
    return inexact == 0


@step
def _dot_four(x: Array, rows: tuple[Array, ...]) -> tuple[Any, ...]:
    """The sums must fit 32 bits. SIMD then takes twice as many at a time."""
    a, b, c, d = rows
    xa = xb = xc = xd = np.int32(0)
    for j in range(len(x)):
        xa = np.int32(xa + x[j] * a[j])
        xb = np.int32(xb + x[j] * b[j])
        xc = np.int32(xc + x[j] * c[j])
        xd = np.int32(xd + x[j] * d[j])
    return xa, xb, xc, xd


@kernel
def int8_products(handles: Ints, vector: Array, out: Floats) -> None:
    """G·vector over the dense int8 rows. The sums of a tile always fit."""
    fill(out, 0.0)
    count, a, b, c, d = next_four(handles, variable(INT8), variable(0))
    while count:
        four = handles[a], handles[b], handles[c], handles[d]
        places = a, b, c, d
        for first in range(0, len(vector), TILE):
            tile = vector[first : first + TILE]
            sums = _dot_four(tile, four_rows(np.int8(0), four, first, len(tile)))
            for k in range(count):
                out[places[k]] += sums[k]
        count, a, b, c, d = next_four(handles, variable(INT8), d + 1)
