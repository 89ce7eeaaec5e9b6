"""The averaged subgradient method's passes over a range of the variables."""

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend.averaging import Frame, Iterates, Rates
from gpuqp.backend.tables import GAIN_FLOOR
from gpuqp.compiled.jit import hot_kernel, kernel, step, vectorised
from gpuqp.compiled.simd import dot

_PIECE = 1024  # variables


@step
def _entry(vector: Floats, j: int, absent: float) -> float:
    return vector[j] if len(vector) else absent


@vectorised
def _slope_sums(slope: Floats, linear: Floats, scale: Floats, point: Floats) -> tuple[float, float]:
    squared = at_point = 0.0
    for j in range(len(slope)):
        entry = slope[j] + _entry(linear, j, 0.0)
        squared += (entry * _entry(scale, j, 1.0)) ** 2
        at_point += entry * point[j]
    return squared, at_point


@hot_kernel
def measure_slope(
    first: int, last: int, frame: Frame, slope: Floats, point: Floats
) -> tuple[float, ...]:
    at = slice(first, last)
    linear = frame.linear[at]
    squared, at_point = _slope_sums(slope[at], linear, frame.scale[at], point[at])
    return squared, at_point, dot(linear, point[at])


@vectorised
def _comparison(one: Floats, two: Floats, linear: Floats, scale: Floats) -> tuple[float, ...]:
    changed = product = one_squared = two_squared = 0.0
    for j in range(len(one)):
        a = (one[j] + _entry(linear, j, 0.0)) * _entry(scale, j, 1.0)
        b = (two[j] + _entry(linear, j, 0.0)) * _entry(scale, j, 1.0)
        changed += 1.0 if one[j] != two[j] else 0.0
        product += a * b
        one_squared += a * a
        two_squared += b * b
    return changed, product, one_squared, two_squared


@kernel
def compare_slopes(
    first: int, last: int, frame: Frame, one: Floats, two: Floats
) -> tuple[float, ...]:
    at = slice(first, last)
    return _comparison(one[at], two[at], frame.linear[at], frame.scale[at])


@step
def _advance(
    frame: Frame, iterates: Iterates, at: slice, slope: Floats, rates: Rates, trial: Floats
) -> None:
    """Update the iterates in one loop, since memory serves many streams at once faster."""
    lower, upper = frame.lower[at], frame.upper[at]
    linear, scale = frame.linear[at], frame.scale[at]
    leads, means, gains = iterates.lead[at], iterates.mean[at], iterates.gains[at]
    aggregate = iterates.aggregate[at]
    for j in range(len(slope)):
        entry = slope[j] + _entry(linear, j, 0.0)
        gain = gains[j] * _entry(scale, j, 1.0) ** 2
        lead = leads[j] - rates.step * gain * entry
        lead = min(max(lead, _entry(lower, j, -np.inf)), _entry(upper, j, np.inf))
        mean = means[j] + rates.averaging * (lead - means[j])
        leads[j] = lead
        means[j] = mean
        trial[j] = mean + rates.look * (lead - mean)
        aggregate[j] += rates.averaging * (entry - aggregate[j])


@step
def _sample(
    frame: Frame, iterates: Iterates, at: slice, slope: Floats, rates: Rates, trial: Floats
) -> None:
    linear = frame.linear[at]
    squares, peaks, recent = iterates.squares[at], iterates.peaks[at], iterates.recent[at]
    for j in range(len(slope)):
        entry = slope[j] + _entry(linear, j, 0.0)
        squares[j] += rates.of_squares * (entry * entry - squares[j])
        peaks[j] = max(peaks[j], abs(slope[j]))
        recent[j] += rates.recency * (trial[j] - recent[j])


@hot_kernel
def average(
    first: int,
    last: int,
    frame: Frame,
    iterates: Iterates,
    slope: Floats,
    rates: Rates,
    trial: Floats,
) -> None:
    at = slice(first, last)
    _advance(frame, iterates, at, slope[at], rates, trial[at])
    if rates.recency:
        _sample(frame, iterates, at, slope[at], rates, trial[at])


