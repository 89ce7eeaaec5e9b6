"""The special cases of QPPenaltyMP's contract, its settings, and its misuse."""

import io
import math

import numpy as np
import pytest

import gpuqp
from gpuqp import MPParam, MPStatus
from gpuqp.ndosolver.parameters import read_parameters
from tests.ndosolver.helpers import Described, put, put_constraint, put_linear


def solver_for(oracle, size=10, **options):
    solver = gpuqp.QPPenaltyMP()
    solver.SetDim(size, oracle, **options)
    return solver


def large_solver(bounded=True):
    rng = np.random.default_rng(1)
    solver = solver_for(Described([0 if bounded else -np.inf] * 90, [np.inf] * 90), 80)
    for name in range(80):
        put(solver, name, rng.normal(size=90), 0.1 * rng.random())
    return solver


def effort(solver):
    """Pivots and rounds of a solve, from its log."""
    log = io.StringIO()
    solver.SetMPLog(log, 2)
    assert solver.SolveMP() == MPStatus.kOK
    words = log.getvalue().split()
    return int(words[words.index("pivots,") - 1]), int(words[words.index("rounds,") - 1])


def test_empty_bundle_gives_zeros():
    solver = solver_for(Described.free(2))
    put_linear(solver, [1, 2])
    assert solver.SolveMP() == MPStatus.kOK
    assert solver.Readd().tolist() == solver.ReadZ().tolist() == [0, 0]
    assert solver.ReadFiBLambda() == solver.ReadFiBLambda(1) == math.inf
    assert len(solver.ReadMult()[0]) == solver.MaxName() == 0


def test_only_constraints_give_a_feasible_point():
    solver = solver_for(Described.free(2))
    put_constraint(solver, 3, [1, 1], -2)
    assert solver.SolveMP() == MPStatus.kOK
    assert solver.Readd() == pytest.approx([-1, -1])


def test_readings_by_component():
    solver = solver_for(Described.free(3, components=3))
    put_linear(solver, [0, 0, 1])
    put(solver, 0, [2, 0, 0], 0.5, component=1)
    put(solver, 4, [0, 3, 0], 0.25, component=3)
    put_constraint(solver, 2, [0, -1, 0], 1, component=3)
    solver.SolveMP()
    assert solver.Readd() == pytest.approx([-2, -1, -1])
    values = [solver.ReadFiBLambda(k) for k in (0, 1, 2, 3, 4, None)]
    assert values == pytest.approx([-1, -4.5, math.inf, -3.25, -7.75, -8.75])
    assert [solver.ReadSigma(k) for k in (0, 1, 2, 3, 4)] == pytest.approx([0, 0.5, 0, 0.25, 2.75])
    parts = [solver.ReadZ(k).tolist() for k in (0, 1, 2, 4, None)]
    assert parts == [[0, 0, 1], [2, 0, 0], [0, 0, 0], [2, 3, 0], [2, 3, 1]]
    assert solver.ReadMult(3)[0].tolist() == [4]
    assert np.array(solver.ReadMult(3, True)) == pytest.approx(np.array([[2, 4], [2, 1]]))
    assert [solver.ReadGid(name) for name in (0, 2, None, 10)] == pytest.approx([-4, 1, -1, -1])
    assert [solver.BSize(k) for k in (0, 1, 2, 3, 4, None)] == [0, 1, 0, 2, 3, 3]
    assert (solver.BCSize(), solver.BCSize(1), solver.MaxName(1), solver.WComponent(1)) == (
        1,
        0,
        1,
        None,
    )
    assert (solver.ReadDt(2), solver.ReadDStart(2)) == pytest.approx((1.5, 6))
    assert 0 < solver.EpsilonD() < 1e-12


def test_counts_of_variables():
    solver = solver_for(Described([0, -np.inf, 0, -np.inf], [1, 2, np.inf, np.inf], spare=3))
    assert (solver.NumNNVars(), solver.NumBxdVars()) == (2, 3)
    assert [solver.IsNN(i) for i in range(4)] == [True, False, True, False]
    assert (solver.GetMaxBSize(), solver.GetMaxSGLen(), solver.GetCrrSGLen(), solver.GetNrFi()) == (
        10,
        7,
        4,
        1,
    )


def test_identical_means_every_entry_and_the_same_kind():
    solver, item = solver_for(Described([0, 0], [0, 9], components=2)), np.array([1.0, 0.1])

    def twin(vector, component):
        solver.GetItem(component)[:] = vector
        return solver.CheckSubG(0, 0, 0)[0]

    put(solver, 5, item)
    assert twin(item, 1) is None  # off by default
    solver.CheckIdentical()
    assert (twin(item, 1), twin(item, 2)) == (5, None)
    assert twin([np.nextafter(1, 2), 0.1], 1) is None  # in a variable that Q leaves out
    assert put_constraint(solver, 6, item, 1.0, component=1)[0] is None
    assert put_constraint(solver, 7, item, 1.0, component=2)[0] == 6


