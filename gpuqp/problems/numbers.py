"""The numbers in an instance's file, and the limits on them."""

import re
import warnings
from typing import NoReturn

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.system.text import MAX_VALUE, NUMBER, Resemblance, Text

MAX_COUNT = 2**31 - 1  # of anything that a header counts
MAX_MULTIPLIERS = 10**8
SMALL = 10_000  # so many rows or nodes may be claimed even if the file mentions few of them
_LINE_OF_NUMBERS = re.compile(rf"^ *+{NUMBER}(?: ++{NUMBER})*+ *+(?:#.*)?$", re.MULTILINE)
_NOT_A_NUMBER = re.compile(rf"(?<![^ \n])(?!{NUMBER}(?![^ \n]))[^ \n]+")
_COMMENT = re.compile(r"#.*")
_PLAIN = b"0123456789+-.eE \n"


class Numbers:
    """The numbers in a stretch of text. Errors name the line of the number at fault."""

    def __init__(self, text: Text, start: int, stop: int) -> None:
        self.text = text
        self._start = start
        self.resemblance = Resemblance.NONE  # a reader keeps it up to date, for its errors
        self._body = body = text.content[start:stop]
        if "#" in body:
            self._body = body = _COMMENT.sub(lambda comment: " " * len(comment[0]), body)
        self.values = self._parse(body)
        if not (sane := abs(self.values) <= MAX_VALUE).all():
            self.fail(int(sane.argmin()), f"a number is larger than the limit of {MAX_VALUE:g}")

    def _parse(self, body: str) -> Floats:
        if not body.strip():
            return np.zeros(0)
        raw = body.encode("ascii", "replace")
        if not raw.translate(None, _PLAIN):
            is_blank = np.frombuffer(b" " + raw, np.uint8) <= ord(" ")
            words = np.count_nonzero(is_blank[:-1] > is_blank[1:])
            with warnings.catch_warnings():
                warnings.simplefilter("error")  # older NumPy only warns of text that it skips
                try:
                    if len(values := np.fromstring(raw, sep=" ")) == words:
                        return values
                except (ValueError, DeprecationWarning):
                    pass
        word = _NOT_A_NUMBER.search(body)
        assert word is not None
        hint = "; separate numbers by blanks, and write decimals with a point"
        cause = f"{word[0][:30]!r} is not a number{hint if set(word[0]) & set(',;') else ''}"
        self.text.fail(self._start + word.start(), cause)

    def __len__(self) -> int:
        return len(self.values)

    def fail(self, place: int, cause: str) -> NoReturn:
        """Blame the number at `place`, or the end of the text if there is none."""
        is_blank = np.frombuffer(b" " + self._body.encode("ascii", "replace"), np.uint8) <= ord(" ")
        starts = np.flatnonzero(is_blank[:-1] > is_blank[1:])
        offset = starts[min(place, len(starts) - 1)] if len(starts) else 0
        self.text.fail(self._start + int(offset), cause, self.resemblance)

    def first_line_lengths(self, lines: int = 2) -> list[int]:
        """How many numbers are on each of the first lines."""
        lengths = (len(line.split()) for line in self._body[:4096].splitlines())
        return [length for length in lengths if length][:lines]

    def count(self, place: int, what: str, least: int = 1) -> int:
        if place >= len(self):
            self.fail(place, f"the file ends before the number of {what}")
        value = self.values[place]
        if value != int(value) or value < least:
            self.fail(
                place, f"the number of {what} must be a whole number ≥ {least}, not {value:g}"
            )
        if value > MAX_COUNT:
            self.fail(place, f"{value:,.0f} {what} are more than the limit of {MAX_COUNT:,}")
        return int(value)

    def require(self, needed: int, what: str) -> None:
        if needed > len(self):
            have = f"{len(self):,} of at least {needed:,} numbers"
            self.fail(len(self), f"the file ends too early for {what}: it has {have}")

    def require_end(self, place: int, what: str) -> None:
        if place < len(self):
            self.fail(place, f"{len(self) - place:,} numbers are left over after {what}")

    def indices(self, places: Ints, limit: int, what: str) -> Ints:
        """The numbers at `places`, which must be in 1..limit, counted from 0."""
        values = self.values[places]
        wrong = (values < 1) | (values > limit) | (values != np.floor(values))
        if wrong.any():
            self.fail(int(places[wrong][0]), f"{what} {values[wrong][0]:g} is not in 1..{limit}")
        return values.astype(np.int64) - 1

    def nonnegative(self, places: Ints, what: str) -> Floats:
        values = self.values[places]
        if (values < 0).any():
            self.fail(int(places[values < 0][0]), f"{what} {values[values < 0][0]:g} is negative")
        return values


def numbers_after_title(text: Text) -> Numbers:
    """Everything from the first line that holds only numbers, up to an optional EOF."""
    first = _LINE_OF_NUMBERS.search(text.content)
    if first is None:
        empty = not text.content.strip()
        text.fail(0, "the file is empty" if empty else "unknown format: no line of numbers")
    body = text.content.rstrip()
    stop = len(body) - 3 if body[-4:].upper() in ("\nEOF", " EOF") else len(body)
    return Numbers(text, first.start(), stop)
