"""What reading any live model does: gather its rows, number its variables, and find both again."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.model import INFINITE_COST, Model, NamedModel, with_infinities
from gpuqp.system.clock import Deadline

SOURCE = "the model"
NO_COLUMN = -1  # of a variable that is fixed or unused
_ROWS_BETWEEN_LOOKS = 4096  # at the clock


class Linear(NamedTuple):
    variables: Iterable[Any]
    coefficients: Iterable[float]
    constant: float


class Column(NamedTuple):
    name: str
    lower: float | None
    upper: float | None
    is_integer: bool


def _or(side: float | None, absent: float) -> float:
    return absent if side is None else side


class Source(ABC):
    """Columns are in the order of `variables`, and rows in the order in which they are added."""

    named: NamedModel

    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self._row_numbers: dict[int, int] = {}  # by the constraint's identity
        self._constraints: list[Any] = []  # which keeps those identities
        self._row_names: list[str] = []
        self._row_lower: list[float] = []
        self._row_upper: list[float] = []
        self._starts = [0]
        self.entry_variables: list[Any] = []
        self._coefficients: list[float] = []
        self.variables: list[Any] = []

    def add_row(
        self, constraint: Any, name: str, body: Linear, lower: float | None, upper: float | None
    ) -> None:
        if id(constraint) in self._row_numbers:  # it is reached by a second name
            return
        if len(self._constraints) % _ROWS_BETWEEN_LOOKS == 0:
            self._deadline.check()
        self._row_numbers[id(constraint)] = len(self._constraints)
        self._constraints.append(constraint)
        self._row_names.append(name)
        self._row_lower.append(_or(lower, -math.inf) - body.constant)
        self._row_upper.append(_or(upper, math.inf) - body.constant)
        self.entry_variables += body.variables
        self._coefficients += body.coefficients
        self._starts.append(len(self._coefficients))

    def finish(self, objective: Linear, maximise: bool, columns: Sequence[Column]) -> None:
        """Make `named`, once `variables` is set and all rows are added."""
        if not columns:
            raise InputError(f"{SOURCE} has no columns")
        numbers = {self.key_of(variable): k for k, variable in enumerate(self.variables)}
        self._column_numbers = numbers
        keys = map(self.key_of, self.entry_variables)
        places = np.fromiter(map(numbers.__getitem__, keys), np.int64)
        entries = np.array(self._coefficients, np.float64), places, self._starts
        matrix = sparse.csr_array(entries, (len(self._row_names), len(columns)))
        matrix.sum_duplicates()
        matrix.eliminate_zeros()
        costs = np.zeros(len(columns))
        with_cost = np.array([numbers[self.key_of(one)] for one in objective.variables], np.int64)
        np.add.at(costs, with_cost, list(objective.coefficients))
        sign = -1 if maximise else 1
        model = Model(
            costs=sign * costs,
            lower=np.array([_or(column.lower, -math.inf) for column in columns], np.float64),
            upper=np.array([_or(column.upper, math.inf) for column in columns], np.float64),
            integer=np.array([column.is_integer for column in columns]),
            matrix=matrix,
            row_lower=np.array(self._row_lower, np.float64),
            row_upper=np.array(self._row_upper, np.float64),
            offset=sign * float(objective.constant),
        )
        names = [column.name for column in columns]
        self.named = NamedModel(with_infinities(model), maximise, self._row_names, names, SOURCE)
        self._check_numbers()

    def _check_numbers(self) -> None:
        named, model = self.named, self.named.model
        rows = np.isnan(model.row_lower) | np.isnan(model.row_upper)
        rows |= ~np.isfinite(abs(model.matrix) @ np.ones(len(model.costs)))
        columns = (
            np.isnan(model.lower) | np.isnan(model.upper) | ~(abs(model.costs) < INFINITE_COST)
        )
        wrong = [f"constraint {named.row_names[row]}" for row in np.flatnonzero(rows)[:1]]
        wrong += [f"variable {named.column_names[k]}" for k in np.flatnonzero(columns)[:1]]
        wrong += [] if math.isfinite(model.offset) else ["the objective"]
        if wrong:
            raise InputError(f"{SOURCE}: {wrong[0]} has a number that is NaN or infinite")

    def rows_of(self, relax: Any) -> Any:
        """Replace the model's own constraints in `relax` by their rows' indices."""
        is_numeric = isinstance(relax, np.ndarray) and relax.dtype != object
        is_plain = is_numeric or isinstance(relax, str) or not isinstance(relax, Iterable)
        if is_plain and self.constraints_in(relax) is None:
            return relax
        return list(self._entries_of(relax))

    def _entries_of(self, given: Any) -> Iterator[Any]:
        """Flatten any nesting. A mapping stands for its values."""
        if (constraints := self.constraints_in(given)) is not None:
            yield from map(self.row_of, constraints)
        elif isinstance(given, str) or not isinstance(given, Iterable):
            yield given
        else:
            for entry in given.values() if isinstance(given, Mapping) else given:
                yield from self._entries_of(entry)

    def row_of(self, constraint: Any) -> int:
        if id(constraint) not in self._row_numbers:
            name = constraint.name or constraint
            raise InputError(f"relax: {name} is no active constraint of this model")
        return self._row_numbers[id(constraint)]

    def column_of(self, variable: Any) -> int:
        return self._column_numbers.get(self.key_of(variable), NO_COLUMN)

    @abstractmethod
    def is_variable(self, entry: Any) -> bool:
        """Whether this is one single variable of the package's."""

    def key_of(self, variable: Any) -> Hashable:
        """What tells a variable from the model's others."""
        return id(variable)

    @abstractmethod
    def constraints_in(self, entry: Any) -> list[Any] | None:
        """The package's own constraints that this is, or None if it is something else."""

    @abstractmethod
    def write_back(self, solution: Floats) -> None: ...
