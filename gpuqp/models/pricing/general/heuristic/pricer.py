"""A block's best known point for new costs: the best of its earlier ones, improved by a search."""

import math
from itertools import product
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.models.model import Model, rows_of_entries
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.heuristic import reduction, simplex, tree
from gpuqp.models.pricing.general.heuristic.reduction import Case, Reduction
from gpuqp.models.tolerances import ACCEPTED, SOLVED

_KEPT = 20  # points
_MOST_ENTRIES = 200_000  # of a tableau; beyond that, a sparse simplex method is faster
_WORK, _WORK_PER_NONZERO = 1e7, 3e4  # multiply-adds; HiGHS takes about as long on an easy block
_FAR = 1e5  # stands for a missing bound, times the largest that there is
_LEAST_GAP = 1e-9  # in the costs' unit
_MOST_CASES = 2  # settings of the integer columns that are searched one by one


class Proposal(NamedTuple):
    x: Floats | None  # feasible
    settled: bool  # whether it seems optimal


def _normalised(rows: proof.Rows, owners: np.ndarray) -> proof.Rows:
    """Scale each row's largest entry to 1, unless that would hide a violation behind a big M."""
    sizes = np.zeros(len(rows.lower))
    np.maximum.at(sizes, owners, abs(rows.values).clip(max=ACCEPTED / SOLVED))
    sizes[sizes == 0] = 1.0
    values = rows.values / sizes[owners]
    return rows._replace(values=values, lower=rows.lower / sizes, upper=rows.upper / sizes)


def _boxes(model: Model) -> list[proof.Box]:
    """One for each setting of the integer columns, if there are few.

    With those fixed, rows that switch other columns on and off are mere bounds.
    """
    columns = np.flatnonzero(model.integer & (model.lower < model.upper))
    choices = model.upper[columns] - model.lower[columns] + 1
    if np.log2(choices).sum() > math.log2(_MOST_CASES):
        return [proof.Box(model.lower, model.upper)]
    boxes = []
    for setting in product(*(range(int(count)) for count in choices)):
        lower, upper = model.lower.copy(), model.upper.copy()
        lower[columns] = upper[columns] = model.lower[columns] + setting
        boxes.append(proof.Box(lower, upper))
    return boxes


class HeuristicPricer:
    """A short branch and bound that proposes points of an integer block.

    It searches from scratch each time, so that only one tableau for each thread takes memory.
    """

    def __init__(self, model: Model, rows: proof.Rows) -> None:
        owners = rows_of_entries(model.matrix)
        self._rows = _normalised(rows, owners)
        self._box = proof.Box(model.lower.copy(), model.upper.copy())
        sides = abs(np.concatenate([model.lower, model.upper, self._rows.lower, self._rows.upper]))
        self._far = _FAR * sides[sides < np.inf].max(initial=1.0)
        self._cases = [self._case(model, owners, box) for box in _boxes(model)]
        self._work = _WORK + _WORK_PER_NONZERO * model.matrix.nnz
        self._points = np.empty((0, len(model.costs)))
        self._oldest = 0
        self.is_trusted = True

    def _case(self, model: Model, owners: np.ndarray, stated: proof.Box) -> Case:
        rows = self._rows
        lower, upper = proof.implied_box(rows, stated.lower, stated.upper)
        lower = np.where(model.integer, np.floor(lower), lower)
        upper = np.where(model.integer, np.ceil(upper), upper)
        has_lower, has_upper = np.isfinite(rows.lower)[owners], np.isfinite(rows.upper)[owners]
        can_fall = np.isfinite(lower)
        can_rise = np.isfinite(upper)
        can_fall[rows.columns[np.where(rows.values > 0, has_lower, has_upper)]] = False
        can_rise[rows.columns[np.where(rows.values > 0, has_upper, has_lower)]] = False
        box = proof.Box(lower.clip(-self._far, self._far), upper.clip(-self._far, self._far))
        return Case(rows, box, model.integer.copy(), can_fall, can_rise)

    def keep(self, x: Floats) -> None:
        if len(self._points) < _KEPT:
            self._points = np.vstack([self._points, x])
        else:
            self._points[self._oldest] = x
            self._oldest = (self._oldest + 1) % _KEPT

    def propose(self, costs: Floats, gap: float) -> Proposal:
        known = None
        if len(self._points):
            known = self._points[(self._points @ costs).argmin()].copy()
        reference = cost_range.reference_at(costs, self._box, known)
        unit = cost_range.unit_for(reference)
        scaled = cost_range.capped(costs, reference) / unit
        best = known
        settled = self.is_trusted
        for case in self._cases:
            value = math.inf if best is None else float(scaled @ best)
            x, is_complete = self._search(case, scaled, value, max(gap / unit, _LEAST_GAP))
            best = best if x is None else x
            settled &= is_complete
        if best is None or best is known:
            return Proposal(known, settled and known is not None)
        self.keep(best)
        if cost_range.largest_in_use(costs, self._box, best) > cost_range.CAP * reference:
            return Proposal(best if known is None else known, False)
        return Proposal(best, settled)

    def _search(self, case: Case, costs: Floats, value: float, gap: float) -> Proposal:
        """Search for a point that is better than `value` by `gap`."""
        size = len(costs)
        left = Reduction(
            np.empty(size), np.empty(size, np.int64), np.empty(len(case.rows.lower), np.int64)
        )
        rows, columns = reduction.reduce(case, costs, left)
        if (rows + 1) * columns > _MOST_ENTRIES:
            return Proposal(None, False)
        to_beat = value - float(costs @ left.x)
        lp = simplex.empty_tableau(rows, columns, self._work)
        reduction.write_tableau(case, costs, left, lp)
        values = np.empty(columns)
        reached, is_complete = tree.search(lp, tree.empty_trail(columns), to_beat, gap, values)
        if not reached < to_beat:
            return Proposal(None, is_complete)
        reduction.expand(case, left, values)
        cost_range.snap_to_box(left.x, case.box)
        # A point near a made-up bound is refused, since the relaxation must find the ray.
        if reduction.is_feasible(case.rows, left.x) and abs(left.x).max() < 0.1 * self._far:
            return Proposal(left.x, is_complete)
        return Proposal(None, False)
