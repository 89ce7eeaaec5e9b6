"""The variables' units: a diagonal metric that follows the subgradients.

A variable's *peak* is its largest entry so far, in a subgradient, the linear part, or a constraint
times its multiplier. The termination rule holds each entry of z against it. With
`scale="auto"`, sizes are kept near 1/peak, so the run hardly depends on the caller's units.
Variables whose peaks are alike are left alone, since such small differences say little and
following them costs calls.

The device keeps the peaks and counts those that leave their band. Only then does the host look.
"""

import math
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.backend.base import Peaks
from gpuqp.bundle.method import equilibration
from gpuqp.bundle.saving.snapshot import Band, Snapshot
from gpuqp.master.interface import CONSTRAINT, MethodMaster, Solved

_ROUNDING = 1e-15  # of the largest peak; a smaller one is taken for a rounded zero
_GROWTH = 64.0  # of a peak by one answer, which may come from far up a steep slope
# Of the scaled peaks, in binary orders of magnitude around their mean:
_ALIKE_SPREAD, _ALIKE_RANGE = 2.1, 7.0  # the deviation and the extremes of variables that are alike
_SLACK = 1.5  # their band reaches this far beyond the present extremes
_BAND, _KEPT = 3.0, 1.0  # a rescaled variable starts a review beyond one, changes beyond the other
_UNCHANGED = 1e-6
_FEW = 50  # variables; for so few, a review is cheap
# Variables that are up to this many times less alike may still share a unit: a peak measures slope
# and not curvature. They are rescaled only if the run shows that some of them lag.
_DOUBTFUL = 2.0


