"""Classic convex, nonsmooth test functions with known minima (Lemaréchal; Lukšan and Vlček)."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np


class Classic(NamedTuple):
    oracle: Callable
    start: np.ndarray
    minimum: float


def _largest(pieces):
    value, gradient = max(pieces, key=lambda piece: piece[0])
    return value, np.asarray(gradient, float)


def _maxquad_pieces():
    index = np.arange(1, 11)
    i, j = np.minimum.outer(index, index), np.maximum.outer(index, index)
    for k in range(1, 6):
        matrix = np.exp(i / j) * np.cos(i * j) * np.sin(k) * (i != j)
        matrix += np.diag(index / 10 * abs(np.sin(k)) + abs(matrix).sum(axis=1))
        yield matrix, np.exp(index / k) * np.sin(index * k)


_MAXQUAD = list(_maxquad_pieces())
_HILBERT = 1 / (np.add.outer(np.arange(50), np.arange(50)) + 1)


def maxquad(x):
    return _largest((x @ a @ x - b @ x, 2 * a @ x - b) for a, b in _MAXQUAD)


def _charalambous_bandler(x, first):
    growth = 2 * np.exp(x[1] - x[0])
    return _largest([first, (((2 - x) ** 2).sum(), 2 * (x - 2)), (growth, [-growth, growth])])


def cb2(x):
    return _charalambous_bandler(x, (x[0] ** 2 + x[1] ** 4, [2 * x[0], 4 * x[1] ** 3]))


def cb3(x):
    return _charalambous_bandler(x, (x[0] ** 4 + x[1] ** 2, [4 * x[0] ** 3, 2 * x[1]]))


def rosen_suzuki(x):
    squares = np.array([[1, 1, 2, 1], [1, 1, 1, 1], [1, 2, 1, 2], [2, 1, 1, 0]])
    linear = np.array([[-5, -5, -21, 7], [1, -1, 1, -1], [-1, 0, 0, -1], [2, -1, 0, -1]])
    values, gradients = squares @ x**2 + linear @ x - [0, 8, 10, 5], 2 * squares * x + linear
    penalised = [(values[0] + 10 * values[k], gradients[0] + 10 * gradients[k]) for k in (1, 2, 3)]
    return _largest([(values[0], gradients[0]), *penalised])


def goffin(x):
    return len(x) * x.max() - x.sum(), len(x) * np.eye(len(x))[x.argmax()] - 1


def mxhilb(x):
    rows = _HILBERT @ x
    i = abs(rows).argmax()
    return abs(rows[i]), np.sign(rows[i]) * _HILBERT[i]


CLASSICS = {
    "maxquad": Classic(maxquad, np.ones(10), -0.8414083),
    "cb2": Classic(cb2, np.array([1, -0.1]), 1.9522245),
    "cb3": Classic(cb3, np.array([2.0, 2.0]), 2.0),
    "rosen_suzuki": Classic(rosen_suzuki, np.zeros(4), -44.0),
    "goffin": Classic(goffin, np.arange(1, 51) - 25.5, 0.0),
    "mxhilb": Classic(mxhilb, np.ones(50), 0.0),
}


def distance_from(centre, offset=1.0):
    """offset + ‖x − centre‖₁, for arrays of either module."""
    return lambda x: (offset + abs(x - centre).sum(), np.sign(x - centre))
