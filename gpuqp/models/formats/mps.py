"""Read an MPS file, in free or fixed format. docs/model-files.md has the choices among dialects."""

import math
import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, NoReturn

import numpy as np

from gpuqp.models.formats import words
from gpuqp.models.formats.draft import Draft, ModelFile, check_cost, sides_of
from gpuqp.models.formats.words import LineError, Splitter, coefficient, short, unsupported
from gpuqp.models.model import INFINITE_COST
from gpuqp.system.text import Text

_REFUSED = {
    name: cause
    for names, cause in {
        "SOS SETS REFROW": unsupported("special ordered sets"),
        "QUADOBJ QMATRIX QSECTION": words.QUADRATIC_OBJECTIVE,
        "QCMATRIX CSECTION": unsupported("quadratic constraints"),
        "INDICATORS": unsupported("indicator constraints"),
        "GENCONS PWLOBJ PWLNAM PWLCON": unsupported("general constraints"),
        "DELAYEDROWS MODELCUTS LAZYCONS USERCUTS": unsupported("lazy rows"),
        "SCENARIOS": unsupported("scenarios within a model's file", "write them in SMPS"),
    }.items()
    for name in names.split()
}
_SECTIONS = "NAME|OBJSENSE?|OBJNAME|ROWS|COLUMNS|RHS|RANGES|BOUNDS|ENDATA"
# A data line has more words than a header, so a column may have any name.
_HEADER = re.compile(
    rf"\n *+({_SECTIONS}|{'|'.join(_REFUSED)})(?: ++(\S++))? *+(?![^\n])", re.IGNORECASE
)
_PULP_SENSE = re.compile(r"\* *SENSE *: *(M\w+)", re.IGNORECASE)
# PuLP 4 writes that comment too, but negates the costs of a maximum. Only its numbers, whose
# exponents have no plus and no padding, tell its files from those of PuLP 3.
_BY_PULP_4 = re.compile(r"\.\d{12}e(?:[0-9]|-[1-9]\b)")
_SENSES = {
    **dict.fromkeys(("MAX", "MAXIMIZE", "MAXIMISE", "MAXIMUM"), True),
    **dict.fromkeys(("MIN", "MINIMIZE", "MINIMISE", "MINIMUM"), False),
}
_BOUNDS_WITH_VALUE = "UP", "LO", "FX", "UI", "LI"
_BOUNDS_WITHOUT = "FR", "MI", "PL", "BV"
_BLANK_NAME = " " * 14  # in fixed format, it repeats the last column's
Lines = Iterator[list[str]]  # each one's words


class _Section(NamedTuple):
    name: str
    argument: str | None  # on the header's line
    line: int
    start: int  # where the header ends
    stop: int


def _sections(text: Text) -> Iterator[_Section]:
    """What stands before the first header comes as a section without a name."""
    name = ""
    argument = None
    start = 0
    line = 1
    for header in _HEADER.finditer(f"\n{text.content}"):
        yield _Section(name, argument, line, start, header.start())
        line += text.content.count("\n", start, header.start())
        name = header[1].upper()
        argument = header[2]
        start = header.end() - 1
    yield _Section(name, argument, line, start, len(text.content))


