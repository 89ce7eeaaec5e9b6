"""Between the block master's cuts and snapshots."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpuqp.arrays import Floats, Ints, is_sparse, owners_of, to_host
from gpuqp.bundle.oracle.solutions import Solutions
from gpuqp.bundle.oracle.stacked import PackedSolutions, Stacked
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.master.interface import BlockCuts


def cuts_of(snapshot: Snapshot, centre: Floats) -> BlockCuts:
    """The snapshot's cuts with their values at this centre.

    After an edit, a block's weights may no longer sum to 1, so they are scaled.
    """
    from scipy.sparse import csr_array

    order = np.argsort(snapshot.groups, kind="stable")
    owners = snapshot.groups[order] - 1
    rows = snapshot.rows(order) if len(order) else np.zeros((0, len(centre)))
    slopes = rows if is_sparse(rows) else csr_array(rows)
    at_centre = snapshot.values[owners] - snapshot.errors[order]
    at_centre += snapshot.ranks.sum(slopes @ (centre - to_host(snapshot.centre)))
    weights = snapshot.weights[order]
    weights = np.where(np.bincount(owners, weights)[owners] > 0, weights, 1.0)
    weights /= np.bincount(owners, weights)[owners]
    packed = snapshot.solutions
    points = (
        packed.points[order] if isinstance(packed, PackedSolutions) else csr_array((len(order), 0))
    )
    return BlockCuts(owners, weights, at_centre, slopes, points)


def summed(snapshot: Snapshot, starts: Ints, joins_solutions: bool) -> Snapshot:
    """A snapshot for the master with Q, which has the aggregate cut of each group of blocks.

    With `joins_solutions`, the groups become the components.
    """
    count = len(starts) - 1
    cuts = cuts_of(snapshot, to_host(snapshot.centre))
    values = np.add.reduceat(snapshot.values, starts[:-1])
    present = np.bincount(owners_of(starts)[np.unique(cuts.owners)], minlength=count)
    # An edit may have left a block without a cut.
    whole = np.flatnonzero(present == np.diff(starts))
    merged = cuts.merged(owners_of(starts)).subset(whole)
    return replace(
        snapshot,
        values=values,
        components=count if joins_solutions else snapshot.components,
        errors=values[whole] - merged.at_centre,
        groups=whole + 1,
        weights=merged.weights,
        solutions=_solutions(snapshot.solutions, merged, starts, joins_solutions),
        is_by_block=False,
        is_searching=True,
        may_average=True,
        sizes=None,
        peaks=None,
        t=snapshot.t * _usual_size(snapshot) ** 2,
        rows=lambda chosen: merged.slopes[chosen],
    )


def _usual_size(snapshot: Snapshot) -> float:
    if snapshot.sizes is None:
        return 1.0
    return float(np.median(np.concatenate(snapshot.ranks.all_gather(snapshot.sizes))))


def _solutions(packed: Any, merged: BlockCuts, starts: Ints, joins: bool) -> list[Solutions]:
    if not isinstance(packed, PackedSolutions):
        return [None] * len(merged.owners)
    layout = packed.layout
    flat = layout.xp.asarray(merged.weights @ merged.points)
    groups = merged.owners.tolist()
    if joins:
        joined = Stacked(flat, layout._replace(starts=layout.starts[starts], shapes=((-1,),)))
        return [joined.part(group, group + 1) for group in groups]
    return [Stacked(flat, layout).part(*starts[group : group + 2]) for group in groups]
