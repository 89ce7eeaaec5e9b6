"""Subproblem solutions, which follow their cuts through merges into `result.primal`."""

from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Floats, module_of

# Of one cut or constraint, by component. None says that they are unknown.
Solutions: TypeAlias = dict[int, Any] | None


def copied(solution: Any) -> Any:
    keeps_its_form = arrays.is_sparse(solution)
    return (solution if keeps_its_form else arrays.real_array(solution, "a solution")).copy()


def weighted_sum(weights: Floats, solutions: Sequence[Solutions]) -> Solutions:
    total: dict[int, Any] = {}
    for weight, parts in zip(weights.tolist(), solutions, strict=True):
        if parts is None:
            return None
        for component, part in parts.items():
            term = part * weight
            total[component] = _plus(total[component], term) if component in total else term
    return total


def _plus(first: Any, second: Any) -> Any:
    """A checkpoint's solutions are of NumPy, whatever the oracle's are."""
    xp = module_of(second) if module_of(first) is np else module_of(first)
    return first + second if xp is np else xp.asarray(first) + xp.asarray(second)
