"""The basis, and the Cholesky factor of its reduced Hessian.

Each group has one *key* in the basis, whose multiplier is one minus the others'. The remaining
*members* enter as differences h = g − g_key, so the factor has no row for a group with a single
item, and no K × K system is ever solved. The key of the constraints is the zero slot.

RᵀR = [h_p·h_q] + ridge, with R upper triangular. The ridge is at the level of rounding. With it,
a dependent item needs no case of its own: its Newton step is enormous, runs along the null
direction, and the ratio test cuts it off where another item leaves.

`rhs` is R⁻ᵀ·(reduced gradient). Appends and deletions carry it along.
"""

from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.backend.tables import ENTRIES, SHIFT, SIGN
from gpuqp.compiled import blas
from gpuqp.compiled.jit import hot_kernel, step, vectorised
from gpuqp.compiled.simd import add_four, add_one, dot, dot_four
from gpuqp.master import tolerances
from gpuqp.master.pivots.dual import (
    CONSTRAINT,
    EMPTY,
    LINEAR,
    Dual,
    refresh_peak_norms,
    square_matrix,
)

SIZE, FACTORED, STALE = range(3)  # members; rows of R done; whether to start again from θ
NOWHERE = -1
_NO_FREE_ENTRIES = 1e-20  # such a column is exactly zero, so any positive ridge will do
_NO_ENTRIES = 1e-130  # stands for the squared norms of zero items, whose errors may be tiny


class Basis(NamedTuple):
    factor: Floats
    members: Ints
    position: Ints  # of each slot among the members
    keys: Ints  # by group; the last, at index CONSTRAINT, is the zero slot
    state: Ints
    ridge: Floats  # one number
    rhs: Floats
    direction: Floats  # by member
    by_group: Floats  # scratch
    scratch: Floats


def empty_basis(slots: int, order: int, components: int) -> Basis:
    keys = np.full(components + 2, NOWHERE)
    keys[CONSTRAINT] = components + 1
    return Basis(
        factor=square_matrix(order),
        members=np.zeros(slots, np.int64),
        position=np.full(slots, NOWHERE),
        keys=keys,
        state=np.array([0, 0, 1]),
        ridge=np.array([tolerances.RIDGE]),
        rhs=np.zeros(slots),
        direction=np.zeros(slots),
        by_group=np.zeros(components + 2),
        scratch=np.zeros(slots),
    )


@step
def is_current(basis: Basis) -> bool:
    return basis.state[STALE] == 0 and basis.state[FACTORED] == basis.state[SIZE]


@step
def scale_of(dual: Dual, basis: Basis, slot: int) -> float:
    """The size of the terms in a member's squared norm."""
    key = basis.keys[dual.group[slot]]
    scale = dual.peak_norms[slot] ** 2 + dual.peak_norms[key] ** 2
    if scale > 0.0:
        return scale
    return _NO_FREE_ENTRIES * (dual.squared_norms[slot] + dual.squared_norms[key] or _NO_ENTRIES)


@step
def _write_hessian(dual: Dual, basis: Basis, slot: int, members: Ints, out: Floats) -> None:
    row = dual.gram[slot]
    key_row = dual.gram[basis.keys[dual.group[slot]]]
    at_keys = basis.by_group
    for group in range(len(basis.keys)):
        at_keys[group] = row[basis.keys[group]] - key_row[basis.keys[group]]
    for p in range(len(members)):
        member = np.uint64(members[p])
        out[p] = (row[member] - key_row[member]) - at_keys[dual.group[member]]


