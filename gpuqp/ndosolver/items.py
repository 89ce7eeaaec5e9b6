"""QPPenaltyMP's item protocol: GetItem, SetItemBse, a check, and SetItem or SubstItem."""

from typing import Any

from gpuqp import arrays
from gpuqp.arrays import Array
from gpuqp.errors import InputError, StateError
from gpuqp.master import MasterStatus
from gpuqp.master.candidates import Candidates
from gpuqp.ndosolver.readings import Readings
from gpuqp.ndosolver.session import NewItem


class ItemProtocol(Readings):
    _check_identical = False

    def CheckIdentical(self, Chk: bool = True) -> None:
        self._check_identical = bool(Chk)

    def GetItem(self, wFi: int | None = None) -> Array:
        """A vector of zeros, to write the next item in."""
        now = self._now
        now.new_item = NewItem(now.xp.zeros(now.master.num_variables), now.one_component(wFi))
        return now.new_item.buffer

    def _new_item(self) -> NewItem:
        if self._now.new_item is None:
            raise StateError("no item is being entered; call GetItem first")
        return self._now.new_item

    def _checked_item(self) -> tuple[NewItem, Candidates]:
        item = self._new_item()
        if item.checked is None:
            raise StateError("call CheckSubG or CheckCnst for this item first")
        return item, item.checked

    def SetItemBse(self, SGBse: Any = None) -> None:
        item = self._new_item()
        item.places = None if SGBse is None else arrays.index_set(SGBse, len(item.buffer), "SGBse")
        item.checked = None

    def _dense(self, item: NewItem) -> Array:
        if item.places is None:
            return item.buffer
        dense = self._now.xp.zeros(len(item.buffer))
        dense[item.places] = item.buffer[: len(item.places)]
        return dense

    def _accept(
        self, checked: Candidates, component: int, error: float
    ) -> tuple[int | None, float, float]:
        item, master = self._new_item(), self._now.master
        twin = master.find_identical(checked, component) if self._check_identical else None
        item.checked, item.component, item.error = checked, component, error
        return twin, error, float(checked.products[0])

    def CheckSubG(self, DFi: float, Tau: float, Ai: float) -> tuple[int | None, float, float]:
        """Return the identical item's name or None, the error at the centre, and g·d*."""
        now, item = self._now, self._new_item()
        DFi, Tau = arrays.number(DFi, "DFi"), arrays.number(Tau, "Tau")
        error = arrays.number(Ai, "Ai")
        if item.wFi == 0:
            raise StateError("the linear part takes no CheckSubG; call SetItem() at once")
        if item.wFi is None and now.components > 1:
            raise InputError(f"a subgradient is of one component: GetItem(1..{now.components})")
        fraction = Tau / now.solved(feasible=True).t if Tau > 0 else 0.0
        checked = now.master.inspect(self._dense(item))
        if Tau > 0:
            error -= DFi - fraction * float(checked.products[0])
        return self._accept(checked, item.wFi or 1, error)

    def CheckCnst(self, Ai: float, CrrPnt: Array) -> tuple[int | None, float, float]:
        """Return the identical constraint's name or None, Ai − g·CrrPnt, and g·d*."""
        now, dense = self._now, self._dense(self._new_item())
        bound, centre = arrays.number(Ai, "Ai"), now.point(CrrPnt, "CrrPnt")
        checked = now.master.inspect(dense)
        return self._accept(checked, 0, bound - float((now.restricted(dense) * centre).sum()))

    def ChangesMPSol(self) -> bool:
        """Whether the checked item cuts off the present solution."""
        (item, checked), solution = self._checked_item(), self._now.solved()
        if solution.status is MasterStatus.INFEASIBLE:
            return False
        return bool(
            solution.is_cut_off(self._now.master.inspect(checked), item.error, item.component)
        )

    def SetItem(self, Nm: int | None = None) -> None:
        now, item = self._now, self._new_item()
        if item.wFi == 0 and item.checked is None and Nm is None:
            now.master.set_linear(self._dense(item))
            now.has_linear_part = True
        else:
            item, checked = self._checked_item()
            if Nm is None:
                raise InputError("this item needs a name; only the linear part has none")
            now.master.add(checked, item.error, item.component, now.name(Nm))
            self._note_owner(int(Nm), item)
        now.new_item = None

    def _note_owner(self, name: int, item: NewItem) -> None:
        if item.component == 0:
            self._now.constraint_owner[name] = item.wFi or 0

    def SubstItem(self, Nm: int) -> None:
        """Give the identical item `Nm` the checked item's error."""
        now, (item, _) = self._now, self._checked_item()
        name = now.used_name(Nm)
        same_kind = now.master.components[name] == item.component
        if not same_kind or bool((now.master.item(name) != self._dense(item)).any()):
            raise InputError(f"item {name} is not identical to this one; use RmvItem and SetItem")
        now.master.set_errors(name, item.error)
        self._note_owner(name, item)
        now.new_item = None

    def RmvItem(self, i: int) -> None:
        self._now.master.remove(self._now.used_name(i))
        self._now.constraint_owner.pop(int(i), None)

    def RmvItems(self) -> None:
        """Remove every item. The linear part and the lower bounds stay."""
        self._now.master.remove(self._now.master.names)
        self._now.constraint_owner.clear()
