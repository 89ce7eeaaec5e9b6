"""Forms of SMPS. A kiosk buys papers at 1, learns a demand of 2 or 6, and sells at 3: −6."""

import json
import re
import warnings
from pathlib import Path

import numpy as np
import pytest

from gpuqp.cli import main
from gpuqp.errors import InputError
from gpuqp.models.formats.reader import read_model
from gpuqp.models.formats.smps import distribution
from gpuqp.models.formats.smps.distribution import read_distribution
from gpuqp.models.formats.smps.stages import read_first_stage
from gpuqp.system.text import Text
from tests.models.formats.test_dialects import damaged

pytestmark = pytest.mark.host

CORE = """NAME          kiosk
ROWS
 N  cost
 L  shelf
 L  stock
 L  demand
COLUMNS
    buy       cost                 1   shelf                1
    buy       stock               -1
    sell      cost                -3   stock                1
    sell      demand               1
RHS
    RHS       shelf               10   demand               4
ENDATA
"""
LP_CORE = "min\n cost: buy - 3 sell\nst\n shelf: buy <= 10\n stock: sell - buy <= 0\n"
LP_CORE += " demand: sell <= 4\nend\n"
TIME = "TIME\nPERIODS\n    buy       shelf                    AM\n"
TIME += "    sell      stock                    PM\nENDATA\n"
PYSP = (
    "TIME\nPERIODS EXPLICIT\n AM\n PM\nROWS\n cost AM\n stock PM\nCOLS\n buy AM\n sell PM\nENDATA"
)
STOCH = """STOCH
INDEP         DISCRETE
    RHS       demand               2   PM                 0.5
    RHS       demand               6   PM                 0.5
ENDATA
"""


def spaced(text):
    return text.replace("demand", "day dm").replace("sell", "s ll").replace("PM ", "P M")


@pytest.mark.parametrize(
    ("files", "bound"),
    [
        ((CORE, TIME, STOCH), -6),
        ((LP_CORE, TIME, STOCH), -6),
        (
            (
                LP_CORE,
                PYSP,
                STOCH.replace("DISCRETE", "ADD").replace("  2 ", " -2 ").replace("6", "2"),
            ),
            -6,
        ),
        ((spaced(CORE), spaced(TIME).replace("PM", "P M"), spaced(STOCH)), -6),
        ((CORE, TIME.replace("ENDATA", ""), STOCH), -6),
        ((CORE, TIME, "STOCH\nINDEP DISCRETE\nENDATA"), -8),
        ((CORE, TIME, "STOCH\nENDATA"), -8),
    ],
    ids=["plain", "LP core", "PySP", "spaces", "no end", "empty section", "no section"],
)
def test_a_list_of_files(files, bound, tmp_path, capsys):
    for name, content in zip(("a.cor", "b.tim", "c.sto"), files, strict=True):
        (tmp_path / name).write_text(content)
    (tmp_path / "all.smps").write_text("a.cor\nb.tim\nc.sto\n")
    assert main(["solve", str(tmp_path / "all.smps"), "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["bound"] == pytest.approx(bound)


def test_a_list_names_its_missing_file(tmp_path, capsys):
    Path(tmp_path, "all.smps").write_text("a.cor\nb.tim\nc.sto\n")
    assert main(["solve", str(tmp_path / "all.smps")]) == 2
    assert "line 1: there is no file" in capsys.readouterr().err


def test_a_random_side_needs_a_row_with_one():
    core = read_model(Text(LP_CORE.replace("sell <= 4", "1 <= sell <= 4"), "core"))
    with pytest.raises(InputError, match=r"line 3: .* two sides"):
        read_distribution(Text(STOCH, "file"), core)


@pytest.mark.parametrize(
    ("read", "content"),
    [(read_first_stage, TIME), (read_first_stage, PYSP), (read_distribution, STOCH)],
)
def test_damage_is_read_or_refused_with_a_line(read, content, seeds):
    warnings.simplefilter("ignore", UserWarning)
    core = read_model(Text(CORE, "core"))
    for seed in seeds(500):
        try:
            read(Text(damaged(content, np.random.default_rng(seed)), "file"), core)
        except InputError as error:
            assert re.match(r"file: line \d+: ", str(error))


def solved(core, time, stoch, folder, capsys):
    """The JSON object, and standard error."""
    for name, content in (("a.cor", core), ("a.tim", time), ("a.sto", stoch)):
        (folder / name).write_text(content)
    assert main(["solve", str(folder / "a.cor"), "--json", "--solution", str(folder / "x")]) == 0
    out, err = capsys.readouterr()
    return json.loads(out), err


def test_a_scenario_of_probability_zero_keeps_its_rows(tmp_path, capsys):
    """Every demand must be met, so the kiosk buys 9 and expects to sell 4."""
    stoch = STOCH.replace("ENDATA", "    RHS       demand               9   PM   0\nENDATA")
    facts, _ = solved(CORE.replace(" L  demand", " E  demand"), TIME, stoch, tmp_path, capsys)
    assert (facts["bound"], facts["objective"]) == pytest.approx((-3, -3))


@pytest.mark.filterwarnings("default")
def test_a_first_stage_column_without_a_cost_in_an_lp_core(tmp_path, capsys):
    """The papers that go on the rack are chosen before the demand is known, which costs 1 each."""
    core = "min\n cost: 0 buy - 3 sell + waste\nst\n shelf: buy - rack = 0\n"
    core += " stock: sell + waste - rack = 0\n demand: sell <= 4\nend\n"
    core = core.replace("buy - rack = 0", "buy + rack <= 10")
    facts, errors = solved(core, TIME, STOCH, tmp_path, capsys)
    assert facts["bound"] == pytest.approx(-10) and facts["first_stage"]["rack"] == pytest.approx(6)
    assert "column rack stands in the first stage's row shelf" in errors


def test_too_many_scenarios_are_counted_before_they_inherit(monkeypatch):
    monkeypatch.setattr(distribution._Reader, "_inherit", lambda _: pytest.fail("expanded"))
    outcomes = "".join(f" BL b PM {1 / 100_001}\n RHS demand {k}\n" for k in range(100_001))
    with pytest.raises(InputError, match="100,000"):
        stoch = Text(f"STOCH\nBLOCKS DISCRETE\n{outcomes}ENDATA\n", "file")
        read_distribution(stoch, read_model(Text(CORE, "core")))
