"""Directions along which every cut is nearly flat, and z is not.

Correlated variables make such a *valley*. Its slope is tiny beside the subgradients, so no test on
‖z‖ or on single entries sees it, yet it may be long enough to hold most of the value. Its
*thickness* is the largest slope of a cut along it, with cuts that are longer than a model's share
of the mass scaled down to that.

Q squares the condition, so it only serves as a filter: with the cuts as rows of G, and a small μ,

    v  ←  v − Gᵀ(Q + μ·I)⁻¹G·v

takes the thick directions out of v, and leaves the thin ones. What the filter leaves of z is then
measured against the cuts themselves. If those are few, some are kept out of the filter, since any
few vectors are thin in some direction by chance. The cost is a few passes over the bundle.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.master.interface import CONSTRAINT, Cholesky, MethodMaster, Solved

# Of the least thickness that as many random cuts would have in any direction. With enough cuts,
# one that is only nearly thin counts if z is steep enough for all of them to fall along it.
_THIN, _NEARLY_THIN = 0.01, 0.1
_ROUNDING = 1e-13  # of a sum's terms: if less is left of it, its direction is chance
# Q squares a thickness, so it cannot show a smaller one. To stretch by more would make t collapse.
_LEAST_THICKNESS = 1e-7
_SWEEPS, _MARGIN = 5, 30.0  # each sweep of the filter divides what is not thin by at least this
_HELD_OUT = 4  # one idle cut in so many
_SPARE_VECTORS = 8
_MOST_ENTRIES = 1 << 23  # in all the directions together


class SearchCutShortError(Exception):
    """A signal or a time limit has ended the search for valleys."""


class Valleys(NamedTuple):
    """The directions are in the caller's units."""

    directions: Array  # rows, the thinnest last, scaled so that the cuts are as steep as usual
    peaks: Floats  # the cuts' largest slope along each
    slopes: Floats  # of z
    usual_slopes: Floats  # of a cut, along a random direction of the same length
    is_undersampled: bool  # there are fewer cuts than free variables
    violation: float  # the largest slope of z along one, over the near cuts' largest


class _Cuts:
    """Some cuts over the free variables, divided by `lengths`."""

    def __init__(self, master: MethodMaster, names: Ints, lengths: Floats) -> None:
        self._master = master
        self._names = names
        self.lengths = lengths

    def slopes(self, vector: Array) -> Floats:
        return self._master.products(self._names, vector) / self.lengths

    def combination(self, weights: Floats) -> Array:
        return self._master.combination(self._names, weights / self.lengths) * self._master.is_free


def _filtering_cuts(weights: Floats, size: int) -> Array:
    """A mask.

    Cuts that outnumber the variables are not thin by chance, and one that was held out could only
    hide a valley behind a direction in which it alone is steep.
    """
    is_used = np.ones(len(weights), bool)
    held_out = np.flatnonzero(weights == 0)[1::_HELD_OUT]
    if len(weights) - len(held_out) < size:
        is_used[held_out] = False
    return is_used


