"""Random blocks of each shape that is priced in batches. Small whole numbers give ties and zeros,
and some blocks are empty or infeasible."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from gpuqp.models.model import Model

INF = np.inf


def block(matrix, row_lower, row_upper, upper, integer, lower=0.0):
    matrix = np.atleast_2d(np.asarray(matrix, float))
    height, width = matrix.shape
    lower, upper = (np.broadcast_to(side, width).astype(float) for side in (lower, upper))
    sides = (np.broadcast_to(side, height).astype(float) for side in (row_lower, row_upper))
    integer = np.broadcast_to(integer, width).copy()
    return Model(np.zeros(width), lower, upper, integer, sparse.csr_array(matrix), *sides)


def single_column(rng):
    lower = rng.integers(-3, 3)
    upper = lower + rng.integers(0, 5)
    if rng.random() < 0.5:
        return block(np.zeros((0, 1)), [], [], upper, rng.random() < 0.5, lower)
    return block([[2.0]], -INF, rng.integers(-4, 8), upper, rng.random() < 0.5, lower)


def choice(rng):
    """One, at most one, or k."""
    width = rng.integers(2, 9)
    most = rng.choice([1, 1, rng.integers(0, width + 2)])
    least = rng.choice([most, -INF])
    return block(np.ones(width), least, most, 1, rng.random() < 0.7)


def continuous_knapsack(rng):
    width = rng.integers(2, 9)
    side = rng.integers(0, 25)
    sides = [(-INF, side), (side, side), (side, INF), (side - 3, side)][rng.integers(4)]
    return block(rng.integers(-2, 7, width), *sides, rng.integers(0, 4, width), False)


def binary_knapsack(rng):
    width = rng.integers(2, 13)
    weights = rng.integers(-3, 20, width) + rng.choice([0, 0.37]) * rng.integers(0, 2, width)
    side = rng.integers(-2, 45) + 0.001
    sides = (-INF, side) if rng.random() < 0.7 else (side, INF)
    return block(weights, *sides, 1, True)


def _behind_a_switch(rng, has_row, integer):
    """As a facility: the last column opens it."""
    width = rng.integers(2, 8)
    limits = np.ones(width) if integer else rng.integers(1, 5, width)
    matrix = np.c_[np.eye(width), -limits]
    if has_row:
        matrix = np.vstack([matrix, np.r_[rng.integers(0, 8, width), -rng.integers(1, 20)]])
    upper = np.r_[np.full(width, 1 if integer else rng.choice([4, INF])), 1]
    return block(matrix, -INF, 0, upper, np.r_[np.full(width, integer), True])


def open_site(rng):
    return _behind_a_switch(rng, has_row=False, integer=rng.random() < 0.5)


def open_arc(rng):
    return _behind_a_switch(rng, has_row=True, integer=False)


def open_bin(rng):
    return _behind_a_switch(rng, has_row=True, integer=True)


def exact_run(rng):
    """A unit that runs at exactly its limit or not at all, beside a fixed load."""
    limit, share, load = rng.integers(1, 9), rng.integers(1, 10) / 10, rng.integers(1, 10) / 10
    matrix = [[share, 0, -round(share * limit, 1), 0], [0, 1, 0.2, load]]
    most = round(0.2 + load, 1)
    return block(
        matrix, [0, -INF], [0, most], [limit, 4, 1, 1], np.ones(4) == [0, 0, 1, 0], [0, 0, 0, 1]
    )


def big_m_site(rng):
    """An open site ships at least a demand."""
    width, big = rng.integers(2, 6), 10.0 ** rng.integers(2, 5)
    matrix = np.vstack([np.c_[-np.eye(width), np.full(width, big)], np.r_[np.ones(width), -0.3]])
    return block(matrix, 0, INF, np.r_[np.full(width, 9), 1], np.arange(width + 1) == width)


def _flow(rng, is_acyclic):
    nodes = rng.integers(4, 9)
    is_arc = rng.random((nodes, nodes)) < 0.5
    is_arc[range(nodes - 1), range(1, nodes)] |= rng.random(nodes - 1) < 0.9
    is_arc[0, 1] = True
    np.fill_diagonal(is_arc, False)
    tails, heads = np.nonzero(np.triu(is_arc) if is_acyclic else is_arc)
    amount = rng.choice([1, 3])
    supplies = amount * (np.eye(nodes)[0] - np.eye(nodes)[-1])
    kept = slice(rng.integers(2), None)  # one node's row follows from the others
    matrix = (np.eye(nodes)[:, tails] - np.eye(nodes)[:, heads])[kept]
    return block(matrix, supplies[kept], supplies[kept], amount, rng.random() < 0.5)


def acyclic_path(rng):
    return _flow(rng, is_acyclic=True)


def path(rng):
    return _flow(rng, is_acyclic=False)


def _balances(rng, periods):
    """Each level with what is left of the one before."""
    return np.eye(periods) - rng.choice([1, 1, 0.9]) * np.eye(periods, k=-1)


def storage(rng):
    """A level, what goes in and what comes out, with an inflow. Some have an open spill."""
    periods = rng.integers(2, 7)
    one = np.eye(periods)
    matrix = np.c_[_balances(rng, periods), -0.8 * one, one / 0.9]
    inflow = rng.integers(-1, 3, periods) + 2.0 * one[0]
    lower = np.r_[rng.integers(0, 2, periods), np.zeros(2 * periods)]
    upper = np.r_[
        rng.integers(2, 7, periods),
        rng.integers(1, 4, periods),
        np.full(periods, rng.choice([2, INF])),
    ]
    return block(matrix, inflow - rng.choice([0, 0, 1]), inflow, upper, False, lower)


def lot_sizing(rng):
    """Stocks, lots and setups, with an initial stock, periods without demand and a loose M."""
    periods = rng.integers(2, 7)
    one, none = np.eye(periods), np.zeros(periods)
    demands = rng.integers(1, 9, periods) * (rng.random(periods) < 0.75)
    needs = demands - rng.choice([0, 0, 4, 60]) * one[0]
    big = rng.choice([100, 1e5])
    matrix = np.block([[-_balances(rng, periods), one, 0 * one], [0 * one, one, -big * one]])
    lower = np.r_[np.full(periods, rng.choice([0, 0, 1])), none, none]
    upper = np.r_[none + rng.choice([200, INF]), none + INF, none + 1]
    return block(
        matrix,
        np.r_[needs, none - INF],
        np.r_[needs, none],
        upper,
        np.r_[none, none, none + 1] > 0,
        lower,
    )


def capacitated_lot_sizing(rng):
    """The first lot cannot meet all demands."""
    model = lot_sizing(rng)
    periods = len(model.costs) // 3
    model.row_lower[:periods] = model.row_upper[:periods] = rng.integers(3, 9, periods)
    model.upper[periods] = model.row_upper[0] + 2
    return model


def near_miss(rng):
    """A shape with an entry, a bound, a side or a column's kind changed, or a row more."""
    model = SHAPES[rng.integers(1, len(SHAPES))](rng)
    matrix, row_lower, row_upper = model.matrix.toarray(), model.row_lower, model.row_upper
    for _ in range(rng.integers(1, 4)):
        row, column = rng.integers(matrix.shape)
        match rng.integers(6):
            case 0:
                matrix[row, column] = rng.integers(-2, 3)
            case 1:
                model.lower[column] = model.upper[column] = rng.integers(0, 2)
            case 2:
                model.lower[column], model.upper[column] = np.sort(rng.integers(-2, 4, 2))
            case 3:
                model.integer[column] ^= True
            case 4:
                row_lower[row], row_upper[row] = np.sort(rng.integers(-1, 4, 2))
            case 5:
                entries = rng.integers(-1, 2, len(model.costs)) * (
                    rng.random(len(model.costs)) < 0.3
                )
                matrix = np.vstack([matrix, entries])
                row_lower, row_upper = np.append(row_lower, -INF), np.append(row_upper, 1)
    return block(matrix, row_lower, row_upper, model.upper, model.integer, model.lower)


