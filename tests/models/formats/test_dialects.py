"""Each spelling gives the model that its writer meant, a warning where dialects differ, or a
refusal with the line."""

import re
import warnings

import numpy as np
import pytest

import gpuqp
from gpuqp.errors import InputError
from gpuqp.models.formats.reader import read_model
from gpuqp.system.text import Text

pytestmark = [pytest.mark.host, pytest.mark.filterwarnings("error")]

INF = np.inf
MPS = """NAME shop
ROWS
 N cost
 L wood
 G saw
COLUMNS
 x cost -3 wood 1
 x saw 2
 y cost -2 wood 1
RHS
 B wood 6 saw 1
ENDATA
"""
LP = """Minimize
 cost: - 3 x - 2 y
Subject To
 wood: x + y <= 6
 saw: 2 x >= 1
End
"""
PLAIN = {
    "costs": [-3, -2],
    "matrix": [[1, 1], [2, 0]],
    "row_lower": [-INF, 1],
    "row_upper": [6, INF],
    "lower": [0, 0],
    "upper": [INF, INF],
    "integer": [False, False],
    "offset": 0,
    "maximise": False,
}
MAXIMUM = {"maximise": True, "costs": [3, 2]}
WITH_IDLE_COLUMN = {
    "costs": [-3, -2, 0],
    "matrix": [[1, 1, 0], [2, 0, 0]],
    "lower": [0, 0, 0],
    "upper": [INF, INF, 1],
    "integer": [False] * 3,
}


def facts(content, **options):
    named = read_model(Text(content, "file"), **options).named
    values = vars(named.model) | {
        "matrix": named.model.matrix.toarray(),
        "maximise": named.maximise,
    }
    return {name: np.asarray(value).tolist() for name, value in values.items()}


def mps(old, new):
    assert old in MPS
    return MPS.replace(old, new)


def lp(old, new):
    assert old in LP
    return LP.replace(old, new)


def bounds(*lines):
    return mps("ENDATA", "\n ".join(["BOUNDS", *lines]) + "\nENDATA")


def lp_with(tail):
    return lp("End", f"{tail}\nEnd")


