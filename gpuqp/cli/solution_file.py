"""Write the file of --solution."""

import warnings
from collections import Counter
from pathlib import Path

from gpuqp.errors import InputError
from gpuqp.models.formats.solution import OBJECTIVE, written
from gpuqp.models.model import NamedModel
from gpuqp.models.result import BoundResult
from gpuqp.system import files
from gpuqp.system.stderr import say


def check_names(named: NamedModel) -> None:
    """Check that the columns' names can be written, before a run would be lost to them."""
    spaced = [name for name in named.column_names if " " in name]
    if not spaced:
        return
    counts = Counter(map(written, named.column_names))
    for name in spaced:
        if counts[written(name)] > 1:
            cause = f"a solution file cannot tell column {name} from {written(name)}"
            raise InputError(f"{named.source}: {cause}; rename one")
    news = f"column {spaced[0]} is written as {written(spaced[0])}, since a space ends a name there"
    warnings.warn(f"in the solution file, {news}", stacklevel=1)


def _plain(value: float) -> str:
    return repr(value).removesuffix(".0")


def write(path: Path, found: BoundResult, encoding: str) -> None:
    if found.solution is None:
        say(f"no solution was found, so {path} is not written")
        return
    pairs = zip(found.column_names, found.solution.tolist(), strict=True)
    lines = [f"{written(name)} {_plain(value)}\n" for name, value in pairs]
    with files.writing(path) as stream:
        stream.write("".join([f"{OBJECTIVE} {found.objective!r}\n", *lines]).encode(encoding))
