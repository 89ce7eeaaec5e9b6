"""Weights with the same aggregate, of which as few as possible are mixtures."""

import numpy as np

from gpuqp.master.blocks.store import BlockCuts

_MOST_WORK = 5e8  # the program's rows times its entries; so much takes about half a second
_PIVOTS_PER_ROW = 20


def at_vertex(cuts: BlockCuts) -> BlockCuts:
    """Reweigh the cuts so that no more blocks are mixtures than there are variables.

    A basic solution of the Dantzig-Wolfe master over the mixed blocks' cuts has that property. It
    keeps the aggregate slope, and does not lower the aggregate's value. If that program is large,
    or the cuts need none, they are returned as they are.
    """
    counts = np.bincount(cuts.owners)
    mixed = np.flatnonzero(counts[cuts.owners] > 1)
    slopes = cuts.slopes[mixed]
    mixtures, variables = int(np.count_nonzero(counts > 1)), slopes.shape[1]
    if mixtures <= variables or (mixtures + variables) * slopes.nnz > _MOST_WORK:
        return cuts
    from scipy import sparse
    from scipy.optimize import linprog

    _, heads, owners = np.unique(cuts.owners[mixed], return_index=True, return_inverse=True)
    differences = (slopes - slopes[heads[owners]]).T
    gains = cuts.at_centre[mixed] - cuts.at_centre[mixed[heads[owners]]]
    peaks = abs(differences).max(axis=1).toarray().ravel()
    balances = sparse.diags_array(1 / np.where(peaks > 0, peaks, 1.0)) @ differences
    convexity = sparse.csr_array((np.ones(len(mixed)), (owners, np.arange(len(mixed)))))
    rows = sparse.vstack([balances, convexity])
    found = linprog(
        -gains / (abs(gains).max() or 1.0),
        A_eq=rows,
        b_eq=rows @ cuts.weights[mixed],
        method="highs-ds",
        options={"maxiter": _PIVOTS_PER_ROW * rows.shape[0], "primal_feasibility_tolerance": 1e-10},
    )
    if not found.success:
        return cuts
    weights = cuts.weights.copy()
    basic = found.x.clip(0)
    weights[mixed] = basic / (convexity @ basic)[owners]
    return cuts._replace(weights=weights)
