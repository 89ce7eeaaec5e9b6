"""The lines of a time or stoch file."""

from collections.abc import Iterator

from gpuqp.models.formats.words import Doubts, LineError, Splitter, short
from gpuqp.system.text import Text

_TITLES = "NAME", "TIME", "STOCH"


class Lines:
    """The lines of an SMPS file up to ENDATA, each with its words and any header."""

    def __init__(self, text: Text, split: Splitter, headers: tuple[str, ...]) -> None:
        self._text = text
        self._split = split
        self._headers = headers
        self.number = 1  # of the present line
        self.doubts = Doubts(text)
        self.has_begun = False  # with a title or a header
        self.has_ended = False  # with ENDATA

    def __iter__(self) -> Iterator[tuple[str | None, list[str]]]:
        in_section = False
        for number, line in enumerate(self._text.lines(), 1):
            words = line.split()
            if not words or line[0] == "*" or words[0] == "*":
                continue
            first = words[0].upper()
            self.number = number
            if self.has_ended:
                self.doubts.note("end", number, "what follows ENDATA is not read")
            elif first == "ENDATA":
                self.has_ended = True
            elif first in self._headers and (line[0] != " " or not in_section or len(words) == 1):
                in_section = self.has_begun = True
                yield first, words
            elif in_section:
                yield None, self._split(line)
            else:
                self._read_title(words)

    def _read_title(self, words: list[str]) -> None:
        if self.has_begun and words[0].upper() not in _TITLES:
            raise LineError(f"expected {self._headers[0]}, not {short(words[0])}")
        if words[0].upper() in _TITLES:
            self.has_begun = True
        else:
            self.doubts.note("title", self.number, "this line is taken for a title")


def look_up(numbers: dict[str, int], name: str, kind: str) -> int:
    if name not in numbers:
        raise LineError(
            f"the core has no {kind} {short(name)}; check that the files belong together"
        )
    return numbers[name]
