"""Each batched pricer against HiGHS, on either device."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import gpuqp
from gpuqp.arrays import to_host
from gpuqp.models.decomposition.blocks import side_by_side
from gpuqp.models.pricing.batched import batch as batches
from gpuqp.models.pricing.batched import binary_knapsacks, hand_out
from gpuqp.models.pricing.batched.batch import Points
from gpuqp.models.pricing.costs import Costs
from tests.models.pricing import shapes

BLOCKS = 25


def by_highs(model):
    """The optimum, or None if there is none."""
    rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
    found = milp(
        model.costs,
        constraints=rows if model.matrix.shape[0] else None,
        integrality=model.integer,
        bounds=Bounds(model.lower, model.upper),
        options={"mip_rel_gap": 0, "presolve": False},
    )
    return found.fun


def priced(blocks, xp, threads=1):
    """The point, and by block whether a batch has priced it."""
    values = xp.asarray(blocks.model.costs)
    costs = Costs(values, abs(values))
    points = Points(xp.zeros(len(values)), xp.zeros(len(blocks), bool))
    taken, left = hand_out(blocks)
    for batch in taken:
        if xp is np:
            batch.price(costs, points, threads)
        else:
            batch.on_device()(costs, points)
    is_priced = ~to_host(points.is_declined)
    is_priced[left] = False
    return to_host(points.x), is_priced


def random_blocks(shape, seed, least_cost=-5):
    rng = np.random.default_rng(seed)
    models = (shapes.with_costs(shape(rng), rng, least_cost) for _ in range(BLOCKS))
    return side_by_side([shapes.disguised(model, rng) for model in models])


def assert_minimises(model, x, optimum):
    activities = model.matrix @ x
    slack = 1e-9 * (1 + abs(model.matrix) @ abs(x))
    assert (model.row_lower - slack <= activities).all()
    assert (activities <= model.row_upper + slack).all()
    assert (model.lower - 1e-12 <= x).all() and (x <= model.upper + 1e-12).all()
    assert (x == x.round())[model.integer].all()
    assert model.costs @ x == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_every_feasible_block_is_priced_exactly(shape, xp, seeds, thread_order):
    for seed in seeds(5):
        blocks = random_blocks(shape, seed, least_cost=0 if shape in shapes.NEVER_GAINING else -5)
        x, is_priced = priced(blocks, xp)
        for number in range(len(blocks)):
            model = blocks.block(number)
            optimum = by_highs(model)
            assert is_priced[number] == (optimum is not None), (seed, number)
            if optimum is not None:
                assert_minimises(model, x[blocks.columns_of(number)], optimum)


def exactly_priced(blocks, xp):
    """How many are priced. None may be priced wrongly."""
    x, is_priced = priced(blocks, xp)
    for number in np.flatnonzero(is_priced):
        model = blocks.block(number)
        assert_minimises(model, x[blocks.columns_of(number)], by_highs(model))
    return is_priced.sum()


def test_a_cycle_with_a_negative_cost_is_declined(xp):
    assert 0 < exactly_priced(random_blocks(shapes.path, 0, least_cost=-1), xp) < BLOCKS


def test_lots_that_pay_for_themselves_are_declined(xp):
    assert 0 < exactly_priced(random_blocks(shapes.lot_sizing, 0, least_cost=-2), xp) < BLOCKS


def test_a_capacity_that_binds_is_not_taken():
    assert hand_out(random_blocks(shapes.capacitated_lot_sizing, 0))[0] == []


@pytest.mark.parametrize("shape", [shapes.continuous_knapsack, shapes.choice])
def test_long_knapsacks_with_ties(shape, xp, thread_order):
    """On a GPU, each of these gets a warp."""
    rng = np.random.default_rng(0)
    models = []
    for _ in range(6):
        short = shape(rng)
        weights = rng.choice(short.matrix.toarray()[0], 150)
        sides = 9 * short.row_lower, 9 * short.row_upper
        models.append(shapes.with_costs(shapes.block(weights, *sides, 1, short.integer[0]), rng))
    assert exactly_priced(side_by_side(models), xp) >= 3


def test_what_is_nearly_a_shape_is_priced_exactly_or_left(xp, seeds):
    """In small offers too, where no other block has a switch."""
    for seed in seeds(10):
        blocks = random_blocks(shapes.near_miss, seed, least_cost=-(seed % 3))
        together = exactly_priced(blocks, xp)
        alone = [blocks.subset(np.array([number]))[0] for number in range(BLOCKS)]
        assert 0 < together == sum(exactly_priced(one, xp) for one in alone) < BLOCKS


@pytest.mark.host
@pytest.mark.parametrize("shape", shapes.SHAPES)
def test_threads_give_the_same_point(shape, monkeypatch):
    monkeypatch.setattr(batches, "_ENTRIES_PER_THREAD", 1)
    blocks = random_blocks(shape, 0, least_cost=0)
    assert priced(blocks, np, threads=3)[0].tolist() == priced(blocks, np)[0].tolist()


def coupled(blocks, rng, links=3):
    """Covering rows with slack columns tie the blocks. Returns `dual_bound`'s first arguments."""
    model = blocks.model
    width = len(model.costs)
    ties = np.c_[rng.integers(-2, 4, (links, width)), np.eye(links)]
    own = np.c_[model.matrix.toarray(), np.zeros((model.matrix.shape[0], links))]
    sides = np.r_[np.full(links, 4.0), model.row_lower], np.r_[[np.inf] * links, model.row_upper]
    arguments = {
        "c": np.r_[model.costs, np.full(links, 9.0)],
        "constraints": LinearConstraint(np.vstack([ties, own]), *sides),
        "integrality": np.r_[model.integer, np.zeros(links)],
        "bounds": Bounds(np.r_[model.lower, np.zeros(links)], np.r_[model.upper, [np.inf] * links]),
    }
    return arguments, range(links)


