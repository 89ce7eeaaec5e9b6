"""The first-order methods that people write for large Lagrangian duals, as generators.

Each yields after every step, and goes on for ever. The variables are free, or all nonnegative. The
vector updates are BLAS calls in place, so that no peer loses time to temporaries.
"""

import itertools
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import daxpy

from gpuqp.arrays import Floats


class Dual(NamedTuple):
    oracle: Callable[[Floats], tuple[float, Floats]]
    start: Floats
    is_nonnegative: bool

    def step(self, x: Floats, length: float, direction: Floats) -> None:
        daxpy(direction, x, a=-length)
        if self.is_nonnegative:
            np.maximum(x, 0.0, out=x)

    def usable_square(self, direction: Floats, x: Floats) -> float:
        """Of the entries that a bound does not block."""
        if self.is_nonnegative:
            direction = direction * ((direction < 0) | (x > 0))
        return float(direction @ direction) or 1.0


def _average_in(average: Floats, share: float, new: Floats) -> None:
    average *= 1 - share
    daxpy(new, average, a=share)


def volume(dual: Dual, most_share: float, least_share: float, patience: int) -> Iterator[None]:
    """Barahona and Anbil (2000). A step's colour is red if it fails, green if the next subgradient
    agrees with it, and else yellow."""
    centre, trial = dual.start.copy(), dual.start.copy()
    best, direction = dual.oracle(centre)
    aim = milestone = best
    factor = 0.1
    reds = yellows = 0
    for calls in itertools.count(2):
        if best - aim < 0.05 * abs(aim):
            aim = best - 0.075 * abs(best)
        square = dual.usable_square(direction, centre)
        trial[:] = centre
        dual.step(trial, factor * (best - aim) / square, direction)
        value, slope = dual.oracle(trial)
        agreement = slope @ direction
        if dual.is_nonnegative:
            square = direction @ direction
        shortest = (square - agreement) / (square - 2 * agreement + slope @ slope or 1.0)
        _average_in(direction, np.clip(shortest, most_share / 10, most_share), slope)
        if value >= best:
            reds += 1
            factor *= 1.0 if reds % patience else 0.67
        else:
            centre, trial = trial, centre
            best = value
            reds = 0
            yellows = yellows + 1 if agreement < 0 else 0
            growth = 2.0 if yellows == 0 else 1.0 if yellows % 2 else 1.1
            factor = min(2.0, growth * factor)
        if calls % 100 == 0:
            if milestone - best < 0.01 * abs(best):
                most_share = max(least_share, most_share / 2)
            milestone = best
        yield


def deflected(dual: Dual, first_gap: float, share: float, patience: int) -> Iterator[None]:
    """Polyak's step to a level below the record, along a running average of the subgradients
    (d'Antonio and Frangioni, 2009)."""
    x = dual.start.copy()
    value, direction = dual.oracle(x)
    record = value
    gap = first_gap * abs(value)
    since_record = 0
    while True:
        dual.step(x, share * (value - record + gap) / dual.usable_square(direction, x), direction)
        value, slope = dual.oracle(x)
        _average_in(direction, share, slope)
        since_record = 0 if value < record else since_record + 1
        record = min(record, value)
        if since_record and since_record % patience == 0:
            gap *= 0.67
        yield


def restarted(dual: Dual, nearness: float, first_epoch: int, growth: float) -> Iterator[None]:
    """Constant steps from subgradients near the average (Defazio et al., 2024). Each epoch begins
    at the last one's average, with half its step."""
    average, trial = dual.start.copy(), dual.start.copy()
    value, slope = dual.oracle(average)
    first_length = abs(value) / (slope @ slope)
    for epoch in itertools.count():
        x = average.copy()
        for age in range(1, int(np.ceil(first_epoch * growth**epoch)) + 1):
            dual.step(x, first_length / 2**epoch, slope)
            _average_in(average, 3 / (age + 2), x)
            if age % 25 == 0:
                dual.oracle(average)
            np.multiply(average, nearness, out=trial)
            daxpy(x, trial, a=1 - nearness)
            slope = dual.oracle(trial)[1]
            yield


# Each of these settings was the best for some case in a wider search.
SETTINGS = {
    volume: [(0.1, 0.002, 20), (0.02, 0.01, 20), (0.02, 0.01, 5), (0.5, 0.002, 2)],
    deflected: [(0.1, 0.1, 40), (0.1, 0.1, 10), (1.0, 0.1, 10), (0.1, 0.03, 100)],
    restarted: [(0.95, 100, 1.1), (0.95, 100, 1.2), (0.95, 100, 1.0), (0.98, 150, 1.2)],
}
