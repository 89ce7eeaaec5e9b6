"""The cuts in the master: their age, their subproblem solutions, and making room for more."""

from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, module_of
from gpuqp.bundle.region import Region
from gpuqp.bundle.snapshot import Snapshot
from gpuqp.errors import InputError, OracleError
from gpuqp.master import MasterProblem, MasterSolution, capacity
from gpuqp.master.candidates import Candidates

_MAX_IDLE = 70  # iterations that a cut stays without a multiplier
_GRACE = 500  # more for inherited cuts, which are needed once the run is near its end again
_SWEEP_EVERY = 8  # iterations; removing in batches saves calls
_USUAL_SIZE, _PER_COMPONENT = 2000, 25  # cuts
_RESTORED_AT_ONCE = 16


def bundle_size(region: Region, components: int, asked: int | None) -> int:
    """Each component needs room for its aggregate and for a new cut."""
    least = 2 * components
    if asked is not None:
        if asked < least:
            raise InputError(f"max_bundle must be at least {least} for {components} components")
        return asked
    variables = sum(region.ranks.all_gather(region.size))
    wanted = max(min(_USUAL_SIZE, 4 * variables + 200), _PER_COMPONENT * components)
    wanted, reserved = wanted + len(region.limits), len(region.limits)
    fitting = capacity.items_that_fit(region.backend, region.ranks, wanted, region.size, components)
    return max(least, fitting - reserved)


def _weighted_sum(weights: Floats, solutions: list[Any]) -> Any:
    """None if any solution is unknown."""
    if any(solution is None for solution in solutions):
        return None
    if (xp := next((xp for xp in map(module_of, solutions) if xp is not np), None)) is not None:
        solutions = [xp.asarray(solution) for solution in solutions]  # a checkpoint's are NumPy
    total = solutions[0] * weights[0]
    for weight, solution in zip(weights[1:], solutions[1:], strict=True):
        total = total + solution * weight
    return total


