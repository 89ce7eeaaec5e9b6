"""Sparse, dense and scaled items give the same steps, in the memory that the manual states."""

import numpy as np
import pytest
from scipy import sparse

from gpuqp import MasterProblem
from gpuqp.backend.cpu.backend import CpuBackend
from gpuqp.backend.cpu.panel import Panel
from gpuqp.backend.ranks import SINGLE
from gpuqp.backend.tables import GRAM
from gpuqp.master.core import Master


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


def item_with_shared_columns(rng, size=9000):
    """Most nonzeros are small integers in every tenth column. Some items break that pattern."""
    odds = np.where(np.arange(size) % 10 == 0, 0.6, rng.choice([0.002, 0.03], p=[0.95, 0.05]))
    unit = rng.choice([1, 0.5, np.pi, 1000], p=[0.85, 0.05, 0.05, 0.05])
    return unit * rng.integers(-300, 301, size) * (rng.random(size) < odds)


@pytest.mark.host
@pytest.mark.parametrize("bounds", [None, (-1.0, 2.0)])
def test_the_panel_of_shared_columns_follows_the_bundle(bounds, monkeypatch):
    rng, items, uses, split = np.random.default_rng(0), {}, [], Panel.split
    monkeypatch.setattr(Panel, "split", lambda *given: uses.append(split(*given)) or uses[-1])
    master, sizes = MasterProblem(9000, 121, bounds=bounds), rng.uniform(0.5, 2, 9000)
    master.set_scale(sizes)
    for step in range(400):
        item = item_with_shared_columns(rng)
        items[master.add(item, 0.0)[0]] = item
        solution = master.solve()
        if step % 10 == 9:
            rows, weights = np.array([*items.values()]), solution.multipliers[[*items]]
            d = np.clip(-(sizes**2) * (weights @ rows), *(bounds or (None, np.inf)))
            assert solution.d == pytest.approx(d, abs=1e-9)
            assert (rows @ d).max() == pytest.approx(weights @ rows @ d, rel=1e-7)
            first, second = np.array([*items])[np.argsort(-weights)[:2]]
            master.merge([first, second])
            items[first] = master.item(first)
            del items[second]
        if len(items) > 120:
            master.remove(gone := rng.choice([*items]))
            del items[gone]
    assert np.concatenate([dense != 0 for dense, _ in uses[-20:]]).mean() > 0.5


@pytest.mark.host
def test_the_panel_forgets_a_row_whose_memory_is_used_again():
    item = 1.0 * (np.arange(20_000) < 2000)
    master = Master(CpuBackend(1), SINGLE, (item - np.inf, item + np.inf), 40, 1, len(item))
    for _ in range(40):
        master.add(master.inspect(item[None]), np.zeros(1), np.ones(1, np.int64), None, False)
    handles, slot = master.bundle.store.handles, master.first_item
    other = master.backend.stage(7 * item[None], borrow=False)
    master.backend.copy_rows(other.handles, handles[[slot]], np.array([2000]), len(item))
    assert (master.bundle.combine(np.eye(len(handles))[slot]) == 7 * item).all()


@pytest.mark.host
@pytest.mark.parametrize(("stored", "new"), [(9, 9), (30_000, 2), (30_000, 30_000), (9, 40_000)])
def test_the_panels_products_are_exact_whether_or_not_they_fit_32_bits(stored, new):
    rng = np.random.default_rng(0)
    is_shared = np.arange(20_000) < 2000
    items = rng.integers(stored // 2, stored, (40, 20_000)) * is_shared * 1.0
    last = rng.integers(1, new, 20_000) * is_shared * 1.0
    unbounded = np.full(20_000, -np.inf), np.full(20_000, np.inf)
    master = Master(CpuBackend(1), SINGLE, unbounded, 41, 1, 20_000)
    for item in items:
        master.add(master.inspect(item[None]), np.zeros(1), np.ones(1, np.int64), None, False)
    products = master.inspect(last[None]).table[0, GRAM + master.first_item : -1]
    assert master.backend._scratch.panel.columns.size == 2000
    assert (products == items @ last).all()


@pytest.mark.parametrize("density", [1.0, 0.04])
@pytest.mark.parametrize(
    "ends",
    [(-128, 127), (-129, 128), (-32768, 32767), (-32769, 32768), (-(2**24), 2**24), (-(2**31), 1)],
)
def test_narrow_types_at_both_ends_of_their_range(ends, density, device):
    """Sparse rows share their first columns, which the CPU then keeps as a dense panel."""
    rng, size = np.random.default_rng(0), 30_000 if device == "cpu" else 600
    is_entry = rng.random((45, size)) < np.where(np.arange(size) < density * size, 0.9, 0.002)
    items = is_entry * rng.choice(np.array(ends, float), is_entry.shape, p=[0.7, 0.3])
    master = MasterProblem(size, len(items))
    for item in items:
        master.add(item, 0.0)
    d = master.solve().d
    assert (items @ d).max() == pytest.approx(-d @ d, rel=1e-9)
    assert (master.item(44) == items[44]).all()
