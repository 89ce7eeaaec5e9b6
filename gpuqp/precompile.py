"""Fill Numba's cache with every kernel: python -m gpuqp.precompile."""

from typing import Any

import numpy as np
from scipy.sparse import csr_array, eye_array, kron

from gpuqp import MasterProblem, dual_bound, minimize
from gpuqp.arrays import Floats
from gpuqp.backend import select_backend
from gpuqp.backend.ranks import SINGLE
from gpuqp.master.pivots.cholesky import Cholesky
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.settings import Settings
from gpuqp.models.decomposition.base import Multipliers
from gpuqp.models.decomposition.blocks import side_by_side
from gpuqp.models.heuristics.covering import covering_search
from gpuqp.models.heuristics.negotiation import Negotiation
from gpuqp.models.heuristics.repair import Repair
from gpuqp.models.model import Model
from gpuqp.models.pricing import proof
from gpuqp.models.pricing.batched import hand_out
from gpuqp.models.pricing.batched.batch import Points
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.coupling import Coupling
from gpuqp.models.pricing.general import cost_range
from gpuqp.models.pricing.general.heuristic.pricer import HeuristicPricer
from gpuqp.models.pricing.own_blocks import sum_by_component
from gpuqp.models.tolerances import VANISHING
from gpuqp.problems import assignment, covering, network, tsp


def precompile_pivots() -> None:
    for _ in DualSolver(1, 1, SINGLE).solve(1.0, Settings(), held_norm=0.0, vain_rays=0):
        pass


def _run_relaxations(device: str) -> None:
    xp = select_backend(device)[0].xp
    for instance in (
        covering.generate(60, 200, 0.05),
        network.generate(6, 20, 8),
        assignment.generate(3, 12),
        tsp.generate(20),
    ):
        oracle = instance.relax(xp, primal=True)
        region: dict[str, Any] = {"bounds": oracle.bounds, "linear": oracle.linear}
        minimize(
            oracle, xp.asarray(oracle.start), max_bundle=6, max_iter=30, device=device, **region
        )


def _solve_rare_masters(device: str) -> None:
    master = MasterProblem(100, 1, bounds=(0, None), device=device)  # moves a large block of bounds
    master.add(-np.ones(100), 0.0)
    master.solve()
    master.set_entries([0], [0], [[2.0]])
    sparse = MasterProblem(100, 4, bounds=(0, None), device=device)
    sparse.add(-eye_array(2, 100), 0.0)
    sparse.solve()
    sparse.remove_variables([0])
    wedge = MasterProblem(2, 2, device=device)  # its step is polished
    wedge.add([[1.0, 1e-3], [-1.0, 1e-3]], -1.0, 0)
    wedge.solve()


def _take_in_long_rows() -> None:
    master = MasterProblem(20_000, 40, device="cpu")
    for _ in range(master.max_items):
        master.add(np.ones(20_000), 0.0)
    master.solve()
    minimize(_distance, np.zeros(20_000), bounds=(None, 0.5), max_iter=25, device="cpu")


def _average_a_large_dual() -> None:
    """Take averaged steps on a covering dual, whose oracle keeps a core of the columns."""
    rows = np.random.default_rng(0).integers(20_000, size=100_000)
    columns = np.arange(len(rows)) // 5
    oracle = covering.Covering.from_pairs(20_000, np.ones(20_000), rows, columns).relax()
    minimize(oracle, oracle.start, bounds=oracle.bounds, max_iter=40, device="cpu")


def _distance(x: Floats) -> tuple[float, Floats]:
    return abs(x - 1).sum(), np.sign(x - 1)


def _solve_a_block() -> None:
    """Price a general block without HiGHS, which is an extra."""
    ones = np.ones(1)
    model = Model(ones, -2 * ones, 2 * ones, ones > 0, eye_array(1, format="csr"), -ones, ones)
    rows = proof.rows_of(model)
    box = proof.Box(model.lower, model.upper)
    HeuristicPricer(model, rows).propose(ones, 0.0)
    proof.prove(rows, box, Costs(ones, ones), ones, ones, VANISHING)
    cost_range.largest_in_use(ones, box, ones)


