"""Read a block master's solution: the weights, the step, and what the stopping rule needs."""

from gpuqp.arrays import Floats
from gpuqp.backend.blocks import Aggregates, Axes, CutTable, Rates, Undecided
from gpuqp.backend.cpu.blocks.ascent import clipped_step
from gpuqp.backend.tables import BOOST, IS_ACCEPTED, LEAST_DRIFT, MOVE_MEMORY, STEADY
from gpuqp.compiled.jit import hot_kernel, step


@hot_kernel
def settle(undecided: Undecided, members: int, on: Aggregates, state: Floats) -> None:
    if state[IS_ACCEPTED]:
        for j in range(len(on.z)):
            on.z[j] = on.proposed[j]
        for member in range(members):
            undecided.weights[member] = undecided.proposed[member]
    state[IS_ACCEPTED] = False


@hot_kernel
def keep_weights(table: CutTable, undecided: Undecided, members: int) -> float:
    """Store the weights, and return the weighted cuts' error beyond that of the keys."""
    error = 0.0
    for member in range(members):
        table.weights[undecided.cuts[member]] = undecided.weights[member]
        error -= undecided.weights[member] * undecided.gains[member]
    return error


@step
def _follow_drift(axes: Axes, j: int, z: float, peak: float, boost: float) -> bool:
    """Lengthen a variable's step while its slope stays the same. Returns whether it does."""
    drifts = abs(z - axes.last_z[j]) < (1 - STEADY) * abs(z) and abs(z) > LEAST_DRIFT * peak
    axes.boosts[j] = max(1.0, axes.boosts[j] * (boost if drifts else 1 / BOOST))
    axes.last_z[j] = z
    return drifts


@hot_kernel
def take_step(on: Aggregates, axes: Axes, rates: Rates, trial: Floats) -> tuple[float, ...]:
    """Write the trial point, and return the fields of a `Review` from `along_z` to `boost`."""
    along_z = proximal = slope = mass = distance = travel = linear_value = violation = boost = 0.0
    for j in range(len(trial)):
        centre, unit = axes.centre[j], axes.units[j]
        d = clipped_step(on, j, on.z[j])
        z = -d / on.reach[j]
        along_z += on.z[j] * d
        proximal -= z * d
        slope += unit * z * z
        trial[j] = min(max(centre + d, axes.lower[j]), axes.upper[j])
        linear_value += axes.linear[j] * trial[j]
        axes.moves[j] = max(abs(d - axes.step[j]), MOVE_MEMORY * axes.moves[j])
        axes.step[j] = trial[j] - centre
        axes.average[j] += rates.averaging * (centre - axes.average[j])
        peak = max(axes.peaks[j], abs(axes.linear[j]))
        if peak > 0.0:
            mass += unit * peak * peak
            distance += centre * centre / unit
            travel += (centre - axes.average[j]) ** 2 / unit
            violation = max(violation, abs(z) / peak)
        if _follow_drift(axes, j, z, peak, rates.boost):
            boost = max(boost, axes.boosts[j])
    return along_z, proximal, slope, mass, distance, travel, linear_value, violation, boost
