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


@pytest.mark.parametrize("density", [1.0, 0.04])
@pytest.mark.parametrize(
    "ends",
    [(-128, 127), (-129, 128), (-32768, 32767), (-32769, 32768), (-(2**24), 2**24), (-(2**31), 1)],
)
def test_narrow_types_at_both_ends_of_their_range(ends, density, device):
    rng, size = np.random.default_rng(0), 30_000 if device == "cpu" else 600
    is_entry = rng.random((45, size)) < np.where(np.arange(size) < density * size, 0.9, 0.002)
    items = is_entry * rng.choice(np.array(ends, float), is_entry.shape, p=[0.7, 0.3])
    master = MasterProblem(size, len(items))
    for item in items:
        master.add(item, 0.0)
    d = master.solve().d
    assert (items @ d).max() == pytest.approx(-d @ d, rel=1e-9)
    assert (master.item(44) == items[44]).all()
