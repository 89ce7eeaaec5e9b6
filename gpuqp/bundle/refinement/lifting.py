"""Give valleys axes of their own.

With directions U, the function of x becomes one of y and w, at x = y + Uᵀw. Its subgradients have
the further entries U·g, which float64 resolves where Q could not, and which the metric and the
stopping rule treat like any others. Bounds on a variable that U moves become constraints. Under
MPI, rank 0 has w.
"""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, is_sparse, to_host
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle.calls import Asked, FeasibilityCuts, Reply
from gpuqp.bundle.saving.snapshot import Snapshot

_MOST_BOUNDS = 2000  # that become constraints, each of which is an item
_DUST = 1e-15  # of a direction, in the metric: a smaller entry does not move its variable


class _Rows(NamedTuple):
    """Constraints with the fields of a `LinearConstraint`."""

    A: Any
    lb: float
    ub: Floats


class Lifting:
    """An oracle in the lifted variables, which calls the user's."""

    def __init__(self, oracle: Asked, base: Region, directions: Array, scale: Array) -> None:
        self._oracle = oracle
        self.base = base
        self._xp = xp = base.backend.xp
        sizes = abs(directions) / scale
        largest = np.max(base.ranks.all_gather(to_host(sizes).max(axis=1, initial=0.0)), axis=0)
        self._directions = xp.where(sizes > _DUST * xp.asarray(largest)[:, None], directions, 0.0)
        self._on_host = to_host(self._directions)
        self._added = len(directions) if base.ranks.rank == 0 else 0
        is_bounded = np.isfinite(base.lower) | np.isfinite(base.upper)
        self._moved = np.flatnonzero(is_bounded & self._on_host.any(axis=0))
        self._bounds = xp.asarray(base.lower), xp.asarray(base.upper)

    @property
    def is_affordable(self) -> bool:
        return sum(self.base.ranks.all_gather(len(self._moved))) <= _MOST_BOUNDS

    # Points

    def lifted(self, x: Array, fill: float = 0.0) -> Floats:
        return np.pad(to_host(x), (0, self._added), constant_values=fill)

    def _summed(self, point: Array, directions: Array) -> Array:
        base = self.base
        w = point[base.size :]
        if base.ranks.size > 1:
            w = self._xp.asarray(base.ranks.broadcast(to_host(w)))
        return point[: base.size] + w @ directions

    def lowered(self, point: Array) -> Array:
        x = self._summed(point, self._directions)
        return x.clip(*self._bounds) if self.base.bounded else x

    def callers_point(self, point: Array) -> Array:
        return self._oracle.callers_point(self.lowered(point))

    def callers_distance(self, point: Array, scale: Array) -> float:
        """Bound the point's norm as if no terms cancelled, since each of them is rounded."""
        terms = self._summed(abs(point), abs(self._directions))
        own_scale = scale[: self.base.size]
        (squared,) = self.base.ranks.sum_list([float(((terms / own_scale) ** 2).sum())])
        return max(squared**0.5, self._oracle.callers_distance(terms, own_scale) or 0.0)

    # Rows

    def _lifted_rows(self, rows: Any) -> Any:
        """Dense ones of either module, or CSR."""
        ranks = self.base.ranks
        xp = self._xp
        if is_sparse(rows):
            added = ranks.sum(rows @ self._on_host.T)[:, : self._added]
            return sparse.hstack([rows, sparse.csr_array(added)], format="csr")
        rows = xp.asarray(rows, np.float64)
        added = rows @ self._directions.T
        if ranks.size > 1:
            added = xp.asarray(ranks.sum(to_host(added)))
        return xp.concatenate([rows, added[:, : self._added]], axis=1)

    def _lifted_reply(self, reply: Reply) -> Reply:
        return replace(reply, subgradients=self._lifted_rows(reply.subgradients))

    def ask(self, point: Array) -> Reply | FeasibilityCuts:
        answer = self._oracle.ask(self.lowered(point))
        if isinstance(answer, Reply):
            return self._lifted_reply(answer)
        cuts = None if answer.cuts is None else self._lifted_reply(answer.cuts)
        return replace(answer, rows=self._lifted_rows(answer.rows), cuts=cuts)

    def region(self) -> Region:
        base = self.base
        lower, upper = self.lifted(base.lower, -np.inf), self.lifted(base.upper, np.inf)
        lower[self._moved] = -np.inf
        upper[self._moved] = np.inf
        linear = base.linear
        if linear is not None:
            linear = to_host(self._lifted_rows(linear[None]))[0]
        systems = [self._bounds_as_rows()]
        if len(base.limits):
            systems.append((base.matrix, base.limits))
        constraints = [_Rows(self._lifted_rows(a), -np.inf, b) for a, b in systems if len(b)]
        return Region(base.backend, base.ranks, (lower, upper), linear, constraints)

    def _bounds_as_rows(self) -> tuple[Any, Floats]:
        """Every rank's, in the ranks' order."""
        base, moved = self.base, self._moved
        by_rank = base.ranks.all_gather(np.append(base.upper[moved], -base.lower[moved]))
        limits = np.concatenate(by_rank)
        rows = sum(map(len, by_rank[: base.ranks.rank])) + np.arange(2 * len(moved))
        entries = np.repeat([1.0, -1.0], len(moved)), (rows, np.tile(moved, 2))
        binding = np.flatnonzero(np.isfinite(limits))
        return sparse.csr_array(entries, (len(limits), base.size))[binding], limits[binding]

    # Snapshots

    def lifted_snapshot(self, saved: Snapshot, steepest: Floats) -> Snapshot:
        """Express a snapshot in the lifted variables, whose new peaks are `steepest`."""

        def rows(cuts: Any) -> Any:
            lifted = self._lifted_rows(saved.rows(cuts))
            return lifted if is_sparse(lifted) else to_host(lifted)

        return replace(
            saved,
            centre=self.lifted(saved.centre),
            average=self.lifted(saved.centre),  # the travel so far was along the valleys
            sizes=None if saved.sizes is None else self.lifted(saved.sizes, 1.0),
            peaks=np.append(to_host(saved.peaks), steepest[: self._added]),
            band=None,
            rows=rows,
        )

    def lowered_snapshot(self, saved: Snapshot) -> Snapshot:
        size = self.base.size
        return replace(
            saved,
            centre=self.lowered(saved.centre),
            average=self.lowered(saved.average),
            sizes=None if saved.sizes is None else saved.sizes[:size],
            peaks=None if saved.peaks is None else saved.peaks[:size],
            band=None,
            rows=lambda cuts: saved.rows(cuts)[:, :size],
        )
