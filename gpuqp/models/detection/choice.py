"""Choose the candidate whose blocks promise the best bound for the least work.

Only a block whose linear relaxation is fractional can beat the LP bound, so a few blocks of the
best-shaped candidates are solved with random costs. Then few multipliers count, and even blocks.
"""

from dataclasses import dataclass, replace
from itertools import islice

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.models.blocks.highs import Workers, highspy, new_solver, pass_model
from gpuqp.models.decomposition.base import counted
from gpuqp.models.decomposition.partition import RELAXED, Partition, connected_rows
from gpuqp.models.detection.candidates import Candidate, candidates
from gpuqp.models.model import Model, NamedModel, rows_of_entries
from gpuqp.system.clock import Deadline, OutOfTimeError, clock

_TIME_SHARE = 0.1  # of a time limit, of which half is for the probes
_LEAST_SECONDS = 0.2  # so that a small model has blocks under any limit
_WORK = 3e7  # nonzeros in all the candidates together
_LEAST_CANDIDATES = 30
_MOST_CANDIDATES = 400
_LARGEST_BLOCK = 0.7  # of the blocks' nonzeros; with a larger one, the model is not decomposed
_PROBED = 12
_PROBED_BLOCKS = 3
_PROBES = 3
_PROBE_ITERATIONS = 2000
_INTEGRAL_WORTH = 0.05  # of a candidate whose blocks seem integral, beside a fractional one


@dataclass
class _Shape:
    blocks: Ints  # by row
    sizes: Ints  # nonzeros, by block
    ties: int  # between the copies of linking columns
    merit: float


def _return_inner_rows(model: Model, blocks: Ints, candidate: Candidate) -> None:
    """A relaxed row whose columns are all in one block can stay in it."""
    matrix = model.matrix
    column_blocks = np.full(matrix.shape[1], RELAXED)
    entry_blocks = blocks.repeat(np.diff(matrix.indptr))
    column_blocks[matrix.indices[entry_blocks != RELAXED]] = entry_blocks[entry_blocks != RELAXED]
    column_blocks[candidate.is_linking] = RELAXED
    blocks[np.diff(matrix.indptr) == 0] = 0
    rows = np.flatnonzero(blocks == RELAXED)
    if len(rows):
        relaxed = matrix[rows]
        met = column_blocks[relaxed.indices]
        starts = relaxed.indptr[:-1]
        lowest, highest = np.minimum.reduceat(met, starts), np.maximum.reduceat(met, starts)
        blocks[rows] = np.where(lowest == highest, lowest, RELAXED)


def _shape_of(model: Model, candidate: Candidate) -> _Shape | None:
    """None if it has no two blocks of a useful size."""
    kept = np.flatnonzero(~candidate.is_relaxed)
    inner = model.matrix[kept]
    is_copied = candidate.is_linking[inner.indices]
    private = inner.copy()
    private.data[is_copied] = 0
    private.eliminate_zeros()
    has_entries = np.diff(private.indptr) > 0
    if not has_entries.any():
        return None
    blocks = np.full(len(candidate.is_relaxed), RELAXED)
    blocks[kept[has_entries]] = connected_rows(private[np.flatnonzero(has_entries)])
    _return_inner_rows(model, blocks, candidate)
    in_blocks = blocks != RELAXED
    sizes = np.bincount(blocks[in_blocks], np.diff(model.matrix.indptr)[in_blocks])
    if sizes.max() > _LARGEST_BLOCK * sizes.sum():
        return None
    owners = blocks[kept][rows_of_entries(inner)[is_copied]]
    copies = np.unique((owners * inner.shape[1] + inner.indices[is_copied])[owners != RELAXED])
    ties = max(0, len(copies) - int(candidate.is_linking.sum()))
    multipliers = np.count_nonzero(~in_blocks) + ties
    if multipliers == 0:
        return None
    covered = np.zeros(inner.shape[1], bool)
    covered[inner.indices] = True
    evenness = 1 - sizes.max() / sizes.sum()
    merit = covered.mean() * evenness**0.5 * sizes.sum() / model.matrix.nnz
    return _Shape(blocks, sizes, ties, float(merit / (1 + multipliers) ** 0.25))


def _block_model(model: Model, rows: Ints) -> Model:
    matrix = model.matrix[rows]
    columns = np.unique(matrix.indices)
    return Model(
        costs=model.costs[columns],
        lower=model.lower[columns],
        upper=model.upper[columns],
        integer=model.integer[columns],
        matrix=matrix[:, columns],
        row_lower=model.row_lower[rows],
        row_upper=model.row_upper[rows],
    )


