"""What crosses to and from the device, and what it holds, by the emulator's counters."""

import copy
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import gpuqp
from gpuqp.master.solve import near_bounds
from gpuqp.problems import covering, network
from tests.ndosolver.helpers import Described, put
from tests.support.functions import distance_from

pytestmark = pytest.mark.emulated


def target(size):
    return np.random.default_rng(0).normal(size=size)


def by_iteration(counters, oracle, x0, **options):
    """The counters of each iteration but the first, which includes the start."""
    seen = []

    def record(_):
        seen.append(copy.deepcopy(counters))
        counters.reset()

    gpuqp.minimize(oracle, x0, callback=record, **options)
    return seen[1:]


def test_an_iteration_with_a_cupy_oracle(counters, xp):
    most_launches = []
    for size, max_bundle in [(200, 5), (20_000, 5), (20_000, 40)]:
        oracle = distance_from(xp.asarray(target(size)))
        seen = by_iteration(counters, oracle, xp.zeros(size), max_bundle=max_bundle, max_iter=45)
        assert max(count.syncs for count in seen) <= 3
        assert max(count.h2d_bytes + count.d2h_bytes for count in seen) <= 64 * max_bundle + 4096
        most_launches.append(max(count.launches + count.cublas_calls for count in seen))
    assert max(most_launches) == most_launches[0]


@pytest.mark.parametrize("form", ["csr", "csc", "coo"])
def test_a_sparse_cupy_subgradient_stays_on_the_device(counters, xp, form):
    from cupyx.scipy import sparse

    size, places = 20_000, np.arange(0, 20_000, 4, dtype=np.int32)
    columns, centre = xp.asarray(places), xp.asarray(target(places.size))
    zeros = xp.zeros_like(columns)
    by_row = xp.asarray([0, places.size], np.int32)
    by_column = xp.asarray(np.searchsorted(places, np.arange(size + 1)), np.int32)
    template = {
        "csr": lambda: sparse.csr_matrix((centre, columns, by_row), shape=(1, size)),
        "csc": lambda: sparse.csc_matrix((centre, zeros, by_column), shape=(1, size)),
        "coo": lambda: sparse.coo_matrix((centre, (zeros, columns)), shape=(1, size)),
    }[form]()

    def oracle(x):
        value, template.data = distance_from(centre)(x[::4])
        return value, template

    def dense_oracle(x):
        value, subgradient = oracle(x)[0], xp.zeros(size)
        subgradient[::4] = template.data
        return value, subgradient

    options = {"max_iter": 20}
    seen = by_iteration(counters, oracle, xp.zeros(size), **options)
    assert max(count.syncs for count in seen) <= 3
    assert max(count.h2d_bytes + count.d2h_bytes for count in seen) <= 1024
    ours, theirs = (gpuqp.minimize(f, xp.zeros(size), **options) for f in (oracle, dense_oracle))
    assert ours.fun == theirs.fun


def test_a_sparse_cupy_matrix_sums_repeats_and_is_checked(xp):
    from cupyx.scipy import sparse

    parts = (
        xp.asarray([1.0, 2.0, 4.0]),
        xp.asarray([2, 2, 0], np.int32),
        xp.asarray([0, 2, 2, 3], np.int32),
    )
    matrix, problem = sparse.csr_matrix(parts, shape=(3, 4)), gpuqp.MasterProblem(4, 6)
    problem.add(matrix, 0.0)
    assert [problem.item(name).tolist() for name in range(3)] == [
        [0, 0, 3, 0],
        [0] * 4,
        [4, 0, 0, 0],
    ]
    matrix.indices[0] = 4
    with pytest.raises(ValueError, match=r"(?i)nan"):
        problem.add(matrix, 0.0)


