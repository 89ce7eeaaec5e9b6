"""Rewrite a model so that its blocks share no column, and each relaxed row has one side.

A column in several blocks gets a copy in each, which further relaxed rows tie to the first. A
ranged row gets a slack column. The rows are then the relaxed ones, the ties, and each block's. The
columns are each block's, the *loose* ones, which are in no block, and the slacks.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Ints
from gpuqp.models.decomposition.partition import RELAXED
from gpuqp.models.model import Model, narrow_indices, rows_of_entries

LOOSE = np.iinfo(np.int32).max  # the block of a loose column or a slack


@dataclass(frozen=True)
class Expansion:
    """Where the user's rows and columns stand in the expanded model."""

    relaxed: Ints  # the user's rows
    num_coupling: int  # those and the ties
    row_blocks: Ints  # of the other rows
    column_blocks: Ints
    firsts: Ints  # by the user's column: its first copy
    originals: Ints  # by column but the slacks: the user's


def _ones_at(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)


def _with_columns_at(rows: Array, places: Ints, width: int) -> Array:
    return sparse.csr_array((rows.data, places[rows.indices], rows.indptr), (rows.shape[0], width))


def expand(model: Model, blocks: Ints) -> tuple[Model, Expansion]:
    """Expand a model, given each row's block or RELAXED."""
    size = len(model.costs)
    relaxed = np.flatnonzero(blocks == RELAXED)
    kept = np.argsort(blocks, kind="stable")[len(relaxed) :]
    inner = model.matrix[kept]
    keys = blocks[kept][rows_of_entries(inner)] * size + inner.indices
    loose = np.flatnonzero(np.bincount(inner.indices, minlength=size) == 0)
    copies, places = np.unique(keys, return_inverse=True)
    owners, originals = np.divmod(np.append(copies, LOOSE * size + loose), size)
    firsts = np.full(size, len(originals))
    np.minimum.at(firsts, originals, np.arange(len(originals)))
    later = np.flatnonzero(firsts[originals] != np.arange(len(originals)))

    lower, upper = model.row_lower[relaxed], model.row_upper[relaxed]
    is_ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    ranged = np.flatnonzero(is_ranged)
    width = len(originals) + len(ranged)
    coupling = _with_columns_at(model.matrix[relaxed], firsts, width)
    if len(ranged):
        coupling -= _ones_at(ranged, np.arange(len(originals), width), coupling.shape)
    ties = np.arange(len(later))
    tying = _ones_at(ties, later, (len(later), width))
    tying -= _ones_at(ties, firsts[originals[later]], tying.shape)
    inner = sparse.csr_array((inner.data, places, inner.indptr), (len(kept), width))

    zeros = np.zeros(len(later))
    whole = Model(
        costs=np.pad((model.costs / np.bincount(originals))[originals], (0, len(ranged))),
        lower=np.append(model.lower[originals], lower[ranged]),
        upper=np.append(model.upper[originals], upper[ranged]),
        integer=np.pad(model.integer[originals], (0, len(ranged))),
        matrix=narrow_indices(sparse.vstack([coupling, tying, inner], format="csr")),
        row_lower=np.concatenate([np.where(is_ranged, 0, lower), zeros, model.row_lower[kept]]),
        row_upper=np.concatenate([np.where(is_ranged, 0, upper), zeros, model.row_upper[kept]]),
        offset=model.offset,
    )
    whole.matrix.sort_indices()
    column_blocks = np.append(owners, np.full(len(ranged), LOOSE))
    num_coupling = len(relaxed) + len(later)
    by_column = (
        part.astype(whole.matrix.indices.dtype) for part in (column_blocks, firsts, originals)
    )
    return whole, Expansion(relaxed, num_coupling, blocks[kept], *by_column)
