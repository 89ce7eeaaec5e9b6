"""Each backend operation against plain NumPy. On the emulator, in both thread orders."""

import numpy as np
import pytest
from scipy.sparse import csr_array

from gpuqp.arrays import to_host
from gpuqp.backend import forms, select_backend, tables
from gpuqp.backend.base import Box, Moves, Peaks, Points, Step
from gpuqp.master.items.store import ItemStore

pytestmark = pytest.mark.usefixtures("thread_order")
SIZES = [1, 7, 130, 6003]


def mixed_rows(rng, count, size):
    """Of every type, dense and sparse."""
    rows = rng.integers(-99, 99, (count, size)) * np.resize([1, 101, 0.25, np.pi], (count, 1))
    return rng.permutation(rows * (rng.random((count, size)) < np.resize([1, 0.03, 1], (count, 1))))


class Bundle:
    """Rows in a store with a hole and spare columns."""

    def __init__(self, size, rows=37):
        self.rng = rng = np.random.default_rng(size)
        self.backend, self.matrix = select_backend("auto")[0], mixed_rows(rng, rows, size)
        lower, upper = rng.choice([-np.inf, -1, 0], size), rng.choice([0, 1, np.inf], size)
        active, free = rng.random((2, size)) < 0.7
        held, scale = rng.choice([0, 1], size) * ~free * 1.0, rng.uniform(0.5, 2, size)
        self.box = Box(lower, upper, active, free, held, rng.random(size), scale)
        self.device_box = Box(*map(self.on_device, self.box))
        self.store, staged = ItemStore(self.backend, rows, size + 70), self.stage(self.matrix)
        arguments = staged.handles[:0], staged.handles, self.device_box, self.device_box.held, None
        table = self.backend.inspect(*arguments, products=False)
        self.store.assign(np.arange(rows), self.store.write(staged.handles, table, size))
        self.store.release(np.array([3]))
        self.matrix[3], self.handles = 0, self.store.handles
        self.scaled = self.matrix * scale

    def on_device(self, array):
        return self.backend.xp.array(array)

    def stage(self, rows, sparse=False):
        if sparse:
            return forms.stage_sparse(self.backend, csr_array(rows))
        return self.backend.stage(rows, borrow=False)

    def read(self):
        everything = self.on_device(np.arange(self.matrix.shape[1]))
        return to_host(self.backend.gather(self.handles, everything)).T


def assert_close(found, expected):
    limit = 1e-13 * abs(np.asarray(expected)).max()
    np.testing.assert_allclose(to_host(found), expected, rtol=0, atol=limit)


@pytest.mark.parametrize("size", SIZES)
def test_rows_are_stored_exactly(size):
    bundle = Bundle(size)
    assert bundle.read().tolist() == bundle.matrix.tolist()
    bundle.store.release(np.arange(0, 37, 2))
    bundle.store.compact(size)
    bundle.matrix[::2] = 0
    assert bundle.read().tolist() == bundle.matrix.tolist()
    assert size < 1000 or len(set((bundle.handles & tables.FORM_BITS).tolist())) >= 5


@pytest.mark.parametrize("size", SIZES)
def test_products(size):
    bundle = Bundle(size)
    vector = bundle.rng.normal(size=size)
    found = bundle.backend.products(
        bundle.handles, bundle.on_device(vector), bundle.device_box.scale
    )
    assert_close(found, bundle.scaled @ vector)


@pytest.mark.parametrize("size", SIZES)
def test_combine_reads_only_weighted_rows(size):
    bundle = Bundle(size)
    weights = bundle.rng.random(37)
    handles = bundle.handles.copy()
    out = bundle.on_device(np.ones(size))
    weights[5], handles[5] = 0, 64  # reading that address would crash
    bundle.backend.combine(handles, weights, bundle.device_box.scale, out)
    assert_close(out, weights @ bundle.scaled)