class _Search:
    def __init__(
        self,
        master: MethodMaster,
        solved: Solved,
        names: Ints,
        norms: Floats,
        value: float,
        flatness: float,
        stop: Callable[[], bool],
    ) -> None:
        self._master = master
        self._stop = stop
        # A cut from far up a slope is steep everywhere. In a bowl, slopes grow as the error's root.
        self._nearness = (value / np.maximum(master.errors[names], value)) ** 0.5
        self._z = master.aggregate(solved) * master.is_free
        self._mass = solved.mass
        self._random = np.random.default_rng(0)
        self._usual_length = solved.mass / master.num_groups
        lengths = np.maximum(norms, self._usual_length)
        self._size = size = int(self._total(master.is_free.sum(keepdims=True))[0])
        is_used = _filtering_cuts(master.weights_of(solved)[names], size)
        self._all = _Cuts(master, names, lengths)
        self._used = _Cuts(master, names[is_used], lengths[is_used])
        self._count = count = int(is_used.sum())
        # Marchenko and Pastur's edge, which nears zero if there are as many cuts as variables.
        self._chance = max(abs(size**-0.5 - count**-0.5), 1 / (size + count))
        self._thin = _THIN * self._chance
        if count >= size:
            self._thin = min(max(self._thin, flatness), _NEARLY_THIN * self._chance)
        normalised = master.ranks.broadcast(master.gram(names[is_used]))
        normalised /= lengths[is_used]
        normalised /= lengths[is_used, None]
        normalised[np.diag_indices(count)] += count * self._thin**2 / _MARGIN
        self._factor = Cholesky(normalised)

    def _total(self, partial: Array) -> Floats:
        master = self._master
        return master.ranks.sum(master.backend.download(partial).astype(np.float64))

    def _check_limits(self) -> None:
        if self._master.ranks.any(self._stop()):
            raise SearchCutShortError

    def _slopes_along(self, vector: Array) -> Floats:
        self._check_limits()
        return self._all.slopes(vector)

    def _filtered(self, vector: Array) -> Array:
        for _ in range(_SWEEPS):
            weights = self._factor.solve(self._used.slopes(vector))
            vector = vector - self._used.combination(self._master.ranks.broadcast(weights))
        return vector

    def _random_thin_vector(self) -> Array:
        """Filter a random combination of the cuts, whose weights have length 1."""
        self._check_limits()
        weights = self._random.normal(size=self._count)
        return self._filtered(self._used.combination(weights / np.linalg.norm(weights)))

    def _is_thin(self, vector: Array) -> bool:
        length = math.sqrt(self._total((vector * vector).sum(keepdims=True))[0])
        if length <= _ROUNDING:
            return False
        thickness = _root_mean_square(self._all.slopes(vector)) / length
        return bool(thickness <= self._thin)

    def find(self, is_stalled: bool) -> Valleys | None:
        """A stalled run's z may be a single cut, so then any thin direction counts."""
        master = self._master
        first = self._random_thin_vector() if is_stalled else self._filtered(self._z / self._mass)
        if not master.ranks.broadcast(self._is_thin(first)):
            return None
        all_variables = sum(master.ranks.all_gather(master.num_variables))
        most = min(self._count, self._size, _MOST_ENTRIES // all_variables)
        vectors = [first]
        while True:  # until further vectors bring no further directions
            more = min(len(vectors), most - len(vectors))
            vectors += [self._random_thin_vector() for _ in range(more)]
            basis = self._orthonormal(master.backend.xp.stack(vectors))
            valleys = self._principal_directions(basis)
            found = 0 if valleys is None else len(valleys.peaks)
            if len(vectors) >= min(most, 2 * found + _SPARE_VECTORS):
                return valleys

    def _orthonormal(self, vectors: Array) -> Array:
        """A basis of what they span beyond rounding."""
        ranks = self._master.ranks
        triangles = ranks.all_gather(np.linalg.qr(to_host(vectors).T, mode="r"))
        _, sizes, mixes = ranks.on_root(lambda: np.linalg.svd(np.vstack(triangles), False))
        is_kept = sizes > _ROUNDING
        return self._master.backend.xp.asarray(mixes[is_kept] / sizes[is_kept, None]) @ vectors

    def _principal_directions(self, basis: Array) -> Valleys | None:
        """Find the directions in a basis along which the cuts' slopes are uncorrelated."""
        master = self._master
        slopes = np.column_stack([self._slopes_along(vector) for vector in basis])
        rotation = master.ranks.on_root(lambda: np.linalg.svd(slopes, full_matrices=False)[2])
        slopes = slopes @ rotation.T
        z_slopes = rotation @ self._total(basis @ self._z)
        descents = abs(z_slopes)
        steepness = abs(slopes * self._all.lengths[:, None])
        peaks = np.maximum(steepness.max(axis=0), descents)
        near_peaks = np.maximum((steepness * self._nearness[:, None]).max(axis=0), descents)
        thickness = np.maximum(_root_mean_square(slopes), descents / self._mass)
        # Once a run is lifted, it may as well have the directions that are nearly thin.
        is_valley = master.ranks.broadcast(thickness <= _NEARLY_THIN * self._chance)
        is_valley &= master.ranks.broadcast(thickness > _ROUNDING * _THIN)
        if not is_valley.any():
            return None
        thickness = np.maximum(thickness[is_valley], _LEAST_THICKNESS)
        stretch = 1 / (math.sqrt(min(self._count, self._size)) * thickness)
        mixes = master.ranks.broadcast(rotation[is_valley] * stretch[:, None])
        directions = master.backend.xp.asarray(mixes) @ basis * master.scale
        violation = master.ranks.broadcast(float((descents / near_peaks)[is_valley].max()))
        return Valleys(
            directions=directions,
            peaks=stretch * peaks[is_valley],
            slopes=master.ranks.broadcast(stretch * z_slopes[is_valley]),
            usual_slopes=stretch * self._usual_length / math.sqrt(self._size),
            is_undersampled=self._count < self._size,
            violation=violation,
        )


def _root_mean_square(slopes: Floats) -> Floats:
    return np.sqrt((slopes**2).mean(axis=0))


def find_valleys(
    master: MethodMaster,
    solved: Solved,
    value: float,
    stop: Callable[[], bool],
    is_stalled: bool,
    is_lifted: bool,
) -> Valleys | None:
    """Find the directions in which all cuts are nearly flat, and z is not.

    `value` is the function's size. Constraints count as far as they have a multiplier.
    """
    if not is_stalled and solved.step_norm <= _ROUNDING * solved.t * solved.mass:
        return None
    names = master.names
    is_idle_constraint = (master.groups[names] == CONSTRAINT) & (
        master.weights_of(solved)[names] == 0
    )
    names = names[~is_idle_constraint]
    squares = master.ranks.broadcast(master.squared_norms(names))
    has_length = squares > 0
    if has_length.sum() < 2 or solved.mass == 0:
        return None
    # Lifted variables can swell the mass, beside which every other direction then seems thin.
    flatness = (
        0.0 if is_lifted else master.ranks.broadcast(solved.step_norm / solved.t / solved.mass)
    )
    try:
        search = _Search(
            master,
            solved,
            names[has_length],
            np.sqrt(squares[has_length]),
            value or 1.0,
            flatness,
            stop,
        )
    except np.linalg.LinAlgError:  # Q has kept the rounding of large entries that have left it
        return None
    return search.find(is_stalled)