@pytest.mark.parametrize("form", ["coo_array", "csr_array"])
def test_a_sparse_cupy_vector(xp, form):
    from cupyx.scipy import sparse

    values, places = xp.asarray([2.0, 5.0]), xp.asarray([3, 1], np.int32)
    parts = (values, (places,))
    if form == "csr_array":
        parts = values, places, xp.asarray([0, 2], np.int32)
    problem = gpuqp.MasterProblem(4, 1)
    problem.add(getattr(sparse, form)(parts, shape=(4,)), 0.0)
    assert problem.item(0).tolist() == [0, 5, 0, 2]


@pytest.mark.parametrize("primal", [False, True])
@pytest.mark.parametrize("instance", [covering.generate(80, 300, 0.04), network.generate(8, 30, 9)])
def test_ready_oracles_stay_on_the_device(counters, xp, instance, primal):
    relaxation = instance.relax(xp, primal)
    x = xp.asarray(relaxation.start)
    counters.reset()
    relaxation(x)
    assert counters.syncs == counters.h2d_bytes == counters.d2h_bytes == 0


def test_a_numpy_oracle_moves_one_vector_each_way(counters):
    size = 10_000
    for count in by_iteration(counters, distance_from(target(size)), np.zeros(size), max_iter=15):
        assert 8 * size <= count.h2d_bytes <= 8 * size + 1024
        assert 8 * size <= count.d2h_bytes <= 8 * size + 1024


def test_a_round_costs_two_waits_and_one_change_of_q(counters, xp):
    rng, items = np.random.default_rng(0), 30
    problem = gpuqp.MasterProblem(5000, items, bounds=(0, None), xp=xp)
    for _ in range(items):
        problem.add(xp.asarray(rng.normal(size=5000)), rng.random())
        counters.reset()
        further = problem.solve().rounds - 1
        assert further >= 1 and counters.syncs <= 1 + 2 * further
        assert counters.d2h_bytes <= 64 + further * (8 * (items + 5) ** 2 + 64)


def test_components_enter_with_one_product(counters, xp):
    launches = []
    for components in (2, 40):
        problem = gpuqp.MasterProblem(300, 100, components=components, xp=xp)
        items = xp.asarray(target((components, 300)))
        counters.reset()
        problem.add(items, 0.0)
        launches.append(counters.launches)
        assert counters.by_name["multiply_many"] == counters.syncs == 1
    assert launches[0] == launches[1]


def test_nothing_copies_the_bundle_and_memory_returns(counters):
    """With spare columns, holes, bounds and an active subset."""
    rng, size, items, before = np.random.default_rng(0), 6000, 256, counters.device_bytes
    oracle, solver = Described([0] * size, [np.inf] * size, spare=100), gpuqp.QPPenaltyMP()
    solver.SetDim(items, oracle, True)
    solver.CheckIdentical()
    for name in range(items):
        oracle.items[name] = rng.normal(size=size + 100)
        put(solver, name, oracle.items[name][:size], rng.random() * 1e3)
    for name in range(0, items, 30):
        solver.RmvItem(name)
    solver.SetActvSt(np.flatnonzero(rng.random(size) < 0.8))
    solver.SolveMP()
    solver.ChangeCurrPoint(rng.random(size), [0, 0])
    oracle.lower, oracle.upper = np.zeros(size + 10), np.ones(size + 10)
    solver.AddVars(10)
    assert solver.SolveMP() == gpuqp.MPStatus.kOK
    allowed = 8 * (1.15 * items * size + 4 * items**2 + 24 * size)
    assert 8 * items * size < counters.peak_device_bytes - before <= allowed
    solver.SetDim()
    assert counters.device_bytes == before


def test_memory_returns_on_deletion(counters):
    before = counters.device_bytes
    problem = gpuqp.MasterProblem(5000, 10)
    problem.add(target((10, 5000)), 0.0)
    problem.solve()
    result = gpuqp.minimize(distance_from(target(5000)), np.zeros(5000), max_iter=10)
    del problem, result
    assert counters.device_bytes == before


