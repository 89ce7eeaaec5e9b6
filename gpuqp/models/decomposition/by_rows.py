"""Decompose a model by relaxing rows.

Identical blocks become one, with a multiple of the costs and the coupling, and share its solution.
A loose column that has one entry and lacks a bound is a bound on its row's multiplier.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats, Ints, owners_of, spread, starts_of
from gpuqp.errors import InputError
from gpuqp.models.decomposition import conditioning
from gpuqp.models.decomposition.base import (
    Block,
    Decomposition,
    Multipliers,
    PrimalMeasures,
    Share,
    WholeProgram,
    component_starts,
    counted,
)
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.decomposition.duplicates import first_duplicates
from gpuqp.models.decomposition.expansion import LOOSE, expand
from gpuqp.models.decomposition.partition import Partition
from gpuqp.models.model import Model, NamedModel, diagonal_block
from gpuqp.models.names import as_array
from gpuqp.models.tolerances import VANISHING, finite_size
from gpuqp.system.clock import NEVER, Deadline

_MOST_LOOSE_PARTS = 32  # blocks for the loose columns


def _multipliers_of(model: Model, count: int) -> Multipliers:
    """Give each of a model's first rows a multiplier of the right sign."""
    lower, upper = model.row_lower[:count], model.row_upper[:count]
    return Multipliers(
        lower=np.where(np.isfinite(upper), -np.inf, 0),
        upper=np.where(np.isfinite(lower), np.inf, 0),
        rhs=np.where(np.isfinite(lower), lower, np.where(np.isfinite(upper), upper, 0)),
    )


def _inner_rows(model: Model, num_coupling: int) -> Model:
    rows = slice(num_coupling, None)
    sides = {"row_lower": model.row_lower[rows], "row_upper": model.row_upper[rows]}
    matrix = diagonal_block(
        model.matrix, slice(num_coupling, len(model.row_lower)), slice(0, len(model.costs))
    )
    return replace(model, matrix=matrix, offset=0.0, **sides)


class PricedColumns(NamedTuple):
    places: Ints
    blocks: Ints
    copies: Ints  # of the block, by which its costs are multiplied
    units: Floats