@pytest.mark.parametrize("sparse", [False, True])
@pytest.mark.parametrize(("count", "density"), [(1, 1), (1, 0.03), (4, 1), (35, 1), (35, 0.03)])
@pytest.mark.parametrize("size", SIZES)
def test_inspect(size, count, density, sparse):
    bundle = Bundle(size)
    rng, box, types = bundle.rng, bundle.box, np.arange(count) % 4
    items = rng.choice([-3, -1, 1, 3], (count, size)) * np.array([1, 200, 0.5, 0.1])[types, None]
    items[:, 1:] *= rng.random((count, size - 1)) < density
    step = rng.normal(size=size)
    earlier = rng.choice([0, 1, 90], size) * 1.0
    staged = bundle.stage(items, sparse)
    peaks = Peaks(
        bundle.on_device(earlier), bundle.on_device(0 * step), np.zeros(0), 0.5, 8.0, 0.0, 1.0, 50.0
    )
    table = bundle.backend.inspect(
        bundle.handles, staged.handles, bundle.device_box, bundle.on_device(step), peaks
    )
    scaled = items * box.scale
    assert (
        table[:, : tables.SQUARED_NORM].tolist() == np.c_[types, (items != 0).sum(axis=1)].tolist()
    )
    sums = [(scaled**2).sum(axis=1), scaled @ step, scaled @ box.held, scaled @ box.probe]
    assert_close(table[:, tables.SQUARED_NORM : tables.MISFITS], np.transpose(sums))
    assert_close(
        table[:, tables.GRAM :], (scaled * box.free) @ np.vstack([bundle.scaled, scaled]).T
    )
    seen = abs(items).max(axis=0)
    raised = np.maximum(0.5 * earlier, np.minimum(seen, np.where(earlier, 8 * earlier, np.inf)))
    assert to_host(peaks.largest).tolist() == np.where(seen, raised, earlier).tolist()
    misfits = (seen > 0) & ((raised * box.scale < 1) | (raised * box.scale > 50))
    assert table[:, tables.MISFITS].sum() == misfits.sum() and not to_host(peaks.latest).any()


@pytest.mark.parametrize("size", SIZES)
def test_clip_and_its_moves(size):
    bundle = Bundle(size)
    z, box = bundle.rng.normal(size=size).round(1), bundle.box
    step = Step(*map(bundle.on_device, (z, np.empty(size), np.empty(size, np.int8))))
    sums, d = bundle.backend.clip(step, 2.0, bundle.device_box), to_host(step.d)
    expected = np.clip(-2 * z, box.lower, box.upper) * box.active
    mismatch = expected - np.where(box.free, -2 * z, box.held)
    inside = (box.lower < -2 * z) & (-2 * z < box.upper) & box.active
    hold, free = ~inside & (box.free | (mismatch != 0)), inside & ~box.free
    assert d.tolist() == expected.tolist()
    terms = d**2, d**2 * box.free, d**2 * (d != -2 * z), -d * (z + d / 2), mismatch**2, hold, free
    assert_close(sums, np.sum(terms, axis=1))
    moves, moved = bundle.backend.list_moves(step, int((hold | free).sum())), hold | free
    wanted = np.flatnonzero(moved), free[moved], (d * hold)[moved]
    assert [to_host(field).tolist() for field in moves] == [field.tolist() for field in wanted]


@pytest.mark.parametrize("size", SIZES)
def test_variables_near_a_bound(size):
    bundle = Bundle(size)
    z, box = bundle.rng.normal(size=size).round(1), bundle.box
    step = Step(*map(bundle.on_device, (z, np.zeros(size), np.ones(size, np.int8))))
    count = bundle.backend.mark_near_bounds(step, 2.0, bundle.device_box, 0.25)
    expected = [
        j
        for j in np.flatnonzero(box.active * z)
        if abs(2 * z[j] + box.lower[j]) <= 0.25 or abs(2 * z[j] + box.upper[j]) <= 0.25
    ]
    assert count == len(expected)
    assert to_host(bundle.backend.list_moves(step, count).columns).tolist() == expected


