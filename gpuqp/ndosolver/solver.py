"""QPPenaltyMP: its life cycle, its settings and SolveMP. It holds no mathematics."""

import math
import time
from dataclasses import asdict
from typing import Any, TextIO

from gpuqp import arrays
from gpuqp.backend import host
from gpuqp.errors import InputError, StateError
from gpuqp.master import MasterSolution, MasterStatus, entry
from gpuqp.master.settings import Settings
from gpuqp.ndosolver.changes import Changes
from gpuqp.ndosolver.enums import MPParam, MPStatus
from gpuqp.ndosolver.oracle import FiOracle
from gpuqp.ndosolver.parameters import read_parameters
from gpuqp.ndosolver.session import Session, framed

_STATUSES = {
    MasterStatus.OPTIMAL: MPStatus.kOK,
    MasterStatus.INFEASIBLE: MPStatus.kUnfsbl,
    MasterStatus.STOPPED: MPStatus.kStppd,
    MasterStatus.STALLED: MPStatus.kError,
}


class QPPenaltyMP(Changes):
    """NDOSolver's master solver with a quadratic stabilising term, on `MasterProblem`.

    None stands for Inf<Index>() and for a null pointer, index sets are increasing sequences, and
    output parameters are returned. Settings may be made at any time, and outlast SetDim.
    """

    def __init__(self, iStrm: TextIO | None = None) -> None:
        self._settings = Settings(**read_parameters(iStrm))
        self._time_limit = math.inf
        self._threads: int | None = None
        self._log: TextIO | None = None
        self._log_level = 0
        self._seconds: float | None = None

    def SetDim(
        self,
        MxBSz: int = 0,
        Oracle: FiOracle | None = None,
        UsAvSt: bool = False,
        *,
        device: str = "auto",
    ) -> None:
        """Start a problem; or with only a size, resize the bundle; or with nothing, free all."""
        size = arrays.integer(MxBSz, "MxBSz")
        old = self._session
        if size and Oracle is None:
            if old is None:
                raise StateError("there is no bundle to resize; pass an oracle to SetDim")
            name = old.master.backend.name
            if device not in ("auto", name, name.partition(":")[0]):
                raise InputError(f"the bundle is on {self.device}; pass an oracle to start anew")
            self._resize(size)
            return
        self._session = (
            Session(size, Oracle, UsAvSt, device) if size and Oracle is not None else None
        )
        if old is not None:
            old.solution = old.new_item = None
            with old.master.backend.scope():
                old.master.close()
        self._configure()

    @framed
    def _resize(self, size: int) -> None:
        self._now.master.resize(entry.new_size(self._now.master, size))

    def _configure(self, **changes: Any) -> None:
        self._settings = Settings(**(asdict(self._settings) | changes))
        if self._session is not None:
            self._session.master.configure(self._settings)
            if self._threads is not None:
                self._session.master.backend.threads = self._threads or host.usable_cores()

    def Sett(self, tt: float = 1) -> None:
        self._now.master.set_t(arrays.positive(tt, "t"))

    def SetLowerBound(self, LwBnd: float = -math.inf, wFi: int | None = None) -> None:
        """A bound on the model's change, for one component or, by default, the whole."""
        value = arrays.number(LwBnd, "the lower bound", allow=(-math.inf,))
        self._now.master.set_lower_bound(value, self._bounded_component(wFi))

    def SetPar(self, wp: int, value: float) -> None:
        parameter = arrays.integer(wp, "wp (an MPParam)", 0, MPParam.kLastMPParam)
        if parameter == MPParam.kMaxTme:
            seconds = arrays.number(value, "kMaxTme", allow=(math.inf,))
            self._time_limit = seconds if seconds > 0 else math.inf
        elif parameter == MPParam.kOptEps:
            self._configure(optimality=value)
        else:
            self._configure(feasibility=value)

    def SetPricing(self, Brk: float = math.inf) -> None:
        value = arrays.number(Brk, "Brk", allow=(math.inf, -math.inf))
        self._configure(pricing=value if value >= 0 else math.inf)

    def SetMaxVarAdd(self, MVA: int | None = 1) -> None:
        """The most variables to put on a bound in one round. 0 and None mean any number."""
        self._configure(max_held=0 if MVA is None else MVA)

    def SetMaxVarRmv(self, MVR: int | None = 1) -> None:
        """The most variables to take off a bound in one round. 0 and None mean any number."""
        self._configure(max_freed=0 if MVR is None else MVR)

    def SetThreads(self, nthreads: int) -> None:
        """The threads for passes over the bundle on the CPU. 0 means all cores."""
        self._threads = arrays.integer(nthreads, "nthreads")
        self._configure()

    def SetMPLog(self, outs: TextIO | None = None, lvl: int = 0) -> None:
        """Level 1 logs failed solves. Level 2 logs every solve, with its effort."""
        if outs is not None and not hasattr(outs, "write"):
            raise InputError("outs must be a text stream or None")
        self._log_level = arrays.integer(lvl, "lvl")
        self._log = outs

    def SetMPTime(self, TimeIt: bool = True) -> None:
        """Start the clock of `MPTime` from zero, or switch it off."""
        self._seconds = 0.0 if TimeIt else None

    def MPTime(self) -> float:
        """The seconds spent in SolveMP."""
        return self._seconds or 0.0

    @framed
    def SolveMP(self) -> MPStatus:
        now = self._now
        start = time.perf_counter()
        now.solution = None
        now.solution = MasterSolution(now.master.solve_and_read(self._time_limit), now.xp)
        self._solved_owners = now.owners()
        self._solved_subgradients = now.master.components > 0
        if self._seconds is not None:
            self._seconds += time.perf_counter() - start
        self._write_log(now.solution)
        return _STATUSES[now.solution.status]

    def _write_log(self, solution: MasterSolution) -> None:
        failed = solution.status in (MasterStatus.STALLED, MasterStatus.INFEASIBLE)
        if self._log is not None and self._log_level >= (1 if failed else 2):
            self._log.write(
                f"QPPenaltyMP: {_STATUSES[solution.status].name}, {self.BSize()} items, "
                f"t = {solution.t:.3g}, v = {solution.model_value:.9g}, {solution.pivots} pivots, "
                f"{solution.rounds} rounds, {solution.repairs} repairs\n"
            )