@step
def solve_forward(factor: Floats, x: Floats) -> None:
    """x ← R⁻ᵀx, four rows at a time. Dividing 1 by the pivots need not wait for x."""
    whole = len(x) // 4 * 4
    for i in range(0, whole, 4):
        a, b, c, d = factor[i, i:], factor[i + 1, i:], factor[i + 2, i:], factor[i + 3, i:]
        rest = x[i:]
        xa = rest[0] * (1 / a[0])
        xb = (rest[1] - xa * a[1]) * (1 / b[1])
        xc = (rest[2] - xa * a[2] - xb * b[2]) * (1 / c[2])
        xd = (rest[3] - xa * a[3] - xb * b[3] - xc * c[3]) * (1 / d[3])
        rest[0] = xa
        rest[1] = xb
        rest[2] = xc
        rest[3] = xd
        add_four(rest[4:], (-xa, -xb, -xc, -xd), (a[4:], b[4:], c[4:], d[4:]))
    for i in range(whole, len(x)):
        for j in range(whole, i):
            x[i] -= x[j] * factor[j, i]
        x[i] /= factor[i, i]


@step
def solve_backward(factor: Floats, x: Floats) -> None:
    """x ← R⁻¹x, likewise."""
    whole = len(x) // 4 * 4
    for i in range(len(x) - 1, whole - 1, -1):
        for j in range(i + 1, len(x)):
            x[i] -= factor[i, j] * x[j]
        x[i] /= factor[i, i]
    for i in range(whole - 4, -1, -4):
        a, b, c, d = factor[i, i:], factor[i + 1, i:], factor[i + 2, i:], factor[i + 3, i:]
        rest = x[i:]
        known = dot_four(rest[4:], (a[4:], b[4:], c[4:], d[4:]))
        xd = (rest[3] - known[3]) * (1 / d[3])
        xc = (rest[2] - known[2] - c[3] * xd) * (1 / c[2])
        xb = (rest[1] - known[1] - b[3] * xd - b[2] * xc) * (1 / b[1])
        xa = (rest[0] - known[0] - a[3] * xd - a[2] * xc - a[1] * xb) * (1 / a[0])
        rest[0] = xa
        rest[1] = xb
        rest[2] = xc
        rest[3] = xd


@step
def imbalanced(dual: Dual, key: int, member: int) -> bool:
    return 0.0 < tolerances.KEY_IMBALANCE * dual.peak_norms[member] < dual.peak_norms[key]


@step
def choose_basis(dual: Dual, basis: Basis, top: int) -> None:
    """Start from the positive multipliers. A key is heavy, so that it stays, and not too long."""
    shortest = basis.by_group
    for group in range(len(basis.keys) - 1):
        basis.keys[group] = NOWHERE
        shortest[group] = np.inf
    for slot in range(top):
        if dual.theta[slot] > 0.0 and dual.peak_norms[slot] > 0.0:
            shortest[dual.group[slot]] = min(shortest[dual.group[slot]], dual.peak_norms[slot])
    for slot in range(top):
        group = dual.group[slot]
        short = dual.peak_norms[slot] <= 0.1 * tolerances.KEY_IMBALANCE * shortest[group]
        if group >= LINEAR and dual.theta[slot] > 0.0 and short:
            key = basis.keys[group]
            if key == NOWHERE or dual.theta[slot] > dual.theta[key]:
                basis.keys[group] = slot
    size = 0
    for slot in range(len(basis.position)):
        basis.position[slot] = NOWHERE
        if slot < top and dual.theta[slot] > 0.0 and slot != basis.keys[dual.group[slot]]:
            basis.members[size] = slot
            basis.position[slot] = size
            size += 1
    basis.state[SIZE] = size
    basis.state[FACTORED] = 0
    basis.state[STALE] = 0
    basis.ridge[0] = max(tolerances.RIDGE, basis.ridge[0] / 2)


