"""Block files: GCG's .dec and .blk, and DIP's .block. They are read a word at a time."""

import re
from collections.abc import Iterator
from itertools import groupby, islice
from typing import NamedTuple

import numpy as np
from scipy import sparse

from gpuqp.errors import InputError
from gpuqp.models.decomposition.partition import RELAXED, UNNAMED, Partition
from gpuqp.models.formats.recognition import COLUMN_BLOCK_ENDINGS, ending_of
from gpuqp.models.formats.words import CUT, Doubts, short
from gpuqp.models.model import NamedModel
from gpuqp.system.clock import NEVER, Deadline
from gpuqp.system.text import Text

MAX_BYTES = 256 << 20
_WORD = re.compile(r"\\.*|(\n)|([^\s\\]+)")
_KEYWORDS = {
    **dict.fromkeys(("BLOCK", "BLOCKCONS", "BLOCKCONSS"), "BLOCK"),
    **dict.fromkeys(("MASTERCONS", "MASTERCONSS"), "MASTERCONSS"),
    **dict.fromkeys(("BLOCKVAR", "BLOCKVARS"), "BLOCKVARS"),
    **{f"{kind}VAR{s}": "VARS" for kind in ("MASTER", "STATIC", "LINKING") for s in ("", "S")},
    **{name: name for name in ("PRESOLVED", "NBLOCKS", "CONSDEFAULTMASTER", "INCOMPLETE")},
}
_WORDS_THAT_TELL = 2000  # the format of a file
_WORDS_BETWEEN_LOOKS = 1 << 16  # at the clock


class _Word(NamedTuple):
    word: str
    line: int


def _words(text: Text) -> Iterator[_Word]:
    line = 1
    for count, found in enumerate(_WORD.finditer(text.content)):
        if count % _WORDS_BETWEEN_LOOKS == 0:
            text.deadline.check()
        if found[1]:
            line += 1
        elif found[2]:
            yield _Word(found[2], line)


class _Reader:
    def __init__(self, named: NamedModel, text: Text) -> None:
        self._named = named
        self._text = text
        self._words = _words(text)
        self._doubts = Doubts(text)
        self._block_numbers: dict[str, int] = {}
        self.partition = Partition(named)

    def _whole(self, word: _Word | None, what: str) -> int:
        if word is None:
            self._text.fail_on_line(self._text.last_line, f"the file ends before {what}; {CUT}")
        if not re.fullmatch(r"[0-9]{1,12}", word.word):
            cause = f"{what} must be a whole number, not {short(word.word)}"
            self._text.fail_on_line(word.line, cause)
        return int(word.word)

    def _block(self, label: int) -> int:
        if str(label) not in self._block_numbers:
            self._block_numbers[str(label)] = len(self.partition.labels)
            self.partition.labels.append(str(label))
        return self._block_numbers[str(label)]

    def _look_up(self, numbers: dict[str, int], kind: str, word: _Word, remedy: str = "") -> int:
        if word.word not in numbers:
            remedy = remedy or "check that this block file belongs to it"
            cause = f"{self._named.source} has no {kind} {short(word.word)}; {remedy}"
            self._text.fail_on_line(word.line, cause)
        return numbers[word.word]

    def _place_of(self, block: int) -> str:
        return "the master" if block == RELAXED else f"block {self.partition.label(block)}"

    def _put(self, row: int, block: int, line: int) -> None:
        earlier = self.partition.blocks[row]
        if earlier not in (UNNAMED, block):
            places = f"{self._place_of(earlier)} and {self._place_of(block)}"
            cause = f"row {self._named.row_names[row]} is in both {places}; list it once"
            self._text.fail_on_line(line, cause)
        self.partition.blocks[row] = block