@vectorised
def _renew_gains(
    gains: Array, squares: Floats, scale: Floats, usual_square: float
) -> tuple[float, float]:
    total = gained = 0.0
    inverse = 1.0 / usual_square
    for j in range(len(gains)):
        square = _entry(scale, j, 1.0) ** 2 * squares[j]
        gain = np.float32(1) / np.sqrt(np.sqrt(np.float32(square * inverse + GAIN_FLOOR)))
        gains[j] = gain
        total += square
        gained += gain * square
    return total, gained


@step
def _write_step(frame: Frame, at: slice, z: Floats, centre: Floats, t: float, d: Floats) -> None:
    """Write the aggregate's clipped step, in the caller's units."""
    lower, upper, scale = frame.lower[at], frame.upper[at], frame.scale[at]
    for j in range(len(d)):
        d[j] = -t * _entry(scale, j, 1.0) ** 2 * z[j]
    for j in range(len(lower)):
        d[j] = max(d[j], lower[j] - centre[j])
    for j in range(len(upper)):
        d[j] = min(d[j], upper[j] - centre[j])


@vectorised
def _measure_step(d: Floats, z: Floats, scale: Floats, t: float) -> tuple[float, float]:
    """Return the step's squared length, and what the bounds add to the aggregate's error."""
    squared = along_z = 0.0
    for j in range(len(d)):
        squared += (d[j] / scale[j] if len(scale) else d[j]) ** 2
        along_z += d[j] * z[j]
    return squared, max(0.0, -along_z - squared / t)


@vectorised
def _measure_distances(
    centre: Floats, lead: Floats, scale: Floats, peaks: Floats
) -> tuple[float, float]:
    centre_squared = travel_squared = 0.0
    for j in range(len(centre)):
        inverse = 1.0 if peaks[j] > 0.0 else 0.0
        if len(scale):
            inverse /= scale[j]
        centre_squared += (centre[j] * inverse) ** 2
        travel_squared += ((centre[j] - lead[j]) * inverse) ** 2
    return centre_squared, travel_squared


@step
def _worst_violation(d: Floats, scale: Floats, peaks: Floats, worst: float) -> float:
    """Counting those beyond the worst so far is vectorised, and mostly finds none."""
    beyond = 0
    for j in range(len(d)):
        beyond += (peaks[j] > 0.0) & (abs(d[j]) > worst * _entry(scale, j, 1.0) ** 2 * peaks[j])
    for j in range(len(d) if beyond else 0):
        if peaks[j] > 0.0:
            worst = max(worst, abs(d[j]) / (_entry(scale, j, 1.0) ** 2 * peaks[j]))
    return worst


@kernel
def review(
    first: int,
    last: int,
    frame: Frame,
    iterates: Iterates,
    centre: Floats,
    t: float,
    usual_square: float,
    d: Floats,
) -> tuple[float, ...]:
    """Measure the aggregate piece by piece, so that the loops share one read from memory.

    `d` is scratch.
    """
    squared = bound_term = at_centre = distance = travel = squares = gained = violation = 0.0
    for start in range(first, last, _PIECE):
        at = slice(start, min(start + _PIECE, last))
        z, scale, peaks = iterates.aggregate[at], frame.scale[at], iterates.peaks[at]
        own_d = d[first : first + len(z)]
        _write_step(frame, at, z, centre[at], t, own_d)
        violation = _worst_violation(own_d, scale, peaks, violation)
        of_step = _measure_step(own_d, z, scale, t)
        distances = _measure_distances(centre[at], iterates.lead[at], scale, peaks)
        of_gains = _renew_gains(iterates.gains[at], iterates.squares[at], scale, usual_square)
        squared += of_step[0]
        bound_term += of_step[1]
        at_centre += dot(z, centre[at])
        distance += distances[0]
        travel += distances[1]
        squares += of_gains[0]
        gained += of_gains[1]
    return squared, bound_term, at_centre, distance, travel, squares, gained, violation
