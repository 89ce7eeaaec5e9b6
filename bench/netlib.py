"""Whether `optimal` is true in units that nobody chose for us: the duals of Netlib's programs.

All rows are relaxed. Each column is boxed around its optimal value, which keeps the dual finite and
leaves its maximum at the program's value.
"""

from collections.abc import Iterator

import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from bench.common import Setting, Table
from gpuqp import minimize
from gpuqp.models.formats.reader import read_model
from gpuqp.models.model import Model
from gpuqp.system.text import Text

_TIME_LIMIT = 30
_STAND_IN = "min\n obj: 2 x + 3000 y\nst\n a: x + 1000 y >= 4\n b: 0.001 x <= 0.003\nend\n"


class Dual:
    """Minus the Lagrangian, with a multiplier for each equation and each side of an inequality."""

    def __init__(self, model: Model) -> None:
        rows = LinearConstraint(model.matrix, model.row_lower, model.row_upper)
        solved = milp(model.costs, constraints=rows, bounds=Bounds(model.lower, model.upper))
        self.exact, self._costs, reach = solved.fun, model.costs, 1 + abs(solved.x)
        self._box = np.clip([solved.x - reach, solved.x + reach], model.lower, model.upper)
        equations = model.row_lower == model.row_upper
        sides = np.r_[model.row_lower, np.where(equations, -np.inf, -model.row_upper)]
        used = np.flatnonzero(np.isfinite(sides))
        self._rows = sparse.vstack([model.matrix, -model.matrix], "csr")[used]
        self._columns, self._sides = self._rows.T.tocsr(), sides[used]
        self.lower = np.where(np.tile(equations, 2)[used], -np.inf, 0.0)

    def __call__(self, y: np.ndarray) -> tuple[float, np.ndarray]:
        x = np.where(self._costs > self._columns @ y, *self._box)
        residuals = self._rows @ x - self._sides
        return y @ residuals - self._costs @ x, residuals


def run(setting: Setting) -> Iterator[Table]:
    files = sorted((setting.instances.parent / "models" / "netlib").glob("*"))
    texts = [Text(_STAND_IN, "stand-in")] if setting.quick else map(Text.read, map(str, files))
    duals = [Dual(read_model(text).named.model) for text in texts]
    columns = "tol", "Runs", "Rightly optimal", "Falsely", "Largest true gap / tol", "Calls"
    table = Table("Netlib duals from zero", columns)
    for tol in (1e-2, 1e-4, 1e-6):
        options = {"tol": tol, "time_limit": _TIME_LIMIT, "device": setting.backend.name}
        runs = [
            (dual, minimize(dual, np.zeros(len(dual.lower)), bounds=Bounds(dual.lower), **options))
            for dual in duals
        ]
        gaps = [(dual.exact + run.fun) / abs(dual.exact) / tol for dual, run in runs if run.success]
        false, calls = sum(int(gap > 10) for gap in gaps), sum(run.nfev for _, run in runs)
        table.add(f"{tol:.0e}", len(runs), len(gaps) - false, false, max(gaps, default=None), calls)
    yield table