class _Reader:
    """The objective is read as a row like any other, and taken out at the end."""

    def __init__(self, draft: Draft, split: Splitter) -> None:
        self._draft = draft
        self._text = draft.text
        self._split = split
        self._line = 0
        self._rows: dict[str, int] = {}
        self._row_types: list[str] = []
        self._rhs: dict[int, float] = {}
        self._ranges: dict[int, float] = {}
        self._sets: dict[str, str] = {}  # by section: the name of its first set
        self._objective_name: tuple[str, int] | None = None  # from OBJNAME, with its line
        self._is_by_glpk = False

    def read(self) -> ModelFile:
        readers: dict[str, Callable[[Lines], None]] = {
            "": self._read_title,
            "NAME": self._read_title,
            "OBJSENSE": self._read_sense,
            "OBJSENS": self._read_sense,
            "OBJNAME": self._read_objective_name,
            "ROWS": self._read_rows,
            "COLUMNS": self._read_columns,
            "RHS": self._read_rhs,
            "RANGES": self._read_ranges,
            "BOUNDS": self._read_bounds,
            "ENDATA": self._read_after_end,
        }
        sections = list(_sections(self._text))
        self._require_end(sections)
        try:
            for section in sections:
                if section.name in readers:
                    readers[section.name](self._lines(section))
                elif any(self._lines(section)):
                    self._text.fail_on_line(section.line, _REFUSED[section.name])
            return self._finish(sections)
        except LineError as error:
            self._text.fail_on_line(self._line, str(error))

    def _require_end(self, sections: list[_Section]) -> None:
        names = [section.name for section in sections]
        if "ENDATA" not in names:
            cause = f"the file ends without ENDATA; {words.CUT}"
            self._text.fail_on_line(self._text.last_line, cause)
        for section in sections[names.index("ENDATA") :]:
            if section.name not in ("ENDATA", "NAME", *_REFUSED):
                cause = f"{section.name} stands after ENDATA; a file holds one model"
                self._text.fail_on_line(section.line, cause)

    def _lines(self, section: _Section) -> Lines:
        self._line = section.line
        if section.argument and section.name.startswith("OBJ"):
            yield [section.argument]
        split = self._split
        repeats_names = section.name == "COLUMNS" and split is words.fixed_fields
        last_name = ""
        lines = self._text.lines(section.start, section.stop)
        for self._line, line in enumerate(lines, section.line):
            fields = split(line)
            if not fields:
                continue
            if fields[0][0] == "*" and (line[0] == "*" or fields[0] == "*"):
                self._read_comment(line)
            else:
                if "$" in line:
                    fields = self._without_remark(fields)
                if repeats_names and line.startswith(_BLANK_NAME) and len(fields) in (2, 4):
                    fields = [last_name, *fields]
                last_name = fields[0]
                yield fields

    def _without_remark(self, fields: list[str]) -> list[str]:
        """Cut off a remark, which begins with a dollar sign as a name may too."""
        for place, word in enumerate(fields[1:], 1):
            is_name = place == 1 or word in self._rows or word in self._draft.columns
            if word == "$" or (word[0] == "$" and not is_name):
                return fields[:place]
        return fields

    def _doubt(self, kind: str, news: str) -> None:
        self._draft.doubts.note(kind, self._line, news)

    def _read_comment(self, line: str) -> None:
        if self._rows:
            return
        self._is_by_glpk |= line.startswith("* Non-zeros:")
        if sense := _PULP_SENSE.match(line):
            self._read_sense(iter([[sense[1]]]))
            is_by_pulp_4 = _BY_PULP_4.search(self._text.content) is not None
            self._draft.has_negated_costs = self._draft.maximise and is_by_pulp_4

    def _read_title(self, lines: Lines) -> None:
        for fields in lines:
            if self._rows:
                raise LineError(f"{short(fields[0])} stands in no section")
            if fields[0].upper() != "NAME":
                self._doubt("title", f"{short(' '.join(fields))!r} is taken for a title")

    def _read_after_end(self, lines: Lines) -> None:
        for _ in lines:
            self._doubt("end", "what follows ENDATA is not read")

    def _read_sense(self, lines: Lines) -> None:
        for fields in lines:
            if fields[0].upper() == "NAME":
                continue
            if len(fields) != 1 or fields[0].upper() not in _SENSES:
                raise LineError(f"the sense must be MIN or MAX, not {short(' '.join(fields))}")
            self._draft.maximise = _SENSES[fields[0].upper()]

    def _read_objective_name(self, lines: Lines) -> None:
        for fields in lines:
            if self._objective_name is not None:
                raise LineError(words.SEVERAL_OBJECTIVES)
            self._objective_name = " ".join(fields), self._line

    def _read_rows(self, lines: Lines) -> None:
        rows, row_types = self._rows, self._row_types
        for fields in lines:
            row_type = fields[0].upper()
            if len(fields) != 2 or row_type not in ("N", "L", "G", "E"):
                if row_type == "N" and len(fields) == 6:  # Gurobi's priority, weight and tolerances
                    raise LineError(words.SEVERAL_OBJECTIVES)
                raise LineError(_not_a_line_of("ROWS", "N, L, G or E, and a name", fields))
            if fields[1] in rows:
                raise LineError(f"row {short(fields[1])} comes twice; rename one")
            rows[fields[1]] = len(row_types)
            row_types.append(row_type)

    def _row(self, name: str) -> int:
        if name not in self._rows:
            raise LineError(f"row {short(name)} is not in ROWS; check its spelling")
        return self._rows[name]

    def _read_columns(self, lines: Lines) -> None:
        draft, rows = self._draft, self._rows
        name = None
        column = 0
        is_integer = False
        for fields in lines:
            if len(fields) not in (3, 5) or fields[1] not in rows:
                is_integer = self._read_marker(fields)
                name = None
                continue
            if fields[0] != name:
                name = fields[0]
                column = draft.column(name)
                if is_integer:
                    draft.integers.add(column)
            draft.entry_columns.append(column)
            draft.entry_rows.append(rows[fields[1]])
            draft.entry_values.append(coefficient(fields[2]))
            if len(fields) == 5:
                draft.entry_columns.append(column)
                draft.entry_rows.append(self._row(fields[3]))
                draft.entry_values.append(coefficient(fields[4]))

    def _read_marker(self, fields: list[str]) -> bool:
        """Whether integer columns follow. Any other line that is no entry is refused here."""
        plain = [field.strip("'\"").upper() for field in fields]
        if len(plain) >= 2 and plain[-2] == "MARKER":
            if plain[-1].startswith("SOS"):
                raise LineError(_REFUSED["SOS"])
            if plain[-1] not in ("INTORG", "INTEND"):
                raise LineError(f"a marker is 'INTORG' or 'INTEND', not {short(fields[-1])}")
            return plain[-1] == "INTORG"
        if len(fields) in (3, 5):
            self._row(fields[1])
        form = "a column, and one or two pairs of a row and a number"
        raise LineError(_not_a_line_of("COLUMNS", form, fields))

    def _is_first_set(self, section: str, name: str) -> bool:
        first = self._sets.setdefault(section, name)
        if name != first:
            news = f"only the first set of {section} is used, {short(first)}, and not {short(name)}"
            self._doubt(section, news)
        return name == first

    def _read_by_row(self, lines: Lines, section: str, values: dict[int, float]) -> None:
        for fields in lines:
            if not 2 <= len(fields) <= 5:
                form = "a set, and one or two pairs of a row and a number"
                raise LineError(_not_a_line_of(section, form, fields))
            first = len(fields) % 2  # the set's name may be blank
            is_used = first == 0 or self._is_first_set(section, fields[0])
            for place in range(first, len(fields), 2):
                row = self._row(fields[place])
                value = words.side(fields[place + 1])
                if is_used:
                    self._set_by_row(values, row, value, fields[place])

    def _set_by_row(self, values: dict[int, float], row: int, value: float, name: str) -> None:
        if values.setdefault(row, value) != value:
            raise LineError(f"row {short(name)} has another value already; keep one")
        if self._row_types[row] != "N" or not value:
            return
        if values is self._ranges or name != self._objective():
            self._doubt("free", f"row {short(name)} is of type N, so its side has no effect")
        elif abs(value) >= INFINITE_COST:
            raise LineError("the objective's constant is infinite")

    def _read_rhs(self, lines: Lines) -> None:
        self._read_by_row(lines, "RHS", self._rhs)

    def _read_ranges(self, lines: Lines) -> None:
        self._read_by_row(lines, "RANGES", self._ranges)

    def _read_bounds(self, lines: Lines) -> None:
        columns = self._draft.columns
        for fields in lines:
            kind = fields[0].upper()
            rest = fields[1:]
            if kind in ("SC", "SI"):
                raise LineError(words.SEMI_CONTINUOUS)
            least = 2 if kind in _BOUNDS_WITH_VALUE else 1
            if kind not in _BOUNDS_WITH_VALUE + _BOUNDS_WITHOUT or not least <= len(rest) <= 3:
                form = "a type such as UP, a set, a column and a number"
                raise LineError(_not_a_line_of("BOUNDS", form, fields))
            # The set's name may be blank, and some writers give every type a number.
            lacks_set = len(rest) == least or (
                len(rest) == 2 and rest[0] in columns and rest[1] not in columns
            )
            name, *number = rest if lacks_set else rest[1:]
            if name not in columns and lacks_set:
                raise LineError(f"column {short(name)} is not in COLUMNS, or a number is missing")
            if name not in columns:
                self._doubt("unused", f"column {short(name)} is not in COLUMNS; check its spelling")
                self._draft.column(name)
            value = words.side(number[0]) if number else 0.0
            if lacks_set or self._is_first_set("BOUNDS", rest[0]):
                self._set_bound(kind, name, value)

    def _set_bound(self, kind: str, name: str, value: float) -> None:
        draft = self._draft
        column = draft.columns[name]
        if kind in ("UP", "UI") and value < 0 and column not in draft.lower:
            news = f"column {short(name)} has a negative upper bound alone, so it has no lower one"
            self._doubt("negative", news)
            draft.lower[column] = -math.inf
        if kind in ("LO", "LI", "FX"):
            draft.replace_bound(draft.lower, name, value, self._line)
        if kind in ("UP", "UI", "FX"):
            draft.replace_bound(draft.upper, name, value, self._line)
        if kind in ("FR", "MI"):
            draft.replace_bound(draft.lower, name, -math.inf, self._line)
        if kind in ("FR", "PL"):
            draft.replace_bound(draft.upper, name, math.inf, self._line)
        if kind == "BV":
            draft.replace_bound(draft.lower, name, 0.0, self._line)
            draft.replace_bound(draft.upper, name, 1.0, self._line)
        if kind in ("BV", "LI", "UI"):
            draft.integers.add(column)

    # The end

    def _objective(self) -> str | None:
        if self._objective_name is None:
            pairs = zip(self._rows, self._row_types, strict=True)
            return next((name for name, row_type in pairs if row_type == "N"), None)
        name, line = self._objective_name
        if name not in self._rows or self._row_types[self._rows[name]] != "N":
            self._text.fail_on_line(line, f"OBJNAME's {short(name)} is no row of type N")
        return name

    def _entries(self, sections: list[_Section]) -> Iterator[tuple[str, str, float]]:
        """Column, row and value once more, to find the line of a fault."""
        for section in sections:
            for fields in self._lines(section) if section.name == "COLUMNS" else ():
                if fields[1] in self._rows:
                    for place in range(1, len(fields), 2):
                        yield fields[0], fields[place], coefficient(fields[place + 1])

    def _refuse_entry(self, sections: list[_Section]) -> NoReturn:
        objective, seen = self._objective(), set[tuple[str, str]]()
        for column, row, value in self._entries(sections):
            if (column, row) in seen:
                cause = f"column {short(column)} has a second entry in row {short(row)}"
                raise LineError(f"{cause}; write their sum once")
            seen.add((column, row))
            if row == objective:
                check_cost(value)
        raise AssertionError("no entry is at fault")

    def _bound_marked_integers(self, sections: list[_Section]) -> None:
        draft = self._draft
        bare = draft.integers - draft.lower.keys() - draft.upper.keys()
        if bare:
            name = list(draft.columns)[min(bare)]
            next(entry for entry in self._entries(sections) if entry[0] == name)  # its line
            self._doubt("binary", f"integer column {short(name)} has no bound, so it is binary")
            draft.upper |= dict.fromkeys(bare, 1.0)

    def _sides(self) -> tuple[np.ndarray, np.ndarray]:
        row_types = np.array(self._row_types, "U1")
        rhs = np.zeros(len(row_types))
        rhs[list(self._rhs)] = list(self._rhs.values())
        lower = np.where((row_types == "G") | (row_types == "E"), rhs, -np.inf)
        upper = np.where((row_types == "L") | (row_types == "E"), rhs, np.inf)
        for row, width in self._ranges.items():
            if math.isfinite(rhs[row]):
                lower[row], upper[row] = sides_of(self._row_types[row], rhs[row], width)
        return lower, upper

    def _finish(self, sections: list[_Section]) -> ModelFile:
        draft = self._draft
        objective = self._objective()
        matrix = draft.matrix(len(self._rows))
        costs = np.zeros(len(draft.columns))
        is_kept = np.ones(len(self._rows), bool)
        if objective is not None:
            row = self._rows[objective]
            costs = matrix[[row]].toarray()[0]
            is_kept[row] = False
            if row in self._rhs:
                draft.offset = self._rhs[row] if self._is_by_glpk else -self._rhs[row]
        if self._objective_name is not None:  # the other N rows are objectives that it passes over
            is_kept = np.array(self._row_types) != "N"
        if matrix.nnz < len(draft.entry_values) or (abs(costs) >= INFINITE_COST).any():
            self._refuse_entry(sections)
        self._bound_marked_integers(sections)
        kept = np.flatnonzero(is_kept)
        lower, upper = self._sides()
        names = np.array(list(self._rows), object)[kept].tolist()
        numbers = is_kept.cumsum() - 1
        return ModelFile(
            named=draft.finish(costs, matrix[kept], lower[kept], upper[kept], names),
            objective=objective,
            row_types=np.array(self._row_types, object)[kept].tolist(),
            ranges={
                int(numbers[row]): value for row, value in self._ranges.items() if is_kept[row]
            },
            rhs_set=self._sets.get("RHS"),
            range_set=self._sets.get("RANGES"),
        )


def _not_a_line_of(section: str, form: str, fields: list[str]) -> str:
    return f"a line of {section} has {form}, not {short(' '.join(fields))!r}"


def read(new_draft: Callable[[], Draft]) -> ModelFile:
    return words.in_free_or_fixed_format(lambda split: _Reader(new_draft(), split).read())
