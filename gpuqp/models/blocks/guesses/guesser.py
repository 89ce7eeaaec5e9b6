"""A block's best known point for new costs: the best of its earlier ones, improved by a search."""

import math
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.models.blocks.guesses import tree
from gpuqp.models.model import Model

_KEPT = 20  # points
_MOST_ENTRIES = 200_000  # of a tableau; beyond that, a sparse simplex method is faster
_WORK, _WORK_PER_NONZERO = 1e7, 3e4  # multiply-adds; HiGHS takes about as long on an easy block
_FAR = 1e5  # stands for a missing bound, times the largest that there is
_DUST = 1e-11  # a smaller value is a rounded zero
_FEASIBILITY = 1e-9  # of a row's terms


class Guess(NamedTuple):
    x: Floats | None  # feasible
    settled: bool  # whether it seems optimal


class Guesser:
    """It searches from scratch each time, so that only one tableau for each thread takes memory."""

    def __init__(self, model: Model) -> None:
        matrix, (rows, columns) = model.matrix, model.matrix.shape
        self._model, self._points = model, np.empty((0, columns))
        self.is_trusted = self._is_small = (rows + 1) * columns <= _MOST_ENTRIES
        self._row_of, sizes = np.repeat(np.arange(rows), np.diff(matrix.indptr)), np.zeros(rows)
        np.maximum.at(sizes, self._row_of, abs(matrix.data))
        sizes[sizes == 0] = 1.0
        self._entries = matrix.data / sizes[self._row_of]
        own, of_rows = model.rounded_bounds(), (model.row_lower / sizes, model.row_upper / sizes)
        sides = abs(np.concatenate([*own, *of_rows]))
        self._far = _FAR * sides[sides < np.inf].max(initial=1.0)
        self._bounds = np.hstack(
            [np.clip(own, -self._far, self._far), of_rows, [[-np.inf], [np.inf]]]
        )
        self._integer = np.append(model.integer, np.zeros(rows + 1, bool))

    def keep(self, x: Floats) -> None:
        others = self._points[(self._points != x).any(axis=1)]
        self._points = np.vstack([x, others[: _KEPT - 1]])

    def guess(self, costs: Floats, gap: float) -> Guess:
        """`costs` must be scaled as for HiGHS."""
        values = self._points @ costs
        known = self._points[values.argmin()].copy() if values.size else None
        if not self._is_small:
            return Guess(known, False)
        least, x = values.min(initial=math.inf), np.empty(len(costs))
        trail = np.empty((4 * len(costs) + 64, tree.TRAIL_WIDTH))
        value, whole = tree.search(self._tableau(costs), trail, self._integer, least, gap, x)
        if value < least:
            x = np.where(self._model.integer, x.round(), x * (abs(x) >= _DUST))
            if not self._is_feasible(x := x.clip(*self._bounds[:, : len(x)]) + 0.0):
                return Guess(known, False)
            self.keep(known := x)
        return Guess(known, whole and known is not None and self.is_trusted)

    def _tableau(self, costs: Floats) -> tuple[Array, ...]:
        matrix, (lower, upper) = self._model.matrix, self._bounds.copy()
        entries = np.zeros((matrix.shape[0] + 1, len(costs)))
        entries[self._row_of, matrix.indices], entries[-1] = self._entries, costs
        indices = (np.empty(size, np.int64) for size in (*entries.shape, len(lower)))
        work = np.array([_WORK + _WORK_PER_NONZERO * matrix.nnz])
        return entries, *indices, np.empty(len(lower)), lower, upper, work

    def _is_feasible(self, x: Floats) -> bool:
        """By the model's own rows, so that rounding in the tableau cannot spoil a cut. A point near
        a made-up bound is refused, since HiGHS must find the ray that leads there."""
        model, rows = self._model, len(self._model.row_lower)
        terms = model.matrix.data * x[model.matrix.indices]
        activities, sizes = (np.bincount(self._row_of, part, rows) for part in (terms, abs(terms)))
        excess = np.maximum(model.row_lower - activities, activities - model.row_upper)
        return bool((excess <= _FEASIBILITY * sizes).all() and abs(x).max() < 0.1 * self._far)
