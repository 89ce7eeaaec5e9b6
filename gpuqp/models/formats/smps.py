"""Read the time and stoch files of a two-stage program in SMPS form."""

import math
import re
import warnings
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, NoReturn

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.formats.reader import mps_section
from gpuqp.models.model import NamedModel
from gpuqp.system.text import MAX_VALUE, NUMBER, Text

MAX_SCENARIOS = 100_000
MAX_NONZEROS = 10**9  # of all scenarios together
_WARNED, _REFUSED = 1e-3, 0.05  # by how much probabilities miss a sum of 1
_MODES = "REPLACE", "ADD", "MULTIPLY"
_BOUNDS = {
    "UP": ("upper",),
    "UI": ("upper",),
    "LO": ("lower",),
    "LI": ("lower",),
    "FX": ("lower", "upper"),
}
_STOCH_SECTIONS = "INDEP", "BLOCKS", "SCENARIOS"
_OTHER_SECTIONS = "CHANCE", "ICC", "NODES", "DISTRIB", "SIMPLE", "ROBUST", "PLINQUAD"


class Place(NamedTuple):
    """What is random: a cost, entry, rhs, range, lower, upper or offset."""

    kind: str
    row: int = -1
    column: int = -1


Changes = dict[Place, tuple[str, float]]  # the mode and the value


@dataclass
class RandomVector:
    """Independent of the others."""

    name: str
    offset: int  # in the file
    probabilities: list[float] = field(default_factory=list)
    outcomes: list[Changes] = field(default_factory=list)


class Core:
    """The core model, with what HiGHS does not keep of its file."""

    def __init__(self, named: NamedModel, text: Text) -> None:
        self.named = named
        self.rows = {name: row for row, name in enumerate(named.row_names)}
        self.columns = {name: column for column, name in enumerate(named.column_names)}
        rows, ranges, sides = (_section_lines(text, name) for name in ("ROWS", "RANGES", "RHS"))
        self.objective = next((line[1] for line in rows if line[0].upper() == "N"), None)
        self.row_types = {self.rows.get(line[-1]): line[0].upper() for line in rows}
        self.range_sets, self.rhs_sets = (
            {line[0] for line in lines if len(line) % 2} for lines in (ranges, sides)
        )
        pairs = (line[k : k + 2] for line in ranges for k in range(len(line) % 2, len(line), 2))
        self.ranges = {self.rows.get(name): _to_float(value) for name, value in pairs}


def _to_float(word: str) -> float:
    plain = word.upper().replace("D", "E")
    return float(plain) if re.fullmatch(NUMBER, plain) else math.nan


def _section_lines(text: Text, name: str) -> list[list[str]]:
    found = mps_section(text.content, name)
    lines = (line.split() for line in (found[1] if found else "").splitlines() if line[:1] != "*")
    return [line for line in lines if len(line) > 1]


class _Lines:
    """The lines of a file from its first header to ENDATA. Errors name the present one."""

    def __init__(self, text: Text, headers: tuple[str, ...]) -> None:
        self.text, self._headers, self.offset = text, headers, 0

    def __iter__(self) -> Iterator[tuple[str | None, list[str]]]:
        """The header, if the line is one, and its words."""
        begun = False
        for line in re.finditer(r"^[^*\n].*", self.text.content, re.MULTILINE):
            self.offset, words = line.start(), line[0].split()
            first = words[0].upper() if words else None
            if first == "ENDATA" and begun:
                return
            is_header = first in self._headers and (
                line[0][0] != " " or not begun or len(words) == 1
            )
            begun |= is_header
            if begun and words:
                yield first if is_header else None, words
        self.offset = len(self.text.content.rstrip())
        cause = (
            "ends without ENDATA; it may be cut, so copy it again"
            if begun
            else f"has no {self._headers[0]} section"
        )
        self.fail(f"the file {cause}")

    def fail(self, cause: str) -> NoReturn:
        self.text.fail(self.offset, cause)

    def number(self, word: str, what: str) -> float:
        if not abs(value := _to_float(word)) <= MAX_VALUE:
            self.fail(f"{what} must be a number, not {word[:30]}")
        return value

    def probability(self, word: str) -> float:
        if not 0 <= (value := self.number(word, "a probability")) <= 1 + _REFUSED:
            self.fail(f"probability {word} is not between 0 and 1")
        return value

    def look_up(self, names: dict[str, int], name: str, kind: str) -> int:
        if name not in names:
            self.fail(f"the core has no {kind} {name[:60]}; check that the files belong together")
        return names[name]


