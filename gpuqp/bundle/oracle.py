"""Call the user's oracle, and refuse an answer that cannot be used."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, NoReturn

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.bundle.interrupts import Interrupts
from gpuqp.bundle.region import Region
from gpuqp.errors import InputError, OracleError
from gpuqp.jit import clock
from gpuqp.master import MasterProblem
from gpuqp.master.candidates import Candidates

_EPSILON = float(np.finfo(float).eps)


@dataclass(slots=True)
class Answer:
    """An answer of the right shape. Its numbers may still be on their way from the device."""

    x: Array
    values: Floats
    linear_value: Floats | None
    subgradients: Array
    solutions: list[Any] | None


@dataclass(slots=True)
class Point:
    x: Array
    values: Floats  # by component
    fun: float
    noise: float  # the rounding error of `fun`


class Oracle:
    def __init__(
        self, function: Callable[..., Any], region: Region, xp: ModuleType, interrupts: Interrupts
    ) -> None:
        if not callable(function):
            raise InputError(f"oracle must be a function, not {type(function).__name__}")
        self.function, self._region, self._xp, self._interrupts = function, region, xp, interrupts
        self.calls, self.seconds = 0, 0.0
        self.shape: tuple[int, ...] | None = None  # of the values: () or (K,)

    def _refuse(self, cause: str, origin: Exception | None = None) -> NoReturn:
        ranks = self._region.ranks
        rank = f" on rank {ranks.rank}" if ranks.size > 1 else ""
        raise OracleError(f"oracle call {self.calls}{rank}: {cause}") from origin

    def _call(self, x: Array) -> Any:
        region, start = self._region, clock()
        self.calls += 1
        try:
            # One rank must not leave an oracle whose collectives the others are still in.
            self._interrupts.immediate = region.ranks.size == 1
            return self.function(x)
        except MemoryError:
            raise
        except Exception as error:
            self._refuse(f"it raised {type(error).__name__}: {error}", error)
        finally:
            self._interrupts.immediate = False
            seconds = clock() - start
            self.seconds += seconds
            region.ranks.expect_delay(seconds)

    def ask(self, x: Array) -> Answer:
        """The oracle gets a copy of x, and all that is kept of its answer is copied."""
        region, backend = self._region, self._region.backend
        reply = self._call(backend.export(x, self._xp))
        if not isinstance(reply, tuple | list) or len(reply) not in (2, 3):
            self._refuse("it must return (value, subgradient) or (value, subgradient, solution)")
        try:
            values = _stacked(reply[0], "the value")
            subgradients = _stacked(reply[1], "the subgradient")
        except InputError as error:
            self._refuse(str(error))
        self._check_shapes(values.shape, subgradients.shape)
        solutions = self._solutions(reply[2]) if len(reply) == 3 and reply[2] is not None else None
        linear = None
        if region.linear is not None:
            linear = backend.download_later(backend.dot(region.linear, x))
        return Answer(
            x, backend.download_later(values.reshape(-1)), linear, subgradients, solutions
        )

    def _check_shapes(self, values: tuple[int, ...], subgradients: tuple[int, ...]) -> None:
        if self.shape is None:
            if len(values) > 1 or values == (0,):
                self._refuse(f"the value must be a number or a vector, not of shape {values}")
            self.shape = values
        if values != self.shape:
            self._refuse(f"the value has shape {values}, and had {self.shape} before")
        expected = (*values, self._region.size)
        if subgradients != expected and not (values == (1,) and subgradients == expected[1:]):
            self._refuse(f"the subgradient has shape {subgradients}, not {expected}")

    def _solutions(self, given: Any) -> list[Any]:
        if self.shape and (not hasattr(given, "__len__") or len(given) != self.shape[0]):
            self._refuse(
                f"the solution must be a sequence of {self.shape[0]}, one for each component"
            )
        try:
            return [
                part.copy()
                if hasattr(part, "toarray")
                else arrays.real_array(part, "a solution").copy()
                for part in (given if self.shape else [given])
            ]
        except InputError as error:
            self._refuse(str(error))

    def read(self, answer: Answer, master: MasterProblem) -> tuple[Point, Candidates]:
        """Inspect the subgradients. That waits for the device, which delivers the values too."""
        ranks, linear_value = self._region.ranks, 0.0
        try:
            candidates = master.inspect(answer.subgradients)
        except OracleError:
            raise  # another rank's
        except InputError as error:
            cause = str(error).replace("an item", "the subgradient")
            raise OracleError(f"oracle call {self.calls}: {cause}") from error
        total = sum(answer.values.tolist())
        if not math.isfinite(total):
            k = int(np.isfinite(answer.values).argmin())
            self._refuse(f"{f'value {k}' if self.shape else 'the value'} is {answer.values[k]}")
        values = answer.values
        if ranks.size > 1:
            values, total = ranks.broadcast((values, total))  # each rank may round its own way
        if answer.linear_value is not None:
            linear_value = float(ranks.sum(answer.linear_value)[0])
        noise = _EPSILON * (sum(map(abs, values.tolist())) + abs(linear_value))
        return Point(answer.x, values, total + linear_value, noise), candidates


def _stacked(value: Any, what: str) -> Array:
    """Also takes a list of CuPy arrays, which NumPy refuses."""
    if isinstance(value, list | tuple) and value and (xp := arrays.module_of(value[0])) is not np:
        try:
            value = xp.stack(value)
        except (TypeError, ValueError) as error:
            raise InputError(f"{what} must be an array ({error})") from None
    return arrays.real_array(value, what)
