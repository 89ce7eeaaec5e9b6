"""Kernels over the variables."""

from gpuqp.arrays import Array, Floats
from gpuqp.backend import tables
from gpuqp.backend.base import Box, Points, Step
from gpuqp.compiled.jit import hot_kernel, kernel, step, vectorised
from gpuqp.compiled.simd import dot

_PIECE = 512  # variables at a time, so that several loops share one read from memory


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
def _clip_with_bounds(t: float, box: Box, d: Floats, verdicts: Array) -> tuple[float, ...]:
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
    squares = dot(d, d), free_squared, bound_squared
    return (*squares, bound_term / t, mismatch_squared, float(to_hold), float(to_free))


@hot_kernel
def clip(vectors: Step, t: float, box: Box) -> tuple[float, ...]:
    z, d, verdicts = vectors
    if _step_if_unhindered(z, t, box, d, verdicts):
        squared = dot(d, d)
        return squared, squared, 0.0, 0.0, 0.0, 0.0, 0.0
    return _clip_with_bounds(t, box, d, verdicts)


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
    points: Points, scale: Floats, peaks: Floats, rate: float, noise: float
) -> tuple[float, float]:
    """A variable without a peak has no known scale, and is left out."""
    centres, averages, centre_squared, travel_squared = points.centre, points.average, 0.0, 0.0
    for j in range(len(scale)):
        travel, inverse = (1.0 - rate) * (centres[j] - averages[j]), (peaks[j] > noise) / scale[j]
        averages[j] = centres[j] - travel
        centre_squared += (centres[j] * inverse) ** 2
        travel_squared += (travel * inverse) ** 2
    return centre_squared, travel_squared


@step
def _worst_violation(d: Floats, scale: Floats, peaks: Floats, noise: float, worst: float) -> float:
    """Counting those beyond the worst so far is vectorised, and mostly finds none."""
    beyond = 0
    for j in range(len(d)):
        beyond += (abs(d[j]) > worst * (scale[j] * peaks[j])) & (peaks[j] > noise)
    for j in range(len(d) if beyond else 0):
        if (abs(d[j]) > worst * (scale[j] * peaks[j])) & (peaks[j] > noise):
            worst = abs(d[j]) / (scale[j] * peaks[j])
    return worst


@hot_kernel
def survey(
    points: Points, vectors: tuple[Floats, ...], numbers: tuple[float, ...], trial: Floats
) -> tuple[float, ...]:
    (d, scale, peaks), (rate, fraction, noise) = vectors, numbers
    centre_squared = travel_squared = violation = 0.0
    for first in range(0, len(d), _PIECE):
        at = slice(first, first + _PIECE)
        some = Points(
            points.centre[at], points.average[at], points.lower[at], points.upper[at], d[:0]
        )
        _write_trial(some, d[at], scale[at], fraction, trial[at])
        centre, travel = _measure_distances(some, scale[at], peaks[at], rate, noise)
        centre_squared, travel_squared = centre_squared + centre, travel_squared + travel
        violation = _worst_violation(d[at], scale[at], peaks[at], noise, violation)
    return centre_squared, travel_squared, dot(points.linear, trial), violation
