"""Decompose a model by relaxing rows.

A column in several blocks gets a copy in each, which further relaxed rows tie to the first. A
ranged row gets a slack column. Columns in no block are terms of their own. Identical blocks become
one, with a multiple of the costs and the coupling, and share its solution.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.errors import InputError
from gpuqp.models.decomposition.base import Block, Decomposition, component_starts
from gpuqp.models.formats.block_files import RELAXED, Partition
from gpuqp.models.model import Model, NamedModel

_MOST_LOOSE_PARTS = 32  # for the columns in no block
_LOOSE = np.iinfo(np.int32).max  # their block


def _ones_at(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Array:
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)


class RowDecomposition(Decomposition):
    """`_whole` is the model with its copies and slacks. Its rows are the relaxed ones, the ties,
    and then the blocks'."""

    def __init__(self, named: NamedModel, partition: Partition) -> None:
        self._named, self.maximise, self.offset = named, named.maximise, named.model.offset
        self._relaxed = np.flatnonzero(partition.blocks == RELAXED)
        kept = np.flatnonzero(partition.blocks != RELAXED)
        kept = kept[np.argsort(partition.blocks[kept], kind="stable")]
        owners = self._expand(kept, partition.blocks[kept])
        self._find_distinct(partition.labels, partition.blocks[kept], owners)
        if not len(self.sides):
            cause = "no row is relaxed and no column links the blocks, so HiGHS alone will do"
            raise InputError(f"{named.source}: {cause}")
        self.component_starts = component_starts(len(self._distinct))
        model, (rows, columns) = named.model, named.model.matrix.shape
        dearest = np.where(model.costs > 0, model.upper, np.where(model.costs < 0, model.lower, 0))
        self.ceiling = float(model.costs @ dearest) + model.offset
        blocks = f"{self.num_blocks:,} block{'s' * (self.num_blocks != 1)}"
        relaxed = f"{len(self._relaxed):,} row{'s' * (len(self._relaxed) != 1)} relaxed"
        self.summary = f"{rows:,} rows and {columns:,} columns, in {blocks} with {relaxed}"

    def _expand(self, kept: Ints, row_blocks: Ints) -> Ints:
        """Make `_whole`, and return its columns' blocks."""
        model, size = self._named.model, len(self._named.model.costs)
        entries = model.matrix[kept].tocoo()
        keys = row_blocks[entries.row] * size + entries.col
        loose = _LOOSE * size + np.setdiff1d(np.arange(size), entries.col)
        copies = np.append(np.unique(keys), loose)
        owners, self._originals = np.divmod(copies, size)
        self._firsts = np.unique(self._originals, return_index=True)[1]
        later = np.setdiff1d(np.arange(len(copies)), self._firsts)
        lower, upper = model.row_lower[self._relaxed], model.row_upper[self._relaxed]
        ranged = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower != upper))
        width, ties = len(copies) + len(ranged), np.arange(len(later))
        rows = model.matrix[self._relaxed] @ _ones_at(np.arange(size), self._firsts, (size, width))
        rows -= _ones_at(ranged, len(copies) + np.arange(len(ranged)), rows.shape)
        tying = _ones_at(ties, later, (len(later), width))
        tying -= _ones_at(ties, self._firsts[self._originals[later]], tying.shape)
        inner = sparse.csr_array(
            (entries.data, (entries.row, np.searchsorted(copies, keys))), (len(kept), width)
        )
        slacks = np.zeros(len(ranged)), lower[ranged], upper[ranged], np.zeros(len(ranged), bool)
        fields = model.costs / np.bincount(self._originals), model.lower, model.upper, model.integer
        columns = (
            np.append(f[self._originals], slack) for f, slack in zip(fields, slacks, strict=True)
        )
        lower[ranged] = upper[ranged] = 0
        lower, upper = (np.append(side, np.zeros(len(later))) for side in (lower, upper))
        self.sides = np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0))
        self.bounds = (
            np.where(np.isfinite(upper), -np.inf, 0),
            np.where(np.isfinite(lower), np.inf, 0),
        )
        matrix = sparse.vstack([rows, tying, inner], format="csr")
        sides = np.append(lower, model.row_lower[kept]), np.append(upper, model.row_upper[kept])
        costs, least, most, integer = columns
        self._whole = Model(costs, least, most, integer, matrix, *sides, model.offset)
        return np.append(owners, np.full(len(ranged), _LOOSE))

    def _find_distinct(self, labels: list[str], row_blocks: Ints, owners: Ints) -> None:
        whole, first_row = self._whole, len(self.sides)
        coupling = whole.matrix[:first_row].T.tocsr().sorted_indices()
        found: dict[str, tuple[Block, list[Ints]]] = {}

        def note(label: str, rows: slice, columns: slice) -> None:
            places, links = np.arange(columns.start, columns.stop), coupling[columns]
            block = Block(label, whole.part(rows, columns), links, places - columns.start)
            key = block.model.digest(links.indptr, links.indices, links.data)
            found.setdefault(key, (block, []))[1].append(places)

        for k in np.unique(row_blocks).tolist():
            rows, columns = (np.searchsorted(of, [k, k + 1]) for of in (row_blocks, owners))
            note(f"block {labels[k]}", slice(*first_row + rows), slice(*columns))
        loose = np.flatnonzero(owners == _LOOSE)
        for part in np.array_split(loose, _MOST_LOOSE_PARTS)[: len(loose)]:
            note("a column in no block", slice(0), slice(part[0], part[-1] + 1))
        self._distinct = list(found.values())
        self.num_blocks = len(np.unique(owners[owners != _LOOSE]))

    def block(self, number: int) -> Block:
        block, twins = self._distinct[number]
        if len(twins) == 1:
            return block
        model = replace(block.model, costs=len(twins) * block.model.costs)
        return replace(block, model=model, coupling=len(twins) * block.coupling)

    def fingerprint(self) -> str:
        return self._whole.digest(self.component_starts, self._relaxed)

    def relaxation(self) -> Model:
        return self._whole

    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        named, values = self._named, np.zeros(len(self._whole.costs))
        found = {
            "multipliers": (-1 if self.maximise else 1) * y[: len(self._relaxed)] + 0.0,
            "rows": self._relaxed,
            "row_names": np.array(named.row_names, str)[self._relaxed],
            "column_names": np.array(named.column_names, str),
        }
        if primal is None:
            return found
        for (block, twins), end in zip(
            self._distinct, np.cumsum([len(b.reported) for b, _ in self._distinct]), strict=True
        ):
            values[np.array(twins)] = primal[end - len(block.reported) : end]
        return found | {"primal": values[self._firsts]}
