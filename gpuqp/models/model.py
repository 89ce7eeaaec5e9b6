"""A mixed-integer linear model as arrays, and its ways from and to HiGHS."""

import hashlib
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import sparse

from gpuqp import arrays
from gpuqp.arrays import Array, Floats
from gpuqp.errors import InputError
from gpuqp.models.blocks.highs import highspy

_INFINITE = 1e20  # as HiGHS has it
_MILP_ARGUMENTS = {"c", "constraints", "integrality", "bounds"}


@dataclass(frozen=True)
class Model:
    """min costs·x + offset, with row_lower ≤ matrix·x ≤ row_upper and lower ≤ x ≤ upper."""

    costs: Floats
    lower: Floats
    upper: Floats
    integer: Array
    matrix: Any  # CSR
    row_lower: Floats
    row_upper: Floats
    offset: float = 0.0

    def part(self, rows: slice, columns: slice) -> "Model":
        return Model(
            self.costs[columns],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.matrix[rows, columns],
            self.row_lower[rows],
            self.row_upper[rows],
        )

    def rounded_bounds(self) -> tuple[Floats, Floats]:
        """The columns' bounds, whole where the column must be."""
        lower, upper = np.ceil(self.lower - 1e-9), np.floor(self.upper + 1e-9)
        return np.where(self.integer, lower, self.lower), np.where(self.integer, upper, self.upper)

    def digest(self, *more: Array) -> str:
        matrix, digest = self.matrix.sorted_indices(), hashlib.sha256(repr(self.offset).encode())
        fields = self.costs, self.lower, self.upper, self.integer, self.row_lower, self.row_upper
        for array in (*fields, matrix.indptr, matrix.indices, matrix.data, *more):
            digest.update(np.concatenate([array, [len(array)]], dtype="<f8").tobytes())
        return digest.hexdigest()

    def pass_to(self, solver: Any, integer: bool = True) -> None:
        matrix, (rows, columns), row_wise, minimise = self.matrix, self.matrix.shape, 2, 1
        # Some versions of HiGHS leave an integer column at a fractional bound.
        lower, upper = self.rounded_bounds() if integer else (self.lower, self.upper)
        status = solver.passModel(
            *(columns, rows, matrix.nnz, row_wise, minimise, 0.0),
            *(self.costs, lower, upper, self.row_lower, self.row_upper),
            *(matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32), matrix.data),
            (self.integer & integer).astype(np.int32),
        )
        if status == highspy().HighsStatus.kError:
            raise InputError(
                "HiGHS refuses the model: a coefficient or a bound is out of its range"
            )


@dataclass(frozen=True)
class NamedModel:
    """`model` has the negated objective if the user's is to be maximised."""

    model: Model
    maximise: bool
    row_names: list[str]
    column_names: list[str]
    source: str  # for messages


def _numbered(prefix: str, names: list[str], count: int) -> list[str]:
    names = names if len(names) == count else [""] * count
    return [name or f"{prefix}{k}" for k, name in enumerate(names)]


def _with_infinities(model: Model) -> Model:
    names = "lower", "upper", "row_lower", "row_upper"
    sides = {name: np.array(getattr(model, name), np.float64) for name in names}
    for side in sides.values():
        side[abs(side) >= _INFINITE] *= np.inf
    return replace(model, **sides)  # type: ignore[arg-type]


def _refuse_semi(kinds: Array, names: list[str], source: str) -> None:
    if len(others := np.flatnonzero(kinds > 1)):
        cause = (
            f"column {names[others[0]]} is semi-continuous or semi-integer, which is not supported"
        )
        raise InputError(f"{source}: {cause}; model it with a binary column")


