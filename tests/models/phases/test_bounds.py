"""`dual_bound` against the linear program over the blocks' enumerated convex hulls."""

import itertools
import time

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, linprog, milp

import gpuqp

highspy = pytest.importorskip("highspy")


def generated(seed, linking=False, rays=False):
    """Knapsack blocks tied by an equation, a range and an inequality, and the exact bound.

    A linking column is in every block's row. A ray is a pair of continuous columns in a block.
    """
    rng, blocks, width = np.random.default_rng(seed), 3, 4
    size = blocks * width + linking
    weights, costs = rng.integers(1, 9, (blocks, width + linking)), rng.uniform(-9, 3, size)
    inner = np.c_[block_diag(*weights[:, :width]), weights[:, width:]]
    capacities, outer = weights.sum(axis=1) // 2, rng.integers(-2, 4, (3, size)).astype(float)
    planted = outer[:, weights[0, :width].argmin()]
    lower, upper = planted - [0, 1, np.inf], planted + np.array([0, 2, 1])
    ties = []  # rows of (x, weights of the hulls' points)
    hulls = []
    for k in range(blocks):
        points = np.array(list(itertools.product([0, 1], repeat=width + linking)))
        hulls.append(points[points @ weights[k] <= capacities[k]].T)
        ties.append(np.eye(size)[[*range(k * width, (k + 1) * width), *[size - 1] * linking]])
    integrality, most = np.ones(size), np.ones(size)
    if rays:  # u − v ≤ 1, where u and v together lower the cost until the last tying row binds
        costs, outer = np.r_[costs, -3, 1], np.c_[outer, [[0, 0], [0, 0], [1, 1]]]
        inner, capacities = block_diag(inner, [1, -1]), np.r_[capacities, 1]
        integrality, most = np.r_[integrality, 0, 0], np.r_[most, np.inf, np.inf]
    model = {
        "c": costs,
        "constraints": [
            LinearConstraint(outer, lower, upper),
            LinearConstraint(inner, ub=capacities),
        ],
        "integrality": integrality,
        "bounds": Bounds(0, most),
    }
    count = sum(hull.shape[1] for hull in hulls)
    in_hulls = np.c_[np.pad(np.vstack(ties), [(0, 0), (0, 2 * rays)]), -block_diag(*hulls)]
    convexity = np.pad(block_diag(*(np.ones(h.shape[1]) for h in hulls)), [(0, 0), (len(costs), 0)])
    rows = [LinearConstraint(in_hulls, 0, 0), LinearConstraint(convexity, 1, 1)]
    rows += [
        LinearConstraint(np.pad(row.A, [(0, 0), (0, count)]), row.lb, row.ub)
        for row in model["constraints"]
    ]
    return model, milp(np.pad(costs, (0, count)), constraints=rows).fun


def as_highs(model, sign=1, offset=0.0):
    solver, size = highspy.Highs(), len(model["c"])
    solver.silent()
    for j in range(size):
        solver.addCol(sign * model["c"][j], 0, model["bounds"].ub[j], 0, [], [])
        solver.changeColIntegrality(j, highspy.HighsVarType(int(model["integrality"][j])))
        solver.passColName(j, f"x{j}")
    for prefix, rows in zip(("tie", "own"), model["constraints"], strict=True):
        for i, row in enumerate(rows.A):
            places = np.flatnonzero(row)
            solver.addRow(rows.lb[i], rows.ub[i], len(places), places, row[places])
            solver.passRowName(solver.getNumRow() - 1, f"{prefix}_{i}")
    solver.changeObjectiveOffset(offset)
    solver.changeObjectiveSense(highspy.ObjSense(sign))
    return solver


