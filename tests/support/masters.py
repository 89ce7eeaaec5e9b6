"""A master problem as plain arrays, and checks of a solution that use nothing of gpuqp's."""

from dataclasses import dataclass, field

import numpy as np
import scipy.sparse as sp

import gpuqp

UNDERFLOW = 1e-290


@dataclass
class Master:
    items: np.ndarray
    errors: np.ndarray
    components: np.ndarray  # 0 for a constraint
    t: float = 1.0
    lower: np.ndarray = None
    upper: np.ndarray = None
    linear: np.ndarray = None
    count: int = 1
    floors: dict = field(default_factory=dict)  # by component; None is the global one
    error_terms: float = 0.0  # the size of the terms that were summed in the errors, if larger

    def __post_init__(self):
        size = self.items.shape[1]
        self.lower = np.full(size, -np.inf) if self.lower is None else self.lower
        self.upper = np.full(size, np.inf) if self.upper is None else self.upper
        self.linear = np.zeros(size) if self.linear is None else self.linear

    @property
    def filled(self):
        return sorted(set(self.components.tolist()) - {0})

    def build(self, spare=0, **options):
        problem = gpuqp.MasterProblem(
            self.items.shape[1],
            len(self.items) + spare,
            components=self.count,
            bounds=(self.lower, self.upper),
            **options,
        )
        problem.t = self.t
        problem.set_linear(self.linear)
        problem.add(self.items, self.errors, self.components)
        for component, floor in self.floors.items():
            problem.set_lower_bound(floor, component)
        return problem

    def model(self, d):
        if not self.filled:
            return 0.0
        cuts = self.items @ d - self.errors
        values = [
            max(cuts[self.components == k].max(), self.floors.get(k, -np.inf)) for k in self.filled
        ]
        return max(self.linear @ d + sum(values), self.floors.get(None, -np.inf))

    def primal_value(self, d):
        return self.model(d) + d @ d / (2 * self.t)

    def dual_value(self, theta, floor_multipliers):
        """A lower bound on the optimum, after asserting that the multipliers are feasible."""
        assert theta.min(initial=0) >= 0 and floor_multipliers.min() >= 0
        share, value = 1 - floor_multipliers[0], -theta @ self.errors
        for k in self.filled:
            total = theta[self.components == k].sum() + floor_multipliers[k]
            assert abs(total - share) <= 1e-12
        for k, floor in self.floors.items():
            value += floor_multipliers[k or 0] * floor
        z = theta @ self.items + share * self.linear * bool(self.filled)
        d = np.clip(-self.t * z, self.lower, self.upper)
        return value + z @ d + d @ d / (2 * self.t)

    def assert_optimal(self, d, theta, floor_multipliers, tolerance=1e-9):
        """Feasibility, and a duality gap of at most tolerance × (|objective| + t·max‖g‖²)."""
        norms = np.linalg.norm(np.vstack([self.items, self.linear]), axis=1)
        slack = 1e-12 * np.abs(d).max(initial=0)
        assert (d >= self.lower - slack).all() and (d <= self.upper + slack).all()
        rows = self.components == 0
        length = np.linalg.norm(d) + self.t * (norms[:-1] @ theta + norms[-1])
        allowed = 1e-11 * (norms[:-1] * length + abs(self.errors) + self.error_terms) + UNDERFLOW
        assert (self.items @ d - self.errors <= allowed)[rows].all()
        primal, dual = self.primal_value(d), self.dual_value(theta, floor_multipliers)
        assert (
            abs(primal - dual) <= tolerance * (abs(primal) + self.t * norms.max() ** 2) + UNDERFLOW
        )

    def assert_solves(self, solution, names=None, tolerance=1e-9):
        assert solution.status == "optimal"
        theta = solution.multipliers if names is None else solution.multipliers[names]
        self.assert_optimal(solution.d, theta, solution.lower_bound_multipliers, tolerance)

    def assert_refutes(self, solution):
        assert solution.status == "infeasible"
        self.assert_ray(solution.multipliers)

    def assert_ray(self, ray):
        """These weights make of the constraints one that no step in the box can meet."""
        y = ray @ self.items
        assert ray.min() >= 0 and not ray[self.components > 0].any()
        y[abs(y) <= 1e-9 * ray @ np.linalg.norm(self.items, axis=1)] = 0
        assert y @ np.where(y > 0, self.lower, np.where(y < 0, self.upper, 0)) > ray @ self.errors

    def solve_with_clarabel(self):
        import clarabel

        """The optimal d from the primal problem, or None if that is infeasible."""
        size, filled = self.items.shape[1], self.filled
        total, unit = size + len(filled) + 1, np.eye(size + len(filled) + 1)
        pad = np.zeros(len(filled) + 1)
        levels = {0: 0.0} | {k: unit[size + place] for place, k in enumerate(filled)}
        rows = [
            (np.r_[g, pad] - levels[k], error)
            for g, error, k in zip(self.items, self.errors, self.components, strict=True)
        ]
        model = np.r_[self.linear * bool(filled), pad] + sum(levels.values())
        rows.append((model - unit[-1], 0.0))
        for k, floor in self.floors.items():
            if k in filled or (k is None and filled):
                rows.append((-unit[-1] if k is None else -levels[k], -floor))
        fixed = self.lower == self.upper
        rows += [(unit[j], self.upper[j]) for j in np.flatnonzero(np.isfinite(self.upper) & ~fixed)]
        rows += [
            (-unit[j], -self.lower[j]) for j in np.flatnonzero(np.isfinite(self.lower) & ~fixed)
        ]
        cones = [clarabel.NonnegativeConeT(len(rows)), clarabel.ZeroConeT(int(fixed.sum()))]
        rows += [(unit[j], self.lower[j]) for j in np.flatnonzero(fixed)]
        settings = clarabel.DefaultSettings()
        settings.verbose = False
        settings.max_step_fraction = 0.9  # with longer steps it sometimes cycles
        settings.tol_gap_abs = settings.tol_gap_rel = settings.tol_feas = 1e-10
        hessian = sp.diags(np.where(np.arange(total) < size, 1 / self.t, 0.0), format="csc")
        matrix, limits = sp.csc_matrix([r for r, _ in rows]), np.array([b for _, b in rows])
        found = clarabel.DefaultSolver(hessian, unit[-1], matrix, limits, cones, settings).solve()
        if "PrimalInfeasible" in str(found.status):
            return None
        assert "Solved" in str(found.status), found.status
        return np.array(found.x[:size])


def random_bounds(rng, size, scale=1.0):
    """Free, one-sided, boxed and fixed variables, with zero feasible."""
    lower = -scale * rng.choice([0, 0, 0.1, 1, np.inf], size) * rng.uniform(0.5, 2, size)
    upper = scale * rng.choice([0, 0.1, 1, np.inf, np.inf], size) * rng.uniform(0.5, 2, size)
    return lower, upper


def random_master(rng, size=12, items=20, count=1, bounded=False, constraints=0, **fields):
    components = np.r_[np.arange(items) % count + 1, np.zeros(constraints, int)]
    lower, upper = random_bounds(rng, size) if bounded else (None, None)
    return Master(
        rng.normal(size=(len(components), size)),
        rng.exponential(size=len(components)),
        components,
        lower=lower,
        upper=upper,
        count=count,
        **fields,
    )
