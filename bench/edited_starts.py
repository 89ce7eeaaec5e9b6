"""`filter_cuts` and `rebuild_cuts` in a caller's loop, beside cold runs from the same points."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from bench import shaped_models
from bench.common import Setting, Table, on_one_core
from gpuqp import Result, minimize
from gpuqp.arrays import Floats

_TOL, _ROUNDS, _NEW_ROWS = 1e-5, 10, 4

Edit = Callable[[], Result]


class Loop:
    """A covering dual, whose columns may be barred and whose last rows are dualised later."""

    def __init__(self, setting: Setting) -> None:
        model = shaped_models.covering(3000 if setting.quick else 24_000)
        self._setting = setting
        self._costs = model.costs
        self._all_rows = model.links
        self._rows = model.links[: -_ROUNDS * _NEW_ROWS]
        self._is_barred = np.zeros(len(model.costs), bool)

    def _cut_of(self, x: Floats, _component: int) -> tuple[float, Floats]:
        return -self._costs @ x, self._rows @ x - 1

    def _oracle(self, u: Floats) -> tuple[float, Floats, Floats]:
        x = 1.0 * ((u @ self._rows > self._costs) & ~self._is_barred)
        constant, slope = self._cut_of(x, 0)
        return constant + slope @ u, slope, x

    def solve(self, last: Floats, edit: Edit | None = None) -> Result:
        start = np.pad(last, (0, self._rows.shape[0] - len(last)))
        options = {"bounds": (0, None), "tol": _TOL, "device": self._setting.backend.name}
        return minimize(self._oracle, start, warm_start=edit and edit(), **options)

    def bar_a_column(self, node: Result) -> Edit:
        column = np.where(node.primal > 0.01, node.primal, np.inf).argmin()
        self._is_barred[column] = True
        return partial(node.filter_cuts, lambda x, _: x[column] == 0)

    def add_rows(self, node: Result) -> Edit:
        self._rows = self._all_rows[: self._rows.shape[0] + _NEW_ROWS]
        return partial(node.rebuild_cuts, self._cut_of)


def run(setting: Setting) -> Iterator[Table]:
    table = Table("Edited warm starts over cold runs, on one core", ("Change", "Calls", "Seconds"))
    for name, change in (
        ("A column is barred", Loop.bar_a_column),
        ("Rows are added", Loop.add_rows),
    ):
        loop = Loop(setting)
        node = loop.solve(np.zeros(0))
        cold, warm = np.zeros((2, 2))
        for _ in range(_ROUNDS):
            edit = change(loop, node)
            with on_one_core():
                cold_seconds, afresh = setting.timed(partial(loop.solve, node.x))
                seconds, node = setting.timed(partial(loop.solve, node.x, edit))
            assert np.isclose(node.fun, afresh.fun, rtol=10 * _TOL)
            cold += afresh.nfev, cold_seconds
            warm += node.nfev, seconds
        table.add(name, *(warm / cold).tolist())
    yield table
