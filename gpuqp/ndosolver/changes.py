"""QPPenaltyMP's changes of the centre, the errors and the variables. All keep the warm start."""

from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Ints
from gpuqp.errors import InputError, StateError
from gpuqp.master import entry, variables
from gpuqp.ndosolver.items import ItemProtocol
from gpuqp.ndosolver.oracle import fetch_entries
from gpuqp.ndosolver.session import framed

_ABSENT: Any = object()  # None already stands for Inf<Index>()


def _first_given(*values: Any) -> Any:
    return next((value for value in values if value is not _ABSENT), _ABSENT)


class Changes(ItemProtocol):
    @framed
    def ChangeCurrPoint(
        self, Tau: Any = _ABSENT, DFi: Any = None, *, DLambda: Any = _ABSENT
    ) -> None:
        """Move by (Tau/t)·d*, or by the vector DLambda. DFi[0] is the whole function's change."""
        now = self._now
        move = arrays.real_array(_first_given(Tau, DLambda), "Tau or DLambda")
        changes = arrays.host_floats(
            arrays.vector(DFi, now.components + 1, "DFi"), now.components + 1, "DFi"
        )
        total = float(changes[0])
        changes = changes[1:]
        if move.ndim:
            now.master.move_by(arrays.finite_vector(move, now.size, "DLambda"), changes, total)
        else:
            fraction = arrays.number(move, "Tau") / now.solved(feasible=True).t
            now.master.move_along(fraction, changes, total)

    def ChgAlfa(
        self,
        i: Any = _ABSENT,
        Ai: Any = _ABSENT,
        *,
        DeltaAlfa: Any = _ABSENT,
        NewAlfa: Any = _ABSENT,
        wFi: Any = _ABSENT,
    ) -> None:
        """Change linearisation errors.

        ChgAlfa(DeltaAlfa) adds to each component's errors, ChgAlfa(NewAlfa, wFi) takes them from a
        vector by name, and ChgAlfa(i, Ai) sets one.
        """
        now = self._now
        second = _first_given(Ai, wFi)
        first = arrays.to_host(arrays.real_array(_first_given(i, DeltaAlfa, NewAlfa), "the errors"))
        if second is _ABSENT:
            deltas = arrays.vector(first, now.components + 1, "DeltaAlfa")
            components = now.master.components
            names = np.flatnonzero(components > 0)
            errors = now.master.errors[names] + deltas[components[names]]
        elif first.ndim == 0:
            names = np.array([now.used_name(i)])
            errors = np.array([arrays.number(second, "Ai")])
        else:
            names = now.names_of(second)
            if first.ndim != 1 or len(first) < self.MaxName(second):
                raise InputError(f"NewAlfa must be a vector of {self.MaxName(second)} or more")
            errors = first[names]
        now.master.set_errors(names, arrays.host_floats(errors, len(names), "errors"))

    def _fetch(self, names: Ints, start: int, stop: int, linear: bool) -> tuple[Array, Array]:
        """The entries of the named items, and of the linear part if asked, from the oracle."""
        oracle = self._now.oracle
        entries = self._now.xp.zeros((len(names), stop - start))
        for row, name in enumerate(names.tolist()):
            entries[row] = fetch_entries(oracle, name, start, stop)
        of_linear = fetch_entries(oracle, None, start, stop) if linear else None
        return entry.new_entries(entries, of_linear, entries.shape)

    @framed
    def ChgSubG(self, strt: int, stp: int | None, wFi: int | None) -> None:
        """Read entries strt:stp of component wFi's items from the oracle again."""
        now = self._now
        size = now.size
        start = arrays.integer(strt, "strt", 0, size + 1)
        stop = size if stp is None else min(arrays.integer(stp, "stp", start), size)
        names = now.names_of(wFi)
        with_linear = wFi == 0 or (wFi is None and now.has_linear_part)
        if start < stop:
            entries, linear = self._fetch(names, start, stop, with_linear)
            variables.set_entries(now.master, np.arange(start, stop), names, entries, linear)
            now.has_linear_part |= with_linear

    @framed
    def AddVars(self, NNwVrs: int) -> None:
        """Append variables, which the oracle must already count, at the value 0."""
        now = self._now
        count = arrays.integer(NNwVrs, "NNwVrs")
        start, stop = now.size, now.size + count
        if stop > now.max_variables:
            raise InputError(
                f"{stop} variables exceed GetMaxNumVar(), which was {now.max_variables}"
            )
        if now.oracle.GetNumVar() < stop:
            raise StateError(f"GetNumVar() must count the new variables, {stop} in all, first")
        entries, linear = self._fetch(now.master.names, start, stop, now.has_linear_part)
        variables.append(now.master, now.new_bounds(start, stop), entries, linear)
        if now.active is not None:
            variables.set_active(now.master, np.arange(start, stop), False)
        now.solution = now.new_item = None

    @framed
    def RmvVars(self, whch: Any = None) -> None:
        """Remove variables, or all for None. The others keep their order and close ranks."""
        now = self._now
        size = now.size
        removed = np.arange(size) if whch is None else arrays.index_set(whch, size, "whch")
        if now.active is not None and len(both := np.intersect1d(removed, now.active)):
            raise InputError(f"variable {both[0]} is active; take it out with RmvActvSt first")
        variables.remove(now.master, removed)
        kept = np.delete(np.arange(size), removed)
        now.has_lower = now.has_lower[kept]
        now.has_bound = now.has_bound[kept]
        if now.active is not None:
            now.active = now.active - np.searchsorted(removed, now.active)
        now.solution = now.new_item = None

    def _variables(self, indices: Any, what: str) -> Ints:
        return arrays.index_set(indices, self._now.size, what)

    @framed
    def SetActvSt(self, AVrs: Any = None) -> None:
        now = self._now
        old = now.active_set()
        new = self._variables(() if AVrs is None else AVrs, "AVrs")
        variables.set_active(now.master, old, False)
        variables.set_active(now.master, new, True)
        now.active = new
        now.solution = None

    def AddActvSt(self, Addd: Any) -> None:
        old = self._now.active_set()
        added = self._variables(Addd, "Addd")
        if len(both := np.intersect1d(old, added)):
            raise InputError(f"variable {both[0]} is already active; leave it out of Addd")
        self.SetActvSt(np.union1d(old, added))

    def RmvActvSt(self, Rmvd: Any) -> None:
        old = self._now.active_set()
        removed = self._variables(Rmvd, "Rmvd")
        if len(missing := np.setdiff1d(removed, old)):
            raise InputError(f"variable {missing[0]} is not active; leave it out of Rmvd")
        self.SetActvSt(np.setdiff1d(old, removed))
