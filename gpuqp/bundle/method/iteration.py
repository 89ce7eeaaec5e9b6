"""The proximal bundle method.

Each iteration solves the master problem around the stability *centre* and calls the oracle at a
trial point along its step. The answer adds cuts, or else constraints. If the function fell by
enough of what the model predicted, the step is *serious* and the centre moves; otherwise it is a
*null* step.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend.base import Survey
from gpuqp.backend.tables import MISFITS, SQUARED_NORM
from gpuqp.bundle.method import proximal
from gpuqp.bundle.method.contradiction import Contradiction
from gpuqp.bundle.method.cuts import Cuts, bundle_size, write_errors
from gpuqp.bundle.method.memory import Memory
from gpuqp.bundle.method.metric import Metric
from gpuqp.bundle.method.proximal import Proximity
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import Asked, Oracle, Refusal, Reply
from gpuqp.bundle.oracle.domain import Domain
from gpuqp.bundle.oracle.groups import groups_for
from gpuqp.bundle.result import Status
from gpuqp.bundle.saving.snapshot import Snapshot, restore_cuts
from gpuqp.bundle.stopping.gap import estimate_gap
from gpuqp.bundle.stopping.rounding import EPSILON, ROUNDING
from gpuqp.bundle.stopping.rule import Origin, Stopping
from gpuqp.errors import InputError, OracleError
from gpuqp.master.interface import CONSTRAINT, NOISE, SIGNIFICANT, Inspection, MasterStatus, Solved

_MAX_RESOLVES = 40  # changes of t between two oracle calls
_CUT_DEPTH = 0.5  # a null step's cut must lift the model at d by this share of the prediction
_RESOLVED = 10.0  # a prediction must be this many times its rounding error to count
_LARGE_BASE, _LARGE_BASE_PER_GROUP = 200, 4  # members
# With so many variables a further bound round costs more than its slightly better step is worth.
_MANY_VARIABLES, _ROUGH_GAP = 10_000, 0.05


@dataclass(slots=True)
class Point:
    x: Array
    values: Floats  # by group
    fun: float
    proven: float  # at least the function's true value
    noise: float  # the rounding error of `fun`


class Method:
    """After `begin`, call `plan` and `step` in turn until either returns a status."""

    def __init__(self, oracle: Oracle, asked: Asked, region: Region, options: Options) -> None:
        """`asked` is the oracle, or a lifting of it."""
        self.oracle = oracle
        self.asked = asked
        self.region = region
        self.options = options
        self.ranks = region.ranks
        self.domain = Domain(oracle, region)
        self.contradiction = Contradiction(options.tol)
        self.best: Array = None
        self.fun = math.inf  # proven
        self.least_value = math.inf  # as the cuts have it
        self.nit = 0
        self.largest_terms = 0.0  # of a value so far
        self.has_small_bundle = (options.max_bundle or math.inf) <= region.total_size

    def offer(self, x: Array, proven: float, fun: float) -> None:
        if proven < self.fun or self.best is None:
            self.best = x
            self.fun = proven
        self.least_value = min(self.least_value, fun)

    # The start

    def begin(self, x: Floats, reply: Reply, earlier: Snapshot | None) -> None:
        """From the oracle's reply at x. With an earlier run, `take_over` must follow."""
        region, options = self.region, self.options
        self.groups = groups_for(len(reply.values), region.total_size, options.groups, earlier)
        size = bundle_size(region, self.groups.count, options.max_bundle)
        is_large = region.total_size >= _MANY_VARIABLES
        self.master = region.empty_master(x, size, self.groups.count)
        self.cuts = Cuts(self.master, len(region.limits), is_large)
        self.metric = Metric(self.master, options.adaptive)
        self.metric.inherit(options.sizes, earlier)
        self._points = region.points(x, x if earlier is None else earlier.average)
        self._trial = region.backend.xp.empty(len(x))
        self._memory = Memory(0 if earlier is None else earlier.age)
        self._hasty_from = self._least_hasty_base()
        if is_large:
            self.master.accept_gap(_ROUGH_GAP)
        linear_value = 0.0
        if region.linear is not None:
            linear = self.master.inspect(region.linear[None], False, self.metric.peaks)
            self.master.set_linear(linear)
            (linear_value,) = self.ranks.sum_list([region.linear @ x])
        items = self._inspect(reply)
        self.centre = self._evaluated(self._points.centre, reply, linear_value)
        self._add_constraints_and_scale(x)
        self._add_cuts(items, np.zeros(self.groups.count), reply)
        if self.domain.found is not None:
            self._add_domain_rows(self.domain.found, x)
        if earlier is None:
            self._begin_afresh()

    def _least_hasty_base(self) -> float:
        """The optimum over the base and the items that it violates is a master problem's too. For a
        large base it saves more pivots than it costs calls. Bound rounds need the true optimum."""
        if self.ranks.any(self.region.bounded):
            return math.inf
        if self.groups.summed:
            return _LARGE_BASE
        return _LARGE_BASE + _LARGE_BASE_PER_GROUP * self.groups.count

    def _add_constraints_and_scale(self, x: Floats) -> None:
        if len(self.region.limits):
            self.metric.begin_with(self.region.matrix)
        self.metric.review()
        if len(self.region.limits):
            self.region.constrain(self.master, x, self.region.matrix, self.region.limits)

    def _begin_afresh(self) -> None:
        solved = self.master.solve(lambda: False)
        self.cuts.note(solved)
        own_slope = np.linalg.norm(self.region.backend.download(self.master.model_slope(solved)))
        slope = float(np.linalg.norm(self.ranks.all_gather(own_slope)))
        distance = math.sqrt(self._survey(solved, 0.0).centre_squared)
        self.stopping = Stopping(
            self.options.tol, self.has_small_bundle, Origin(self.centre.fun, slope)
        )
        t = proximal.first_weight(self.centre.fun, distance, slope)
        self.proximity = Proximity(t, self.groups.count)

    def take_over(self, earlier: Snapshot) -> None:
        shift = to_host(self.centre.x) - to_host(earlier.centre)
        restore_cuts(earlier, self.master, self.cuts, shift, self.centre.values)
        origin = Origin(earlier.first_value, earlier.first_slope)
        self.stopping = Stopping(self.options.tol, self.has_small_bundle, origin, earlier.age)
        t = self.metric.weight_for(earlier.t, earlier.sizes)
        self.proximity = Proximity(t, self.groups.count, earlier.fraction, searching=False)

    def snapshot(self) -> Snapshot:
        names = self.cuts.by_usefulness()
        master = self.master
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
            age=self.stopping.stagnation.age,
            first_value=self.stopping.origin.value,
            first_slope=self.stopping.origin.slope,
            rows=lambda cuts: master.rows(names[cuts]),
        )

    # Planning a step

    def _survey(self, solved: Solved, fraction: float) -> Survey:
        """Write the trial point, and measure what the stopping rule needs."""
        shares = self._memory.take_averaging(), fraction
        own = self.region.backend.survey(
            self._points, solved.d, self.master.scale_if_any, self.metric.peaks, shares, self._trial
        )
        return own.over(self.ranks)

    def plan(self, stop: Callable[[], bool]) -> Status | None:
        """Find a step whose predicted decrease stands clear of noise, unless the run is over."""
        master = self.master
        is_constrained = master.num_constraints > 0
        master.hasten(math.inf if is_constrained else self._hasty_from)
        for _ in range(_MAX_RESOLVES):
            master.t = self.ranks.broadcast(self.proximity.t)
            self.solved = solved = master.solve(stop)
            if solved.status is MasterStatus.STOPPED:
                return Status.STOPPED
            if solved.status is MasterStatus.INFEASIBLE:  # the centre is feasible, up to rounding
                return Status.STALLED
            self.cuts.note(solved)
            if is_constrained and self.metric.follow_constraints(solved):
                continue
            if self._has_converged(solved):
                return Status.OPTIMAL
            if self.stopping.some_variables_lag and self.metric.end_doubt():
                continue
            if self.stopping.stagnation.is_stuck or self.domain.is_too_thin:
                break
            if self._accepts_prediction(solved):
                return None
        is_optimal = self.stopping.is_optimal_when_stuck(self.cuts.excess())
        return Status.OPTIMAL if is_optimal else Status.STALLED

    def _has_converged(self, solved: Solved) -> bool:
        survey = self._survey(solved, self.proximity.fraction)
        self._linear_value = survey.linear_value
        estimate = estimate_gap(
            solved, survey, self.centre.fun, self.least_value, self.asked is not self.oracle
        )
        estimate.reach = max(
            estimate.reach, self.asked.hidden_distance(self.centre.x, self.master.scale)
        )
        if not self.stopping.is_optimal(estimate, self.least_value, self.metric.alike):
            return False
        # What the oracle leaves unproven may still fit within tol, if our own gap shrinks.
        gap = self.stopping.gap
        tol = self.options.tol
        return not self.unproven or gap + self.unproven <= tol or gap <= 0.1 * tol

    def _accepts_prediction(self, solved: Solved) -> bool:
        """If it is lost in the master's rounding, t falls. If in the oracle's noise, t rises."""
        predicted = -solved.model_value
        stagnation = self.stopping.stagnation
        rounding = _RESOLVED * NOISE * solved.t * solved.mass**2
        if solved.status is MasterStatus.STALLED or abs(predicted) < rounding:
            stagnation.note_futile_step()
            self.proximity.sink_below_noise()
            return predicted > 0
        noise = _RESOLVED * self.centre.noise
        if predicted < max(noise, EPSILON * self.stopping.estimate.terms):
            stagnation.note_futile_step()
        sigma_is_negative = predicted < 0.5 * solved.step_norm**2 / solved.t
        if predicted >= noise and not sigma_is_negative:
            return True
        self.check_cuts()
        self.proximity.rise_above_noise()
        return False

    @property
    def unproven(self) -> float:
        """What the oracle's `upper` adds to the relative gap."""
        if self.fun == self.least_value:
            return 0.0
        scale = self.stopping.scale
        return (self.fun - self.least_value) / scale if scale else math.inf

    def check_cuts(self) -> None:
        """Where the terms of a value cancel, its rounding is of their size and not of its own."""
        centre, stopping = self.centre, self.stopping
        terms = max(self.largest_terms, stopping.estimate.terms)
        excess = self.cuts.excess() - (centre.proven - centre.fun) - ROUNDING * terms
        scale = stopping.scale or abs(centre.fun) or stopping.origin.prediction
        self.contradiction.note(excess, scale, stopping.origin.value - self.least_value)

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
        terms = abs(total) if reply.values.size == 1 else float(abs(reply.values).sum())
        terms += abs(linear_value)
        self.largest_terms = max(self.largest_terms, terms)
        values = self.groups.sum_values(reply.values)
        point = Point(x, values, total + linear_value, proven + linear_value, EPSILON * terms)
        self.offer(x, point.proven, point.fun)
        return point

    def _add_cuts(self, items: Inspection, errors: Floats, reply: Reply) -> Array:
        solutions = None if reply.solutions is None else self.groups.split(reply.solutions)
        return self.cuts.add(items, errors, self.groups.numbers, solutions)

    def step(self) -> Status | None:
        self.cuts.make_room()
        reply = self.asked.ask(self._trial)
        self._follow_rounded_trial()
        if isinstance(reply, Refusal):
            self._exclude_trial(reply)
        else:
            self._take_in(reply)
        self.nit += 1
        self._memory.after_step()
        self.stopping.after_step(self.least_value, self.centre.noise)
        return Status.UNBOUNDED if self.stopping.is_unbounded else None

    def _follow_rounded_trial(self) -> None:
        """Far from the origin, the trial point is not quite where the step leads."""
        solved = self.solved
        fraction = self.proximity.fraction
        if EPSILON * self.stopping.estimate.terms > -(SIGNIFICANT**0.5) * solved.model_value:
            made = (self._trial - self.centre.x) / (fraction * self.master.scale)
            self.master.correct_step(solved, made)

    def _take_in(self, reply: Reply) -> None:
        solved = self.solved
        centre = self.centre
        fraction = self.proximity.fraction
        predicted = -solved.model_value
        items = self._inspect(reply)
        self.metric.peaks.memory = 1.0
        terms = math.sqrt(items.table[0, SQUARED_NORM]) * self.stopping.estimate.reach
        self.largest_terms = max(self.largest_terms, terms)
        point = self._evaluated(self._trial, reply, self._linear_value)
        self.domain.margin = 0.0
        ratio = (centre.fun - point.fun) / (fraction * predicted)
        if ratio >= proximal.SERIOUS or self.best is point.x:
            self._trial = self.region.backend.xp.empty(point.x.size)
        rounding = self._rounding(solved, point)
        blur = EPSILON * self._step_length(point)
        errors = np.empty(self.groups.count)
        error = write_errors(
            items.table, fraction, point.values, centre.values, rounding, blur, errors
        )
        if items.table[0, MISFITS]:
            self.metric.review()
        names = self._add_cuts(items, errors, reply)
        self._update_proximity(ratio, predicted, error)
        if ratio >= proximal.SERIOUS:
            self._move_centre(point, fraction, point.values - centre.values + rounding, names)
        elif (1 - fraction) * error < -_CUT_DEPTH * fraction * predicted:
            self.proximity.fraction = 1.0  # an inexact cut need not reach from the trial to d

    def _update_proximity(self, ratio: float, predicted: float, error: float) -> None:
        estimate, origin = self.stopping.estimate, self.stopping.origin
        origin.prediction = origin.prediction or predicted
        slope_term = proximal.slope_term(estimate, self.centre.fun, origin.slope)
        tolerance = self.options.tol * abs(self.least_value)
        self.proximity.update(ratio, predicted, error, slope_term, tolerance)

    def _step_length(self, point: Point) -> float:
        """A short step along a lifted valley is a long one in the oracle's variables."""
        hidden = self.asked.hidden_distance(point.x, self.master.scale)
        return max(self.solved.step_norm, hidden - self.stopping.estimate.reach)

    def _rounding(self, solved: Solved, point: Point) -> float:
        """What each group's errors are raised by, so that the rounding of a long step cannot lift
        a cut above a function that has since become small."""
        rounding = self.centre.noise + point.noise + EPSILON * solved.mass * solved.step_norm
        from_q = NOISE * solved.t * solved.mass**2
        if from_q < -SIGNIFICANT * solved.model_value:  # else the products do not come from Q
            rounding += from_q
        return rounding / self.groups.count

    def _move_centre(self, point: Point, fraction: float, changes: Floats, names: Array) -> None:
        self.master.move_along(fraction, changes)
        self.master.cap_errors(names)  # the new cuts touch the function here
        self.centre = point
        self._points = self._points._replace(centre=point.x)
        self.metric.peaks.memory = self._memory.collapse(point.fun)

    def _exclude_trial(self, refusal: Refusal) -> None:
        if refusal.cuts is not None:
            items = self._inspect(refusal.cuts)
            self.oracle.total(refusal.cuts)
            changes = self.groups.sum_values(refusal.cuts.values) - self.centre.values
            self._add_cuts(items, self.proximity.fraction * items.products - changes, refusal.cuts)
        sharp = self.domain.sharpened(refusal, to_host(self._trial))
        self._add_domain_rows(sharp, to_host(self.centre.x))
        self.proximity.after_refusal()

    def _add_domain_rows(self, refusal: Refusal, centre: Floats) -> None:
        count = self.cuts.room_for_constraints(len(refusal.limits))
        rows, limits = refusal.rows[:count], refusal.limits[:count]
        self.metric.infer_from(rows)
        self.metric.review()
        products, terms = self.ranks.sum(np.array([rows @ centre, abs(rows) @ abs(centre)]))
        # The centre is inside, so whatever excludes it is the oracle's tolerance or our margin.
        errors = np.maximum(limits - products, -self.domain.margin * (terms + abs(limits)))
        kinds = np.full(count, CONSTRAINT)
        names = self.cuts.add(self.master.inspect(rows), errors, kinds, refusal.rays[:count])
        self.master.note_rounding(names, terms + abs(limits))
