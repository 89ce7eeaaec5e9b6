"""Chase the variables that drift, to see how much they still have to gain.

Among many variables, the aggregate slope z mixes two things. Variables that wobble about a kink
leave noise in it, and have nothing to gain. One with a shallow slope that never changes may have
far to go, and no norm of z shows it. The two differ in that a drifting variable's entry of z is
also its slope at the centre.

So each such variable gets a line search of its own, and all of them share the calls. Its first
stride would gain its part of the tolerance. A variable whose slope has turned by then stays where
it was. Any other goes on in ever longer strides, and then bisects.

If that gains nothing, these variables are *cleared*. So is one whose slope at the centre opposes z:
of variables that can only gain together, at least one has a slope that does not.
"""

import numpy as np

from gpuqp.arrays import MAX_SIZE, Array, Floats, is_sparse, to_host
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.rounding import EPSILON
from gpuqp.bundle.oracle.calls import Oracle, Reply
from gpuqp.bundle.oracle.groups import Groups

_AGREEMENT = 0.5  # of its entry of z, by which a drifting variable's slope may differ from that
_LONGER = 8.0


class Chase:
    """Line searches along the drifting variables, which share their oracle calls.

    Call `step` until it `has_ended`. Each point that it tries goes to the record.
    """

    def __init__(
        self, oracle: Oracle, region: Region, record: Record, centre: Array, z: Array, worth: float
    ) -> None:
        """`worth` is the gain that may stay hidden from it."""
        self._oracle = oracle
        self._region = region
        self._record = record
        self._centre = to_host(centre)
        self._z = to_host(z).copy()
        self._worth = worth
        self._value_before = self.least_value = record.least_value
        self.best: Array = centre
        self.has_ended = False
        self.is_cleared = np.zeros(len(self._z), bool)  # if it ends without a gain
        self._places: Array = None  # of the drifting variables, after the first call

    @property
    def has_gained(self) -> bool:
        return self._value_before - self.least_value > self._worth

    def _slope_at(self, x: Floats) -> Floats | None:
        """Call the oracle, and return the slope at x, or None outside the domain."""
        region = self._region
        point = region.backend.copy_in(x)
        reply = self._oracle.ask(point)
        self._record.nit += 1
        if not isinstance(reply, Reply):
            return None
        rows = Groups(len(reply.values), 1).sum_rows(reply.subgradients)
        slope = to_host(rows.toarray() if is_sparse(rows) else rows)[0] + region.linear_or_zero
        region.backend.wait()
        value, proven = self._oracle.total(reply)
        (linear_value,) = region.ranks.sum_list([(region.linear_or_zero * x).sum()])
        self._record.offer(point, proven + linear_value, value + linear_value)
        if value + linear_value < self.least_value:
            self.best = point
            self.least_value = value + linear_value
        return slope

    def _begin(self, slope: Floats) -> None:
        region, z = self._region, self._z
        room = np.where(z > 0, self._centre - region.lower, region.upper - self._centre)
        self._places = np.flatnonzero((abs(slope - z) < _AGREEMENT * abs(z)) & (room > 0))
        self.is_cleared = slope * z < 0
        self.is_cleared[self._places] = True
        (count,) = region.ranks.sum_list([len(self._places)])
        self._signs = -np.sign(z[self._places])
        self._room = room[self._places].clip(max=MAX_SIZE)
        self._least_stride = self._worth / max(1.0, count) / abs(z[self._places])
        self._falling = np.zeros(len(self._places))  # the furthest offset at which it still fell
        self._rising = np.full(len(self._places), np.inf)  # the nearest at which it did not
        self._offsets = np.minimum(self._least_stride, self._room)
        self.has_ended = count == 0

    def step(self) -> None:
        """One oracle call."""
        region = self._region
        x = self._centre.copy()
        if self._places is not None:
            x[self._places] += self._signs * self._offsets
        slope = self._slope_at(x.clip(region.lower, region.upper))
        if slope is None:
            self.has_ended = True
        elif self._places is None:
            self._begin(slope)
        else:
            self._narrow(slope[self._places] * self._signs < 0)

    def _narrow(self, still_falls: Array) -> None:
        tried = self._offsets
        is_searching = tried > self._falling
        self._falling = np.where(is_searching & still_falls, tried, self._falling)
        self._rising = np.where(is_searching & ~still_falls, tried, self._rising)
        width = self._rising - self._falling
        is_found = (width <= self._least_stride) | (width <= EPSILON**0.5 * self._falling)
        longer = np.minimum(_LONGER * self._falling, self._room)
        offsets = np.where(np.isinf(width), longer, self._falling + width / 2)
        self._offsets = np.where(is_found, self._falling, offsets)
        ranks = self._region.ranks
        has_moved = ranks.any(bool(self._offsets.any()))
        self.has_ended = not (has_moved and ranks.any(bool((self._offsets != tried).any())))
