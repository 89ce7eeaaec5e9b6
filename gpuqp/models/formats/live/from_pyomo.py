"""A Pyomo model. Only what is active counts, and fixed variables are constants. The columns are the
other variables that it uses, in the order of their declaration."""

from collections.abc import Iterator
from typing import Any

import pyomo.environ as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.component_namer import index_repr
from pyomo.repn.linear import LinearRepnVisitor

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.formats import words
from gpuqp.models.formats.live.source import SOURCE, Column, Linear, Source
from gpuqp.system.clock import Deadline

_UNDERSTOOD = pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix


def _named(model: Any, kind: Any, active: bool | None) -> Iterator[tuple[Any, str]]:
    """An entry's own `name` may search its whole component for the index."""
    for component in model.component_objects(kind, active=active, descend_into=True):
        stem = component.name
        is_indexed = component.is_indexed()
        for index, entry in component.items():
            if not active or entry.active:
                yield entry, stem + index_repr(index) if is_indexed else stem


class PyomoSource(Source):
    def __init__(self, model: Any, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._check_parts(model)
        self._used: dict[int, Any] = {}  # variables by identity
        self._visitor = LinearRepnVisitor({}, var_recorder=_Recorder(self._used))
        for constraint, name in _named(model, pyo.Constraint, active=True):
            lower, body, upper = constraint.to_bounded_expression(True)
            self.add_row(constraint, name, self._linear(body, f"constraint {name}"), lower, upper)
        objectives = list(_named(model, pyo.Objective, active=True))
        if len(objectives) > 1:
            names = " and ".join(name for _, name in objectives[:2])
            raise InputError(f"{SOURCE}: {words.SEVERAL_OBJECTIVES}; deactivate one of {names}")
        objective, maximise = Linear([], [], 0.0), False
        for given, name in objectives:
            objective = self._linear(given.expr, f"objective {name}")
            maximise = given.sense == pyo.maximize
        self.finish(objective, maximise, self._columns(model, objective))

    def _check_parts(self, model: Any) -> None:
        if getattr(model, "ctype", None) is not pyo.Block or not hasattr(model, "is_constructed"):
            raise InputError(f"model must be a Pyomo ConcreteModel, not {type(model).__name__}")
        if not model.is_constructed():
            raise InputError(f"{SOURCE} is abstract; pass what its create_instance returns")
        for part in model.component_objects(active=True, descend_into=True):
            if isinstance(part, ActiveComponent) and part.ctype not in _UNDERSTOOD:
                kind = part.ctype.__name__
                raise InputError(f"{SOURCE}: {part.name} is a {kind}, which is not linear")

    def _linear(self, expression: Any, what: str) -> Linear:
        try:
            form = self._visitor.walk_expression(expression)
            if form.nonlinear is None:
                coefficients = list(map(float, form.linear.values()))
                variables = map(self._used.__getitem__, form.linear)
                return Linear(list(variables), coefficients, float(form.constant))
        except (ValueError, TypeError, PyomoException) as error:
            raise InputError(f"{SOURCE}: {what} has a part without a value ({error})") from error
        raise InputError(f"{SOURCE}: {what} is not linear")

    def _columns(self, model: Any, objective: Linear) -> list[Column]:
        waiting = {id(one): one for one in (*self.entry_variables, *objective.variables)}
        declared = [
            (one, name)
            for one, name in _named(model, pyo.Var, active=None)
            if waiting.pop(id(one), None) is not None
        ]
        columns = []
        for variable, name in (*declared, *((one, one.name) for one in waiting.values())):
            is_continuous = variable.is_continuous()
            if not (is_continuous or variable.is_integer()):
                raise InputError(f"{SOURCE}: variable {name} is neither continuous nor integer")
            self.variables.append(variable)
            lower, upper = variable.bounds
            columns.append(Column(name, lower, upper, not is_continuous))
        return columns

    def constraints_in(self, entry: Any) -> list[Any] | None:
        if getattr(entry, "ctype", None) is not pyo.Constraint:
            return None
        if entry.is_indexed() and entry.active:
            return [one for one in entry.values() if one.active]
        return [entry]

    def write_back(self, solution: Floats) -> None:
        for variable, value in zip(self.variables, solution.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)


class _Recorder:
    """What Pyomo's walker tells of each variable that it meets."""

    def __init__(self, variables: dict[int, Any]) -> None:
        self.var_map = variables

    def add(self, variable: Any) -> None:
        self.var_map[id(variable)] = variable
