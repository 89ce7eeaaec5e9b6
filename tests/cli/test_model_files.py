"""What a model's run writes and says."""

from pathlib import Path

import pytest

from tests.models.formats.test_dialects import FIXED
from tests.support import RELEASED

pytestmark = [pytest.mark.host, pytest.mark.filterwarnings("default")]

MODEL = (RELEASED / "model.lp").read_text()


def test_a_solution_has_the_bytes_of_its_models_names(run):
    Path("m.lp").write_bytes(MODEL.replace(" a ", " gr\xf6\xdfe ").encode("latin-1"))
    assert run("solve", "m.lp", "--solution", "m.sol")[0] == 0
    assert b"\ngr\xf6\xdfe 1\n" in Path("m.sol").read_bytes()


def test_a_space_in_a_name_is_written_as_an_underscore(run):
    Path("m.mps").write_text(FIXED)
    code, _, errors = run("solve", "m.mps", "--relax", "wood", "--solution", "m.sol")
    assert code == 0 and "x 1 is written as x_1" in errors[0]
    assert Path("m.sol").read_text().splitlines() == ["=obj= -16.0", "x_1 4", "y 2"]
    Path("m.mps").write_text(FIXED.replace("    y  ", "    x_1"))
    code, _, errors = run("solve", "m.mps", "--relax", "wood", "--solution", "m.sol")
    assert code == 2 and "cannot tell column x 1 from x_1" in errors[0]


def test_blocks_can_be_written_again(run):
    Path("m.lp").write_text(MODEL)
    runs = [run("solve", "m.lp", "--write-blocks", "m.dec", "--json") for _ in range(2)]
    assert [(code, facts["bound"]) for code, facts, _ in runs] == [(0, pytest.approx(7))] * 2


@pytest.mark.parametrize("name", ["MASTERCONSS", "Block", "NBLOCKS"])
def test_a_row_that_is_named_like_a_keyword_is_not_written(run, name):
    Path("m.lp").write_text(MODEL.replace("pair", name))
    code, _, errors = run("solve", "m.lp", "--relax", "tie", name, "--write-blocks", "m.dec")
    assert code == 2 and name in errors[0] and not Path("m.dec").exists()


def test_the_summary_says_how_blocks_are_priced_and_where_the_time_went(run):
    command = "solve", RELEASED / "model.lp", "--relax", "tie", "pair", "--solution", "m.sol"
    facts = run(*command, "--json")[1]
    parts = [facts[f"{part}_seconds"] for part in ("oracle", "master", "lp", "heuristic")]
    assert facts["pricing"] == {"choices": 2} and min(parts) > 0
    assert sum(parts) == pytest.approx(facts["seconds"])
    assert "pricing       choices (2)\n" in run(*command)[1]


def test_optimal_is_not_printed_above_a_missing_solution(run, monkeypatch):
    """An odd cycle cannot be split into pairs. The search has no sub-MIP to prove that with."""
    monkeypatch.setattr("gpuqp.models.heuristics.sub_mips.SubMips.complete_guides", lambda *_: None)
    rows = "".join(f" node{k}: e{k} + e{(k + 1) % 5} = 1\n" for k in range(5))
    Path("m.lp").write_text(f"min\n cost: e0 + e1\nst\n{rows}binary\n e0 e1 e2 e3 e4\nend\n")
    code, summary, _ = run("solve", "m.lp", "--relax", "node*", "--solution", "m.sol")
    assert code == 0 and "status        best bound reached; no solution" in summary