@pytest.mark.parametrize("rays", [False, True])
@pytest.mark.parametrize("sign", [1, -1])
def test_the_bound_is_that_of_the_convex_hulls(sign, rays, seeds):
    for seed in seeds(5):
        model, exact = generated(seed, rays=rays)
        found = gpuqp.dual_bound(as_highs(model, sign, 7.0), "tie_*", tol=1e-6)
        assert (found.status, found.sense) == ("optimal", "min" if sign > 0 else "max")
        assert -1e-7 <= exact - sign * (found.bound - 7) <= 1e-5 * abs(found.bound) + 1e-7
        assert sign * (found.bound - found.lp_bound) >= -1e-7
        rows = model["constraints"][0]
        assert (rows.lb - 1e-3 <= rows.A @ found.primal).all()
        assert (rows.A @ found.primal <= rows.ub + 1e-3).all()
        assert model["c"] @ found.primal == pytest.approx(exact, rel=1e-3, abs=1e-3)


@pytest.mark.host
def test_a_column_in_several_blocks(tmp_path, seeds):
    (tmp_path / "a.dec").write_text(
        "NBLOCKS\n3\n" + "".join(f"BLOCK {k + 1}\nown_{k}\n" for k in range(3))
    )
    for seed in seeds(5):
        model, exact = generated(seed, linking=True)
        found = gpuqp.dual_bound(as_highs(model), tmp_path / "a.dec", tol=1e-6)
        assert found.success and found.blocks == 3
        assert found.bound == pytest.approx(exact, rel=1e-5, abs=1e-7)


@pytest.mark.host
def test_multipliers_are_signed_as_row_duals():
    model, _ = generated(1)
    model["integrality"] = 0
    outer, inner = model["constraints"]
    found = gpuqp.dual_bound(model, range(3), tol=1e-8)
    y = found.multipliers
    rest = linprog(model["c"] - y @ outer.A, inner.A, inner.ub, bounds=(0, 1)).fun
    sides = np.where(y > 1e-9, outer.lb, outer.ub)
    assert rest + y @ sides == pytest.approx(milp(**model).fun) == found.bound


@pytest.mark.host
def test_the_result_does_not_depend_on_the_workers():
    one, three = (gpuqp.dual_bound(generated(2)[0], range(3), workers) for workers in (1, 3))
    assert one.bound == three.bound and (one.multipliers == three.multipliers).all()


@pytest.mark.host
def test_an_infeasible_block_is_named():
    model, _ = generated(0)
    model["constraints"][1].ub = np.array([9, -1, 9])
    found = gpuqp.dual_bound(as_highs(model), "tie_*")
    assert found.status == "infeasible" and "own_1" in found.message


@pytest.mark.host
def test_a_time_limit_reaches_into_a_hard_block():
    """Market split, which branch and bound takes hours for. Its slacks cost at least 0."""
    rng = np.random.default_rng(0)
    split = rng.integers(0, 100, (6, 50))
    rows, half = np.c_[split, np.eye(6), -np.eye(6)], split.sum(axis=1) // 2
    model = {
        "c": np.r_[np.zeros(50), np.ones(12)],
        "constraints": [LinearConstraint(np.ones(62), ub=999), LinearConstraint(rows, half, half)],
        "integrality": np.arange(62) < 50,
        "bounds": Bounds(0, np.r_[np.ones(50), np.full(12, np.inf)]),
    }
    gpuqp.dual_bound(generated(0)[0], range(3))  # compiles
    began = time.monotonic()
    found = gpuqp.dual_bound(model, [0], time_limit=2)
    assert found.status == "time_limit" and -1e-9 <= found.bound <= 6
    assert time.monotonic() - began < 60  # not a measure of speed


@pytest.mark.host
@pytest.mark.parametrize(("relax", "cause"), [("tie_9", "no row tie_9"), ("x*", "no row matches")])
def test_unknown_rows_are_refused(relax, cause):
    with pytest.raises(ValueError, match=cause):
        gpuqp.dual_bound(as_highs(generated(0)[0]), relax)


@pytest.mark.host
def test_a_quadratic_objective_is_refused_by_name(tmp_path):
    (tmp_path / "q").write_text("min\n obj: x + [ x^2 ] / 2\nst\n a: x + y >= 1\nend\n")
    with pytest.raises(ValueError, match="quadratic"):
        gpuqp.dual_bound(tmp_path / "q", "a")
