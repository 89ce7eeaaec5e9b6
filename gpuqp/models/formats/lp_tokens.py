"""Cut the lines of an LP file into tokens, and tell its keywords from names that spell them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from gpuqp.models.formats.draft import Draft
from gpuqp.models.formats.words import UNSIGNED, LineError, short

_KEYWORDS = {
    "several_objectives": r"m(?:ax|in)\w* +multi-objectives?",
    "minimise": r"min(?:imi[sz]e|imum)?",
    "maximise": r"max(?:imi[sz]e|imum)?",
    "rows": r"(?:subject +to|such +that) *:?|s\.t\.|st\.?",
    "bounds": r"bounds?",
    "general_constraints": r"general +constraints?|genconstrs|pwlobj|pwl",
    "integers": r"generals?|gen|integers?",
    "binaries": r"binary|binaries|bin",
    "semi_continuous": r"semi-continuous|semis?",
    "sets": r"sos",
    "lazy_rows": r"lazy +constraints|user +cuts",
    "end": r"end",
}
_KEYWORD = re.compile(
    " *+(?:{})(?![^ ])".format("|".join(f"(?P<{k}>{form})" for k, form in _KEYWORDS.items())),
    re.IGNORECASE,
)
_ONLY_AFTER_A_NAME = re.compile(r" *+(?:[:<>=]|free *$)", re.IGNORECASE)
_LONGEST_NAME = 255  # of a row within a line; to look further for its colon takes quadratic time
_LONG_LABEL = re.compile(rf" *+([^ <>=:]{{{_LONGEST_NAME + 1},}}+) *+:")
_INDEX = r"\[[^][]{0,255}+\]|\([^() ]{0,255}+\)"  # in which any character may stand
_LETTER = r"[^-+<>=:*^[\] ]"
_KINDS = {
    "label": rf"(?:{_INDEX}|[^<>=: ]){{1,{_LONGEST_NAME}}}+(?= *+:)",
    "number": rf"{UNSIGNED}(?:[eE][-+]?[0-9]++)?|(?i:inf(?:inity)?)(?!{_LETTER}|\[)",
    "name": rf"(?![.,;]){_LETTER}(?:{_INDEX}|{_LETTER})*+",
    "arrow": r"<?->",
    "sign": r"[-+]",
    "comparison": r"[<>]=?|=[<>=]?",
    "other": r"[^ ]",
}
# In a file by Gurobi only a blank ends a name.
_GUROBI_KINDS = _KINDS | {
    "label": rf"[^ ]{{1,{_LONGEST_NAME}}}(?=:(?![^ ]))",
    "name": rf"(?![.,;]){_LETTER}[^ ]*+",
}
_BY_GUROBI = re.compile(r"^\\ LP format - for model browsing", re.MULTILINE)
_HEAD = 1000  # characters in which it says so
_INNER_HYPHEN = re.compile(r"(?<![^ ])[^\W\d]\w*+-\w++(?![^ ])")
_LISTS = "integers", "binaries"


def _pattern_of(kinds: dict[str, str]) -> re.Pattern[str]:
    others = (f"(?P<{kind}>{form})" for kind, form in kinds.items() if kind != "label")
    return re.compile("|".join([f"(?P<label>{kinds['label']}) *:", *others]))


class Token(NamedTuple):
    kind: str  # one of _KINDS, "header", or "eof"
    word: str  # of a header: one of _KEYWORDS
    line: int


class Tokens:
    """The tokens of an LP file, of which `current` is the next one to be taken."""

    def __init__(self, draft: Draft) -> None:
        self._draft = draft
        self._section = ""
        self._header_indent = 0
        self._list_indent: int | None = None  # of the last line of names in this section
        self.line = 1  # of the last token taken
        self.comments: list[str] = []
        self.current = Token("eof", "", 1)
        self._stream = self._read()

    def take(self) -> Token:
        token = self.current
        self.line = token.line
        self.current = next(self._stream, token)
        return token

    def _read(self) -> Iterator[Token]:
        text = self._draft.text
        is_by_gurobi = _BY_GUROBI.search(text.content, 0, _HEAD)
        pattern = _pattern_of(_GUROBI_KINDS if is_by_gurobi else _KINDS)
        for number, whole in enumerate(text.lines(), 1):
            line, _, comment = whole.partition("\\")
            if comment and self._section in ("minimise", "maximise"):
                self.comments.append(comment)
            try:
                header = self._header_in(line)
            except LineError as error:
                text.fail_on_line(number, str(error))
            if header is not None:
                yield Token("header", self._section, number)
                line = line[header.end() :]
            elif self._section in _LISTS and line.strip():
                self._list_indent = _indent(line)
            if long := _LONG_LABEL.match(line):
                yield Token("label", long[1], number)
                line = line[long.end() :]
            if "-" in line and not is_by_gurobi:
                self._doubt_hyphen(line, number)
            for found in pattern.finditer(line):
                kind = found.lastgroup or ""
                yield Token(kind, found[kind], number)
        yield Token("eof", "", text.last_line)

    def _doubt_hyphen(self, line: str, number: int) -> None:
        """Note a hyphen that may be part of a name, where other signs stand between blanks."""
        if (" + " in line or " - " in line) and (found := _INNER_HYPHEN.search(line)):
            news = f"{short(found[0])} is read as a difference; if it is one name, rename it"
            self._draft.doubts.note("hyphen", number, news)

    def _header_in(self, line: str) -> re.Match[str] | None:
        found = _KEYWORD.match(line)
        if found is None or (self._section and self._is_name(found, line)):
            return None
        if not self._section:
            self._header_indent = _indent(line)
        self._section = found.lastgroup or ""
        self._list_indent = None
        return found

    def _is_name(self, found: re.Match[str], line: str) -> bool:
        keyword = found.lastgroup
        word = found[0].strip()
        rest = line[found.end() :]
        if " " in word:
            return False
        if self.current.kind in ("sign", "comparison") or _ONLY_AFTER_A_NAME.match(rest):
            return True
        in_objective = self._section in ("minimise", "maximise")
        if keyword == "rows" and in_objective:
            return word in self._draft.columns and _indent(line) > self._header_indent
        if keyword in ("minimise", "maximise", "rows"):  # their places have passed
            return self._section not in _LISTS or word in self._draft.columns
        if keyword != "bounds" and rest.lstrip().startswith(("+", "-")):
            return True
        if _indent(line) > self._header_indent:
            return word in self._draft.columns or (in_objective and keyword != "end")
        self._refuse_if_ambiguous(word, _indent(line))
        return False

    def _refuse_if_ambiguous(self, word: str, indent: int) -> None:
        could_be_listed = self._section in _LISTS and self._list_indent in (None, indent)
        if could_be_listed and word in self._draft.columns:
            cause = f"{short(word)} is a keyword, and also the name of a column"
            raise LineError(f"{cause}; rename the column, or indent the names in this list")


def _indent(line: str) -> int:
    return len(line) - len(line.lstrip())
