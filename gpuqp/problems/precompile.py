"""Fill Numba's cache with every kernel: python -m gpuqp.problems.precompile."""

import numpy as np

from gpuqp import MasterProblem, minimize
from gpuqp.problems import assignment, covering, network, tsp


def precompile() -> None:
    for instance in (
        covering.generate(60, 200, 0.05),
        network.generate(6, 20, 8),
        assignment.generate(3, 12),
        tsp.generate(20),
    ):
        oracle = instance.relax(primal=True)
        arguments = {"bounds": oracle.bounds, "linear": oracle.linear, "device": "cpu"}
        minimize(oracle, oracle.start, max_bundle=6, max_iter=30, **arguments)
    master = MasterProblem(100, 1, bounds=(0, None), device="cpu")  # moves a large block of bounds
    master.add(-np.ones(100), 0.0)
    master.solve()


if __name__ == "__main__":
    precompile()