def test_changes_mp_sol():
    solver = solver_for(Described.free(1, components=2))
    put(solver, 0, [1.0])
    solver.SolveMP()

    def changes(component, check, *arguments):
        solver.GetItem(component)[:] = -1
        getattr(solver, check)(*arguments)
        return solver.ChangesMPSol()

    assert [changes(1, "CheckSubG", 0, -1, error) for error in (1.9, 2.0, 2.1)] == [
        True,
        False,
        False,
    ]
    assert [changes(0, "CheckCnst", limit, [0]) for limit in (0.9, 1.0)] == [True, False]
    assert changes(2, "CheckSubG", 0, -1, 99)


def test_active_set_formats_and_pricing():
    solver = solver_for(Described([-np.inf, 0, 0, -np.inf], [np.inf] * 4), UsAvSt=True)
    put(solver, 0, [1, 2, -3, 4])
    solver.SetActvSt([3])
    solver.SolveMP()
    assert solver.Readd().tolist() == [0, 0, 0, -4]
    assert solver.Readd(True).tolist() == [-1, 0, 3, -4]
    assert solver.ReadZ().tolist() == [1, 2, -3, 4]
    assert solver.MakeLambda1([10.0], 0.5).tolist() == [8]


def test_infeasible_restriction_names_the_variables_to_add():
    solver = solver_for(Described([0, 0, 0, -np.inf], [np.inf] * 4), UsAvSt=True)
    put(solver, 0, [1, 1, 1, 1])
    put_constraint(solver, 1, [1, -1, 1, 2], -1)
    solver.SetActvSt([0])
    assert solver.SolveMP() == MPStatus.kUnfsbl
    assert solver.ReadMult(IncldCnst=True)[0].tolist() == [1]
    assert np.sign(solver.Readd(True)).tolist() == [0, 1, 0, -1]
    solver.AddActvSt([1])
    assert solver.SolveMP() == MPStatus.kOK
    assert solver.Readd() == pytest.approx([0, 1, 0, 0])


def test_all_variables_can_go_and_come():
    oracle = Described.free(2)
    solver = solver_for(oracle)
    put(solver, 0, [1, 2], 0.5)
    solver.RmvVars()
    assert solver.SolveMP() == MPStatus.kOK and solver.ReadFiBLambda() == -0.5
    oracle.items[0] = np.array([0.1, 1000.0])
    solver.AddVars(2)
    solver.SolveMP()
    assert solver.Readd().tolist() == [-0.1, -1000]


def test_changing_a_few_variables_reads_only_their_columns(monkeypatch):
    solver = large_solver(bounded=False)
    solver.SolveMP()
    backend, widths = solver._now.master.backend, []
    gather = backend.gather
    monkeypatch.setattr(
        backend, "gather", lambda rows, at: widths.append(len(at)) or gather(rows, at)
    )
    solver.RmvVars([3, 50])
    pivots, _ = effort(solver)
    assert max(widths) == 2 and pivots < 30


def test_set_dim_frees_resizes_and_keeps_settings(device):
    solver = solver_for(Described.free(1), 1)
    assert solver.device.startswith(device)
    put(solver, 0, [2.0])
    solver.SolveMP()
    solver.SetDim(5)
    put(solver, 4, [1.0])
    assert (solver.GetMaxBSize(), solver.BSize(), solver.ReadZ(1).tolist()) == (5, 2, [2])
    solver.Sett(3)
    solver.SetLowerBound(-1e-3)
    solver.SetDim(2, Described.free(1))
    put(solver, 0, [1.0])
    solver.SolveMP()
    assert solver.Readd().tolist() == [-1]  # nothing of the first problem is left
    solver.SetDim()
    assert (solver.device, solver.GetMaxBSize()) == (None, 0)


def test_the_oracles_module_is_used_for_vectors(xp):
    oracle = Described.free(2)
    oracle.xp = xp
    solver = solver_for(oracle)
    solver.GetItem(1)[0] = 3
    solver.SetItemBse([1])
    solver.CheckSubG(0, 0, 0)
    solver.SetItem(0)
    solver.SolveMP()
    for vector in (
        solver.Readd(),
        solver.ReadZ(),
        solver.ReadGi(0),
        solver.MakeLambda1(xp.zeros(2), 1),
    ):
        assert isinstance(vector, xp.ndarray) and abs(vector).tolist() == [0, 3]
    assert isinstance(solver.ReadLinErr(), np.ndarray)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("", [0.01, 0, 0]),
        ("0.5 CtOff\n3   # MxAdd\n4\n", [0.5, 3, 4]),
        ("# title\n\n-1\n7", [math.inf, 7, 0]),
        ("what\n2.5\n6\n", [0.01, 0, 6]),
    ],
)
def test_parameter_stream(text, expected):
    assert list(read_parameters(io.StringIO(text)).values()) == expected