def mixed_model(seed):
    """Two feasible blocks of each shape. The paths' reduced costs may turn negative."""
    rng = np.random.default_rng(seed)
    models = []
    for shape in 2 * shapes.SHAPES:
        candidates = (
            shapes.with_costs(shape(rng), rng, 0 if shape is shapes.lot_sizing else -2)
            for _ in range(100)
        )
        models.append(next(model for model in candidates if by_highs(model) is not None))
    return coupled(side_by_side([shapes.disguised(model, rng) for model in models]), rng)


def test_a_model_of_all_shapes_has_the_bound_that_highs_gives(seeds, request):
    models = [mixed_model(seed) for seed in seeds(5)]
    ours = [gpuqp.dual_bound(*model, tol=1e-7) for model in models]
    request.getfixturevalue("unbatched")
    for model, found in zip(models, ours, strict=True):
        theirs = gpuqp.dual_bound(*model, tol=1e-6, device="cpu")
        assert found.status == "optimal"
        assert found.bound == pytest.approx(theirs.bound, rel=1e-5, abs=1e-5)
        assert found.bound <= milp(**model[0], options={"mip_rel_gap": 0}).fun + 1e-6


@pytest.mark.host
def test_a_knapsack_with_too_many_states_goes_to_highs(monkeypatch):
    rng = np.random.default_rng(0)
    weights = rng.uniform(10, 20, 16)
    block = shapes.block(weights, -np.inf, 0.5 * weights.sum(), 1, True)
    blocks = side_by_side([replace(block, costs=-weights - 1)] * 2)
    assert priced(blocks, np)[1].all()
    model = coupled(blocks, rng)
    expected = gpuqp.dual_bound(*model, tol=1e-6).bound
    monkeypatch.setattr(binary_knapsacks, "_STATES", 4)
    assert not priced(blocks, np)[1].any()
    assert gpuqp.dual_bound(*model, tol=1e-6).bound == pytest.approx(expected, rel=1e-5)
