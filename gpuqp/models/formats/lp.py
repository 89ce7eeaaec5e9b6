"""Read a file in CPLEX's LP format. docs/model-files.md has the choices among dialects."""

import math
import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NoReturn

import numpy as np

from gpuqp.models.formats import words
from gpuqp.models.formats.draft import NO_PLAIN_SIDE, Draft, ModelFile, check_cost
from gpuqp.models.formats.lp_tokens import Tokens
from gpuqp.models.formats.words import LineError, short, unsupported
from gpuqp.system.text import MAX_VALUE, NUMBER

_REFUSED = {
    "several_objectives": words.SEVERAL_OBJECTIVES,
    "general_constraints": unsupported("general constraints"),
    "semi_continuous": words.SEMI_CONTINUOUS,
    "sets": unsupported("special ordered sets"),
    "lazy_rows": unsupported("lazy rows"),
}
_COLON = "a colon ends a row's name, so no other name may have one; rename"
_LP_SOLVE = re.compile(r"(?<![^\s/])m(?:in|ax)\w*+ *+:[^;:]*+;", re.IGNORECASE)
_MIRRORED = {"L": "G", "G": "L", "E": "E"}
_GLPK_CONSTANT = re.compile(rf"\* constant term = ({NUMBER}) ")


@dataclass
class _Sum:
    columns: list[int] = field(default_factory=list)
    values: list[float] = field(default_factory=list)
    constant: float | None = None


