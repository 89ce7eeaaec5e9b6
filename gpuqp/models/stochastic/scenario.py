"""One scenario's model: the core, with the changes of its outcomes."""

from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.models.formats.draft import ModelFile, sides_of
from gpuqp.models.formats.smps.distribution import Place
from gpuqp.models.model import Model, with_infinities


class Scenario:
    """Values are in the file's own sense."""

    def __init__(self, core: ModelFile) -> None:
        self._core = core
        self._values: dict[Place, float] = {}

    def _value(self, place: Place) -> float:
        return self._values[place] if place in self._values else self._value_in_core(place)

    def _value_in_core(self, place: Place) -> float:
        core = self._core
        model = core.named.model
        kind, row, column = place
        if kind == "rhs":
            row_type = core.row_types[row]
            is_upper = row_type == "L" or (row_type == "E" and core.ranges.get(row, 0.0) < 0)
            return model.row_upper[row] if is_upper else model.row_lower[row]
        if kind == "cost":
            return core.named.sign * model.costs[column]
        if kind == "offset":
            return -core.named.sign * model.offset
        if kind == "range":
            return core.ranges.get(row, 0.0)
        return model.matrix[row, column] if kind == "entry" else getattr(model, kind)[column]

    def change(self, place: Place, mode: str, value: float) -> None:
        if mode == "ADD":
            value += self._value(place)
        elif mode == "MULTIPLY":
            value *= self._value(place)
        self._values[place] = value

    def _sides(self, row: int) -> tuple[float, float]:
        width = self._values.get(Place("range", row), self._core.ranges.get(row))
        return sides_of(self._core.row_types[row], self._value(Place("rhs", row)), width)

    def offset(self) -> float:
        return -self._core.named.sign * self._value(Place("offset"))

    def _matrix(self) -> Any:
        matrix = self._core.named.model.matrix
        entries = [
            (p.row, p.column, value) for p, value in self._values.items() if p.kind == "entry"
        ]
        if not entries:
            return matrix
        rows, columns, values = map(np.array, zip(*entries, strict=True))
        changed = sparse.csr_array((np.ones(len(rows)), (rows, columns)), matrix.shape)
        new = sparse.csr_array((values, (rows, columns)), matrix.shape)
        return (matrix - matrix.multiply(changed) + new).tocsr()

    def model(self) -> Model:
        core = self._core.named.model
        names = "costs", "lower", "upper", "row_lower", "row_upper"
        fields = {name: getattr(core, name).copy() for name in names}
        for (kind, row, column), value in self._values.items():
            if kind in ("rhs", "range"):
                fields["row_lower"][row], fields["row_upper"][row] = self._sides(row)
            elif kind == "cost":
                fields["costs"][column] = self._core.named.sign * value
            elif kind in ("lower", "upper"):
                fields[kind][column] = value
        return with_infinities(replace(core, matrix=self._matrix(), offset=0.0, **fields))
