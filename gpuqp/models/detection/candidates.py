"""Sets of rows that may be the ones to relax, and of columns that may link the blocks.

A model is written a family of rows at a time. So rows are grouped by the stems of their names, by
their kinds, and by their lengths, and the groups are tried alone and in pairs.
"""

import re
from collections.abc import Iterator
from itertools import combinations
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Ints
from gpuqp.models.model import Model, NamedModel, rows_of_entries

_MOST_GROUPS = 24  # of one grouping; more are no families
_MOST_PAIRED = 10  # groups, the smallest
_MOST_THRESHOLDS = 8
_INDICES = re.compile(r"[\[(].*|[0-9]+")
_FIRST_WORD = re.compile(r"[A-Za-z]*")


class Candidate(NamedTuple):
    is_relaxed: Array  # by row
    is_linking: Array  # by column


def _numbered(keys: list[str]) -> Ints:
    numbers: dict[str, int] = {}
    return np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.int64)


def _kinds(model: Model) -> Ints:
    """Classify the rows by sense, side, signs and sizes of the entries, and column types."""
    matrix = model.matrix
    owners = rows_of_entries(model.matrix)
    side = np.where(np.isfinite(model.row_upper), model.row_upper, model.row_lower)
    of_entries = (
        matrix.data > 0,
        matrix.data < 0,
        abs(matrix.data) != 1,
        model.integer[matrix.indices],
        ~model.integer[matrix.indices],
    )
    features = [np.bincount(owners, has, len(side)) > 0 for has in of_entries]
    features += [np.isfinite(model.row_lower), np.isfinite(model.row_upper), side == 0]
    return 2 ** np.arange(len(features)) @ np.array(features)


def _groupings(named: NamedModel) -> Iterator[Ints]:
    model, names = named.model, named.row_names
    lengths = np.diff(model.matrix.indptr)
    kinds = _kinds(model)
    stems = _INDICES.sub("", "\n".join(names)).split("\n")
    yield _numbered(stems)
    first_words = {stem: _FIRST_WORD.findall(stem)[0] for stem in set(stems)}
    yield _numbered([first_words[stem] for stem in stems])
    yield kinds
    yield np.where(model.row_lower == model.row_upper, -1, kinds % 128)  # without the side
    yield kinds * (lengths.max() + 1) + lengths
    yield np.cumsum(np.diff(kinds, prepend=kinds[0]) != 0)  # runs of one kind


def _above_thresholds(counts: Ints) -> Iterator[Array]:
    """The largest counts, cut off at the widest steps."""
    levels = np.unique(counts[counts > 0])
    steps = np.argsort(-levels[1:] / levels[:-1], kind="stable")[:_MOST_THRESHOLDS]
    for step in steps:
        yield counts > levels[step]


def _row_sets(named: NamedModel) -> Iterator[Array]:
    """The likelier ones first."""
    yield from _above_thresholds(np.diff(named.model.matrix.indptr))
    families = []
    for grouping in _groupings(named):
        keys, sizes = np.unique(grouping, return_counts=True)
        if 1 < len(keys) <= _MOST_GROUPS:
            families.append([grouping == key for key in keys[np.argsort(sizes, kind="stable")]])
            yield from families[-1]
    for groups in families:
        yield from (~group for group in groups)
        yield from (first | second for first, second in combinations(groups[:_MOST_PAIRED], 2))


def candidates(named: NamedModel) -> Iterator[Candidate]:
    """Propose sets of rows to relax, without repeats."""
    matrix = named.model.matrix
    rows, columns = named.model.matrix.shape
    for is_linking in _above_thresholds(np.bincount(matrix.indices, minlength=columns)):
        yield Candidate(np.zeros(rows, bool), is_linking)
    seen = set()
    for is_relaxed in _row_sets(named):
        key = np.packbits(is_relaxed).tobytes()
        if key not in seen and not is_relaxed.all():
            seen.add(key)
            yield Candidate(is_relaxed, np.zeros(columns, bool))