class RowDecomposition(Decomposition):
    finds_sizes = True

    def __init__(
        self,
        named: NamedModel,
        partition: Partition,
        deadline: Deadline = NEVER,
        keep_far: bool = False,
        claims: Sequence[Ints] = (),
    ) -> None:
        """`claims` are the columns of the user's pricers, whose costs must stay as they are."""
        self.claims = claims
        self.named = self.likeliest = named
        self.partition = partition
        self.offset = named.model.offset
        expanded, self.expansion = expand(named.model, partition.blocks)
        if self.expansion.num_coupling == 0:
            cause = "no row is relaxed and no column links the blocks, so HiGHS alone will do"
            raise InputError(f"{named.source}: {cause}")
        self._lay_out_blocks(expanded, deadline)
        deadline.check()
        self._condition(expanded, keep_far)
        # Most models never need the expanded model again, and it is as large as the user's.
        self._expanded = expanded if self._is_at_rest.any() else None
        self.component_starts = component_starts(len(self._distinct))
        self.work_per_call = max(self.num_multipliers, self.num_parts)
        model = named.model
        dearest = np.where(model.costs > 0, model.upper, np.where(model.costs < 0, model.lower, 0))
        self.highest_cost = float(model.costs @ dearest) + model.offset
        self.summary = (
            f"{model.matrix.shape[0]:,} rows and {model.matrix.shape[1]:,} columns, in "
            f"{counted(self.num_blocks, 'block')} with "
            f"{counted(len(self.expansion.relaxed), 'row')} relaxed"
        )

    def _lay_out_blocks(self, expanded: Model, deadline: Deadline) -> None:
        """The loose columns follow the blocks, in a few parts."""
        expansion = self.expansion
        self._numbers = np.flatnonzero(np.bincount(expansion.row_blocks))
        loose = int(np.count_nonzero(expansion.column_blocks == LOOSE))
        parts = min(loose, _MOST_LOOSE_PARTS)
        ends = np.append(self._numbers, LOOSE)
        widths = np.diff(np.searchsorted(expansion.column_blocks, ends))
        heights = np.diff(np.searchsorted(expansion.row_blocks, ends))
        loose_widths = loose // max(1, parts) + (np.arange(parts) < loose % max(1, parts))
        self._row_starts = starts_of(np.pad(heights, (0, parts)))
        self._column_starts = starts_of(np.append(widths, loose_widths))
        stated = self._blocks_in(expanded)
        coupling = expanded.matrix[: expansion.num_coupling].T.tocsr()
        firsts = first_duplicates(stated, coupling, deadline)
        self._distinct, kinds, self._copies = np.unique(
            firsts, return_inverse=True, return_counts=True
        )
        all_widths = np.diff(self._column_starts)
        self._priced_starts = starts_of(all_widths[self._distinct])
        self._places = spread(self._priced_starts[kinds], all_widths).astype(expansion.firsts.dtype)
        self.num_parts = len(self._distinct) + loose - parts  # with each loose column as one
        is_bound = (widths == 1) & (len(widths) > np.count_nonzero(widths == 1))
        self.num_blocks = int(np.count_nonzero((widths > 0) & ~is_bound))

    def _blocks_in(self, whole: Model) -> Blocks:
        inner = _inner_rows(whole, self.expansion.num_coupling)
        return Blocks(inner, self._row_starts, self._column_starts)

    def _condition(self, expanded: Model, keep_far: bool) -> None:
        count = self.expansion.num_coupling
        stated = conditioning.reconciled(expanded)
        is_eligible = np.ones(len(stated.costs), bool)
        for claim in self.claims:
            is_eligible[self.expansion.firsts[claim[claim >= 0]]] = False
        found = conditioning.find_conditioning(stated, is_eligible, keep_far)
        self.has_dropped_sides = found.far < np.inf
        self._units = found.scaling.units
        self._row_factors = row_factors = found.scaling.row_factors[:count]
        model = found.applied(stated)
        self._whole = WholeProgram(model, count)
        self.conditioned_costs = model.costs
        self._coupling = model.matrix[:count].T.tocsr()
        self._coupling.data /= row_factors[self._coupling.indices]
        self.stated_multipliers = _multipliers_of(expanded, count)
        lower, upper, rhs = _multipliers_of(model, count)
        is_open = np.isinf(model.lower) | np.isinf(model.upper)
        self._is_at_rest = is_open & (self.expansion.column_blocks == LOOSE)
        self._bound_by_slacks(lower, upper)
        self._is_at_rest[found.objective_columns] = True
        self.multipliers = Multipliers(lower * row_factors, upper * row_factors, rhs / row_factors)

    @cached_property
    def users_units(self) -> Floats:
        """The typical sizes of the user's columns."""
        return self._units[self.expansion.firsts]

    def _bound_by_slacks(self, lower: Floats, upper: Floats) -> None:
        """A column that can rise for ever must not have a negative reduced cost, and so on."""
        model = self._whole.model
        rows, columns, values = conditioning.single_entries(model, self._is_at_rest)
        prices = model.costs[columns] / values
        can_rise = np.isinf(model.upper[columns])
        can_fall = np.isinf(model.lower[columns])
        from_above = np.where(values > 0, can_rise, can_fall)
        from_below = np.where(values > 0, can_fall, can_rise)
        np.minimum.at(upper, rows[from_above], prices[from_above])
        np.maximum.at(lower, rows[from_below], prices[from_below])
        meet = (lower > upper) & np.isclose(lower, upper, rtol=VANISHING, atol=0)
        lower[meet] = upper[meet]

    def share(self, numbers: range, must_end: Callable[[], bool] = bool) -> Share:
        chosen = slice(numbers.start, numbers.stop)
        blocks, columns = self._blocks_in(self._with_implied_bounds()).subset(
            self._distinct[chosen]
        )
        coupling, units = self._coupling, self._units
        if len(columns) < len(units):
            coupling, units = coupling[columns], units[columns]
        if (self._copies[chosen] > 1).any():
            copies = self._copies[chosen][blocks.column_owners]
            blocks = replace(blocks, model=replace(blocks.model, costs=copies * blocks.model.costs))
            coupling = coupling.copy()
            coupling.data *= copies.repeat(np.diff(coupling.indptr))
        return Share(blocks, coupling, np.arange(len(columns), dtype=self._places.dtype), units)

    def _with_implied_bounds(self) -> Model:
        """Give loose columns the bounds that their rows imply.

        A free loose column in several rows would leave the multipliers' domain without an interior.
        So it gets the bounds that the rows imply, as a makespan has one.
        """
        from gpuqp.models.pricing import proof

        model = self._whole.model
        is_free = self._is_at_rest & np.isinf(model.lower) & np.isinf(model.upper)
        is_free &= np.diff(self._coupling.indptr) > 1
        if not is_free.any():
            return model
        implied = proof.implied_box(proof.rows_of(model), model.lower, model.upper)
        lower = np.where(is_free, implied.lower, model.lower)
        return replace(model, lower=lower, upper=np.where(is_free, implied.upper, model.upper))

    def block(self, number: int) -> Block:
        share = self.share(range(number, number + 1))
        return Block(share.blocks.model, share.coupling, share.reported, share.units)

    def priced_columns(self, columns: Ints) -> PricedColumns:
        """Find some of the user's columns among those of the distinct blocks."""
        expanded = self.expansion.firsts[columns]
        places = self._places[expanded]
        blocks = owners_of(self._priced_starts)[places]
        return PricedColumns(places, blocks, self._copies[blocks], self._units[expanded])

    def first_priced_column(self, number: int) -> int:
        return int(self._priced_starts[number])

    def label(self, number: int) -> str:
        if (place := self._distinct[number]) >= len(self._numbers):
            return "a column in no block"
        return f"block {self.partition.label(self._numbers[place])}"

    def fingerprint(self) -> str:
        usual_starts = component_starts(self.num_distinct)
        return self._expanded_model().digest(usual_starts, self.expansion.relaxed)

    def whole_program(self) -> WholeProgram:
        return self._whole

    def multipliers_of(self, duals: Floats) -> Floats:
        return (duals * self._row_factors).clip(self.multipliers.lower, self.multipliers.upper)

    def checked_multipliers(self, own: Floats) -> Floats:
        """Convert the user's multipliers, which have none for the ties."""
        named, relaxed = self.named, self.expansion.relaxed
        count = len(relaxed)
        y = np.pad(named.sign * own, (0, self.num_multipliers - count))
        stated = self.stated_multipliers
        for k in np.flatnonzero((y < stated.lower) | (y > stated.upper))[:1]:
            sign = "negative" if own[k] < 0 else "positive"
            row = named.row_names[relaxed[k]]
            raise InputError(
                f"multipliers[{k}] is {own[k]:g}, and that of row {row} cannot be {sign}"
            )
        return y.clip(self.multipliers.lower, self.multipliers.upper)

    def whole_blocks(self) -> Blocks:
        """The blocks of the whole program, with identical ones apart."""
        return self._blocks_in(self._with_implied_bounds())

    def duals_of(self, y: Floats) -> Floats:
        """The inverse of `multipliers_of`."""
        return y / self._row_factors

    @property
    def dual_limits(self) -> Multipliers:
        lower, upper, rhs = self.multipliers
        return Multipliers(self.duals_of(lower), self.duals_of(upper), rhs * self._row_factors)

    def reduced_costs(self, y: Floats) -> Floats:
        """Return the reduced costs of the whole program's columns."""
        return self._whole.model.costs - self._coupling @ y

    def reported_of(self, x: Floats) -> Floats:
        return np.bincount(self._places, x * self._units) / np.bincount(self._places)

    def whole_point(self, reported: Floats) -> Floats:
        """The inverse of `reported_of`."""
        return reported[self._places] / self._units

    def whole_point_of_users(self, solution: Floats) -> Floats:
        """The inverse of `users_point`, but for the columns that that settles."""
        expansion = self.expansion
        values = np.zeros(len(self._units))
        values[: len(expansion.originals)] = solution[expansion.originals]
        is_slack = np.arange(len(values)) >= len(expansion.originals)
        self._settle(values, is_slack)
        return values / self._units

    def _expanded_model(self) -> Model:
        """The whole program before conditioning."""
        if self._expanded is None:
            self._expanded = expand(self.named.model, self.partition.blocks)[0]
        return self._expanded

    def _settle(self, values: Floats, wanted: Array) -> None:
        if wanted.any():
            conditioning.settle_single_columns(self._expanded_model(), values, wanted)

    def left_open(self, is_missing: Array) -> Array:
        """Mark the whole program's columns that are open if these of the user's are unknown."""
        originals = self.expansion.originals
        is_open = self._is_at_rest.copy()
        is_open[: len(originals)] |= is_missing[originals]
        is_open[len(originals) :] = True
        return is_open

    def users_point(self, x: Floats) -> Floats:
        """Convert a point of the whole program to the user's columns."""
        values = x * self._units
        self._settle(values, self._is_at_rest)
        return values[self.expansion.firsts]

    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        named = self.named
        relaxed = self.expansion.relaxed
        found = {
            "multipliers": named.sign * y[: len(relaxed)] + 0.0,
            "rows": relaxed,
            "row_names": np.array([named.row_names[row] for row in relaxed.tolist()], str),
            "column_names": as_array(named.column_names),
        }
        if primal is not None:
            found["primal"] = self.users_primal(primal)
        return found

    def users_primal(self, reported: Floats) -> Floats:
        return self.users_point(self.whole_point(reported))

    @cached_property
    def side_norm(self) -> float:
        """The 2-norm of the relaxed rows' sides. Of a row's two, the larger counts."""
        model, relaxed = self.named.model, self.expansion.relaxed
        return float(
            np.linalg.norm(finite_size(model.row_lower[relaxed], model.row_upper[relaxed]))
        )

    def measure(self, primal: Floats) -> PrimalMeasures:
        """Measure a primal point on all rows, since shared columns may miss the blocks' too."""
        model, relaxed = self.named.model, self.expansion.relaxed
        activities = model.matrix @ primal
        misses = np.maximum(model.row_lower - activities, activities - model.row_upper).clip(0)
        if self.num_multipliers == len(relaxed):
            misses = misses[relaxed]
        return PrimalMeasures(
            cost=float(model.costs @ primal) + model.offset,
            terms=float(abs(model.costs) @ abs(primal)) + abs(model.offset),
            residual=float(np.linalg.norm(misses)) / (1 + self.side_norm),
        )

    def with_far_sides(self) -> "RowDecomposition":
        return RowDecomposition(self.named, self.partition, keep_far=True, claims=self.claims)

    def oversteps(self, primal: Floats) -> bool:
        model = self.named.model
        activities = model.matrix @ primal
        return conditioning.passes_huge_side(
            primal, model.lower, model.upper
        ) or conditioning.passes_huge_side(activities, model.row_lower, model.row_upper)