class Metric:
    def __init__(self, master: MethodMaster, adaptive: bool) -> None:
        self._master = master
        self._adaptive = adaptive
        size = master.num_variables
        first, second = (master.backend.copy_in(np.zeros(size)) for _ in range(2))
        self.peaks = Peaks(first, second, np.zeros(0), growth=_GROWTH)
        self.sizes: Floats | None = None  # None while all are 1
        self.alike = 0  # the number of variables, if they are alike without our help
        self._total_size = sum(master.ranks.all_gather(size))
        self._few = self._total_size <= _FEW
        self._unlike = False
        self._limit = _DOUBTFUL if adaptive else 1.0  # of the unlikeness
        self._unlikeness = 0.0
        self._rows: Any = None
        self._reviewed = np.zeros(size, bool)  # the variables that had a peak at the last review

    def inherit(self, sizes: Floats | None, earlier: Snapshot | None) -> None:
        """The caller's sizes, or else those that an earlier run has found; and that run's peaks."""
        if sizes is None and earlier is not None and self._adaptive:
            sizes = earlier.sizes
        if sizes is not None:
            self.set_sizes(sizes)
        if earlier is not None and earlier.peaks is not None:
            self.set_peaks(earlier.peaks)
        if earlier is not None and earlier.band is not None and self.sizes is None:
            self._keep_units(earlier.band)

    @property
    def band(self) -> Band | None:
        if self._unlike or self.sizes is not None or not 0 < self.peaks.high < math.inf:
            return None
        return Band(self.peaks.low, self.peaks.high, self._unlikeness)

    def _keep_units(self, band: Band) -> None:
        """A review of peaks that have long stayed in their band might decide otherwise."""
        self._reviewed = self._host_peaks() > self.peaks.noise
        self.peaks.low, self.peaks.high, self._unlikeness = band
        self.alike = self._total_size if band.unlikeness <= 1 else 0

    def begin(self, constraints: Any, misfits: float) -> None:
        """Set the units after the first answer, which has taken so many peaks out of their band.

        Constraints are all that is known of a variable without a peak.
        """
        if constraints is not None and self._adaptive and self.sizes is None:
            sizes = equilibration.column_sizes([constraints], self._master.ranks)
            if self._master.ranks.any(bool((sizes != 1).any())):
                self.set_sizes(sizes)
        self._rows = constraints
        if misfits or self.band is None:
            self.review()

    def set_sizes(self, sizes: Floats) -> None:
        self._master.set_scale(sizes)
        self.sizes = sizes
        self._unlike |= self._adaptive

    def set_peaks(self, peaks: Floats) -> None:
        self.peaks.largest = self._master.backend.copy_in(peaks)

    def _host_peaks(self) -> Floats:
        peaks = self._master.backend.download(self.peaks.largest)
        self.peaks.noise = _ROUNDING * max(self._master.ranks.all_gather(peaks.max(initial=0.0)))
        return peaks

    def infer_from(self, rows: Any) -> None:
        """Let constraints give a peak to the variables that have none."""
        peaks = self._host_peaks()
        known = peaks > self.peaks.noise
        self.set_peaks(equilibration.infer_peaks(peaks, known, rows, self._master.ranks))

    def follow_constraints(self, solved: Solved) -> bool:
        """Raise the peaks to the constraints' terms in z. Returns whether the sizes changed."""
        weights = self._master.weights_of(solved)
        names = np.flatnonzero((self._master.groups == CONSTRAINT) & (weights > 0))
        if len(names) == 0:
            return False
        return self._master.raise_peaks(names, weights[names], self.peaks) and self.review()

    def _mean(self, values: Floats) -> float | None:
        total, count = self._master.ranks.sum_list([values.sum(), len(values)])
        return total / count if count else None

    def review(self) -> bool:
        """Set the band anew, and the sizes if they no longer fit. Returns whether it changed them.

        The mean scaled peak of the variables that were known stays, and with it the meaning of t.
        """
        if self._rows is not None:
            self.infer_from(self._rows)
        peaks = self._host_peaks()
        ranks = self._master.ranks
        known = peaks > self.peaks.noise
        logs = np.log2(peaks[known] * (1.0 if self.sizes is None else self.sizes[known]))
        mean = self._mean(logs)
        level = self._mean(logs[self._reviewed[known]])
        rescaled = self._reviewed[known] & self._unlike
        self._reviewed = known
        self.alike = 0
        if mean is None:
            self.peaks.high = 0.0  # the first peak starts a review
            return False
        ends = np.ravel(ranks.all_gather((logs.min(initial=mean), logs.max(initial=mean))))
        spread = math.sqrt(self._mean((logs - mean) ** 2) or 0.0)
        unlikeness = max(spread / _ALIKE_SPREAD, float(abs(ends - mean).max()) / _ALIKE_RANGE)
        self._unlikeness = unlikeness
        self._unlike |= unlikeness > self._limit
        if not self._unlike:
            self.alike = self._total_size if unlikeness <= 1 else 0
            self.peaks.low = 2 ** (ends.min() - _SLACK)
            self.peaks.high = 2 ** (ends.max() + _SLACK)
            return False
        if not self._adaptive:
            self.peaks.low = 0.0
            self.peaks.high = math.inf
            return False
        return self._rescale(known, logs, mean if level is None else level, rescaled)

    def end_doubt(self) -> bool:
        """Rescale variables that are only nearly alike. Returns whether that changed the sizes."""
        if self._unlike or self._unlikeness <= 1:
            return False
        self._limit = 1.0
        return self.review()

    def _rescale(self, known: Array, logs: Floats, level: float, rescaled: Array) -> bool:
        """Bring the known variables' scaled peaks, whose binary logarithms are given, to a level.

        Those that were `rescaled` before stay if they are near it.
        """
        ranks = self._master.ranks
        self.peaks.low = 2 ** (level - _BAND)
        self.peaks.high = 2 ** (level + _BAND)
        if self._few and ranks.any(not known.all()):
            self.peaks.high = 0.0  # looking is cheap, and a first peak may fit the band by chance
        offsets = np.where(rescaled & (abs(logs - level) <= _KEPT), 0.0, logs - level)
        if not ranks.any(bool((abs(offsets) > _UNCHANGED).any())):
            return False
        sizes = np.ones(len(known)) if self.sizes is None else self.sizes.copy()
        sizes[known] *= np.exp2(-offsets)
        self.set_sizes(sizes.clip(1 / arrays.MAX_SIZE, arrays.MAX_SIZE))
        return True

    def weight_for(self, t: float, sizes: Floats | None) -> float:
        """The t that gives steps about as long as `t` gave with those sizes."""
        ones = np.ones(len(self._reviewed))
        ratios = (ones if sizes is None else sizes) / (ones if self.sizes is None else self.sizes)
        return t * 4 ** (self._mean(np.log2(ratios[self._reviewed])) or 0.0)
