"""Which rows are relaxed, and which block each other row is in: from patterns, or from a file."""

import re
from fnmatch import translate
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from gpuqp import arrays
from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.models.model import NamedModel
from gpuqp.system.text import Text

RELAXED, _UNNAMED = -1, -2
MAX_BYTES = 256 << 20  # of a block file
_WORD = re.compile(r"\\.*|([^\s\\]+)")
_KEYWORDS = {
    **dict.fromkeys(("BLOCK", "BLOCKCONS", "BLOCKCONSS"), "BLOCK"),
    **dict.fromkeys(("MASTERCONS", "MASTERCONSS"), "MASTERCONSS"),
    **dict.fromkeys(("BLOCKVAR", "BLOCKVARS"), "BLOCKVARS"),
    **{f"{kind}VAR{s}": "VARS" for kind in ("MASTER", "STATIC", "LINKING") for s in ("", "S")},
    **{name: name for name in ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE")},
}
Word = tuple[str, int]  # and where it stands


class Partition:
    """`blocks` has each row's block, or RELAXED. `labels` has the names that the user knows."""

    def __init__(self, named: NamedModel) -> None:
        self._named, self.labels = named, list[str]()
        self.blocks = np.full(len(named.row_names), _UNNAMED)
        self.row_numbers = {name: row for row, name in enumerate(named.row_names)}
        self._numbers: dict[str, int] = {}

    def number_of(self, label: str) -> int:
        if label not in self._numbers:
            self._numbers[label] = len(self.labels)
            self.labels.append(label)
        return self._numbers[label]

    def put(self, text: Text, offset: int, row: int, block: int) -> None:
        if (earlier := self.blocks[row]) not in (_UNNAMED, block):
            first, second = (
                "the master" if k == RELAXED else f"block {self.labels[k]}"
                for k in (earlier, block)
            )
            name = self._named.row_names[row]
            text.fail(offset, f"row {name} is in both {first} and {second}; list it once")
        self.blocks[row] = block

    def row_named(self, text: Text, word: Word, hint: str = "") -> int:
        if word[0] not in self.row_numbers:
            remedy = hint or "check that this block file belongs to it"
            text.fail(word[1], f"{self._named.source} has no row {word[0][:60]}; {remedy}")
        return self.row_numbers[word[0]]

    def relax_the_rest(self) -> None:
        self.blocks[self.blocks == _UNNAMED] = RELAXED

    def connect_the_rest(self) -> None:
        """Rows that share a column come into one block."""
        rows = np.flatnonzero(self.blocks == _UNNAMED)
        model = self._named.model
        binding = np.isfinite(model.row_lower[rows]) | np.isfinite(model.row_upper[rows])
        matrix = sparse.diags_array(binding * 1.0) @ model.matrix[rows]
        matrix.eliminate_zeros()
        graph = sparse.block_array([[None, matrix], [matrix.T, None]])
        parts = connected_components(graph, directed=False)[1][: len(rows)] if len(rows) else rows
        _, firsts, numbers = np.unique(parts, return_index=True, return_inverse=True)
        self.blocks[rows] = len(self.labels) + numbers
        self.labels += [f"of row {self._named.row_names[row]}" for row in rows[firsts]]


def _matching(named: NamedModel, partition: Partition, pattern: str) -> Ints:
    if pattern in partition.row_numbers:
        return np.array([partition.row_numbers[pattern]])
    # Brackets are common in names, so they stand for themselves if that matches anything.
    for form in (pattern.replace("[", "[[]"), pattern):
        matches = re.compile(translate(form)).match
        if rows := [row for row, name in enumerate(named.row_names) if matches(name)]:
            return np.array(rows)
    cause = (
        f"no row matches {pattern}" if set(pattern) & set("*?[") else f"there is no row {pattern}"
    )
    examples = ", ".join(dict.fromkeys(named.row_names[:: max(1, len(named.row_names) // 4)]))
    raise InputError(
        f"{named.source}: {cause}; use names like its own: {examples or 'it has no rows'}"
    )


def from_rows(named: NamedModel, relax: Any) -> Partition:
    """Relax rows by index, name or pattern. The other rows' connected parts are blocks."""
    partition, count = Partition(named), len(named.row_names)
    entries = list(relax) if np.iterable(relax) and not isinstance(relax, str) else [relax]
    if len(entries) == count and all(isinstance(entry, bool | np.bool_) for entry in entries):
        entries = np.flatnonzero(entries).tolist()
    for pattern in (entry for entry in entries if isinstance(entry, str)):
        partition.blocks[_matching(named, partition, pattern)] = RELAXED
    numbers = [entry for entry in entries if not isinstance(entry, str)]
    partition.blocks[arrays.indices(numbers, count, "the rows to relax")] = RELAXED
    if not entries:
        raise InputError("relax is empty; name at least one row")
    partition.connect_the_rest()
    return partition


def _whole(text: Text, word: Word | None, what: str) -> int:
    if word is None:
        text.fail(
            len(text.content.rstrip()),
            f"the file ends before {what}; it may be cut, so copy it again",
        )
    if not re.fullmatch(r"[0-9]{1,12}", word[0]):
        text.fail(word[1], f"{what} must be a whole number, not {word[0][:30]}")
    return int(word[0])


def _read_dec(text: Text, words: list[Word], partition: Partition) -> None:
    settings, block, section, stream = dict[str, int](), RELAXED, None, iter(words)
    for word in stream:
        keyword = _KEYWORDS.get(word[0].upper())
        if keyword in ("BLOCK", "BLOCKVARS"):
            label = str(_whole(text, next(stream, None), f"the number after {word[0]}"))
            section, block = keyword, partition.number_of(label)
        elif keyword in ("MASTERCONSS", "VARS"):
            section, block = keyword, RELAXED
        elif keyword is not None:
            settings[keyword] = _whole(text, next(stream, None), f"the number after {keyword}")
        elif section in ("BLOCK", "MASTERCONSS"):
            hint = "the file is for SCIP's presolved model, so write one for the original"
            row = partition.row_named(text, word, hint if settings.get("PRESOLVED") else "")
            partition.put(text, word[1], row, block)
        elif section is None and settings:  # before any keyword, it is a title
            text.fail(word[1], f"{word[0][:30]} is no keyword, and stands in no block")
    found, end = len(partition.labels), len(text.content.rstrip())
    if found != settings.get("NBLOCKS", found) or not (found or section):
        claimed = settings.get("NBLOCKS", "the")
        cause = f"the file ends after {found} of {claimed} blocks; it may be cut, so copy it again"
        text.fail(
            end,
            cause
            if found <= settings.get("NBLOCKS", 0)
            else f"NBLOCKS is {claimed}, but there are {found}; correct it",
        )
    if settings.get("INCOMPLETE") or settings.get("CONSDEFAULTMASTER") == 0:
        partition.connect_the_rest()


def _are_pairs(lines: list[list[Word]]) -> bool:
    """A list whose blocks all have two rows has two words on each line too."""
    if any(len(line) != 2 for line in lines):
        return False
    heads = lines[::2]
    like_a_list = len(lines) % 2 == 0 and all(line[1][0] == "2" for line in heads)
    return not (like_a_list and (len(heads) > 1 or lines[1][0][0] not in ("0", "1")))


def _read_block(text: Text, words: list[Word], partition: Partition) -> None:
    lines: list[list[Word]] = []
    for earlier, word in zip([None, *words], words, strict=False):
        if earlier is None or text.content.find("\n", earlier[1], word[1]) >= 0:
            lines.append([])
        lines[-1].append(word)
    cut = (
        len(lines) > 2 and len(lines[-1]) == 1 and _are_pairs(lines[:-1]) and lines[-2][1][0] != "1"
    )
    pairs, stream, rows = cut or _are_pairs(lines), iter(words), len(partition.blocks)
    by_name = pairs and not all(line[-1][0].isdecimal() for line in lines)
    for word in stream:
        label = str(_whole(text, word, "a block's number"))
        for _ in range(1 if pairs else _whole(text, next(stream, None), f"block {label}'s count")):
            entry = next(stream, None)
            row = (
                partition.row_named(text, entry)
                if by_name and entry
                else _whole(text, entry, f"a row of block {label}")
            )
            assert entry is not None
            if row >= rows:
                text.fail(
                    entry[1],
                    f"row {row} is not in 0..{rows - 1}; rows count from 0, without the objective",
                )
            partition.put(text, entry[1], row, partition.number_of(label))


def from_file(named: NamedModel, path: str) -> Partition:
    """GCG's .dec or DIP's .block, by the content."""
    text = Text.read(path, MAX_BYTES)
    words = [(found[1], found.start()) for found in _WORD.finditer(text.content) if found[1]]
    if not words:
        text.fail(0, "the file is empty")
    partition = Partition(named)
    is_dec = not words[0][0].isdecimal() or any(
        word.upper() == "NBLOCKS" for word, _ in words[:200]
    )
    (_read_dec if is_dec else _read_block)(text, words, partition)
    partition.relax_the_rest()
    return partition
