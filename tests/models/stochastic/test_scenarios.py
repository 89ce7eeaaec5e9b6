"""SMPS programs against the linear program of their extensive form."""

import itertools
import json
import signal
from pathlib import Path

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from bench.launch import LOCAL_ONLY, mpiexec
from gpuqp.cli import main
from gpuqp.errors import InputError
from gpuqp.models.decomposition import base as decomposition
from gpuqp.models.formats import reader
from gpuqp.models.formats.smps.distribution import read_distribution
from gpuqp.models.phases import linear_start
from gpuqp.models.stochastic import l_shaped, scenarios
from gpuqp.system.text import Text
from tests.models.formats.test_block_files import ENCODINGS
from tests.problems.test_files import VARIANTS
from tests.support import MODELS
from tests.support.processes import python

pytestmark = pytest.mark.host

# Build x1 and x2; then meet a demand from their yield, or buy at a price.
CORE = """NAME plant
ROWS
 N cost
 L budget
 G demand
COLUMNS
 x1 cost 2 budget 1
 x1 demand 1
 x2 cost 3 budget 1
 x2 demand 2
 buy cost 8 demand 1
RHS
 RHS budget 10 demand 6
ENDATA
"""
TIME = "TIME plant\nPERIODS\n x1 budget ONE\n buy demand TWO\nENDATA\n"
PLACES, IN_CORE = ("RHS demand", "x2 demand", "buy cost"), np.array([6.0, 2.0, 8.0])


def program(kind, mode="REPLACE", seed=0, outcomes=3, spread=1.0, most_bought=None, built=None):
    """The stoch file, and the optimum."""
    rng = np.random.default_rng(seed)
    values = IN_CORE * rng.uniform(0.3, 2, (outcomes, 3))
    weights = spread ** rng.random(outcomes) * rng.uniform(1, 2, outcomes)
    weights /= weights.sum()
    given = {"REPLACE": values, "ADD": values - IN_CORE, "MULTIPLY": values / IN_CORE}[mode]
    lines = ["STOCH plant", f"{kind} DISCRETE {mode}"]
    if kind == "INDEP":
        for j, i in itertools.product(range(3), range(outcomes)):
            lines.append(f" {PLACES[j]} {given[i, j]:.17g} TWO {weights[i]:.17g}")
        values = np.array(list(itertools.product(*values.T)))
        weights = np.prod(list(itertools.product(weights, repeat=3)), axis=1)
    else:
        for i, weight in enumerate(weights):
            head = {"BLOCKS": "BL all TWO {p}", "SCENARIOS": "SC s{i} ROOT {p} TWO"}[kind]
            lines.append(" " + head.format(i=i, p=f"{weight:.17g}"))
            lines += [f" {place} {v:.17g}" for place, v in zip(PLACES, given[i], strict=True)]
    demands, yields, prices = values.T
    supply = sparse.hstack([np.c_[np.ones(len(yields)), yields], sparse.eye(len(yields))])
    rows = sparse.vstack([np.pad([[1, 1]], ((0, 0), (0, len(yields)))), -supply])
    bounds = [(x, x) for x in built] if built else [(0, None)] * 2
    bounds += [(0, most_bought)] * len(yields)
    optimum = linprog(np.r_[2, 3, weights * prices], rows, np.r_[10, -demands], bounds=bounds).fun
    return "\n".join([*lines, "ENDATA\n"]), optimum


