"""Tell a model's file by its content, and find the files that go with it."""

import re
from pathlib import Path

from gpuqp.system.text import Text

BLOCK_ENDINGS = ".dec", ".block"
COLUMN_BLOCK_ENDINGS = (".blk",)
STAGE_ENDINGS = ".tim", ".time"
SCENARIO_ENDINGS = ".sto", ".stoch"

_FLAGS = re.MULTILINE | re.IGNORECASE
_HEAD = 1 << 20  # characters in which a model must begin
_MPS = re.compile(r"^ *+(?:ROWS|COLUMNS) *+$", _FLAGS)
_LP = re.compile(r"^ *+(?:min(?:imi[sz]e|imum)?|max(?:imi[sz]e|imum)?)\b", _FLAGS)
_LP_ROWS = re.compile(r"(?<!\S)(?:subject +to|such +that|s\.t\.|st|bounds|end)(?![^\s:])", _FLAGS)
_ENDS_STATEMENT = re.compile(r" *+:[^;:]*+;")  # as in lp_solve's dialect, which is then named
_LONGEST_LIST = 1 << 14  # characters of a .smps file


def model_format(text: Text) -> str | None:
    mps = _MPS.search(text.content, 0, _HEAD)
    sense = _LP.search(text.content, 0, mps.start() if mps else _HEAD)
    # An MPS file may have MAX on a line of its own, and an LP file a column that is called rows.
    if sense and _LP_ROWS.search(text.content, sense.end(), mps.start() if mps else _HEAD << 11):
        return "lp"
    if mps:
        return "mps"
    return "lp" if sense and _ENDS_STATEMENT.match(text.content, sense.end(), _HEAD) else None


def ending_of(path: str | Path) -> str:
    """Return a file name's ending, in lower case and without a last .gz."""
    return Path(str(path).lower().removesuffix(".gz")).suffix


def _stem(path: Path) -> str:
    return (path.with_suffix("") if path.suffix.lower() == ".gz" else path).stem


def companions(path: str, endings: tuple[str, ...]) -> list[Path]:
    """The files beside it with the same stem and one of these endings, gzipped or not."""
    try:
        beside = [] if path == "-" else sorted(Path(path).parent.iterdir())
    except OSError:
        return []
    stem = _stem(Path(path))
    return [file for file in beside if _stem(file) == stem and ending_of(file) in endings]


def listed_files(text: Text, path: str) -> tuple[str, str, str] | None:
    """The core, time and stoch files, if this is a .smps list of them."""
    is_named_so = ending_of(path) == ".smps"
    if model_format(text) or (len(text.content) > _LONGEST_LIST and not is_named_so):
        return None
    lines = enumerate(map(str.strip, text.content[:_LONGEST_LIST].split("\n")), 1)
    names = [(number, line) for number, line in lines if line and line[0] not in "*#"]
    if len(names) == 1:
        names = [(names[0][0], word) for word in names[0][1].split()]
    if not is_named_so and not any(ending_of(name) in SCENARIO_ENDINGS for _, name in names[:3]):
        return None
    if len(names) != 3:
        cause = f"a list names a core, a time and a stoch file, and this has {len(names)} lines"
        text.fail_on_line(text.last_line, cause)
    folder = Path(path).parent
    for number, name in names:
        if not (folder / name).exists():
            text.fail_on_line(number, f"there is no file {folder / name}")
    core, stages, scenarios = sorted((str(folder / name) for _, name in names), key=_place_in_list)
    return core, stages, scenarios


def _place_in_list(name: str) -> int:
    """Files with other endings keep their order."""
    ending = ending_of(name)
    if ending in (".cor", ".core", ".mps", ".lp"):
        return 0
    return 2 if ending in SCENARIO_ENDINGS else 1
