"""Kinds of convex functions with independent minima, which a change of variables keeps."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog


class Kind(NamedTuple):
    oracle: Callable
    size: int
    minimum: float


def _over_box(rows, sides, low, high):
    """Σ max of u·(sides − rows @ x) over low ≤ u ≤ high, whose minimum is the dual LP's."""

    def oracle(x):
        residual = sides - rows @ x
        u = np.where(residual > 0, high, low)
        return u @ residual, -u @ rows

    size = rows.shape[1]
    return Kind(
        oracle, size, -linprog(-sides, A_eq=rows.T, b_eq=np.zeros(size), bounds=(low, high)).fun
    )


def _data(rng, size):
    rows = rng.normal(size=(8 * size, size))
    return rows, rows @ rng.normal(size=size) + rng.laplace(size=len(rows))


def deviations(rng, size):
    return _over_box(*_data(rng, size), -1, 1)


def quantile(rng, size):
    return _over_box(*_data(rng, size), -0.1, 0.9)


def hinge(rng, size):
    rows, sides = _data(rng, size)
    labels = np.sign(sides + size**0.5 * rng.normal(size=len(sides)))
    return _over_box(labels[:, None] * rows, np.ones(len(rows)), 0, 1)


def planted(rng, size):
    """A maximum of planes, of which size + 1 meet at the minimiser and have 0 in their hull."""
    slopes, place = rng.normal(size=(4 * size, size)), 3 * rng.normal(size=size)
    slopes[size] = -rng.uniform(0.2, 1, size) @ slopes[:size] / size**0.5
    heights = 1 - rng.uniform(0, 3, len(slopes)) * (np.arange(len(slopes)) > size)

    def oracle(x):
        pieces = slopes @ (x - place) + heights
        return pieces.max(), slopes[pieces.argmax()]

    return Kind(oracle, size, 1.0)


def squares(rng, size):
    rows, sides = _data(rng, size)

    def oracle(x):
        residual = rows @ x - sides
        return residual @ residual, 2 * residual @ rows

    return Kind(oracle, size, oracle(np.linalg.lstsq(rows, sides)[0])[0])


def eigenvalue(rng, size):
    """The largest of an affine matrix. At the minimiser it is double, and no direction lowers the
    trace over its two eigenvectors."""
    order, place = size + 3, rng.normal(size=size)
    matrices = rng.normal(size=(size, order, order))
    matrices += matrices.transpose(0, 2, 1)
    matrices[:, 1, 1] = -matrices[:, 0, 0]
    base = np.diag(np.r_[2.0, 2.0, rng.uniform(-8, 0, order - 2)])

    def oracle(x):
        values, vectors = np.linalg.eigh(base + np.tensordot(x - place, matrices, 1))
        return values[-1], matrices @ vectors[:, -1] @ vectors[:, -1]

    return Kind(oracle, size, 2.0)


def risk(rng, size):
    """The mean of the worst fifth of the losses, after hedging."""
    rows, losses = _data(rng, size)
    rows, worst = rows - rows.mean(axis=0), len(rows) // 5

    def oracle(x):
        tail = np.argsort(rows @ x - losses)[:worst]
        return (losses[tail] - rows[tail] @ x).mean(), -rows[tail].mean(axis=0)

    equations = np.vstack([rows.T, np.ones(len(rows))])
    dual = linprog(-losses, A_eq=equations, b_eq=np.eye(size + 1)[-1], bounds=(0, 1 / worst))
    return Kind(oracle, size, -dual.fun)


def logistic(rng, size):
    rows, sides = _data(rng, size)
    rows = np.sign(sides + size**0.5 * rng.normal(size=len(sides)))[:, None] * rows
    rows = np.vstack([rows, 0.3 * np.eye(size), -0.3 * np.eye(size)])  # so that it has a minimum

    def oracle(x):
        losses = np.logaddexp(0, -rows @ x)
        return losses.sum(), np.expm1(-losses) @ rows

    x = np.zeros(size)
    for _ in range(50):  # Newton's method
        p = 1 / (1 + np.exp(rows @ x))
        x -= np.linalg.solve(rows.T * (p * (1 - p)) @ rows, oracle(x)[1])
    return Kind(oracle, size, oracle(x)[0])


FITTED_ON = [deviations, hinge, planted, squares]
HELD_OUT = [quantile, eigenvalue, risk, logistic]


def rotated(kind, rng, condition):
    """The oracle in other variables. Their sizes are graded, or one alone stands apart."""
    sizes = np.geomspace(1, 1 / condition, kind.size)
    if rng.random() < 0.3:
        sizes[1:-1] = rng.choice(sizes[[0, -1]])
    change = sizes[:, None] * np.linalg.qr(rng.normal(size=(kind.size, kind.size)))[0]

    def oracle(x):
        value, subgradient = kind.oracle(change @ x)
        return value, subgradient @ change

    return oracle
