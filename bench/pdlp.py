"""Solve a saved LP with OR-Tools' PDLP: python pdlp.py FILE.npz TOL SECONDS.

It prints its seconds if it reaches the tolerance.
"""

import sys
import time

import numpy as np
from ortools.pdlp import solve_log_pb2, solvers_pb2
from ortools.pdlp.python import pdlp
from scipy import sparse


def main(path: str, tol: str, limit: str) -> None:
    saved = np.load(path)
    program = pdlp.QuadraticProgram()
    entries = saved["data"], saved["indices"], saved["indptr"]
    program.constraint_matrix = sparse.csr_matrix(entries, saved["shape"]).tocsc()
    program.objective_vector = saved["costs"]
    program.variable_lower_bounds = saved["lower"]
    program.variable_upper_bounds = saved["upper"]
    program.constraint_lower_bounds = saved["row_lower"]
    program.constraint_upper_bounds = saved["row_upper"]
    settings = solvers_pb2.PrimalDualHybridGradientParams()
    settings.termination_criteria.time_sec_limit = float(limit)
    accuracy = settings.termination_criteria.simple_optimality_criteria
    accuracy.eps_optimal_relative = accuracy.eps_optimal_absolute = float(tol)
    began = time.perf_counter()
    log = pdlp.primal_dual_hybrid_gradient(program, settings).solve_log
    if log.termination_reason == solve_log_pb2.TERMINATION_REASON_OPTIMAL:
        print(time.perf_counter() - began)


if __name__ == "__main__":
    main(*sys.argv[1:])
