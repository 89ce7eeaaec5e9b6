"""Models and their block files, as people have them, through the command line."""

import json
from pathlib import Path

import numpy as np
import pytest

from gpuqp.cli import main
from gpuqp.errors import InputError
from gpuqp.models.formats import block_files, reader
from gpuqp.system.text import Text
from tests.models.phases.test_bounds import as_highs, generated
from tests.problems.test_files import VARIANTS
from tests.support.processes import python

pytestmark = pytest.mark.host

DEC = "\\ a comment\nPRESOLVED\n0\nNBLOCKS\n3\nBLOCK 1\nown_0\nBLOCK 2\nown_1\nBLOCK 3\nown_2\n"
DEC += "MASTERCONSS\ntie_0\ntie_1\ntie_2\n"
BLOCK = "0 1\n3\n1 1\n4\n2 1\n5\n"
ENCODINGS = [name for name in VARIANTS if name not in ("legacy title", "lower case")]


@pytest.fixture
def exact(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    model, bound = generated(3)
    as_highs(model).writeModel("model.mps")
    return bound


def partition(content):
    Path("blocks").write_bytes(content)
    return block_files.read_blocks(reader.read_model(Text.read("model.mps")).named, "blocks").blocks


@pytest.mark.parametrize("content", [DEC, BLOCK])
def test_block_files_in_any_encoding(exact, content):
    plain = partition(DEC.encode())
    for name in ENCODINGS:
        found = partition(VARIANTS[name](content))
        assert ((found[:, None] == found) == (plain[:, None] == plain)).all()


def test_blocks_of_columns(exact):
    columns = (" ".join(f"x{4 * k + j}" for j in range(4)) for k in range(3))
    blk = "NBlocks\n3\n" + "".join(f"Block {k + 1}\n{names}\n" for k, names in enumerate(columns))
    assert partition(blk.encode()).tolist() == [-1, -1, -1, 0, 1, 2]
    assert partition(f"{blk}Masterconss\nown_1".encode()).tolist() == [-1, -1, -1, 0, -1, 2]


@pytest.mark.filterwarnings("ignore:.*title")
@pytest.mark.parametrize("content", [DEC, BLOCK])
def test_damage_is_read_or_refused_with_the_files_name(exact, content, seeds):
    for seed in seeds(100):
        rng, damaged = np.random.default_rng(seed), bytearray(content.encode())
        damaged[rng.integers(len(damaged))] = rng.choice(list(b"09 -\nxB\xff"))
        try:
            assert len(partition(bytes(damaged[: rng.integers(1, 2 * len(damaged))]))) == 6
        except InputError as error:
            assert str(error).startswith("blocks")


@pytest.mark.parametrize("encoding", ["crlf", "gzip", "bom", "tabs"])
def test_a_model_of_any_name_and_encoding(exact, encoding, capsys):
    Path("anything").write_bytes(VARIANTS[encoding](Path("model.mps").read_text()))
    assert main(["solve", "anything", "--relax", "tie_*", "--json"]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["bound"] == pytest.approx(exact, rel=1e-5) and facts["blocks"] == 3
    assert facts["lp_bound"] <= facts["bound"] and facts["violation"] < 1e-3


def test_a_companion_is_announced_and_the_output_has_names(exact, capsys):
    Path("model.dec").write_text(DEC)
    assert main(["solve", "model.mps", "--output", "out.npz"]) == 0
    out, err = capsys.readouterr()
    assert "LP bound" in out and "using --blocks model.dec" in err
    with np.load("out.npz") as stored:
        assert stored["row_names"].tolist() == ["tie_0", "tie_1", "tie_2"]
        assert stored["primal"].shape == stored["column_names"].shape
        assert stored["bound"] == pytest.approx(exact, rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["model.mps", "--relax", "none_*"], "no row matches"),
        (["model.mps", "--blocks", "twice"], "own_0"),
        (["cut", "--relax", "tie_*"], "may be cut"),
        (["model.mps", "--blocks", "good", "--output", "good"], "named twice"),
    ],
)
def test_bad_input_gets_one_line(exact, arguments, cause, capsys):
    Path("good").write_text(DEC)
    Path("twice").write_text(DEC.replace("own_1", "own_0"))
    Path("cut").write_text(Path("model.mps").read_text()[:-40])
    assert main(["solve", *arguments]) == 2
    (line,) = capsys.readouterr().err.splitlines()
    assert cause in line


def test_only_blocks_that_need_highspy_miss_it(exact):
    code = "import sys; sys.modules['highspy'] = None; from gpuqp.cli import main; {}main()"
    arguments = "solve", "model.mps", "--relax", "tie_*", "--json"
    found = json.loads(python("-c", code.format(""), *arguments).stdout)
    assert found["status"] == "optimal" and found["bound"] == pytest.approx(exact, rel=1e-5)
    unbatched = code.format("from gpuqp.models.pricing import batched; batched.SHAPES = (); ")
    (line,) = python("-c", unbatched, *arguments).stderr.splitlines()
    assert "extra highs" in line
