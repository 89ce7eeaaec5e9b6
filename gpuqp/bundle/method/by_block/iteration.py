"""The proximal bundle method with a cutting-plane model for each block.

Such a model is nearly exact near the centre, so this method is plainer than `ProximalBundle`: it
takes whole steps, and moves the centre at any descent. It ends only with a certificate. Whatever
else it meets, such as a point outside the domain or rounding, `choice.py` gives to that method.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Floats, to_host
from gpuqp.backend.base import Survey
from gpuqp.backend.blocks import Rates
from gpuqp.backend.tables import BOOST
from gpuqp.bundle import termination
from gpuqp.bundle.method import proximal
from gpuqp.bundle.method.by_block import snapshots, units
from gpuqp.bundle.method.by_block.answers import Converter
from gpuqp.bundle.method.by_block.shards import Shards
from gpuqp.bundle.method.by_block.weight import Weight
from gpuqp.bundle.method.contradiction import Contradiction
from gpuqp.bundle.method.gap import Aggregate, Estimate, estimate_gap
from gpuqp.bundle.method.memory import Memory
from gpuqp.bundle.method.point import Point
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.rounding import EPSILON
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import FeasibilityCuts, Oracle, Reply
from gpuqp.bundle.oracle.stacked import PackedSolutions, Stacked
from gpuqp.bundle.saving.snapshot import Snapshot, noise_of
from gpuqp.bundle.termination import Ending
from gpuqp.master.interface import BlockMaster, BlockSolution, at_vertex

_REVIEW_GROWTH = 1.5  # the units are set anew whenever the steps have grown by this factor
_MOST_RESOLVES = 8
_WIDE = 500  # entries of a cut
_CROWD = 10  # blocks for each variable
_UNDECIDED = 9  # cuts for each block; thermal units stay below that, and batteries pass it
_DEAR_STEP = 500_000  # entries of those cuts; with fewer, a solve takes milliseconds
_NEAR_END = 10.0  # times the tolerance, for the estimated gap
_LEAST_LOOKS = 2  # longer steps in a row, through which a drifting variable keeps its slope


class BlockBundle:
    def __init__(self, oracle: Oracle, region: Region, options: Options, record: Record) -> None:
        self._oracle = oracle
        self._region = region
        self._options = options
        self._record = record
        self.tolerances = options.tolerances._replace(violation=termination.MOST_VIOLATION)
        self.contradiction = Contradiction(options.tol)
        self.has_left_domain = False
        self.is_worse_than_sum = False
        self._steps = 0
        self._next_review = 1.0
        self._excess = 0.0
        self._looks = 0  # for drift, in a row
        self._is_drifting = False
        self._solution: BlockSolution | None = None  # until its trial point has been tried

    # The start

    def begin(self, x: Floats, reply: Reply, earlier: Snapshot | None) -> None:
        """Start from the oracle's reply at x, and an earlier run's cuts."""
        region, record = self._region, self._record
        blocks = self._oracle.own_components(len(reply.values))
        self._shards = shards = Shards(region, blocks)
        centre = shards.whole(x)
        self._linear = shards.whole(np.broadcast_to(region.linear_or_zero, x.shape))
        sides = shards.whole(region.lower), shards.whole(region.upper), self._linear
        master = BlockMaster(region.backend, len(blocks), centre, sides, region.ranks)
        self._master = master
        self._converter = Converter(region.backend, reply, shards.blocks)
        self._memory = Memory(0 if earlier is None else earlier.age)
        if earlier is not None:
            self._restore(earlier, x)
        linear_value = region.ranks.broadcast(float(self._linear @ centre))
        self._centre = self._take_in(master.axes.centre, reply, linear_value)
        master.move_centre(master.axes.centre)
        self._fit_sizes()
        if earlier is None:
            self._weight = Weight(self._first_t())
        else:
            self._weight = Weight(earlier.t, earlier.is_searching or not earlier.has_units)
            self._keep_step_length(self._whole_sizes(earlier.sizes))
        self.now = record.measure(Estimate(), 0, self.tolerances)

    def _restore(self, earlier: Snapshot, x: Floats) -> None:
        shards, axes = self._shards, self._master.axes
        point_starts = None
        if isinstance(earlier.solutions, PackedSolutions):
            point_starts = earlier.solutions.layout.starts
        else:
            self._converter.forget_solutions()
        cuts = snapshots.cuts_of(earlier, x)
        self._master.restore(shards.by_blocks(cuts, point_starts))
        peaks = np.zeros(len(x)) if earlier.peaks is None else to_host(earlier.peaks).copy()
        np.maximum.at(peaks, cuts.slopes.indices, abs(cuts.slopes.data))
        copy_in = self._region.backend.copy_in
        axes.peaks[:] = copy_in(shards.whole(peaks))
        if earlier.average is not None:
            axes.average[:] = copy_in(shards.whole(earlier.average))

    def _first_t(self) -> float:
        review = self._master.solve(1.0, 0.0, Rates(0.0, 1.0), lambda: False).review
        self._master.axes.last_z.fill(0.0)
        self._record.first_value = self._centre.fun
        self._record.first_slope = slope = math.sqrt(review.slope_squared)
        return proximal.first_weight(self._centre.fun, math.sqrt(review.centre_squared), slope)

    # Units

    def _fit_sizes(self) -> None:
        region, axes = self._region, self._master.axes
        if self._options.adaptive:
            self._sizes = region.ranks.broadcast(units.sizes_for(to_host(axes.peaks), self._linear))
        else:
            self._sizes = self._whole_sizes(self._options.sizes)
        axes.units[:] = region.backend.copy_in(self._sizes**2)

    def _whole_sizes(self, own: Floats | None) -> Floats:
        return np.ones(len(self._linear)) if own is None else self._shards.whole(own)

    def _keep_step_length(self, before: Floats) -> None:
        self._weight.t *= units.geometric_mean(before / self._sizes) ** 2

    def _review_units(self) -> None:
        self._next_review = _REVIEW_GROWTH * self._steps
        before = self._sizes
        self._fit_sizes()
        self._keep_step_length(before)

    # Planning a step

    def plan(self, stop: Callable[[], bool]) -> Ending | None:
        if self._solution is not None:
            return None
        stagnation = self._record.stagnation
        for _ in range(_MOST_RESOLVES):
            if self.has_left_domain or self.is_worse_than_sum or stagnation.is_stuck:
                break
            solution = self._solve(stop)
            self._measure(solution)
            if ending := termination.decide(self.now, self.tolerances):
                return ending
            if self._centre.hides(solution.predicted, self.now.estimate):
                stagnation.note_futile_step()
            if solution.predicted >= 0.5 * solution.review.proximal:
                self._solution = solution
                return None
            self._weight.rise_above_noise()
        self.now = self._record.as_stuck(self.now, self._excess)
        return termination.decide(self.now, self.tolerances)

    def _solve(self, stop: Callable[[], bool]) -> BlockSolution:
        """Solve the master problem, near the end with longer steps where a slope persists."""
        is_near_end = self.now.estimate.gap <= _NEAR_END * self.tolerances.gap * abs(self.now.best)
        self._looks = self._looks + 1 if is_near_end or self._is_drifting else 0
        rates = Rates(self._memory.take_averaging(), BOOST if self._looks else 1 / BOOST)
        self._weight.t = self._region.ranks.broadcast(self.t)
        solution = self._master.solve(self.t, self._centre.noise, rates, stop)
        self._is_drifting = solution.review.boost >= BOOST**_LEAST_LOOKS
        return solution

    def _measure(self, solution: BlockSolution) -> None:
        review = solution.review
        self._excess = solution.excess
        slope = math.sqrt(review.slope_squared)
        sigma = solution.predicted - review.proximal
        cut = Aggregate(1.0, slope, sigma, math.sqrt(review.mass_squared))
        survey = Survey(review.centre_squared, review.travel_squared, 0.0, review.violation)
        record = self._record
        estimate = estimate_gap(cut, survey, self._centre.fun, record.least_value)
        estimate = estimate._replace(is_drifting=self._is_drifting or self._looks < _LEAST_LOOKS)
        self.now = record.measure(estimate, 0, self.tolerances)
        if self.tolerances.residual is not None:
            at_centre = self._centre.fun - solution.sigma
            own = self._shards.variables
            primal = self._region.primal_of(self._master.z[own], self._centre.x[own], at_centre)
            self.now = self.now._replace(primal=primal)

    def check_cuts(self, scale: float) -> None:
        scale = scale or abs(self._centre.fun)
        self.contradiction.note(self.inherited_excess(), scale, self._record)

    def inherited_excess(self) -> float:
        return self._excess - self._centre.excusable(self._record, self.now.estimate)

    # Taking it

    def _take_in(self, x: Array, reply: Reply, linear_value: float) -> Point:
        self._region.backend.wait()
        total, proven = self._oracle.total(reply)
        replies = self._converter.replies(reply)
        if not self._master.take_in(replies):
            self._oracle.refuse_slopes(replies.slopes.values, replies.slopes.places)
        terms = float(abs(reply.values).sum()) + abs(linear_value)
        self._record.largest_terms = max(self._record.largest_terms, terms)
        values = reply.values.copy()
        point = Point(x, values, total + linear_value, proven + linear_value, EPSILON * terms)
        self._record.offer(x[self._shards.variables], point.proven, point.fun)
        return point

    def step(self) -> None:
        solution, record = self._solution, self._record
        assert solution is not None
        if len(self._master) + len(self._centre.values) > (self._options.max_bundle or math.inf):
            self._master.merge()
        answer = self._oracle.ask(solution.trial[self._shards.variables])
        self._solution = None
        if isinstance(answer, FeasibilityCuts):
            self.has_left_domain = True
            record.nit += 1
            return
        if self._options.may_sum:
            self.is_worse_than_sum = self._needs_as_many_cuts_as_a_sum(solution)
        point = self._take_in(solution.trial, answer, solution.review.linear_value)
        record.first_prediction = record.first_prediction or solution.predicted
        ratio = (self._centre.fun - point.fun) / (solution.predicted or 1.0)
        self._weight.update(ratio, solution, self.now, self.tolerances)
        if point.fun < self._centre.fun:
            self._master.move_centre(point.x)
            self._centre = point
            self._memory.collapse(point.fun)
        elif self._is_drifting and not solution.review.is_solved:
            record.stagnation.note_futile_step()  # z is steady because the master cannot move it
        self._steps += 1
        if self._steps >= self._next_review:
            self._review_units()
        self._memory.after_step()
        record.after_step(self.now.estimate.gap, self._options.tol, self._centre.noise)

    def _needs_as_many_cuts_as_a_sum(self, solution: BlockSolution) -> bool:
        """Whether splitting saves too few calls to pay for the cuts.

        That is so if one block has kinks along most of many variables, as a smooth one has; and if
        a crowd of blocks share their kinks in a few variables, so that none is ever decided.
        """
        variables, blocks = self._region.total_size, len(self._centre.values)
        if self._master.widest >= max(_WIDE, variables / 2):
            return True
        is_crowded = blocks >= _CROWD * variables and solution.undecided >= _UNDECIDED * blocks
        return is_crowded and solution.undecided * variables >= _DEAR_STEP

    def shrink(self) -> bool:
        if self.size <= len(self._centre.values):
            return False
        self._master.merge()
        self._solution = None
        return True

    # Readings

    @property
    def t(self) -> float:
        return self._weight.t

    @property
    def size(self) -> int:
        return len(self._master)

    def primal(self) -> Stacked | None:
        layout = self._converter.layout
        if layout is None:
            return None
        cuts = self._master.cuts(only_weighted=True)
        if termination.decide(self.now, self.tolerances):  # before, a vertex is not worth its cost
            cuts = at_vertex(cuts)
        return Stacked(layout.xp.asarray(cuts.weights @ cuts.points), layout)

    def snapshot(self, only_weighted: bool = False) -> Snapshot:
        centre, record, layout = self._centre, self._record, self._converter.layout
        shards, own = self._shards, self._shards.variables
        cuts = shards.by_variables(self._master.cuts(only_weighted))
        order = np.argsort(-cuts.weights, kind="stable")
        owners = cuts.owners[order]
        errors = centre.values[owners] - cuts.at_centre[order]
        unproven = centre.proven - centre.fun
        solutions: Any = [None] * len(order)
        if layout is not None:
            solutions = PackedSolutions(cuts.points[order], owners, shards.whole_layout(layout))
        return Snapshot(
            ranks=self._region.ranks,
            centre=centre.x[own],
            values=centre.values,
            unproven=unproven,
            noise=noise_of(unproven, errors, centre.values, record.first_value),
            components=len(centre.values),
            errors=errors,
            groups=owners + 1,
            weights=cuts.weights[order],
            solutions=solutions,
            t=self.t,
            fraction=1.0,
            is_searching=self._weight.is_searching,
            may_average=False,
            is_by_block=True,
            sizes=self._sizes[own],
            peaks=self._master.axes.peaks[own],
            band=None,
            average=self._master.axes.average[own],
            age=record.stagnation.age,
            first_value=record.first_value,
            first_slope=record.first_slope,
            rows=lambda chosen: cuts.slopes[order[chosen]],
        )
