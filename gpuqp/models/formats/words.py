"""What the readers share: numbers, fixed columns, refusals and warnings."""

import math
import re
import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import TypeVar

from gpuqp.system.text import MAX_VALUE, FormatError, Text

T = TypeVar("T")
Splitter = Callable[[str], list[str]]

CUT = "it may be cut, so copy it again"
UNSIGNED = r"(?:[0-9]++\.?[0-9]*+|\.[0-9]++)"
_NUMBER = re.compile(rf"[-+]?(?:{UNSIGNED}(?:[ed][-+]?[0-9]++)?|inf|infinity)", re.IGNORECASE)
# Two characters for a type, then a name, a name, a number, a name and a number.
_FIXED = re.compile(r" (..) (.{8})  (.{8})  (.{12})   (.{8})  (.*)")
_FIXED_WIDTH = 49  # up to the last field


class LineError(Exception):
    """What is wrong with a line. Whoever knows its number turns it into a refusal."""


def short(word: str) -> str:
    return word if len(word) <= 60 else f"{word[:57]}..."


def unsupported(feature: str, remedy: str = "model them with linear rows") -> str:
    return f"{feature} are not supported; {remedy}"


SEMI_CONTINUOUS = unsupported(
    "semi-continuous or semi-integer columns", "model each with a binary column"
)
QUADRATIC_OBJECTIVE = "a quadratic objective is not supported; make it linear"
SEVERAL_OBJECTIVES = unsupported("several objectives", "combine them in one")


def side(word: str) -> float:
    """A number that may be infinite."""
    if not _NUMBER.fullmatch(word):
        remedy = "; write decimals with a point" if "," in word else ""
        raise LineError(f"{short(word)} is not a number{remedy}")
    return float(word.lower().replace("d", "e"))


@lru_cache(maxsize=1 << 14)
def coefficient(word: str) -> float:
    value = side(word)
    if math.isinf(value) or abs(value) > MAX_VALUE:
        raise LineError(f"the number {short(word)} is infinite or above {MAX_VALUE:g}")
    return value


def fixed_fields(line: str) -> list[str]:
    """The fields that are not blank. A line that does not keep to the columns is split freely."""
    fields = _FIXED.fullmatch(line.ljust(_FIXED_WIDTH))
    if fields is None:
        return line.split()
    return [field.strip() for field in fields.groups() if field.strip()]


def in_free_or_fixed_format(read: Callable[[Splitter], T]) -> T:
    """Names with spaces make the free reading fail.

    If both fail, the one that got further says why.
    """
    try:
        return read(str.split)
    except FormatError as free_error:
        try:
            return read(fixed_fields)
        except FormatError as fixed_error:
            raise (fixed_error if fixed_error.line > free_error.line else free_error) from None


class Doubts:
    """Choices that a reader has made. Each kind is told once, after the file has been accepted."""

    def __init__(self, text: Text) -> None:
        self._name = text.name
        self._by_kind: dict[str, str] = {}

    def note(self, kind: str, line: int, news: str) -> None:
        self._by_kind.setdefault(kind, f"{self._name}: line {line}: {news}")

    def warn(self) -> None:
        for message in self._by_kind.values():
            warnings.warn(message, stacklevel=2)
