"""Add, change, rescale and remove a master's variables, at a cost in proportion to their number.

The columns are first held at zero, which takes them out of Q. Then they can be rewritten freely,
and the next solve's rounds bring in those that should be free.
"""

import math

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend.base import Moves
from gpuqp.backend.tables import DOT_HELD, DOT_PROBE, SQUARED_NORM
from gpuqp.master.core import Master
from gpuqp.master.items import columns
from gpuqp.master.pivots.dual import LINEAR

_CANCELLED = 1e-4  # a squared norm that shrinks by more than this has lost too many digits
_MOST_UPDATED = 0.3  # of the variables; if more are rescaled, Q is built anew


def _hold_at_zero(master: Master, chosen: Ints) -> None:
    xp = master.backend.xp
    box = master.bundle.variables.box
    moving = xp.asarray(np.sort(chosen))
    moving = moving[box.free[moving] | (box.held[moving] != 0)]
    master.split.assign(Moves(moving, xp.zeros(len(moving), bool), xp.zeros(len(moving))))


def _measures(master: Master, values: Array, chosen: Ints) -> Floats:
    box = master.bundle.variables.box
    return columns.measures(master.bundle, values, box.scale[chosen], box.probe[chosen])


def _measure_afresh(master: Master, slots: Ints) -> None:
    dual = master.host.dual
    table = master.ranks.sum(master.bundle.measure(master.bundle.store.handles[slots]))
    dual.squared_norms[slots] = table[:, SQUARED_NORM]
    dual.probes[slots] = table[:, DOT_PROBE]
    dual.held_products[slots] = table[:, DOT_HELD]


def _account(master: Master, slots: Ints, change: Floats) -> None:
    dual = master.host.dual
    cancelled = dual.squared_norms[slots] + change[0] < _CANCELLED * dual.squared_norms[slots]
    dual.squared_norms[slots] += change[0]
    dual.probes[slots] += change[1]
    master.host.note_new_norms(slots[change[0] != 0])
    if cancelled.any():
        _measure_afresh(master, slots[cancelled])


def _with_linear(master: Master, names: Ints, entries: Array, linear: Array) -> tuple[Ints, Array]:
    slots = names + master.first_item
    values = master.backend.copy_in(entries)
    if linear is None:
        return slots, values
    rows = master.backend.copy_in(linear)[None], values
    return np.append(LINEAR, slots), master.backend.xp.vstack(rows)


def set_bounds(master: Master, lower: Array, upper: Array) -> None:
    master.ranks.check_in()
    master.bundle.variables.set_bounds(lower, upper)
    master.paused = None


def set_active(master: Master, indices: Ints, active: bool) -> None:
    master.ranks.check_in()
    master.drop_solution()
    variables = master.bundle.variables
    variables.box.active[variables.columns_of(indices)] = active


def append(master: Master, bounds: tuple[Array, Array], entries: Array, linear: Array) -> None:
    """Add variables, whose `entries` have a row for each item."""
    bundle = master.bundle
    size = master.bundle.variables.size
    count = len(bounds[0])
    linear = np.zeros(count) if linear is None else linear
    slots, values = _with_linear(master, master.names, entries, linear)
    added = bundle.variables.new_box(*bounds, free=np.zeros(count, bool))
    rewrite = columns.Rewrite(bundle, slots, np.arange(size, size + count), values, size + count)
    change = columns.measures(bundle, values, added.scale, added.probe)
    master.drop_solution()
    master.layout += 1
    bundle.variables.extend(added)
    rewrite.commit()
    _account(master, slots, change)
    bundle.renew_work_space()


def set_entries(master: Master, indices: Ints, names: Ints, entries: Array, linear: Array) -> None:
    bundle = master.bundle
    chosen = master.bundle.variables.columns_of(indices)
    slots, values = _with_linear(master, names, entries, linear)
    rewrite = columns.Rewrite(bundle, slots, chosen, values, bundle.variables.size)
    change = _measures(master, values, chosen)
    change -= _measures(master, columns.read(bundle, slots, chosen), chosen)
    if master.readings is not None:
        master.readings.note_rewrite(slots)
    master.note_change()
    _hold_at_zero(master, chosen)
    rewrite.commit()
    _account(master, slots, change)


def remove(master: Master, indices: Ints) -> None:
    bundle = master.bundle
    variables = master.bundle.variables
    slots = np.arange(master.host.top)
    chosen = variables.columns_of(indices)
    holes, fillers = variables.plan_removal(indices)
    change = -_measures(master, columns.read(bundle, slots, chosen), chosen)
    moved = columns.read(bundle, slots, fillers)
    size = variables.size - len(indices)
    rewrite = columns.Rewrite(bundle, slots, holes, moved, size)
    master.drop_solution()
    master.layout += 1
    _hold_at_zero(master, chosen)
    variables.remove(indices)
    rewrite.commit()
    _account(master, slots, change)
    bundle.renew_work_space()


def set_scale(master: Master, sizes: Floats) -> None:
    """The last step is kept in the caller's units, so the centre can still move along it."""
    variables = master.bundle.variables
    backend = master.backend
    ranks = master.ranks
    new = variables.to_columns(sizes)
    old = backend.download(variables.box.scale)
    box = variables.box
    changed = np.flatnonzero(new != old)
    count, size = ranks.sum_list([len(changed), len(new)])
    if not count:
        return
    afresh = count > _MOST_UPDATED * size
    chosen = backend.xp.asarray(np.arange(len(new)) if afresh else changed)
    ratios = backend.copy_in(old / new)
    moves = Moves(chosen, box.free[chosen], (box.held * ratios)[chosen])
    if afresh:
        master.split.clear()
    else:
        _hold_at_zero(master, changed)
    master.note_change()
    variables.rescale(new)
    if master.solved is not None:
        master.solved.d = master.solved.d * ratios
    _measure_afresh(master, np.arange(master.host.top))
    master.split.assign(moves)
    held_norm = math.sqrt(master.bundle.squared_norm(variables.box.held))
    master.split.held_peak = max(master.split.held_peak, held_norm)
    master.host.centre_noise *= max(ranks.all_gather(float((old / new).max(initial=0))))
