"""A block's linear program, which is solved again and again from its last basis."""

import threading
from typing import Any, Self

from gpuqp.models.blocks.highs import new_solver
from gpuqp.models.model import Model

_lent = threading.local()  # by options: the HiGHS that this thread lends to programs without one


class LinearProgram:
    """`solver` exists within a `with` block. Keeping it in between is faster, but takes 170 kB
    however small the model is."""

    def __init__(self, model: Model, keep_solver: bool, **options: Any) -> None:
        self._model, self._keep_solver, self._options = model, keep_solver, options
        self.solver: Any = None
        self._basis: Any = None

    def start_afresh(self, **options: Any) -> None:
        self.solver = new_solver(**options)
        self._model.pass_to(self.solver, integer=False)

    def _borrow_solver(self) -> None:
        solvers, key = vars(_lent), repr(self._options)
        if key not in solvers:
            solvers[key] = new_solver(**self._options)
        self.solver = solvers[key]
        self._model.pass_to(self.solver, integer=False)
        if self._basis is not None and self._basis.valid:
            self.solver.setBasis(self._basis)

    def __enter__(self) -> Self:
        if not self._keep_solver:
            self._borrow_solver()
        elif self.solver is None:
            self.start_afresh(**self._options)
        return self

    def __exit__(self, *_: object) -> None:
        if not self._keep_solver:
            self.solver, self._basis = None, self.solver.getBasis()