def from_highs(solver: Any, source: str) -> NamedModel:
    whole, module = solver.getModel(), highspy()
    lp, stored = whole.lp_, whole.lp_.a_matrix_
    if np.any(whole.hessian_.value_):
        raise InputError(f"{source}: a quadratic objective is not supported; make it linear")
    if getattr(solver, "getNumLinearObjectives", int)():
        raise InputError(f"{source}: several objectives are not supported; combine them in one")
    if lp.num_col_ == 0:
        raise InputError(f"{source}: the model has no columns")
    by_column = stored.format_ == module.MatrixFormat.kColwise
    entries, shape = (stored.value_, stored.index_, stored.start_), (lp.num_row_, lp.num_col_)
    matrix = (sparse.csc_array if by_column else sparse.csr_array)(
        entries, shape, dtype=float
    ).tocsr()
    matrix.eliminate_zeros()
    kinds = np.array([int(kind) for kind in lp.integrality_] or [0] * lp.num_col_)
    columns = _numbered("c", lp.col_names_, lp.num_col_)
    sign = -1 if lp.sense_ == module.ObjSense.kMaximize else 1
    _refuse_semi(kinds, columns, source)
    costs = sign * np.array(lp.col_cost_)
    if not (abs(costs) < _INFINITE).all():
        raise InputError(f"{source}: an infinite cost is not supported; fix that column instead")
    sides = lp.col_lower_, lp.col_upper_, kinds == 1, matrix, lp.row_lower_, lp.row_upper_
    model = _with_infinities(Model(costs, *sides, sign * lp.offset_))
    return NamedModel(model, sign < 0, _numbered("r", lp.row_names_, lp.num_row_), columns, source)


def _rows_of(constraints: Any, size: int) -> tuple[Any, Floats, Floats]:
    """From what `milp` takes: one or several of LinearConstraint and (A, lb, ub)."""
    from scipy.optimize import LinearConstraint

    listed = [constraints] if hasattr(constraints, "A") else list(constraints or ())
    try:
        if len(listed) == 3 and not any(
            hasattr(entry, "A") or type(entry) is tuple for entry in listed
        ):
            listed = [tuple(listed)]
        listed = [entry if hasattr(entry, "A") else LinearConstraint(*entry) for entry in listed]
        parts = [sparse.csr_array(entry.A, dtype=float) for entry in listed]
        matrix = sparse.vstack([sparse.csr_array((0, size)), *parts], format="csr")
    except (TypeError, ValueError) as error:
        raise InputError(
            f"constraints must be LinearConstraints with {size} columns ({error})"
        ) from None
    if not np.isfinite(matrix.data).all():
        raise InputError("the constraints' matrix must be finite")
    sides = [
        arrays.bound_pair(entry, part.shape[0]) for entry, part in zip(listed, parts, strict=True)
    ]
    lower, upper = (np.concatenate([[], *(pair[side] for pair in sides)]) for side in (0, 1))
    return arrays.compressed_rows(matrix, "the constraints"), lower, upper


def from_milp(arguments: Mapping[str, Any]) -> NamedModel:
    if "c" not in arguments or arguments.keys() - _MILP_ARGUMENTS - {"options"}:
        raise InputError(
            f"a model as a mapping has c, and may have {', '.join(sorted(_MILP_ARGUMENTS - {'c'}))}"
        )
    size = arrays.real_array(arguments["c"], "c").size
    costs = arrays.host_floats(
        np.atleast_1d(arguments["c"]), arrays.integer(size, "the size of c", 1), "c"
    )
    bounds, given = arguments.get("bounds"), arguments.get("integrality")
    lower, upper = arrays.bound_pair((0, None) if bounds is None else bounds, size)
    kinds = arrays.real_array(0 if given is None else given, "integrality")
    kinds = arrays.host_floats(kinds.item() if kinds.size == 1 else kinds, size, "integrality")
    names, rows = _numbered("c", [], size), _rows_of(arguments.get("constraints"), size)
    _refuse_semi(kinds, names, "the model")
    model = _with_infinities(Model(costs, lower, upper, kinds == 1, *rows))
    return NamedModel(model, False, _numbered("r", [], len(rows[1])), names, "the model")
