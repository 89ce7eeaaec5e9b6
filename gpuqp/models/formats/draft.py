"""A model while its file is being read, and what is kept of the file afterwards."""

import math
from array import array
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats
from gpuqp.models.formats.words import Doubts, LineError, short
from gpuqp.models.model import INFINITE_COST, Model, NamedModel, with_infinities
from gpuqp.system.text import Text

NO_PLAIN_SIDE = "R"  # the type of an LP row with two sides, or with a constant on its left


@dataclass
class ModelFile:
    """The model, and the file's own terms, in which an SMPS program changes it."""

    named: NamedModel
    objective: str | None  # its name
    row_types: list[str]  # N, L, G, E or NO_PLAIN_SIDE
    ranges: dict[int, float] = field(default_factory=dict)  # by row
    rhs_set: str | None = None
    range_set: str | None = None
    lists_columns: bool = True  # or else they are numbered as they first appear


def sides_of(row_type: str, rhs: float, width: float | None) -> tuple[float, float]:
    """Return a row's two sides, where `width` is its entry in RANGES."""
    if row_type == "N":
        return -math.inf, math.inf
    if width is None:
        return -math.inf if row_type == "L" else rhs, math.inf if row_type == "G" else rhs
    if row_type == "L" or (row_type == "E" and width < 0):
        return rhs - abs(width), rhs
    return rhs, rhs + abs(width)


def check_cost(cost: float) -> None:
    if abs(cost) >= INFINITE_COST:
        raise LineError("an infinite cost is not supported; fix that column instead")


class Draft:
    def __init__(self, text: Text) -> None:
        self.text = text
        self.doubts = Doubts(text)
        self.maximise = False
        self.has_negated_costs = False  # its writer has turned a maximum into a minimum
        self.offset = 0.0
        self.columns: dict[str, int] = {}
        # By column, as far as the file states them.
        self.lower: dict[int, float] = {}
        self.upper: dict[int, float] = {}
        self.integers: set[int] = set()
        self.entry_rows = array("i")
        self.entry_columns = array("i")
        self.entry_values = array("d")

    def column(self, name: str) -> int:
        """Return a column's number, which is new if its name is."""
        return self.columns.setdefault(name, len(self.columns))

    def replace_bound(self, bounds: dict[int, float], name: str, value: float, line: int) -> None:
        """Set a column's entry in `bounds`, which is `lower` or `upper`."""
        column = self.columns[name]
        if bounds.get(column, value) not in (value, -math.inf, math.inf):
            news = f"column {short(name)} has this bound twice; the later one is used"
            self.doubts.note("twice", line, news)
        bounds[column] = value

    def matrix(self, rows: int) -> Any:
        """Build the CSR matrix. Entries in the same place are summed, and zeros are kept."""
        places = np.asarray(self.entry_rows), np.asarray(self.entry_columns)
        return sparse.csr_array((np.asarray(self.entry_values), places), (rows, len(self.columns)))

    def by_column(self, values: dict[int, float], default: float) -> Floats:
        vector = np.full(len(self.columns), default)
        vector[list(values)] = list(values.values())
        return vector

    def finish(
        self, costs: Floats, matrix: Any, row_lower: Floats, row_upper: Floats, row_names: list[str]
    ) -> NamedModel:
        if not self.columns:
            self.text.fail_on_line(self.text.last_line, "the model has no columns")
        matrix.eliminate_zeros()
        integer = np.zeros(len(costs), bool)
        integer[list(self.integers)] = True
        sign = -1 if self.maximise and not self.has_negated_costs else 1
        model = Model(
            costs=sign * costs,
            lower=self.by_column(self.lower, 0.0),
            upper=self.by_column(self.upper, np.inf),
            integer=integer,
            matrix=matrix,
            row_lower=row_lower,
            row_upper=row_upper,
            offset=sign * self.offset,
        )
        self.doubts.warn()
        names = row_names, list(self.columns)
        text = self.text
        return NamedModel(with_infinities(model), self.maximise, *names, text.name, text.encoding)