def test_work_goes_to_the_callers_stream(xp, emulator, monkeypatch):
    api, streams = emulator.runtime.api, set()
    lookup = api.stream
    gpuqp.MasterProblem(1, 1)  # the trial of the device is done
    monkeypatch.setattr(api, "stream", lambda handle: streams.add(handle) or lookup(handle))
    with xp.cuda.Stream(non_blocking=True) as stream:
        gpuqp.minimize(distance_from(xp.ones(60)), xp.zeros(60), bounds=(0, 2), max_iter=5)
    assert streams == {stream.ptr}


def test_two_devices_do_not_disturb_each_other(xp):
    items = target((6, 70))
    problems = [
        gpuqp.MasterProblem(70, 6, bounds=(0, 1), device=f"cuda:{i}", xp=xp) for i in (0, 1)
    ]
    for item in items:
        steps = []
        for index, problem in enumerate(problems):
            problem.add(xp.asarray(item), 0.1)
            steps.append(problem.solve().d)
            assert steps[-1].device.id == index and xp.cuda.Device().id == 0
        assert steps[0].tolist() == steps[1].tolist()
    with xp.cuda.Device(1):
        x0, oracle = xp.zeros(3), distance_from(xp.ones(3))
    result = gpuqp.minimize(oracle, x0)
    assert result.device == "cuda:1" and result.x.device.id == 1 and result.success


def test_a_bundle_too_large_for_the_device_is_refused(emulator, monkeypatch, counters):
    monkeypatch.setattr(emulator.settings, "memory", 10**7)
    with pytest.raises(ValueError, match=r"needs [\d,]+ bytes on cuda:0, and [\d,]+ are"):
        gpuqp.QPPenaltyMP().SetDim(1000, Described.free(100_000))
    assert counters.peak_device_bytes < 10**5


def test_without_a_pool_the_driver_says_what_is_free(emulator, monkeypatch, counters, xp):
    monkeypatch.setattr(emulator.settings, "memory", counters.device_bytes + 50_000_000)
    taken = xp.cuda.runtime.malloc(45_000_000)
    xp.cuda.set_allocator(None)
    try:
        with pytest.raises(ValueError, match="are available"):
            gpuqp.MasterProblem(200_000, 2)
    finally:
        xp.cuda.set_allocator(xp.get_default_memory_pool().malloc)
        xp.cuda.runtime.free(taken)


def test_running_out_of_memory_changes_nothing(emulator, monkeypatch, counters, xp):
    items = target((12, 3000))
    problem = gpuqp.MasterProblem(3000, 12, bounds=(0, None))
    problem.add(items[:6], 0.0)
    expected, failures = problem.solve().d, 0
    for spare in range(0, 400_000, 20_000):
        xp.get_default_memory_pool().free_all_blocks()
        with monkeypatch.context() as patch:
            patch.setattr(emulator.settings, "memory", counters.device_bytes + spare)
            try:
                problem.add(items[6:9], 0.0)
                problem.solve()
            except gpuqp.GpuqpError as error:
                failures += isinstance(error, MemoryError)
        assert len(problem) in (6, 9)
        problem.remove(problem.names[6:])
        assert problem.solve().d == pytest.approx(expected, abs=1e-12)
    assert 3 < failures < 20


def test_minimize_goes_on_with_a_smaller_bundle(emulator, monkeypatch, counters):
    size, sizes = 2000, []
    weights = np.random.default_rng(1).uniform(1, 2, size)  # so that no item is narrow

    def oracle(x):
        return weights @ abs(x - target(size)), weights * np.sign(x - target(size))

    def squeeze(progress):
        sizes.append(progress.bundle_size)
        if progress.nit == 30:
            monkeypatch.setattr(emulator.settings, "memory", counters.device_bytes)

    result = gpuqp.minimize(oracle, np.zeros(size), callback=squeeze, max_iter=80)
    assert result.nit == 80 and max(sizes[50:]) < 35
    assert result.fun < 0.02 * oracle(np.zeros(size))[0]


