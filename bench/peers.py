"""General QP solvers on one master problem. Each returns the items' multipliers."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import clarabel
import daqp
import highspy
import numpy as np
import piqp
from scipy import sparse

TIME_LIMIT = 20.0  # seconds, for the solvers that take one
_TOLERANCE = 1e-9


@dataclass
class Snapshot:
    """A master problem, with the multipliers and the step of the solve before it."""

    items: np.ndarray
    errors: np.ndarray
    components: np.ndarray  # from 1
    linear: np.ndarray
    lower: np.ndarray
    t: float
    last_theta: np.ndarray
    last_held: np.ndarray  # the variables that were on their bound

    @cached_property
    def membership(self) -> np.ndarray:
        return (self.components == np.arange(1, self.components.max() + 1)[:, None]) * 1.0

    def step(self, theta: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """θ and d. A master solve must deliver both, and gpuqp's time includes that."""
        z = self.linear + theta[: len(self.errors)] @ self.items
        return theta, np.maximum(-self.t * z, self.lower)

    def relative_gap(self, theta: np.ndarray) -> float:
        """Of the multipliers, once made feasible, and of the step that they give."""
        theta = theta[: len(self.errors)].clip(0)
        sums = self.membership @ theta
        if not (sums > 0).all():
            return np.inf
        theta = theta / sums[self.components - 1]
        d = self.step(theta)[1]
        cuts = self.items @ d - self.errors
        model = np.where(self.membership > 0, cuts, -np.inf).max(axis=1).sum()
        return (model - theta @ cuts) / abs(self.linear @ d + model + d @ d / (2 * self.t))


@dataclass
class Program:
    """min ½·xᵀHx + c·x with rows ≤ limits, or = if `equalities`, and x ≥ lower."""

    hessian: np.ndarray
    costs: np.ndarray
    rows: np.ndarray
    limits: np.ndarray
    lower: np.ndarray
    equalities: bool  # the dual; then θ is the leading part of x, and else the rows' multipliers
    binding: np.ndarray  # at the last solution: bounds, then rows

    def answer(self, x: Any, multipliers: Any) -> np.ndarray:
        return np.array(x) if self.equalities else np.abs(multipliers)


def dual_form(master: Snapshot) -> Program:
    """In θ and the multipliers of the bounds, with Q ready."""
    bounded = np.flatnonzero(np.isfinite(master.lower))
    units = sparse.eye_array(len(master.lower), format="csr")[bounded].toarray()
    vectors, count = np.vstack([master.items, -units]), len(master.membership)
    costs = np.r_[master.errors, -master.lower[bounded]] + master.t * vectors @ master.linear
    rows = np.c_[master.membership, np.zeros((count, len(bounded)))]
    binding = np.r_[master.last_theta == 0, ~master.last_held[bounded], np.ones(count, bool)]
    hessian = master.t * vectors @ vectors.T
    return Program(hessian, costs, rows, np.ones(count), np.zeros(len(costs)), True, binding)


def primal_form(master: Snapshot) -> Program:
    """In d and the components' values."""
    count, size = len(master.membership), len(master.lower)
    return Program(
        np.diag(np.r_[np.full(size, 1 / master.t), np.zeros(count)]),
        np.r_[master.linear, np.ones(count)],
        np.c_[master.items, -master.membership.T],
        master.errors,
        np.r_[master.lower, np.full(count, -np.inf)],
        False,
        np.r_[master.last_held, np.zeros(count, bool), master.last_theta > 0],
    )


Range = tuple[np.ndarray, np.ndarray]  # the least and the most
Solve = Callable[[], np.ndarray]  # what is timed; converting the data is not