def read_first_stage(text: Text, core: Core) -> Ints:
    """The first stage's columns."""
    lines, section = _Lines(text, ("PERIODS", "ROWS", "COLUMNS")), ""
    stages: list[str] = []
    starts, explicit = list[int](), dict[int, str]()
    for header, words in lines:
        if header:
            section = header
        elif section == "PERIODS" and len(words) in (1, 2, 3):
            stages.append(words[-1])
            if len(stages) > 2:
                lines.fail(f"a third stage, {words[-1]}: only two stages are supported")
            if len(words) > 1:
                starts.append(lines.look_up(core.columns, words[0], "column"))
                _ = words[1] == core.objective or lines.look_up(core.rows, words[1], "row")
        elif section == "PERIODS" or len(words) != 2 or words[1] not in stages:
            lines.fail("expected a column, a row and a stage, or a name and one of the stages")
        elif section == "COLUMNS":
            explicit[lines.look_up(core.columns, words[0], "column")] = words[1]
        elif words[0] != core.objective:
            lines.look_up(core.rows, words[0], "row")
    if len(stages) < 2:
        lines.fail(f"two stages are needed, and the file has {len(stages)}")
    if len(starts) < 2 and (missing := core.columns.values() - explicit.keys()):
        lines.fail(f"column {core.named.column_names[min(missing)]} has no stage")
    first = (
        range(starts[1])
        if len(starts) == 2
        else [j for j, stage in explicit.items() if stage == stages[0]]
    )
    if not first:
        lines.fail("the first stage has no column")
    return np.sort(first)


