"""Kernels over a range of the variables.

They go piece by piece, so that several simple loops, which vectorise, share one read from memory.
"""

from typing import NamedTuple

from gpuqp.arrays import Array, Floats
from gpuqp.backend import tables
from gpuqp.backend.base import Box, Points, Step
from gpuqp.compiled.jit import hot_kernel, kernel, step, vectorised
from gpuqp.compiled.simd import dot

_PIECE = 512  # variables


@step
def _write_wanted(z: Floats, t: float, d: Floats) -> None:
    for j in range(len(z)):
        d[j] = -t * z[j]


@step
def _all_stay_free(free: Array, active: Array, verdicts: Array) -> bool:
    """Whether all variables, which have no bounds, are free; each is marked to stay."""
    staying = 0
    for j in range(len(verdicts)):
        verdicts[j] = tables.STAYS
        staying += free[j] & active[j]
    return staying == len(verdicts)


@vectorised
def _clip_piece(box: Box, at: slice, d: Floats, verdicts: Array) -> tuple[float, ...]:
    """Clip a piece of the step to the bounds, and measure it.

    `d` comes in unclipped. The sums are those of `clip`, but t times the bound term.
    """
    lower, upper = box.lower[at], box.upper[at]
    free, held, active = box.free[at], box.held[at], box.active[at]
    squared = free_squared = bound_squared = bound_term = mismatch_squared = to_hold = to_free = 0.0
    for j in range(len(d)):
        wanted, least, most, was_held = d[j], lower[j], upper[j], held[j]
        is_free, is_active = free[j], active[j]
        clipped = min(max(wanted, least), most) if is_active else 0.0
        is_inside = (least < wanted) & (wanted < most) & is_active
        mismatch = clipped - (wanted if is_free else was_held)
        must_hold = (not is_inside) & (is_free | (mismatch != 0.0))
        must_free = is_inside & (not is_free)
        d[j] = clipped
        verdicts[j] = tables.HOLD if must_hold else (tables.FREE if must_free else tables.STAYS)
        squared += clipped * clipped
        free_squared += clipped * clipped if is_free else 0.0
        bound_squared += clipped * clipped if clipped != wanted else 0.0
        bound_term += clipped * (wanted - clipped)
        mismatch_squared += mismatch * mismatch
        to_hold += 1.0 if must_hold else 0.0
        to_free += 1.0 if must_free else 0.0
    return squared, free_squared, bound_squared, bound_term, mismatch_squared, to_hold, to_free


@hot_kernel
def clip(
    first: int, last: int, vectors: Step, t: float, box: Box, is_bounded: bool
) -> tuple[float, ...]:
    squared = free_squared = bound_squared = bound_term = mismatch_squared = to_hold = to_free = 0.0
    for start in range(first, last, _PIECE):
        at = slice(start, min(start + _PIECE, last))
        d, verdicts = vectors.d[at], vectors.verdicts[at]
        _write_wanted(vectors.z[at], t, d)
        if not is_bounded and _all_stay_free(box.free[at], box.active[at], verdicts):
            own_squared = dot(d, d)
            squared += own_squared
            free_squared += own_squared
            continue
        sums = _clip_piece(box, at, d, verdicts)
        squared += sums[tables.STEP_SQUARED]
        free_squared += sums[tables.FREE_SQUARED]
        bound_squared += sums[tables.BOUND_SQUARED]
        bound_term += sums[tables.BOUND_TERM]
        mismatch_squared += sums[tables.MISMATCH_SQUARED]
        to_hold += sums[tables.TO_HOLD]
        to_free += sums[tables.TO_FREE]
    return squared, free_squared, bound_squared, bound_term / t, mismatch_squared, to_hold, to_free


@kernel
def shift_box(lower: Floats, upper: Floats, held: Floats, d: Floats, fraction: float) -> None:
    for j in range(len(d)):
        lower[j] -= fraction * d[j]
        upper[j] -= fraction * d[j]
        held[j] -= fraction * held[j]


class Surveyed(NamedTuple):
    """The arguments of `Backend.survey`."""

    d: Floats
    scale: Floats
    peaks: Floats
    trial: Floats
    rate: float
    fraction: float
    noise: float


@step
def _scale_at(scale: Floats, j: int) -> float:
    return scale[j] if len(scale) else 1.0


@step
def _write_trial(points: Points, at: slice, given: Surveyed) -> None:
    centre, lower, upper = points.centre[at], points.lower[at], points.upper[at]
    d, scale, trial = given.d[at], given.scale[at], given.trial[at]
    for j in range(len(d)):
        trial[j] = centre[j] + given.fraction * (_scale_at(scale, j) * d[j])
    for j in range(len(lower)):
        trial[j] = max(trial[j], lower[j])
    for j in range(len(upper)):
        trial[j] = min(trial[j], upper[j])


@vectorised
def _measure_distances(points: Points, at: slice, given: Surveyed) -> tuple[float, float]:
    """A variable without a peak has no known scale, and is left out."""
    centre, average = points.centre[at], points.average[at]
    scale, peaks = given.scale[at], given.peaks[at]
    centre_squared = travel_squared = 0.0
    for j in range(len(centre)):
        travel = (1.0 - given.rate) * (centre[j] - average[j])
        average[j] = centre[j] - travel
        inverse = 1.0 if peaks[j] > given.noise else 0.0
        if len(scale):
            inverse /= scale[j]
        centre_squared += (centre[j] * inverse) ** 2
        travel_squared += (travel * inverse) ** 2
    return centre_squared, travel_squared


@step
def _worst_violation(at: slice, given: Surveyed, worst: float) -> float:
    """Counting those beyond the worst so far is vectorised, and mostly finds none."""
    d, scale, peaks = given.d[at], given.scale[at], given.peaks[at]
    beyond = 0
    for j in range(len(d)):
        scaled_peak = _scale_at(scale, j) * peaks[j]
        beyond += (abs(d[j]) > worst * scaled_peak) & (peaks[j] > given.noise)
    if beyond == 0:
        return worst
    for j in range(len(d)):
        scaled_peak = _scale_at(scale, j) * peaks[j]
        if (abs(d[j]) > worst * scaled_peak) & (peaks[j] > given.noise):
            worst = abs(d[j]) / scaled_peak
    return worst


@hot_kernel
def survey(first: int, last: int, points: Points, given: Surveyed) -> tuple[float, ...]:
    centre_squared = travel_squared = linear_value = violation = 0.0
    for start in range(first, last, _PIECE):
        at = slice(start, min(start + _PIECE, last))
        _write_trial(points, at, given)
        centre, travel = _measure_distances(points, at, given)
        centre_squared += centre
        travel_squared += travel
        linear_value += dot(points.linear[at], given.trial[at])
        violation = _worst_violation(at, given, violation)
    return centre_squared, travel_squared, linear_value, violation