class _Reader:
    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._tokens = Tokens(draft)
        self._objective: str | None = None
        self._costs: dict[int, float] = {}
        self._row_names: list[str] = []
        self._row_types: list[str] = []
        self._row_lower = array("d")
        self._row_upper = array("d")
        self._labels: set[str] = set()
        self._binaries: dict[int, int] = {}  # by column: the line

    def read(self) -> ModelFile:
        try:
            self._tokens.take()
            self._read_title()
            self._read_sections()
        except LineError as error:
            self._draft.text.fail_on_line(self._tokens.line, str(error))
        return self._finish()

    def _read_sections(self) -> None:
        tokens = self._tokens
        readers: dict[str, Callable[[], None]] = {
            "rows": self._read_row,
            "bounds": self._read_bound,
            "integers": partial(self._read_integer, binary=False),
            "binaries": partial(self._read_integer, binary=True),
        }
        self._read_objective()
        while (header := tokens.take()).word != "end":
            if header.kind == "eof":
                raise LineError(f"the file ends without End; {words.CUT}")
            while not self._section_has_ended():
                if header.word not in readers:
                    raise LineError(_REFUSED.get(header.word, words.SEVERAL_OBJECTIVES))
                readers[header.word]()
        if tokens.current.kind != "eof":
            self._unexpected("nothing after End")

    # Tokens

    def _section_has_ended(self) -> bool:
        return self._tokens.current.kind in ("header", "eof")

    def _unexpected(self, wanted: str) -> NoReturn:
        tokens = self._tokens
        if tokens.current.kind == "eof":
            raise LineError(f"the file ends without End; {words.CUT}")
        if tokens.current.kind in ("header", "label") and tokens.current.line > tokens.line:
            raise LineError(f"expected {wanted} before line {tokens.current.line}")
        token = tokens.take()
        if token.kind == "label":
            raise LineError(f"{_COLON} {short(token.word)}:...")
        if token.kind == "arrow":
            raise LineError(unsupported("indicator constraints"))
        remedy = "; write decimals with a point" if token.word == "," else ""
        raise LineError(f"expected {wanted}, not {short(token.word)}{remedy}")

    def _label(self) -> str | None:
        return self._tokens.take().word if self._tokens.current.kind == "label" else None

    def _sign(self) -> float:
        sign = 1.0
        while self._tokens.current.kind == "sign":
            if self._tokens.take().word == "-":
                sign = -sign
        return sign

    def _number(self) -> float:
        sign = self._sign()
        if self._tokens.current.kind != "number":
            self._unexpected("a number")
        return sign * float(self._tokens.take().word)

    def _comparison(self) -> str:
        """Read a comparison, and return it as the type of a row."""
        if self._tokens.current.kind != "comparison":
            self._unexpected("+, - or a comparison")
        word = self._tokens.take().word
        if "<" in word:
            return "L"
        return "G" if ">" in word else "E"

    def _sum(self, quadratic: str) -> _Sum:
        """Every term but the first has a sign. `quadratic` is the refusal for a product."""
        tokens = self._tokens
        total = _Sum()
        if tokens.current.kind in ("number", "name") or tokens.current.word == "[":
            self._add_term(total, quadratic)
        while tokens.current.kind == "sign":
            self._add_term(total, quadratic)
        if tokens.current.word in ("*", "^"):
            tokens.take()
            raise LineError(quadratic)
        return total

    def _add_term(self, total: _Sum, quadratic: str) -> None:
        tokens = self._tokens
        value = self._sign()
        has_number = tokens.current.kind == "number"
        if has_number:
            value *= float(tokens.take().word)
            if tokens.current.word == "*":
                tokens.take()
                has_number = False  # a name must follow
        if tokens.current.kind == "name":
            if abs(value) > MAX_VALUE:
                raise LineError(f"a coefficient is infinite or above {MAX_VALUE:g}")
            total.columns.append(self._draft.column(tokens.current.word))
            total.values.append(value)
            tokens.take()
        elif tokens.current.word == "[":
            tokens.take()
            raise LineError(quadratic)
        elif has_number:
            total.constant = value + (total.constant or 0.0)
            if math.isnan(total.constant):
                raise LineError("infinite constants cancel")
        else:
            self._unexpected("a number or a name")

    # Sections

    def _read_title(self) -> None:
        while not self._section_has_ended():
            line = self._tokens.take().line
            self._draft.doubts.note("title", line, "this line is taken for a title")

    def _read_objective(self) -> None:
        tokens, draft = self._tokens, self._draft
        sense = tokens.take().word
        if sense not in ("minimise", "maximise"):
            if found := _LP_SOLVE.search(draft.text.content):
                cause = "this is lp_solve's dialect; have lp_solve write it as MPS, with -wfmps"
                draft.text.fail(found.start(), cause)
            raise LineError(_REFUSED.get(sense, "the model must begin with Minimize or Maximize"))
        draft.maximise = sense == "maximise"
        self._objective = self._label()
        total = self._sum(words.QUADRATIC_OBJECTIVE)
        if tokens.current.kind == "label" and tokens.current.line > tokens.line:
            tokens.take()
            raise LineError(f"{words.SEVERAL_OBJECTIVES}, or begin the rows with Subject To")
        if not self._section_has_ended():
            self._unexpected("+, - or Subject To")
        for column, value in zip(total.columns, total.values, strict=True):
            self._costs[column] = self._costs.get(column, 0.0) + value
            check_cost(self._costs[column])
        draft.offset = total.constant or 0.0
        for comment in tokens.comments:
            if constant := _GLPK_CONSTANT.match(comment):
                draft.offset += float(constant[1])
        if not math.isfinite(draft.offset):
            raise LineError("the objective's constant is infinite")

    def _read_row(self) -> None:
        tokens = self._tokens
        quadratic = unsupported("quadratic constraints")
        label = self._label()
        total = self._sum(quadratic)
        row_type = self._comparison()
        if total.columns or total.constant is None:
            sides = [(row_type, self._number())]
        else:
            sides = [(_MIRRORED[row_type], total.constant)]
            total = self._sum(quadratic)
            if tokens.current.kind == "comparison":
                sides.append(self._second_side(row_type))
            elif not total.columns and total.constant is None:
                self._unexpected("a number or a name")
        if tokens.current.line == tokens.line and tokens.current.kind not in ("label", "eof"):
            self._unexpected("one number on the right, and then a new line")
        self._add_row(label, total, sides)

    def _second_side(self, first_type: str) -> tuple[str, float]:
        row_type = self._comparison()
        if row_type != first_type or row_type == "E":
            raise LineError("two comparisons must both be <=, or both >=")
        return row_type, self._number()

    def _add_row(self, label: str | None, total: _Sum, sides: list[tuple[str, float]]) -> None:
        draft = self._draft
        row = len(self._row_names)
        constant = total.constant or 0.0
        if not math.isfinite(constant):
            raise LineError("a constant among the terms is infinite")
        if label in self._labels:
            draft.doubts.note("label", self._tokens.line, f"two rows are called {short(label)}")
        elif label is not None:
            self._labels.add(label)
        self._row_names.append(label or f"HiGHS_R{row}")  # as block files for gpuqp have them
        self._row_types.append(sides[0][0] if len(sides) == 1 and not constant else NO_PLAIN_SIDE)
        lower = [value for row_type, value in sides if row_type != "L"]
        upper = [value for row_type, value in sides if row_type != "G"]
        self._row_lower.append(max(lower, default=-math.inf) - constant)
        self._row_upper.append(min(upper, default=math.inf) - constant)
        draft.entry_rows.extend([row] * len(total.columns))
        draft.entry_columns.extend(total.columns)
        draft.entry_values.extend(total.values)

    def _listed_column(self) -> int:
        """One that stands after the rows."""
        token = self._tokens.current
        draft = self._draft
        if token.kind != "name":
            self._unexpected("a column's name")
        if token.word not in draft.columns:
            news = f"column {short(token.word)} is in no row and has no cost; check its spelling"
            draft.doubts.note("unused", token.line, news)
        column = draft.column(token.word)
        self._tokens.take()
        return column

    def _read_bound(self) -> None:
        tokens = self._tokens
        sides = []
        if tokens.current.kind != "name":
            value = self._number()
            row_type = self._comparison()
            sides.append((_MIRRORED[row_type], value))
        name = tokens.current.word
        column = self._listed_column()
        if sides and tokens.current.kind == "comparison":
            sides.append(self._second_side(row_type))
        elif not sides and tokens.current.word.lower() == "free":
            tokens.take()
            # Cbc writes an upper bound alone as that bound, and then this line.
            sides = [("G", -math.inf), ("L", self._draft.upper.get(column, math.inf))]
        elif not sides:
            sides.append((self._comparison(), self._number()))
        for row_type, value in sides:
            if row_type != "L":
                self._draft.replace_bound(self._draft.lower, name, value, tokens.line)
            if row_type != "G":
                self._draft.replace_bound(self._draft.upper, name, value, tokens.line)

    def _read_integer(self, binary: bool) -> None:
        column = self._listed_column()
        self._draft.integers.add(column)
        if binary:
            self._binaries[column] = self._tokens.line

    def _bound_binaries(self) -> None:
        draft = self._draft
        for column, line in self._binaries.items():
            lower, upper = draft.lower.get(column, 0.0), draft.upper.get(column, 1.0)
            if -math.inf < lower < 0 or 1 < upper < math.inf:
                draft.doubts.note("binary", line, "a binary column's wider bounds are cut to 0..1")
            draft.lower[column] = max(lower, 0.0)
            draft.upper[column] = min(upper, 1.0)

    def _finish(self) -> ModelFile:
        draft = self._draft
        self._bound_binaries()
        named = draft.finish(
            costs=draft.by_column(self._costs, 0.0),
            matrix=draft.matrix(len(self._row_names)),
            row_lower=np.array(self._row_lower),
            row_upper=np.array(self._row_upper),
            row_names=self._row_names,
        )
        return ModelFile(named, self._objective, self._row_types, lists_columns=False)


def read(new_draft: Callable[[], Draft]) -> ModelFile:
    return _Reader(new_draft()).read()
