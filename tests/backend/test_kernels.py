"""Each backend operation against plain NumPy. On the emulator, in both thread orders."""

import numpy as np
import pytest

from gpuqp.arrays import to_host
from gpuqp.backend import base, select_backend
from gpuqp.backend.base import Box
from gpuqp.master.store import ItemStore

pytestmark = pytest.mark.usefixtures("thread_order")
SIZES = [1, 7, 130, 20_003]


class Bundle:
    """Rows of every type, in a store with a hole and spare columns."""

    def __init__(self, size, rows=11):
        self.rng = rng = np.random.default_rng(size)
        self.backend, types = select_backend("auto")[0], rng.permutation(np.arange(rows) % 4)
        self.matrix = (
            rng.integers(-99, 99, (rows, size)) * np.array([1, 101, 0.25, np.pi])[types, None]
        )
        self.store = ItemStore(self.backend, rows, size + 70)
        for slot, handle in enumerate(
            self.store.write(self.on_device(self.matrix), types.tolist())
        ):
            self.store.assign(slot, handle)
        self.store.assign(3, 0)
        self.matrix[3], self.handles = 0, self.store.handles
        lower, upper = rng.choice([-np.inf, -1, 0], size), rng.choice([0, 1, np.inf], size)
        active, free = rng.random((2, size)) < 0.7
        self.box = Box(
            lower, upper, active, free, rng.choice([0, 1], size) * ~free * 1.0, rng.random(size)
        )

    def on_device(self, array):
        return self.backend.xp.asarray(array)

    @property
    def device_box(self):
        return Box(*map(self.on_device, self.box))


def assert_close(found, expected):
    np.testing.assert_allclose(to_host(found), expected, rtol=0, atol=1e-13 * abs(expected).max())


@pytest.mark.parametrize("count", [1, 9])
@pytest.mark.parametrize("size", SIZES)
def test_products(size, count):
    bundle = Bundle(size)
    vectors = bundle.rng.normal(size=(count, size))
    vectors[1::2] *= bundle.rng.random(size) < 0.02
    found = bundle.backend.products(bundle.handles, bundle.on_device(vectors))
    assert_close(found, vectors @ bundle.matrix.T)


@pytest.mark.parametrize("size", SIZES)
def test_combine_reads_only_weighted_rows(size):
    bundle = Bundle(size)
    weights, handles = bundle.rng.random(11), bundle.handles.copy()
    weights[5], handles[5] = 0, 64  # reading that address would crash
    assert_close(bundle.backend.combine(handles, weights, size), weights @ bundle.matrix)


@pytest.mark.parametrize("size", SIZES)
def test_inspect(size):
    bundle = Bundle(size)
    items = np.outer([1, 200, 0.5, 0.1], bundle.rng.choice([-2, -1, 1, 2], size))
    items[2, 0], box, step = 0.5, bundle.box, bundle.rng.normal(size=size)
    arguments = bundle.on_device(items), bundle.device_box, bundle.on_device(step)
    table = to_host(bundle.backend.inspect(bundle.handles, *arguments))
    assert table[:, base.ROW_TYPE].tolist() == [0, 1, 2, 3]
    sums = [(items**2).sum(axis=1), items @ step, items @ box.held, items @ box.probe]
    assert_close(table[:, 1 : base.GRAM], np.transpose(sums))
    assert_close(table[:, base.GRAM :], (items * box.free) @ np.vstack([bundle.matrix, items]).T)


@pytest.mark.parametrize("size", SIZES)
def test_clip(size):
    bundle = Bundle(size)
    z, box = bundle.rng.normal(size=size).round(1), bundle.box
    d, verdicts, sums = map(
        to_host, bundle.backend.clip(bundle.on_device(z), 2.0, bundle.device_box)
    )
    expected = np.clip(-2 * z, box.lower, box.upper) * box.active
    mismatch = expected - np.where(box.free, -2 * z, box.held)
    inside = (box.lower < -2 * z) & (-2 * z < box.upper) & box.active
    hold, free = ~inside & (box.free | (mismatch != 0)), inside & ~box.free
    assert d.tolist() == expected.tolist()
    assert verdicts.tolist() == (base.HOLD * hold + base.FREE * free).tolist()
    terms = d**2, d**2 * box.free, d**2 * (d != -2 * z), -d * (z + d / 2), mismatch**2, hold, free
    assert_close(sums, np.sum(terms, axis=1))


def test_columns():
    bundle = Bundle(130)
    backend, mask = bundle.backend, bundle.rng.random(130) < 0.6
    columns, signs = (
        backend.true_indices(bundle.on_device(mask), int(mask.sum())),
        bundle.rng.choice([-1.0, 0, 1], mask.sum()),
    )
    block, chosen = backend.gather(bundle.handles, columns), bundle.matrix[:, mask]
    assert to_host(block).tolist() == chosen.T.tolist()
    assert_close(backend.outer_products(block, bundle.on_device(signs)), chosen * signs @ chosen.T)
    backend.scatter(bundle.handles[:3], columns, bundle.on_device(np.ones((3, len(signs)))))
    for slot in range(3):
        assert (
            bundle.store.row(slot, 130).tolist() == np.where(mask, 1, bundle.matrix[slot]).tolist()
        )


@pytest.mark.host
def test_threads_do_not_change_a_bit():
    bundle, results = Bundle(50_001, rows=60), []
    weights, vector = bundle.rng.random(60), bundle.rng.normal(size=(1, 50_001))
    for bundle.backend.threads in (1, 3):
        z = bundle.backend.combine(bundle.handles, weights, 50_001)
        results.append([z.tolist(), bundle.backend.products(bundle.handles, vector).tolist()])
    assert results[0] == results[1]
