"""Call a user's pricer, and test its word where that is cheap.

Everything here is in the model's own rows, columns and units. Each point is checked against its
blocks' rows, bounds and integrality, and against the last point and the one of the best bound.
Now and then, HiGHS looks for a better point in a few blocks.
"""

from typing import NamedTuple, NoReturn

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints, starts_of
from gpuqp.compiled.jit import kernel
from gpuqp.errors import InputError, OracleError
from gpuqp.models import highs
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.decomposition.partition import RELAXED
from gpuqp.models.feasibility import checked_solution, first_fault
from gpuqp.models.formats.live.source import NO_COLUMN
from gpuqp.models.model import rows_of_entries
from gpuqp.models.pricer import Pricer
from gpuqp.models.tolerances import ACCEPTED
from gpuqp.system.clock import Deadline, clock

_AUDIT_SHARE, _LEAST_AUDIT = 0.03, 0.02  # of the time since the first call; seconds
_LEAST_SOLVE = 0.1  # seconds for a block that has been begun
_MOST_AUDITED = 16  # blocks at a time
_AUDIT_SPACING = 8  # each audit comes after so many times as many calls as the last
_NO_BLOCK = -1


class PricerError(OracleError):
    """The user's pricer has failed. If it has been `wrong`, its earlier word counts for nothing."""

    was_wrong = False


class _Answer(NamedTuple):
    costs: Floats
    point: Floats


@kernel
def _first_beaten(starts: Ints, units: Floats, answer: _Answer, rival: Floats) -> int:
    """The first block in which the rival point costs clearly less than the answer's."""
    costs, point = answer
    for block in range(len(starts) - 1):
        saving = terms = 0.0
        for j in range(starts[block], starts[block + 1]):
            saving += costs[j] * (point[j] - rival[j])
            terms += abs(costs[j]) * (abs(point[j]) + abs(rival[j]) + units[j])
        if saving > ACCEPTED * terms:
            return block
    return _NO_BLOCK


def _blocks_by_column(problem: RowDecomposition, is_claimed: Array) -> Ints:
    """The block of each column, or RELAXED. Claimed columns must make up whole blocks."""
    named, row_blocks = problem.named, problem.partition.blocks
    matrix = named.model.matrix
    of_entries = row_blocks[rows_of_entries(matrix)]
    columns, of_entries = matrix.indices[of_entries != RELAXED], of_entries[of_entries != RELAXED]
    blocks = np.full(len(is_claimed), RELAXED)
    blocks[columns] = of_entries
    is_priced = np.bincount(of_entries, is_claimed[columns]) > 0
    for entry in np.flatnonzero(is_priced[of_entries] & ~is_claimed[columns])[:1]:
        raise InputError(
            f"a pricer's columns must make up whole blocks, but column "
            f"{named.column_names[columns[entry]]} of block "
            f"{problem.partition.label(of_entries[entry])} is left out; add it, or relax the rows "
            "that tie it to them"
        )
    for column in columns[is_claimed[columns] & (blocks[columns] != of_entries)][:1]:
        cause = f"column {named.column_names[column]} is in several blocks"
        raise InputError(f"a pricer's columns must make up whole blocks, but {cause}")
    return blocks


