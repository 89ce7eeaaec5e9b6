"""Read the layouts `scp`, `rail`, `spp` and `triples`."""

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.problems.covering.instance import Covering, Partitioning
from gpuqp.problems.numbers import SMALL, Numbers
from gpuqp.system.text import Resemblance

_CONVINCING = 100  # distinct indices in range, which a file of another format is unlikely to have


def _walk(numbers: Numbers, place: int, lists: int, lead: int, limit: int) -> tuple[Ints, int]:
    """The places of the counts of up to `lists` lists, and where the last good one ends."""
    values = numbers.values.data
    size = len(numbers)
    heads = []
    for _ in range(lists):
        head = place + lead
        if head >= size or not 0 <= values[head] <= limit or values[head] % 1:
            break
        heads.append(head)
        place = head + 1 + int(values[head])
    return np.array(heads, np.int64), place


def _read_lists(
    numbers: Numbers, place: int, lists: int, lead: int, limit: int, names: tuple[str, str]
) -> tuple[Ints, Ints, Ints]:
    """Lists of `lead` numbers, a count, and that many distinct indices up to `limit`.

    Returns the places of the counts, and for each entry its list and its index from 0.
    """
    owner, entry = names
    size = len(numbers)
    heads, end = _walk(numbers, place, lists, lead, limit)
    counts = np.minimum(numbers.values[heads].astype(np.int64), size - heads - 1)
    owners = np.repeat(np.arange(len(heads)), counts)
    places = np.arange(len(owners)) + np.repeat(heads + 1 - (counts.cumsum() - counts), counts)
    values = numbers.values[places]
    keys = owners * (limit + 2) + values.clip(0, limit + 1).astype(np.int64)
    order = np.argsort(keys, kind="stable")
    faulty = (values < 1) | (values > limit) | (values != np.floor(values))
    faulty[order[1:][np.diff(keys[order]) == 0]] = True
    good = int(faulty.argmax()) if faulty.any() else len(values)
    if len(heads) == lists and end == size:
        numbers.resemblance = Resemblance.CERTAIN
    elif good >= _CONVINCING or (good == len(values) > 1 and end + lead >= size):
        numbers.resemblance = Resemblance.LIKELY
    elif good < 2:
        numbers.resemblance = Resemblance.NONE
    indices = numbers.indices(places[: good + 1], limit, entry)
    if good < len(values):
        numbers.fail(places[good], f"{owner} {owners[good] + 1} has {entry} {values[good]:g} twice")
    if end > size or (len(heads) < lists and end + lead >= size):
        place = len(heads) + 1 if end <= size else len(heads)
        numbers.fail(size, f"the file ends in {owner} {place:,} of {lists:,}")
    if len(heads) < lists:
        claim = f"{numbers.values[end + lead]:g} {entry}s"
        numbers.fail(end + lead, f"{owner} {len(heads) + 1} claims {claim}, not 0..{limit}")
    numbers.require_end(end, f"the last {owner}")
    return heads, owners, indices


def _read_header(numbers: Numbers) -> tuple[int, int]:
    if numbers.first_line_lengths()[:1] == [2]:
        numbers.resemblance = Resemblance.POSSIBLE
    return numbers.count(0, "rows"), numbers.count(1, "columns")


def read_by_rows(numbers: Numbers) -> Covering:
    """The `scp` layout: all costs, then for each row a count and its columns."""
    rows, columns = _read_header(numbers)
    if 2 + columns >= len(numbers):
        numbers.require(2 + columns + rows, f"{rows:,} rows and {columns:,} columns")
    _, owners, indices = _read_lists(numbers, 2 + columns, rows, 0, columns, ("row", "column"))
    return Covering.from_pairs(rows, numbers.values[2 : 2 + columns].copy(), owners, indices)


def read_by_columns(numbers: Numbers) -> Covering:
    """The `rail` layout: for each column its cost, a count and its rows."""
    rows, columns = _read_header(numbers)
    heads, owners, indices = _read_lists(numbers, 2, columns, 1, rows, ("column", "row"))
    if rows > max(SMALL, len(indices)):
        numbers.fail(
            0, f"the header claims {rows:,} rows, but columns cover {len(indices):,} at most"
        )
    return Covering.from_pairs(rows, numbers.values[heads - 1], indices, owners)


def read_partitioning(numbers: Numbers) -> Partitioning:
    """The `spp` layout, which is `rail` with equality rows."""
    return Partitioning(**vars(read_by_columns(numbers)))


def read_triples(numbers: Numbers) -> Covering:
    """The `triples` layout: columns and rows, then three columns for each row. Costs are 1."""
    lines = numbers.first_line_lengths(4)
    if lines[:1] == [2] and set(lines[1:]) == {3}:
        numbers.resemblance = Resemblance.PLAUSIBLE
    columns, rows = numbers.count(0, "columns", 3), numbers.count(1, "rows")
    present = numbers.values[2 : 2 + min(3 * rows, len(numbers) - 2)]
    in_range = ((present >= 1) & (present <= columns) & (present % 1 == 0)).all()
    if numbers.resemblance is Resemblance.PLAUSIBLE:
        numbers.resemblance = (
            Resemblance.LIKELY if in_range and len(lines) == 4 else Resemblance.POSSIBLE
        )
    numbers.require(2 + 3 * rows, f"{rows:,} triples")
    numbers.require_end(2 + 3 * rows, "the last triple")
    if numbers.resemblance is not Resemblance.NONE:
        numbers.resemblance = Resemblance.LIKELY
    if columns > max(SMALL, 3 * rows):
        numbers.fail(0, f"the header claims {columns:,} columns, more than the file can mention")
    triples = numbers.indices(2 + np.arange(3 * rows), columns, "column").reshape(rows, 3)
    repeats = triples == np.roll(triples, 1, axis=1)
    if repeats.any():
        place = int(repeats.argmax())
        numbers.fail(2 + place, f"row {place // 3 + 1} has column {triples.flat[place] + 1} twice")
    return Covering.from_pairs(rows, np.ones(columns), np.arange(rows).repeat(3), triples.ravel())
