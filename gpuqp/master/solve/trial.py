"""From multipliers to a step: z = Gᵀθ and d = clip(−t·z), with the sums that judge them."""

from dataclasses import dataclass
from typing import Any

from gpuqp.arrays import Array, Floats
from gpuqp.backend.base import Step
from gpuqp.backend.tables import TO_FREE, TO_HOLD
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.dual import weigh
from gpuqp.master.pivots.solver import DualSolver


@dataclass(slots=True)
class Trial:
    """Multipliers, the step that they give, and how well the present split suits it."""

    theta: Floats
    t: float
    step: Step
    local_moves: int
    # The sums of `Backend.clip`, over all ranks
    step_squared: float
    free_squared: float
    bound_squared: float
    bound_term: float
    mismatch_squared: float
    to_hold: float
    to_free: float
    # The results of `weigh`
    error: float
    error_size: float
    mass: float
    present_mass: float
    model_mass: float

    @property
    def moves(self) -> float:
        return self.to_hold + self.to_free

    @property
    def objective(self) -> float:
        """Of the dual, as a minimum: minus the master's value, at the optimum."""
        return self.error + self.bound_term + 0.5 * self.step_squared / self.t


def evaluate(
    bundle: Bundle,
    host: DualSolver,
    theta: Floats,
    t: float,
    into: Step | None = None,
    z: Array = None,
) -> Trial:
    """The vectors are new unless `into` has some to overwrite. z is summed unless it is given."""
    backend, box, step = bundle.backend, bundle.variables.box, into or bundle.new_step()
    if z is None:
        backend.combine(bundle.store.handles, theta, box.scale, step.z)
    else:
        step = step._replace(z=z)
    totals = local = backend.clip(step, t, box)
    weights = weigh(host.dual, theta)
    if bundle.ranks.size > 1:
        totals, weights = bundle.ranks.sum_list(local), bundle.ranks.broadcast(weights)
    fields: tuple[Any, ...] = (*totals, *weights)
    return Trial(theta, t, step, int(local[TO_HOLD] + local[TO_FREE]), *fields)


def evaluate_current(bundle: Bundle, host: DualSolver, t: float) -> Trial:
    return evaluate(bundle, host, host.dual.theta[: host.top].copy(), t)


def slack_at(bundle: Bundle, host: DualSolver, trial: Trial) -> Floats:
    """α − g·d by slot, from the items themselves."""
    return host.relaxed_errors - bundle.products(trial.step.d, host.top)