class _StochReader:
    def __init__(self, text: Text, core: Core) -> None:
        self.lines, self._core = _Lines(text, _STOCH_SECTIONS + _OTHER_SECTIONS), core
        self.vectors: dict[object, RandomVector] = {}
        self._scenarios: dict[str, Changes] = {}
        self._mode = _MODES[0]
        self._outcome: Changes | None = None

    def read(self) -> None:
        section = ""
        for header, words in self.lines:
            if header:
                section = self._begin(header, words[1:])
            elif section == "INDEP":
                self._read_variable(words)
            elif words[0].upper() == ("BL" if section == "BLOCKS" else "SC") and not self._is_entry(
                words
            ):
                self._outcome = (
                    self._block_outcome(words) if section == "BLOCKS" else self._scenario(words)
                )
            elif self._outcome is None:
                self.lines.fail(f"an entry must follow a line that begins with {section[:2]}")
            else:
                self._outcome.update(self._entries(words))

    def _begin(self, header: str, words: list[str]) -> str:
        if header in _OTHER_SECTIONS:
            self.lines.fail(
                f"the section {header} is not supported, only {', '.join(_STOCH_SECTIONS)}"
            )
        options = [word.upper() for word in words]
        if others := [word for word in options if word not in ("DISCRETE", *_MODES)]:
            self.lines.fail(
                f"the distribution {others[0]} is not supported; sample it into DISCRETE scenarios"
            )
        self._mode = next((word for word in options if word in _MODES), _MODES[0])
        self._outcome = None
        return header

    def _is_entry(self, words: list[str]) -> bool:
        """A column may be named BL or SC."""
        names_a_row = len(words) in (3, 5) and (
            words[1] in self._core.rows or words[1] == self._core.objective
        )
        return words[0] in self._core.columns and names_a_row

    def _is_bound(self, words: list[str]) -> bool:
        return (
            words[0].upper() in _BOUNDS
            and len(words) > 3
            and not self._is_entry(words)
            and words[2] in self._core.columns
        )

    def _place(self, name: str, row_name: str) -> Place:
        core = self._core
        if row_name == core.objective:
            looks_like_side = name not in core.columns and name.upper().startswith("RHS")
            if name in core.rhs_sets or looks_like_side:
                return Place("offset")
            return Place("cost", -1, self.lines.look_up(core.columns, name, "column"))
        row = self.lines.look_up(core.rows, row_name, "row")
        if name in core.columns:
            return Place("entry", row, core.columns[name])
        looks_like_range = not core.range_sets and name.upper() in ("RANGE", "RANGES", "RNG")
        if name in core.range_sets or looks_like_range:
            return Place("range", row)
        known = {known.upper() for known in core.rhs_sets}
        if known and name.upper() not in known and not name.upper().startswith(("RHS", "RIGHT")):
            self.lines.look_up({}, name, "column or right-hand side")
        return Place("rhs", row)

    def _entries(self, words: list[str]) -> Changes:
        if self._is_bound(words) and len(words) == 4:
            change = self._mode, self.lines.number(words[3], "a bound")
            return {
                Place(kind, -1, self._core.columns[words[2]]): change
                for kind in _BOUNDS[words[0].upper()]
            }
        if words[0].upper() in _BOUNDS and len(words) == 4:
            self.lines.look_up(self._core.columns, words[2], "column")
        if len(words) not in (3, 5):
            self.lines.fail("an entry is a column and one or two pairs of a row and a value")
        pairs = zip(words[1::2], words[2::2], strict=True)
        return {
            self._place(words[0], row): (self._mode, self.lines.number(value, "a value"))
            for row, value in pairs
        }

    def _add(self, key: object, name: str, probability: str, outcome: Changes) -> Changes:
        vector = self.vectors.setdefault(key, RandomVector(name, self.lines.offset))
        vector.probabilities.append(self.lines.probability(probability))
        vector.outcomes.append(outcome)
        return outcome

    def _read_variable(self, words: list[str]) -> None:
        length = 4 if self._is_bound(words) else 3
        if len(words) - length not in (1, 2):
            self.lines.fail("expected a column, a row, a value, perhaps a stage, and a probability")
        outcome = self._entries(words[:length])
        self._add(tuple(outcome), " ".join(words[: length - 1]), words[-1], outcome)

    def _block_outcome(self, words: list[str]) -> Changes:
        if len(words) not in (3, 4):
            self.lines.fail("expected BL, a name, a stage and a probability")
        earlier = self.vectors.get(words[1])
        return self._add(
            words[1], f"block {words[1]}", words[-1], dict(earlier.outcomes[0]) if earlier else {}
        )

    def _scenario(self, words: list[str]) -> Changes:
        if len(words) not in (4, 5, 6):
            self.lines.fail("expected SC, a name, a parent, a probability and a stage")
        name, parent = words[1], words[2].strip("'\"")
        if name in self._scenarios or (parent.upper() != "ROOT" and parent not in self._scenarios):
            twice = name in self._scenarios
            self.lines.fail(
                f"scenario {name} comes twice"
                if twice
                else f"there is no earlier scenario {parent}"
            )
        self._scenarios[name] = self._add(
            None, "the scenarios", words[3], dict(self._scenarios.get(parent, {}))
        )
        return self._scenarios[name]


def _normalise(text: Text, vectors: list[RandomVector]) -> None:
    """Outcomes of probability zero are left out, which keeps the bound valid."""
    worst = max(vectors, key=lambda vector: abs(math.fsum(vector.probabilities) - 1))
    total = math.fsum(worst.probabilities)
    news = f"the probabilities of {worst.name} add up to {total:.6g}"
    if abs(total - 1) > _REFUSED:
        text.fail(worst.offset, f"{news}, not 1; correct them, or check that the file is whole")
    if abs(total - 1) > _WARNED:
        warnings.warn(f"{text.name}: {news}, and were scaled to 1", stacklevel=2)
    for vector in vectors:
        total = math.fsum(vector.probabilities)
        vector.outcomes = [
            o for o, p in zip(vector.outcomes, vector.probabilities, strict=True) if p
        ]
        vector.probabilities = [p / total for p in vector.probabilities if p]


def read_distribution(text: Text, core: Core) -> list[RandomVector]:
    reader = _StochReader(text, core)
    reader.read()
    if not (vectors := list(reader.vectors.values())):
        reader.lines.fail("the file has no scenario")
    digits = math.fsum(math.log10(len(vector.outcomes)) for vector in vectors)
    most = min(MAX_SCENARIOS, MAX_NONZEROS // (core.named.model.matrix.nnz + 1))
    if digits > math.log10(most + 0.5):
        count = f"{round(10**digits):,}" if digits < 12 else f"about 1e{digits:.0f}"
        text.fail(
            vectors[0].offset,
            f"{count} scenarios are more than the limit of {most:,}; sample fewer",
        )
    _normalise(text, vectors)
    return vectors
