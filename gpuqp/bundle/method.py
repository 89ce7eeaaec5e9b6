"""The proximal bundle method.

Each iteration solves the master problem around the *centre* and calls the oracle at a trial point
along its step. The answer always adds cuts. If the function fell by enough of what the model
predicted, the step is *serious* and the centre moves; otherwise it is a *null* step.
"""

import math
from collections.abc import Callable

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.bundle import proximal
from gpuqp.bundle.cuts import Cuts, bundle_size
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle import Oracle
from gpuqp.bundle.proximal import Proximity
from gpuqp.bundle.region import Region
from gpuqp.bundle.result import Status
from gpuqp.bundle.snapshot import Snapshot
from gpuqp.bundle.stopping import Stopping
from gpuqp.bundle.trail import Trail
from gpuqp.master import MasterSolution, MasterStatus
from gpuqp.master.tolerances import NOISE

_MAX_RESOLVES = 40  # changes of t between two oracle calls
_CUT_DEPTH = 0.5  # a null step's cut must lift the model at d by this share of the prediction
_RESOLVED = 10.0  # a prediction must be this many times its rounding error to count


class Method:
    """Call `begin`, then `plan` and `step` in turn until either returns a status."""

    def __init__(self, oracle: Oracle, region: Region, options: Options) -> None:
        self.oracle, self.region, self.options = oracle, region, options
        self.best: Array = None
        self.fun, self.nit = math.inf, 0
        self._first_prediction = 0.0

    @property
    def gap(self) -> float:
        return self._stopping.gap

    def offer(self, x: Array, fun: float) -> None:
        if fun < self.fun:
            self.best, self.fun = x, fun

    def begin(
        self, x: Array, earlier: Snapshot | None, verify: Callable[[Floats], None] | None = None
    ) -> None:
        """Call the oracle at x. `verify` sees the values before the earlier cuts are trusted."""
        region, answer = self.region, self.oracle.ask(x)
        components = len(answer.values)
        size = bundle_size(region, components, self.options.max_bundle)
        self.master = region.master_at(x, size, components)
        self.cuts = Cuts(self.master, region, components)
        self._centre, items = self.oracle.read(answer, self.master)
        if verify is not None:
            verify(self._centre.values)
        self.offer(x, self._centre.fun)
        self.cuts.check_solutions(answer.solutions, self.oracle.calls)
        self.cuts.add(items, np.zeros(components), answer.solutions)
        if earlier is None:
            self._begin_afresh(x)
        else:
            self._take_over(earlier)
        self._stopping.trail.measure(x)

    def _norm(self, vector: Array) -> float:
        squared = self.region.backend.download(self.region.backend.dot(vector, vector))
        return math.sqrt(self.region.ranks.sum(squared)[0])

    def _begin_afresh(self, x: Array) -> None:
        solution = self.master.solve()
        self.cuts.note(solution)
        slope = self._norm(solution.aggregate())
        self._stopping = Stopping(self.options.tol, self.fun, slope, Trail(self.region, x, x))
        self._proximity = Proximity(proximal.first_weight(self.fun, self._norm(x), slope))

    def _take_over(self, earlier: Snapshot) -> None:
        copy_in = self.region.backend.copy_in
        self.cuts.restore(earlier, self._centre.x - copy_in(earlier.centre), self._centre.values)
        trail = Trail(self.region, copy_in(earlier.start), copy_in(earlier.landmark), earlier.age)
        self._stopping = Stopping(self.options.tol, earlier.first_value, earlier.first_slope, trail)
        self._proximity = Proximity(earlier.t, earlier.fraction, searching=False)

    def snapshot(self) -> Snapshot:
        names, master, trail = self.cuts.by_usefulness(), self.master, self._stopping.trail
        return Snapshot(
            centre=self._centre.x,
            values=self._centre.values,
            item=lambda cut: master.item(names[cut]),
            errors=master.errors[names],
            components=master.components[names],
            solutions=[self.cuts.solutions[name] for name in names.tolist()],
            t=self._proximity.t,
            fraction=self._proximity.fraction,
            start=trail.start,
            landmark=trail.landmark,
            age=trail.age,
            first_value=self._stopping.first_value,
            first_slope=self._stopping.first_slope,
        )

    def _solve(self, stop: Callable[[], bool]) -> MasterSolution:
        ranks = self.region.ranks
        self.master.t = self._proximity.t = ranks.broadcast(self._proximity.t)
        self._solution = solution = self.master.solve(stop=stop)
        self._stopping.trail.collect()
        return solution

    def plan(self, stop: Callable[[], bool]) -> Status | None:
        """Find a step whose predicted decrease stands clear of noise, unless the run is over."""
        stopping, centre, proximity = self._stopping, self._centre, self._proximity
        for _ in range(_MAX_RESOLVES):
            solution = self._solve(stop)
            if solution.status is MasterStatus.STOPPED:
                return Status.STOPPED
            if solution.status is MasterStatus.INFEASIBLE:  # the centre is feasible, up to rounding
                return Status.STALLED
            self.cuts.note(solution)
            if stopping.is_optimal(solution, centre.fun, self.fun):
                return Status.OPTIMAL
            predicted, master_noise = -solution.model_value, NOISE * solution.t * solution.mass**2
            if solution.status is MasterStatus.STALLED or abs(predicted) < _RESOLVED * master_noise:
                stopping.note_noise(solution, self.fun, _RESOLVED * master_noise)
                proximity.sink_below_noise()
                if predicted > 0:
                    return None
            elif predicted < _RESOLVED * centre.noise:
                stopping.note_noise(solution, self.fun, _RESOLVED * centre.noise)
                proximity.rise_above_noise()
            elif predicted < 0.5 * solution.step_norm**2 / solution.t:  # σ is negative
                proximity.rise_above_noise()
            else:
                return None
        return stopping.give_up()

    def _trial_point(self, fraction: float) -> Array:
        trial = self._solution.d
        trial *= fraction
        trial += self._centre.x
        return self.region.clip(trial)

    def step(self) -> Status | None:
        solution, centre, fraction = self._solution, self._centre, self._proximity.fraction
        self.cuts.make_room()
        answer = self.oracle.ask(self._trial_point(fraction))
        point, items = self.oracle.read(answer, self.master)
        self.offer(point.x, point.fun)
        self.nit += 1
        changes = point.values - centre.values
        errors = fraction * items.products - changes
        self.cuts.check_solutions(answer.solutions, self.oracle.calls)
        self.cuts.add(items, errors, answer.solutions)

        predicted = -solution.model_value
        ratio = (centre.fun - point.fun) / (fraction * predicted)
        self._first_prediction = self._first_prediction or predicted
        slope_term = self._stopping.slope_term(solution, centre.fun)
        self._proximity.update(ratio, predicted, slope_term, self.options.tol * abs(self.fun))
        if ratio >= proximal.SERIOUS:
            self.master.move(changes, fraction=fraction)
            self._centre = point
        elif (1 - fraction) * sum(errors.tolist()) < -_CUT_DEPTH * fraction * predicted:
            self._proximity.fraction = 1.0  # an inexact cut need not reach from the trial to d
        self._stopping.trail.advance(self._centre.x, moved=self._centre is point)
        return self._stopping.after_step(self.fun, centre.noise, self._first_prediction)