@pytest.mark.parametrize("setting", ["SetMaxVarAdd", "SetMaxVarRmv", "SetPricing"])
def test_settings_change_the_path_and_not_the_answer(setting):
    usual, changed = large_solver(), large_solver()
    getattr(changed, setting)()
    assert effort(changed) != effort(usual)
    assert changed.Readd() == pytest.approx(usual.Readd(), abs=1e-10)


def test_loose_optimality_saves_pivots():
    exact, loose = large_solver(bounded=False), large_solver(bounded=False)
    loose.SetPar(MPParam.kOptEps, 0.3)
    assert effort(loose) < effort(exact)


def test_loose_feasibility_accepts_a_small_conflict():
    solver = solver_for(Described.free(1))
    put_constraint(solver, 0, [1], 1)
    put_constraint(solver, 1, [-1], -1 - 1e-7)
    assert solver.SolveMP() == MPStatus.kUnfsbl
    solver.SetPar(MPParam.kFsbEps, 1e-5)
    assert solver.SolveMP() == MPStatus.kOK


def test_time_limit_stops_and_resumes():
    whole, stopped = large_solver(), large_solver()
    stopped.SetPar(MPParam.kMaxTme, 1e-9)
    stopped.SetMPTime()
    statuses = list(iter(stopped.SolveMP, MPStatus.kOK))
    whole.SolveMP()
    assert set(statuses) == {MPStatus.kStppd}
    assert stopped.Readd() == pytest.approx(whole.Readd(), abs=1e-10)
    assert stopped.MPTime() > 0 == whole.MPTime()


def test_threads_and_quiet_log():
    solver, log = gpuqp.QPPenaltyMP(), io.StringIO()
    solver.SetThreads(1)
    solver.SetMPLog(log, 1)
    solver.SetDim(1, Described.free(1))
    solver.SolveMP()
    assert solver._now.master.backend.threads == 1 and not log.getvalue()
    put_constraint(solver, 0, [0], -1)
    solver.SolveMP()
    assert "kUnfsbl" in log.getvalue()


def unchecked(solver):
    solver.GetItem(1)
    solver.SetItem(1)


def substitute_another(solver):
    solver.GetItem(1)
    solver.CheckSubG(0, 0, 0)
    solver.SubstItem(0)


MISUSES = [
    (ValueError, "in use", lambda s: put(s, 0, [1, 1])),
    (ValueError, r"in 0\.\.9", lambda s: put(s, 10, [1, 1])),
    (ValueError, "needs a name", lambda s: put(s, None, [1, 1])),
    (ValueError, "nan", lambda s: put(s, 1, [1, np.nan])),
    (ValueError, "finite", lambda s: put(s, 1, [1, 1], np.nan)),
    (ValueError, "increasing", lambda s: (s.GetItem(1), s.SetItemBse([1, 0]))),
    (ValueError, "positive", lambda s: s.Sett(0)),
    (ValueError, "no item named 3", lambda s: s.RmvItem(3)),
    (ValueError, "not identical", substitute_another),
    (ValueError, "DFi", lambda s: s.ChangeCurrPoint([0, 0], [1])),
    (ValueError, "finite", lambda s: s.ChangeCurrPoint([0, np.inf], [0, 0])),
    (ValueError, "GetMaxNumVar", lambda s: s.AddVars(1)),
    (ValueError, "MPParam", lambda s: s.SetPar(3, 1)),
    (ValueError, "device", lambda s: s.SetDim(3, Described.free(1), device="gpu")),
    (RuntimeError, "SolveMP first", lambda s: s.Readd()),
    (RuntimeError, "GetItem first", lambda s: s.CheckSubG(0, 0, 0)),
    (RuntimeError, "CheckSubG or CheckCnst", unchecked),
    (RuntimeError, "UsAvSt", lambda s: s.SetActvSt([0])),
    (RuntimeError, "SetDim", lambda s: gpuqp.QPPenaltyMP().SolveMP()),
    *[
        (ValueError, "not easy", lambda s, m=m: getattr(s, m)(1))
        for m in ("ReadDualEasy", "ChgRLHS", "ReadReducedCostsEasy", "ChgLUBD")
    ],
    (ValueError, "not easy", lambda s: s.ChgCosts(1, [0, 0])),
]


@pytest.mark.parametrize(("kind", "message", "misuse"), MISUSES)
def test_misuse_leaves_the_solver_usable(kind, message, misuse):
    solver = solver_for(Described.free(2))
    put(solver, 0, [1, 2])
    with pytest.raises(kind, match=message) as caught:
        misuse(solver)
    assert isinstance(caught.value, gpuqp.GpuqpError)
    assert solver.SolveMP() == MPStatus.kOK and solver.Readd().tolist() == [-1, -2]
