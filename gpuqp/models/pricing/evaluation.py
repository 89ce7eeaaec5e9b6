"""Evaluate the Lagrangian on the host or on a device, and give each proven bound to the state."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager
from types import ModuleType
from typing import TYPE_CHECKING

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend.selection import LEAST_SIZE_FOR_GPU, is_automatic
from gpuqp.bundle import Answer
from gpuqp.models.context import Context
from gpuqp.models.pricing.batched.batch import Batch
from gpuqp.models.pricing.one_by_one import Call
from gpuqp.models.pricing.own_blocks import OwnBlocks, Priced
from gpuqp.models.tolerances import ROUNDING
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError

if TYPE_CHECKING:
    from gpuqp.models.pricing.device import DevicePricing


class InfeasibleBlockError(Exception):
    """A block has no feasible point. The argument is its label."""


class Evaluator:
    """A bound goes to the state at once, since even an abandoned call may give one."""

    def __init__(self, context: Context, own: OwnBlocks) -> None:
        self._context = context
        self._ranks = context.ranks
        self._own = own
        self._rhs = context.problem.multipliers.rhs[context.mine]
        self._device: DevicePricing | None = None

    def move_to_device(self) -> ModuleType:
        """Move the batches that can run there, and that gain from it if the choice is ours.

        Returns the module of the points that calls then take.
        """
        backend = self._context.backend
        if backend.xp is np or self._ranks.size > 1:
            return np
        batches = self._own.batches
        if is_automatic(self._context.request.device):
            batches = [one for one in batches if _fills_a_gpu(one)]
        pricers = {batch: price for batch in batches if (price := batch.on_device())}
        if not pricers:
            return np
        from gpuqp.models.pricing.device import DevicePricing

        self._device = DevicePricing(self._own, self._rhs, pricers)
        return backend.xp

    def follow_components(self) -> None:
        if self._device is not None:
            self._device.follow_components()

    @contextmanager
    def timed(self) -> Iterator[None]:
        began = clock()
        try:
            yield
        finally:
            self._context.state.oracle_seconds += clock() - began

    def begin(self, y: Array) -> Call | Answer:
        """Price the batches. If that is all and happens on the device, this is the whole answer."""
        if self._device is None:
            return self.begin_on_host(y)
        found = self._device.evaluate(y)
        if isinstance(found, Priced):
            return self._call_with(to_host(y), found)
        offset = self._context.problem.offset
        found.values[0] += offset
        margin = found.margin + ROUNDING * abs(offset)
        self._context.state.offer_bound(found.values.sum() + found.constant, margin, y)
        return Answer(-found.values, found.subgradients, self._own.by_component(found.reported))

    def begin_on_host(self, y: Floats) -> Call:
        return self._call_with(y, self._own.price_batches(y))

    def _call_with(self, y: Floats, priced: Priced) -> Call:
        products = self._rhs * y
        constant, terms = self._ranks.sum_list([products.sum(), abs(products).sum()])
        return Call(y, priced, constant, terms)

    def conclude(self, call: Call) -> tuple[Floats, float]:
        """Take in what has been proven. Returns it by component, and the bound."""
        context, ranks = self._context, self._ranks
        if (label := self._own.first_empty(call.priced)) is not None:
            raise InfeasibleBlockError(label)
        bounds = self._own.bounds(call.priced)
        (margin,) = ranks.sum_list([call.priced.margin + sum(one.margin for one in call.found)])
        margin += ROUNDING * (call.constant_terms + abs(context.problem.offset))
        before = context.state.bound
        bound = context.state.offer_bound(
            bounds.sum() + call.constant, margin, call.y, bool(context.words)
        )
        if bound > before:
            for word in context.words:
                word.note_best()
        if ranks.any(call.abandoned):
            raise CallAbandonedError
        return bounds, bound

    def has_rays(self, call: Call) -> bool:
        return self._ranks.any(any(one.rays for one in call.found))

    def estimate_of(self, call: Call) -> float:
        """The value at the call's points, which is at least the Lagrangian's."""
        x = self._own.point(call.priced)
        if self.has_rays(call):
            return -math.inf
        if x is None:
            return math.inf
        return float(np.sum(self._own.values(call.priced, x))) + call.constant


def _fills_a_gpu(batch: Batch) -> bool:
    """A thread there is far slower than a core, so the batch must have many, or next to no work."""
    return batch.device_threads >= min(LEAST_SIZE_FOR_GPU, batch.entries)
