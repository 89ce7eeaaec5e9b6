"""Call the user's oracle, and refuse an answer that cannot be used."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NoReturn, Protocol

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.backend import forms
from gpuqp.backend.blocks import SparseRows
from gpuqp.bundle.answers import Answer, OutsideDomain
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle import solutions, stacked
from gpuqp.errors import InputError, OracleError
from gpuqp.system.clock import clock
from gpuqp.system.interrupts import CallAbandonedError, Interrupts

_FORMS = "(value, subgradient), (value, subgradient, solution), an Answer or an OutsideDomain"
_SCALARS = float, np.float64


@dataclass(slots=True)
class Reply:
    """An answer of the right shape. Its values may still be on their way from the device."""

    values: Floats  # by component
    subgradients: Any  # a dense matrix, a CSR one, or the `SparseRows` of a model's blocks
    solutions: Sequence[Any] | None
    upper: Floats | None


@dataclass(slots=True)
class FeasibilityCuts:
    """A checked `OutsideDomain`."""

    rows: Any  # CSR
    limits: Floats
    rays: list[solutions.Solutions]
    cuts: Reply | None = None


class Asked(Protocol):
    """The oracle, or a lifting of it."""

    def ask(self, x: Array) -> Reply | FeasibilityCuts: ...

    def callers_point(self, x: Array) -> Array: ...

    def callers_distance(self, x: Array, scale: Array) -> float | None:
        """Return the norm of the point that the caller's function gets, if that is not x."""


class SumsComponents(ABC):
    """An oracle that answers for each block with `SparseRows`, until it is told to sum them."""

    @property
    @abstractmethod
    def own_components(self) -> range:
        """The components whose rows and solutions this rank has. The others' are empty."""

    @abstractmethod
    def sum_components(self, groups: int | None) -> Ints | None:
        """Answer with sums over so many groups from now on.

        Returns where the groups start, or None if it did so already.
        """


