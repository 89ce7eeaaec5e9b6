"""The methods of QPPenaltyMP that change nothing."""

import math
from typing import NoReturn

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints
from gpuqp.errors import InputError, StateError
from gpuqp.master import MasterStatus, tolerances
from gpuqp.ndosolver.session import Session, framed


class Readings:
    _session: Session | None = None
    _solved_owners: Ints  # the components of the items as of the last solve
    _solved_subgradients: Array

    @property
    def _now(self) -> Session:
        if self._session is None:
            raise StateError("the solver has no problem yet; call SetDim(size, oracle) first")
        return self._session

    @property
    def device(self) -> str | None:
        """ "cpu" or "cuda:N", as SetDim chose it."""
        return None if self._session is None else self._session.master.backend.name

    # The solution

    def ReadFiBLambda(self, wFi: int | None = None) -> float:
        """The model's predicted change at d*. It is infinite if there is no subgradient."""
        solution = self._now.solved()
        component = self._now.one_component(wFi)
        if component is not None:
            return float(solution.component_values[component])
        if not self._solved_subgradients.any():
            return math.inf
        if wFi is None:
            return solution.model_value
        values = solution.component_values[1:]
        return math.fsum(values[np.isfinite(values)])

    def ReadSigma(self, wFi: int | None = None) -> float:
        """The aggregate error of one component, or of all with the bounds and constraints."""
        solution = self._now.solved()
        component = self._now.one_component(wFi)
        return solution.sigma if component is None else float(solution.component_sigmas[component])

    def ReadDt(self, tt: float = 1) -> float:
        return self._now.solved().step_norm ** 2 / (2 * arrays.positive(tt, "tt"))

    def ReadDStart(self, tt: float = 1) -> float:
        solution = self._now.solved()
        return arrays.positive(tt, "tt") * (solution.step_norm / solution.t) ** 2 / 2

    def Readd(self, Fulld: bool = False) -> Array:
        solution = self._now.solved()
        return solution.full_step() if Fulld else solution.d

    def ReadZ(self, wFi: int | None = None) -> Array:
        """The aggregate subgradient, without the part of bounds and constraints."""
        return self._now.solved().aggregate(self._now.one_component(wFi), linear=wFi is None)

    def ReadMult(self, wFi: int | None = None, IncldCnst: bool = False) -> tuple[Ints, Floats]:
        """Names and values of the positive multipliers; after kUnfsbl, of the dual ray."""
        solution = self._now.solved()
        component = self._now.one_component(wFi)
        chosen = solution.multipliers > 0
        if not IncldCnst and solution.status is not MasterStatus.INFEASIBLE:
            chosen &= self._solved_subgradients
        if component is not None:
            chosen &= self._solved_owners == component
        return np.flatnonzero(chosen), solution.multipliers[chosen]

    def ReadLBMult(self, wFi: int | None = None) -> float:
        multipliers = self._now.solved().lower_bound_multipliers
        return float(multipliers[self._bounded_component(wFi) or 0])

    def ReadGid(self, Nm: int | None = None) -> float:
        """g·d* of an item, or of the linear part for None or a name beyond the bundle's size."""
        solution = self._now.solved()
        if Nm is None or arrays.integer(Nm, "the name") >= self.GetMaxBSize():
            return solution.linear_product
        return float(solution.products[self._now.used_name(Nm)])

    def MakeLambda1(self, Lmbd: Array, Tau: float) -> Array:
        """Lmbd + (Tau/t)·d*, on the active variables if an active set is in use."""
        now = self._now
        solution = now.solved(feasible=True)
        fraction = arrays.number(Tau, "Tau") / solution.t
        return now.point(Lmbd, "Lmbd") + fraction * now.restricted(solution.d)

    def SensitAnals(self) -> tuple[float, float]:
        """(lp, cp) with v*(t) = t·lp + cp for as long as the base and the binding bounds stay."""
        solution = self._now.solved(feasible=True)
        return solution.slope, solution.model_value - solution.t * solution.slope

    def EpsilonD(self) -> float:
        """The size of rounding in an entry of d*."""
        solution = self._now.solution
        return tolerances.NOISE * (1.0 if solution is None else solution.t * solution.mass or 1.0)

    # The bundle

    def ReadLinErr(self) -> Floats:
        return self._now.master.errors

    @framed
    def ReadGi(self, Nm: int) -> Array:
        now = self._now
        return now.master.backend.export(now.master.item(now.used_name(Nm)), now.xp)

    def _bounded_component(self, wFi: int | None) -> int | None:
        component = self._now.one_component(wFi)
        if component == 0:
            raise InputError("the linear part has no lower bound; use wFi=None for the global one")
        return component

    def ReadLowerBound(self, wFi: int | None = None) -> float:
        return self._now.master.lower_bound_of(self._bounded_component(wFi))

    def BSize(self, wFi: int | None = None) -> int:
        return len(self._now.names_of(wFi))

    def BCSize(self, wFi: int | None = None) -> int:
        return sum(name in self._now.constraint_owner for name in self._now.names_of(wFi).tolist())

    def MaxName(self, wFi: int | None = None) -> int:
        return int(self._now.names_of(wFi).max(initial=-1)) + 1

    def WComponent(self, i: int) -> int | None:
        name = self._now.name(i)
        owners = self._now.owners()
        return int(owners[name]) if name < len(owners) and owners[name] >= 0 else None

    def IsSubG(self, i: int) -> bool:
        return self.WComponent(i) is not None and i not in self._now.constraint_owner

    # The problem

    def NumNNVars(self) -> int:
        return int(self._now.has_lower[: self._now.size].sum())

    def NumBxdVars(self) -> int:
        return int(self._now.has_bound[: self._now.size].sum())

    def IsNN(self, i: int) -> bool:
        return bool(self._now.has_lower[arrays.integer(i, "the variable", 0, self._now.size)])

    def GetMaxBSize(self) -> int:
        return 0 if self._session is None else self._session.master.max_items

    def GetMaxSGLen(self) -> int:
        return 0 if self._session is None else self._session.max_variables

    def GetCrrSGLen(self) -> int:
        return 0 if self._session is None else self._session.size

    def GetNrFi(self) -> int:
        return 0 if self._session is None else self._session.components

    # Easy components, of which there are none

    def _not_easy(self, wFi: int) -> NoReturn:
        raise InputError(
            f"component {wFi} is not easy: QPPenaltyMP has no easy components, so describe it "
            "by subgradients"
        )

    def ReadDualEasy(self, wFi: int) -> NoReturn:
        self._not_easy(wFi)

    def ReadReducedCostsEasy(self, wFi: int) -> NoReturn:
        self._not_easy(wFi)

    def ChgCosts(self, wFi: int, Lambda: Array) -> NoReturn:
        self._not_easy(wFi)

    def ChgRLHS(self, wFi: int) -> NoReturn:
        self._not_easy(wFi)

    def ChgLUBD(self, wFi: int) -> NoReturn:
        self._not_easy(wFi)
