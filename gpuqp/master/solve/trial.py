"""From multipliers to a step: z = Gᵀθ and d = clip(−t·z), with the sums that judge them."""

from dataclasses import dataclass, replace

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
        """The dual's value as a minimum, which at the optimum is minus the master's."""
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
    backend = bundle.backend
    box = bundle.variables.box
    step = into or bundle.new_step()
    if z is None:
        backend.combine(bundle.store.handles, theta, bundle.variables.scale_if_any, step.z)
    else:
        step = step._replace(z=z)
    sums = local = backend.clip(step, t, box, bundle.variables.bounded)
    weighed = weigh(host.dual, theta)
    if bundle.ranks.size > 1:
        sums = bundle.ranks.sum_list(local)
        weighed = bundle.ranks.broadcast(weighed)
    squared, free_squared, bound_squared, bound_term, mismatch_squared, to_hold, to_free = sums
    error, error_size, mass, present_mass, model_mass = weighed
    local_moves = int(local[TO_HOLD] + local[TO_FREE])
    return Trial(
        theta,
        t,
        step,
        local_moves,
        squared,
        free_squared,
        bound_squared,
        bound_term,
        mismatch_squared,
        to_hold,
        to_free,
        error,
        error_size,
        mass,
        present_mass,
        model_mass,
    )


def evaluate_current(bundle: Bundle, host: DualSolver, t: float) -> Trial:
    return evaluate(bundle, host, host.dual.theta[: host.top].copy(), t)


def with_adapted_split(bundle: Bundle, host: DualSolver, trial: Trial) -> Trial:
    """The trial once the split suits it. Its masses count the variables that have become free."""
    _, _, mass, present_mass, model_mass = bundle.ranks.broadcast(weigh(host.dual, trial.theta))
    return replace(
        trial, mismatch_squared=0.0, mass=mass, present_mass=present_mass, model_mass=model_mass
    )


def slack_at(bundle: Bundle, host: DualSolver, trial: Trial) -> Floats:
    """α − g·d by slot, from the items themselves."""
    return host.relaxed_errors - bundle.products(trial.step.d, host.top)
