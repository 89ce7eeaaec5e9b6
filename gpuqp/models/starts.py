"""The caller's multipliers and incumbent: by position, by name, or in a file."""

import os
from collections.abc import Mapping
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.feasibility import checked_incumbent
from gpuqp.models.formats.solution import read_solution
from gpuqp.models.model import NamedModel


def _by_position(given: Any, count: int, what: str) -> Floats:
    return arrays.host_floats(arrays.vector(given, count, what), count, what)


def multipliers_from(given: Any, problem: RowDecomposition) -> Floats:
    """The multipliers as the oracle takes them. Rows that a mapping leaves out get zero."""
    named, relaxed = problem.named, problem.expansion.relaxed
    if not isinstance(given, Mapping):
        return problem.checked_multipliers(_by_position(given, len(relaxed), "multipliers"))
    places = {named.row_names[row]: place for place, row in enumerate(relaxed.tolist())}
    values = np.zeros(len(relaxed))
    for name, value in given.items():
        if name not in places:
            cause = "is not relaxed" if name in named.row_numbers else f"is not in {named.source}"
            raise InputError(f"multipliers: row {name} {cause}")
        values[places[name]] = arrays.number(value, f"the multiplier of row {name}")
    return problem.checked_multipliers(values)


def _by_name(given: Mapping[Any, Any], named: NamedModel) -> Floats:
    values = np.full(len(named.column_names), np.nan)
    for name, value in given.items():
        if name not in named.column_numbers:
            raise InputError(f"incumbent: column {name} is not in {named.source}")
        values[named.column_numbers[name]] = arrays.number(value, f"incumbent: column {name}")
    return values


def incumbent_from(given: Any, problem: RowDecomposition) -> Floats:
    """The incumbent by column, with NaN where a mapping or a file leaves one out."""
    named = problem.named
    if isinstance(given, str | os.PathLike):
        values = read_solution(os.fspath(given), named)
    elif isinstance(given, Mapping):
        values = _by_name(given, named)
    else:
        values = _by_position(given, len(named.column_names), "incumbent")
    return checked_incumbent(named, values, problem.users_units)
