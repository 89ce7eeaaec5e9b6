"""The change of Q when many variables cross the split."""

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.compiled import blas
from gpuqp.compiled.jit import kernel, step
from gpuqp.compiled.simd import add_one

_SPARSE_RATIO = 6  # a column with at most one nonzero in this many is multiplied by index


@step
def _add_sparse_column(out: Floats, sign: float, column: Floats, places: Ints) -> None:
    for p in range(len(places)):
        row = out[places[p]]
        weight = sign * column[places[p]]
        for other in places[p:]:
            row[np.uint64(other)] += weight * column[np.uint64(other)]


@kernel
def add_columns(
    out: Floats, held: Floats, block: Floats, moves: tuple[Floats, ...], places: Ints, dense: Floats
) -> None:
    """Add the block's rows, which are columns of G, to the upper triangle and to G·held.

    `dense` is scratch like the block. It collects the columns for BLAS, those to add from the
    front and those to subtract from the back.
    """
    signs, shifts, scales = moves
    front = 0
    back = len(block)
    for c in range(len(block)):
        column = block[c]
        count = 0
        for i in range(len(column)):
            column[i] *= scales[c]
            places[count] = i
            count += column[i] != 0.0
        add_one(held, shifts[c], column)
        if signs[c] != 0.0 and count * _SPARSE_RATIO <= len(column):
            _add_sparse_column(out, signs[c], column, places[:count])
        elif signs[c] != 0.0:
            front, back = (front + 1, back) if signs[c] > 0.0 else (front, back - 1)
            target = dense[front - 1 if signs[c] > 0.0 else back]
            for i in range(len(column)):
                target[i] = column[i]
    blas.add_gram(out, 1.0, dense[:front])
    blas.add_gram(out, -1.0, dense[back : len(block)])


@kernel
def pack_triangle(square: Floats, out: Floats) -> None:
    place = 0
    for i in range(len(square)):
        row = square[i, i:]
        target = out[place:]
        for j in range(len(row)):
            target[j] = row[j]
        place += len(row)
