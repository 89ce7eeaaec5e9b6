"""The parameter stream: CtOff, MxAdd and MxRmv, each first on its line."""

import math
from typing import Any, TextIO

from gpuqp.errors import InputError

_DEFAULTS = {"pricing": 0.01, "max_held": 0, "max_freed": 0}


def read_parameters(stream: TextIO | None) -> dict[str, Any]:
    """A missing or malformed value keeps its default. Blank lines and `#` lines are skipped."""
    if stream is not None and not hasattr(stream, "readline"):
        raise InputError(
            "iStrm must be an open text stream, such as open(path) or io.StringIO(text)"
        )
    settings: dict[str, Any] = dict(_DEFAULTS)
    for name, default in _DEFAULTS.items():
        try:
            value = type(default)(_next_word(stream))
        except ValueError:
            continue
        if value >= 0:
            settings[name] = value
        elif value < 0 and name == "pricing":
            settings[name] = math.inf
    return settings


def _next_word(stream: TextIO | None) -> str:
    while stream is not None and (line := stream.readline()):
        words = (line.decode() if isinstance(line, bytes) else line).lstrip("\ufeff").split()
        if words and not words[0].startswith("#"):
            return words[0]
    return ""
