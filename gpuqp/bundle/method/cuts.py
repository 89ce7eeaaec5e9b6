"""The cuts in the master: their age, their subproblem solutions, and making room for more.

Constraints that the oracle returned are treated like cuts, so they cannot fill the bundle: the
oracle returns one again if it is needed after all.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.backend.tables import DOT_STEP, SQUARED_NORM
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle.solutions import Solutions, by_component, weighted_sum
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.compiled.jit import hot_kernel
from gpuqp.errors import InputError
from gpuqp.master.interface import (
    CONSTRAINT,
    EMPTY,
    FreeMemory,
    Inspection,
    MethodMaster,
    Solved,
)

_MAX_IDLE, _LEAST_IDLE = 70, 20  # iterations that a cut stays without a multiplier
_IDLE_CUTS = 400  # between those, as many iterations as bring this many cuts
_GRACE = 500  # more for inherited cuts, which are needed once the run is near its end again
_RESTORED_AT_ONCE, _RESTORED_ENTRIES = 32, 1 << 20  # cuts, or as many more as have these entries
_SWEEP_EVERY = 8  # iterations; removing in batches saves calls
_USUAL_SIZE, _PER_GROUP = 2000, 25  # cuts
_LEAST_FIRST_ROOM, _ROOM_PER_STEP = 12, 0.05  # cuts, in a bundle that grows slowly
CHEAP_ENTRIES = 2_000_000  # of all cuts: reading them costs no more than the rest of an iteration
_DOMAIN_ROOM = 2  # beyond max_bundle, for the aggregate of the oracle's constraints and a new one


def bundle_size(region: Region, groups: int, asked: int | None, memory: FreeMemory) -> int:
    """The names that the cuts need. Each group needs room for its aggregate and for a new cut."""
    least = 2 * groups
    if asked is not None:
        if asked < least:
            raise InputError(f"max_bundle must be at least {least} for {groups} components")
        return asked + _DOMAIN_ROOM
    variables = region.total_size
    reserved = len(region.limits)
    wanted = max(min(_USUAL_SIZE, 4 * variables + 200), _PER_GROUP * groups)
    fitting = memory.items_that_fit(wanted + reserved, groups)
    return max(least, fitting - reserved) + _DOMAIN_ROOM


@hot_kernel
def _note(new: Floats, weights: Floats, last_used: Ints, clock: int) -> None:
    for name, weight in enumerate(new):
        weights[name] = weight
        if weight > 0:
            last_used[name] = clock


@hot_kernel
def write_errors(
    table: Floats,
    fraction: float,
    values: Floats,
    at_centre: Floats,
    lift: float,
    blur: float,
    errors: Floats,
) -> float:
    """Write the linearisation errors of the inspected cuts from centre + fraction·d.

    Each is raised by `lift`, and by its slope over `blur`, the distance by which that point may be
    off. Returns their sum.
    """
    total = 0.0
    for k in range(len(errors)):
        errors[k] = fraction * table[k, DOT_STEP] - (values[k] - at_centre[k]) + lift
        errors[k] += blur * math.sqrt(table[k, SQUARED_NORM])
        total += errors[k]
    return total


class Cuts:
    """Arrays are by name. The first `reserved` names are the given constraints', which never go."""

    def __init__(
        self, master: MethodMaster, reserved: int, is_large: bool, memory: FreeMemory
    ) -> None:
        self._master = master
        self.reserved = reserved
        self.limit = self.first_limit = master.max_items - reserved - _DOMAIN_ROOM
        self.weights = np.zeros(master.max_items)  # the last multipliers, kept through merges
        self.solutions: list[Solutions] = [None] * master.max_items
        self._entered = np.zeros(master.max_items, np.int64)
        self._last_used = np.zeros(master.max_items, np.int64)
        self._protected_until = np.zeros(master.max_items, np.int64)
        self._is_inherited = np.zeros(master.max_items, bool)  # or merged from one that is
        self._memory = memory
        self._patience = min(_MAX_IDLE, max(_LEAST_IDLE, _IDLE_CUTS // master.num_groups))
        if is_large:  # every cut is read in every iteration, and an idle one seldom returns
            self._patience = _LEAST_IDLE
        self._clock = 0
        variables = sum(master.ranks.all_gather(master.num_variables))
        self._first_room = max(_LEAST_FIRST_ROOM, CHEAP_ENTRIES // max(1, variables))
        self.grows_slowly = False  # after averaging, which has shown that single cuts say little

    def __len__(self) -> int:
        return self._master.num_items - self.reserved

    @property
    def names(self) -> Ints:
        return self._master.names[self.reserved :]

    def add(
        self, items: Inspection, errors: Floats, groups: Ints, solutions: Sequence[Solutions] | None
    ) -> Ints:
        names = self._master.add(items, errors, groups, None, reuse=True)
        self._entered[names] = self._last_used[names] = self._clock
        if solutions is not None:
            # A duplicate that kept its own, smaller error keeps its solution too.
            better = (self._master.errors[names] == errors).tolist()
            for name, solution, is_better in zip(names.tolist(), solutions, better, strict=True):
                if solution is not None and (is_better or self.solutions[name] is None):
                    self.solutions[name] = solution
        return names

    def restore(self, earlier: Snapshot, shift: Floats, values: Floats) -> None:
        """Add those that fit, for a centre that is `shift` from theirs and has `values`."""
        master = self._master
        changes = np.append(0.0, values - earlier.values)
        step = master.backend.copy_in(shift / master.backend.download(master.scale))
        chosen = np.arange(min(len(earlier.errors), self.limit - len(self)))
        at_once = max(_RESTORED_AT_ONCE, _RESTORED_ENTRIES // master.max_variables_of_a_rank)
        weights = np.zeros(master.max_items)
        for first in range(0, len(chosen), at_once):
            part = chosen[first : first + at_once]
            groups = earlier.groups[part]
            items = master.inspect_along(earlier.rows(part), step)
            errors = earlier.errors[part] + changes[groups] - items.products
            solutions = [earlier.solutions[cut] for cut in part]
            names = self.add(items, errors, np.where(groups, groups, CONSTRAINT), solutions)
            self._protected_until[names] = self._clock + _GRACE + _MAX_IDLE
            self._is_inherited[names] = True
            np.add.at(weights, names, earlier.weights[part])
        is_cut = np.zeros(master.max_items, bool)
        is_cut[: len(master.groups)] = master.groups > 0
        master.start_from(weights * is_cut)
        totals = np.bincount(master.groups[master.groups > 0], weights[is_cut])[1:]
        if np.allclose(totals, 1.0):  # unless cuts were left out, they still give a primal point
            self.weights[:] = weights

    def inherited_excess(self) -> float:
        """By how much an inherited cut lies above the oracle's value at the centre."""
        groups = self._master.groups
        is_inherited = self._is_inherited[: len(groups)] & (groups > 0)
        return -float(self._master.errors[is_inherited].min(initial=0.0))

    def note(self, solved: Solved) -> None:
        """Take in a solve's multipliers."""
        _note(self._master.weights_of(solved), self.weights, self._last_used, self._clock)

    def _remove(self, names: Ints) -> None:
        self._master.remove(names)
        self._forget(names)

    def _forget(self, names: Ints) -> None:
        self.weights[names] = 0
        self._protected_until[names] = -1
        self._is_inherited[names] = False
        for name in names.tolist():
            self.solutions[name] = None

    def make_room(self) -> None:
        """Begin an iteration, with a free name for each group."""
        self._clock += 1
        groups = self._master.num_groups
        room = self.limit
        if self.grows_slowly:  # a small bundle gains more early, and a large one near the end
            room = min(room, self._first_room + int(_ROOM_PER_STEP * self._clock))
        if self._master.num_constraints > self.reserved:
            room += 1  # for their aggregate
        if self._clock % _SWEEP_EVERY == 0:
            if self._master.ranks.any(2 * self._master.item_bytes > self._memory.on_device):
                self.limit = max(2 * groups, min(self.limit, len(self)))
        elif len(self) + groups <= room:
            return
        self._free(len(self) + groups - room)

    def room_for_constraints(self, wanted: int) -> int:
        """Free names for up to so many, and return for how many."""
        room = self.limit + _DOMAIN_ROOM
        count = min(wanted, max(1, (room - self._master.num_groups) // 2))
        self._free(len(self) + count - room)
        return count

    def _free(self, lack: int) -> None:
        """Drop the expired cuts. For more room drop those idle the longest, and then merge."""
        names = self.names
        idle = names[self.weights[names] == 0]
        gone = idle[self._last_used[idle] < self._clock - self._patience]
        gone = gone[self._protected_until[gone] < self._clock]
        if lack > gone.size:
            gone = idle[np.argsort(self._last_used[idle], kind="stable")[:lack]]
        if gone.size:
            self._remove(gone)
        if lack > gone.size:
            self._merge_oldest(lack - gone.size)

    def _merge_oldest(self, lack: int) -> None:
        """Merge the oldest cuts within their groups. Recent ones describe the centre best."""
        names = self.names
        groups = self._master.groups.tolist()
        chosen: dict[int, list[int]] = {}
        for name in names[np.argsort(self._entered[names], kind="stable")].tolist():
            members = chosen.setdefault(groups[name], [])
            if members:
                lack -= 1
            members.append(name)
            if not lack:
                break
        for merged in (np.array(members) for members in chosen.values() if len(members) > 1):
            shares = self._master.merge(merged)
            weight = self.weights[merged].sum()
            solution = weighted_sum(shares, [self.solutions[name] for name in merged])
            is_inherited = self._is_inherited[merged].any()
            self._forget(merged)
            self._is_inherited[merged[0]] = is_inherited
            self.weights[merged[0]] = weight
            self.solutions[merged[0]] = solution

    def shrink(self) -> bool:
        """Lower the limit after memory ran out, and say whether that was possible.

        Merging would need memory, so the least useful cuts are dropped.
        """
        groups = self._master.num_groups
        limit = max(2 * groups, min(self.limit, len(self)) * 4 // 5)
        if limit >= self.limit:
            return False
        self._remove(self.by_usefulness()[limit - groups :])
        self.limit = limit
        return True

    def inherit_limit(self, earlier: "Cuts") -> None:
        """Take over an earlier bundle's limit, if a lack of memory has lowered it."""
        if earlier.limit < earlier.first_limit:
            self.limit = min(self.limit, earlier.limit)

    def by_usefulness(self) -> Ints:
        """The names: each group's heaviest first, then by weight and by last use."""
        names = self.names
        names = names[np.lexsort((-self._last_used[names], -self.weights[names]))]
        groups, heaviest = np.unique(self._master.groups[names], return_index=True)
        heaviest = heaviest[groups > 0]
        return np.concatenate([names[heaviest], np.delete(names, heaviest)])

    def excess(self) -> float:
        """By how much the model lies above the oracle's values at the centre."""
        groups = self._master.groups
        least = np.zeros(self._master.num_groups + 1)
        np.minimum.at(least, groups[groups > 0], self._master.errors[groups > 0])
        return -float(least.sum())

    def primal(self, components: int) -> list[Any] | None:
        """Return each component's solutions and rays, weighted by the last multipliers."""
        groups = self._master.groups
        used = np.flatnonzero((self.weights[: len(groups)] > 0) & (groups != EMPTY))
        used = used[used >= self.reserved]
        total = weighted_sum(self.weights[used], [self.solutions[name] for name in used.tolist()])
        return by_component(total, components, self._master.ranks)