def with_daqp(qp: Program, warm: bool) -> Solve:
    size, active, at_lower, equality = len(qp.costs), 1, 2, 5
    sense = np.zeros(len(qp.binding), np.int32)
    if warm:
        sense[qp.binding] = active
        sense[:size][qp.binding[:size]] += at_lower
    if qp.equalities:
        sense[size:] = equality
    upper = np.r_[np.full(size, 1e30), qp.limits]
    lower = np.r_[
        qp.lower.clip(-1e30), qp.limits if qp.equalities else np.full(len(qp.limits), -1e30)
    ]
    settings = {"primal_tol": _TOLERANCE, "dual_tol": 1e-12, "iter_limit": 100_000}

    def solve() -> np.ndarray:
        x, _, _, info = daqp.solve(
            qp.hessian, qp.costs, qp.rows, upper, lower, sense.copy(), **settings
        )
        return qp.answer(x, info["lam"][size:])

    return solve


def with_piqp(qp: Program, _warm: bool) -> Solve:
    hessian, rows = np.asfortranarray(qp.hessian), np.asfortranarray(qp.rows)
    side = {"A": rows, "b": qp.limits} if qp.equalities else {"G": rows, "h_u": qp.limits}

    def solve() -> np.ndarray:
        solver = piqp.DenseSolver()
        solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = _TOLERANCE
        solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-3 * _TOLERANCE
        solver.setup(hessian, qp.costs, x_l=qp.lower, **side)
        solver.solve()
        return qp.answer(solver.result.x, solver.result.z_u)

    return solve


def with_clarabel(qp: Program, _warm: bool) -> Solve:
    bounded = np.flatnonzero(np.isfinite(qp.lower))
    rows = sparse.vstack(
        [sparse.csr_array(qp.rows), -sparse.eye_array(len(qp.costs), format="csr")[bounded]]
    )
    first = clarabel.ZeroConeT if qp.equalities else clarabel.NonnegativeConeT
    cones = [first(len(qp.limits)), clarabel.NonnegativeConeT(len(bounded))]
    data = sparse.csc_matrix(np.triu(qp.hessian)), qp.costs, sparse.csc_matrix(rows)
    settings = clarabel.DefaultSettings()
    settings.verbose, settings.time_limit = False, TIME_LIMIT
    settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = _TOLERANCE

    def solve() -> np.ndarray:
        found = clarabel.DefaultSolver(
            *data, np.r_[qp.limits, -qp.lower[bounded]], cones, settings
        ).solve()
        return qp.answer(found.x, found.z)

    return solve


def highs_model(
    costs: np.ndarray, bounds: Range, rows: sparse.csr_array, limits: Range, **options: Any
) -> highspy.Highs:
    """A silent HiGHS that holds: min costs·x, with x in `bounds` and rows @ x in `limits`."""
    highs, size = highspy.Highs(), len(costs)
    for option, value in ({"output_flag": False} | options).items():
        highs.setOptionValue(option, value)
    highs.addVars(size, *bounds)
    highs.changeColsCost(size, np.arange(size), costs)
    highs.addRows(rows.shape[0], *limits, rows.nnz, rows.indptr, rows.indices, rows.data)
    return highs


def with_highs(qp: Program, _warm: bool) -> Solve:
    size, triangle = len(qp.costs), sparse.csc_array(np.tril(qp.hessian))
    least = qp.limits if qp.equalities else np.full(len(qp.limits), -np.inf)
    bounds, rows = (qp.lower, np.full(size, np.inf)), sparse.csr_array(qp.rows)
    highs = highs_model(qp.costs, bounds, rows, (least, qp.limits), time_limit=TIME_LIMIT)
    form = highspy.HessianFormat.kTriangular
    highs.passHessian(size, triangle.nnz, form, triangle.indptr, triangle.indices, triangle.data)

    def solve() -> np.ndarray:
        highs.run()
        return qp.answer(highs.getSolution().col_value, highs.getSolution().row_dual)

    return solve


PEERS = {"DAQP": with_daqp, "PIQP": with_piqp, "Clarabel": with_clarabel, "HiGHS": with_highs}