@step
def factor_columns(dual: Dual, basis: Basis, count: int) -> None:
    """Compute so many more columns of the factor R.

    If rounding has outgrown the ridge, start again with a larger.
    """
    factor = basis.factor
    members = basis.members
    known = basis.state[FACTORED]
    size = known + count
    for i in range(size):
        first = max(i, known)
        _write_hessian(dual, basis, members[i], members[first:size], factor[i, first:size])
        if i >= known:
            basis.scratch[i] = basis.ridge[0] * scale_of(dual, basis, members[i])
            factor[i, i] += basis.scratch[i]
    above, corner = factor[:known, known:size], factor[known:size, known:size]
    if known:
        blas.solve_transposed(factor[:known, :known], above)
        blas.add_gram(corner, -1.0, above)
    sound = blas.cholesky(corner)
    for i in range(known, size):
        sound &= not factor[i, i] ** 2 < tolerances.LEAST_PIVOT * basis.scratch[i]
    basis.state[FACTORED] = size if sound else 0
    if not sound:
        basis.ridge[0] *= tolerances.RIDGE_GROWTH


@step
def enlist(basis: Basis, slot: int) -> None:
    """Make `slot` a member. Its column of R is still to come."""
    basis.members[basis.state[SIZE]] = slot
    basis.position[slot] = basis.state[SIZE]
    basis.state[SIZE] += 1


@step
def append(dual: Dual, basis: Basis, slot: int, reduced_gradient: float) -> None:
    """Make `slot` a member, while the other members' reduced gradients are zero."""
    size = basis.state[SIZE]
    basis.members[size] = slot
    basis.position[slot] = size
    _write_hessian(dual, basis, slot, basis.members[: size + 1], basis.scratch)
    column = basis.scratch[:size]
    ridge = basis.ridge[0] * scale_of(dual, basis, slot)
    solve_forward(basis.factor, column)
    pivot = basis.scratch[size] - dot(column, column) + ridge
    for i in range(size):
        basis.factor[i, size] = column[i]
        basis.rhs[i] = 0.0
    # Too large a pivot only shortens the step, so a failed one is raised and renewed later.
    basis.factor[size, size] = np.sqrt(max(pivot, tolerances.LEAST_PIVOT * ridge, -pivot))
    basis.rhs[size] = reduced_gradient / basis.factor[size, size]
    basis.state[SIZE] = basis.state[FACTORED] = size + 1
    if pivot < 0.0 or imbalanced(dual, basis.keys[dual.group[slot]], slot):
        basis.state[STALE] = 1


@vectorised
def _rotate_and_shift(upper: Floats, lower: Floats, c: float, s: float) -> None:
    """A Givens rotation of two rows that also moves the upper one a place to the left."""
    for j in range(len(lower)):
        a = upper[j + 1]
        b = lower[j]
        upper[j] = c * a + s * b
        lower[j] = c * b - s * a


@step
def delete_member(basis: Basis, place: int) -> None:
    factor = basis.factor
    rhs = basis.rhs
    size = basis.state[SIZE]
    basis.position[basis.members[place]] = NOWHERE
    for i in range(place):
        tail = factor[i, place:size]
        for j in range(len(tail) - 1):
            tail[j] = tail[j + 1]
    for i in range(place, size - 1):
        a, b = factor[i, i + 1], factor[i + 1, i + 1]
        inverse = 1.0 / np.sqrt(a * a + b * b)
        c = a * inverse
        s = b * inverse
        _rotate_and_shift(factor[i, i:size], factor[i + 1, i + 1 : size], c, s)
        rhs[i], rhs[i + 1] = c * rhs[i] + s * rhs[i + 1], c * rhs[i + 1] - s * rhs[i]
        basis.members[i] = basis.members[i + 1]
        basis.position[basis.members[i]] = i
    basis.state[SIZE] = basis.state[FACTORED] = size - 1


@step
def _promote_first_member(dual: Dual, basis: Basis, group: int) -> int:
    """Replace the group's key. Subtracting the earliest column from the rest keeps R triangular."""
    old_key = basis.keys[group]
    first = NOWHERE
    basis.keys[group] = NOWHERE
    for p in range(basis.state[SIZE]):
        member = basis.members[p]
        if dual.group[member] != group:
            continue
        if first == NOWHERE:
            first = p
            basis.keys[group] = member
        else:
            for i in range(first + 1):
                basis.factor[i, p] -= basis.factor[i, first]
        if imbalanced(dual, old_key, member) or imbalanced(dual, basis.keys[group], member):
            basis.state[STALE] = 1
    return first


