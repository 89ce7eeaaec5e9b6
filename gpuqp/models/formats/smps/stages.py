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
        self._first_rows: list[int] = []  # likewise; the objective stands for row 0
        self._early_rows: list[int] = []  # those of the first stage, in an explicit one
        self._stage_of: dict[int, str] = {}  # by column, likewise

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
            first_stage = self._with_columns_of_early_rows(self._first_stage())
        except LineError as error:
            self._text.fail_on_line(self._lines.number, str(error))
        if not self._lines.has_ended:
            news = "ENDATA is missing; the two stages are complete, and taken for all"
            self._lines.doubts.note("end", self._lines.number, news)
        self._lines.doubts.warn()
        return first_stage

    def _row(self, name: str) -> int:
        if name == self._core.objective:
            return 0
        return look_up(self._core.named.row_numbers, name, "row")

    def _read_stage(self, words: list[str]) -> None:
        if len(self._stages) == 2:
            raise LineError(f"a third stage, {short(words[-1])}: only two stages are supported")
        if len(words) > 1:
            self._first_columns.append(look_up(self._core.named.column_numbers, words[0], "column"))
            self._first_rows.append(self._row(words[1]))
        self._stages.append(" ".join(words[2:]) or words[-1])

    def _read_member(self, words: list[str], is_row: bool) -> None:
        stage = " ".join(words[1:])
        if stage not in self._stages:
            raise LineError("expected a name and one of the stages")
        if is_row:
            row = self._row(words[0])
            if stage == self._stages[0] and words[0] != self._core.objective:
                self._early_rows.append(row)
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

    def _with_columns_of_early_rows(self, first_stage: Ints) -> Ints:
        """A row of the first stage cannot have a later column.

        If the stages of the columns rest on an LP file's order, which is that of their first
        appearance, the rows know better.
        """
        named = self._core.named
        is_implicit = len(self._first_rows) == 2
        rows = list(range(self._first_rows[1])) if is_implicit else self._early_rows
        entries = named.model.matrix[rows].tocoo()
        is_late = ~np.isin(entries.col, first_stage)
        rests_on_order = is_implicit and not self._core.lists_columns
        for entry in np.flatnonzero(is_late)[:1]:
            row, column = named.row_names[rows[entries.row[entry]]], entries.col[entry]
            stage = "is moved to the first" if rests_on_order else "stays in the second"
            self._doubt(column, f"stands in the first stage's row {short(row)}, and {stage} stage")
        if not rests_on_order:
            return first_stage
        first_stage = np.union1d(first_stage, entries.col)
        self._doubt_order(first_stage)
        return first_stage

    def _doubt_order(self, first_stage: Ints) -> None:
        if self._first_columns[0] > 0:
            self._doubt(0, "comes first in the LP file, so it is taken for the first stage")
        without_cost = np.flatnonzero(self._core.named.model.costs == 0)
        for column in np.setdiff1d(without_cost, [*first_stage, self._first_columns[1]])[:1]:
            self._doubt(column, "has no cost, so an LP file puts it in the second stage")

    def _doubt(self, column: int, news: str) -> None:
        name = short(self._core.named.column_names[column])
        remedy = "an explicit time file states each column's stage"
        self._lines.doubts.note(news, self._lines.number, f"column {name} {news}; {remedy}")


def read_first_stage(text: Text, core: ModelFile) -> Ints:
    """The first stage's columns."""
    return in_free_or_fixed_format(lambda split: _Reader(text, core, split).read())
