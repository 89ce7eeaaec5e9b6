"""Exact pricers for many blocks of one shape. A new one is a file here, and a line in PRICERS."""

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.pricing.batched import binary_knapsacks, columns, continuous_knapsacks, paths
from gpuqp.models.pricing.batched.batch import Batch, Offer, Pricer

PRICERS: tuple[Pricer, ...] = (
    columns.take,
    continuous_knapsacks.take,
    binary_knapsacks.take,
    paths.take,
)


def hand_out(blocks: Blocks) -> tuple[list[Batch], Ints]:
    """The batches, and the blocks that no pricer takes."""
    simple, is_feasible = blocks.simplified()
    offered = np.flatnonzero(is_feasible)
    batches = []
    for take in PRICERS:
        if len(offered) and (batch := take(Offer(*simple.subset(offered), offered))):
            batches.append(batch)
            offered = np.setdiff1d(offered, batch.numbers, assume_unique=True)
    return batches, np.union1d(offered, np.flatnonzero(~is_feasible))
