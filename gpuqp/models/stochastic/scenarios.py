"""Decompose a two-stage program by scenario. Each has its own copy of the first stage.

The nonanticipativity rows follow a binary tree over the scenarios: at each node, the expected
decisions of its two halves must agree. Scaled as a Haar basis ψ, orthonormal under the
probabilities, they are as well conditioned as subtracting the mean, and a scenario is in log S.
Scenario s then pays  p_s·Σ_v ψ_v(s)·y_v  for its copy, so a multiplier's size follows its node's
probability by itself. Node v is the one that parts scenario v from v + 1.
"""

import hashlib
import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models.decomposition import conditioning
from gpuqp.models.decomposition.base import (
    Block,
    Decomposition,
    Multipliers,
    Share,
    WholeProgram,
    component_starts,
)
from gpuqp.models.decomposition.blocks import side_by_side
from gpuqp.models.formats.draft import ModelFile
from gpuqp.models.formats.smps.distribution import Place, RandomVector
from gpuqp.models.model import Model
from gpuqp.models.stochastic.scenario import Scenario
from gpuqp.system.clock import NEVER, Deadline

# Beyond these, the L-shaped method solves the linear relaxation sooner than HiGHS on all of it.
_MOST_WRITTEN_OUT, _MOST_NONZEROS_WRITTEN_OUT = 1000, 100_000
_ALIKE = 2.0**8  # first-stage units within this ratio need no sizes for their multipliers


def haar_rows(probabilities: Floats) -> Array:
    """The sparse matrix of p_s·ψ_v(s), scenarios × nodes. It is made level by level."""
    count = len(probabilities)
    shape = count, max(1, count - 1)  # a single scenario gets an idle node, so that y has entries
    matrix = sparse.csr_array(shape)
    scenarios = np.arange(count)
    first, last = np.zeros(count, np.int64), np.full(count, count)  # of each one's present node
    while (is_parted := last - first > 1).any():
        scenarios, first, last = scenarios[is_parted], first[is_parted], last[is_parted]
        middle = (first + last) // 2
        shares = probabilities[scenarios]
        is_left = scenarios < middle
        left = np.bincount(middle, np.where(is_left, shares, 0.0))[middle]
        right = np.bincount(middle, np.where(is_left, 0.0, shares))[middle]
        values = shares / np.where(is_left, left, -right) * np.sqrt(left / (left + right) * right)
        matrix += sparse.csr_array((values, (scenarios, middle - 1)), shape)
        first, last = np.where(is_left, first, middle), np.where(is_left, middle, last)
    return matrix


