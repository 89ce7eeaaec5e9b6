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
from gpuqp.jit import kernel, step
from gpuqp.simd import add_one

LINEAR = 0  # the slot and the group of the linear part
CONSTRAINT, EMPTY = -1, -2  # groups
_MIRRORED_AT_ONCE = 16  # rows, so that a transposed copy writes whole cache lines


class Dual(NamedTuple):
    """One entry for each slot."""

    gram: Floats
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


def empty_dual(slots: int, order: int) -> Dual:
    integers = np.full(slots, EMPTY), np.zeros(slots, np.int64)
    return Dual(square_matrix(order), *integers, *np.zeros((len(Dual._fields) - 3, slots)))


@step
def _mirror_row(gram: Floats, slot: int, top: int) -> None:
    for other in range(top):
        gram[other, slot] = gram[slot, other]


@kernel
def find_vacant(group: Ints, first: int, slots: Ints) -> bool:
    """Fill `slots` with the lowest empty ones, and say whether there were enough."""
    found = 0
    for slot in range(first, len(group)):
        if group[slot] == EMPTY and found < len(slots):
            slots[found] = slot
            found += 1
    return found == len(slots)


@kernel
def reuse_twins(
    dual: Dual, first: int, top: int, table: Floats, groups: Ints, slots: Ints, twins: Ints
) -> int:
    """Find the items that are here already: same group, and same probe and norm to the last bit.

    Their `slots` are redirected. `twins` lists them, and their number is returned.
    """
    count = 0
    for k in range(len(slots)):
        for slot in range(first, top):
            if (
                dual.probes[slot] == table[k, DOT_PROBE]
                and dual.squared_norms[slot] == table[k, SQUARED_NORM]
                and dual.group[slot] == groups[k]
            ):
                slots[k], twins[count] = slot, k
                count += 1
                break
    return count


@kernel
def insert(
    dual: Dual, top: int, table: Floats, slots: Ints, groups: Ints, errors: Floats, stamp: int
) -> None:
    """Enter inspected items. Those with a negative slot are left out."""
    stored = table.shape[1] - GRAM - len(table)
    for k in range(len(slots)):
        slot = slots[k]
        if slot < 0:
            continue
        for other in range(top):
            dual.gram[slot, other] = table[k, GRAM + other] if other < stored else 0.0
        for j in range(len(slots)):
            if slots[j] >= 0:
                dual.gram[slot, slots[j]] = table[k, GRAM + stored + j]
        _mirror_row(dual.gram, slot, top)
        dual.group[slot], dual.stamp[slot], dual.theta[slot] = groups[k], stamp + k, 0.0
        dual.errors[slot], dual.magnitude[slot] = errors[k], abs(errors[k])
        dual.held_products[slot], dual.products[slot] = table[k, DOT_HELD], table[k, DOT_STEP]
        dual.peak_norms[slot] = np.sqrt(dual.gram[slot, slot])
        dual.squared_norms[slot], dual.probes[slot] = table[k, SQUARED_NORM], table[k, DOT_PROBE]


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


@kernel
def shift_errors(
    dual: Dual, top: int, products: Floats, fraction: float, changes: Floats, held_share: float
) -> None:
    """Move the centre by Δ, with G·Δ = fraction·products. `changes` is by component, from 1."""
    dual.held_products[LINEAR] *= held_share
    for slot in range(1, top):
        group, moved = dual.group[slot], fraction * products[slot]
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
    for slot in range(top):
        add_one(dual.gram[slot, slot:top], 1.0, change[place:])
        place += top - slot
    for first in range(0, top, _MIRRORED_AT_ONCE):
        for other in range(first, top):
            for slot in range(first, min(first + _MIRRORED_AT_ONCE, other)):
                dual.gram[other, slot] = dual.gram[slot, other]
    refresh_peak_norms(dual, top)


@kernel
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
            model_mass += weight * dual.peak_norms[slot] * (dual.group[slot] >= LINEAR)
    return error, size, mass, present_mass, model_mass