SHAPES = [
    single_column,
    choice,
    continuous_knapsack,
    binary_knapsack,
    open_site,
    open_arc,
    open_bin,
    exact_run,
    big_m_site,
    acyclic_path,
    path,
    storage,
    lot_sizing,
]
NEVER_GAINING = path, lot_sizing  # shapes that are declined if a cost is negative


def with_costs(model, rng, least=-5):
    return replace(model, costs=rng.integers(least, 6, len(model.costs)).astype(float))


def disguised(model, rng):
    """In another order, with other signs and scales."""
    height, width = model.matrix.shape
    rows, columns = rng.permutation(height), rng.permutation(width)
    by_row = rng.choice([-1, 1], height) * rng.choice([1, 0.25, 0.7, 3, 1100], height)
    by_column = rng.choice([-1, 1], width) * np.where(
        model.integer, 1, rng.choice([1, 8, 0.3, 7.1], width)
    )
    matrix = by_row[:, None] * model.matrix.toarray() * by_column
    sides = np.sort([model.row_lower * by_row, model.row_upper * by_row], axis=0)
    bounds = np.sort([model.lower / by_column, model.upper / by_column], axis=0)
    return Model(
        (model.costs * by_column)[columns],
        *bounds[:, columns],
        model.integer[columns],
        sparse.csr_array(matrix[rows][:, columns]),
        *sides[:, rows],
    )
