"""Files as people have them are read alike, and faulty ones are refused with place and cause."""

import gzip
import re
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpuqp.errors import InputError
from gpuqp.problems import FORMATS, read_instance
from gpuqp.problems.formats import parse
from gpuqp.system import text
from gpuqp.system.text import Text
from tests.support.files import format_option, gap_text, sample

pytestmark = pytest.mark.host

TITLE = "Données de l'été 2024\n# 3 4 are the sizes\n"
VARIANTS = {
    "plain": str.encode,
    "crlf": lambda t: t.replace("\n", "\r\n").encode(),
    "cr": lambda t: t.replace("\n", "\r").encode(),
    "bom": lambda t: t.encode("utf-8-sig"),
    "utf16": lambda t: t.encode("utf-16"),
    "utf16 without a mark": lambda t: t.encode("utf-16-be"),
    "legacy title": lambda t: (TITLE + t).encode("cp1252"),
    "tabs": lambda t: t.replace(" ", "\t").encode(),
    "hard spaces": lambda t: t.replace(" ", "\xa0").encode("cp1252"),
    "blank lines": lambda t: ("\n" + t.replace("\n", " \n\n")).encode(),
    "lower case": lambda t: t.lower().encode(),
    "no end": lambda t: t.replace("EOF", "").rstrip().encode(),
    "dos end": lambda t: t.encode() + b"\x1a",
    "gzip": lambda t: gzip.compress(t.encode("utf-16")),
}


def read_text(content, format=None, **options):
    return parse(Text(content, "file"), format, **options)


@pytest.mark.parametrize("variant", VARIANTS)
@pytest.mark.parametrize("format", FORMATS)
def test_variants_give_the_same_instance(format, variant, tmp_path):
    instance, content = sample(format)
    (tmp_path / "any name.tsp").write_bytes(VARIANTS[variant](content))
    assert (
        read_instance(str(tmp_path / "any name.tsp"), format_option(format)).fingerprint()
        == instance.fingerprint()
    )


@pytest.mark.parametrize("format", FORMATS)
@given(seed=st.integers(0, 10**6))
@settings(max_examples=25)
def test_generated_instances_come_back_whatever_the_line_breaks(format, seed):
    (instance, content), rng = sample(format, seed), np.random.default_rng(seed)
    if format != "tsp":
        content = "".join(word + rng.choice([" ", "\n"]) for word in content.split())
    assert read_text(content, format_option(format)).fingerprint() == instance.fingerprint()
    assert read_text(content, format_option(format)).summary == instance.summary


@pytest.mark.parametrize("format", FORMATS)
def test_every_cut_is_refused(format):
    content = sample(format)[1].replace("EOF", "").rstrip()
    for word in re.finditer(r"\S+", content):
        with pytest.raises(InputError, match=r"^file: line \d+: "):
            read_text(content[: word.start()])
    with pytest.raises(InputError, match="ends"):
        read_text(content[: len(content) * 4 // 5].rsplit(maxsplit=1)[0])


@pytest.mark.parametrize("format", FORMATS)
@given(data=st.data())
def test_any_edit_gives_an_instance_or_a_clear_error(format, data):
    words = re.split(r"(\s+)", sample(format)[1])
    junk = st.sampled_from(
        ["", "0", "-1", "1e999", "2.5", "nan", "1-2", "1e", ".", "9" * 30, "7 7", "#"]
    )
    words[data.draw(st.integers(0, len(words) - 1))] = data.draw(junk | st.text(max_size=3))
    try:
        oracle = read_text("".join(words), data.draw(st.sampled_from([None, *FORMATS]))).relax()
    except InputError as error:
        assert re.fullmatch(r"file: [^\n]+", str(error))
    else:
        assert np.isfinite(oracle(oracle.start)[0]).all()


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "line 1: the file is empty"),
        ("hello\nworld\n", "unknown format"),
        ("1 2 3 4 5\n", "unknown format"),
        ("2 3\n5 5 5\n2 1 2\n2 3 4\n", r"line 4: column 4 is not in 1\.\.3"),
        ("2 3\n5 5 5\n2 1 2\n2 3 3\n", "line 4: row 2 has column 3 twice"),
        ("2 3\n5 5,5 5\n2 1 2\n", "line 2: '5,5' is not a number"),
        ("2 3\n5 inf 5\n2 1 2\n", "line 2: 'inf' is not a number"),
        ("2 1 1\n1 3 1 1 1 1 1\n1 2 5\n", r"line 2: head node 3 is not in 1\.\.2"),
        ("2 1 1\n1 2 1 -4 1 1 1\n1 2 5\n", "line 2: capacity -4 is negative"),
        ("2 1 1\n1 2 1 4 1 1 1\n1 2 5\n8\n", "line 4: 1 numbers are left over"),
        ("1 1\n5\n1\n1\n", "fits scp and rail and gap; choose with --format"),
    ],
)
def test_messages(content, message):
    with pytest.raises(InputError, match=message):
        read_text(content)


@pytest.mark.parametrize("format", [None, *FORMATS])
@pytest.mark.parametrize(
    "content",
    [
        "2000000000 2000000000\n1 1 1\n",
        "2000000000 1\n1 1 1\n",
        "1e18 5\n1 1 1\n",
        "2000000000 1 1\n1 2 1 1 1 1 1\n1 2 1\n",
        "5 2000000000 5\n1 2 1 1 1 1 1\n",
        "2000000000\n1 1\n1 1 1\n",
        "DIMENSION: 900000\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n1",
        "DIMENSION: 99999999999\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 1 1",
    ],
)
def test_a_boastful_header_allocates_nothing(content, format):
    tracemalloc.start()
    with pytest.raises(InputError):
        read_text(content, format)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 10**6


def test_unreadable_files(tmp_path, monkeypatch):
    path = tmp_path / "file"
    monkeypatch.setattr(text, "MAX_BYTES", 10**5)
    for content, message in [
        (None, "No such file"),
        (gzip.compress(b"1 2 3" * 99)[:-9], "gzip data is cut"),
        (gzip.compress(b" " * 10**6), "larger than the limit"),
        (b"PK\x03\x04\x00\x00", "not a text file"),
        ("1 2".encode("utf-16")[:-1], "not valid utf-16"),
    ]:
        if content:
            path.write_bytes(content)
        with pytest.raises(InputError, match=message):
            read_instance(str(path))


def test_decimal_costs_and_weights():
    assert read_text("2 2\n1.5 2.25e1\n1 1\n2 1 2\n").costs.tolist() == [1.5, 22.5]
    instance = read_text("2 3\n1.5 2 3\n4 5 6\n0.2 0.4 0.1\n30 60 90\n0.3 100\n")
    assert instance.weights.tolist() == [[2, 4, 1], [1, 2, 3]] and instance.capacities.tolist() == [
        3,
        3,
    ]


def test_a_file_of_several_assignment_problems():
    first, second = sample("gap", 1)[0], sample("gap", 2)[0]
    content = "2\n" + gap_text(first) + gap_text(second)
    assert read_text(content, problem=2, maximise=True).costs.tolist() == (-second.costs).tolist()
    with pytest.raises(InputError, match=r"--problem 1\.\.2"):
        read_text(content)
    with pytest.raises(InputError, match="no problem 3"):
        read_text(content, problem=3)