def test_launches_of_an_iteration_and_of_a_round(counters, xp):
    centre, own = xp.asarray(target(3000)), []

    def oracle(x):
        before = counters.launches
        answer = distance_from(centre)(x)
        own.append(counters.launches - before)
        return answer

    seen = by_iteration(counters, oracle, xp.zeros(3000), max_iter=30)
    assert max(count.launches for count in seen) - own[-1] <= 10
    problem = gpuqp.MasterProblem(3000, 10, bounds=(0, None), xp=xp)
    for item in target((10, 3000)):
        problem.add(xp.asarray(item), 0.0)
        counters.reset()
        rounds = problem.solve().rounds
        assert counters.launches <= 6 * rounds


def test_passes_fill_the_device(counters, emulator, xp):
    items = np.random.default_rng(0).integers(-2, 3, (500, 12_000))
    problem = gpuqp.MasterProblem(12_000, 501, xp=xp)
    problem.add(xp.asarray(items), 0.0)
    problem.add(xp.asarray(target(12_000)), 0.0)
    problem.solve()
    for kernel in ("multiply_one", "multiply_many", "combine"):
        assert np.prod(counters.grids[kernel]) >= emulator.settings.multiprocessors
    assert counters.grids["multiply_many"][1] <= 500 * 7 / 200 + 1  # reads of the bundle


def test_nothing_is_pending_after_an_error(emulator, xp):
    def oracle(x):
        value, subgradient = distance_from(xp.ones(5))(x)
        return value, subgradient if not x.any() else subgradient[:2]

    with pytest.raises(gpuqp.OracleError):
        gpuqp.minimize(oracle, xp.zeros(5))
    assert emulator.runtime.api.order.pending == []


def test_the_caller_may_change_streams(xp):
    items, problem = target((4, 70)), gpuqp.MasterProblem(70, 4, bounds=(0, 1))
    for item in items:
        with xp.cuda.Stream(non_blocking=True):
            problem.add(item, 0.0)
            solution = problem.solve()
            theta = solution.multipliers
            assert solution.d == pytest.approx((-theta @ items[: len(theta)]).clip(0, 1))


def test_each_threads_default_stream_is_another(counters, xp):
    def on_own_stream(work):
        with xp.cuda.Stream.ptds:
            counters.reset()
            work()
            return counters.syncs

    problem = gpuqp.MasterProblem(70, 4)
    on_own_stream(lambda: problem.add(target(70), 0.0))
    on_this_thread = on_own_stream(problem.solve)
    on_own_stream(lambda: problem.add(-target(70), 0.0))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(on_own_stream, problem.solve).result() > on_this_thread


def test_rounds_near_a_bound_cost_no_more_than_others(counters, xp, monkeypatch):
    rows = np.random.default_rng(0).normal(size=(12, 5000))
    prepare, costs = near_bounds.prepare_split, []

    def counted(*given):
        counters.reset()
        rounds = yield from prepare(*given)
        costs.append((rounds, copy.deepcopy(counters)))
        return rounds

    monkeypatch.setattr(near_bounds, "prepare_split", counted)
    monkeypatch.setattr(near_bounds, "_LEAST_BYTES", 0)
    monkeypatch.setattr(near_bounds, "_LARGEST_SHARE", 0.1)
    problem = gpuqp.MasterProblem(5000, 12, bounds=(0, None), xp=xp)
    for row in rows:
        problem.add(xp.asarray(row), 0.0)
        problem.solve()
    assert max(rounds for rounds, _ in costs) >= 3
    for rounds, count in costs:
        assert count.launches + count.cublas_calls <= 6 * rounds
        assert count.syncs <= 2 * rounds
        assert count.h2d_bytes + count.d2h_bytes < 8 * 5000 / 4
