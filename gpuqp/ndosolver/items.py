"""QPPenaltyMP's item protocol: GetItem, SetItemBse, a check, and SetItem or SubstItem."""

from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array
from gpuqp.errors import InputError, StateError
from gpuqp.master import MasterStatus, entry
from gpuqp.master.items.bundle import Inspection
from gpuqp.master.pivots.dual import CONSTRAINT
from gpuqp.master.solution import Candidates
from gpuqp.ndosolver.readings import Readings
from gpuqp.ndosolver.session import NewItem, framed


class ItemProtocol(Readings):
    _check_identical = False

    def CheckIdentical(self, Chk: bool = True) -> None:
        self._check_identical = bool(Chk)

    def GetItem(self, wFi: int | None = None) -> Array:
        """A vector of zeros, to write the next item in."""
        now = self._now
        now.new_item = NewItem(now.xp.zeros(now.size), now.one_component(wFi))
        return now.new_item.buffer

    def _new_item(self) -> NewItem:
        if self._now.new_item is None:
            raise StateError("no item is being entered; call GetItem first")
        return self._now.new_item

    def _checked_item(self) -> tuple[NewItem, Inspection]:
        item = self._new_item()
        if item.checked is None:
            raise StateError("call CheckSubG or CheckCnst for this item first")
        return item, item.checked

    def SetItemBse(self, SGBse: Any = None) -> None:
        item = self._new_item()
        item.places = None if SGBse is None else arrays.index_set(SGBse, len(item.buffer), "SGBse")
        item.checked = None

    def _inspect(self, item: NewItem) -> Inspection:
        if item.places is None:
            return self._now.master.inspect(item.buffer[None], borrow=False)
        from scipy.sparse import csr_array

        values = arrays.to_host(item.buffer[: len(item.places)])
        places, values = item.places[values != 0], values[values != 0]
        row = csr_array((values, places, [0, len(places)]), (1, len(item.buffer)))
        return self._now.master.inspect(row)

    def _accept(
        self, checked: Inspection, component: int, error: float
    ) -> tuple[int | None, float, float]:
        item = self._new_item()
        master = self._now.master
        duplicate = None
        if self._check_identical:
            duplicate = master.find_identical(checked, component or CONSTRAINT)
        item.checked = checked
        item.component = component
        item.error = arrays.number(error, "the error at the centre")
        return duplicate, error, float(checked.products[0])

    @framed
    def CheckSubG(self, DFi: float, Tau: float, Ai: float) -> tuple[int | None, float, float]:
        """Return the identical item's name or None, the error at the centre, and g·d*."""
        now = self._now
        item = self._new_item()
        DFi = arrays.number(DFi, "DFi")
        Tau = arrays.number(Tau, "Tau")
        error = arrays.number(Ai, "Ai")
        if item.wFi == 0:
            raise StateError("the linear part takes no CheckSubG; call SetItem() at once")
        if item.wFi is None and now.components > 1:
            raise InputError(f"a subgradient is of one component: GetItem(1..{now.components})")
        fraction = Tau / now.solved(feasible=True).t if Tau > 0 else 0.0
        checked = self._inspect(item)
        if Tau > 0:
            error -= DFi - fraction * float(checked.products[0])
        return self._accept(checked, item.wFi or 1, error)

    @framed
    def CheckCnst(self, Ai: float, CrrPnt: Array) -> tuple[int | None, float, float]:
        """Return the identical constraint's name or None, Ai − g·CrrPnt, and g·d*."""
        now = self._now
        item = self._new_item()
        bound = arrays.number(Ai, "Ai")
        centre = now.point(CrrPnt, "CrrPnt")
        checked = self._inspect(item)
        entries = item.buffer
        if item.places is not None:
            entries = now.xp.zeros(now.size)
            entries[item.places] = item.buffer[: len(item.places)]
        return self._accept(checked, 0, bound - float((now.restricted(entries) * centre).sum()))

    @framed
    def ChangesMPSol(self) -> bool:
        """Whether the checked item cuts off the present solution."""
        item, checked = self._checked_item()
        solution = self._now.solved()
        if solution.status is MasterStatus.INFEASIBLE:
            return False
        candidates = Candidates(self._now.master.refreshed(checked), (None, 0))
        return solution.is_cut_off(candidates, item.error, item.component)

    @framed
    def SetItem(self, Nm: int | None = None) -> None:
        now = self._now
        item = self._new_item()
        if item.wFi == 0 and item.checked is None and Nm is None:
            now.master.set_linear(self._inspect(item))
            now.has_linear_part = True
        else:
            item, checked = self._checked_item()
            if Nm is None:
                raise InputError("this item needs a name; only the linear part has none")
            names = entry.unused_names(now.master, now.name(Nm), 1)
            groups = np.array([item.component or CONSTRAINT])
            now.master.add(checked, np.array([item.error]), groups, names, reuse=False)
            self._note_owner(int(Nm), item)
        now.new_item = None

    def _note_owner(self, name: int, item: NewItem) -> None:
        if item.component == 0:
            self._now.constraint_owner[name] = item.wFi or 0

    @framed
    def SubstItem(self, Nm: int) -> None:
        """Give the identical item `Nm` the checked item's error."""
        now = self._now
        item, checked = self._checked_item()
        name = now.used_name(Nm)
        same_kind = now.master.components[name] == item.component
        if not same_kind or not now.master.is_identical(name, checked):
            raise InputError(f"item {name} is not identical to this one; use RmvItem and SetItem")
        now.master.set_errors(np.array([name]), item.error)
        self._note_owner(name, item)
        now.new_item = None

    @framed
    def RmvItem(self, i: int) -> None:
        self._now.master.remove(np.array([self._now.used_name(i)]))
        self._now.constraint_owner.pop(int(i), None)

    @framed
    def RmvItems(self) -> None:
        """Remove every item. The linear part and the lower bounds stay."""
        self._now.master.remove(self._now.master.names)
        self._now.constraint_owner.clear()
