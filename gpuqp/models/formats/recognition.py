"""Tell a model file by its content, and find the files that go with it."""

import re
from pathlib import Path

from gpuqp.system.text import Text

BLOCK_ENDINGS = ".dec", ".block"
STAGE_ENDINGS, SCENARIO_ENDINGS = (".tim", ".time"), (".sto", ".stoch")

_FLAGS = re.MULTILINE | re.IGNORECASE
_MPS = re.compile(r"^ *ROWS *\n(?:(?:\*.*| *)\n)*+ *[NELG] +\S", _FLAGS)
_LP = re.compile(r"^ *(?:min(?:imi[sz]e|imum)?|max(?:imi[sz]e|imum)?)\b", _FLAGS)
_LP_ROWS = re.compile(r"(?<!\S)(?:subject +to|such +that|s\.t\.|st|bounds|end)(?![^\s:])", _FLAGS)


def model_format(text: Text) -> str | None:
    if _MPS.search(text.content, 0, 1 << 20):
        return "mps"
    sense = _LP.search(text.content, 0, 1 << 20)
    return "lp" if sense and _LP_ROWS.search(text.content, sense.end()) else None


def companions(path: str, endings: tuple[str, ...]) -> list[Path]:
    """The files beside it with the same stem and one of these endings, gzipped or not."""

    def parts(file: Path) -> tuple[str, str]:
        plain = file.with_suffix("") if file.suffix.lower() == ".gz" else file
        return plain.stem, plain.suffix.lower()

    wanted = {(parts(Path(path))[0], ending) for ending in endings}
    try:
        beside = [] if path == "-" else sorted(Path(path).parent.iterdir())
    except OSError:
        return []
    return [file for file in beside if parts(file) in wanted]
