"""The dual problem as the host sees it, and the compiled edits of it.

For a fixed split of the variables into free ones F and held ones H, the dual is

    min  t/2·θᵀQθ + (α − G_H·d_H)ᵀθ,   θ ≥ 0,   Σ θ = 1 over each group,   Q = G_F·G_Fᵀ.

Its gradient at slot i is α_i − g_i·d. Group k ≥ 1 is a component, group 0 holds only the linear
part, and constraints have no sum. Slots begin with the linear part, each component's lower
bound (a zero item), and one slot that stays zero; the caller's items follow.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.backend.tables import DOT_HELD, DOT_PROBE, DOT_STEP, GRAM, SQUARED_NORM
from gpuqp.compiled.jit import hot_kernel, kernel, step
from gpuqp.compiled.simd import add_one, add_rows

LINEAR = 0  # the slot and the group of the linear part
CONSTRAINT, EMPTY = -1, -2  # groups
_MIRRORED_AT_ONCE = 32  # rows, so that they are still in cache, and their copy writes whole lines


class Dual(NamedTuple):
    """One entry for each slot."""

    gram: Floats
    counts: Ints  # of the caller's items; this alone is by group
    group: Ints
    stamp: Ints  # the order of entry
    theta: Floats
    errors: Floats  # α
    relaxation: Floats  # added to a constraint's α in the present solve; see farkas.py
    held_products: Floats  # g_H·d_H
    gradient: Floats  # as last priced
    products: Floats  # g·d, for the last step
    peak_norms: Floats  # the largest ‖g_F‖ since Q was built: the scale of the row's rounding
    magnitude: Floats  # the largest term that α has had: the scale of its rounding
    squared_norms: Floats  # over all variables; for a merged item, a bound on it
    probes: Floats


def square_matrix(size: int) -> Floats:
    """Zeros. Rows are an odd number of cache lines apart, so a column does not fill one set."""
    return np.zeros((size, (size + 7) // 16 * 16 + 8))


def empty_dual(slots: int, order: int, counts: Ints) -> Dual:
    return Dual(
        gram=square_matrix(order),
        counts=counts,
        group=np.full(slots, EMPTY),
        stamp=np.zeros(slots, np.int64),
        theta=np.zeros(slots),
        errors=np.zeros(slots),
        relaxation=np.zeros(slots),
        held_products=np.zeros(slots),
        gradient=np.zeros(slots),
        products=np.zeros(slots),
        peak_norms=np.zeros(slots),
        magnitude=np.zeros(slots),
        squared_norms=np.zeros(slots),
        probes=np.zeros(slots),
    )


@step
def _mirror_row(gram: Floats, slot: int, top: int) -> None:
    for other in range(top):
        gram[other, slot] = gram[slot, other]


@step
def _duplicate(dual: Dual, first: int, top: int, row: Floats, group: int) -> int:
    """The slot of an item of this group with the same probe and norm to the last bit, or −1."""
    for slot in range(first, top):
        same = dual.probes[slot] == row[DOT_PROBE] and dual.squared_norms[slot] == row[SQUARED_NORM]
        if same and dual.group[slot] == group:
            return slot
    return -1


@hot_kernel
def place(
    dual: Dual, first: int, top: int, table: Floats, groups: Ints, slots: Ints, reuse: bool
) -> tuple[int, int]:
    """Give the items whose `slots` are −1 the lowest empty ones.

    With `reuse`, an item that is here already gets ~(its duplicate's slot). Returns their count,
    and the new top (−1 if full).
    """
    duplicates = 0
    vacant = first
    new_top = top
    for k in range(len(slots)):
        duplicate = _duplicate(dual, first, top, table[k], groups[k]) if reuse else -1
        if duplicate >= 0:
            slots[k] = ~duplicate
            duplicates += 1
        elif slots[k] < 0:
            while vacant < len(dual.group) and dual.group[vacant] != EMPTY:
                vacant += 1
            if vacant == len(dual.group):
                return 0, -1
            slots[k] = vacant
            vacant += 1
        new_top = max(new_top, slots[k] + 1)
    return duplicates, new_top


@hot_kernel
def insert(
    dual: Dual, top: int, table: Floats, slots: Ints, groups: Ints, errors: Floats, stamp: int
) -> bool:
    """Enter placed items. Returns whether a group got its first."""
    woken = False
    stored = table.shape[1] - GRAM - len(table)
    for k in range(len(slots)):
        slot = slots[k]
        if slot < 0:
            dual.errors[~slot] = min(dual.errors[~slot], errors[k])
            continue
        if slot != LINEAR:
            dual.counts[groups[k]] += 1
            woken |= dual.counts[groups[k]] == 1
        for other in range(top):
            dual.gram[slot, other] = table[k, GRAM + other] if other < stored else 0.0
        for j in range(len(slots)):
            if slots[j] >= 0:
                dual.gram[slot, slots[j]] = table[k, GRAM + stored + j]
        _mirror_row(dual.gram, slot, top)
        dual.group[slot] = groups[k]
        dual.stamp[slot] = stamp + k
        dual.theta[slot] = 0.0
        dual.errors[slot] = errors[k]
        dual.magnitude[slot] = abs(errors[k])
        dual.held_products[slot] = table[k, DOT_HELD]
        dual.products[slot] = table[k, DOT_STEP]
        dual.peak_norms[slot] = np.sqrt(dual.gram[slot, slot])
        dual.squared_norms[slot] = table[k, SQUARED_NORM]
        dual.probes[slot] = table[k, DOT_PROBE]
    return woken


@hot_kernel
def count_out(dual: Dual, slots: Ints) -> bool:
    """Take leaving items out of their groups' counts. Returns whether a group loses its last."""
    emptied = False
    for slot in slots:
        dual.counts[dual.group[slot]] -= 1
        emptied |= dual.counts[dual.group[slot]] == 0
    return emptied


@step
def _average(values: Floats, slots: Ints, weights: Floats) -> float:
    total = 0.0
    for k in range(len(slots)):
        total += weights[k] * values[slots[k]]
    return total


@kernel
def merge(dual: Dual, top: int, slots: Ints, weights: Floats) -> None:
    """Make the first slot the convex combination of all. Its row of Q follows from theirs."""
    target = slots[0]
    for other in range(top):
        total = 0.0
        for k in range(len(slots)):
            total += weights[k] * dual.gram[slots[k], other]
        dual.gram[target, other] = total
    dual.gram[target, target] = _average(dual.gram[target], slots, weights)
    _mirror_row(dual.gram, target, top)
    for field in (
        dual.errors,
        dual.held_products,
        dual.products,
        dual.peak_norms,
        dual.magnitude,
        dual.squared_norms,
        dual.probes,
    ):
        field[target] = _average(field, slots, weights)


@hot_kernel
def shift_errors(
    dual: Dual, top: int, products: Floats, fraction: float, changes: Floats, held_share: float
) -> None:
    """Move the centre by Δ, with G·Δ = fraction·products. `changes` is by component, from 1."""
    dual.held_products[LINEAR] *= held_share
    for slot in range(1, top):
        group = dual.group[slot]
        moved = fraction * products[slot]
        dual.held_products[slot] *= held_share
        if slot <= len(changes):  # a lower bound follows even while its component is empty
            dual.errors[slot] += changes[slot - 1]
        elif group > LINEAR:
            dual.errors[slot] += changes[group - 1] - moved
        elif group == CONSTRAINT:
            dual.magnitude[slot] = max(dual.magnitude[slot], abs(moved), abs(dual.errors[slot]))
            dual.errors[slot] -= moved


@step
def refresh_peak_norms(dual: Dual, top: int) -> None:
    for slot in range(top):
        dual.peak_norms[slot] = max(dual.peak_norms[slot], np.sqrt(max(dual.gram[slot, slot], 0.0)))


@kernel
def add_triangle(dual: Dual, top: int, change: Floats) -> None:
    """Add the result of `Backend.gram_change`."""
    add_one(dual.held_products[:top], 1.0, change)
    place = top
    for first in range(0, top, _MIRRORED_AT_ONCE):
        last = min(first + _MIRRORED_AT_ONCE, top)
        for slot in range(first, last):
            add_one(dual.gram[slot, slot:top], 1.0, change[place:])
            place += top - slot
        for other in range(first, top):
            target = dual.gram[other, first : min(last, other)]
            for k in range(len(target)):
                target[k] = dual.gram[np.uint64(first + k), np.uint64(other)]
    refresh_peak_norms(dual, top)


def set_diagonal(dual: Dual, held_change: Floats, diagonal: Floats) -> None:
    """Take in the result of `DeviceGram.add_change`."""
    slots = np.arange(len(diagonal))
    dual.gram[slots, slots] = diagonal
    dual.held_products[slots] += held_change
    dual.peak_norms[slots] = np.maximum(dual.peak_norms[slots], np.sqrt(diagonal.clip(0)))


@hot_kernel
def weigh(dual: Dual, theta: Floats) -> tuple[float, float, float, float, float]:
    """α·θ, |α|·θ, and the mass: by peak norms, by present ones, and of the subgradients alone."""
    error = size = mass = present_mass = model_mass = 0.0
    for slot in range(len(theta)):
        weight = theta[slot]
        if weight > 0.0:
            error += weight * (dual.errors[slot] + dual.relaxation[slot])
            size += weight * (abs(dual.errors[slot]) + abs(dual.held_products[slot]))
            mass += weight * dual.peak_norms[slot]
            present_mass += weight * np.sqrt(max(dual.gram[slot, slot], 0.0))
            if dual.group[slot] >= LINEAR:
                model_mass += weight * dual.peak_norms[slot]
    return error, size, mass, present_mass, model_mass


@kernel
def add_gram_rows(gram: Floats, weights: Floats, out: Floats) -> None:
    add_rows(out, weights, gram, 0)
