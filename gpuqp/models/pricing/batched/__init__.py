"""Exact pricers for many blocks of one shape. A new one is a file here, and a line in SHAPES."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.pricing.batched import (
    binary_knapsacks,
    columns,
    continuous_knapsacks,
    lot_sizing,
    paths,
    storage,
)
from gpuqp.models.pricing.batched.batch import Batch, Offer, Shape

SHAPES: tuple[Shape, ...] = (
    columns.take,
    continuous_knapsacks.take,
    binary_knapsacks.take,
    paths.take,
    storage.take,
    lot_sizing.take,
)


def hand_out(blocks: Blocks, taken: Sequence[Ints] = ()) -> tuple[list[Batch], Ints]:
    """The batches, and the blocks that are in none.

    Those that are `taken` already are in neither.
    """
    is_left = np.ones(len(blocks), bool)
    for numbers in taken:
        is_left[numbers] = False
    batches: list[Batch] = []
    if not is_left.any():
        return batches, np.flatnonzero(is_left)
    simple, is_feasible = replace(blocks).simplified()  # a copy, whose caches go with it
    for take in SHAPES:
        offered = np.flatnonzero(is_left & is_feasible)
        if len(offered) and (batch := take(Offer(*simple.subset(offered), offered))):
            batches.append(batch)
            is_left[batch.numbers] = False
    return batches, np.flatnonzero(is_left)