FIXED = """NAME          shop
ROWS
 N  the cost
 L  wood
 G  saw mill
COLUMNS
    x 1       the cost            -3   wood                 1
    x 1       saw mill             2
    y         the cost            -2   wood                 1
RHS
              wood                 6   saw mill             1
BOUNDS
 UP           x 1                  4
ENDATA
"""
BY_GUROBI = "\\ LP format - for model browsing. Use MPS format to capture full model detail.\n"
MARKED = mps(" y cost", " M 'MARKER' 'INTORG'\n y cost")
CLEAR = [
    (MPS, {}),
    (LP, {}),
    (FIXED, {"upper": [4, INF]}),
    (FIXED.replace("x 1       saw", "          saw"), {"upper": [4, INF]}),
    (mps("L wood", "L wood $planks").replace("saw 2", "saw 2 $two blades"), {}),
    (MPS.replace("wood", "$wood").replace(" y ", " $y "), {}),
    (BY_GUROBI + LP.replace(" x", " x0-1").replace(" y", " y:a+b").replace("saw:", "s-1:2:"), {}),
    (lp_with("Bounds\nx <= 4\n x Free"), {"lower": [-INF, 0], "upper": [4, INF]}),
    (MPS.replace("\n ", "\n").replace("B wood", "RHS wood"), {}),
    (mps(" x ", " name ").replace(" y ", " rhs ").replace(" B ", " name "), {}),
    (mps(" x saw 2\n", "").replace("RHS", " x saw .2D1\nRHS"), {}),
    ("*SENSE:Maximize\n" + MPS, MAXIMUM),
    (mps("ROWS", "OBJSENSE\nMAX\nROWS"), MAXIMUM),
    (mps("COLUMNS", "OBJSENSE MAXIMIZE\nCOLUMNS"), MAXIMUM),
    (mps("ROWS\n", "OBJNAME cost\nROWS\n N other\n"), {}),
    (mps("saw 1\n", "saw 1\n B cost 5\n"), {"offset": -5}),
    ("* Non-zeros: 3\n" + mps("saw 1\n", "saw 1\n B cost 5\n"), {"offset": 5}),
    (mps("RHS", "RANGES\n R wood 2 saw -3\nRHS"), {"row_lower": [4, 1], "row_upper": [6, 4]}),
    (bounds("MI B x", "UP B x -2", "UP B y 1e30"), {"lower": [-INF, 0], "upper": [-2, INF]}),
    (bounds("BV x", "FR y 0"), {"upper": [1, INF], "lower": [0, -INF], "integer": [True, False]}),
    (MARKED.replace("ENDATA", "BOUNDS\n LO B y 0\nENDATA"), {"integer": [False, True]}),
    (lp("- 3 x", "-x -2x + 4"), {"offset": 4}),
    (lp("- 2 y", "- 2 y\n\\* constant term = 7 *\\"), {"offset": 7}),
    (lp("x + y <= 6", "2 + x - 1\n + y =< 7"), {}),
    (lp("x + y <= 6", "2 <= x + y <= 6"), {"row_lower": [2, 1]}),
    (lp("2 x >= 1", "1 <= 2 x"), {}),
    (lp("x + y <= 6", "-inf <= x + y <= 6"), {}),
    (LP.replace(" x", " x[a-1,2]").replace("saw", "m[0]"), {}),
    (lp_with("Generals\n gen").replace(" y", " gen"), {"integer": [False, True]}),
    (lp_with("bounds\n end <= 2\n st free").replace(" y", " end").replace(" x", " st"),
     {"lower": [-INF, 0], "upper": [INF, 2]}),
    (lp_with("Bounds\n 3 >= x >= -1\n y = 2\nBin\nGen\nSemi"), {"lower": [-1, 2], "upper": [3, 2]}),
]  # fmt: skip
DOUBTFUL = [
    (mps("ENDATA", " C wood 9\nENDATA"), {}, "line 12: only the first set"),
    (bounds("UP B x 3", "UP C y 1"), {"upper": [3, INF]}, "line 14: only the first set"),
    (bounds("UP B x 3", "UP B x 2"), {"upper": [2, INF]}, "line 14: column x"),
    (bounds("UP B x -2"), {"lower": [-INF, 0], "upper": [-2, INF]}, "line 13: column x"),
    (MARKED, {"integer": [False, True], "upper": [INF, 1]}, "line 10: integer column y"),
    (lp("x + y <= 6", "x-1 + y <= 5"), {}, "line 4: x-1 is read as a difference"),
    (bounds("UP B z 1"), WITH_IDLE_COLUMN, "line 13: column z is not in COLUMNS"),
    ("A shop\n" + MPS, {}, "line 1: .* title"),
    (MPS + "more\n", {}, "line 13: what follows"),
    (lp_with("Bounds\n y <= 5\nBinary\n y"), {"integer": [0, 1], "upper": [INF, 1]}, "line 9"),
]
REFUSED = [
    (mps("saw 2", "saw 2,5"), "line 8: 2,5 is not a number; write decimals"),
    (mps("saw 2", "saw nan"), "line 8: nan is not"),
    (mps("saw 2", "saw 1_0"), "line 8: 1_0 is not"),
    (mps("x saw", "x swa"), "line 8: row swa"),
    (mps("x saw 2", "x saw 2 wood 4"), "line 8: column x has a second entry in row wood"),
    (mps("cost -2", "cost 1e30"), "line 9: an infinite cost"),
    (mps(" G saw", " G wood"), "line 5: row wood comes twice"),
    (bounds("UP z 1"), "line 13: column z"),
    (LP.replace(" y", " y_08:00"), "line 2: a colon ends a row's name"),
    (lp("wood:", "wood_08:00:"), "line 4: a colon ends a row's name"),
    ("/* shop */\nmax: 3 x + 2 y;\nwood: x + y <= 6;\n", "line 2: this is lp_solve's dialect"),
    (bounds("SC B x 1"), "line 13: semi-continuous"),
    (mps("ENDATA", "QUADOBJ\n x x 1\nENDATA"), "line 12: a quadratic objective"),
    (mps("ENDATA", "SOS\n S1 s\nENDATA"), "line 12: special ordered sets"),
    (mps("ENDATA\n", ""), "line 11: the file ends without ENDATA"),
    (lp("<= 6", "<= <= 6"), "line 4: expected a number"),
    (lp("<= 6", "<= 6,5"), "line 4: .* decimals"),
    (lp("<= 6", "<= 6 y"), "line 4: expected one number on the right"),
    (lp("x + y", "x y"), "line 4: expected"),
    (lp(" <= 6", ""), "line 4: expected .* before line 5"),
    (lp("x + y <= 6", "1 <= x + y >= 6"), "line 4: two comparisons"),
    (lp("x + y", "x + [ y ^ 2 ]"), "line 4: quadratic constraints"),
    (lp("2 x >= 1", "x = 1 -> y >= 1"), "line 5: indicator"),
    (lp_with("Generals\nx\ngen").replace(" y", " gen"), "line 8: gen is a keyword"),
    (lp_with("Semi-continuous\n x"), "line 6: semi-continuous"),
    (LP + " x >= 1\n", "line 7: expected nothing after End"),
    (lp("End\n", ""), "line 5: the file ends without End"),
]