class ScenarioDecomposition(Decomposition):
    """A scenario's model is made only by the rank that solves it."""

    finds_sizes = False

    def __init__(
        self,
        core: ModelFile,
        first_stage: Ints,
        vectors: list[RandomVector],
        deadline: Deadline = NEVER,
        keep_far: bool = False,
    ) -> None:
        self._core = core
        self._vectors = vectors
        self.named = core.named
        self.first_stage = first_stage
        self.probabilities = np.ones(1)
        for vector in vectors:
            self.probabilities = np.outer(self.probabilities, vector.probabilities).ravel()
        # A scenario of probability 0 costs nothing, but its copy must agree with the others.
        least = self.probabilities[self.probabilities > 0].min()
        self.tie_weights = self.probabilities.clip(least)
        self._haar = haar_rows(self.tie_weights)
        self.num_blocks = len(self.probabilities)
        self.component_starts = component_starts(self.num_blocks)
        size = self._haar.shape[1] * len(first_stage)
        self.multipliers = self.stated_multipliers = Multipliers(
            *(np.broadcast_to(value, size) for value in (-np.inf, np.inf, 0.0))
        )
        self.work_per_call = size
        self.offset = self._expected_offset(deadline)
        self._condition(keep_far)
        rows, columns = core.named.model.matrix.shape
        self.summary = (
            f"two stages, {self.num_blocks:,} scenarios of {rows:,} rows and {columns:,} columns, "
            f"{len(first_stage):,} in the first stage"
        )

    def _expected_offset(self, deadline: Deadline) -> float:
        outcomes = (outcome for vector in self._vectors for outcome in vector.outcomes)
        if not any(Place("offset") in outcome for outcome in outcomes):
            return self.named.model.offset
        terms = []
        for number, probability in enumerate(self.probabilities):
            deadline.check()
            terms.append(probability * self._scenario(number).offset())
        return math.fsum(terms)

    def _condition(self, keep_far: bool) -> None:
        """Find the scaling from the likeliest scenario, since the core may have placeholders."""
        model = self.stated_model(int(self.probabilities.argmax()))
        self.likeliest = replace(self.named, model=model)
        outcomes = (outcome for vector in self._vectors for outcome in vector.outcomes)
        is_eligible = np.ones(len(model.costs), bool)
        is_eligible[self.first_stage] = False
        is_eligible[[p.column for outcome in outcomes for p in outcome if p.column >= 0]] = False
        self._conditioning = conditioning.find_conditioning(
            conditioning.reconciled(model), is_eligible, keep_far
        )
        self.has_dropped_sides = self._conditioning.far < np.inf
        self.all_units = self._conditioning.scaling.units
        self.conditioned_costs = self.probabilities.max() * model.costs * self.all_units
        self.units = self.all_units[self.first_stage]
        if self.units.max() > _ALIKE * self.units.min():
            self.sizes = np.tile(1 / self.units, self._haar.shape[1])

    def _scenario(self, number: int) -> Scenario:
        outcomes = []
        for vector in reversed(self._vectors):
            number, choice = divmod(number, len(vector.outcomes))
            outcomes.append(vector.outcomes[choice])
        scenario = Scenario(self._core)
        for outcome in reversed(outcomes):
            for place, (mode, value) in outcome.items():
                scenario.change(place, mode, value)
        return scenario

    def stated_model(self, number: int) -> Model:
        return self._scenario(number).model()

    def stated_point(self, number: int, x: Floats) -> Floats:
        """Convert a point of a scenario's block to the user's columns."""
        values = x * self.all_units
        is_objective = np.zeros(len(x), bool)
        is_objective[self._conditioning.objective_columns] = True
        conditioning.settle_single_columns(self.stated_model(number), values, is_objective)
        return values

    def block(self, number: int) -> Block:
        model = self._conditioning.applied(conditioning.reconciled(self.stated_model(number)))
        width = len(self.first_stage)
        span = slice(self._haar.indptr[number], self._haar.indptr[number + 1])
        nodes = self._haar.indices[span].astype(np.int64)
        lengths = np.zeros(len(model.costs) + 1, np.int64)
        lengths[self.first_stage + 1] = len(nodes)
        values = np.outer(self.units, self._haar.data[span]).ravel()
        places = (np.arange(width)[:, None] + nodes * width).ravel()
        shape = len(model.costs), self.num_multipliers
        coupling = sparse.csr_array((values, places, lengths.cumsum()), shape)
        weighted = replace(model, costs=self.probabilities[number] * model.costs)
        return Block(weighted, coupling, self.first_stage, self.units)

    def share(self, numbers: range, must_end: Callable[[], bool]) -> Share | None:
        made = []
        for number in numbers:
            if must_end():
                return None
            made.append(self.block(number))
        blocks = side_by_side([block.model for block in made])
        couplings = [sparse.csr_array((0, self.num_multipliers)), *(one.coupling for one in made)]
        reported = (blocks.column_starts[:-1, None] + self.first_stage).ravel()
        units = np.tile(self.units, len(made))
        return Share(blocks, sparse.vstack(couplings, format="csr"), reported, units)

    def label(self, number: int) -> str:
        return f"scenario {number + 1}"

    def whole_program(self) -> WholeProgram | None:
        """The extensive form. Its ties are chains, whose duals `multipliers_of` converts."""
        nonzeros = self.num_blocks * self.named.model.matrix.nnz
        if self.num_blocks > _MOST_WRITTEN_OUT or nonzeros > _MOST_NONZEROS_WRITTEN_OUT:
            return None
        models = [self.block(number).model for number in range(self.num_blocks)]
        width = len(self.first_stage)
        size = len(models[0].costs)
        pick = sparse.csr_array((np.ones(width), (range(width), self.first_stage)), (width, size))
        ties = sparse.kron(self._differences(), pick)

        def joined(name: str, first: int = 0) -> Array:
            return np.pad(np.concatenate([getattr(model, name) for model in models]), (first, 0))

        inner = sparse.block_diag([model.matrix for model in models])
        matrix = sparse.csr_array(sparse.vstack([ties, inner]))
        matrix.eliminate_zeros()
        whole = Model(
            costs=joined("costs"),
            lower=joined("lower"),
            upper=joined("upper"),
            integer=joined("integer"),
            matrix=matrix,
            row_lower=joined("row_lower", ties.shape[0]),
            row_upper=joined("row_upper", ties.shape[0]),
            offset=self.offset,
        )
        return WholeProgram(whole, ties.shape[0])

    def _differences(self) -> Array:
        """Build the nonanticipativity rows, which equate each scenario with the next."""
        shape = self.num_blocks - 1, self.num_blocks
        return sparse.csr_array(sparse.eye_array(*shape) - sparse.eye_array(*shape, k=1))

    def multipliers_of(self, duals: Floats) -> Floats:
        prices = self._differences().T @ duals.reshape(-1, len(self.first_stage)) / self.units
        # The relaxed rows are orthonormal under the probabilities, so their transpose inverts them.
        return (self._haar.T @ (prices / self.tie_weights[:, None])).ravel()

    def reported_of(self, x: Floats) -> Floats:
        return (x.reshape(self.num_blocks, -1)[:, self.first_stage] * self.units).ravel()

    def slice_ends(self, ranks: int) -> Ints:
        """A rank owns the node before each of its scenarios."""
        firsts = np.array([self.blocks_of(rank, ranks).start for rank in range(ranks)])
        return np.append((firsts - 1).clip(0) * len(self.first_stage), self.num_multipliers)

    def fingerprint(self) -> str:
        distribution = repr([(vector.probabilities, vector.outcomes) for vector in self._vectors])
        digest = hashlib.sha256(distribution.encode()).hexdigest()
        return self.named.model.digest(self.first_stage) + digest

    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        width = len(self.first_stage)
        found = {
            "column_names": np.array(self.named.column_names, str)[self.first_stage],
            "probabilities": self.probabilities,
            "multipliers": self.named.sign * (self._haar @ y.reshape(-1, width)),
        }
        if primal is not None:
            found["primal"] = self.users_primal(primal)
            found["disagreement"] = abs(primal.reshape(-1, width) - found["primal"]).max(axis=0)
        return found

    def users_primal(self, reported: Floats) -> Floats:
        return self.probabilities @ reported.reshape(-1, len(self.first_stage))

    def with_far_sides(self) -> "ScenarioDecomposition":
        return ScenarioDecomposition(self._core, self.first_stage, self._vectors, keep_far=True)

    def oversteps(self, primal: Floats) -> bool:
        model = self.named.model
        columns = self.first_stage
        return conditioning.passes_huge_side(primal, model.lower[columns], model.upper[columns])
