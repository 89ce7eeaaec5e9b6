"""`Pricer`, and how its columns are found in a model."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import KW_ONLY, dataclass
from types import ModuleType
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.models.formats.live.source import NO_COLUMN, Source
from gpuqp.models.model import NamedModel


@dataclass(frozen=True, eq=False)
class Pricer:
    """Your own solver for some or all blocks of a model, for `dual_bound(..., pricers=)`.

    Attributes:
        columns: An array or nested sequence, of any shape, of column indices, names, or a PuLP or
            Pyomo model's variables. They must make up whole blocks.
        solve: Gets those columns' Lagrangian costs in that shape and in the model's units, and
            returns a point of the blocks that minimises them, whatever the model's sense.
        xp: The module of both arrays: NumPy or CuPy.
    """

    columns: Any
    solve: Callable[[Any], Any]
    _: KW_ONLY
    xp: ModuleType = np

    def __post_init__(self) -> None:
        if not callable(self.solve):
            raise InputError(
                f"a Pricer's solve must be a function, not {type(self.solve).__name__}"
            )
        if getattr(self.xp, "__name__", None) not in ("numpy", "cupy"):
            raise InputError(f"a Pricer's xp must be the module numpy or cupy, not {self.xp!r}")


def checked_pricers(given: Any) -> list[Pricer]:
    if given is None:
        return []
    pricers = list(given) if isinstance(given, Iterable) else [given]
    for pricer in pricers:
        if not isinstance(pricer, Pricer):
            raise InputError(f"pricers must be gpuqp.Pricer objects, not {type(pricer).__name__}")
    return pricers


def _numbered(entry: Any, named: NamedModel, source: Source | None) -> Any:
    """Replace names and variables by their columns' indices, in the same nesting."""
    if isinstance(entry, str):
        if entry not in named.column_numbers:
            raise InputError(f"pricers: {named.source} has no column {entry}")
        return named.column_numbers[entry]
    if source is not None and source.is_variable(entry):
        return source.column_of(entry)
    if hasattr(entry, "keys"):
        return [_numbered(entry[key], named, source) for key in entry]
    if not isinstance(entry, Iterable):
        return arrays.integer(entry, "a pricer's column", 0, len(named.column_names))
    if getattr(entry, "dtype", np.dtype(object)).kind in "iu":
        indices = arrays.indices(
            np.ravel(arrays.to_host(entry)), len(named.column_names), "a pricer's columns"
        )
        return indices.reshape(np.shape(entry))  # type: ignore[call-overload]
    return [_numbered(inner, named, source) for inner in entry]


def claimed_columns(
    pricers: Sequence[Pricer], named: NamedModel, source: Source | None
) -> list[Ints]:
    """Each pricer's columns, in its shape. A variable that is a constant there has NO_COLUMN."""
    claims = []
    for pricer in pricers:
        numbered = _numbered(pricer.columns, named, source)
        try:
            claims.append(np.array(numbered, np.int64))
        except ValueError:
            cause = "a pricer's columns must have the shape of an array; give them as one flat list"
            raise InputError(cause) from None
        if not (claims[-1] != NO_COLUMN).any():
            raise InputError(f"a pricer has no column of {named.source}")
    columns = np.concatenate([np.zeros(0, np.int64), *(one[one != NO_COLUMN] for one in claims)])
    for column in np.flatnonzero(np.bincount(columns) > 1)[:1]:
        raise InputError(f"pricers: column {named.column_names[column]} is given twice")
    return claims


def claimants(claims: Sequence[Ints], size: int) -> Ints:
    """Return for each column the number of its pricer, counted from 1, or else 0."""
    numbers = np.zeros(size, np.int64)
    for number, claim in enumerate(claims, 1):
        numbers[claim[claim != NO_COLUMN]] = number
    return numbers
