"""An accelerated, averaged subgradient method, for more kinks than a bundle can hold.

Where thousands of independent kinks meet, each new cut is nearly orthogonal to all others, and the
master problem can do little but average them. Its centre moves only on descent, so it cannot follow
a long valley whose floor is all kinks. This method averages with fixed weights, and always moves.

At step k, with the subgradient g at the trial point y,

    lead  ←  project(lead − γ·G·g)
    mean  ←  mean + c·(lead − mean),     c = 3/(k + 5)
    y     ←  mean + λ·(lead − mean),     λ = 1.5·c.

This is Nesterov's method in Lan's form for subgradients (2012), with the trial point between the
two sequences as in Defazio et al. (2024). G is diagonal: the inverse fourth root of each entry's
mean square, so that variables which seldom have a slope are not left behind.

*The step.* y answers a subgradient at once by h·G·g, with h = γ·(λ + c − λ·c). That makes y chatter
across the kinks, which costs about T = h·gᵀG·g in value: call T the *temperature*. A slope that
persists moves y by γ in each step, which is about k/7 times h. So T should be as large as the gap
allows. The gap is unknown, but at a rate of 1/k² it is a third of what the second half of the run
has gained, and T follows 0.35 times that gain. The rule corrects itself: too hot a run sets no
records and cools, and too cold a one gains in proportion to k²·T and warms.

*The results.* The average of the last few trial points has lost most of their chatter, so every
21st step *looks* there in place of y. The cuts are averaged with the weights c, like the points.
That gives an aggregate cut for the termination rule, and the subproblems' solutions give `primal`.

*The end.* The aggregate's slope stays noisy long after the value is good, so the gap is judged from
the record: it is what the last two fifths of the steps have gained. At a rate of 1/k² that is 1.8
times the true gap, and at 1/k two thirds of it.

The constants were fitted on network design, covering, labelling and dispatch duals together. Near
these values, the number of calls changes little with any of them.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, is_sparse, to_host
from gpuqp.backend.averaging import Comparison, Iterates, Rates, Review, SlopeSums
from gpuqp.backend.base import Survey
from gpuqp.bundle import termination
from gpuqp.bundle.method.contradiction import Contradiction
from gpuqp.bundle.method.gap import Aggregate, Estimate, estimate_gap
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.rounding import EPSILON, ROUNDING
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle.calls import FeasibilityCuts, Oracle, Reply
from gpuqp.bundle.oracle.groups import Groups
from gpuqp.bundle.oracle.solutions import RunningAverage, by_component
from gpuqp.bundle.saving.snapshot import Momentum, Snapshot, noise_of
from gpuqp.bundle.termination import MOST_VIOLATION, Ending

_MEMORY, _HEAD_START = 3.0, 5  # c = _MEMORY/(k + _HEAD_START)
_LOOK = 1.5  # λ/c
_SHARE_OF_GAIN = 0.35
FIRST_TEMPERATURE = 0.1  # of the decrease that the bundle's last step predicted
_MOST_CHANGE, _SETTLING = 8.0, 25.0  # T changes by that factor at most, in k/_SETTLING steps
_RECENCY = 0.1  # the weight of a step in the averages of trial points and of norms
# The time goes into reading memory, so the squares and the trial points' average are sampled in
# one step of so many. It is odd, since the chatter alternates.
_STRIDE = 3
_PERIOD = 7 * _STRIDE  # steps between two looks at that average
_JUDGED_FROM = 0.6  # of the steps; the gap is taken for what the rest of them have gained
_SLOWEST = 0.95  # the ratio of the gains of two such stretches, if they do not shrink at all
_AFTER_JUMP = 1.25  # times the steps until then, before the run may end
_T_PER_STEP = 4.0  # the proximal weight that the aggregate is judged with, over γ


class _Centre(NamedTuple):
    """The point of the least value."""

    x: Array
    fun: float
    linear_value: float
    unproven: float


class Averaging:
    """The averaged steps, which go on from a snapshot with one group."""

    size = 1  # cut

    def __init__(
        self, oracle: Oracle, region: Region, options: Options, record: Record, start: Snapshot
    ) -> None:
        self._oracle = oracle
        self._region = region
        self._backend = backend = region.backend
        self._record = record
        self._groups = Groups(start.components, 1)
        self._sizes = start.sizes if options.sizes is None else options.sizes
        self.tolerances = options.tolerances._replace(flatness=math.inf, violation=MOST_VIOLATION)
        self.contradiction = Contradiction(options.tol)  # one cut cannot show any
        self.frame = region.frame
        if self._sizes is not None:
            self.frame = region.frame._replace(scale=backend.copy_in(self._sizes))
        self._trial = backend.copy_in(start.centre)
        self._iterates = self._iterates_at(start)
        self._solutions = RunningAverage()
        self._centre: _Centre | None = None
        self.records: list[float] = []  # the least value after each step
        self.temperature = start.t
        self.t = start.t
        self._offset = 0.0  # the aggregate's value at the origin
        self._squared = 0.0  # the average of ‖g‖², by the weights c
        self._recent_squared = 0.0  # by _RECENCY
        self._usual_gain = 1.0  # gᵀG·g over ‖g‖²
        self._last_slope: Array = None
        self.comparison: Comparison | None = None  # of two slopes in a row, before the last look
        self.has_left_domain = False
        self._least_steps = 0.0
        self.now = record.measure(Estimate(), 0, self.tolerances)

    def _iterates_at(self, start: Snapshot) -> Iterates:
        backend = self._backend
        size = self._region.size
        return Iterates(
            lead=backend.copy_in(start.centre),
            mean=backend.copy_in(start.centre),
            recent=backend.copy_in(start.centre),
            aggregate=backend.xp.zeros(size),
            squares=backend.xp.zeros(size),
            gains=backend.xp.ones(size, np.float32),
            peaks=backend.xp.zeros(size) if start.peaks is None else backend.copy_in(start.peaks),
        )

    def resume(self, earlier: Snapshot, x: Floats, reply: Reply) -> None:
        """Restore a snapshot's momentum and aggregate, and go on from the oracle's reply at x."""
        momentum = earlier.momentum
        assert momentum is not None
        backend, ranks = self._backend, self._region.ranks
        centre = to_host(earlier.centre)
        row = earlier.rows(np.zeros(1, np.int64))
        slope = (row.toarray() if is_sparse(row) else row)[0].astype(np.float64)
        (at_centre,) = ranks.sum_list([slope @ centre])
        self._offset = earlier.values[0] - earlier.errors[0] - at_centre
        self._iterates = self._iterates._replace(
            lead=backend.copy_in(momentum.lead),
            mean=backend.copy_in(momentum.mean),
            aggregate=backend.copy_in(slope + self._region.linear_or_zero),
            squares=backend.copy_in(momentum.squares),
        )
        self._solutions = RunningAverage(earlier.solutions[0])
        units = 1.0 if self._sizes is None else self._sizes**2
        (self._squared,) = ranks.sum_list([(units * to_host(momentum.squares)).sum()])
        self.temperature = momentum.temperature
        point = backend.copy_in(x)
        fun = self._evaluate(point, reply)[0]
        self.records = (momentum.records + max(0.0, fun - momentum.records[-1])).tolist()
        self._move(point - backend.copy_in(centre))
        self._recent_squared = self._squared
        self._review(math.inf)

    def move_to(self, x: Array) -> None:
        """Move the iterates from the centre to a better point that the bundle has found."""
        assert self._centre is not None
        self._move(x - self._centre.x)
        self.comparison = None

    def jump_to(self, x: Array, fun: float) -> None:
        """Move to the end of a chase, whose gain says nothing of how hot the steps should be."""
        gain = self.records[-1] - fun
        self.records = [record - gain for record in self.records]
        self._least_steps = _AFTER_JUMP * self.steps
        self._move(x - self._iterates.mean)
        self.comparison = None
        self.now = self._record.measure(
            self.now.estimate._replace(gap=math.inf), 0, self.tolerances
        )

    def excuse(self, is_cleared: Array) -> None:
        """Allow a steep slope in the variables that a chase has cleared, until the next step."""
        peaks = self._iterates.peaks * ~self._backend.xp.asarray(is_cleared)
        of_others = self._survey(self._iterates._replace(peaks=peaks))
        if of_others.violation <= MOST_VIOLATION * _T_PER_STEP * self.t:
            self.tolerances = self.tolerances._replace(violation=math.inf)

    def _move(self, shift: Array) -> None:
        """Shift the iterates, and keep their momentum as far as the bounds allow."""
        lower = self.frame.lower if len(self.frame.lower) else -math.inf
        upper = self.frame.upper if len(self.frame.upper) else math.inf
        lead = (self._iterates.lead + shift).clip(lower, upper)
        mean = (self._iterates.mean + shift).clip(lower, upper)
        self._trial = mean + _LOOK * self._averaging_rate() * (lead - mean)
        self._iterates = self._iterates._replace(lead=lead, mean=mean, recent=self._trial.copy())

    # A step

    @property
    def steps(self) -> int:
        return len(self.records)

    @property
    def has_just_looked(self) -> bool:
        return self.comparison is not None and self.steps % _PERIOD == 0

    def _averaging_rate(self) -> float:
        return _MEMORY / (self.steps + _HEAD_START)

    def plan(self, stop: Callable[[], bool]) -> Ending | None:
        """Decide whether the run is over; the trial point is known since the last step."""
        if self.has_left_domain or self._record.stagnation.is_stuck:
            self.now = self._record.as_stuck(self.now, 0.0)
        return termination.decide(self.now, self.tolerances)

    def step(self) -> None:
        """One oracle call. A point outside the domain is left to the bundle."""
        self.tolerances = self.tolerances._replace(violation=MOST_VIOLATION)
        is_look = (self.steps + 1) % _PERIOD == 0
        point = self._iterates.recent.copy() if is_look else self._trial
        answer = self._oracle.ask(point)
        if isinstance(answer, FeasibilityCuts):
            self.has_left_domain = True
            self._record.nit += 1
            return
        fun, slope, sums = self._evaluate(point, answer)
        self._follow_gain(fun)
        self._average(fun, slope, sums, answer)
        if is_look:
            self._review(fun)
        self._record.after_step(self.now.estimate.gap, self.tolerances.gap, EPSILON * abs(fun))

    def _evaluate(self, point: Array, reply: Reply) -> tuple[float, Array, SlopeSums]:
        """Record the value at a point, and return it with the slope and its sums.

        Measuring waits for the device, which delivers the value too.
        """
        backend = self._backend
        rows = reply.subgradients
        if self._groups.summed:
            rows = self._groups.sum_rows(rows)
        slope = backend.as_vector((rows.toarray() if is_sparse(rows) else rows)[0])
        sums = backend.measure_slope(self.frame, slope, point)
        if self._region.ranks.size > 1:
            sums = SlopeSums._make(self._region.ranks.sum_list(sums))
        if not sums.squared < math.inf:
            self._oracle.refuse_slopes(slope)
        value, proven = self._oracle.total(reply)
        fun = value + sums.linear_value
        self._record.offer(point, proven + sums.linear_value, fun)
        if self._centre is None or fun < self._centre.fun:
            self._centre = _Centre(point, fun, sums.linear_value, proven - value)
        return fun, slope, sums

    def _follow_gain(self, fun: float) -> None:
        records = self.records
        records.append(min(fun, records[-1]) if records else fun)
        if self.steps == 1:
            return
        wanted = _SHARE_OF_GAIN * self.gain_since(0.5)
        change = min(max(wanted / self.temperature, 1 / _MOST_CHANGE), _MOST_CHANGE)
        self.temperature *= change ** min(1.0, _SETTLING / (self.steps + 10))

    def _gain_to_come(self) -> float:
        """What the last steps have gained, or more if the gains shrink slowly."""
        last = self.gain_since(_JUDGED_FROM)
        before = self.gain_since(_JUDGED_FROM**2) - last
        ratio = _SLOWEST if last >= _SLOWEST * before else last / before
        return last * max(1.0, ratio / (1 - ratio))

    def gain_since(self, share: float) -> float:
        """Return what the least value has fallen by since this share of the steps."""
        return self.records[int(share * (self.steps - 1))] - self.records[-1]

    def _average(self, fun: float, slope: Array, sums: SlopeSums, reply: Reply) -> None:
        """Take the new cut into the aggregate, and write the next trial point.

        The first cut is the whole aggregate, and the first step is that of the bundle.
        """
        backend = self._backend
        is_first = self.steps == 1
        rate = 1.0 if is_first else self._averaging_rate()
        look = 0.0 if is_first else _LOOK * rate
        self._offset += rate * (fun - sums.at_point - self._offset)
        self._squared += rate * (sums.squared - self._squared)
        newest = max(_RECENCY, 1 / self.steps)
        self._recent_squared += newest * (sums.squared - self._recent_squared)
        if gained := self._usual_gain * self._recent_squared:
            self.t = self.temperature / gained / (look + rate - look * rate)
        solutions = None if reply.solutions is None else self._groups.split(reply.solutions)[0]
        self._solutions.add(rate, solutions)
        self._compare(slope)
        self._trial = backend.xp.empty(self._region.size)  # the last one may be the best point
        rates = Rates(self.t, rate, look, 0.0, 0.0)
        if (self.steps + 1) % _STRIDE == 0:
            of_squares = min(1.0, _STRIDE * rate)
            rates = Rates(self.t, rate, look, of_squares, max(_STRIDE * _RECENCY, of_squares))
        backend.average(self.frame, self._iterates, slope, rates, self._trial)

    def _compare(self, slope: Array) -> None:
        """Compare the last two slopes before a look."""
        if (self.steps + 2) % _PERIOD == 0:
            self._last_slope = slope.copy()
        elif self._last_slope is not None:
            own = self._backend.compare_slopes(self.frame, self._last_slope, slope)
            self.comparison = Comparison._make(self._region.ranks.sum_list(own))
            self._last_slope = None

    def _survey(self, iterates: Iterates) -> Review:
        """Renew the gains, and measure the aggregate over all ranks."""
        centre, ranks = self._centre, self._region.ranks
        assert centre is not None
        t = _T_PER_STEP * self.t
        usual_square = self._squared / self._region.total_size or 1.0
        own = self._backend.review(self.frame, iterates, centre.x, t, usual_square)
        return Review._make([*ranks.sum_list(own[:-1]), max(ranks.all_gather(own.violation))])

    def _review(self, looked: float) -> None:
        """Measure what the termination rule needs. `looked` is the value at the last look."""
        centre = self._centre
        assert centre is not None
        found = self._survey(self._iterates)
        t = _T_PER_STEP * self.t
        if found.squares:
            self._usual_gain = found.gained / found.squares
        sigma = centre.fun - self._offset - found.at_centre + found.bound_term
        cut = Aggregate(t, math.sqrt(found.step_squared), sigma, math.sqrt(self._squared))
        travel_squared = self._averaging_rate() ** 2 * found.travel_squared
        survey = Survey(found.centre_squared, travel_squared, 0.0, found.violation)
        estimate = estimate_gap(cut, survey, centre.fun, self._record.least_value)
        gap = max(self._gain_to_come(), looked - self.records[-1])
        estimate = estimate._replace(gap=gap, is_drifting=self.steps < self._least_steps)
        self.now = self._record.measure(estimate, 0, self.tolerances)
        if self.tolerances.residual is not None:
            at_centre = self._offset + found.at_centre
            primal = self._region.primal_of(self._iterates.aggregate, centre.x, at_centre)
            self.now = self.now._replace(primal=primal)

    def check_cuts(self, scale: float) -> None:
        pass

    def inherited_excess(self) -> float:
        return 0.0

    def shrink(self) -> bool:
        return False

    # Readings

    def aggregate(self) -> tuple[Array, Array]:
        """The centre, and the aggregate slope with the linear part."""
        assert self._centre is not None
        return self._centre.x, self._iterates.aggregate

    def primal(self) -> list[Any] | None:
        return by_component(self._solutions.value(), self._groups.components, self._region.ranks)

    def snapshot(self) -> Snapshot:
        centre, record, region = self._centre, self._record, self._region
        assert centre is not None
        iterates = self._iterates
        terms = iterates.aggregate * centre.x
        at_centre, size = region.ranks.sum_list([float(terms.sum()), float(abs(terms).sum())])
        rounding = ROUNDING * (abs(self._offset) + size)
        records = np.array(self.records)
        values = np.array([centre.fun - centre.linear_value])
        errors = np.array([centre.fun - self._offset - at_centre + rounding])
        return Snapshot(
            ranks=region.ranks,
            centre=centre.x,
            values=values,
            unproven=centre.unproven,
            noise=noise_of(centre.unproven, errors, values, record.first_value),
            components=self._groups.components,
            errors=errors,
            groups=np.ones(1, np.int64),
            weights=np.ones(1),
            solutions=[self._solutions.value()],
            t=_T_PER_STEP * self.t,
            fraction=1.0,
            may_average=False,
            momentum=Momentum(
                iterates.lead, iterates.mean, iterates.squares, records, self.temperature
            ),
            sizes=self._sizes,
            peaks=iterates.peaks,
            band=None,
            average=centre.x,
            age=record.stagnation.age,
            first_value=record.first_value,
            first_slope=record.first_slope,
            rows=lambda cuts: (to_host(iterates.aggregate) - region.linear_or_zero)[None][cuts],
        )
