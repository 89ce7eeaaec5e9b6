"""The one place where instance files are opened, decoded and cut into numbers."""

import codecs
import gzip
import io
import re
import sys
import warnings
import zlib
from enum import IntEnum
from typing import IO, NoReturn

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.errors import InputError

MAX_BYTES = 2 << 30  # of text, after decompression
MAX_COUNT = 2**31 - 1  # of anything that a header counts
MAX_MULTIPLIERS = 10**8
SMALL = 10_000  # so many rows or nodes may be claimed even if the file mentions few of them
MAX_VALUE = 1e100  # in magnitude, so that sums of squares stay finite

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
_LINE_OF_NUMBERS = re.compile(rf"^ *+{NUMBER}(?: ++{NUMBER})*+ *+(?:#.*)?$", re.MULTILINE)
_NOT_A_NUMBER = re.compile(rf"(?<![^ \n])(?!{NUMBER}(?![^ \n]))[^ \n]+")
_COMMENT = re.compile(r"#.*")
_BLANKS = "\t\v\f\x1a\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"
_PLAIN = b"0123456789+-.eE \n"


class Resemblance(IntEnum):
    NONE = 0
    POSSIBLE = 1
    PLAUSIBLE = 2
    LIKELY = 3
    CERTAIN = 4


class FormatError(InputError):
    """A fault in a file, and how sure its reader is that the file was meant for it."""

    resemblance = Resemblance.NONE


def _read_capped(stream: IO[bytes] | gzip.GzipFile, name: str, limit: int) -> bytes:
    pieces, size = [], 0
    while piece := stream.read(1 << 24):
        pieces.append(piece)
        size += len(piece)
        if size > limit:
            raise InputError(f"{name}: larger than the limit of {limit:,} bytes")
    return b"".join(pieces)


def _read_bytes(path: str, name: str, limit: int) -> bytes:
    try:
        if path == "-":
            data = _read_capped(sys.stdin.buffer, name, limit)
        else:
            with open(path, "rb") as stream:
                data = _read_capped(stream, name, limit)
        if data.startswith(b"\x1f\x8b"):
            data = _read_capped(gzip.GzipFile(fileobj=io.BytesIO(data)), name, limit)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data is cut or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    return data


def _decode(data: bytes, name: str) -> str:
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"{name}: byte {error.start}: not valid {encoding}") from None
        text = data.decode("latin-1")  # any code page will do: only titles can differ
    if (place := text.find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        cause = "a zero byte, so this is not a text file; only plain gzip is unpacked"
        raise InputError(f"{name}: line {line}: {cause}")
    return text


class Text:
    """A file's content, with plain blanks and line ends."""

    def __init__(self, content: str, name: str) -> None:
        content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        for blank in _BLANKS:
            content = content.replace(blank, " ")
        self.content, self.name = content.replace("\u2212", "-"), name

    @classmethod
    def read(cls, path: str, limit: int | None = None) -> "Text":
        """A file, or standard input for "-"."""
        name = "standard input" if path == "-" else path
        return cls(_decode(_read_bytes(path, name, limit or MAX_BYTES), name), name)

    def fail(
        self, offset: int, cause: str, resemblance: Resemblance = Resemblance.NONE
    ) -> NoReturn:
        line = self.content.count("\n", 0, offset) + 1
        error = FormatError(f"{self.name}: line {line}: {cause}")
        error.resemblance = resemblance
        raise error

    def numbers_after_title(self) -> "Numbers":
        """Everything from the first line that holds only numbers, up to an optional EOF."""
        first = _LINE_OF_NUMBERS.search(self.content)
        if first is None:
            empty = not self.content.strip()
            self.fail(0, "the file is empty" if empty else "unknown format: no line of numbers")
        body = self.content.rstrip()
        stop = len(body) - 3 if body[-4:].upper() in ("\nEOF", " EOF") else len(body)
        return Numbers(self, first.start(), stop)


class Numbers:
    """The numbers in a stretch of text. Errors name the line of the number at fault."""

    def __init__(self, text: Text, start: int, stop: int) -> None:
        self.text, self._start = text, start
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