@pytest.mark.parametrize("size", SIZES[1:])
def test_moves(size):
    bundle = Bundle(size)
    rng, backend, box = bundle.rng, bundle.backend, bundle.box
    columns = np.flatnonzero(rng.random(size) < 0.6)
    free, held = rng.random(len(columns)) < 0.5, rng.normal(size=len(columns))
    moves, block = Moves(*map(bundle.on_device, (columns, free, held))), bundle.scaled[:, columns]
    signs, shifts = free - 1.0 * box.free[columns], held - box.held[columns]
    assert_close(
        backend.read_moves(bundle.handles, moves, bundle.device_box), np.c_[signs, shifts, block.T]
    )
    change = np.r_[block @ shifts, (block * signs @ block.T)[np.triu_indices(37)]]
    found = backend.download(backend.gram_change(bundle.handles, moves, bundle.device_box))
    assert_close(found, change)
    backend.apply_moves(moves, bundle.device_box)
    assert to_host(bundle.device_box.held)[columns].tolist() == held.tolist()
    assert to_host(bundle.device_box.free)[columns].tolist() == free.tolist()


@pytest.mark.parametrize("size", SIZES)
def test_gathered_columns_are_combined_alone(size):
    bundle = Bundle(size)
    weights, expected = bundle.rng.random(len(bundle.matrix)), np.ones(size)
    out, columns = bundle.on_device(expected), bundle.on_device(np.arange(0, size, 3))
    entries = bundle.backend.gather(bundle.handles, columns)
    bundle.backend.combine_gathered(entries, columns, weights, bundle.device_box.scale, out)
    expected[::3] = weights @ bundle.scaled[:, ::3]
    assert_close(out, expected)


def test_scatter():
    bundle = Bundle(130)
    slots, columns = np.flatnonzero(bundle.store.is_dense(np.arange(37))), np.array([7, 0, 99])
    values = bundle.on_device(np.ones((len(slots), 3)))
    bundle.backend.scatter(bundle.handles[slots], bundle.on_device(columns), values)
    bundle.matrix[np.ix_(slots, columns)] = 1
    assert bundle.read().tolist() == bundle.matrix.tolist()


def test_survey_without_a_scale_or_upper_bounds():
    bundle = Bundle(130)
    centre, lower, d = bundle.rng.normal(size=(3, 130))
    nothing, trial = bundle.on_device(np.zeros(0)), bundle.on_device(np.empty(130))
    points = Points(*map(bundle.on_device, (centre, centre.copy(), lower)), nothing, nothing)
    peaks = Peaks(bundle.on_device(np.full(130, 2.0)), None, None)
    found = bundle.backend.survey(points, bundle.on_device(d), nothing, peaks, (0.25, 0.5), trial)
    assert_close(trial, np.maximum(centre + 0.5 * d, lower))
    assert_close(found, [centre @ centre, 0, 0, abs(d).max() / 2])


@pytest.mark.parametrize("size", SIZES)
def test_survey(size):
    bundle = Bundle(size)
    (centre, average, linear, d), box = bundle.rng.normal(size=(4, size)), bundle.box
    largest, trial = bundle.rng.choice([0, 1, 3.0], size), bundle.on_device(np.empty(size))
    points = Points(*map(bundle.on_device, (centre, average, box.lower, box.upper, linear)))
    peaks, scale = Peaks(bundle.on_device(largest), None, None), bundle.device_box.scale
    found = bundle.backend.survey(points, bundle.on_device(d), scale, peaks, (0.25, 0.5), trial)
    point, known = (centre + 0.5 * box.scale * d).clip(box.lower, box.upper), largest > 0
    assert_close(trial, point)
    assert_close(points.average, 0.75 * average + 0.25 * centre)
    squares = [((v / box.scale)[known] ** 2).sum() for v in (centre, 0.75 * (centre - average))]
    worst = (abs(d / box.scale)[known] / largest[known]).max(initial=0)
    assert_close(found, [*squares, linear @ point, worst])


@pytest.mark.host
def test_threads_do_not_change_a_bit():
    bundle, results = Bundle(50_001, rows=60), []
    weights, vector, z = bundle.rng.random(60), bundle.rng.normal(size=50_001), np.empty(50_001)
    for bundle.backend.threads in (1, 3):
        bundle.backend.combine(bundle.handles, weights, bundle.box.scale, z)
        results.append([z.tolist(), bundle.backend.products(bundle.handles, vector, z).tolist()])
    assert results[0] == results[1]
