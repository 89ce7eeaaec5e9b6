"""A `pulp.LpProblem`, of PuLP 3 or 4. Its columns are in the order of `problem.variables()`.

PuLP 4 keeps the model in a core of its own, and wraps its parts anew at each access. So there a
variable is known by its number, and a constraint by what it says.
"""

import warnings
from collections.abc import Hashable
from functools import cached_property
from typing import Any

import pulp

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.formats.live.source import SOURCE, Column, Linear, Source
from gpuqp.system.clock import Deadline


def _linear(expression: Any) -> Linear:
    return Linear(expression.keys(), expression.values(), expression.constant)


class PulpSource(Source):
    """PuLP 3, and what both versions share."""

    def __init__(self, problem: Any, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._problem = problem
        if self._has_ordered_sets():
            raise InputError(f"{SOURCE}: special ordered sets are not linear, and not supported")
        for name, constraint in self._named_constraints():
            lower = None if constraint.sense == pulp.LpConstraintLE else 0.0
            upper = None if constraint.sense == pulp.LpConstraintGE else 0.0
            self.add_row(constraint, name, _linear(constraint), lower, upper)
        objective = Linear([], [], 0.0) if problem.objective is None else _linear(problem.objective)
        self.variables = problem.variables()
        columns = [
            Column(one.name, one.lowBound, one.upBound, one.cat == pulp.LpInteger)
            for one in self.variables
        ]
        self.finish(objective, problem.sense == pulp.LpMaximize, columns)

    def _has_ordered_sets(self) -> bool:
        return bool(self._problem.sos1 or self._problem.sos2)

    def _named_constraints(self) -> list[tuple[str, Any]]:
        with warnings.catch_warnings():  # only this mapping has the names of unnamed constraints
            warnings.simplefilter("ignore", DeprecationWarning)
            return list(self._problem.constraints.items())

    def is_variable(self, entry: Any) -> bool:
        return isinstance(entry, pulp.LpVariable)

    def constraints_in(self, entry: Any) -> list[Any] | None:
        if not isinstance(entry, pulp.LpConstraint | pulp.LpAffineExpression):
            return None
        if getattr(entry, "sense", None) is None:
            raise InputError(f"relax: {entry} is an expression; pass the whole constraint")
        return [entry]

    def write_back(self, solution: Floats) -> None:
        for variable, value in zip(self.variables, solution.tolist(), strict=True):
            variable.varValue = value


class Pulp4Source(PulpSource):
    def _has_ordered_sets(self) -> bool:
        return bool(self._problem.has_sos())

    def _named_constraints(self) -> list[tuple[str, Any]]:
        return [(constraint.name, constraint) for constraint in self._problem.constraints()]

    def key_of(self, variable: Any) -> Hashable:
        return variable.id

    def _statement(self, constraint: Any) -> Hashable:
        terms = frozenset((variable.id, value) for variable, value in constraint.items() if value)
        return terms, constraint.sense, constraint.constant

    @cached_property
    def _rows_by_statement(self) -> dict[Hashable, int]:
        return {self._statement(one): row for row, one in enumerate(self._constraints)}

    def row_of(self, constraint: Any) -> int:
        """Find a row by its name, or else by its terms, as for an unnamed `x + y <= 1`."""
        row = self.named.row_numbers.get(constraint.name)
        statement = self._statement(constraint)
        if row is None or self._statement(self._constraints[row]) != statement:
            row = self._rows_by_statement.get(statement)
        return super().row_of(constraint) if row is None else row


def source_of(problem: Any, deadline: Deadline) -> Source:
    kind = Pulp4Source if hasattr(problem, "has_sos") else PulpSource
    return kind(problem, deadline)