@pytest.mark.parametrize(("content", "changes"), CLEAR, ids=range(len(CLEAR)))
def test_clear_spellings(content, changes):
    assert facts(content) == PLAIN | changes


@pytest.mark.parametrize(("content", "changes", "news"), DOUBTFUL, ids=range(len(DOUBTFUL)))
def test_doubtful_spellings_warn_once(content, changes, news):
    with pytest.warns(UserWarning, match=f"file: {news}") as caught:
        assert facts(content) == PLAIN | changes
    assert len(caught) == 1


@pytest.mark.parametrize(("content", "cause"), REFUSED, ids=range(len(REFUSED)))
def test_refusals(content, cause):
    with pytest.raises(InputError, match=f"file: {cause}"):
        facts(content)


@pytest.mark.parametrize("content", [MPS, "*SENSE:Maximize\n" + MPS, LP])
def test_maximise_overrides_the_file(content):
    assert facts(content, maximise=True) == PLAIN | MAXIMUM


def damaged(content, rng):
    """Tokens are cut, swapped, repeated and changed."""
    tokens = re.findall(r"\s+|\S+", content)
    odd = ["1e999", "-", "inf", ":", "[", "\n", "<=", "RHS", "end", "'MARKER'", "0", "*", "N", "$"]
    for _ in range(rng.integers(1, 4)):
        first, second = rng.integers(len(tokens), size=2)
        match rng.integers(5):
            case 0:
                tokens[first] = ""
            case 1:
                tokens[first], tokens[second] = tokens[second], tokens[first]
            case 2:
                tokens[first] = tokens[second]
            case 3:
                tokens[first] = rng.choice(odd)
            case 4:
                tokens = tokens[: first + 1] if rng.random() < 0.2 else tokens
    return "".join(tokens)


def test_damage_gives_a_model_or_a_refusal_with_a_line(seeds):
    warnings.simplefilter("ignore", UserWarning)
    models = 0
    for seed in seeds(4000):
        content = damaged(CLEAR[seed % len(CLEAR)][0], np.random.default_rng(seed))
        try:
            found = facts(content)
        except InputError as error:
            line = int(re.match(r"file: line (\d+): ", str(error))[1])
            assert 1 <= line <= content.count("\n") + 1
        else:
            models += 1
            assert not any(np.isnan(value).any() for value in found.values())
    assert models > 100


def test_a_row_name_of_any_length(tmp_path):
    name = "ship" + "_north" * 60
    path = tmp_path / "long.lp"
    path.write_text(f"Minimize\n 2 x + 3 y\nSubject To\n {name}: x + y >= 1\nBinaries\n x y\nEnd\n")
    found = gpuqp.dual_bound(path, [0])
    assert found.row_names == [name] and found.bound == pytest.approx(2)


@pytest.mark.parametrize(("cost", "exponent"), [("2", "e+00"), ("-2", "e0")])
def test_a_maximum_as_pulp_3_and_pulp_4_write_it(cost, exponent, tmp_path):
    digits = ".000000000000" + exponent
    columns = f" x limit 1{digits}\n x OBJ {cost}{digits}\n"
    rest = f"RHS\n RHS limit 3{digits}\nBOUNDS\n UP BND x 5{digits}\nENDATA\n"
    path = tmp_path / "profit.mps"
    path.write_text(f"*SENSE:Maximize\nNAME a\nROWS\n N OBJ\n L limit\nCOLUMNS\n{columns}{rest}")
    found = gpuqp.dual_bound(path, [0])
    assert found.sense == "max" and found.bound == pytest.approx(6)
