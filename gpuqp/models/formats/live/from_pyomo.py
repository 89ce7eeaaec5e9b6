"""A Pyomo model.

Only what is active counts, and fixed variables are constants. The columns are the other variables
that it uses, in the order of their declaration.
"""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.common.errors import PyomoException
from pyomo.core.base.component import ActiveComponent
from pyomo.core.base.component_namer import index_repr
from pyomo.core.expr.visitor import identify_variables
from pyomo.repn.linear import LinearRepnVisitor

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.formats import words
from gpuqp.models.formats.live.source import SOURCE, Column, Linear, Source
from gpuqp.system.clock import Deadline

_UNDERSTOOD = pyo.Block, pyo.Constraint, pyo.Objective, pyo.Suffix


def _named(model: Any, kind: Any, active: bool | None) -> Iterator[tuple[Any, str]]:
    """List the entries with their names, those that are reached through a `Reference` last.

    An entry's own `name` may search its whole component for the index.
    """
    components = model.component_objects(kind, active=active, descend_into=True)
    for component in sorted(components, key=lambda one: one.is_reference()):
        stem = component.name
        is_indexed = component.is_indexed()
        for index, entry in component.items():
            if not active or _is_active(entry, component):
                yield entry, stem + index_repr(index) if is_indexed else stem


def _is_active(entry: Any, component: Any) -> bool:
    """A reference may lead into a block that is not active."""
    block = entry.parent_block() if component.is_reference() else None
    while block is not None and block.active:
        block = block.parent_block()
    return entry.active and block is None


@contextmanager
def _reading(what: str) -> Iterator[None]:
    """Turn Pyomo's errors into ours."""
    try:
        yield
    except InputError:
        raise
    except (ArithmeticError, LookupError, ValueError, TypeError, PyomoException) as error:
        raise InputError(
            f"{SOURCE}: {what} has a part without a value, or no linear form ({error})"
        ) from error


class PyomoSource(Source):
    def __init__(self, model: Any, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._check_parts(model)
        self._model = model
        self._used: dict[int, Any] = {}  # variables by identity
        self._visitor = LinearRepnVisitor({}, var_recorder=_Recorder(self._used))
        for constraint, name in _named(model, pyo.Constraint, active=True):
            with _reading(f"constraint {name}"):
                lower, body, upper = constraint.to_bounded_expression(True)
                form = self._linear(body, f"constraint {name}")
            self.add_row(constraint, name, form, lower, upper)
        objectives = list(
            {id(one): (one, name) for one, name in _named(model, pyo.Objective, True)}.values()
        )
        if len(objectives) > 1:
            names = " and ".join(name for _, name in objectives[:2])
            raise InputError(f"{SOURCE}: {words.SEVERAL_OBJECTIVES}; deactivate one of {names}")
        objective, maximise = Linear([], [], 0.0), False
        for given, name in objectives:
            with _reading(f"objective {name}"):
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
        form = self._visitor.walk_expression(expression)
        if form.nonlinear is not None:
            raise InputError(f"{SOURCE}: {what} is not linear")
        variables = map(self._used.__getitem__, form.linear)
        return Linear(list(variables), list(map(float, form.linear.values())), float(form.constant))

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
            with _reading(f"variable {name}"):
                lower, upper = variable.bounds
            columns.append(Column(name, lower, upper, not is_continuous))
        return columns

    def is_variable(self, entry: Any) -> bool:
        return hasattr(entry, "is_variable_type") and bool(entry.is_variable_type())

    def constraints_in(self, entry: Any) -> list[Any] | None:
        if getattr(entry, "ctype", None) is not pyo.Constraint:
            return None
        if entry.is_indexed() and entry.active:
            return [one for one in entry.values() if one.active]
        return [entry]

    def write_back(self, solution: Floats) -> None:
        for variable, value in zip(self.variables, solution.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        for variable in self._idle_variables():
            lower = -math.inf if variable.lb is None else variable.lb
            upper = math.inf if variable.ub is None else variable.ub
            if variable.is_integer():
                lower, upper = np.ceil(lower), np.floor(upper)
            variable.set_value(float(np.clip(0.0, lower, upper)), skip_validation=True)

    def _idle_variables(self) -> list[Any]:
        """Find those that have only zero coefficients. They are no columns, but need a value."""
        parts = self._model.component_data_objects((pyo.Constraint, pyo.Objective), active=True)
        met = {id(one): one for part in parts for one in identify_variables(part.expr, False)}
        for variable in self.variables:
            met.pop(id(variable), None)
        return list(met.values())


class _Recorder:
    """What Pyomo's walker tells of each variable that it meets."""

    def __init__(self, variables: dict[int, Any]) -> None:
        self.var_map = variables

    def add(self, variable: Any) -> None:
        self.var_map[id(variable)] = variable