@pytest.fixture
def solve(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("p.cor").write_text(CORE)
    Path("p.tim").write_text(TIME)

    def call(stoch, *more):
        Path("p.sto").write_text(stoch)
        code = main(["solve", "p.cor", "--json", *more])
        out, err = capsys.readouterr()
        return code, out and json.loads(out), err

    return call


@pytest.fixture
def by_scenarios(monkeypatch):
    """As for a program that is too large to be written out."""
    monkeypatch.setattr(scenarios, "_MOST_WRITTEN_OUT", 0)


@pytest.fixture(params=["dual", "L-shaped", "extensive"])
def side(request, monkeypatch):
    """Where the multipliers come from."""
    if request.param != "extensive":
        request.getfixturevalue("by_scenarios")
    if request.param == "dual":
        monkeypatch.setattr(linear_start.LinearStart, "solve_by_scenarios", lambda *_: None)


@pytest.mark.parametrize("mode", ["REPLACE", "ADD", "MULTIPLY"])
@pytest.mark.parametrize("kind", ["INDEP", "BLOCKS", "SCENARIOS"])
def test_each_kind_of_section(solve, side, kind, mode, seeds):
    for seed in seeds(2):
        stoch, optimum = program(kind, mode, seed)
        code, facts, _ = solve(stoch)
        assert (code, facts["status"]) == (0, "optimal")
        assert optimum * (1 - 1e-5) <= facts["bound"] <= optimum * (1 + 1e-9)
        assert list(facts["first_stage"]) == ["x1", "x2"] and facts["disagreement"] < 1e-2


@pytest.mark.parametrize("tol", [1e-2, 1e-4])
def test_very_unequal_probabilities(solve, side, tol, seeds):
    for seed in seeds(3):
        stoch, optimum = program("SCENARIOS", seed=seed, outcomes=40, spread=1e8)
        _, facts, _ = solve(stoch, "--tol", str(tol))
        assert facts["status"] == "optimal" and facts["bound"] >= optimum * (1 - 10 * tol)


@pytest.mark.parametrize("solvers", [0, 1000])
def test_many_scenarios_take_few_calls(solve, by_scenarios, solvers, monkeypatch):
    monkeypatch.setattr(decomposition, "_MOST_SOLVERS", solvers)
    stoch, optimum = program("INDEP", outcomes=8, spread=1e3)
    _, facts, _ = solve(stoch, "--workers", "3")
    assert facts["status"] == "optimal" and facts["oracle_calls"] < 60
    assert facts["bound"] == pytest.approx(optimum, rel=2e-6)
    assert facts["bound"] == solve(stoch, "--workers", "1")[1]["bound"]


def test_scenarios_that_cannot_follow_every_decision(solve, side, seeds):
    Path("p.cor").write_text(CORE.replace("ENDATA", "BOUNDS\n UP BND buy 2\nENDATA"))
    for seed in seeds(3):
        stoch, optimum = program("BLOCKS", seed=seed, outcomes=20, most_bought=2)
        _, facts, _ = solve(stoch)
        assert facts["status"] == "optimal" and facts["bound"] == pytest.approx(optimum, rel=1e-5)


def test_integer_scenarios_go_on_from_the_linear_relaxation(solve, by_scenarios):
    stoch, relaxed = program("INDEP", outcomes=5)
    Path("p.cor").write_text(CORE.replace("ENDATA", "BOUNDS\n UI BND x1 9\n UI BND x2 9\nENDATA"))
    _, facts, _ = solve(stoch, "--tol", "1e-4")
    whole = min(program("INDEP", outcomes=5, built=(0, x2))[1] for x2 in range(10))
    assert facts["status"] == "optimal" and facts["lp_bound"] == pytest.approx(relaxed)
    assert relaxed * (1 + 1e-4) < facts["bound"] <= whole * (1 + 1e-9)


def test_the_dual_goes_on_if_the_primal_side_fails(solve, by_scenarios, monkeypatch):
    monkeypatch.setattr(l_shaped.Recourse, "tangent", lambda *_: None)
    stoch, optimum = program("INDEP", outcomes=4)
    _, facts, _ = solve(stoch)
    assert facts["status"] == "optimal" and facts["lp_bound"] is None
    assert facts["bound"] == pytest.approx(optimum, rel=1e-5)


@pytest.mark.parametrize("method", ["__init__", "__call__"])
def test_ctrl_c_on_the_primal_side_keeps_the_bound(solve, by_scenarios, method, monkeypatch):
    usual, (stoch, optimum) = getattr(l_shaped.ExpectedCost, method), program("INDEP", outcomes=4)

    def interrupted(*arguments):
        signal.raise_signal(signal.SIGINT)
        return usual(*arguments)

    monkeypatch.setattr(l_shaped.ExpectedCost, method, interrupted)
    code, facts, _ = solve(stoch)
    assert (code, facts["status"]) == (0, "stopped") and "first_stage" in facts
    assert 0.5 * optimum < facts["bound"] < optimum


def test_scenarios_without_a_common_decision(solve, side):
    core = CORE.replace("G demand", "E demand").replace("ENDATA", "BOUNDS\n UP BND buy 1\nENDATA")
    Path("p.cor").write_text(core)
    code, facts, _ = solve(two_demands(0.5))
    assert (code, facts["status"]) == (1, "infeasible")


def test_a_maximum_with_a_constant(solve, side):
    stoch, optimum = program("SCENARIOS", "MULTIPLY", outcomes=20)
    core = CORE.replace("ROWS", "OBJSENSE\n MAX\nROWS").replace(" cost ", " cost -")
    Path("p.cor").write_text(core.replace("ENDATA", " RHS cost -5\nENDATA"))
    _, facts, _ = solve(stoch)
    assert facts["status"] == "optimal" and facts["bound"] == pytest.approx(5 - optimum, rel=1e-5)


@pytest.mark.parametrize("limit", [10, 11, 15, 22])
def test_the_limit_on_calls_covers_both_sides(solve, by_scenarios, limit):
    stoch, optimum = program("INDEP", outcomes=6)
    _, facts, _ = solve(stoch, "--max-iter", str(limit))
    assert facts["oracle_calls"] <= limit + 1 and facts["bound"] <= optimum * (1 + 1e-9)


def test_the_checkpoint_has_the_multipliers_from_the_primal_side(solve, by_scenarios):
    stoch, _ = program("INDEP", outcomes=6)
    bound = solve(stoch, "--checkpoint", "saved")[1]["bound"]
    assert solve(stoch, "--checkpoint", "saved", "--max-iter", "0")[1]["bound"] >= bound - 1e-9


def test_a_single_scenario(solve):
    stoch, optimum = program("BLOCKS", outcomes=1)
    assert solve(stoch)[1]["bound"] == pytest.approx(optimum)


def two_demands(first):
    return f"STOCH\nINDEP DISCRETE\n RHS demand 4 TWO {first}\n RHS demand 8 TWO 0.5\nENDATA\n"


TOO_MANY = "".join(f" {place} {i} TWO 0.02\n" for place in PLACES for i in range(50))
TOO_MANY = f"STOCH\nINDEP DISCRETE\n{TOO_MANY}ENDATA\n"


def test_probabilities_that_are_slightly_off_warn(solve):
    code, _, err = solve(two_demands(0.51))
    assert code == 0 and "gpuqp: warning: " in err and "1.01" in err


@pytest.mark.parametrize(
    ("stoch", "cause"),
    [
        (two_demands(0.7), "add up to 1.2"),
        (two_demands(0.5).replace("DISCRETE", "NORMAL"), "NORMAL"),
        (two_demands(0.5).replace("demand 8", "other 8"), "line 4"),
        (two_demands(0.5)[:-8], "cut"),
        (TOO_MANY, "limit"),
    ],
    ids=["probabilities", "continuous", "name", "cut", "too many"],
)
def test_refusals(solve, stoch, cause):
    code, _, err = solve(stoch)
    assert code == 2 and cause in err.splitlines()[-1]


def read(content):
    Path("file").write_bytes(content)
    text = Text(CORE, "core")
    vectors = read_distribution(Text.read("file"), reader.read_model(text))
    return [(vector.probabilities, vector.outcomes) for vector in vectors]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("kind", ["INDEP", "BLOCKS", "SCENARIOS"])
def test_encodings_and_damage(solve, kind, seeds):
    stoch = program(kind)[0]
    assert all(read(VARIANTS[name](stoch)) == read(stoch.encode()) for name in ENCODINGS)
    for seed in seeds(100):
        rng, damaged = np.random.default_rng(seed), bytearray(stoch.encode())
        damaged[rng.integers(len(damaged))] = rng.choice(list(b"09 -\nxB\xff"))
        try:
            assert all(sum(p) == pytest.approx(1) for p, _ in read(bytes(damaged)))
        except InputError as error:
            assert str(error).startswith("file")


@pytest.mark.skipif(mpiexec(1) is None, reason="needs mpi4py and the mpich wheel")
def test_a_checkpoint_of_two_ranks_resumes_on_three(solve):
    stoch, optimum = program("INDEP", outcomes=6, most_bought=2)
    Path("p.cor").write_text(CORE.replace("ENDATA", "BOUNDS\n UP BND buy 2\nENDATA"))
    solve(stoch, "--max-iter", "3")
    command = "-m", "gpuqp", "solve", "p.cor", "--json", "--mpi", "--checkpoint", "saved"
    first = python(*command, "--max-iter", 3, launcher=mpiexec(2), **LOCAL_ONLY)
    assert json.loads(first.stdout)["status"] == "iteration_limit"
    facts = json.loads(python(*command, launcher=mpiexec(3), **LOCAL_ONLY).stdout)
    assert facts["oracle_calls"] < 60
    assert facts["resumed"] and facts["bound"] == pytest.approx(optimum, rel=1e-5)


def test_a_weak_relaxations_multipliers_do_not_replace_a_better_start(capsys):
    """The scenarios' own optima give 1783, and the linear relaxation only 878."""
    core = MODELS / "stochastic" / "dcap233_200.cor"
    if not core.exists():
        pytest.skip("the public models are absent")
    main(["solve", str(core), "--json", "--max-iter", "1"])
    assert json.loads(capsys.readouterr().out)["bound"] > 1783