@step
def drop(dual: Dual, basis: Basis, slot: int) -> None:
    """Take a member or a key out of the basis."""
    place = basis.position[slot]
    if place == NOWHERE:
        place = _promote_first_member(dual, basis, dual.group[slot])
    if place != NOWHERE:
        delete_member(basis, place)


@step
def in_basis(dual: Dual, basis: Basis, slot: int) -> bool:
    return basis.position[slot] != NOWHERE or basis.keys[dual.group[slot]] == slot


@hot_kernel
def vacate(dual: Dual, basis: Basis, slots: Ints) -> None:
    """Empty the slots. After many deletions from the basis it is cheaper to factor afresh."""
    allowance = 4 + basis.state[SIZE] // 8
    for slot in slots:
        if dual.group[slot] != EMPTY and in_basis(dual, basis, slot):
            allowance -= 1
            if allowance > 0 and is_current(basis):
                drop(dual, basis, slot)
            else:
                basis.state[STALE] = 1
        dual.group[slot] = EMPTY
        dual.theta[slot] = 0.0


@vectorised
def _rotate_in(row: Floats, x: Floats, c: float, s: float, sign: float) -> None:
    inverse = 1.0 / c
    signed = sign * s
    for j in range(len(row)):
        row[j] = (row[j] + signed * x[j]) * inverse
        x[j] = c * x[j] - s * row[j]


@step
def _write_differences(dual: Dual, basis: Basis, moves: Floats, out: Floats) -> int:
    """The moves that change Q, by member and less the keys' entries. Returns their number.

    Freeing comes first, to keep the factor definite.
    """
    count = 0
    for sign in (1.0, -1.0):
        for c in range(len(moves)):
            if moves[c, SIGN] == sign:
                column = moves[c, ENTRIES:]
                x = out[count, ENTRIES:]
                out[count, SIGN] = sign
                for p in range(basis.state[SIZE]):
                    x[p] = (
                        column[basis.members[p]] - column[basis.keys[dual.group[basis.members[p]]]]
                    )
                count += 1
    return count


@step
def _add_outer_products(dual: Dual, basis: Basis, differences: Floats) -> None:
    """RᵀR += Σ sign·x·xᵀ. A row of R meets all the vectors while it is in cache."""
    size = basis.state[SIZE]
    for i in range(size):
        row = basis.factor[i, i:size]
        least = tolerances.LEAST_PIVOT * basis.ridge[0] * scale_of(dual, basis, basis.members[i])
        for k in range(len(differences)):
            x, sign = differences[k, ENTRIES + i :], differences[k, SIGN]
            if x[0] == 0.0:
                continue
            pivot = row[0] ** 2 + sign * x[0] ** 2
            if pivot < least:
                basis.state[STALE] = 1
                return
            c = np.sqrt(pivot) / row[0]
            s = x[0] / row[0]
            row[0] = np.sqrt(pivot)
            _rotate_in(row[1:], x[1:], c, s, sign)


@hot_kernel
def follow_moves(dual: Dual, basis: Basis, moves: Floats, signed: Floats) -> None:
    """Take in a table of `Backend.read_moves`. `signed` is scratch of its shape."""
    top = moves.shape[1] - ENTRIES
    if is_current(basis):
        _add_outer_products(dual, basis, signed[: _write_differences(dual, basis, moves, signed)])
    for c in range(len(moves)):
        add_one(dual.held_products[:top], moves[c, SHIFT], moves[c, ENTRIES:])
        for j in range(moves.shape[1]):
            signed[c, j] = moves[c, SIGN] * moves[c, j]
    blas.add_product(dual.gram[:top, :top], signed[:, ENTRIES:], moves[:, ENTRIES:])
    refresh_peak_norms(dual, top)
