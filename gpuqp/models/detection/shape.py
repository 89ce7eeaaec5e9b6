"""The blocks that a candidate leaves, and how good they look before any is solved."""

from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.decomposition.partition import RELAXED, connected_rows
from gpuqp.models.detection.candidates import Candidate
from gpuqp.models.model import Model, rows_of_entries

_LARGEST_BLOCK = 0.7  # of the blocks' nonzeros; with a larger one, the model is not decomposed
_REACH_OF_NO_BLOCKS = 0.01  # so that blocks are preferred, unless they hold next to nothing


@dataclass
class Shape:
    blocks: Ints  # by row
    sizes: Ints  # nonzeros, by block
    ties: int  # between the copies of linking columns
    reach: float  # from 0 to 1: how much of the model is in blocks, and how evenly

    @property
    def multipliers(self) -> int:
        return int(np.count_nonzero(self.blocks == RELAXED)) + self.ties

    @property
    def merit(self) -> float:
        return self.reach / (1 + self.multipliers) ** 0.25


def _return_inner_rows(model: Model, blocks: Ints, candidate: Candidate) -> None:
    """A relaxed row whose columns are all in one block can stay in it."""
    matrix = model.matrix
    column_blocks = np.full(matrix.shape[1], RELAXED)
    entry_blocks = blocks.repeat(np.diff(matrix.indptr))
    column_blocks[matrix.indices[entry_blocks != RELAXED]] = entry_blocks[entry_blocks != RELAXED]
    column_blocks[candidate.is_linking] = RELAXED
    met = column_blocks[matrix.indices]
    lowest = np.minimum.reduceat(met, matrix.indptr[:-1])
    highest = np.maximum.reduceat(met, matrix.indptr[:-1])
    is_inner = (blocks == RELAXED) & (lowest == highest)
    blocks[is_inner] = lowest[is_inner]


def shape_of(model: Model, candidate: Candidate) -> Shape | None:
    """Describe the blocks that a choice leaves, or return None without two useful ones.

    No row may be empty.
    """
    kept = np.flatnonzero(~candidate.is_relaxed)
    inner = model.matrix[kept]
    is_copied = candidate.is_linking[inner.indices]
    private = inner.copy()
    private.data[is_copied] = 0
    private.eliminate_zeros()
    has_entries = np.diff(private.indptr) > 0
    if not has_entries.any():
        return None
    blocks = np.full(len(candidate.is_relaxed), RELAXED)
    blocks[kept[has_entries]] = connected_rows(private[np.flatnonzero(has_entries)])
    _return_inner_rows(model, blocks, candidate)
    in_blocks = blocks != RELAXED
    sizes = np.bincount(blocks[in_blocks], np.diff(model.matrix.indptr)[in_blocks])
    if sizes.max() > _LARGEST_BLOCK * sizes.sum():
        return None
    owners = blocks[kept][rows_of_entries(inner)[is_copied]]
    copies = np.unique((owners * inner.shape[1] + inner.indices[is_copied])[owners != RELAXED])
    ties = len(copies) - len(np.unique(copies % inner.shape[1]))
    covered = np.zeros(inner.shape[1], bool)
    covered[inner.indices] = True
    evenness = 1 - sizes.max() / sizes.sum()
    reach = covered.mean() * evenness**0.5 * sizes.sum() / model.matrix.nnz
    shape = Shape(blocks, sizes, ties, float(reach))
    return shape if shape.multipliers else None


def with_all_rows_relaxed(model: Model) -> Shape | None:
    """Describe the choice of all rows, or return None if a column would then run off."""
    preferred = np.where(model.costs > 0, model.lower, np.where(model.costs < 0, model.upper, 0))
    is_free = np.isinf(model.lower) & np.isinf(model.upper)
    if np.isinf(preferred).any() or is_free.any():
        return None
    blocks = np.full(len(model.row_lower), RELAXED)
    return Shape(blocks, np.zeros(0, np.int64), 0, _REACH_OF_NO_BLOCKS)
