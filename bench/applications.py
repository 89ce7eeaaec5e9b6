"""Classic uses of Lagrangian relaxation, as MPS files. The rows link_* are to be relaxed."""

from pathlib import Path
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats
from gpuqp.problems.network import Network

Rows = tuple[Any, Any, Any]  # a matrix, and its lower and upper sides


def _write(path: Path, costs: Floats, is_binary: Any, link: Rows, own: list[Rows]) -> Path:
    """The other columns are nonnegative."""
    systems = [link, *own]
    matrix = sparse.vstack([system[0] for system in systems], "csc")
    program = highspy.HighsLp()
    program.num_row_, program.num_col_ = matrix.shape
    program.col_cost_ = costs
    program.col_lower_ = np.zeros(len(costs))
    program.col_upper_ = np.where(is_binary, 1.0, np.inf)
    program.integrality_ = [highspy.HighsVarType(int(flag)) for flag in is_binary]
    program.row_lower_ = np.concatenate([np.broadcast_to(low, a.shape[0]) for a, low, _ in systems])
    program.row_upper_ = np.concatenate(
        [np.broadcast_to(high, a.shape[0]) for a, _, high in systems]
    )
    program.row_names_ = [
        f"{'link' if i < link[0].shape[0] else 'own'}_{i}" for i in range(matrix.shape[0])
    ]
    program.col_names_ = [f"x{j}" for j in range(len(costs))]
    program.a_matrix_.start_ = matrix.indptr
    program.a_matrix_.index_ = matrix.indices
    program.a_matrix_.value_ = matrix.data
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.passModel(program)
    solver.writeModel(str(path))
    return path


def _sums(outer: int, inner: int) -> tuple[Any, Any]:
    """Of a flattened outer × inner array: over the first axis, and over the second."""
    eye = sparse.eye_array
    return sparse.kron(np.ones((1, outer)), eye(inner), "csr"), sparse.kron(
        eye(outer), np.ones((1, inner)), "csr"
    )


def _zeros(rows: int, columns: int) -> Any:
    return sparse.csr_array((rows, columns))


def lot_sizing(path: Path, items: int, periods: int) -> Path:
    """The columns are production, stock, set-ups and overtime. An item is a block."""
    rng, cells = np.random.default_rng(0), items * periods
    demand = rng.integers(0, 180, (items, periods))
    set_up_times = rng.integers(10, 50, items).repeat(periods)
    holding, set_ups = rng.integers(1, 6, items), rng.integers(200, 1000, items)
    costs = np.r_[
        np.zeros(cells), holding.repeat(periods), set_ups.repeat(periods), np.full(periods, 20)
    ]
    eye, by_period = sparse.eye_array(cells), _sums(items, periods)[0]
    carried = sparse.kron(sparse.eye_array(items), sparse.eye_array(periods, k=-1), "csr")
    still_due = demand[:, ::-1].cumsum(axis=1)[:, ::-1].ravel().astype(float)
    balance = sparse.hstack([eye, carried - eye, _zeros(cells, cells + periods)])
    needs_set_up = sparse.hstack(
        [eye, _zeros(cells, cells), -sparse.diags_array(still_due), _zeros(cells, periods)]
    )
    load = sparse.hstack(
        [by_period, _zeros(periods, cells), by_period * set_up_times, -sparse.eye_array(periods)]
    )
    capacity = 1.05 * (demand.sum() + 0.5 * set_up_times.sum()) / periods
    is_binary = np.repeat([False, True, False], [2 * cells, cells, periods])
    own = [(balance, demand.ravel(), demand.ravel()), (needs_set_up, -np.inf, 0)]
    return _write(path, costs, is_binary, (load, -np.inf, capacity), own)


def facility_location(path: Path, sites: int, clients: int) -> Path:
    """Capacitated, with one source for each client. A site is a block."""
    rng = np.random.default_rng(0)
    demand, sizes = rng.integers(5, 36, clients), rng.integers(10, 160, sites)
    capacity = np.round(3 * demand.sum() * sizes / sizes.sum())
    distances = np.linalg.norm(rng.random((sites, 1, 2)) - rng.random((clients, 2)), axis=2)
    opening = rng.uniform(0, 90, sites) + rng.uniform(100, 110, sites) * np.sqrt(capacity)
    costs = np.r_[(10 * demand * distances).ravel(), opening].round()
    by_client, by_site = _sums(sites, clients)
    served = sparse.hstack([by_client, _zeros(clients, sites)])
    load = sparse.hstack([by_site * np.tile(demand, sites), -sparse.diags_array(capacity)])
    return _write(path, costs, np.ones(len(costs), bool), (served, 1, 1), [(load, -np.inf, 0)])


def network_design(path: Path, program: dict[str, Any], network: Network) -> Path:
    """From the strong linear program, whose last columns open the arcs. An arc is a block."""
    is_binary = np.arange(len(program["c"])) >= len(program["c"]) - len(network.tails)
    balance = sparse.csr_array(program["A_eq"]), program["b_eq"], program["b_eq"]
    own = [(sparse.csr_array(program["A_ub"]), -np.inf, program["b_ub"])]
    return _write(path, program["c"], is_binary, balance, own)