def _is_fractional(block: Model, workers: Workers, random: np.random.Generator) -> bool:
    """Under some random costs. A column without a bound is kept from running off."""
    if not block.integer.any():
        return False
    numbers = block.lower, block.upper, block.row_lower, block.row_upper, block.matrix.data
    sides = abs(np.concatenate(numbers))
    far = np.ceil(sides[sides < np.inf].max(initial=1.0)) * len(block.costs)
    boxed = replace(block, lower=block.lower.clip(-far), upper=block.upper.clip(max=far))
    solver = new_solver(simplex_iteration_limit=_PROBE_ITERATIONS, presolve="off")
    for _ in range(_PROBES):
        costs = random.normal(size=len(block.costs))
        pass_model(solver, boxed, costs, integer=False)
        if workers.run(solver) == highspy().HighsModelStatus.kOptimal:
            x = np.array(solver.getSolution().col_value)[block.integer]
            if abs(x - x.round()).max() > 1e-6:
                return True
    return False


def _fractional_share(model: Model, shape: _Shape, workers: Workers) -> float:
    """Of a few blocks, drawn by their sizes."""
    random = np.random.default_rng(0)
    drawn = random.choice(len(shape.sizes), _PROBED_BLOCKS, p=shape.sizes / shape.sizes.sum())
    blocks = (_block_model(model, np.flatnonzero(shape.blocks == number)) for number in drawn)
    return float(np.mean([_is_fractional(block, workers, random) for block in blocks]))


def _best_shapes(named: NamedModel, deadline: Deadline) -> list[_Shape]:
    count = np.clip(_WORK / (named.model.matrix.nnz + 1), _LEAST_CANDIDATES, _MOST_CANDIDATES)
    shapes: list[_Shape] = []
    for candidate in islice(candidates(named), int(count)):
        shape = _shape_of(named.model, candidate)
        if shape and not any(np.array_equal(shape.blocks, known.blocks) for known in shapes):
            shapes = sorted([*shapes, shape], key=lambda one: -one.merit)[:_PROBED]
        if deadline.has_passed():
            break
    return shapes


def _worth(shape: _Shape, shapes: list[_Shape], shares: list[float | None]) -> float:
    """Relaxing fewer rows never weakens a bound, so a shape is as strong as wider ones."""
    strength = _INTEGRAL_WORTH
    for other, share in zip(shapes, shares, strict=True):
        relaxes_more = (other.blocks[shape.blocks == RELAXED] == RELAXED).all()
        if other is shape or (relaxes_more and shape.ties == 0):
            strength = max(strength, share or 0.0)
    return shape.merit * strength


def find_blocks(named: NamedModel, time_limit: float) -> Partition:
    seconds = max(_TIME_SHARE * time_limit, _LEAST_SECONDS)
    began = clock()
    searching = Deadline(began + 0.6 * seconds)
    shapes = _best_shapes(named, searching) if named.model.matrix.nnz else []
    if not shapes and searching.has_passed():
        raise OutOfTimeError
    if not shapes:
        cause = "no rows were found whose relaxation splits the model, so HiGHS alone will do"
        raise InputError(f"{named.source}: {cause}; if you know of some, name them to be relaxed")
    model = named.model.with_whole_bounds()
    with Workers(1) as workers:
        workers.deadline = Deadline(began + 0.9 * seconds)
        shares = workers.map(lambda k: _fractional_share(model, shapes[k], workers), len(shapes))
    partition = Partition(named)
    partition.blocks = max(shapes, key=lambda shape: _worth(shape, shapes, shares)).blocks
    numbers, firsts = np.unique(partition.blocks, return_index=True)
    partition.labels = [f"of row {named.row_names[row]}" for row in firsts[numbers != RELAXED]]
    return partition


def describe_relaxed(named: NamedModel, partition: Partition) -> str:
    names = [named.row_names[row] for row in np.flatnonzero(partition.blocks == RELAXED)]
    blocks = counted(len(partition.labels), "block")
    if not names:
        return f"found {blocks} that share a few columns; the ties of their copies are relaxed"
    shown = names if len(names) <= 4 else [*names[:3], "...", names[-1]]
    return f"found {blocks}, relaxing {counted(len(names), 'row')}: {', '.join(shown)}"
