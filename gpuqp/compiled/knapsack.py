"""Knapsack problems as compiled steps, for the ready relaxations and for models' pricers.

`split` solves the continuous one by selection. `pack` solves the 0-1 one exactly, for any real
weights, by dynamic programming on a core that expands around the critical item (Pisinger, 1997).
With the price λ of that item, a packing falls short of the continuous optimum by

    deficit = Σ_flipped |price_j − λ|·weight_j + |λ|·(room that is left).

Items are flipped in the order of their terms, until a term alone exceeds the least deficit.
"""

from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.compiled.jit import step

TOO_HARD = -1
SAME_ROOM = 1e-13  # of the room: sums of the same weights in another order
NODES_PER_STATE = 16
_NO_NODE = -1
_LEFT, _LOSS, _NODE = range(3)  # of a state


class Sack(NamedTuple):
    items: Ints
    prices: Floats  # cost for a unit of weight
    weights: Floats


class Table(NamedTuple):
    """Work space of `pack`. A state's node leads through `parents` over the items that it flips."""

    states: Floats  # two lists, each by falling room left and falling deficit
    parents: Ints
    flips: Ints
    overfill: float  # of the room; rounding must never rule out a packing that fits exactly


def empty_sack(size: int) -> Sack:
    return Sack(np.empty(size, np.int64), np.empty(size), np.empty(size))


def empty_table(states: int, overfill: float) -> Table:
    """What is never written takes no memory."""
    nodes = NODES_PER_STATE * states
    parents, flips = np.empty(nodes, np.int64), np.empty(nodes, np.int64)
    return Table(np.empty((2, states, 3)), parents, flips, overfill)


@step
def _swap(sack: Sack, i: int, j: int) -> None:
    sack.items[i], sack.items[j] = sack.items[j], sack.items[i]
    sack.prices[i], sack.prices[j] = sack.prices[j], sack.prices[i]
    sack.weights[i], sack.weights[j] = sack.weights[j], sack.weights[i]


@step
def _bring_forward_cheaper(sack: Sack, low: int, high: int, price: float) -> tuple[int, float]:
    """Move the cheaper items to the front, and return where they end and their weight."""
    weight = 0.0
    for i in range(low, high):
        if sack.prices[i] < price:
            weight += sack.weights[i]
            _swap(sack, i, low)
            low += 1
    return low, weight


@step
def split(sack: Sack, count: int, room: float) -> tuple[int, float]:
    """Bring the cheapest items that fit whole to the front, and the critical one behind them.

    Returns their number, and the room that they leave.
    """
    total = sack.weights[:count].sum()
    if total <= room:
        return count, room - total
    low = 0
    high = count
    while low < high:
        price = sack.prices[(low + high) // 2]
        middle, weight = _bring_forward_cheaper(sack, low, high, price)
        if weight > room:
            high = middle
            continue
        room -= weight
        low = middle
        for i in range(middle, high):
            if sack.prices[i] == price:
                _swap(sack, i, low)
                if sack.weights[low] > room:
                    return low, room
                room -= sack.weights[low]
                low += 1
    return low, room


@step
def _state_in_terms_of_flips(sack: Sack, count: int, whole: int) -> None:
    """Prices become what a flip loses, and weights the room that it makes."""
    critical = sack.prices[whole]
    for i in range(count):
        sack.prices[i] = abs(sack.prices[i] - critical) * sack.weights[i]
        if i >= whole:
            sack.weights[i] = -sack.weights[i]


@step
def _bring_next_flip(sack: Sack, place: int, end: int, deficit: float) -> int:
    """Move the least loss to `place`, and those beyond the deficit past the returned end."""
    i = place
    while i < end:
        if sack.prices[i] >= deficit:
            end -= 1
            _swap(sack, i, end)
        else:
            if sack.prices[i] < sack.prices[place]:
                _swap(sack, i, place)
            i += 1
    return end


class _Progress(NamedTuple):
    states: Any
    nodes: Any
    deficit: float  # the least of a packing that fits
    best: Any  # its node


@step
def _merge_flipped(
    sack: Sack, place: int, table: Table, now: _Progress, worth: float, room: float
) -> _Progress:
    """Merge the states with and without this flip, and drop the dominated or hopeless ones."""
    old, new = table.states[place % 2], table.states[1 - place % 2]
    change, loss = sack.weights[place], sack.prices[place]
    size, nodes, deficit, best = now
    kept = same = flipped = 0
    last_deficit = np.inf
    while same < size or flipped < size:
        is_flip = same == size or (
            flipped < size and old[flipped, _LEFT] + change > old[same, _LEFT]
        )
        if is_flip:
            left, lost, node = (
                old[flipped, _LEFT] + change,
                old[flipped, _LOSS] + loss,
                old[flipped, _NODE],
            )
            flipped += 1
        else:
            left, lost, node = old[same, _LEFT], old[same, _LOSS], old[same, _NODE]
            same += 1
        own_deficit = lost + worth * left
        is_best = left >= -table.overfill * room and own_deficit < deficit
        if own_deficit >= last_deficit or not (is_best or lost + loss < deficit):
            continue
        if kept == len(new) or nodes == len(table.parents):
            return _Progress(TOO_HARD, nodes, deficit, best)
        if is_flip:
            table.parents[nodes] = int(node)
            table.flips[nodes] = place
            node = float(nodes)
            nodes += 1
        if is_best:
            deficit = own_deficit
            best = int(node)
        if kept and left >= new[kept - 1, _LEFT] - SAME_ROOM * room:
            kept -= 1
        new[kept, _LEFT] = left
        new[kept, _LOSS] = lost
        new[kept, _NODE] = node
        kept += 1
        last_deficit = own_deficit
    return _Progress(kept, nodes, deficit, best)


@step
def _bring_forward_packed(sack: Sack, count: int, table: Table, node: int) -> int:
    while node != _NO_NODE:
        sack.weights[table.flips[node]] *= -1.0
        node = table.parents[node]
    packed = 0
    for i in range(count):
        if sack.weights[i] > 0.0:
            _swap(sack, i, packed)
            packed += 1
    return packed


@step
def pack(sack: Sack, count: int, room: float, table: Table) -> int:
    """Solve a 0-1 knapsack of negative prices, by bringing the chosen items to the front.

    Returns their number, or TOO_HARD if the table is too small. Prices are overwritten.
    """
    whole, left = split(sack, count, room)
    if whole == count:
        return count
    worth = -sack.prices[whole]
    _state_in_terms_of_flips(sack, count, whole)
    table.states[0, 0, _LEFT] = left
    table.states[0, 0, _LOSS] = 0.0
    table.states[0, 0, _NODE] = _NO_NODE
    now = _Progress(np.int64(1), np.int64(0), worth * left, np.int64(_NO_NODE))
    place = 0
    end = _bring_next_flip(sack, place, count, now.deficit)
    while place < end and now.states > 0 and now.deficit > SAME_ROOM * worth * room:
        now = _merge_flipped(sack, place, table, now, worth, room)
        place += 1
        end = _bring_next_flip(sack, place, end, now.deficit)
    if now.states == TOO_HARD:
        return TOO_HARD
    return _bring_forward_packed(sack, count, table, now.best)
