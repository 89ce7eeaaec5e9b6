"""Choose the candidate whose blocks promise the best bound for the least work.

Only a block whose linear relaxation is fractional can beat the LP bound, and only an ascent that
comes to an end gets there. So the best-shaped candidates are probed for both. Then few multipliers
count, and even blocks. Rows of one entry are bounds, unless the model has no blocks without them.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.models.decomposition.base import counted
from gpuqp.models.decomposition.blocks import with_single_entries_as_bounds
from gpuqp.models.decomposition.partition import RELAXED, Partition
from gpuqp.models.detection.candidates import Candidate, candidates
from gpuqp.models.detection.probes import Findings, probe
from gpuqp.models.detection.shape import Shape, shape_of, with_all_rows_relaxed
from gpuqp.models.highs import Workers
from gpuqp.models.model import Model, NamedModel, rows_of_entries
from gpuqp.models.plan import detection_deadlines
from gpuqp.system.clock import Deadline, OutOfTimeError

_WORK = 3e7  # nonzeros in all the candidates together
_LEAST_CANDIDATES = 30
_MOST_CANDIDATES = 400
_PROBED = 12
_INTEGRAL_WORTH = 0.05  # of a candidate whose blocks seem integral, beside a fractional one
_MOST_MULTIPLIERS_WITH_HIGHS = 0.75  # of the rows
_CALLS = 10.0  # of an ascent, times the root of the number of multipliers
_PATIENCE = 30.0  # seconds of an ascent, which halve a candidate's worth
_SLOWEST_WORTH = 0.02  # less than `_INTEGRAL_WORTH`: a quick LP bound beats one that never comes


def _with_rows(named: NamedModel, rows: Ints) -> NamedModel:
    """The others become bounds."""
    model = named.model.with_whole_bounds()
    if len(rows) == len(named.row_names):
        return replace(named, model=model)
    bounded = with_single_entries_as_bounds(model)
    part = model.part(rows, np.arange(len(model.costs)))
    part = replace(part, lower=bounded.lower, upper=bounded.upper)
    return replace(named, model=part, row_names=[named.row_names[row] for row in rows.tolist()])


def _keeping_apart(
    model: Model, found: Iterator[Candidate], claimants: Ints
) -> Iterator[Candidate]:
    """Make each candidate relax the rows in which a pricer's columns meet others."""
    owners, of_entries = rows_of_entries(model.matrix), claimants[model.matrix.indices]
    of_rows = np.zeros(len(model.row_lower), np.int64)
    of_rows[owners] = of_entries
    is_mixed = np.bincount(owners[of_entries != of_rows[owners]], minlength=len(of_rows)) > 0
    if is_mixed.any():
        yield Candidate(is_mixed, np.zeros(len(claimants), bool))
    for candidate in found:
        if not claimants[candidate.is_linking].any():
            yield Candidate(candidate.is_relaxed | is_mixed, candidate.is_linking)


def _best_shapes(named: NamedModel, deadline: Deadline, claimants: Ints | None) -> list[Shape]:
    count = np.clip(_WORK / (named.model.matrix.nnz + 1), _LEAST_CANDIDATES, _MOST_CANDIDATES)
    shapes: list[Shape] = []
    found = candidates(named)
    if claimants is not None:
        found = _keeping_apart(named.model, found, claimants)
    for candidate in islice(found, int(count)):
        shape = shape_of(named.model, candidate)
        if shape and not any(np.array_equal(shape.blocks, known.blocks) for known in shapes):
            shapes = sorted([*shapes, shape], key=lambda one: -one.merit)[:_PROBED]
        if deadline.has_passed():
            break
    if claimants is None and (shape := with_all_rows_relaxed(named.model)):
        shapes.append(shape)
    return shapes


def _strength(shape: Shape, shapes: list[Shape], findings: list[Findings]) -> float:
    """Relaxing fewer rows never weakens a bound, so a shape is as strong as wider ones."""
    strength = _INTEGRAL_WORTH
    for other, found in zip(shapes, findings, strict=True):
        relaxes_more = (other.blocks[shape.blocks == RELAXED] == RELAXED).all()
        if other is shape or (relaxes_more and shape.ties == 0):
            strength = max(strength, found.fractional_share)
    return strength


