"""Read a stoch file."""

import math
import re
from dataclasses import dataclass, field
from typing import NamedTuple

from gpuqp.models.formats import words as lexical
from gpuqp.models.formats.draft import NO_PLAIN_SIDE, ModelFile
from gpuqp.models.formats.smps.lines import Lines, look_up
from gpuqp.models.formats.words import CUT, LineError, Splitter, coefficient, short
from gpuqp.system.text import NUMBER, Text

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
_SECTIONS = "INDEP", "BLOCKS", "SCENARIOS"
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
    line: int
    probabilities: list[float] = field(default_factory=list)
    outcomes: list[Changes] = field(default_factory=list)


class _Reader:
    def __init__(self, text: Text, core: ModelFile, split: Splitter) -> None:
        self._text = text
        self._core = core
        self._rows = core.named.row_numbers
        self._columns = core.named.column_numbers
        self._lines = Lines(text, split, _SECTIONS + _OTHER_SECTIONS)
        self._vectors: dict[object, RandomVector] = {}
        self._scenarios: dict[str, Changes] = {}
        self._heirs: list[tuple[Changes, Changes]] = []  # outcomes, with those they inherit from
        self._mode = _MODES[0]
        self._outcome: Changes | None = None

    def read(self) -> list[RandomVector]:
        section = ""
        try:
            for header, words in self._lines:
                if header is not None:
                    section = self._begin_section(header, words[1:])
                elif section == "INDEP":
                    self._read_variable(words)
                else:
                    self._read_in_outcome(section, words)
            if not self._lines.has_begun:
                raise LineError(f"the file has no section {', '.join(_SECTIONS)}")
            if not self._lines.has_ended:
                raise LineError(f"the file ends without ENDATA; {CUT}")
        except LineError as error:
            self._text.fail_on_line(self._lines.number, str(error))
        vectors = list(self._vectors.values())
        self._check_count(vectors)
        self._inherit()
        for vector in vectors:
            self._normalise(vector)
        self._lines.doubts.warn()
        return vectors

    def _begin_section(self, header: str, words: list[str]) -> str:
        if header in _OTHER_SECTIONS:
            raise LineError(f"the section {header} is not supported, only {', '.join(_SECTIONS)}")
        self._mode = _MODES[0]
        self._outcome = None
        for word in map(str.upper, words):
            if word in _MODES:
                self._mode = word
            elif word != "DISCRETE":
                cause = f"the distribution {short(word)} is not supported"
                raise LineError(f"{cause}; sample it into DISCRETE scenarios")
        return header

    # Entries

    def _is_entry(self, words: list[str]) -> bool:
        """A column may be named BL, SC or UP."""
        if len(words) not in (3, 5) or words[0] not in self._columns:
            return False
        return words[1] in self._rows or words[1] == self._core.objective

    def _is_bound(self, words: list[str]) -> bool:
        if len(words) < 4 or words[0].upper() not in _BOUNDS or self._is_entry(words):
            return False
        return words[2] in self._columns or words[0] not in self._columns

    def _is_rhs(self, name: str) -> bool:
        known = self._core.rhs_set
        if known is None or name.upper() == known.upper():
            return True
        return name.upper().startswith(("RHS", "RIGHT"))

    def _place(self, name: str, row_name: str) -> Place:
        core = self._core
        if row_name == core.objective:
            looks_like_side = name not in self._columns and name.upper().startswith("RHS")
            if name == core.rhs_set or looks_like_side:
                return Place("offset")
            return Place("cost", column=look_up(self._columns, name, "column"))
        row = look_up(self._rows, row_name, "row")
        if name in self._columns:
            return Place("entry", row, self._columns[name])
        if core.row_types[row] == NO_PLAIN_SIDE:
            cause = f"the core's row {short(row_name)} has two sides, or a constant on its left"
            raise LineError(f"{cause}; give it one right-hand side")
        looks_like_range = core.range_set is None and name.upper() in ("RANGE", "RANGES", "RNG")
        if name == core.range_set or looks_like_range:
            return Place("range", row)
        if not self._is_rhs(name):
            look_up({}, name, "column or right-hand side")
        if core.rhs_set is None and not name.upper().startswith(("RHS", "RIGHT")):
            news = f"{short(name)} is no column, so it is taken for the right-hand side"
            self._lines.doubts.note("rhs", self._lines.number, news)
        return Place("rhs", row)

    def _entries(self, words: list[str]) -> list[tuple[Place, tuple[str, float]]]:
        if self._is_bound(words) and len(words) == 4:
            column = look_up(self._columns, words[2], "column")
            change = self._mode, coefficient(words[3])
            return [(Place(kind, column=column), change) for kind in _BOUNDS[words[0].upper()]]
        if len(words) not in (3, 5):
            raise LineError("an entry is a column and one or two pairs of a row and a value")
        pairs = zip(words[1::2], words[2::2], strict=True)
        return [(self._place(words[0], row), (self._mode, coefficient(v))) for row, v in pairs]

    # Outcomes

    def _add_outcome(self, key: object, name: str, probability: str, outcome: Changes) -> None:
        value = coefficient(probability)
        if not 0 <= value <= 1 + _REFUSED:
            raise LineError(f"probability {probability} is not between 0 and 1")
        vector = self._vectors.setdefault(key, RandomVector(name, self._lines.number))
        vector.probabilities.append(value)
        vector.outcomes.append(outcome)
        self._outcome = outcome

    def _read_variable(self, words: list[str]) -> None:
        length = 4 if self._is_bound(words) else 3
        stage = words[length:-1]
        # A stage's name may have spaces. If it began with a number, it could be a second value.
        if len(words) <= length or (len(stage) > 1 and re.fullmatch(NUMBER, stage[0])):
            raise LineError("expected a column, a row, a value, perhaps a stage, and a probability")
        if len(stage) > 1 and stage[0] in self._rows:
            raise LineError("a line of INDEP has one row and one value")
        outcome = dict(self._entries(words[:length]))
        self._add_outcome(tuple(outcome), " ".join(words[: length - 1]), words[-1], outcome)

    def _read_in_outcome(self, section: str, words: list[str]) -> None:
        keyword = "BL" if section == "BLOCKS" else "SC"
        if words[0].upper() == keyword and not self._is_entry(words):
            (self._begin_block if section == "BLOCKS" else self._begin_scenario)(words)
            return
        if self._outcome is None:
            raise LineError(f"an entry must follow a line that begins with {keyword}")
        for place, change in self._entries(words):
            if self._outcome.setdefault(place, change) != change:
                news = "this entry has come before in its outcome; the later value is used"
                self._lines.doubts.note("twice", self._lines.number, news)
            self._outcome[place] = change

    def _begin_block(self, words: list[str]) -> None:
        if len(words) < 3:
            raise LineError("expected BL, a name, a stage and a probability")
        outcome: Changes = {}
        if earlier := self._vectors.get(words[1]):
            self._heirs.append((outcome, earlier.outcomes[0]))
        self._add_outcome(words[1], f"block {short(words[1])}", words[-1], outcome)

    def _begin_scenario(self, words: list[str]) -> None:
        if len(words) < 4:
            raise LineError("expected SC, a name, a parent, a probability and a stage")
        name = words[1]
        parent = words[2].strip("'\"")
        if name in self._scenarios:
            raise LineError(f"scenario {short(name)} comes twice")
        if parent.upper() != "ROOT" and parent not in self._scenarios:
            raise LineError(f"there is no earlier scenario {short(parent)}")
        outcome: Changes = {}
        if parent in self._scenarios:
            self._heirs.append((outcome, self._scenarios[parent]))
        self._scenarios[name] = outcome
        self._add_outcome(None, "the scenarios", words[3], outcome)

    # The whole distribution

    def _check_count(self, vectors: list[RandomVector]) -> None:
        digits = math.fsum(math.log10(len(vector.outcomes)) for vector in vectors)
        most = min(MAX_SCENARIOS, MAX_NONZEROS // (self._core.named.model.matrix.nnz + 1))
        if digits > math.log10(most + 0.5):
            count = f"{round(10**digits):,}" if digits < 12 else f"about 1e{digits:.0f}"
            cause = f"{count} scenarios are more than the limit of {most:,}; sample fewer"
            self._text.fail_on_line(vectors[0].line, cause)

    def _inherit(self) -> None:
        """Give each scenario its parent's changes.

        Only once they are counted, since this may take much memory.
        """
        for outcome, parent in self._heirs:
            whole = parent | outcome
            outcome.clear()
            outcome.update(whole)

    def _normalise(self, vector: RandomVector) -> None:
        total = math.fsum(vector.probabilities)
        news = f"the probabilities of {vector.name} add up to {total:.6g}"
        if abs(total - 1) > _REFUSED:
            remedy = "correct them, or check that the file is whole"
            self._text.fail_on_line(vector.line, f"{news}, not 1; {remedy}")
        if abs(total - 1) > _WARNED:
            self._lines.doubts.note("sum", vector.line, f"{news}, and were scaled to 1")
        vector.probabilities = [p / total for p in vector.probabilities]


def read_distribution(text: Text, core: ModelFile) -> list[RandomVector]:
    """Read a stochastic file's distribution, which is empty if nothing is random."""
    return lexical.in_free_or_fixed_format(lambda split: _Reader(text, core, split).read())
