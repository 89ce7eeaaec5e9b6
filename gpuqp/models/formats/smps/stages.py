"""Read a time file, implicit or explicit."""

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.formats.draft import ModelFile
from gpuqp.models.formats.smps.lines import Lines, look_up
from gpuqp.models.formats.words import CUT, LineError, Splitter, in_free_or_fixed_format, short
from gpuqp.system.text import Text


class _Reader:
    def __init__(self, text: Text, core: ModelFile, split: Splitter) -> None:
        self._text = text
        self._core = core
        self._lines = Lines(text, split, ("PERIODS", "ROWS", "COLUMNS", "COLS"))
        self._stages: list[str] = []
        self._first_columns: list[int] = []  # of the stages, in an implicit file
        self._stage_of: dict[int, str] = {}  # by column, in an explicit one

    def read(self) -> Ints:
        section = ""
        try:
            for header, words in self._lines:
                if header is not None:
                    section = header
                elif section == "PERIODS":
                    self._read_stage(words)
                else:
                    self._read_member(words, is_row=section == "ROWS")
            first_stage = self._first_stage()
        except LineError as error:
            self._text.fail_on_line(self._lines.number, str(error))
        if not self._lines.has_ended:
            news = "ENDATA is missing; the two stages are complete, and taken for all"
            self._lines.doubts.note("end", self._lines.number, news)
        self._lines.doubts.warn()
        return first_stage

    def _check_row(self, name: str) -> None:
        if name != self._core.objective:
            look_up(self._core.named.row_numbers, name, "row")

    def _read_stage(self, words: list[str]) -> None:
        if len(self._stages) == 2:
            raise LineError(f"a third stage, {short(words[-1])}: only two stages are supported")
        if len(words) > 1:
            self._first_columns.append(look_up(self._core.named.column_numbers, words[0], "column"))
            self._check_row(words[1])
        self._stages.append(" ".join(words[2:]) or words[-1])

    def _read_member(self, words: list[str], is_row: bool) -> None:
        stage = " ".join(words[1:])
        if stage not in self._stages:
            raise LineError("expected a name and one of the stages")
        if is_row:
            self._check_row(words[0])
            return
        column = look_up(self._core.named.column_numbers, words[0], "column")
        if self._stage_of.setdefault(column, stage) != stage:
            raise LineError(f"column {short(words[0])} is in both stages")

    def _first_stage(self) -> Ints:
        remedy = "" if self._lines.has_ended else f"; {CUT}"
        if len(self._stages) < 2:
            raise LineError(f"two stages are needed, and PERIODS has {len(self._stages)}{remedy}")
        if len(self._first_columns) == 2:
            columns = list(range(self._first_columns[1]))
        else:
            for column, name in enumerate(self._core.named.column_names):
                if column not in self._stage_of:
                    raise LineError(f"column {short(name)} has no stage{remedy}")
            columns = [j for j, stage in self._stage_of.items() if stage == self._stages[0]]
        if not columns:
            raise LineError("the first stage has no column")
        return np.sort(columns)


def read_first_stage(text: Text, core: ModelFile) -> Ints:
    """The first stage's columns."""
    return in_free_or_fixed_format(lambda split: _Reader(text, core, split).read())