class Word:
    """A pricer's answers, and the checks that may refute them.

    `columns` are the pricer's that are in blocks, in the blocks' order. gpuqp prices any other.
    """

    def __init__(self, pricer: Pricer, claim: Ints, problem: RowDecomposition) -> None:
        self._pricer = pricer
        self._problem = problem
        self.claim = claim
        flat = claim.ravel()
        is_claimed = np.zeros(len(problem.named.column_names), bool)
        is_claimed[flat[flat != NO_COLUMN]] = True
        owners = np.where(flat != NO_COLUMN, _blocks_by_column(problem, is_claimed)[flat], RELAXED)
        self._places = np.argsort(owners, kind="stable")[np.count_nonzero(owners == RELAXED) :]
        self.columns = flat[self._places]
        widths = np.bincount(owners[self._places], minlength=problem.partition.blocks.max() + 1)
        self._numbers = np.flatnonzero(widths)
        row_blocks = problem.partition.blocks
        rows = np.flatnonzero((row_blocks != RELAXED) & (np.append(widths, 0)[row_blocks] > 0))
        self._rows = rows[np.argsort(row_blocks[rows], kind="stable")]
        heights = np.bincount(row_blocks[rows], minlength=len(widths))[self._numbers]
        model = problem.named.model.part(self._rows, self.columns)
        self.blocks = Blocks(model, starts_of(heights), starts_of(widths[self._numbers]))
        self._units = problem.users_units[self.columns]
        self._last: _Answer | None = None
        self._best: _Answer | None = None
        self._calls = 0
        self._next_audit = 1
        self._began = clock()
        self._random = np.random.default_rng(0)

    def ask(self, costs: Floats) -> Floats:
        """Return the pricer's checked point in `columns`, for costs in the shape of the claim."""
        self._calls += 1
        own_costs = costs.ravel()[self._places]
        answer = _Answer(own_costs, self._point_at(costs)[self._places])
        self._check_feasibility(answer.point)
        self._hold_against(answer, self._last)
        if self._best is not self._last:
            self._hold_against(answer, self._best)
        self._last = answer
        return answer.point

    def _hold_against(self, answer: _Answer, known: _Answer | None) -> None:
        if known is not None:
            self._compare(answer, known.point, "its own earlier point")
            self._compare(known, answer.point, "its own later point")

    def note_best(self) -> None:
        """The last answer has given the best bound."""
        self._best = self._last

    def _refuse(
        self, cause: str, was_wrong: bool = False, origin: Exception | None = None
    ) -> NoReturn:
        error = PricerError(f"pricer call {self._calls}: {cause}")
        error.was_wrong = was_wrong
        raise error from origin

    def _point_at(self, costs: Floats) -> Floats:
        try:
            given = self._pricer.solve(self._pricer.xp.asarray(costs))
        except MemoryError:
            raise
        except Exception as error:
            self._refuse(f"solve raised {type(error).__name__}: {error}", origin=error)
        try:
            point = arrays.to_host(arrays.real_array(given, "its point"))
        except InputError as error:
            self._refuse(str(error))
        if point.shape != costs.shape:
            self._refuse(f"its point has shape {point.shape}, and its columns {costs.shape}")
        return point.ravel().astype(np.float64)

    def _check_feasibility(self, point: Floats) -> None:
        named = self._problem.named
        fault = first_fault(
            self.blocks.model,
            point,
            self._units,
            lambda row: named.row_names[self._rows[row]],
            lambda column: named.column_names[self.columns[column]],
        )
        if fault is not None:
            self._refuse(f"its point is not feasible: {fault}")

    def _compare(self, answer: _Answer, rival: Floats, whose: str) -> None:
        block = _first_beaten(self.blocks.column_starts, self._units, answer, rival)
        if block == _NO_BLOCK:
            return
        span = self.blocks.columns_of(block)
        given, better = (answer.costs[span] @ point[span] for point in (answer.point, rival))
        label = self._problem.partition.label(self._numbers[block])
        cause = f"its point in block {label} costs {given:.9g}, and {whose} only {better:.9g}"
        self._refuse(f"{cause}; it must return a minimiser", was_wrong=True)

    # Against HiGHS

    def audit_if_due(self, workers: highs.Workers) -> None:
        if self._calls >= self._next_audit:
            self._next_audit = _AUDIT_SPACING * self._calls
            self._audit(self._last, workers)

    def audit_best(self, workers: highs.Workers) -> None:
        self._audit(self._best, workers)

    def _audit(self, answer: _Answer | None, workers: highs.Workers) -> None:
        if answer is None or not highs.is_installed():
            return
        deadline = Deadline(clock() + max(_LEAST_AUDIT, _AUDIT_SHARE * (clock() - self._began)))
        rival = answer.point.copy()

        def look_for_better_points() -> None:
            for block in self._random.permutation(len(self.blocks))[:_MOST_AUDITED].tolist():
                span = self.blocks.columns_of(block)
                found = self._point_of_highs(block, answer.costs[span], workers, deadline)
                if found is not None:
                    rival[span] = found
                if deadline.has_passed():
                    return

        workers.once(look_for_better_points)
        self._compare(answer, rival, "one from HiGHS")

    def _point_of_highs(
        self, block: int, costs: Floats, workers: highs.Workers, deadline: Deadline
    ) -> Floats | None:
        model = self.blocks.block(block)
        solver = highs.new_solver(mip_rel_gap=0.0, mip_heuristic_run_feasibility_jump=False)
        highs.pass_model(solver, model, costs / (abs(costs).max() or 1.0), integer=True)
        workers.run(solver, max(deadline.seconds_left, _LEAST_SOLVE))
        if not highs.has_point(solver):
            return None
        point = np.array(solver.getSolution().col_value)
        return checked_solution(model, point, self._units[self.blocks.columns_of(block)])
