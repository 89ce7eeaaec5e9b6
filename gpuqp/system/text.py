"""The one place where input files are opened, decoded and cut into lines."""

import codecs
import gzip
import io
import sys
import zlib
from collections.abc import Iterator
from enum import IntEnum
from itertools import chain
from typing import IO, NoReturn

from gpuqp.errors import InputError
from gpuqp.system.clock import NEVER, Deadline

MAX_BYTES = 2 << 30  # of text, after decompression
MAX_VALUE = 1e100  # in magnitude, so that sums of squares stay finite

_MARKS = [
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
]
NUMBER = r"[-+]?(?:[0-9]++\.?[0-9]*+|\.[0-9]++)(?:[eE][-+]?[0-9]++)?"
_PIECE = 1 << 18  # characters that are cut into lines at a time
_MOST_EXPANSION = 1032  # of gzip data
_SAMPLED_SHARE, _CLEAR_EXCESS = 0.1, 4  # of the limit
_BLANKS = "\t\v\f\x1a\xa0\u2007\u2009\u202f\u3000\u200b\ufeff"


class Resemblance(IntEnum):
    NONE = 0
    POSSIBLE = 1
    PLAUSIBLE = 2
    LIKELY = 3
    CERTAIN = 4


class FormatError(InputError):
    """A fault in a file, and how sure its reader is that the file was meant for it."""

    resemblance = Resemblance.NONE
    line = 0


def _capped(
    stream: IO[bytes] | gzip.GzipFile, name: str, limit: int, deadline: Deadline
) -> Iterator[bytes]:
    size = 0
    while piece := stream.read(1 << 20):
        deadline.check()
        size += len(piece)
        if size > limit:
            raise InputError(f"{name}: larger than the limit of {limit:,} bytes")
        yield piece


def _check_unpacked_size(data: bytes, name: str, limit: int, deadline: Deadline) -> None:
    """Refuse a gzip file that unpacks beyond the limit, using little memory.

    What is on course for several times the limit is refused early.
    """
    packed = io.BytesIO(data)
    size = 0
    for piece in _capped(gzip.GzipFile(fileobj=packed), name, limit, deadline):
        size += len(piece)
        expected = size * len(data) // packed.tell()
        if size > _SAMPLED_SHARE * limit and expected > _CLEAR_EXCESS * limit:
            raise InputError(f"{name}: about {expected:,} bytes, and the limit is {limit:,}")


def _unpacked(data: bytes, name: str, limit: int, deadline: Deadline) -> bytes:
    if _MOST_EXPANSION * len(data) > limit:
        _check_unpacked_size(data, name, limit, deadline)
    return b"".join(_capped(gzip.GzipFile(fileobj=io.BytesIO(data)), name, limit, deadline))


def _read_bytes(path: str, name: str, limit: int, deadline: Deadline) -> bytes:
    try:
        if path == "-":
            data = b"".join(_capped(sys.stdin.buffer, name, limit, deadline))
        else:
            with open(path, "rb") as stream:
                data = b"".join(_capped(stream, name, limit, deadline))
        if data.startswith(b"\x1f\x8b"):
            data = _unpacked(data, name, limit, deadline)
    except (EOFError, zlib.error, gzip.BadGzipFile) as error:
        raise InputError(f"{name}: the gzip data is cut or damaged ({error})") from None
    except OSError as error:
        raise InputError(f"{name}: {error.strerror or error}") from None
    return data


def _decode(data: bytes, name: str) -> tuple[str, str]:
    """Return a file's text, and the encoding in which other programs expect its names."""
    of_names = "utf-8"
    encoding = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if encoding is None and b"\0" in data[:2]:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError as error:
        if encoding is not None:
            raise InputError(f"{name}: byte {error.start}: not valid {encoding}") from None
        of_names = "latin-1"  # it stands for any code page, since it gives the same bytes back
        text = data.decode(of_names)
    if (place := text.find("\0")) >= 0:
        line = text.count("\n", 0, place) + 1
        cause = "a zero byte, so this is not a text file; only plain gzip is unpacked"
        raise InputError(f"{name}: line {line}: {cause}")
    return text, of_names


class Text:
    """A file's content, with plain blanks and line ends. Reading it ends at the deadline."""

    def __init__(
        self, content: str, name: str, deadline: Deadline = NEVER, encoding: str = "utf-8"
    ) -> None:
        if "\r" in content:
            content = content.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
        for blank in _BLANKS:
            content = content.replace(blank, " ")
        self.content = content.replace("\u2212", "-")
        self.name = name
        self.deadline = deadline
        self.encoding = encoding

    @classmethod
    def read(cls, path: str, limit: int | None = None, deadline: Deadline = NEVER) -> "Text":
        """A file, or standard input for "-"."""
        name = "standard input" if path == "-" else path
        content, encoding = _decode(_read_bytes(path, name, limit or MAX_BYTES, deadline), name)
        return cls(content, name, deadline, encoding)

    def lines(self, start: int = 0, stop: int | None = None) -> Iterator[str]:
        """Yield the lines of this stretch. They are made a few at a time."""
        return chain.from_iterable(self._pieces(start, len(self.content) if stop is None else stop))

    def _pieces(self, start: int, stop: int) -> Iterator[list[str]]:
        while start < stop:
            self.deadline.check()
            end = self.content.find("\n", start + _PIECE, stop)
            if end < 0:
                end = stop
            yield self.content[start:end].split("\n")
            start = end + 1

    @property
    def last_line(self) -> int:
        """The number of the last one that is not blank."""
        return self.content.rstrip().count("\n") + 1

    def fail(
        self, offset: int, cause: str, resemblance: Resemblance = Resemblance.NONE
    ) -> NoReturn:
        self.fail_on_line(self.content.count("\n", 0, offset) + 1, cause, resemblance)

    def fail_on_line(
        self, line: int, cause: str, resemblance: Resemblance = Resemblance.NONE
    ) -> NoReturn:
        error = FormatError(f"{self.name}: line {line}: {cause}")
        error.resemblance = resemblance
        error.line = line
        raise error from None
