"""Subproblem solutions, which follow their cuts through merges into `result.primal`."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Floats, module_of
from gpuqp.backend import Ranks
from gpuqp.bundle.oracle.stacked import Span

# Of one cut or constraint, by component. None says that they are unknown.
Solutions: TypeAlias = Mapping[int, Any] | None

_SPARSE_TERMS = 8


def copied(solution: Any) -> Any:
    keeps_its_form = arrays.is_sparse(solution)
    return (solution if keeps_its_form else arrays.real_array(solution, "a solution")).copy()


def weighted_sum(weights: Floats, solutions: Sequence[Solutions]) -> Solutions:
    """Spans of the same components are summed whole, and all else component by component."""
    spans: dict[range, Span] = {}
    total: dict[int, Any] = {}
    for weight, parts in zip(weights.tolist(), solutions, strict=True):
        if parts is None:
            return None
        if isinstance(parts, Span):
            known = spans.get(parts.components)
            flat = parts.flat * weight
            spans[parts.components] = replace(
                parts, flat=flat if known is None else _plus(known.flat, flat)
            )
        else:
            _add(total, {component: part * weight for component, part in parts.items()})
    if len(spans) == 1 and not total:
        return spans.popitem()[1]
    for span in spans.values():
        _add(total, span)
    return total


def _add(total: dict[int, Any], terms: Mapping[int, Any]) -> None:
    for component, term in terms.items():
        total[component] = _plus(total[component], term) if component in total else term


class RunningAverage:
    """Adding to a large sparse sum is slow, so a few terms at a time are summed first."""

    def __init__(self, start: Solutions = None) -> None:
        self._weights = np.ones(1)
        self._terms = [start]

    def add(self, share: float, solutions: Solutions) -> None:
        if share == 1 or solutions is None or self._terms[0] is None:
            self._weights = np.ones(1)
            self._terms = [solutions if share == 1 else None]
            return
        self._weights = np.append((1 - share) * self._weights, share)
        self._terms.append(solutions)
        is_sparse = not isinstance(solutions, Span) and any(
            map(arrays.is_sparse, solutions.values())
        )
        if len(self._terms) > (_SPARSE_TERMS if is_sparse else 1):
            self.value()

    def value(self) -> Solutions:
        if len(self._terms) > 1:
            self._terms = [weighted_sum(self._weights[::-1], self._terms[::-1])]
            self._weights = np.ones(1)
        return self._terms[0]


def by_component(total: Solutions, components: int, ranks: Ranks) -> list[Any] | None:
    """List each component's solution, or return None if one is known to no rank."""
    if not total or (len(total) < components and ranks.size == 1):
        return None
    return [total.get(k) for k in range(components)]


def _plus(first: Any, second: Any) -> Any:
    """A checkpoint's solutions are of NumPy or SciPy, whatever the oracle's are."""
    xp = module_of(second) if module_of(first) is np else module_of(first)
    if xp is np:
        return first + second
    dense = [part.toarray() if arrays.is_sparse(part) else part for part in (first, second)]
    return xp.asarray(dense[0]) + xp.asarray(dense[1])
