"""Warm starts for a changed problem, from the subproblems' solutions behind the cuts.

A cut of several components stays only if all of their solutions do. Under MPI a rank asks about the
solutions that it has, and a cut stays only if it does on all ranks. The domain's constraints are
dropped, since the oracle returns again those that still hold.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Floats, Ints, to_host
from gpuqp.bundle.oracle.solutions import Solutions
from gpuqp.bundle.oracle.stacked import PackedSolutions
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.errors import InputError

# An idle cut seldom returns, and it is paid for when it is restored and in every step.
_MOST_IDLE = 20
# The last t was for flattening z at a minimum. After a rebuild, the centre must first move.
_SHORTER_STEPS = 0.1


def _candidates(cuts: Snapshot) -> Ints:
    """The most useful cuts whose solutions are known."""
    own = np.array([bool(solutions) for solutions in cuts.solutions], np.float64)
    is_known = (cuts.ranks.sum(own) > 0) & (cuts.groups > 0)
    if not is_known.any():
        raise InputError(
            "cuts can be edited only if the oracle returned solutions, as (value, subgradient, "
            "solution)"
        )
    active = np.count_nonzero(cuts.weights[is_known])
    return np.flatnonzero(is_known)[: active + _MOST_IDLE]


def _on_all_ranks(cuts: Snapshot, flags: list[bool]) -> Any:
    return cuts.ranks.sum(np.array(flags, np.float64)) == cuts.ranks.size


def _solutions_of(cuts: Snapshot, kept: Ints) -> Sequence[Solutions]:
    if isinstance(cuts.solutions, PackedSolutions):
        return cuts.solutions.subset(kept)
    return [cuts.solutions[cut] for cut in kept.tolist()]


def _with_only(cuts: Snapshot, kept: Ints) -> Snapshot:
    return replace(
        cuts,
        errors=cuts.errors[kept],
        groups=cuts.groups[kept],
        weights=cuts.weights[kept],
        solutions=_solutions_of(cuts, kept),
        may_average=cuts.may_average or cuts.momentum is not None,
        momentum=None,
        rows=lambda chosen: cuts.rows(kept[chosen]),
    )


def filtered(cuts: Snapshot, test: Callable[[Any, int], object]) -> Snapshot:
    with cuts.ranks.together():
        candidates = _candidates(cuts)
        flags = []
        for cut in candidates.tolist():
            parts = (cuts.solutions[cut] or {}).items()
            flags.append(all(test(solution.copy(), component) for component, solution in parts))
        return _with_only(cuts, candidates[_on_all_ranks(cuts, flags)])


def _checked_cut(given: Any) -> tuple[float, Any]:
    """The subgradient is a vector on the host, or one CSR row."""
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError("cut_of must return (constant, subgradient) or None")
    constant = arrays.number(to_host(given[0]), "the constant from cut_of")
    what = "the subgradient from cut_of"
    if arrays.is_sparse(given[1]):
        row = arrays.compressed_rows(given[1], what)
        entries = row.data
        is_vector = row.shape[0] == 1
    else:
        row = entries = to_host(arrays.real_array(given[1], what)).astype(np.float64)
        is_vector = row.ndim == 1
    if not is_vector or not np.isfinite(entries).all():
        raise InputError(f"{what} must be one vector of finite numbers")
    return constant, row


def _stacked(rows: list[Any]) -> Any:
    if len(lengths := {row.shape[-1] for row in rows}) > 1:
        raise InputError(f"the subgradients from cut_of differ in length: {sorted(lengths)}")
    if not any(map(arrays.is_sparse, rows)):
        return np.array(rows)
    from scipy import sparse

    as_sparse = [row if arrays.is_sparse(row) else sparse.csr_array(row[None]) for row in rows]
    return arrays.compressed_rows(sparse.vstack(as_sparse), "the subgradients from cut_of")


def _summed_cut(
    solutions: Mapping[int, Any], cut_of: Callable[[Any, int], Any]
) -> tuple[float, Any] | None:
    given = [cut_of(solution.copy(), component) for component, solution in solutions.items()]
    if not given or any(cut is None for cut in given):
        return None
    constants, rows = zip(*map(_checked_cut, given), strict=True)
    if len(rows) == 1:
        return constants[0], rows[0]
    return sum(constants), _stacked(list(rows)).sum(axis=0)


def rebuilt(cuts: Snapshot, cut_of: Callable[[Any, int], Any]) -> Snapshot:
    """The new cuts are stated at the origin, where the groups' values are taken to be zero."""
    with cuts.ranks.together():
        candidates = _candidates(cuts)
        made: list[Any] = [_summed_cut(cuts.solutions[cut] or {}, cut_of) for cut in candidates]
        is_kept = _on_all_ranks(cuts, [cut is not None for cut in made])
        made = [cut for cut, keeps in zip(made, is_kept, strict=True) if keeps]
        rows = _stacked([row for _, row in made]) if made else np.zeros((0, 0))
        constants: Floats = cuts.ranks.broadcast(np.array([constant for constant, _ in made]))
    return replace(
        _with_only(cuts, candidates[is_kept]),
        centre=np.zeros(rows.shape[1]),
        values=np.zeros(len(cuts.values)),
        errors=-constants,
        t=_SHORTER_STEPS * cuts.t,
        average=None,
        rows=lambda chosen: rows[chosen],
    )


def fitted(cuts: Snapshot, size: int) -> Snapshot:
    """Adapt a snapshot to a run with so many variables.

    Rebuilt cuts may have another number than their run had, whose units then no longer apply.
    """
    if cuts.average is None and len(cuts.errors) == 0:
        cuts = replace(cuts, centre=np.zeros(size))
    if len(cuts.centre) != size:
        raise InputError(f"warm_start has {len(cuts.centre)} variables, and x0 has {size}")
    if cuts.ranks.any(cuts.peaks is not None and len(cuts.peaks) != size):
        return replace(cuts, sizes=None, peaks=None, band=None, has_units=cuts.sizes is None)
    return cuts
