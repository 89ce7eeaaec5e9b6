"""Add, change and remove variables, at a cost in proportion to their number.

The columns are first held at zero, which takes them out of Q. Then they can be rewritten freely,
and the next solve's rounds bring in those that should be free.
"""

from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Ints
from gpuqp.backend.base import FLOAT64, ROW_TYPES, Box
from gpuqp.errors import InputError
from gpuqp.master.dual import LINEAR
from gpuqp.master.split import Split

_CANCELLED = 1e-4  # a squared norm that shrinks by more than this has lost too many digits


def checked_entries(
    split: Split, names: Ints, entries: Any, linear: Any, width: int
) -> tuple[Ints, Array]:
    """Slots and their new entries on the device, the linear part's first if given."""
    slots = split.ledger.occupied_slots(names)
    values = arrays.real_array(np.zeros((0, width)) if entries is None else entries, "entries")
    if values.shape != (len(slots), width):
        raise InputError(f"entries must have shape {(len(slots), width)}, not {values.shape}")
    values = split.backend.copy_in(values)
    if linear is not None:
        row = split.backend.copy_in(arrays.vector(linear, width, "linear"))
        slots, values = np.append(LINEAR, slots), split.backend.xp.vstack([row[None], values])
    with np.errstate(over="ignore"):
        if not split.backend.xp.isfinite((values * values).sum()):
            raise InputError("the new entries must be finite, and so must their squares")
    return slots, values


def _hold_at_zero(split: Split, columns: Array) -> None:
    xp, box = split.backend.xp, split.variables.box
    moving = columns[box.free[columns] | (box.held[columns] != 0)]
    total = sum(split.ranks.all_gather(len(moving)))
    for _ in split.reassign(moving, xp.zeros(len(moving), bool), xp.zeros(len(moving)), total):
        pass


def _narrowest_types(split: Split, values: Array) -> Ints:
    limits: list[Any] = [np.iinfo(np.int8), np.iinfo(np.int16), np.finfo(np.float32)]
    row_types = np.zeros(len(values), np.int64)
    for row_type, limit in zip(ROW_TYPES[:FLOAT64], limits, strict=True):
        rounded = values.clip(float(limit.min), float(limit.max)).astype(row_type)
        row_types += split.backend.download((rounded != values).any(axis=1)) > 0
    return row_types


def _measures(split: Split, values: Array, probe: Array) -> Array:
    """What these entries add to the rows' squared norms and probes."""
    xp = split.backend.xp
    return split.total(xp.stack([(values * values).sum(axis=1), (values * probe).sum(axis=1)]))


def _read(split: Split, slots: Ints, columns: Array) -> Array:
    return split.backend.gather(split.store.handles[slots], columns).T


def _write(split: Split, slots: Ints, columns: Array, values: Array) -> None:
    stored = np.flatnonzero(split.store.handles[slots])
    if len(columns) and len(stored):
        rows = split.backend.xp.ascontiguousarray(values[stored])
        split.backend.scatter(split.store.handles[slots[stored]], columns, rows)


def _account(split: Split, slots: Ints, change: Array) -> None:
    dual, size = split.ledger.dual, split.variables.size
    cancelled = dual.squared_norms[slots] + change[0] < _CANCELLED * dual.squared_norms[slots]
    dual.squared_norms[slots] += change[0]
    dual.probes[slots] += change[1]
    split.ledger.note_new_norms(slots[change[0] != 0])
    for slot in slots[cancelled].tolist():
        row = split.store.row(slot, size).astype(np.float64)[None]
        (norm,), (probe,) = _measures(split, row, split.variables.box.probe)
        dual.squared_norms[slot], dual.probes[slot] = norm, probe
        _, (dual.held_products[slot],) = _measures(split, row, split.variables.box.held)


def append(split: Split, added: Box, slots: Ints, values: Array) -> None:
    """`values` has a row for each of `slots`, which are all that have items."""
    size = split.variables.size
    split.store.widen(slots, _narrowest_types(split, values), size)
    _write(split, slots, split.backend.xp.arange(size, size + values.shape[1]), values)
    change = _measures(split, values, added.probe)
    split.variables.extend(added)
    _account(split, slots, change)


def rewrite(split: Split, variables: Ints, slots: Ints, values: Array) -> None:
    columns = split.backend.xp.asarray(split.variables.columns_of(variables))
    probe = split.variables.box.probe[columns]
    split.store.widen(slots, _narrowest_types(split, values), split.variables.size)
    _hold_at_zero(split, columns)
    change = _measures(split, values, probe) - _measures(split, _read(split, slots, columns), probe)
    _write(split, slots, columns, values)
    _account(split, slots, change)


def remove(split: Split, variables: Ints) -> None:
    xp, slots = split.backend.xp, np.arange(split.ledger.top)
    columns = xp.asarray(split.variables.columns_of(variables))
    _hold_at_zero(split, columns)
    change = -_measures(split, _read(split, slots, columns), split.variables.box.probe[columns])
    holes, fillers = map(xp.asarray, split.variables.plan_removal(variables))
    moved = _read(split, slots, fillers)
    split.variables.remove(variables)
    _write(split, slots, holes, moved)
    _account(split, slots, change)
