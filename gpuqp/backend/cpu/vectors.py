"""Kernels over the variables."""

from gpuqp.arrays import Array, Floats
from gpuqp.backend import tables
from gpuqp.backend.base import Box, Points, Step
from gpuqp.jit import kernel, step, vectorised
from gpuqp.simd import dot, fill


@step
def _step_if_unhindered(z: Floats, t: float, box: Box, d: Floats, verdicts: Array) -> bool:
    """Write −t·z. Returns whether every variable is free and stays so, as always without bounds."""
    lower, upper, free, active, fine = box.lower, box.upper, box.free, box.active, 0
    for j in range(len(z)):
        wanted = -t * z[j]
        d[j], verdicts[j] = wanted, tables.STAYS
        fine += (lower[j] < wanted) & (wanted < upper[j]) & free[j] & active[j]
    return fine == len(z)


@step
def _clip_with_bounds(t: float, box: Box, d: Floats, verdicts: Array, sums: Floats) -> None:
    """`d` comes in unclipped."""
    free_squared = bound_squared = bound_term = mismatch_squared = 0.0
    to_hold = to_free = 0
    for j in range(len(d)):
        wanted, free, active = d[j], box.free[j], box.active[j]
        inside = (box.lower[j] < wanted) & (wanted < box.upper[j]) & active
        d[j] = min(max(wanted, box.lower[j]), box.upper[j]) if active else 0.0
        mismatch = d[j] - (wanted if free else box.held[j])
        hold, release = (not inside) & (free | (mismatch != 0.0)), inside & (not free)
        verdicts[j] = hold * tables.HOLD + release * tables.FREE
        to_hold, to_free = to_hold + hold, to_free + release
        free_squared += d[j] * d[j] * free
        bound_squared += d[j] * d[j] * (d[j] != wanted)
        bound_term += d[j] * (wanted - d[j])
        mismatch_squared += mismatch * mismatch
    sums[tables.FREE_SQUARED], sums[tables.BOUND_SQUARED] = free_squared, bound_squared
    sums[tables.BOUND_TERM], sums[tables.MISMATCH_SQUARED] = bound_term / t, mismatch_squared
    sums[tables.TO_HOLD], sums[tables.TO_FREE] = to_hold, to_free


@kernel
def clip(vectors: Step, t: float, box: Box, sums: Floats) -> None:
    z, d, verdicts = vectors
    fill(sums, 0.0)
    if _step_if_unhindered(z, t, box, d, verdicts):
        sums[tables.STEP_SQUARED] = sums[tables.FREE_SQUARED] = dot(d, d)
    else:
        _clip_with_bounds(t, box, d, verdicts, sums)
        sums[tables.STEP_SQUARED] = dot(d, d)


@kernel
def shift_box(lower: Floats, upper: Floats, held: Floats, d: Floats, fraction: float) -> None:
    for j in range(len(d)):
        lower[j] -= fraction * d[j]
        upper[j] -= fraction * d[j]
        held[j] -= fraction * held[j]


@step
def _write_trial(points: Points, d: Floats, scale: Floats, fraction: float, trial: Floats) -> None:
    centre, lower, upper = points.centre, points.lower, points.upper
    for j in range(len(d)):
        trial[j] = centre[j] + fraction * (scale[j] * d[j])
    for j in range(len(lower)):
        trial[j] = min(max(trial[j], lower[j]), upper[j])


@vectorised
def _measure_distances(
    points: Points, vectors: tuple[Floats, ...], rate: float, noise: float, out: Floats
) -> None:
    """A variable without a peak has no known scale, and is left out."""
    (d, scale, peaks), centres, averages = vectors, points.centre, points.average
    centre_squared = travel_squared = slope = 0.0
    for j in range(len(d)):
        travel, inverse = (1.0 - rate) * (centres[j] - averages[j]), (peaks[j] > noise) / scale[j]
        averages[j] = centres[j] - travel
        centre_squared += (centres[j] * inverse) ** 2
        travel_squared += (travel * inverse) ** 2
        slope += abs(d[j] * (centres[j] * inverse))
    out[tables.CENTRE_SQUARED], out[tables.TRAVEL_SQUARED] = centre_squared, travel_squared
    out[tables.SLOPE_BY_CENTRE] = slope


@step
def _worst_violation(d: Floats, scale: Floats, peaks: Floats, noise: float) -> float:
    worst = 0.0
    for j in range(len(d)):
        if abs(d[j]) > worst * (scale[j] * peaks[j]) and peaks[j] > noise:
            worst = abs(d[j]) / (scale[j] * peaks[j])
    return worst


@kernel
def survey(
    points: Points,
    vectors: tuple[Floats, ...],
    numbers: tuple[float, ...],
    trial: Floats,
    out: Floats,
) -> None:
    (d, scale, peaks), (rate, fraction, noise) = vectors, numbers
    _write_trial(points, d, scale, fraction, trial)
    _measure_distances(points, vectors, rate, noise, out)
    out[tables.LINEAR_VALUE] = dot(points.linear, trial)
    out[tables.VIOLATION] = _worst_violation(d, scale, peaks, noise)
