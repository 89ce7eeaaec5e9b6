"""Small random models and two-stage programs, and disguises that keep their optimum."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.optimize import Bounds, LinearConstraint, milp

KINDS = (
    "plain",
    "penalty",
    "costs",
    "rows",
    "columns",
    "huge bounds",
    "objective column",
    "slacks",
    "all",
)


@dataclass
class Dense:
    """The first `shared` rows are the ones to relax. For a scenario they are its first columns."""

    c: np.ndarray
    a: np.ndarray
    row_lower: np.ndarray
    row_upper: np.ndarray
    lower: np.ndarray
    upper: np.ndarray
    integer: np.ndarray
    shared: int

    def arguments(self):
        rows = LinearConstraint(self.a, self.row_lower, self.row_upper)
        bounds = Bounds(self.lower, self.upper)
        return {"c": self.c, "constraints": rows, "bounds": bounds, "integrality": self.integer}

    def optimum(self, relaxed=False):
        arguments = self.arguments() | ({"integrality": None} if relaxed else {})
        # The presolve in SciPy 1.13 calls some of these feasible models infeasible.
        found = milp(**arguments, options={"mip_rel_gap": 0, "presolve": False})
        if not relaxed:  # the integers' tolerance would let the continuous columns gain
            lower, upper = (
                np.where(self.integer, found.x.round(), s) for s in (self.lower, self.upper)
            )
            return replace(self, lower=lower, upper=upper).optimum(relaxed=True)
        return found.fun

    def with_columns(self, entries, costs, lower=0.0, upper=np.inf):
        count = entries.shape[1]
        return replace(
            self,
            c=np.r_[self.c, np.broadcast_to(costs, count)],
            a=np.c_[self.a, entries],
            lower=np.r_[self.lower, np.full(count, lower)],
            upper=np.r_[self.upper, np.full(count, upper)],
            integer=np.r_[self.integer, np.zeros(count, bool)],
        )


def _around(rng, a, planted):
    """Sides that the planted point satisfies, of all four kinds."""
    at, kinds = a @ planted, rng.choice(list("LLGGER"), len(a))
    below = np.where(kinds == "L", np.inf, (kinds != "E") * rng.integers(0, 4, len(a)))
    above = np.where(kinds == "G", np.inf, (kinds != "E") * rng.integers(0, 4, len(a)))
    return at - below, at + above


def _columns(rng, size, integer):
    """A column without an upper bound has a positive cost, so there is an optimum."""
    is_integer = (rng.random(size) < 0.7) & integer
    upper = np.where(~is_integer & (rng.random(size) < 0.3), np.inf, rng.integers(3, 6, size))
    costs = np.where(upper == np.inf, rng.uniform(1, 40, size), rng.uniform(-10, 40, size))
    return costs, np.zeros(size), upper, is_integer


def blocks_model(rng, integer):
    blocks, width, links = rng.integers(2, 5), rng.integers(3, 6), rng.integers(1, 5)
    own = block_diag(*rng.integers(-3, 10, (blocks, 2, width)))
    a = np.vstack([rng.integers(-5, 10, (links, blocks * width)), own]).astype(float)
    a[:links] *= rng.random(a[:links].shape) < 0.7
    costs, lower, upper, is_integer = _columns(rng, blocks * width, integer)
    sides = _around(rng, a, rng.integers(0, 4, blocks * width))
    return Dense(costs, a, *sides, lower, upper, is_integer, links)


def scenario_models(rng, integer):
    """They differ in their sides, and allow one first stage."""
    count, first, second = rng.integers(2, 6), rng.integers(1, 4), rng.integers(3, 6)
    a = rng.integers(-3, 10, (3, first + second)).astype(float)
    costs, lower, upper, is_integer = _columns(rng, first + second, integer)
    decision, seed = rng.integers(0, 4, first), rng.integers(2**32)
    models = []
    for _ in range(count):
        planted = np.r_[decision, rng.integers(0, 4, second)]
        sides = _around(np.random.default_rng(seed), a, planted)
        models.append(Dense(costs, a, *sides, lower, upper, is_integer, first))
    return models


def extensive_form(models):
    """With equal probabilities."""
    first, one, count = models[0].shared, models[0], len(models)
    a = np.c_[np.tile(one.a[:, :first], (count, 1)), block_diag(*[one.a[:, first:]] * count)]

    def spread(values, share=1):
        return np.r_[values[:first], np.tile(values[first:], count) * share]

    sides = (np.concatenate([getattr(m, s) for m in models]) for s in ("row_lower", "row_upper"))
    columns = spread(one.lower), spread(one.upper), spread(one.integer) > 0
    return Dense(spread(one.c, 1 / count), a, *sides, *columns, 0)


def _penalised(model, rng):
    """Rows may be missed, at a price that no optimum pays."""
    eye = np.eye(len(model.a))[:, rng.random(len(model.a)) < 0.7]
    return model.with_columns(np.c_[eye, -eye], 10.0 ** rng.integers(7, 13))


def _with_slacks(model, _rng):
    is_upper = np.isinf(model.row_lower)
    is_inequality = is_upper | np.isinf(model.row_upper)
    entries = np.diag(np.where(is_upper, 1.0, -1.0))[:, is_inequality]
    side = np.where(is_upper, model.row_upper, model.row_lower)
    lower, upper = (np.where(is_inequality, side, s) for s in (model.row_lower, model.row_upper))
    return replace(model, row_lower=lower, row_upper=upper).with_columns(entries, 0.0)


def _with_objective_column(model, rng, in_blocks):
    """Its row is an equation or an inequality, and is relaxed or not."""
    is_relaxed = in_blocks and rng.random() < 0.5
    place = 0 if is_relaxed else len(model.a)
    rewritten = replace(
        model,
        c=0 * model.c,
        a=np.insert(model.a, place, -model.c, axis=0),
        row_lower=np.insert(model.row_lower, place, 0.0),
        row_upper=np.insert(model.row_upper, place, rng.choice([0.0, np.inf])),
        shared=model.shared + is_relaxed,
    )
    return rewritten.with_columns(np.eye(len(rewritten.a))[:, [place]], 1.0, -np.inf)


def _in_row_units(model, rng):
    units = 10 ** rng.uniform(-6, 6, len(model.a))
    sides = {"row_lower": model.row_lower * units, "row_upper": model.row_upper * units}
    return replace(model, a=model.a * units[:, None], **sides)


def _in_column_units(model, rng):
    units = np.where(model.integer, 1.0, 10 ** rng.uniform(-6, 6, len(model.c)))
    bounds = {"lower": model.lower / units, "upper": model.upper / units}
    return replace(model, c=model.c * units, a=model.a * units, **bounds)


def _with_huge_bounds(model, rng):
    huge = 10.0 ** rng.integers(9, 20)
    names = "lower", "upper", "row_lower", "row_upper"
    sides = {name: np.nan_to_num(getattr(model, name), posinf=huge, neginf=-huge) for name in names}
    return replace(model, **sides)


def disguised(model, kind, seed, in_blocks=True):
    """The model, and the factor of its optimum."""
    rng, factor = np.random.default_rng(seed), 1.0
    steps = {
        "slacks": _with_slacks,
        "penalty": _penalised,
        "objective column": lambda model, rng: _with_objective_column(model, rng, in_blocks),
        "rows": _in_row_units,
        "columns": _in_column_units,
    }
    if kind == "huge bounds":
        return _with_huge_bounds(model, rng), factor
    for name, step in steps.items():
        if kind == name or (kind == "all" and rng.random() < 0.6):
            model = step(model, rng)
    if kind in ("costs", "all"):
        factor = 10.0 ** rng.integers(-12, 13 if kind == "costs" else 1)
    return replace(model, c=factor * model.c), factor


def smps_files(models):
    """Core, time and stoch. Each row is written as a G row and an L row, where it has that side."""
    one = models[0]
    rows = [
        (f"{kind}{i}", kind, i, side)
        for kind, side in (("G", "row_lower"), ("L", "row_upper"))
        for i in np.flatnonzero(np.isfinite(getattr(one, side)))
    ]
    core = ["NAME", "ROWS", " N cost", *(f" {kind} {name}" for name, kind, _, _ in rows), "COLUMNS"]
    bounds = []
    for j, cost in enumerate(one.c.tolist()):
        core += [f" x{j} cost {cost!r}"]
        core += [f" x{j} {name} {one.a[i, j]:.17g}" for name, _, i, _ in rows]
        bounds += [f" LO B x{j} {one.lower[j]:.17g}"]
        bounds += [f" {'UI' if one.integer[j] else 'UP'} B x{j} {one.upper[j]:.17g}"]

    def sides(model):
        return [f" RHS {name} {getattr(model, side)[i]:.17g}" for name, _, i, side in rows]

    core += ["RHS", *sides(one), "BOUNDS", *bounds, "ENDATA"]
    time = ["TIME", "PERIODS", " x0 cost ONE", f" x{one.shared} {rows[0][0]} TWO", "ENDATA"]
    stoch = ["STOCH", "SCENARIOS"]
    for number, model in enumerate(models):
        stoch += [f" SC s{number} ROOT {1 / len(models)!r} TWO", *sides(model)]
    return ["\n".join(lines) for lines in (core, time, [*stoch, "ENDATA"])]