def _speed(shape: Shape, found: Findings) -> float:
    seconds = _CALLS * shape.multipliers**0.5 * found.call_seconds
    return max(_SLOWEST_WORTH, _PATIENCE / (_PATIENCE + seconds))


def _gains_on_no_blocks(model: Model, shape: Shape, found: Findings) -> bool:
    """Blocks that seem integral give the bound of relaxing all rows.

    So they must save multipliers, and more of them if they need HiGHS.
    """
    share = _MOST_MULTIPLIERS_WITH_HIGHS if found.needs_highs else 1.0
    return shape.multipliers <= share * len(model.row_lower)


def _worthiest(model: Model, shapes: list[Shape], deadline: Deadline) -> Shape:
    with Workers(1, deadline=lambda: deadline) as workers:
        findings = [probe(model, shape, workers) for shape in shapes]
    may_relax_all = any(len(shape.sizes) == 0 for shape in shapes)
    worths = []
    for shape, found in zip(shapes, findings, strict=True):
        strength = _strength(shape, shapes, findings)
        if (
            may_relax_all
            and strength == _INTEGRAL_WORTH
            and not _gains_on_no_blocks(model, shape, found)
        ):
            strength = 0.0
        worths.append(shape.merit * strength * _speed(shape, found))
    return shapes[int(np.argmax(worths))]


def _place_short_rows(model: Model, blocks: Ints, least_length: int) -> None:
    """A row of one entry joins a block of its column, or a new one. An empty row joins any."""
    matrix = model.matrix
    lengths = np.diff(matrix.indptr)
    column_blocks = np.full(matrix.shape[1], RELAXED)
    np.maximum.at(column_blocks, matrix.indices, blocks.repeat(lengths))
    is_bound = (lengths == 1) & (lengths < least_length)
    columns = matrix.indices[matrix.indptr[:-1][is_bound]]
    loose = np.unique(columns[column_blocks[columns] == RELAXED])
    column_blocks[loose] = blocks.max() + 1 + np.arange(len(loose))
    blocks[is_bound] = column_blocks[columns]
    blocks[lengths == 0] = 0


def find_blocks(named: NamedModel, time_limit: float, claimants: Ints | None = None) -> Partition:
    """Choose the rows to relax.

    `claimants` has each column's pricer, or 0. No block gets columns of two.
    """
    searching, probing = detection_deadlines(time_limit)
    for least_length in (2, 1):
        rows = np.flatnonzero(np.diff(named.model.matrix.indptr) >= least_length)
        core = _with_rows(named, rows)
        if shapes := _best_shapes(core, searching, claimants) if len(rows) else []:
            break
    if not shapes and searching.has_passed():
        raise OutOfTimeError
    if not shapes:
        cause = "no rows were found whose relaxation splits the model, so HiGHS alone will do"
        raise InputError(f"{named.source}: {cause}; if you know of some, name them to be relaxed")
    partition = Partition(named)
    partition.relax_the_rest()
    partition.blocks[rows] = _worthiest(core.model, shapes, probing).blocks
    _place_short_rows(named.model, partition.blocks, least_length)
    return partition


def describe_relaxed(named: NamedModel, partition: Partition) -> str:
    is_relaxed = partition.blocks == RELAXED
    names = [named.row_names[row] for row in np.flatnonzero(is_relaxed).tolist()]
    is_bound = np.diff(named.model.matrix.indptr) < 2
    count = len(np.unique(partition.blocks[~is_relaxed & ~is_bound])) or partition.count
    blocks = counted(count, "block")
    if not names:
        return f"found {blocks} that share a few columns; the ties of their copies are relaxed"
    if not partition.count:
        return "found no blocks, so all rows are relaxed; that can give the LP bound, and no more"
    shown = names if len(names) <= 4 else [*names[:3], "...", names[-1]]
    return f"found {blocks}, relaxing {counted(len(names), 'row')}: {', '.join(shown)}"