def _price_batches() -> None:
    """One block for each pricer: a column, a choice, a 0-1 knapsack, and a path."""
    tails, heads = np.triu_indices(4, 1)
    nodes = np.eye(4)
    supplies = [1.0, 0.0, 0.0, -1.0]
    models = [
        _binary_model(np.zeros((0, 1)), [], []),
        _binary_model(np.ones((1, 3)), [1.0], [1.0]),
        _binary_model(np.array([[2.0, 3.0, 4.0]]), [-np.inf], [5.0]),
        _binary_model(nodes[:, tails] - nodes[:, heads], supplies, supplies),
    ]
    blocks = side_by_side(models)
    size = len(blocks.model.costs)
    coupling = Coupling(eye_array(size, format="csr"), np.array([0, size]), SINGLE)
    costs = coupling.reduced_costs(blocks.model.costs, np.zeros(size), threads=1)
    points = Points(np.zeros(size), np.zeros(len(blocks), bool))
    for batch in hand_out(blocks)[0]:
        batch.price(costs, points, threads=1)
    coupling.subgradients(points.x, blocks.column_starts)
    sum_by_component(costs, points.x, blocks.column_starts, np.empty(len(blocks)))


def _binary_model(matrix: Floats, row_lower: list[float], row_upper: list[float]) -> Model:
    ones = np.ones(matrix.shape[1])
    sides = np.array(row_lower), np.array(row_upper)
    return Model(ones, 0 * ones, ones, ones > 0, csr_array(matrix), *sides)


def _look_for_a_solution() -> None:
    model = _binary_model(np.ones((1, 2)), [1.0], [np.inf])
    blocks = side_by_side([_binary_model(np.zeros((0, 2)), [], [])])
    limits = Multipliers(np.zeros(1), np.full(1, np.inf), np.ones(1))
    talks = Negotiation(blocks, hand_out(blocks)[0], model.matrix.T.tocsr(), limits, np.arange(2))
    next(talks.solutions(np.ones(1), must_stop=lambda: False))
    for _ in Repair(model, 1, np.arange(2)).roundings(np.full(2, 0.5), model.costs):
        pass
    search = covering_search(model)
    assert search is not None
    next(search.covers(np.ones(2), model.costs, core_size=2))


def _keep_a_model_for_each_block(device: str) -> None:
    centres = np.random.default_rng(0).normal(size=(300, 2))

    def distances(x: Floats) -> tuple[Floats, Floats, Floats]:
        signs = np.sign(x - centres)
        return abs(x - centres).sum(axis=1), signs, signs

    minimize(distances, np.zeros(2), device=device)


def _price_stocks(device: str) -> None:
    """Bound many items over two periods: made in lots, or bought and stored."""
    items = 200
    balances = np.array([[1.0, 0, -1, 0, 0], [0, 1, 1, 0, 0]])
    setups = np.array([[1.0, 0, 0, -9, 0], [0, 1, 0, 0, -9]])
    for rows in (balances, np.vstack([balances, setups])):
        own = kron(eye_array(items), rows)
        lower, upper = (np.tile([2, 3, side, side][: len(rows)], items) for side in (-np.inf, 0))
        in_first_period = np.tile([1.0, 0, 0, 0, 0], (1, items))
        model = {
            "c": np.random.default_rng(0).uniform(1, 9, 5 * items),
            "constraints": [(in_first_period, -np.inf, 2.5 * items), (own, lower, upper)],
            "integrality": np.tile([0, 0, 0, 1, 1], items),
            "bounds": (0, np.tile([9, 9, 9, 1, 1], items)),
        }
        dual_bound(model, [0], workers=1, device=device)


def precompile(device: str = "cpu") -> None:
    _run_relaxations(device)
    _solve_rare_masters(device)
    _take_in_long_rows()
    _average_a_large_dual()
    Cholesky(np.eye(2)).solve(np.ones(2))
    _solve_a_block()
    _price_batches()
    _look_for_a_solution()
    _keep_a_model_for_each_block(device)
    _price_stocks(device)


if __name__ == "__main__":
    precompile()
