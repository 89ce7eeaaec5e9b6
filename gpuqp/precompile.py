"""Fill Numba's cache with every kernel: python -m gpuqp.precompile."""

from typing import Any

import numpy as np
from scipy.sparse import eye_array

from gpuqp import MasterProblem, minimize
from gpuqp.arrays import Floats
from gpuqp.backend import select_backend
from gpuqp.backend.ranks import SINGLE
from gpuqp.master.pivots.cholesky import Cholesky
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.settings import Settings
from gpuqp.models.blocks import cost_range, proof
from gpuqp.models.blocks.found import Costs
from gpuqp.models.blocks.guesses.guesser import Guesser
from gpuqp.models.model import Model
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


def _fill_a_panel() -> None:
    master = MasterProblem(20_000, 40, device="cpu")
    for _ in range(master.max_items):
        master.add(np.arange(20_000) < 2000, 0.0)
    master.solve()


def _take_in_long_rows() -> None:
    master = MasterProblem(20_000, 40, device="cpu")
    for _ in range(master.max_items):
        master.add(np.ones(20_000), 0.0)
    master.solve()
    minimize(_distance, np.zeros(20_000), bounds=(None, 0.5), max_iter=3, device="cpu")


def _distance(x: Floats) -> tuple[float, Floats]:
    return abs(x - 1).sum(), np.sign(x - 1)


def _solve_a_block() -> None:
    """Without HiGHS, which is an extra."""
    ones = np.ones(1)
    model = Model(ones, -2 * ones, 2 * ones, ones > 0, eye_array(1, format="csr"), -ones, ones)
    rows = proof.rows_of(model)
    box = proof.Box(model.lower, model.upper)
    Guesser(model, rows).guess(ones, 0.0)
    proof.prove(rows, box, Costs(ones, ones), ones, ones, proof.VANISHING)
    cost_range.largest_in_use(ones, box, ones)


def precompile(device: str = "cpu") -> None:
    _run_relaxations(device)
    _solve_rare_masters(device)
    _fill_a_panel()
    _take_in_long_rows()
    Cholesky(np.eye(2)).solve(np.ones(2))
    _solve_a_block()


if __name__ == "__main__":
    precompile()
