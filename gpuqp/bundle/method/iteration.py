"""The proximal bundle method.

Each iteration solves the master problem around the stability *centre* and calls the oracle at a
trial point along its step. The answer adds cuts, or else constraints. If the function fell by
enough of what the model predicted, the step is *serious* and the centre moves; otherwise it is a
*null* step.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend.base import Points
from gpuqp.backend.tables import CENTRE_SQUARED, LINEAR_VALUE, MISFITS, VIOLATION
from gpuqp.bundle.method import proximal
from gpuqp.bundle.method.contradiction import Contradiction
from gpuqp.bundle.method.cuts import Cuts, bundle_size, write_errors
from gpuqp.bundle.method.metric import Metric
from gpuqp.bundle.method.proximal import Proximity
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.stopping import Stopping
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle import groups
from gpuqp.bundle.oracle.calls import Oracle, Refusal, Reply
from gpuqp.bundle.oracle.domain import Domain
from gpuqp.bundle.result import Status
from gpuqp.bundle.saving.snapshot import Snapshot, restore_cuts, rows_of
from gpuqp.errors import InputError, OracleError
from gpuqp.master import MasterStatus
from gpuqp.master.items.bundle import Inspection
from gpuqp.master.pivots.dual import CONSTRAINT
from gpuqp.master.solve.readings import Solved
from gpuqp.master.tolerances import NOISE, SIGNIFICANT

_MAX_RESOLVES = 40  # changes of t between two oracle calls
_CUT_DEPTH = 0.5  # a null step's cut must lift the model at d by this share of the prediction
_RESOLVED = 10.0  # a prediction must be this many times its rounding error to count
_LARGE_BASE, _LARGE_BASE_PER_GROUP = 200, 4  # members
_EPSILON = float(np.finfo(float).eps)


@dataclass(slots=True)
class Point:
    x: Array
    values: Floats  # by group
    fun: float
    proven: float  # at least the function's true value
    noise: float  # the rounding error of `fun`


class Method:
    """After `begin`, call `plan` and `step` in turn until either returns a status."""

    def __init__(self, oracle: Oracle, region: Region, options: Options) -> None:
        self.oracle, self.region, self.options = oracle, region, options
        self.ranks = region.ranks
        self.domain, self.contradiction = Domain(oracle, region), Contradiction(options.tol)
        self.best: Array = None
        self.fun = self._least_value = math.inf  # proven; and as the cuts have it
        self.nit, self._first_prediction = 0, 0.0

    def offer(self, x: Array, proven: float, fun: float) -> None:
        if proven < self.fun or self.best is None:
            self.best, self.fun = x, proven
        if fun < self._least_value:
            self._least_value = fun

    # The start

    def begin(self, x: Floats, reply: Reply, earlier: Snapshot | None) -> None:
        """From the oracle's reply at x, and from an earlier run's cuts if there are any."""
        region, backend, nothing = self.region, self.region.backend, np.zeros(0)
        self.groups = self._groups_for(len(reply.values), earlier)
        size = bundle_size(region, self.groups.count, self.options.max_bundle)
        self.master = master = region.empty_master(x, size, self.groups.count)
        self.cuts = Cuts(master, len(region.limits))
        self._small_bundle = (self.options.max_bundle or math.inf) <= region.total_size
        self.metric = Metric(master, self.options.adaptive, self._small_bundle)
        self._take_metric(earlier)
        linear = nothing if region.linear is None else region.linear
        bounds = (region.lower, region.upper) if region.bounded else (nothing, nothing)
        average = x if earlier is None else earlier.average
        self._points = Points(*map(backend.copy_in, (x, average, *bounds, linear)))
        self._trial = backend.xp.empty(len(x))
        # The optimum over the base and the items that it violates is a master problem's too. For a
        # large base it saves more pivots than it costs calls. Bound rounds need the true optimum.
        hasty = _LARGE_BASE + _LARGE_BASE_PER_GROUP * self.groups.count * (not self.groups.summed)
        self._hasty_from = math.inf if region.ranks.any(region.bounded) else hasty
        if region.linear is not None:
            master.set_linear(master.inspect(linear[None], False, self.metric.peaks))
        items = self._inspect(reply)
        linear_value = region.ranks.sum_list([linear @ x[: len(linear)]])[0]
        self.centre = self._evaluated(self._points.centre, reply, linear_value)
        self._add_constraints_and_scale(x)
        self._add_cuts(items, np.zeros(self.groups.count), reply)
        if self.domain.found is not None:
            self._add_domain_rows(self.domain.found, x)
        if earlier is None:
            self._begin_afresh()

    def _groups_for(self, components: int, earlier: Snapshot | None) -> groups.Groups:
        asked = self.options.groups
        if earlier is None:
            default = groups.default_count(components, self.region.total_size)
            return groups.Groups(components, asked or default)
        count = len(earlier.values)
        if earlier.components != components:
            sizes = f"{earlier.components} components, and the oracle has {components}"
            raise InputError(f"the earlier run had {sizes}")
        if asked is not None and min(asked, components) != count:
            raise InputError(
                f"the earlier run's cuts are of {count} groups; pass that, or groups=None"
            )
        return groups.Groups(components, count)

    def _take_metric(self, earlier: Snapshot | None) -> None:
        inherited = earlier.sizes if earlier is not None and self.options.adaptive else None
        if (sizes := inherited if self.options.sizes is None else self.options.sizes) is not None:
            self.metric.set_sizes(sizes)
        if earlier is not None and earlier.peaks is not None:
            self.metric.set_peaks(earlier.peaks)

    def _add_constraints_and_scale(self, x: Floats) -> None:
        if len(self.region.limits):
            self.metric.begin_with(self.region.matrix)
        self.metric.review()
        if len(self.region.limits):
            self.region.constrain(self.master, x, self.region.matrix, self.region.limits)

    def _begin_afresh(self) -> None:
        solved = self.master.solve(lambda: False)
        self.cuts.note(solved.weights)
        weights = solved.weights * ~self.master.host.is_constraint
        slope = float(np.linalg.norm(self.ranks.all_gather(self._norm_of_sum(weights))))
        distance = math.sqrt(self._survey(solved, 0.0, 0.0)[CENTRE_SQUARED])
        self.stopping = Stopping(self.options.tol, self._small_bundle, self.centre.fun, slope)
        self.proximity = Proximity(
            proximal.first_weight(self.centre.fun, distance, slope), self.groups.count
        )

    def _norm_of_sum(self, weights: Floats) -> float:
        total = self.region.backend.download(self.master.bundle.combine(weights))
        return float(np.linalg.norm(total))

    def take_over(self, earlier: Snapshot) -> None:
        shift = to_host(self.centre.x) - to_host(earlier.centre)
        restore_cuts(earlier, self.master, self.cuts, shift, self.centre.values)
        state = earlier.first_value, earlier.first_slope, earlier.age, earlier.farthest
        self.stopping = Stopping(self.options.tol, self._small_bundle, *state)
        t = self.metric.weight_for(earlier.t, earlier.sizes)
        self.proximity = Proximity(t, self.groups.count, earlier.fraction, searching=False)

    def snapshot(self) -> Snapshot:
        names, master, stopping = self.cuts.by_usefulness(), self.master, self.stopping
        return Snapshot(
            centre=self.centre.x,
            values=self.centre.values,
            unproven=self.centre.proven - self.centre.fun,
            components=self.groups.components,
            errors=master.errors[names],
            groups=master.components[names],
            solutions=[self.cuts.solutions[name] for name in names.tolist()],
            t=self.proximity.t,
            fraction=self.proximity.fraction,
            sizes=self.metric.sizes,
            peaks=self.metric.peaks.largest,
            average=self._points.average,
            age=stopping.age,
            farthest=stopping.farthest,
            first_value=stopping.first_value,
            first_slope=stopping.first_slope,
            rows=lambda cuts: rows_of(master, names[cuts]),
        )

    # Planning a step

    def _survey(self, solved: Solved, averaging: float, fraction: float) -> Sequence[float]:
        """Write the trial point, and measure what the stopping test needs."""
        scale, ranks = self.master.bundle.variables.box.scale, self.ranks
        found = self.region.backend.survey(
            self._points, solved.d, scale, self.metric.peaks, (averaging, fraction), self._trial
        )
        if ranks.size > 1:
            return [*ranks.sum_list(found[:VIOLATION]), max(ranks.all_gather(found[VIOLATION]))]
        return found

    def _rescaled_by_constraints(self, solved: Solved) -> bool:
        slots = np.flatnonzero(self.master.host.is_constraint & (solved.weights > 0))
        return len(slots) > 0 and self.metric.follow_constraints(slots, solved.weights[slots])

    def plan(self, stop: Callable[[], bool]) -> Status | None:
        """Find a step whose predicted decrease stands clear of noise, unless the run is over."""
        master, stopping, proximity, ranks = self.master, self.stopping, self.proximity, self.ranks
        constrained = master.host.counts[CONSTRAINT]
        master.host.hasty_from = math.inf if constrained else self._hasty_from
        for _ in range(_MAX_RESOLVES):
            master.t = proximity.t if ranks.size == 1 else ranks.broadcast(proximity.t)
            self._solved = solved = master.solve(stop)
            if solved.status is MasterStatus.STOPPED:
                return Status.STOPPED
            if solved.status is MasterStatus.INFEASIBLE:  # the centre is feasible, up to rounding
                return Status.STALLED
            self.cuts.note(solved.weights)
            if constrained and self._rescaled_by_constraints(solved):
                continue
            survey = self._survey(solved, stopping.averaging, proximity.fraction)
            self._linear_value, values = survey[LINEAR_VALUE], (self.centre.fun, self._least_value)
            converged = stopping.is_optimal(solved, survey, *values, self.metric.alike)
            if converged and self._is_proven_or_spent():
                return Status.OPTIMAL
            if self._accepts_prediction(solved):
                return None
        return stopping.give_up()

    def _accepts_prediction(self, solved: Solved) -> bool:
        """If it is lost in the master's rounding, t falls. If in the oracle's noise, t rises."""
        predicted, rounding = -solved.model_value, _RESOLVED * NOISE * solved.t * solved.mass**2
        if solved.status is MasterStatus.STALLED or -rounding < predicted < rounding:
            self.stopping.note_noise(solved, rounding)
            self.proximity.sink_below_noise()
            return predicted > 0
        noise = _RESOLVED * self.centre.noise
        sigma_is_negative = predicted < 0.5 * solved.step_norm**2 / solved.t
        if predicted >= noise and not sigma_is_negative:
            return True
        self.check_cuts()
        if predicted < noise:
            self.stopping.note_noise(solved, noise)
        self.proximity.rise_above_noise()
        return False

    @property
    def unproven(self) -> float:
        """What the oracle's `upper` adds to the relative gap."""
        if self.fun == self._least_value:
            return 0.0
        scale = self.stopping.scale
        return (self.fun - self._least_value) / scale if scale else math.inf

    def _is_proven_or_spent(self) -> bool:
        gap, tol = self.stopping.gap, self.options.tol
        return not self.unproven or gap + self.unproven <= tol or gap <= 0.1 * tol

    def check_cuts(self) -> None:
        centre, fall = self.centre, self.stopping.first_value - self._least_value
        excess = self.cuts.excess() - (centre.proven - centre.fun) - _RESOLVED * centre.noise
        scale = self.stopping.scale or abs(centre.fun) or self._first_prediction
        self.contradiction.note(excess, scale, fall)

    # Taking it

    def _inspect(self, reply: Reply) -> Inspection:
        """That waits for the device, which delivers the values too."""
        rows = reply.subgradients
        if self.groups.summed:
            rows = self.groups.sum_rows(rows)
        try:
            return self.master.inspect(rows, True, self.metric.peaks)
        except OracleError:
            raise  # another rank's
        except InputError as error:
            cause = str(error).replace("an item", "the subgradient")
            raise OracleError(f"oracle call {self.oracle.calls}: {cause}") from error

    def _evaluated(self, x: Array, reply: Reply, linear_value: float) -> Point:
        total, proven = self.oracle.total(reply)
        size = abs(total) if reply.values.size == 1 else float(abs(reply.values).sum())
        values = self.groups.sum_values(reply.values) if self.groups.summed else +reply.values
        noise = _EPSILON * (size + (linear_value and abs(linear_value)))
        point = Point(x, values, total + linear_value, proven + linear_value, noise)
        self.offer(x, point.proven, point.fun)
        return point

    def _add_cuts(self, items: Inspection, errors: Floats, reply: Reply) -> Array:
        solutions = None if reply.solutions is None else self.groups.split(reply.solutions)
        return self.cuts.add(items, errors, self.groups.numbers, solutions)

    def step(self) -> Status | None:
        solved, centre, fraction = self._solved, self.centre, self.proximity.fraction
        self.cuts.make_room()
        reply = self.oracle.ask(self._trial)
        if isinstance(reply, Refusal):
            return self._exclude_trial(reply)
        items, predicted = self._inspect(reply), -solved.model_value
        self.metric.peaks.memory = 1.0
        point = self._evaluated(self._trial, reply, self._linear_value)
        self.nit += 1
        self.domain.margin = 0.0
        ratio = (centre.fun - point.fun) / (fraction * predicted)
        if ratio >= proximal.SERIOUS or self.best is point.x:
            self._trial = self.region.backend.xp.empty(point.x.size)
        rounding, errors = self._rounding(solved, point), np.empty(self.groups.count)
        error = write_errors(items.table, fraction, point.values, centre.values, rounding, errors)
        if items.table[0, MISFITS]:
            self.metric.review()
        names = self._add_cuts(items, errors, reply)

        self._first_prediction = self._first_prediction or predicted
        tolerance = self.options.tol * abs(self._least_value)
        self.proximity.update(ratio, predicted, self.stopping.slope_term, tolerance)
        if ratio >= proximal.SERIOUS:
            self._move_centre(point, fraction, point.values - centre.values + rounding, names)
        elif (1 - fraction) * error < -_CUT_DEPTH * fraction * predicted:
            self.proximity.fraction = 1.0  # an inexact cut need not reach from the trial to d
        return self.stopping.after_step(self._least_value, centre.noise, self._first_prediction)

    def _rounding(self, solved: Solved, point: Point) -> float:
        """What each group's errors are raised by, so that the rounding of a long step cannot lift
        a cut above a function that has since become small."""
        from_q, most = NOISE * solved.t * solved.mass**2, -SIGNIFICANT * solved.model_value
        terms = self.centre.noise + point.noise + _EPSILON * solved.mass * solved.step_norm
        return (terms + (from_q if from_q < most else 0.0)) / self.groups.count

    def _move_centre(self, point: Point, fraction: float, changes: Floats, names: Array) -> None:
        master, points = self.master, self._points
        master.move_along(fraction, changes)
        master.cap_errors(names)  # the new cuts touch the function here
        self.centre, self._points = point, Points(point.x, *points[1:])
        self.metric.peaks.memory = self.stopping.collapse(point.fun)

    def _exclude_trial(self, refusal: Refusal) -> Status | None:
        self.nit += 1
        if refusal.cuts is not None:
            items, fraction = self._inspect(refusal.cuts), self.proximity.fraction
            self.oracle.total(refusal.cuts)
            changes = self.groups.sum_values(refusal.cuts.values) - self.centre.values
            self._add_cuts(items, fraction * items.products - changes, refusal.cuts)
        sharp = self.domain.sharpened(refusal, to_host(self._trial))
        self._add_domain_rows(sharp, to_host(self.centre.x))
        self.proximity.after_refusal()
        if self.domain.is_too_thin:
            return self.stopping.give_up()
        return self.stopping.after_step(
            self._least_value, self.centre.noise, self._first_prediction or math.inf
        )

    def _add_domain_rows(self, refusal: Refusal, centre: Floats) -> None:
        count, ranks = self.cuts.room_for_constraints(len(refusal.limits)), self.ranks
        rows, limits = refusal.rows[:count], refusal.limits[:count]
        self.metric.infer_from(rows)
        self.metric.review()
        products, terms = ranks.sum(np.array([rows @ centre, abs(rows) @ abs(centre)]))
        # The centre is inside, so whatever excludes it is the oracle's tolerance or our margin.
        errors = np.maximum(limits - products, -self.domain.margin * (terms + abs(limits)))
        kinds, rays = np.full(count, CONSTRAINT), refusal.rays[:count]
        names = self.cuts.add(self.master.inspect(rows), errors, kinds, rays)
        self.master.note_rounding(names, terms + abs(limits))
