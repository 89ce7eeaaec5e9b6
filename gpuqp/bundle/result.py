"""What `minimize` reports."""

import math
from collections.abc import Callable
from copy import deepcopy
from dataclasses import InitVar, dataclass, field, fields, replace
from typing import Any, Self

import numpy as np

from gpuqp.arrays import Array, is_sparse, to_host
from gpuqp.bundle.saving import editing
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.status import MESSAGES, Status  # older pickles look for Status here
from gpuqp.errors import InputError


@dataclass(frozen=True)
class Progress:
    """The state after an iteration, as the callback gets it."""

    nit: int
    nfev: int
    fun: float  # the best value
    gap: float  # the estimated relative gap
    t: float
    bundle_size: int
    seconds: float
    best_point: InitVar[Callable[[], Array]]  # not a field, so that it is no column of a table
    # Of a model's best solution, in `dual_bound`
    objective: float | None = None
    proven_gap: float = math.inf

    def __post_init__(self, best_point: Callable[[], Array]) -> None:
        object.__setattr__(self, "_best_point", best_point)

    @property
    def x(self) -> Array:
        """A copy of the best point, made only if it is asked for."""
        return vars(self)["_best_point"]()

    def __reduce__(self) -> tuple[Any, ...]:
        run = self.nit, self.nfev, self.fun, self.gap, self.t, self.bundle_size, self.seconds
        return type(self), (*run, to_host(self.x).copy, self.objective, self.proven_gap)

    def __deepcopy__(self, _memo: object) -> Self:
        return self  # nothing of it can change


@dataclass(eq=False)
class Result:
    """The best point, and how the run ended. Copies share the bundle; a pickle has none."""

    x: Array
    fun: float
    status: Status
    nit: int
    nfev: int
    primal: Any  # the multiplier-weighted subproblem solution; a list for several components
    device: str
    gap: float  # the estimated relative gap
    seconds: float
    oracle_seconds: float
    _bundle: Snapshot | None = field(default=None, repr=False, compare=False)
    # Results that were pickled without the next fields get these defaults.
    violation: float = math.nan  # the largest unexplained entry of z, over its variable's peak
    _message: str | None = field(default=None, repr=False)

    @property
    def success(self) -> bool:
        return self.status in (Status.OPTIMAL, Status.TARGET)

    @property
    def message(self) -> str:
        return self._message or MESSAGES[self.status]

    def discard_bundle(self) -> None:
        """Free the bundle, which the result keeps for `warm_start`."""
        self._bundle = None

    def filter_cuts(self, test: Callable[[Any, int], object]) -> Self:
        """A value for `warm_start` with the cuts for which `test(solution, component)` is true.

        It is for branching and fixing, which rule out some of the subproblems' solutions.
        """
        return replace(self, _bundle=editing.filtered(self._bundle_to_edit(), test))

    def rebuild_cuts(self, cut_of: Callable[[Any, int], Any]) -> Self:
        """A value for `warm_start` whose cuts are made anew, for other costs or more rows.

        `cut_of(solution, component)` returns `(constant, subgradient)` of the cut
        `constant + subgradient @ x` that this solution gives now, or None to drop it.
        """
        return replace(self, _bundle=editing.rebuilt(self._bundle_to_edit(), cut_of))

    def _bundle_to_edit(self) -> Snapshot:
        if self._bundle is None:
            raise InputError("this result has no bundle: it was pickled, discarded or never begun")
        return self._bundle

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Result) or type(other) is not type(self):
            return NotImplemented
        names = (known.name for known in fields(self) if known.compare)
        return all(_same(getattr(self, name), getattr(other, name)) for name in names)

    def __copy__(self) -> Self:
        return replace(self)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return replace(self, x=deepcopy(self.x, memo), primal=deepcopy(self.primal, memo))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_bundle": None}  # device memory cannot be pickled


def bundle_of(result: Result) -> Snapshot | None:
    return result._bundle  # noqa: SLF001  # a public name would be a promise


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, list) and isinstance(second, list):
        return len(first) == len(second) and all(map(_same, first, second))
    if is_sparse(first) and is_sparse(second):
        return first.shape == second.shape and not (first != second).nnz
    if isinstance(first, float) and isinstance(second, float):
        return first == second or (math.isnan(first) and math.isnan(second))
    if any(isinstance(value, list) or is_sparse(value) for value in (first, second)):
        return False
    return np.array_equal(to_host(first), to_host(second))
