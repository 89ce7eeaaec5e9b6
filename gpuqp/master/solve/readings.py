"""What the last solve found, kept right while the bundle changes."""

import math

import numpy as np

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.errors import StateError
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.dual import CONSTRAINT, EMPTY, LINEAR
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.solve.farkas import Ray
from gpuqp.master.solve.outcome import Outcome
from gpuqp.master.solve.rounds import Rounds
from gpuqp.master.status import MasterStatus


class Solved:
    """What a bundle method needs in every iteration. The vectors are scaled work space."""

    def __init__(
        self,
        bundle: Bundle,
        host: DualSolver,
        outcome: Outcome,
        rounds: Rounds,
        t: float,
        bound: float,
    ) -> None:
        trial = outcome.trial
        self._bundle = bundle
        self._host = host
        self.trial = trial
        self.status = outcome.status
        self.t = t
        self.slope = outcome.slope
        self.rounds = rounds.count
        self.model_weight = rounds.model_weight
        self.model_value = outcome.model_value
        self.sigma = outcome.sigma
        self.d = trial.step.d
        self.step_norm = trial.step_squared**0.5
        self.weights = trial.theta  # by slot, of the rows as they now are
        self.mass = self.model_weight * trial.mass
        self.step_terms = t * self.mass if self.status is MasterStatus.OPTIMAL else 0.0
        if self.model_weight < 1:
            self._scale_to_bound(bound)
        if outcome.ray is not None:
            self._describe_ray(outcome.ray)
        exact = outcome.from_host and not trial.mismatch_squared and not host.counts[CONSTRAINT]
        significant = tolerances.SIGNIFICANT * abs(self.model_value)
        self.products_known = exact and outcome.product_noise <= significant

    def _scale_to_bound(self, bound: float) -> None:
        weight = self.model_weight
        self.weights = self.model_weight * self.weights
        self.sigma = weight * self.sigma - (1 - weight) * bound
        self.model_value = bound
        self.slope = 0.0
        if weight == tolerances.LEAST_MODEL_WEIGHT:
            self.weights[~self._host.is_constraint] = self.model_weight = 0.0

    def _describe_ray(self, ray: Ray) -> None:
        box = self._bundle.variables.box
        wanted = -ray.significant
        self.weights = ray.weights
        helps = ~box.active & (((wanted > 0) & (box.upper > 0)) | ((wanted < 0) & (box.lower < 0)))
        self.d = self._bundle.backend.xp.where(helps, wanted, 0.0)
        self.step_norm = math.sqrt(self._bundle.squared_norm(self.d))
        self.model_value = math.inf
        self.sigma = -math.inf

    def products(self) -> Floats:
        """g·d by slot: from Q where that is accurate enough, else from a pass over the items."""
        host = self._host
        if not self.products_known:
            host.dual.products[: host.top] = self._bundle.products(self.d, host.top)
            self.products_known = True
        return host.dual.products


class Readings:
    """The rest, in the caller's units. The master reports each change of a row before making it."""

    def __init__(self, bundle: Bundle, host: DualSolver, solved: Solved) -> None:
        self.backend = bundle.backend
        self.first_item = host.first_item
        self.pivots = host.pivots
        self.repairs = host.repairs
        self.theta = solved.weights.copy()
        self.model_weight = solved.model_weight
        self._groups = host.dual.group[: host.top].copy()
        self._errors = host.dual.errors[: host.top].copy()
        self._departed: dict[int, Array] = {}  # by group: the share of z of rows that have gone
        self._values: Floats | None = None
        self._kept_step: Array = None
        self._live: tuple[Solved, DualSolver, Bundle] | None = solved, host, bundle

    def _parts(self) -> tuple[Solved, DualSolver, Bundle]:
        if self._live is None:
            raise StateError("this solution is out of date: read it before solving again")
        return self._live

    @property
    def solved(self) -> Solved:
        return self._parts()[0]

    def expire(self) -> None:
        """Keep only the step, since the next solve overwrites its work space."""
        self._kept_step = self.backend.copy_in(self.step())
        self._departed = {}
        self._live = None

    def step(self) -> Array:
        if self._live is None:
            return self._kept_step
        return self._live[2].variables.callers_step(self.solved.d)

    def full_step(self) -> Array:
        solved, _, bundle = self._parts()
        if solved.status is MasterStatus.INFEASIBLE:
            return self.step()
        box = bundle.variables.box
        wanted = -solved.trial.t * solved.trial.step.z
        full = self.backend.xp.where(box.active, solved.d, wanted.clip(box.lower, box.upper))
        return bundle.variables.callers_step(full)

    def aggregate(self, component: int | None, linear: bool) -> Array:
        solved, host, bundle = self._parts()
        if component is None and linear and not self.theta[self._groups == CONSTRAINT].any():
            return bundle.variables.callers_slope(self.model_weight * solved.trial.step.z)
        chosen = range(not linear, host.components + 1) if component is None else [component]
        total = bundle.combine(
            solved.weights * np.isin(self._groups[: len(solved.weights)], chosen)
        )
        for group in self._departed.keys() & set(chosen):
            total += self._departed[group]
        return bundle.variables.callers_slope(total)

    def component_sigmas(self) -> Floats:
        model = self._groups >= LINEAR
        terms = (self.theta * self._errors)[model]
        return np.bincount(self._groups[model], terms, self.first_item - 1).astype(np.float64)

    def component_values(self) -> Floats:
        if self._values is None:
            slots = np.flatnonzero(self._groups > LINEAR)
            products = self.solved.products()
            values = np.full(self.first_item - 1, -math.inf)
            np.maximum.at(values, self._groups[slots], products[slots] - self._errors[slots])
            values[np.isneginf(values)] = math.inf
            values[LINEAR] = products[LINEAR]
            self._values = values
        return self._values

    def item_products(self) -> Floats:
        solved, host, _ = self._parts()
        items = slice(self.first_item, host.top)
        return np.where(host.dual.group[items] == EMPTY, 0.0, solved.products()[items])

    def note_departure(self, slots: Ints) -> None:
        """Keep what the rows contribute to the readings."""
        solved, _, bundle = self._parts()
        slots = slots[slots < len(solved.weights)]
        weighty = slots[solved.weights[slots] > 0]
        if not len(weighty) and solved.status is MasterStatus.OPTIMAL and self.model_weight:
            # An idle item does not decide its model's value, so there is nothing to keep.
            self._groups[slots[self.theta[slots] == 0]] = EMPTY
            return
        self.component_values()
        departed = dict(self._departed)
        for group in set(self._groups[weighty].tolist()) - {CONSTRAINT}:
            weights = np.zeros(len(solved.weights))
            mine = weighty[self._groups[weighty] == group]
            weights[mine] = solved.weights[mine]
            departed[group] = bundle.combine(weights) + departed.get(group, 0.0)
        self._departed = departed
        solved.weights[weighty] = 0.0

    def note_rewrite(self, slots: Ints) -> None:
        self.note_departure(slots)
        self.component_values()
        self.solved.products_known = False

    def note_merge(self, slots: Ints, shares: Floats, total: float) -> None:
        """The merged item is as active as its parts, so it can stand for them in every reading."""
        self._errors[slots[0]] = math.fsum(shares * self._errors[slots])
        self.theta[slots] = 0.0
        self._groups[slots[1:]] = EMPTY
        self.theta[slots[0]] = total
