"""Sparse, dense and scaled items give the same steps, in the memory that the manual states."""

import numpy as np
import pytest
from scipy import sparse

from gpuqp import MasterProblem


def solved(items, errors, sizes=None, bounds=(-0.2, 0.3)):
    master = MasterProblem(items.shape[1], items.shape[0], bounds=bounds)
    master.add(items, errors)
    master.solve()
    if sizes is not None:
        master.set_scale(sizes)
    return master, master.solve()


def test_a_scale_is_a_change_of_variables(seeds):
    for seed in seeds(10):
        rng = np.random.default_rng(seed)
        sizes, errors = 10 ** rng.uniform(-6, 6, 40), rng.random(12)
        items = rng.normal(size=(12, 40)) * (rng.random((12, 40)) < rng.choice([0.1, 1], (12, 1)))
        master, scaled = solved(items / sizes, errors, sizes, (-0.2 * sizes, 0.3 * sizes))
        assert scaled.d / sizes == pytest.approx(solved(items, errors)[1].d, abs=1e-7)
        assert (master.item(0) == items[0] / sizes).all()


@pytest.mark.parametrize("form", [sparse.csr_array, np.asarray])
def test_sparse_items_take_13_bytes_a_nonzero(form):
    rng = np.random.default_rng(0)
    items = rng.normal(size=(20, 20_000)) * (rng.random((20, 20_000)) < 0.02)
    master, solution = solved(form(items), np.zeros(20), bounds=None)
    assert master.nbytes <= 13 * np.count_nonzero(items) and (master.item(7) == items[7]).all()
    assert solution.d == pytest.approx(-solution.multipliers @ items)
    assert (items @ solution.d).max() == pytest.approx(-solution.d @ solution.d)


def test_a_merge_of_short_rows_with_a_common_zero():
    items = np.array([[np.pi, 1, 0, 2, 1, 1], [-np.pi, 1, 0, 2, 1, 3]])
    master, solution = solved(items, np.zeros(2), bounds=None)
    average = solution.multipliers @ items
    master.merge([0, 1])
    assert master.item(0) == pytest.approx(average)