class Oracle:
    def __init__(
        self, function: Callable[..., Any], region: Region, xp: ModuleType, interrupts: Interrupts
    ) -> None:
        self.function = function
        self._region = region
        self._xp = xp
        self._interrupts = interrupts
        self._may_borrow = (
            getattr(function, "borrows_point", False) is True and xp is region.backend.xp
        )
        self.calls = 0
        self.seconds = 0.0
        self.shape: tuple[int, ...] | None = None  # of the values: () or (K,)
        self._solution_shapes: dict[int, Any] = {}  # by component

    def refuse(self, cause: str, origin: BaseException | None = None) -> NoReturn:
        ranks = self._region.ranks
        rank = f" on rank {ranks.rank}" if ranks.size > 1 else ""
        raise OracleError(f"oracle call {self.calls}{rank}: {cause}") from origin

    def refuse_slopes(self, entries: Array, places: Array = None) -> NoReturn:
        """Name an entry of the subgradients that is not finite. `places` are their variables."""
        entries = arrays.to_host(entries)
        places = np.arange(len(entries)) if places is None else arrays.to_host(places)
        own = [
            f"entry {places[k]} is {entries[k]}" for k in np.flatnonzero(~np.isfinite(entries))[:1]
        ]
        faults = [fault for found in self._region.ranks.all_gather(own) for fault in found]
        cause = faults[0] if faults else "its squared norm overflows"
        self.refuse(f"the subgradient must be finite, but {cause}")

    def sum_components(self, groups: int | None) -> Ints | None:
        """Have a model's oracle sum its blocks from now on, which it does more cheaply than we.

        Returns where the groups start, or None if it is no such oracle.
        """
        function = self.function
        starts = function.sum_components(groups) if isinstance(function, SumsComponents) else None
        if starts is not None:
            self.shape = None
            self._solution_shapes.clear()
        return starts

    def own_components(self, count: int) -> range:
        function = self.function
        return function.own_components if isinstance(function, SumsComponents) else range(count)

    def ask_again(self, x: Array) -> Reply:
        """Call it at a point that it has accepted before."""
        answer = self.ask(x)
        if isinstance(answer, FeasibilityCuts):
            self.refuse("it refuses a point that it has accepted before")
        return answer

    def callers_point(self, x: Array) -> Array:
        return x

    def callers_distance(self, x: Array, scale: Array) -> None:
        return None

    def ask(self, x: Array) -> Reply | FeasibilityCuts:
        """The oracle may do what it likes with its x. All that is kept of its answer is copied."""
        backend, ranks = self._region.backend, self._region.ranks
        point = x if self._may_borrow else backend.export(x, self._xp)
        start = clock()
        self.calls += 1
        try:
            self._interrupts.immediate = self._interrupts.may_leave_calls
            answer = self.function(point)
        except (MemoryError, CallAbandonedError):
            raise
        except Exception as error:
            self.refuse(f"it raised {type(error).__name__}: {error}", error)
        finally:
            self._interrupts.immediate = False
            self.seconds += (seconds := clock() - start)
        backend.follow_stream()
        if ranks.size > 1:
            ranks.expect_delay(seconds)
        try:
            checked = self._checked(answer)
        except MemoryError:
            raise
        except InputError as error:
            self.refuse(str(error), error.__cause__)
        except Exception as error:
            self.refuse(f"its answer cannot be read ({type(error).__name__}: {error})", error)
        if ranks.size > 1 and len(set(ranks.all_gather(_outline(checked)))) > 1:
            self.refuse("the ranks' answers differ in their kind or their number of rows")
        return checked

    def _checked(self, answer: Any) -> Reply | FeasibilityCuts:
        match answer:
            case (value, subgradient):
                return self._reply(value, subgradient, None, None)
            case (value, subgradient, solution):
                return self._reply(value, subgradient, solution, None)
            case Answer():
                return self._reply(answer.value, answer.subgradient, answer.solution, answer.upper)
            case OutsideDomain():
                return self._feasibility_cuts(answer)
        raise InputError(f"it must return {_FORMS}")

    def _reply(self, value: Any, subgradient: Any, solution: Any, upper: Any) -> Reply:
        if type(value) in _SCALARS and self.shape == ():
            values = np.array([value])
        else:
            given = _stacked(value, "the value")
            self._check_shape(given.shape)
            values = self._region.backend.download_later(given.reshape(-1))
        if upper is not None:
            if (upper := _stacked(upper, "upper")).shape != self.shape:
                raise InputError(f"upper has shape {upper.shape}, and the value {self.shape}")
            upper = arrays.to_host(upper).astype(np.float64).reshape(-1)
        parts = None if solution is None else self._solutions(solution)
        return Reply(values, self._rows(subgradient, values.size), parts, upper)

    def _check_shape(self, shape: tuple[int, ...]) -> None:
        if self.shape is None:
            if len(shape) > 1 or shape == (0,):
                raise InputError(f"the value must be a number or a vector, not of shape {shape}")
            self.shape = shape
        if shape != self.shape:
            raise InputError(f"the value has shape {shape}, and had {self.shape} before")

    def _rows(self, given: Any, count: int) -> Any:
        if isinstance(given, SparseRows):
            return given
        size = self._region.size
        rows = _stacked(given, "the subgradient", sparse=True)
        if rows.shape != (count, size) and (count, rows.shape) != (1, (size,)):
            expected = (count, size) if self.shape else (size,)
            raise InputError(f"the subgradient has shape {rows.shape}, not {expected}")
        if arrays.is_sparse(rows):
            return forms.item_rows(rows, "the subgradient")
        return rows[None] if rows.ndim == 1 else rows

    def _solutions(self, given: Any) -> Sequence[Any]:
        if isinstance(given, stacked.Stacked):
            return given
        if self.shape and (not hasattr(given, "__len__") or len(given) != self.shape[0]):
            count = self.shape[0]
            raise InputError(f"the solution must be a sequence of {count}, one for each component")
        if (
            self.shape
            and isinstance(given, arrays.module_of(given).ndarray)
            and given.dtype != object
        ):
            self._check_solution_shape(0, given.shape[1:])
            return stacked.of_array(arrays.real_array(given, "a solution"))
        parts = enumerate(given if self.shape else [given])
        return [None if part is None else self._solution(k, part) for k, part in parts]

    def _solution(self, component: int, given: Any) -> Any:
        part = solutions.copied(given)
        self._check_solution_shape(component, part.shape)
        return part

    def _check_solution_shape(self, component: int, shape: tuple[int, ...]) -> None:
        if (before := self._solution_shapes.setdefault(component, shape)) != shape:
            raise InputError(f"the solution has shape {shape}, and had {before} before")

    def _feasibility_cuts(self, answer: OutsideDomain) -> FeasibilityCuts:
        from scipy.sparse import csr_array

        given = _stacked(answer.rows, "rows", sparse=True)
        size = self._region.size
        if given.ndim not in (1, 2) or given.shape[-1] != size or given.shape[:-1] == (0,):
            raise InputError(f"rows must have shape ({size},) or (k, {size}), not {given.shape}")
        matrix = given if arrays.is_sparse(given) else np.atleast_2d(arrays.to_host(given))
        rows = arrays.compressed_rows(
            matrix if arrays.is_sparse(given) else csr_array(matrix), "rows"
        )
        if not np.isfinite(rows.data).all():
            raise InputError("rows must be finite")
        count = rows.shape[0]
        limits = arrays.host_floats(answer.limits, count, "limits")
        cuts = None if answer.cuts is None else self._checked(answer.cuts)
        if isinstance(cuts, FeasibilityCuts):
            raise InputError("cuts must be an Answer")
        if answer.rays is None:
            return FeasibilityCuts(rows, limits, [None] * count, cuts)
        rays = [answer.rays] if given.ndim == 1 else answer.rays
        return FeasibilityCuts(rows, limits, self._rays(rays, answer.components, count), cuts)

    def _rays(self, rays: Any, components: Any, count: int) -> list[solutions.Solutions]:
        known = math.inf if self.shape is None else math.prod(self.shape)
        if components is None and 1 < known < math.inf:
            raise InputError("say which of the components each ray is of")
        owners = [0] * count if components is None else np.atleast_1d(components)
        if len(rays) != count or len(owners) != count:
            raise InputError(f"{count} rows need {count} rays and components")
        owners = [arrays.integer(k, "a ray's component", 0, known) for k in owners]
        pairs = zip(owners, rays, strict=True)
        return [{} if ray is None else {k: self._solution(k, ray)} for k, ray in pairs]

    def total(self, reply: Reply) -> tuple[float, float]:
        """The sum of the values, and of those that are proven. They must be on the host."""
        total = proven = float(reply.values[0] if reply.values.size == 1 else reply.values.sum())
        if not math.isfinite(total):
            k = int(np.isfinite(reply.values).argmin())
            self.refuse(f"{f'value {k}' if self.shape else 'the value'} is {reply.values[k]}")
        if reply.upper is not None:
            if not (reply.upper > -np.inf).all():
                self.refuse("upper must not be NaN or -inf")
            proven = float(np.maximum(reply.upper, reply.values).sum())
        if self._region.ranks.size > 1:  # each rank may round its own way
            reply.values, total, proven = self._region.ranks.broadcast(
                (reply.values, total, proven)
            )
        return total, proven


def _outline(checked: Reply | FeasibilityCuts) -> tuple[bool, int]:
    if isinstance(checked, Reply):
        return True, len(checked.values)
    return False, len(checked.limits)


def _stacked(value: Any, what: str, sparse: bool = False) -> Array:
    """Stack a list of rows, also ones that NumPy refuses: CuPy's, foreign or sparse ones."""
    if sparse and arrays.is_sparse(value):
        return value
    if isinstance(value, list | tuple) and value:
        if sparse and arrays.is_sparse(value[0]):
            from scipy.sparse import vstack

            return vstack([arrays.compressed_rows(row, what) for row in value], format="csr")
        if hasattr(value[0], "__dlpack__") and not isinstance(value[0], np.ndarray):
            parts = [arrays.real_array(part, what) for part in value]
            value = arrays.module_of(parts[0]).stack(parts)
    return arrays.real_array(value, what)
