"""What `MasterProblem` hands out: a solution, and inspected items."""

import math
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from gpuqp.arrays import Array, Floats, integer
from gpuqp.backend.tables import SQUARED_NORM
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Inspection
from gpuqp.master.pivots.dual import LINEAR
from gpuqp.master.solve.readings import Readings


@dataclass(slots=True)
class Candidates:
    """Items that have been looked at but have not entered the bundle."""

    inspection: Inspection
    layout: tuple[object, int]  # the problem, and the state of its variables

    def __len__(self) -> int:
        return len(self.inspection.table)

    @property
    def products(self) -> Floats:
        """g·d with the last solution's step, or zeros without one."""
        return self.inspection.products

    @property
    def squared_norms(self) -> Floats:
        return self.inspection.table[:, SQUARED_NORM]


class MasterSolution:
    """The step, the multipliers and the values derived from them.

    The attributes and `d` are the caller's to keep. The other members read the bundle: they stay
    right while items come and go, and raise after the next solve or a change of the variables.
    With a scale, norms are those of d/sizes and of g·sizes.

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

    def __init__(self, readings: Readings, xp: ModuleType) -> None:
        solved = readings.solved
        self._readings = readings
        self._xp = xp
        self.status = solved.status
        self.t = solved.t
        self.slope = solved.slope
        self.model_value = solved.model_value
        self.sigma = solved.sigma
        self.step_norm = solved.step_norm
        self.mass = solved.mass
        self.pivots = readings.pivots
        self.rounds = solved.rounds
        self.repairs = readings.repairs
        self.multipliers = readings.theta[readings.first_item :].copy()

    @property
    def lower_bound_multipliers(self) -> Floats:
        readings = self._readings
        return np.append(1 - readings.model_weight, readings.theta[1 : readings.first_item - 1])

    @property
    def d(self) -> Array:
        """The step."""
        with self._readings.backend.scope():
            return self._export(self._readings.step())

    def _export(self, vector: Array) -> Array:
        return self._readings.backend.export(vector, self._xp)

    def full_step(self) -> Array:
        """The step `d`, with the values that inactive variables would take at these multipliers."""
        with self._readings.backend.scope():
            return self._export(self._readings.full_step())

    def aggregate(self, component: int | None = None, *, linear: bool = True) -> Array:
        """Sum subgradients with their multipliers.

        Σ θ_i·g_i over one component's subgradients (0 is the linear part), or over all components
        with or without the linear part. Constraints never count.
        """
        if component is not None:
            component = integer(component, "component", 0, self._readings.first_item - 1)
        with self._readings.backend.scope():
            return self._export(self._readings.aggregate(component, bool(linear)))

    @property
    def component_sigmas(self) -> Floats:
        """Σ θ_i·α_i for each component, after a zero for the linear part."""
        return self._readings.component_sigmas()

    @property
    def component_values(self) -> Floats:
        """b·d, then each component's model at d: infinite for one that had no subgradients."""
        with self._readings.backend.scope():
            return self._readings.component_values().copy()

    @property
    def products(self) -> Floats:
        """g_i·d by name, also for items that entered after the solve."""
        with self._readings.backend.scope():
            return self._readings.item_products()

    @property
    def linear_product(self) -> float:
        """b·d."""
        with self._readings.backend.scope():
            return float(self._readings.solved.products()[LINEAR])

    def is_cut_off(self, item: Candidates, error: float, component: int = 1) -> bool:
        """Whether an inspected item, with this error, is violated by more than rounding."""
        product = float(item.products[0])
        level = 0.0
        if component:
            values = self.component_values
            if math.isinf(values[component]):
                return True
            # While the global lower bound is above the model, a component may rise that far.
            spare = self.model_value - math.fsum(values[np.isfinite(values)])
            level = values[component] + (0.0 if self._readings.model_weight else max(spare, 0.0))
        size = abs(product) + abs(error) + abs(level)
        size += self.t * self.mass * math.sqrt(item.squared_norms[0])
        return bool(product - error - level > tolerances.CUT_MARGIN * tolerances.NOISE * size)
