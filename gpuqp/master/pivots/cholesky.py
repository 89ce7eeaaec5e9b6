"""The basis's factorisation for any other matrix.

Unlike SciPy's, it needs no import of scipy.linalg, and does not depend on the number of threads.
"""

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.compiled import blas
from gpuqp.compiled.jit import kernel
from gpuqp.master.pivots.factor import solve_backward, solve_forward


@kernel
def _factor(matrix: Floats) -> bool:
    return blas.cholesky(matrix)


@kernel
def _solve(factor: Floats, x: Floats) -> None:
    solve_forward(factor, x)
    solve_backward(factor, x)


class Cholesky:
    def __init__(self, matrix: Floats) -> None:
        """The matrix is overwritten."""
        self._factor = np.ascontiguousarray(matrix)
        if not _factor(self._factor):
            raise np.linalg.LinAlgError("the matrix is not positive definite")

    def solve(self, side: Floats) -> Floats:
        x = side.copy()
        _solve(self._factor, x)
        return x
