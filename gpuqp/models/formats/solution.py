"""Solution files in MIPLIB's form: an optional line `=obj= VALUE`, and `NAME VALUE` for columns.

A space in a name is written as an underscore, which is how SCIP and HiGHS know such a column.
"""

import re

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.errors import InputError
from gpuqp.models.model import NamedModel
from gpuqp.system.text import NUMBER, Text

OBJECTIVE = "=obj="


def written(name: str) -> str:
    return name.replace(" ", "_")


def read_solution(path: str, named: NamedModel) -> Floats:
    """The values by column, with NaN for those that the file leaves out."""
    columns = {written(name): column for column, name in enumerate(named.column_names)}
    values = np.full(len(named.column_names), np.nan)
    text = Text.read(path)
    for number, line in enumerate(text.lines(), 1):
        words = line.split()
        if not words or words[0] == OBJECTIVE or (words[0] not in columns and words[0][0] == "#"):
            continue
        if len(words) != 2 or not re.fullmatch(NUMBER, words[1]):
            text.fail_on_line(number, "expected a column's name and its value")
        name, value = words[0], float(words[1])
        if name not in columns:
            text.fail_on_line(number, f"column {name} is not in {named.source}")
        if not np.isnan(values[columns[name]]):
            text.fail_on_line(number, f"column {name} is given twice")
        values[columns[name]] = value
    if np.isnan(values).all():
        raise InputError(f"{text.name}: it has no column's value")
    return values
