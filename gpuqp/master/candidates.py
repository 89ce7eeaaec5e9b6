"""Items that have been looked at but have not entered the bundle."""

import math
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.base import DOT_PROBE, DOT_STEP, ROW_TYPE, SQUARED_NORM
from gpuqp.errors import InputError
from gpuqp.master import tolerances
from gpuqp.master.split import Split


@dataclass(slots=True)
class Candidates:
    """New items on the device, with their rows of Q: the one pass that they need is done."""

    _vectors: Array  # in the order of the columns
    _table: Floats  # from Backend.inspect, over all ranks
    _row_types: list[int]
    _version: object  # of the bundle and the split that the table belongs to
    _layout: object  # of the variables

    def __len__(self) -> int:
        return len(self._table)

    @property
    def products(self) -> Floats:
        """g·d with the last solution's step, or zeros without one."""
        return self._table[:, DOT_STEP]

    @property
    def squared_norms(self) -> Floats:
        return self._table[:, SQUARED_NORM]


def measure(split: Split, vectors: Array, step: Array) -> tuple[Floats, list[int]]:
    """The table and row types of device vectors, which must be finite."""
    box = split.variables.box
    found = split.backend.inspect(split.handles, vectors, box, box.held if step is None else step)
    local = split.backend.download(found)
    table = split.ranks.sum(local)
    for k, norm in enumerate(table[:, SQUARED_NORM].tolist()):
        if not math.isfinite(norm):
            which = f" in row {k}" if len(table) > 1 else ""
            raise InputError(_why_not_finite(split, vectors[k]) + which)
    if step is None:
        table[:, DOT_STEP] = 0.0
    return table, [int(row_type) for row_type in local[:, ROW_TYPE].tolist()]


def _why_not_finite(split: Split, vector: Array) -> str:
    entries = split.backend.download(split.variables.from_columns(vector))
    places = np.flatnonzero(~np.isfinite(entries))[:1]
    rank = f" of rank {split.ranks.rank}" if split.ranks.size > 1 else ""
    faults = [f"entry {place}{rank} is {entries[place]}" for place in places]
    faults = [fault for found in split.ranks.all_gather(faults) for fault in found]
    return f"an item must be finite, but {faults[0] if faults else 'its squared norm overflows'}"


def find_identical(split: Split, candidates: Candidates, row: int, group: int) -> int | None:
    """The first slot of a group whose item equals the candidate in every entry."""
    dual, table, first = split.ledger.dual, candidates._table, split.ledger.first_item
    slots: Ints = first + np.flatnonzero(dual.group[first : split.ledger.top] == group)
    apart = abs(dual.probes[slots] - table[row, DOT_PROBE])
    for slot in slots[
        apart <= tolerances.SAME_PROBE * math.sqrt(table[row, SQUARED_NORM])
    ].tolist():
        differs = split.store.row(slot, split.variables.size) != candidates._vectors[row]
        if not split.ranks.any(bool(differs.any())):
            return slot
    return None
