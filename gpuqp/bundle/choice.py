"""The one place that chooses a method, and hands a run over from one to another.

The run's own answers decide, and never the clock.

- `BlockBundle` begins if the oracle has many components. It hands the sums of its cuts to
  `ProximalBundle` if it cannot reach a certificate.
- `ProximalBundle` begins otherwise. It hands over to `Averaging` where a bundle could only average,
  as `method/rivalry.py` says, and to itself in lifted variables if it finds a valley.
"""

from dataclasses import replace

from gpuqp.arrays import Floats, is_sparse, to_host
from gpuqp.backend.blocks import SparseRows
from gpuqp.bundle.limits import Limits
from gpuqp.bundle.method import rivalry
from gpuqp.bundle.method.averaging import FIRST_TEMPERATURE, Averaging
from gpuqp.bundle.method.base import Method
from gpuqp.bundle.method.by_block import answers, snapshots
from gpuqp.bundle.method.by_block.iteration import BlockBundle
from gpuqp.bundle.method.chase import Chase
from gpuqp.bundle.method.iteration import ProximalBundle
from gpuqp.bundle.method.record import Record
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.method.stagnation import Stagnation
from gpuqp.bundle.options import Options
from gpuqp.bundle.oracle import groups
from gpuqp.bundle.oracle.calls import Oracle, Reply
from gpuqp.bundle.oracle.domain import Domain
from gpuqp.bundle.refinement import Refiner
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.bundle.status import Status
from gpuqp.bundle.termination import Ending

_FIRST_STEPS = 20  # of a bundle after averaging, so that it has cuts in which to look for valleys
_ROUGH, _MANY_VARIABLES = 1e-4, 10_000  # a tolerance, and a size from which averaging may pay
_HIDDEN = 0.5  # of the tolerance: the gain that a chase may miss