class Cuts:
    """Arrays are by name. The first `reserved` names are the constraints', which never go."""

    def __init__(self, master: MasterProblem, region: Region, components: int) -> None:
        self.master, self._region, self.components = master, region, components
        self.reserved = len(region.limits)
        self.limit = master.max_items - self.reserved
        self.weights = np.zeros(master.max_items)  # the last multipliers, kept through merges
        self.solutions: list[Any] = [None] * master.max_items
        self._entered, self._last_used = np.zeros((2, master.max_items), np.int64)
        self._shapes: dict[int, Any] = {}  # of each component's solutions
        self._clock = 0

    def __len__(self) -> int:
        return len(self.master) - self.reserved

    @property
    def names(self) -> Ints:
        return self.master.names[self.reserved :]

    def check_solutions(self, solutions: list[Any] | None, call: int) -> None:
        for k, solution in enumerate(solutions or ()):
            if (shape := self._shapes.setdefault(k, solution.shape)) != solution.shape:
                cause = f"the solution has shape {solution.shape}, and had {shape} before"
                raise OracleError(f"oracle call {call}: {cause}")

    def add(
        self, items: Candidates, errors: Floats, solutions: list[Any] | None, components: Any = None
    ) -> Ints:
        names = self.master.add(items, errors, components, reuse=True)
        self._entered[names] = self._last_used[names] = self._clock
        if solutions is not None:
            # A twin that kept its own, smaller error keeps its solution too.
            better = (self.master.errors[names] == errors).tolist()
            for name, solution, is_better in zip(names.tolist(), solutions, better, strict=True):
                if solution is not None and (is_better or self.solutions[name] is None):
                    self.solutions[name] = solution
        return names

    def restore(self, earlier: Snapshot, shift: Array, values: Floats) -> None:
        """Add the cuts that fit, for a centre that is `shift` from theirs and has `values`."""
        if len(earlier.values) != self.components:
            sizes = f"{len(earlier.values)} components, and the oracle has {self.components}"
            raise InputError(f"the earlier run had {sizes}")
        backend, ranks = self._region.backend, self._region.ranks
        count = min(len(earlier.errors), self.limit - len(self))
        for first in range(0, count, _RESTORED_AT_ONCE):
            cuts = slice(first, min(count, first + _RESTORED_AT_ONCE))
            rows = backend.xp.stack([backend.copy_in(earlier.item(k)) for k in range(count)[cuts]])
            components, moved = (
                earlier.components[cuts],
                backend.download((rows * shift).sum(axis=1)),
            )
            errors = (
                earlier.errors[cuts] + (values - earlier.values)[components - 1] - ranks.sum(moved)
            )
            names = self.add(self.master.inspect(rows), errors, earlier.solutions[cuts], components)
            self._last_used[names] += _GRACE

    def note(self, solution: MasterSolution) -> None:
        count = len(solution.multipliers)
        self.weights[:count] = solution.multipliers
        np.maximum(
            self._last_used[:count],
            self._clock * (solution.multipliers > 0),
            out=self._last_used[:count],
        )

    def _forget(self, names: Ints) -> None:
        self.weights[names] = 0
        for name in names.tolist():
            self.solutions[name] = None

    def make_room(self) -> None:
        """Free a name for each component: drop the cuts idle the longest, then merge."""
        self._clock += 1
        lack = len(self) + self.components - self.limit
        if lack <= 0 and self._clock % _SWEEP_EVERY:
            return
        names = self.names
        idle = names[self.weights[names] == 0]
        idle = idle[np.argsort(self._last_used[idle], kind="stable")]
        expired = np.count_nonzero(self._last_used[idle] < self._clock - _MAX_IDLE)
        if len(gone := idle[: max(lack, expired)]):
            self.master.remove(gone)
            self._forget(gone)
        if lack > len(gone):
            self._merge_oldest(lack - len(gone))

    def _merge_oldest(self, lack: int) -> None:
        """Merge the oldest cuts within their components. Recent ones describe the centre best."""
        names, components = self.names, self.master.components.tolist()
        groups: dict[int, list[int]] = {}
        for name in names[np.argsort(self._entered[names], kind="stable")].tolist():
            group = groups.setdefault(components[name], [])
            lack -= bool(group)
            group.append(name)
            if not lack:
                break
        for group in groups.values():
            if len(group) > 1:
                shares, weight = self.master.merge(group), sum(self.weights[group].tolist())
                solution = _weighted_sum(shares, [self.solutions[name] for name in group])
                self._forget(np.array(group))
                self.weights[group[0]], self.solutions[group[0]] = weight, solution

    def shrink(self) -> bool:
        """Lower the limit after memory ran out, and say whether that was possible.

        Merging would need memory, so the least useful cuts are dropped.
        """
        limit = max(2 * self.components, min(self.limit, len(self)) * 4 // 5)
        if limit >= self.limit:
            return False
        gone = self.by_usefulness()[limit - self.components :]
        self.master.remove(gone)
        self._forget(gone)
        self.limit = limit
        return True

    def by_usefulness(self) -> Ints:
        """The names: each component's heaviest first, then by weight and by last use."""
        names = self.names
        names = names[np.lexsort((-self._last_used[names], -self.weights[names]))]
        heaviest = np.unique(self.master.components[names], return_index=True)[1]
        return np.concatenate([names[heaviest], np.delete(names, heaviest)])

    def primal(self) -> list[Any] | None:
        """By component: the subproblem solutions, weighted by the last multipliers."""
        components, parts = self.master.components, []
        used = np.flatnonzero(self.weights[: len(components)])
        for component in range(1, self.components + 1):
            names = used[components[used] == component]
            solutions = [self.solutions[name] for name in names.tolist()]
            parts.append(_weighted_sum(self.weights[names], solutions) if solutions else None)
        return None if any(part is None for part in parts) else parts
