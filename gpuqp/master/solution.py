"""What a master solve found."""

import math
from types import ModuleType

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, integer
from gpuqp.errors import InputError, StateError
from gpuqp.master import tolerances
from gpuqp.master.candidates import Candidates
from gpuqp.master.dual import CONSTRAINT, EMPTY, LINEAR
from gpuqp.master.farkas import Ray
from gpuqp.master.outcome import Outcome
from gpuqp.master.split import Split
from gpuqp.master.status import MasterStatus


class MasterSolution:
    """The step, the multipliers and the values derived from them.

    The attributes and `d` are the caller's to keep. The other members read the bundle: they stay
    right while items come and go, and raise after the next solve or a change of the variables.

    Attributes:
        status: How the solve ended. If `infeasible`, the multipliers are a ray that proves it,
            and `d` is nonzero on the inactive variables that could restore feasibility.
        t: The proximal weight of this solve.
        model_value: The change that the model predicts, linear part included.
        sigma: The aggregate error, −model_value − ‖d‖²/t.
        step_norm: ‖d‖.
        mass: Σ θ_i·‖g_i‖ over the free variables, the size of the terms in z.
        slope: The derivative of `model_value` in t.
        multipliers: θ by name, up to the highest name in use.
        lower_bound_multipliers: Of the global lower bound, then of each component's.
        pivots, rounds, repairs: The effort.
    """

    def __init__(
        self, split: Split, outcome: Outcome, t: float, floor: float, rounds: int, xp: ModuleType
    ) -> None:
        ledger, trial = split.ledger, outcome.trial
        self._backend = split.backend
        self._xp, self._first_item, self._trial = xp, ledger.first_item, trial
        self.status, self.t, self.slope = outcome.status, t, outcome.slope
        self.pivots, self.rounds, self.repairs = ledger.pivots, rounds, ledger.repairs
        self.model_value, self.sigma = outcome.model_value, trial.sigma
        self.step_norm = math.sqrt(trial.step_squared)
        self.mass = outcome.share * trial.mass
        self._step_terms = t * self.mass if self.status is MasterStatus.OPTIMAL else 0.0
        self._groups = ledger.dual.group[: ledger.top].copy()
        self._errors = ledger.dual.errors[: ledger.top].copy()
        self._theta, self._step, self._share = trial.theta, trial.d, outcome.share
        if outcome.share < 1:
            self._scale_to_floor(floor)
        if outcome.ray is not None:
            self._describe_ray(split, outcome.ray)
        self.multipliers = self._theta[self._first_item :].copy()
        self._weights = self._theta.copy()  # of the rows as they now are
        self._departed: dict[int, Array] = {}  # by group: the share of z of rows that have gone
        self._values: Floats | None = None
        self._products: Floats | None = None
        significant = tolerances.SIGNIFICANT * abs(self.model_value)
        if outcome.gradient is not None and outcome.product_noise <= significant:
            exact = trial.mismatch_squared == 0 and not ledger.counts[CONSTRAINT]
            self._products = self._errors - outcome.gradient if exact else None
        self._split: Split | None = split  # last, so that it is freed after the vectors above

    def _scale_to_floor(self, floor: float) -> None:
        share, self._theta = self._share, self._share * self._theta
        self.sigma = share * self.sigma - (1 - share) * floor
        self.model_value, self.slope = floor, 0.0
        if share == tolerances.LEAST_SHARE:
            self._theta[self._groups != CONSTRAINT] = self._share = 0.0

    def _describe_ray(self, split: Split, ray: Ray) -> None:
        box, wanted, self._theta = split.variables.box, -ray.significant, ray.weights
        helps = ~box.active & (((wanted > 0) & (box.upper > 0)) | ((wanted < 0) & (box.lower < 0)))
        self._step = split.backend.xp.where(helps, wanted, 0.0)
        self.step_norm = math.sqrt(split.total(split.backend.dot(self._step, self._step))[0])
        self.model_value, self.sigma = math.inf, -math.inf

    def _parts(self) -> Split:
        if self._split is None:
            raise StateError("this solution is out of date: read it before solving again")
        return self._split

    def _export(self, vector: Array) -> Array:
        split = self._parts()
        return split.backend.export(split.variables.from_columns(vector), self._xp)

    @property
    def lower_bound_multipliers(self) -> Floats:
        return np.concatenate([[1 - self._share], self._theta[1 : self._first_item - 1]])

    @property
    def d(self) -> Array:
        """The step."""
        with self._backend.scope():
            if self._split is None:
                return self._backend.export(self._step, self._xp)
            return self._export(self._step)

    def full_step(self) -> Array:
        """`d`, where each inactive variable has the value that it would take if it were
        activated with the multipliers held fixed."""
        split = self._parts()
        if self.status is MasterStatus.INFEASIBLE:
            return self.d
        with split.backend.scope():
            box, wanted = split.variables.box, -self._trial.t * self._trial.z
            xp = split.backend.xp
            return self._export(xp.where(box.active, self._step, wanted.clip(box.lower, box.upper)))

    def aggregate(self, component: int | None = None, *, linear: bool = True) -> Array:
        """Σ θ_i·g_i over one component's subgradients (0 is the linear part), or over all
        components with or without the linear part. Constraints never count."""
        split = self._parts()
        chosen = np.arange(0 if linear else 1, split.ledger.components + 1)
        if component is not None:
            chosen = np.array([integer(component, "component", 0, split.ledger.components + 1)])
        with split.backend.scope():
            if component is None and linear and not self._theta[self._groups == CONSTRAINT].any():
                return self._export(self._share * self._trial.z)
            total = split.combine(
                self._weights * np.isin(self._groups[: len(self._weights)], chosen)
            )
            for group in self._departed.keys() & set(chosen.tolist()):
                total += self._departed[group]
            return self._export(total)

    @property
    def component_sigmas(self) -> Floats:
        """Σ θ_i·α_i for each component, after a zero for the linear part."""
        model = self._groups >= LINEAR
        terms = (self._theta * self._errors)[model]
        return np.bincount(self._groups[model], terms, self._first_item - 1).astype(np.float64)

    @property
    def component_values(self) -> Floats:
        """b·d, then each component's model at d: infinite for one that had no subgradients."""
        if self._values is None:
            products, model = self._slot_products()[: len(self._groups)], self._groups > LINEAR
            values = np.full(self._first_item - 1, -math.inf)
            np.maximum.at(values, self._groups[model], (products - self._errors)[model])
            values[np.isneginf(values)], values[LINEAR] = math.inf, products[LINEAR]
            self._values = values
        return self._values.copy()

    @property
    def products(self) -> Floats:
        """g_i·d by name, also for items that entered after the solve."""
        ledger = self._parts().ledger
        items = slice(self._first_item, ledger.top)
        return np.where(ledger.dual.group[items] == EMPTY, 0.0, self._slot_products()[items])

    @property
    def linear_product(self) -> float:
        """b·d."""
        return float(self._slot_products()[LINEAR])

    def is_cut_off(self, item: Candidates, error: float, component: int = 1) -> bool:
        """Whether an inspected item, with this error, is violated by more than rounding."""
        product, level = float(item.products[0]), 0.0
        if component:
            values = self.component_values
            if math.isinf(values[component]):
                return True
            # While the global lower bound is above the model, a component may rise that far.
            spare = self.model_value - math.fsum(values[np.isfinite(values)])
            level = values[component] + (0.0 if self._share else max(spare, 0.0))
        size = abs(product) + abs(error) + abs(level)
        size += self.t * self.mass * math.sqrt(item.squared_norms[0])
        return bool(product - error - level > tolerances.CUT_MARGIN * tolerances.NOISE * size)

    # The rest is for MasterProblem, which reports each change of the bundle before making it.

    def _slot_products(self) -> Floats:
        """From Q where that is accurate enough, and else from a pass over the items."""
        split = self._parts()
        if self._products is None:
            with split.backend.scope():
                found = split.products(self._step[None])[0]
            self._products = np.pad(found, (0, max(0, len(self._groups) - len(found))))
        return self._products

    def _note_entry(self, slots: Ints, products: Floats, top: int) -> None:
        if self._products is not None:
            if top > len(self._products):
                self._products = np.concatenate([self._products, np.zeros(top)])
            self._products[slots] = products

    def _note_departure(self, slots: Ints) -> None:
        """Keep what the rows contribute to the readings."""
        slots = slots[slots < len(self._weights)]
        weighty = slots[self._weights[slots] > 0]
        if not len(weighty) and self.status is MasterStatus.OPTIMAL and self._share:
            # An idle item does not decide its model's value, so there is nothing to keep.
            self._groups[slots[self._theta[slots] == 0]] = EMPTY
            return
        split, departed = self._parts(), dict(self._departed)
        self._values = self.component_values
        for group in set(self._groups[weighty].tolist()) - {CONSTRAINT}:
            weights, mine = np.zeros(len(self._weights)), weighty[self._groups[weighty] == group]
            weights[mine] = self._weights[mine]
            departed[group] = split.combine(weights) + departed.get(group, 0.0)
        self._departed, self._weights[weighty] = departed, 0.0

    def _note_rewrite(self) -> None:
        self._values, self._products = self.component_values, None

    def _note_resize(self, top: int) -> None:
        self._weights = self._weights[:top]

    def _shares_of(self, slots: Ints) -> Floats:
        if slots.max() >= len(self._weights) or self._weights[slots].min() <= 0:
            raise InputError("merge takes items that have a positive multiplier")
        return self._weights[slots] / math.fsum(self._weights[slots])

    def _note_merge(self, slots: Ints, weights: Floats) -> None:
        """The merged item is as active as its parts, so it can stand for them in every reading."""
        first, total = slots[0], math.fsum(self._weights[slots])
        if self._products is not None:
            self._products[first] = math.fsum(weights * self._products[slots])
        self._errors[first] = math.fsum(weights * self._errors[slots])
        self._weights[slots] = self._theta[slots] = 0.0
        self._weights[first] = self._theta[first] = total
        self._groups[slots[1:]] = EMPTY

    def _expire(self) -> None:
        with self._backend.scope():
            self._step = self._parts().variables.from_columns(self._step)
        self._split = None
        del self._trial, self._departed  # device memory
