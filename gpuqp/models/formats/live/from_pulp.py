"""A `pulp.LpProblem`. Its columns are in the order of `problem.variables()`."""

from typing import Any

import pulp

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.formats.live.source import SOURCE, Column, Linear, Source
from gpuqp.system.clock import Deadline


def _linear(expression: Any) -> Linear:
    return Linear(expression.keys(), expression.values(), expression.constant)


class PulpSource(Source):
    def __init__(self, problem: Any, deadline: Deadline) -> None:
        super().__init__(deadline)
        if problem.sos1 or problem.sos2:
            raise InputError(f"{SOURCE}: special ordered sets are not linear, and not supported")
        for name, constraint in problem.constraints.items():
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

    def constraints_in(self, entry: Any) -> list[Any] | None:
        if isinstance(entry, pulp.LpConstraint):
            return [entry]
        is_family = isinstance(entry, dict) and not isinstance(entry, pulp.LpAffineExpression)
        if is_family and all(isinstance(one, pulp.LpConstraint) for one in entry.values()):
            return list(entry.values())
        return None

    def write_back(self, solution: Floats) -> None:
        for variable, value in zip(self.variables, solution.tolist(), strict=True):
            variable.varValue = value
