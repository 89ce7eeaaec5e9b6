"""Sparse subgradients, many components, domains, proven values, and cuts that contradict."""

import numpy as np
import pytest
from scipy import sparse

from gpuqp import Answer, OracleError, OutsideDomain, minimize
from tests.support.functions import maxquad

CENTRE = np.array([3.0, -2.0, 5.0])


def distance(x):
    return 1 + abs(x - CENTRE).sum(), np.sign(x - CENTRE)


def below_four(x):
    """Its domain is Σx ≤ 4, where the minimum is 3."""
    return OutsideDomain(np.ones(3), 4.0) if x.sum() > 4 + 1e-9 else distance(x)


@pytest.mark.parametrize("start", [0.0, 9.0])
def test_a_domain_is_learnt_from_inside_or_outside(start):
    result = minimize(below_four, np.full(3, start))
    assert result.status == "optimal" and result.fun == pytest.approx(3, rel=1e-5)


def test_a_domain_survives_restarts(tmp_path):
    refusals = []

    def oracle(x):
        refusals.append(isinstance(answer := below_four(x), OutsideDomain))
        return answer

    first = minimize(oracle, np.full(3, 9.0), checkpoint=tmp_path / "run", max_iter=2)
    for restart in ({"checkpoint": tmp_path / "run"}, {"warm_start": first}):
        refusals.clear()
        assert minimize(oracle, first.x, **restart).fun == pytest.approx(3, rel=1e-5)
        assert not any(refusals)


def test_an_empty_domain_is_infeasible():
    assert minimize(below_four, np.full(3, 2.0), bounds=(2, None)).status == "infeasible"


def test_the_value_is_the_proven_one():
    result = minimize(lambda x: Answer(*distance(x), upper=distance(x)[0] + 0.5), np.zeros(3))
    assert result.fun == pytest.approx(1.5, rel=1e-4) and result.gap > 0.3 and not result.success


def test_a_wrong_sign_is_named():
    with pytest.warns(UserWarning, match="signs") as caught:
        result = minimize(lambda x: (distance(x)[0], -distance(x)[1]), np.zeros(3), max_iter=500)
    assert len(caught) == 1 and not result.success and result.gap > 0 and "signs" in result.message


def test_a_far_start_does_not_loosen_the_test():
    result = minimize(distance, np.full(3, 1e12), tol=1e-4)
    assert result.status == "optimal" and result.fun <= 1 + 1e-3


@pytest.mark.parametrize("groups", [None, 1, 7])
def test_sparse_components_in_groups_keep_their_own_solutions(groups):
    """Component k is 1 + max |x_j − c| over its own variable j, shared with two others."""
    count, size = 300, 100
    centres, owners = np.random.default_rng(0).normal(size=count), np.arange(count) // 3

    def oracle(x):
        offsets = x[owners] - centres
        rows = sparse.csr_array((np.sign(offsets), (np.arange(count), owners)), (count, size))
        return 1 + abs(offsets), rows, np.c_[np.sign(offsets), np.arange(count)]

    result = minimize(oracle, np.zeros(size), groups=groups, tol=1e-4)
    exact = count + np.ptp(centres.reshape(size, 3), axis=1).sum()
    signs, labels = np.array(result.primal).T
    assert result.status == "optimal" and result.fun == pytest.approx(exact, rel=1e-3)
    assert (
        labels == pytest.approx(np.arange(count)) and abs(np.bincount(owners, signs)).max() < 0.05
    )


def test_an_answer_that_cannot_be_converted_keeps_the_best_point():
    class Foreign:
        def __array__(self, *_, **__):
            raise RuntimeError("it needs a gradient")

    with pytest.raises(OracleError, match="needs a gradient") as caught:
        minimize(lambda x: maxquad(x) if (x == 1).all() else (0.0, Foreign()), np.ones(10))
    assert caught.value.result.fun == maxquad(np.ones(10))[0]