class Choice:
    """The present method of a run, and the rules for changing it."""

    method: Method

    def __init__(self, oracle: Oracle, region: Region, options: Options, record: Record) -> None:
        self._oracle = oracle
        self._region = region
        self._options = options
        self._record = record
        self._refiner = Refiner()
        self._by_block: BlockBundle | None = None
        self._bundle: ProximalBundle | None = None
        self._rivalry: rivalry.Rivalry | None = None
        self._chase: Chase | None = None
        self._chased_until = -1  # the iteration in which the last chase ended without a gain

    # The start

    def begin(self, x: Floats, reply: Reply, cuts: Snapshot | None, domain: Domain | None) -> None:
        """Start from the oracle's reply at x, an earlier run's cuts, and the known domain."""
        self._by_block = self._bundle = self._rivalry = self._chase = None
        has_constraints = bool(len(self._region.limits) or (domain and domain.found))
        if not has_constraints and self._suits_blocks(reply, cuts):
            by_block = BlockBundle(self._oracle, self._region, self._options, self._record)
            by_block.begin(x, reply, cuts)
            self.method = self._by_block = by_block
        elif isinstance(reply.subgradients, SparseRows):
            self._begin_summed(x, cuts, self._options.groups)
        elif cuts is not None and cuts.is_by_block:
            self._begin_bundle(x, reply, self._summed(cuts, self._options.groups), domain)
        elif cuts is None and not has_constraints and self._suits_one_sum(reply):
            self._options = replace(self._options, groups=1)
            self._begin_bundle(x, reply, cuts, domain)
        elif cuts is None or cuts.momentum is None or has_constraints:
            self._begin_bundle(x, reply, cuts, domain)
        else:
            self._resume_averaging(x, reply, cuts)

    def _suits_blocks(self, reply: Reply, cuts: Snapshot | None) -> bool:
        if isinstance(reply.subgradients, SparseRows):
            return True
        components = len(reply.values)
        options, region = self._options, self._region
        if region.ranks.size > 1 or not groups.may_go_by_block(components, options):
            return False
        if cuts is not None:
            groups.check_components(components, cuts)
            return cuts.is_by_block
        gains = groups.gains_by_block(components, region.size)
        return gains and answers.has_dense_solutions(reply) and not self._suits_one_sum(reply)

    def _suits_one_sum(self, reply: Reply) -> bool:
        """Whether averaging the sum is less work, for a rough value with no primal point.

        Its calls grow like 1/√tol. It saves the blocks' passes over the variables, which cost more
        than the calls if there are more variables than an answer has entries.
        """
        options, rows, variables = self._options, reply.subgradients, self._region.size
        wants_little = options.may_sum and options.tol >= _ROUGH and reply.solutions is None
        is_wide = is_sparse(rows) and variables >= max(rows.nnz, _MANY_VARIABLES)
        return wants_little and is_wide and self._region.ranks.size == 1

    def _begin_bundle(
        self, x: Floats, reply: Reply, cuts: Snapshot | None, domain: Domain | None = None
    ) -> ProximalBundle:
        oracle = self._oracle
        bundle = ProximalBundle(oracle, oracle, self._region, self._options, self._record)
        bundle.domain = domain or bundle.domain
        bundle.begin(x, reply, cuts)
        self.method = self._bundle = bundle
        self._by_block = None
        return bundle

    def _resume_averaging(self, x: Floats, reply: Reply, cuts: Snapshot) -> None:
        groups.groups_for(len(reply.values), self._region.total_size, self._options.groups, cuts)
        averaging = Averaging(self._oracle, self._region, self._options, self._record, cuts)
        averaging.resume(cuts, x, reply)
        self._rivalry = rivalry.Rivalry(averaging)
        self.method = averaging

    def adopt(self, options: Options) -> None:
        """Take other tolerances."""
        self._options = options
        self.method.tolerances = self.method.tolerances._replace(
            gap=options.tol, residual=options.residual
        )

    def restart_without_cuts(self) -> None:
        centre = self.snapshot().centre
        reply = self._ask_again(to_host(centre))
        self._record.stagnation = Stagnation()
        self.begin(to_host(centre), reply, None, None)

    def _ask_again(self, x: Floats) -> Reply:
        reply = self._oracle.ask_again(self._region.backend.copy_in(x))
        self._record.nit += 1
        return reply

    def snapshot(self) -> Snapshot:
        """Save the present method's state, in the caller's variables.

        A bundle's trial is not saved.
        """
        method = self.method if self._rivalry is None else self._rivalry.averaging
        return self._refiner.callers_snapshot(method.snapshot())

    # From the blocks to their sums

    def _summed(self, cuts: Snapshot, count: int | None) -> Snapshot:
        summed = groups.groups_for(cuts.components, self._region.total_size, count, None)
        return snapshots.summed(cuts, summed.starts, joins_solutions=False)

    def _begin_summed(self, x: Floats, cuts: Snapshot | None, count: int | None) -> None:
        """Go on from x with the master that has Q, in so many groups. That takes a call."""
        starts = self._oracle.sum_components(count)
        if cuts is not None and starts is not None:
            cuts = snapshots.summed(cuts, starts, joins_solutions=True)
        elif cuts is not None:
            cuts = self._summed(cuts, count)
        self._record.stagnation = Stagnation(self._record.stagnation.age)
        self._begin_bundle(x, self._ask_again(x), cuts)

    # Between steps

    def takes_step(self, limits: Limits) -> bool:
        """Chase drift, or change the method, if that is due. Returns whether it took a call."""
        bundle, rivals = self._bundle, self._rivalry
        if self._chase is not None:
            return not limits.reached(self._record.nit) and self._step_chase(self._chase)
        if bundle is not None and rivals is not None:
            self._judge_trial(bundle, rivals)
        elif bundle is not None and rivalry.is_time_to_choose(bundle):
            return not limits.reached(self._record.nit) and self._try_averaging(bundle)
        elif rivals is not None and rivals.is_chase_due():
            self._begin_chase(rivals.averaging, abs(self._record.least_value))
            return self.takes_step(limits)
        elif rivals is not None and rivals.is_trial_due() and not limits.reached(self._record.nit):
            self._leave_averaging(rivals)
            return True
        return False

    def _try_averaging(self, bundle: ProximalBundle) -> bool:
        """The bundle stays the method until the first averaged step has its answer."""
        is_better = rivalry.would_only_average(bundle)
        bundle.may_average = is_better is None
        if not is_better:
            return False
        temperature = FIRST_TEMPERATURE * bundle.predicted
        start = replace(bundle.snapshot(), centre=self._record.best, t=temperature)
        averaging = Averaging(self._oracle, self._region, self._options, self._record, start)
        averaging.now = bundle.now
        averaging.step()
        if not averaging.has_left_domain:
            self._rivalry = rivalry.Rivalry(averaging)
            self.method = averaging
            self._bundle = None
        return True

    def _judge_trial(self, bundle: ProximalBundle, rivals: rivalry.Rivalry) -> None:
        wins = rivals.bundle_wins(bundle)
        if wins is None:
            return
        if wins or bundle.master.num_constraints or self._record.stagnation.settled_gap:
            self._rivalry = None
        else:
            rivals.averaging.move_to(bundle.centre.x)
            self.method = rivals.averaging
            self._bundle = None

    def _leave_averaging(self, rivals: rivalry.Rivalry) -> None:
        averaging = rivals.averaging
        cuts = averaging.snapshot()
        centre = to_host(cuts.centre)
        bundle = self._begin_bundle(centre, self._ask_again(centre), cuts)
        bundle.cuts.grows_slowly = not averaging.has_left_domain
        bundle.least_steps = _FIRST_STEPS
        bundle.now = averaging.now
        rivals.begin_trial()
        if averaging.has_left_domain:
            self._rivalry = None

    # Drift

    def _begin_chase(self, method: Averaging | ProximalBundle, scale: float) -> Chase:
        worth = _HIDDEN * self._options.tol * scale
        self._chase = Chase(self._oracle, self._region, self._record, *method.aggregate(), worth)
        return self._chase

    def _step_chase(self, chase: Chase) -> bool:
        if not chase.has_ended:
            chase.step()
            return True
        self._chase = None
        averaging = self._rivalry.averaging if self._rivalry and self._bundle is None else None
        if not chase.has_gained:
            self._chased_until = self._record.nit
            if averaging is not None:
                averaging.excuse(chase.is_cleared)
            return False
        if averaging is not None:
            averaging.jump_to(chase.best, chase.least_value)
            return False
        cuts = self.method.snapshot()
        self._record.stagnation = Stagnation(self._record.stagnation.age)
        self._rivalry = None
        self._begin_bundle(to_host(chase.best), self._ask_again(to_host(chase.best)), cuts)
        return True

    def _may_hide_drift(self) -> Averaging | ProximalBundle | None:
        """The present method, if it leaves more of z than `tol`, and no chase has just cleared it.

        The block method looks for drift itself. A chase knows no constraints and no valleys.
        """
        now, bundle = self.method.now, self._bundle
        is_clear = now.estimate.violation <= self._options.tol or now.primal is not None
        if is_clear or self._chased_until == self._record.nit:
            return None
        if bundle is not None:
            is_plain = bundle.asked is self._oracle and not bundle.master.num_constraints
            return bundle if is_plain and not bundle.contradiction.size else None
        return None if self._rivalry is None else self._rivalry.averaging

    # At an ending

    def is_final(self, ending: Ending) -> bool:
        """Whether the present method may end a run so. If not, `go_on` must be called."""
        if ending.status is Status.OPTIMAL and self._may_hide_drift():
            return False
        if self._bundle is not None or ending.status is Status.UNBOUNDED:
            return True
        return ending.certificate is not None and not self.method.contradiction.size

    def go_on(self, ending: Ending) -> None:
        """Begin a chase, or else let `ProximalBundle` take over. Either takes a call."""
        if ending.certificate is not None and (method := self._may_hide_drift()):
            self._begin_chase(method, ending.certificate.scale).step()
        elif self._by_block is not None:
            cuts = self._by_block.snapshot(only_weighted=True)
            count = 1 if self._by_block.is_worse_than_sum else self._options.groups
            self._begin_summed(to_host(cuts.centre), cuts, count)
        else:
            assert self._rivalry is not None
            self._leave_averaging(self._rivalry)
            self._record.stagnation = Stagnation(self._record.stagnation.age)
            self._rivalry = None

    def follows_valley(self, ending: Ending, limits: Limits) -> bool:
        """Go on from a final ending in lifted variables, if the cuts show a valley."""
        bundle = self._bundle
        if bundle is None or ending.status is Status.UNBOUNDED or bundle.now.primal is not None:
            return False
        lifted = self._refiner.review(bundle, ending.certificate, limits)
        if lifted is not None:
            self.method = self._bundle = lifted
            self._rivalry = None
        return lifted is not None
