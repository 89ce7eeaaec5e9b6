"""Warm starts after branching, for new costs and for more rows."""

import pickle

import numpy as np
import pytest
from scipy.sparse import csr_array

from gpuqp import minimize
from gpuqp.arrays import is_sparse
from tests.support.duals import Assignment, Covering
from tests.support.functions import maxquad

pytestmark = pytest.mark.filterwarnings("error")


def dense(solution):
    return solution.toarray()[0] if is_sparse(solution) else solution


def branch(dual, result):
    """Bar the heaviest pair of an agent and a job. Returns the test for its cuts."""
    shares = np.array([dense(part) for part in result.primal])
    agent, job = np.unravel_index(shares.argmax(), shares.shape)
    dual.bar(agent, job)
    return lambda solution, component: component != agent or dense(solution)[job] == 0


@pytest.mark.parametrize(
    "options",
    [{}, {"max_bundle": 12}, {"groups": 1}, {"groups": 2}],
    ids=["components", "merged", "one group", "two groups"],
)
@pytest.mark.parametrize("form", [np.asarray, lambda row: csr_array(row[None])], ids=["", "sparse"])
def test_a_dive(options, form):
    dual = Assignment(as_solution=form)
    options = options | {"linear": dual.linear, "tol": 1e-7}
    node = minimize(dual, np.zeros(9), **options)
    for _ in range(3):
        survives = branch(dual, node)
        node = minimize(dual, node.x, warm_start=node.filter_cuts(survives), **options)
        shares = np.array([dense(part) for part in node.primal])
        assert node.status == "optimal" and -node.fun == pytest.approx(dual.bound(), rel=1e-6)
        assert shares.sum(axis=0) == pytest.approx(1, abs=1e-4)
        assert (shares * dual.costs).sum() == pytest.approx(dual.bound(), rel=1e-4)
        assert all(map(survives, node.primal, range(3)))


@pytest.mark.heavy
def test_filtered_cuts_save_calls():
    dual = Covering(150, 300)
    node = minimize(dual, dual.start, bounds=(0, None))
    calls = np.zeros(2)
    for _ in range(5):
        dual.is_open[np.where(node.primal > 1e-3, node.primal, np.inf).argmin()] = False
        starts = None, node.filter_cuts(lambda x, _: not x[~dual.is_open].any())
        cold, node = (minimize(dual, node.x, bounds=(0, None), warm_start=s) for s in starts)
        assert -node.fun == pytest.approx(dual.bound(), rel=1e-5)
        calls += cold.nfev, node.nfev
    assert calls[1] < 0.7 * calls[0]


@pytest.mark.parametrize("form", [np.asarray, lambda row: csr_array(row[None])], ids=["", "sparse"])
@pytest.mark.parametrize("max_bundle", [None, 15])
def test_more_rows_and_other_costs(form, max_bundle):
    dual = Covering(30, 80)
    whole = dual.matrix
    dual.matrix = whole[:24]
    options = {"bounds": (0, None), "max_bundle": max_bundle}
    first = minimize(dual, dual.start, **options)
    dual.matrix = whole
    dual.costs[::7] *= 0.8

    def cut_of(x, _component):
        constant, slope = dual.cut_of(x)
        return constant, form(slope)

    edited = first.rebuild_cuts(cut_of)
    second = minimize(dual, np.r_[first.x, np.zeros(6)], warm_start=edited, **options)
    assert second.status == "optimal" and -second.fun == pytest.approx(dual.bound(), rel=1e-5)
    assert (whole @ second.primal).min() >= 1 - 1e-3
    assert dual.costs @ second.primal == pytest.approx(dual.bound(), rel=1e-3)


def test_rebuilt_cuts_of_components():
    dual = Assignment()
    first = minimize(dual, np.zeros(9), linear=dual.linear, groups=2)
    dual.costs = dual.costs[::-1]
    edited = first.rebuild_cuts(lambda x, agent: (-dual.costs[agent] @ x, x))
    second = minimize(dual, first.x, linear=dual.linear, warm_start=edited)
    assert -second.fun == pytest.approx(dual.bound(), rel=1e-6)


def test_the_result_stays_as_it_is_and_all_cuts_may_go():
    dual = Covering(20, 50)
    first = minimize(dual, dual.start, bounds=(0, None))

    def spoil(solution, _component):
        solution[:] = np.nan

    for edited in first.filter_cuts(spoil), first.rebuild_cuts(spoil), first:
        again = minimize(dual, first.x, bounds=(0, None), warm_start=edited)
        assert again.fun == pytest.approx(first.fun, rel=1e-6) and np.isfinite(again.primal).all()
    assert again.nfev <= 3


def test_refuted_cuts_are_dropped_with_a_warning():
    dual = Assignment()
    parent = minimize(dual, np.zeros(9), linear=dual.linear)
    for _ in range(3):
        survives = branch(dual, minimize(dual, parent.x, linear=dual.linear))
    with pytest.warns(UserWarning, match="warm_start.filter_cuts"):
        child = minimize(dual, parent.x, linear=dual.linear, warm_start=parent)
    assert child.status == "optimal" and -child.fun == pytest.approx(dual.bound(), rel=1e-6)
    assert all(map(survives, child.primal, range(3)))


@pytest.mark.parametrize("edit", ["filter_cuts", "rebuild_cuts"])
def test_editing_needs_solutions_and_a_bundle(edit):
    result = minimize(maxquad, np.ones(10), max_iter=3)
    with pytest.raises(ValueError, match="oracle returned solutions"):
        getattr(result, edit)(lambda *_: None)
    with pytest.raises(ValueError, match="no bundle"):
        getattr(pickle.loads(pickle.dumps(result)), edit)(lambda *_: None)


@pytest.mark.parametrize(
    ("cut", "cause"),
    [
        (1.0, r"must return \(constant, subgradient\)"),
        ((np.nan, np.ones(20)), "the constant from cut_of"),
        ((np.inf, np.ones(20)), "the constant from cut_of"),
        ((0.0, np.full(20, np.inf)), "one vector of finite numbers"),
        ((0.0, np.ones((2, 20))), "one vector of finite numbers"),
        ((0.0, np.ones(19)), "warm_start has 19 variables, and x0 has 20"),
    ],
)
def test_a_bad_cut_is_refused(cut, cause):
    dual = Covering(20, 50)
    first = minimize(dual, dual.start, bounds=(0, None), max_iter=5)
    with pytest.raises(ValueError, match=cause):
        minimize(dual, first.x, warm_start=first.rebuild_cuts(lambda *_: cut))