class _KeywordReader(_Reader):
    """The blocks of a .dec file list rows, and those of a .blk file columns."""

    def __init__(self, named: NamedModel, text: Text) -> None:
        super().__init__(named, text)
        self._settings: dict[str, int] = {}
        self._by_columns: bool | None = None  # until a block's first name tells
        self._memberships: set[tuple[int, int]] = set()  # of a column in a block

    def read(self) -> None:
        section = None
        block = RELAXED
        for word in self._words:
            keyword = self._keyword(word, section)
            if keyword in ("BLOCK", "BLOCKVARS"):
                section = keyword
                block = self._block(self._number_after(word))
            elif keyword in ("MASTERCONSS", "VARS"):
                section = keyword
                block = RELAXED
            elif keyword is not None:
                self._settings[keyword] = self._number_after(word)
            else:
                self._read_name(word, section, block)
        self._check_count(has_sections=section is not None)
        if self._by_columns:
            self._place_rows_by_columns()
        elif self._settings.get("INCOMPLETE") or self._settings.get("CONSDEFAULTMASTER") == 0:
            self.partition.connect_the_rest()
        self._doubts.warn()

    def _keyword(self, word: _Word, section: str | None) -> str | None:
        """Read a word as a keyword, if it is one.

        In a list, a word that spells a row's name exactly is that row, until it is placed.
        """
        row = self._named.row_numbers.get(word.word)
        is_row = section and row is not None and self.partition.blocks[row] == UNNAMED
        return None if is_row else _KEYWORDS.get(word.word.upper())

    def _number_after(self, word: _Word) -> int:
        return self._whole(next(self._words, None), f"the number after {word.word}")

    def _lists_columns(self, first_name: str) -> bool:
        is_row = first_name in self._named.row_numbers
        if is_row == (first_name in self._named.column_numbers):
            return ending_of(self._text.name) in COLUMN_BLOCK_ENDINGS
        return not is_row

    def _read_name(self, word: _Word, section: str | None, block: int) -> None:
        named = self._named
        remedy = ""
        if self._settings.get("PRESOLVED"):
            remedy = "the file is for SCIP's presolved model, so write one for the original"
        if section == "BLOCK" and self._by_columns is None:
            self._by_columns = self._lists_columns(word.word)
        if section == "BLOCK" and self._by_columns:
            column = self._look_up(named.column_numbers, "column", word, remedy)
            self._memberships.add((column, block))
        elif section in ("BLOCK", "MASTERCONSS"):
            self._put(self._look_up(named.row_numbers, "row", word, remedy), block, word.line)
        elif section is not None:  # the columns' places follow from the rows'
            self._look_up(named.column_numbers, "column", word, remedy)
        elif self._settings:
            cause = f"{short(word.word)} is no keyword, and stands in no block"
            self._text.fail_on_line(word.line, cause)
        else:
            self._doubts.note("title", word.line, f"{short(word.word)} is taken for a title")

    def _check_count(self, has_sections: bool) -> None:
        found = len(self.partition.labels)
        claimed = self._settings.get("NBLOCKS")
        if claimed is not None and found > claimed:
            cause = f"NBLOCKS is {claimed}, but there are {found}; correct it"
        elif (claimed is not None and found < claimed) or not has_sections:
            cause = f"the file ends after {found} of {claimed or 'the'} blocks; {CUT}"
        else:
            return
        self._text.fail_on_line(self._text.last_line, cause)

    def _place_rows_by_columns(self) -> None:
        """A row belongs to the first block that has all its columns."""
        matrix = self._named.model.matrix
        blocks = self.partition.blocks
        columns, owners = np.array(sorted(self._memberships)).T
        shape = matrix.shape[1], self.partition.count
        members = sparse.csr_array((np.ones(len(columns)), (columns, owners)), shape)
        counts = ((matrix != 0).astype(float) @ members).tocsr().sorted_indices().tocoo()
        fits = (counts.data == np.diff(matrix.indptr)[counts.row]) & (blocks[counts.row] == UNNAMED)
        rows, firsts = np.unique(counts.row[fits], return_index=True)
        blocks[rows] = counts.col[fits][firsts]


def _are_pairs(lines: list[list[str]]) -> bool:
    """A list whose blocks all have two rows has two words on each line too."""
    if any(len(line) != 2 for line in lines):
        return False
    heads = lines[::2]
    like_a_list = len(lines) % 2 == 0 and all(count == "2" for _, count in heads)
    return not (like_a_list and (len(heads) > 1 or lines[1][0] not in ("0", "1")))


class _NumberReader(_Reader):
    """DIP's three layouts: lists of rows, pairs of a block and a row, and pairs with names."""

    def read(self) -> None:
        by_line = groupby(islice(_words(self._text), _WORDS_THAT_TELL), lambda word: word.line)
        lines = [[word.word for word in words] for _, words in by_line]
        is_cut = len(lines) > 2 and len(lines[-1]) == 1 and lines[-2][-1] != "1"
        in_pairs = _are_pairs(lines[:-1] if is_cut else lines)
        by_name = in_pairs and not all(line[-1].isdecimal() for line in lines)
        for word in self._words:
            label = self._whole(word, "a block's number")
            count = 1
            if not in_pairs:
                count = self._whole(next(self._words, None), f"block {label}'s count")
            for _ in range(count):
                self._read_row(label, by_name)

    def _read_row(self, label: int, by_name: bool) -> None:
        word = next(self._words, None)
        rows = len(self.partition.blocks)
        if by_name and word is not None:
            row = self._look_up(self._named.row_numbers, "row", word)
        else:
            row = self._whole(word, f"a row of block {label}")
        assert word is not None
        if row >= rows:
            cause = f"row {row} is not in 0..{rows - 1}; rows count from 0, without the objective"
            self._text.fail_on_line(word.line, cause)
        self._put(row, self._block(label), word.line)


def read_blocks(named: NamedModel, path: str, deadline: Deadline = NEVER) -> Partition:
    """The content tells the format. Rows that the file does not place are relaxed."""
    text = Text.read(path, MAX_BYTES, deadline)
    head = [word.word.upper() for word in islice(_words(text), _WORDS_THAT_TELL)]
    if not head:
        text.fail(0, "the file is empty")
    has_keywords = not head[0].isdecimal() or "NBLOCKS" in head
    reader = _KeywordReader(named, text) if has_keywords else _NumberReader(named, text)
    reader.read()
    reader.partition.relax_the_rest()
    return reader.partition


def _why_unnameable(name: str, is_last_of_name: bool) -> str | None:
    if " " in name or "\\" in name:
        return "a space or a backslash ends a name there"
    if name.upper() in _KEYWORDS:
        return "that is a keyword there"
    return None if is_last_of_name else "two rows have that name"


def as_dec(named: NamedModel, partition: Partition) -> str:
    """The content of a .dec file for the same blocks."""
    for row, name in enumerate(named.row_names):
        if fault := _why_unnameable(name, is_last_of_name=named.row_numbers[name] == row):
            cause = f"a .dec file cannot name row {short(name)}, since {fault}"
            raise InputError(f"{named.source}: {cause}; give each row its own name, without spaces")
    order = np.argsort(partition.blocks, kind="stable").tolist()
    groups = groupby(order, partition.blocks.tolist().__getitem__)
    names = {block: [named.row_names[row] for row in rows] for block, rows in groups}
    relaxed = names.pop(RELAXED, [])
    lines = ["PRESOLVED", "0", "NBLOCKS", str(len(names))]
    for number, rows in enumerate(names.values(), 1):
        lines += [f"BLOCK {number}", *rows]
    return "\n".join([*lines, "MASTERCONSS", *relaxed, ""])
