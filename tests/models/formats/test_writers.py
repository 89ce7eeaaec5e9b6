"""The readers against HiGHS's on the public models, and against what modelling tools write."""

import gzip
import re

import numpy as np
import pytest

from gpuqp.models.formats.objects import from_highs
from gpuqp.models.formats.reader import read_model
from gpuqp.system.text import Text
from tests.models.disguises import blocks_model
from tests.support import MODELS

highspy = pytest.importorskip("highspy")
pytestmark = pytest.mark.host

PUBLIC = sorted(p for p in MODELS.glob("*/*") if {".mps", ".lp", ".cor"} & set(p.suffixes))


@pytest.mark.parametrize("path", PUBLIC, ids=lambda path: path.name)
def test_public_models_read_as_in_highs(path, tmp_path):
    content = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
    copy = tmp_path / ("copy.lp" if ".lp" in path.suffixes else "copy.mps")
    copy.write_bytes(re.sub(rb"(?m)^RHS +\S+\s*?$", b"RHS", content))  # HiGHS refuses a name there
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(copy))
    theirs, ours = from_highs(solver), read_model(Text.read(str(path))).named
    binding = np.flatnonzero(np.isfinite(ours.model.row_lower) | np.isfinite(ours.model.row_upper))
    assert [ours.row_names[row] for row in binding] == theirs.row_names  # it drops free rows
    assert (ours.column_names, ours.maximise) == (theirs.column_names, theirs.maximise)
    assert (ours.model.matrix[binding] != theirs.model.matrix).nnz == 0
    for name in ("costs", "lower", "upper", "integer", "offset"):
        assert np.array_equal(getattr(ours.model, name), getattr(theirs.model, name)), name
    for name in ("row_lower", "row_upper"):
        assert np.array_equal(getattr(ours.model, name)[binding], getattr(theirs.model, name))


def finite(value):
    return float(value) if np.isfinite(value) else None


def by_pulp(model, maximise, path):
    pulp = pytest.importorskip("pulp")
    problem = pulp.LpProblem("p", pulp.LpMaximize if maximise else pulp.LpMinimize)
    new = getattr(problem, "add_variable", pulp.LpVariable)
    kinds = np.where(model.integer, "Integer", "Continuous").tolist()
    x = [
        new(f"x{j}", finite(model.lower[j]), finite(model.upper[j]), kinds[j])
        for j in range(len(kinds))
    ]
    problem += pulp.lpDot(model.c.tolist(), x)
    for row, lower, upper in zip(model.a.tolist(), model.row_lower, model.row_upper, strict=True):
        if lower == upper:
            problem += pulp.lpDot(row, x) == lower
        if -np.inf < lower < upper:
            problem += pulp.lpDot(row, x) >= lower
        if lower < upper < np.inf:
            problem += pulp.lpDot(row, x) <= upper
    (problem.writeLP if path.suffix == ".lp" else problem.writeMPS)(str(path))


def by_pyomo(model, maximise, path):
    pyo = pytest.importorskip("pyomo.environ")
    problem, columns = pyo.ConcreteModel(), range(len(model.c))
    problem.x = pyo.Var(
        columns,
        bounds=lambda _, j: (finite(model.lower[j]), finite(model.upper[j])),
        domain=lambda _, j: pyo.Integers if model.integer[j] else pyo.Reals,
    )

    def total(row):
        return sum(float(row[j]) * problem.x[j] for j in columns if row[j])

    problem.cost = pyo.Objective(
        expr=total(model.c), sense=pyo.maximize if maximise else pyo.minimize
    )
    problem.rows = pyo.ConstraintList()
    for row, lower, upper in zip(model.a, model.row_lower, model.row_upper, strict=True):
        problem.rows.add((finite(lower), total(row), finite(upper)))
    problem.write(str(path), io_options={"symbolic_solver_labels": True})


def by_highs(model, maximise, path):
    solver = highspy.Highs()
    solver.silent()
    for j, cost in enumerate(model.c):
        solver.addCol(cost, model.lower[j], model.upper[j], 0, [], [])
        solver.changeColIntegrality(j, highspy.HighsVarType(int(model.integer[j])))
        solver.passColName(j, f"x{j}")
    for row, lower, upper in zip(model.a, model.row_lower, model.row_upper, strict=True):
        places = np.flatnonzero(row)
        solver.addRow(lower, upper, len(places), places, row[places])
    solver.changeObjectiveSense(highspy.ObjSense(-1 if maximise else 1))
    solver.writeModel(str(path))


def half_spaces(matrix, lower, upper):
    """Writers split and reorder rows in their own ways."""
    rows = np.vstack([np.c_[matrix, upper], -np.c_[matrix, lower]])
    return sorted(rows[np.isfinite(rows[:, -1])].tolist())


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("ending", ["mps", "lp"])
@pytest.mark.parametrize("write", [by_pulp, by_pyomo, by_highs])
def test_what_is_written_is_read(write, ending, seeds, tmp_path):
    for seed in seeds(20):
        rng, path = np.random.default_rng(seed), tmp_path / f"model.{ending}"
        model, maximise = blocks_model(rng, integer=True), bool(seed % 2)
        model.a[~model.a.any(axis=1), 0] = 1
        model.lower = rng.choice([0, 0, -2, 1, -np.inf], len(model.c))
        model.upper = np.maximum(model.lower, rng.choice([1, 4, -1, np.inf], len(model.c)))
        write(model, maximise, path)
        named = read_model(Text.read(str(path))).named
        order = np.argsort([int(re.search(r"\d+", name)[0]) for name in named.column_names])
        read = named.model
        assert named.maximise == maximise
        assert named.sign * read.costs[order] == pytest.approx(model.c, rel=1e-9)
        for name in ("lower", "upper", "integer"):
            assert getattr(read, name)[order].tolist() == getattr(model, name).tolist(), name
        rows = half_spaces(read.matrix.toarray()[:, order], read.row_lower, read.row_upper)
        assert rows == half_spaces(model.a, model.row_lower, model.row_upper)
