"""Models that come as Python objects: a `highspy.Highs`, or the arguments of SciPy's `milp`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.errors import InputError
from gpuqp.models.formats import words
from gpuqp.models.model import INFINITE_COST, Model, NamedModel, with_infinities
from gpuqp.models.names import Numbered

_SOURCE = "the model"
_MILP_ARGUMENTS = {"c", "constraints", "integrality", "bounds"}
_INTEGER = 1  # in both libraries; higher kinds are semi-continuous


def _numbered(letter: str, names: list[str], count: int) -> Sequence[str]:
    if len(names) != count:
        return Numbered(letter, count)
    return [name or f"{letter}{k}" for k, name in enumerate(names)]


def _refuse_semi_continuous(kinds: Array, names: Sequence[str]) -> None:
    others = np.flatnonzero(kinds > _INTEGER)
    if len(others):
        raise InputError(f"{_SOURCE}: column {names[others[0]]}: {words.SEMI_CONTINUOUS}")


def from_highs(solver: Any) -> NamedModel:
    import highspy

    whole = solver.getModel()
    lp = whole.lp_
    if np.any(whole.hessian_.value_):
        raise InputError(f"{_SOURCE}: {words.QUADRATIC_OBJECTIVE}")
    if getattr(solver, "getNumLinearObjectives", int)():  # highspy can tell from 1.12 on
        raise InputError(f"{_SOURCE}: {words.SEVERAL_OBJECTIVES}")
    if lp.num_col_ == 0:
        raise InputError(f"{_SOURCE} has no columns")
    stored = lp.a_matrix_
    form = sparse.csc_array if stored.format_ == highspy.MatrixFormat.kColwise else sparse.csr_array
    entries = stored.value_, stored.index_, stored.start_
    matrix = form(entries, (lp.num_row_, lp.num_col_), dtype=float).tocsr()
    matrix.eliminate_zeros()
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    columns = _numbered("c", lp.col_names_, lp.num_col_)
    _refuse_semi_continuous(kinds, columns)
    maximise = lp.sense_ == highspy.ObjSense.kMaximize
    sign = -1 if maximise else 1
    if not (np.abs(lp.col_cost_) < INFINITE_COST).all():
        raise InputError(f"{_SOURCE}: an infinite cost is not supported; fix that column instead")
    model = Model(
        costs=sign * np.array(lp.col_cost_),
        lower=lp.col_lower_,
        upper=lp.col_upper_,
        integer=kinds == _INTEGER,
        matrix=matrix,
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        offset=sign * lp.offset_,
    )
    rows = _numbered("r", lp.row_names_, lp.num_row_)
    return NamedModel(with_infinities(model), maximise, rows, columns, _SOURCE)


def _as_list(constraints: Any) -> list[Any]:
    """List the constraints, given as one or several of LinearConstraint and (A, lb, ub)."""
    if hasattr(constraints, "A"):
        return [constraints]
    listed = list(constraints or ())
    are_constraints = any(hasattr(entry, "A") or type(entry) is tuple for entry in listed)
    return [tuple(listed)] if len(listed) == 3 and not are_constraints else listed


def _rows_of(constraints: Any, size: int) -> tuple[Any, Floats, Floats]:
    from scipy.optimize import LinearConstraint

    try:
        given = _as_list(constraints)
        listed = [entry if hasattr(entry, "A") else LinearConstraint(*entry) for entry in given]
        parts = [sparse.csr_array(entry.A, dtype=float) for entry in listed]
        matrix = sparse.vstack([sparse.csr_array((0, size)), *parts], format="csr")
    except (TypeError, ValueError) as error:
        cause = f"constraints must be LinearConstraints with {size} columns ({error})"
        raise InputError(cause) from None
    if not np.isfinite(matrix.data).all():
        raise InputError("the constraints' matrix must be finite")
    lowers = [np.zeros(0)]
    uppers = [np.zeros(0)]
    for entry, part in zip(listed, parts, strict=True):
        lower, upper = arrays.bound_pair(entry, part.shape[0])
        lowers.append(lower)
        uppers.append(upper)
    rows = arrays.compressed_rows(matrix, "the constraints")
    return rows, np.concatenate(lowers), np.concatenate(uppers)


def from_milp(arguments: Mapping[str, Any]) -> NamedModel:
    if "c" not in arguments or arguments.keys() - _MILP_ARGUMENTS - {"options"}:
        others = ", ".join(sorted(_MILP_ARGUMENTS - {"c"}))
        raise InputError(f"a model as a mapping has c, and may have {others}")
    size = arrays.integer(arrays.real_array(arguments["c"], "c").size, "the size of c", 1)
    costs = arrays.host_floats(np.atleast_1d(arguments["c"]), size, "c")
    bounds = arguments.get("bounds")
    lower, upper = arrays.bound_pair((0, None) if bounds is None else bounds, size)
    given = arguments.get("integrality")
    kinds = arrays.real_array(0 if given is None else given, "integrality")
    kinds = arrays.host_floats(kinds.item() if kinds.size == 1 else kinds, size, "integrality")
    columns = _numbered("c", [], size)
    _refuse_semi_continuous(kinds, columns)
    matrix, row_lower, row_upper = _rows_of(arguments.get("constraints"), size)
    model = Model(costs, lower, upper, kinds == _INTEGER, matrix, row_lower, row_upper)
    rows = _numbered("r", [], len(row_lower))
    return NamedModel(with_infinities(model), False, rows, columns, _SOURCE)
