"""Columns that are in no row of a block. Each goes to the bound that its cost prefers."""

import math
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.compiled.jit import kernel
from gpuqp.models.pricing.batched.batch import Batch, Offer, Points, in_threads, launcher, uploaded
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.tolerances import VANISHING


class _Columns(NamedTuple):
    places: Ints
    owners: Ints
    lower: Floats
    upper: Floats


@kernel
def _price(columns: _Columns, costs: Costs, points: Points, first: int, last: int) -> None:
    """A column that falls for ever is declined, for its ray to be reported."""
    for k in range(first, last):
        column = columns.places[k]
        cost = costs.values[column]
        value = columns.lower[k] if cost > 0.0 else columns.upper[k]
        if math.isinf(value) and abs(cost) > VANISHING * costs.terms[column]:
            points.is_declined[columns.owners[k]] = True
        if cost == 0.0 or math.isinf(value):
            value = min(max(0.0, columns.lower[k]), columns.upper[k])
        points.x[column] = value


class SingleColumns(Batch):
    shape = "single columns"

    def __init__(self, numbers: Ints, offer: Offer, own: Ints) -> None:
        """`own` are the columns, among the offer's."""
        model = offer.blocks.model
        owners = offer.numbers[offer.blocks.column_owners[own]]
        self.numbers = numbers
        self.entries = len(own)
        self._columns = _Columns(offer.columns[own], owners, model.lower[own], model.upper[own])

    def price(self, costs: Costs, points: Points, threads: int) -> None:
        count = len(self._columns.places)
        in_threads(partial(_price, self._columns, costs, points), count, count, threads)

    @property
    def device_threads(self) -> int:
        return len(self._columns.places)

    def on_device(self) -> Callable[[Costs, Points], None]:
        columns = uploaded(self._columns)
        count = len(columns.places)
        launch = launcher()
        return lambda costs, points: launch(
            "price_columns", count, *columns, count, VANISHING, *costs, *points
        )


def take(offer: Offer) -> Batch | None:
    blocks = offer.blocks
    is_taken = np.diff(blocks.model.matrix.indptr[blocks.row_starts]) == 0
    if not is_taken.any():
        return None
    own = np.flatnonzero(is_taken[blocks.column_owners])
    return SingleColumns(offer.numbers[is_taken], offer, own)
