"""Read an MPS or LP file through HiGHS, which gets a clean copy: it goes by a file's ending, knows
one encoding, and lets some faults and features pass in silence."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path

import numpy as np

from gpuqp.errors import InputError
from gpuqp.models.blocks.highs import highspy, new_solver
from gpuqp.models.formats.recognition import model_format
from gpuqp.models.model import NamedModel, from_highs
from gpuqp.system.text import Text

_FLAGS = re.MULTILINE | re.IGNORECASE
_MPS_FEATURES = {
    "SOS|SETS": "special ordered sets",
    "QCMATRIX|CSECTION": "quadratic constraints",
    "INDICATORS": "indicator constraints",
    "GENCONS|PWLOBJ|PWLNAM|PWLCON": "general constraints",
    "DELAYEDROWS|MODELCUTS|LAZYCONS|USERCUTS": "lazy rows",
}
_UNSUPPORTED = {
    "mps": {rf"^(?:{names})\b": feature for names, feature in _MPS_FEATURES.items()},
    "lp": {
        r"^ *sos *$": "special ordered sets",
        r"^[^\\\n]*= *[01] *<?->": "indicator constraints",
        r"^ *general +constraints *$": "general constraints",
        r"^[^\\\n]*(?:\^ *2|\* *[^ \n]+) *\] *[<>=]": "quadratic constraints",
    },
}
_ENDS = {
    "mps": re.compile(r"^ *ENDATA\b", _FLAGS),
    "lp": re.compile(r"^[^\\\n]*?(?<!\S)end\s*?(?:\\|$)", _FLAGS),
}
_SECTION = r"^ *{} *\n(.*?)^(?= *(?:COLUMNS|RHS|RANGES|BOUNDS|ENDATA) *$|[A-Z]+ *$)"
_NAMED_HEADER = re.compile(r"^(RHS|RANGES|BOUNDS) +\S+ *$", re.MULTILINE)
_FREE_ROW = re.compile(r"^( *)N( +)(\S.*?) *$", _FLAGS)


def mps_section(content: str, name: str) -> re.Match[str] | None:
    """Its lines are the first group."""
    return re.search(_SECTION.format(name), _NAMED_HEADER.sub(r"\1", content), _FLAGS | re.DOTALL)


def _keep_free_rows(content: str) -> tuple[str, set[str]]:
    """HiGHS drops N rows after the objective, which renumbers the others. They become L rows."""
    content, names = _NAMED_HEADER.sub(r"\1", content), list[str]()
    if (rows := mps_section(content, "ROWS")) is None or re.search("^OBJNAME", content, _FLAGS):
        return content, set()

    def retyped(row: re.Match[str]) -> str:
        names.append(row[3])
        return row[0] if len(names) == 1 else f"{row[1]}L{row[2]}{row[3]}"

    changed = _FREE_ROW.sub(retyped, rows[1])
    return content[: rows.start(1)] + changed + content[rows.end(1) :], set(names[1:])


def _complaints(log: Path) -> list[str]:
    lines = log.read_text(errors="replace").splitlines() if log.exists() else []
    return [" ".join(line.split()[1:]) for line in lines if line.startswith(("ERROR", "WARNING"))]


def read_model(text: Text, format: str | None = None) -> NamedModel:
    if (format := format or model_format(text)) is None:
        cause = (
            "the file is empty"
            if not text.content.strip()
            else "this is no MPS or LP file, or it is cut"
        )
        text.fail(0, cause)
    for pattern, feature in _UNSUPPORTED[format].items():
        if found := re.search(pattern, text.content, _FLAGS):
            text.fail(found.start(), f"{feature} are not supported; model them with linear rows")
    if not _ENDS[format].search(text.content):
        end = "ENDATA" if format == "mps" else "End"
        text.fail(
            len(text.content.rstrip()),
            f"the file ends without {end}; it may be cut, so copy it again",
        )
    content, free_rows = _keep_free_rows(text.content) if format == "mps" else (text.content, set())
    with tempfile.TemporaryDirectory(prefix="gpuqp-") as folder:
        copy, log = Path(folder, f"model.{format}"), Path(folder, "log")
        copy.write_text(content + "\n", encoding="utf-8")
        solver = new_solver(log_to_console=False, log_file=str(log), output_flag=True)
        failed = solver.readModel(str(copy)) == highspy().HighsStatus.kError
        solver.setOptionValue("log_file", "")
        complaints = [line.replace(str(copy), text.name) for line in _complaints(log)]
    # HiGHS skips an entry of an unknown row, and would bound another model.
    skipped = [line for line in complaints if "not defined" in line or "not in ROWS" in line]
    if failed or skipped:
        cause = (skipped or complaints or ["it gives no reason"])[0]
        raise InputError(f"{text.name}: HiGHS cannot read it as {format.upper()}: {cause}")
    named = from_highs(solver, text.name)
    free, model = np.isin(named.row_names, list(free_rows)), named.model
    sides = np.where(free, -np.inf, model.row_lower), np.where(free, np.inf, model.row_upper)
    return replace(named, model=replace(model, row_lower=sides[0], row_upper=sides[1]))
