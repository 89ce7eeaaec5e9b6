"""The proximal bundle method.

Each iteration solves the master problem around the stability *centre* and calls the oracle at a
trial point along its step. The answer adds cuts, or else constraints. If the function fell by
enough of what the model predicted, the step is *serious* and the centre moves; otherwise it is a
*null* step.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend.base import Survey
from gpuqp.backend.tables import MISFITS, SQUARED_NORM
from gpuqp.bundle import termination
from gpuqp.bundle.method import proximal
from gpuqp.bundle.method.contradiction import Contradiction
from gpuqp.bundle.method.cuts import Cuts, bundle_size, write_errors
from gpuqp.bundle.method.gap import Aggregate, Estimate, Primal, estimate_gap
from gpuqp.bundle.method.memory import Memory
from gpuqp.bundle.method.metric import Metric
from gpuqp.bundle.method.point import Point
from gpuqp.bundle.method.proximal import Proximity
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.rounding import EPSILON
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import Asked, FeasibilityCuts, Oracle, Reply
from gpuqp.bundle.oracle.domain import Domain
from gpuqp.bundle.oracle.groups import groups_for
from gpuqp.bundle.saving.snapshot import Snapshot, noise_of
from gpuqp.bundle.status import Status
from gpuqp.bundle.termination import Ending
from gpuqp.errors import InputError, OracleError
from gpuqp.master.interface import (
    CONSTRAINT,
    NOISE,
    SIGNIFICANT,
    FreeMemory,
    Inspection,
    MasterStatus,
    Solved,
)

_MAX_RESOLVES = 40  # changes of t between two oracle calls
_CUT_DEPTH = 0.5  # a null step's cut must lift the model at d by this share of the prediction
_RESOLVED = 10.0  # a prediction must be this many times its rounding error to count
_LARGE_ACTIVE_SET, _ACTIVE_PER_GROUP = 200, 4  # cuts
# With so many variables a further bound round costs more than its slightly better step is worth.
_MANY_VARIABLES, _ROUGH_GAP = 10_000, 0.05


class ProximalBundle:
    """The proximal bundle method, on the master that has Q.

    After `begin`, call `plan` and `step` in turn until `plan` returns an ending.
    """

    def __init__(
        self, oracle: Oracle, asked: Asked, region: Region, options: Options, record: Record
    ) -> None:
        self.oracle = oracle
        self.asked = asked
        self.region = region
        self.options = options
        self.record = record
        self.ranks = region.ranks
        self.domain = Domain(oracle, region)
        self.contradiction = Contradiction(options.tol)
        has_small_bundle = (options.max_bundle or math.inf) <= region.total_size
        self.tolerances = options.tolerances._replace(has_small_bundle=has_small_bundle)
        self.steps = 0
        self.least_steps = 0  # before it may converge
        self.may_average = True
        self.predicted = 0.0  # by the last step
        self.newest: list[int] = []  # the names of the first group's last two cuts

    # The start

    def begin(self, x: Floats, reply: Reply, earlier: Snapshot | None) -> None:
        """Start from the oracle's reply at x, and an earlier run's cuts."""
        region, options = self.region, self.options
        self.groups = groups_for(len(reply.values), region.total_size, options.groups, earlier)
        memory = FreeMemory(region.backend, self.ranks)
        size = bundle_size(region, self.groups.count, options.max_bundle, memory)
        is_large = region.total_size >= _MANY_VARIABLES
        self.master = region.empty_master(x, size, self.groups.count, memory)
        self.cuts = Cuts(self.master, len(region.limits), is_large, memory)
        self.metric = Metric(self.master, options.adaptive)
        self.metric.inherit(options.sizes, earlier)
        has_travelled = earlier is not None and earlier.average is not None
        self.points = region.points(x, earlier.average if earlier and has_travelled else x)
        self._trial = region.backend.xp.empty(len(x))
        self._memory = Memory(0 if earlier is None else earlier.age)
        self._prices_once_from = self._large_active_set()
        if is_large:
            self.master.accept_gap(_ROUGH_GAP)
        linear_value = self._add_linear_part(x)
        items = self._inspect(reply)
        self.centre = self._evaluated(self.points.centre, reply, linear_value)
        self.metric.begin(region.matrix if len(region.limits) else None, items.table[0, MISFITS])
        if len(region.limits):
            region.constrain(self.master, x, region.matrix, region.limits)
        self._add_cuts(items, np.zeros(self.groups.count), reply)
        if self.domain.found is not None:
            self._add_domain_rows(self.domain.found, x)
        if earlier is None:
            self._begin_afresh()
        else:
            self._take_over(earlier, x)
        self.master.t = self.proximity.t  # it may be reported before the first plan
        self.now = self.record.measure(Estimate(), self.metric.alike, self.tolerances)

    def _large_active_set(self) -> float:
        """The optimum over the active cuts and those that it violates is a master problem's too.

        With many, it saves more pivots than it costs calls. Bound rounds need the true optimum.
        """
        if self.ranks.any(self.region.bounded):
            return math.inf
        if self.groups.summed:
            return _LARGE_ACTIVE_SET
        return _LARGE_ACTIVE_SET + _ACTIVE_PER_GROUP * self.groups.count

    def _add_linear_part(self, x: Floats) -> float:
        """Give the linear part to the master, and return its value at x."""
        linear = self.region.linear
        if linear is None:
            return 0.0
        self.master.set_linear(self.master.inspect(linear[None], False, self.metric.peaks))
        return self.ranks.sum_list([linear @ x])[0]

    def _begin_afresh(self) -> None:
        solved = self.master.solve(lambda: False)
        self.cuts.note(solved)
        own_slope = np.linalg.norm(self.region.backend.download(self.master.model_slope(solved)))
        slope = float(np.linalg.norm(self.ranks.all_gather(own_slope)))
        distance = math.sqrt(self._survey(solved, 0.0).centre_squared)
        self.record.first_value = self.centre.fun
        self.record.first_slope = slope
        t = proximal.first_weight(self.centre.fun, distance, slope)
        self.proximity = Proximity(t, self.groups.count)

    def _take_over(self, earlier: Snapshot, x: Floats) -> None:
        self.cuts.restore(earlier, x - to_host(earlier.centre), self.centre.values)
        t = self.metric.weight_for(earlier.t, earlier.sizes)
        is_unsure = earlier.is_searching or not earlier.has_units
        self.proximity = Proximity(t, self.groups.count, earlier.fraction, searching=is_unsure)
        self.may_average = earlier.may_average

    # Readings

    @property
    def t(self) -> float:
        return self.master.t

    @property
    def size(self) -> int:
        return len(self.cuts)

    def aggregate(self) -> tuple[Array, Array]:
        """The centre, and the aggregate slope with the linear part."""
        return self.centre.x, self.master.aggregate(self.solved) / self.master.scale

    def primal(self) -> list[Any] | None:
        return self.cuts.primal(self.groups.components)

    def snapshot(self) -> Snapshot:
        names = self.cuts.by_usefulness()
        master, centre = self.master, self.centre
        unproven = centre.proven - centre.fun
        errors = master.errors[names]
        of_cuts = errors[master.groups[names] != CONSTRAINT]
        return Snapshot(
            ranks=self.ranks,
            centre=self.centre.x,
            values=self.centre.values,
            unproven=unproven,
            noise=noise_of(unproven, of_cuts, centre.values, self.record.first_value),
            components=self.groups.components,
            errors=errors,
            groups=master.components[names],
            weights=self.cuts.weights[names],
            solutions=[self.cuts.solutions[name] for name in names.tolist()],
            t=self.proximity.t,
            fraction=self.proximity.fraction,
            is_searching=self.proximity.searching,
            may_average=self.may_average,
            sizes=self.metric.sizes,
            peaks=self.metric.peaks.largest,
            band=self.metric.band,
            average=self.points.average,
            age=self.record.stagnation.age,
            first_value=self.record.first_value,
            first_slope=self.record.first_slope,
            rows=lambda cuts: master.rows(names[cuts]),
        )

    # Planning a step

    def _survey(self, solved: Solved, fraction: float) -> Survey:
        """Write the trial point, and measure what the termination rule needs."""
        shares = self._memory.take_averaging(), fraction
        own = self.region.backend.survey(
            self.points, solved.d, self.master.scale_if_any, self.metric.peaks, shares, self._trial
        )
        return own.over(self.ranks)

    def plan(self, stop: Callable[[], bool]) -> Ending | None:
        """Find a step whose predicted decrease stands clear of noise, unless the run is over."""
        master = self.master
        is_constrained = master.num_constraints > 0
        master.price_once_from(math.inf if is_constrained else self._prices_once_from)
        may_end = self.steps >= self.least_steps
        for _ in range(_MAX_RESOLVES):
            master.t = self.ranks.broadcast(self.proximity.t)
            self.solved = solved = master.solve(stop)
            if solved.status is MasterStatus.STOPPED:
                return Ending(Status.STOPPED)
            if solved.status is MasterStatus.INFEASIBLE:  # the centre is feasible, up to rounding
                self.now = self.now._replace(is_stuck=True)
                return termination.decide(self.now, self.tolerances)
            self.cuts.note(solved)
            if is_constrained and self.metric.follow_constraints(solved):
                continue
            self._measure(solved)
            if may_end and (ending := termination.decide(self.now, self.tolerances)):
                return ending
            if self._some_variables_lag() and self.metric.end_doubt():
                continue
            if (may_end and self.record.stagnation.is_stuck) or self.domain.is_too_thin:
                break
            if self._accepts_prediction(solved):
                return None
        self.now = self.record.as_stuck(self.now, self.cuts.excess())
        return termination.decide(self.now, self.tolerances)

    def _measure(self, solved: Solved) -> None:
        survey = self._survey(solved, self.proximity.fraction)
        self._linear_value = survey.linear_value
        aggregate = Aggregate(solved.t, solved.step_norm, solved.sigma, solved.mass)
        reach = self.asked.callers_distance(self.centre.x, self.master.scale)
        estimate = estimate_gap(aggregate, survey, self.centre.fun, self.record.least_value, reach)
        self.now = self.record.measure(estimate, self.metric.alike, self.tolerances)
        if self.tolerances.residual is not None:
            self.now = self.now._replace(primal=self._primal_of(solved))

    def _primal_of(self, solved: Solved) -> Primal:
        master = self.master
        weights = master.weights_of(solved)
        error = float(weights @ master.errors[: len(weights)])
        centre, z = self.aggregate()
        return self.region.primal_of(z, centre, self.centre.fun - error)

    def _some_variables_lag(self) -> bool:
        """Whether z is flat as a whole, and steep for a variable of small entries."""
        estimate = self.now.estimate
        is_steep = estimate.violation > termination.MOST_VIOLATION
        return is_steep and termination.is_flat(estimate, self.tolerances)

    def _accepts_prediction(self, solved: Solved) -> bool:
        """Whether the predicted decrease stands clear of noise. If not, t is changed."""
        predicted = -solved.model_value
        stagnation = self.record.stagnation
        rounding = _RESOLVED * NOISE * solved.t * solved.mass**2
        if solved.status is MasterStatus.STALLED or abs(predicted) < rounding:
            stagnation.note_futile_step()
            self.proximity.sink_below_noise()
            return predicted > 0
        noise = _RESOLVED * self.centre.noise
        if self.centre.hides(predicted, self.now.estimate):
            stagnation.note_futile_step()
        sigma_is_negative = predicted < 0.5 * solved.step_norm**2 / solved.t
        if predicted >= noise and not sigma_is_negative:
            return True
        self.check_cuts(abs(self.record.least_value))
        self.proximity.rise_above_noise()
        return False

    def check_cuts(self, scale: float) -> None:
        """Note by how much the cuts contradict the oracle, relative to `scale`."""
        excess = self.cuts.excess() - self.centre.excusable(self.record, self.now.estimate)
        self.contradiction.note(excess, scale or abs(self.centre.fun), self.record)

    def inherited_excess(self) -> float:
        return self.cuts.inherited_excess() - self.centre.excusable(self.record, self.now.estimate)

    def shrink(self) -> bool:
        return self.cuts.shrink()

    # Taking it

    def _inspect(self, reply: Reply) -> Inspection:
        """Measure a reply's cuts. That waits for the device, which delivers the values too."""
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
        self.record.largest_terms = max(self.record.largest_terms, terms)
        values = self.groups.sum_values(reply.values)
        point = Point(x, values, total + linear_value, proven + linear_value, EPSILON * terms)
        callers = self.asked.callers_point(x) if self.record.is_best(point.proven) else None
        self.record.offer(callers, point.proven, point.fun)
        return point

    def _add_cuts(self, items: Inspection, errors: Floats, reply: Reply) -> Array:
        solutions = None if reply.solutions is None else self.groups.split(reply.solutions)
        names = self.cuts.add(items, errors, self.groups.numbers, solutions)
        self.newest = [*self.newest[-1:], names[0]]
        return names

    def step(self) -> None:
        self.cuts.make_room()
        answer = self.asked.ask(self._trial)
        self._follow_rounded_trial()
        if isinstance(answer, FeasibilityCuts):
            self._exclude_trial(answer)
        else:
            self._take_in(answer)
        self.steps += 1
        self._memory.after_step()
        noise = max(self.centre.noise, EPSILON * self.now.estimate.terms)
        self.record.after_step(self.now.estimate.gap, self.options.tol, noise)

    def _follow_rounded_trial(self) -> None:
        """Far from the origin, the trial point is not quite where the step starts."""
        solved = self.solved
        fraction = self.proximity.fraction
        if EPSILON * self.now.estimate.terms > -(SIGNIFICANT**0.5) * solved.model_value:
            made = (self._trial - self.centre.x) / (fraction * self.master.scale)
            self.master.correct_step(solved, made)

    def _take_in(self, reply: Reply) -> None:
        solved = self.solved
        centre = self.centre
        fraction = self.proximity.fraction
        predicted = self.predicted = -solved.model_value
        items = self._inspect(reply)
        self.metric.peaks.memory = 1.0
        terms = math.sqrt(items.table[0, SQUARED_NORM]) * self.now.estimate.reach
        self.record.largest_terms = max(self.record.largest_terms, terms)
        point = self._evaluated(self._trial, reply, self._linear_value)
        self.domain.margin = 0.0
        ratio = (centre.fun - point.fun) / (fraction * predicted)
        if ratio >= proximal.SERIOUS or self.record.best is point.x:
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
        record = self.record
        record.first_prediction = record.first_prediction or predicted
        slope_term = proximal.slope_term(self.now.estimate, self.centre.fun, record.first_slope)
        tolerance = self.options.tol * abs(record.least_value)
        self.proximity.update(ratio, predicted, error, slope_term, tolerance)

    def _step_length(self, point: Point) -> float:
        """A short step along a lifted valley is a long one in the oracle's variables."""
        distance = self.asked.callers_distance(point.x, self.master.scale) or 0.0
        return max(self.solved.step_norm, distance - self.now.estimate.reach)

    def _rounding(self, solved: Solved, point: Point) -> float:
        """Return the margin for each group's linearisation errors.

        What each group's errors are raised by, so that the rounding of a long step cannot lift a
        cut above a function that has since become small.
        """
        rounding = self.centre.noise + point.noise + EPSILON * solved.mass * solved.step_norm
        from_q = NOISE * solved.t * solved.mass**2
        if from_q < -SIGNIFICANT * solved.model_value:  # else the products do not come from Q
            rounding += from_q
        return rounding / self.groups.count

    def _move_centre(self, point: Point, fraction: float, changes: Floats, names: Array) -> None:
        self.master.move_along(fraction, changes)
        self.master.cap_errors(names)  # the new cuts touch the function here
        self.centre = point
        self.points = self.points._replace(centre=point.x)
        self.metric.peaks.memory = self._memory.collapse(point.fun)

    def _exclude_trial(self, outside: FeasibilityCuts) -> None:
        if outside.cuts is not None:
            items = self._inspect(outside.cuts)
            self.oracle.total(outside.cuts)
            changes = self.groups.sum_values(outside.cuts.values) - self.centre.values
            self._add_cuts(items, self.proximity.fraction * items.products - changes, outside.cuts)
        sharp = self.domain.sharpened(outside, to_host(self._trial))
        self._add_domain_rows(sharp, to_host(self.centre.x))
        self.proximity.after_leaving_domain()

    def _add_domain_rows(self, outside: FeasibilityCuts, centre: Floats) -> None:
        count = self.cuts.room_for_constraints(len(outside.limits))
        rows, limits = outside.rows[:count], outside.limits[:count]
        self.metric.infer_from(rows)
        self.metric.review()
        products, terms = self.ranks.sum(np.array([rows @ centre, abs(rows) @ abs(centre)]))
        # The centre is inside, so whatever excludes it is the oracle's tolerance or our margin.
        errors = np.maximum(limits - products, -self.domain.margin * (terms + abs(limits)))
        kinds = np.full(count, CONSTRAINT)
        names = self.cuts.add(self.master.inspect(rows), errors, kinds, outside.rays[:count])
        self.master.note_rounding(names, terms + abs(limits))
