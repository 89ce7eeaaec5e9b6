"""Decompose a two-stage program by scenario. Each has its own copy of the first stage.

The copies are tied along a binary tree over the scenarios: at each node, the expected decisions of
its two halves must agree. Scaled as a Haar basis ψ, orthonormal under the probabilities, these
rows are as well conditioned as subtracting the mean, and each scenario is in only log S of them.
Scenario s then pays  p_s·Σ_v ψ_v(s)·y_v  for its copy, so a multiplier's size follows its node's
probability by itself. Node v is the one that parts scenario v from v + 1.
"""

import hashlib
import math
from dataclasses import replace

import numpy as np
from scipy import sparse

from gpuqp.arrays import Array, Floats, Ints
from gpuqp.models.decomposition.base import Block, Decomposition, component_starts
from gpuqp.models.formats.smps import Core, Place, RandomVector
from gpuqp.models.model import Model


def haar_rows(probabilities: Floats) -> Array:
    """The sparse matrix of p_s·ψ_v(s), scenarios × nodes."""
    count, spans = len(probabilities), [(0, len(probabilities))]
    scenarios, nodes, values = [np.zeros(0, np.int64)], [np.zeros(0, np.int64)], [np.zeros(0)]
    while spans:
        first, last = spans.pop()
        if last - first > 1:
            middle, p = (first + last) // 2, probabilities[first:last]
            left, right = p[: middle - first].sum(), p[middle - first :].sum()
            shares = np.where(np.arange(first, last) < middle, p / left, -p / right)
            scenarios.append(np.arange(first, last))
            nodes.append(np.full(last - first, middle - 1))
            values.append(shares * math.sqrt(left / (left + right) * right))
            spans += (first, middle), (middle, last)
    places = np.concatenate(scenarios), np.concatenate(nodes)
    shape = count, max(1, count - 1)  # a single scenario gets an idle node, so that y has entries
    return sparse.csr_array((np.concatenate(values), places), shape)


class _Scenario:
    """A copy of the core that takes changes, in the file's own sense."""

    def __init__(self, core: Core) -> None:
        self._core, self._values = core, dict[Place, float]()
        self._sign = -1 if core.named.maximise else 1

    def _value(self, place: Place) -> float:
        model, (kind, row, column) = self._core.named.model, place
        if place in self._values:
            return self._values[place]
        if kind == "rhs":
            type_, width = self._core.row_types.get(row), self._core.ranges.get(row, 0.0)
            is_upper = type_ == "L" or (type_ == "E" and width < 0)
            return model.row_upper[row] if is_upper else model.row_lower[row]
        if kind in ("cost", "offset"):
            return self._sign * (model.costs[column] if kind == "cost" else -model.offset)
        if kind == "range":
            return self._core.ranges.get(row, 0.0)
        return model.matrix[row, column] if kind == "entry" else getattr(model, kind)[column]

    def change(self, place: Place, mode: str, value: float) -> None:
        if mode != "REPLACE":
            value = self._value(place) + value if mode == "ADD" else self._value(place) * value
        self._values[place] = value

    def _sides(self, row: int) -> tuple[float, float]:
        type_, rhs = self._core.row_types.get(row), self._value(Place("rhs", row))
        ranged = row in self._core.ranges or Place("range", row) in self._values
        width = self._value(Place("range", row)) if ranged else 0.0 if type_ == "E" else math.inf
        if type_ == "N":
            return -math.inf, math.inf
        if type_ == "L" or (type_ == "E" and width < 0):
            return rhs - abs(width), rhs
        return rhs, rhs + abs(width)

    def offset(self) -> float:
        return -self._sign * self._value(Place("offset"))

    def model(self) -> Model:
        core, entries = self._core.named.model, list[tuple[int, int, float]]()
        fields = {
            name: getattr(core, name).copy()
            for name in ("costs", "lower", "upper", "row_lower", "row_upper")
        }
        for (kind, row, column), value in self._values.items():
            if kind == "entry":
                entries.append((row, column, value))
            elif kind in ("rhs", "range"):
                fields["row_lower"][row], fields["row_upper"][row] = self._sides(row)
            elif kind == "cost":
                fields["costs"][column] = self._sign * value
            elif kind != "offset":
                fields[kind][column] = value
        matrix = core.matrix
        if entries:
            rows, columns, values = map(np.array, zip(*entries, strict=True))
            new, mask = (
                sparse.csr_array((v, (rows, columns)), matrix.shape)
                for v in (values, np.ones(len(rows)))
            )
            matrix = (matrix - matrix.multiply(mask) + new).tocsr()
        return replace(core, matrix=matrix, offset=0.0, **fields)


class ScenarioDecomposition(Decomposition):
    """A scenario's model is made only by the rank that solves it."""

    scale = None

    def __init__(self, core: Core, first_stage: Ints, vectors: list[RandomVector]) -> None:
        self._core, self._first_stage, self._vectors = core, first_stage, vectors
        self.probabilities = np.ones(1)
        for vector in vectors:
            self.probabilities = np.outer(self.probabilities, vector.probabilities).ravel()
        self._haar, self.num_blocks = haar_rows(self.probabilities), len(self.probabilities)
        self.maximise = core.named.maximise
        self.component_starts = component_starts(self.num_blocks)
        size = self._haar.shape[1] * len(first_stage)
        self.sides = np.broadcast_to(0.0, size)
        self.bounds = np.broadcast_to(-np.inf, size), np.broadcast_to(np.inf, size)
        self.offset = core.named.model.offset
        if any(Place("offset") in outcome for vector in vectors for outcome in vector.outcomes):
            self.offset = math.fsum(
                p * self._scenario(s).offset() for s, p in enumerate(self.probabilities)
            )
        self.summary = (
            f"two stages, {self.num_blocks:,} scenarios of {len(core.rows):,} rows and "
            f"{len(core.columns):,} columns, {len(first_stage):,} in the first stage"
        )

    def _scenario(self, number: int) -> _Scenario:
        scenario, choices = _Scenario(self._core), []
        for vector in reversed(self._vectors):
            number, choice = divmod(number, len(vector.outcomes))
            choices.append(vector.outcomes[choice])
        for outcome in reversed(choices):
            for place, change in outcome.items():
                scenario.change(place, *change)
        return scenario

    def block(self, number: int) -> Block:
        model, width = self._scenario(number).model(), len(self._first_stage)
        span = slice(*self._haar.indptr[number : number + 2])
        nodes, values = self._haar.indices[span].astype(np.int64), self._haar.data[span]
        places = (
            self._first_stage.repeat(len(nodes)),
            (np.arange(width)[:, None] + nodes * width).ravel(),
        )
        coupling = sparse.csr_array(
            (np.tile(values, width), places), (len(model.costs), len(self.sides))
        )
        weighted = replace(model, costs=self.probabilities[number] * model.costs)
        return Block(f"scenario {number + 1}", weighted, coupling, self._first_stage)

    def slice_ends(self, ranks: int) -> Ints:
        """A rank owns the node before each of its scenarios."""
        firsts = [self.components_of(rank, ranks).start for rank in range(ranks + 1)]
        ends = (self.component_starts[firsts[:-1]] - 1).clip(0) * len(self._first_stage)
        return np.append(ends, len(self.sides))

    def fingerprint(self) -> str:
        distribution = repr([(vector.probabilities, vector.outcomes) for vector in self._vectors])
        return (
            self._core.named.model.digest(self._first_stage)
            + hashlib.sha256(distribution.encode()).hexdigest()
        )

    def results(self, y: Floats, primal: Floats | None) -> dict[str, Array]:
        width = len(self._first_stage)
        found = {"column_names": np.array(self._core.named.column_names, str)[self._first_stage]}
        found["probabilities"] = self.probabilities
        found["multipliers"] = (-1 if self.maximise else 1) * (self._haar @ y.reshape(-1, width))
        if primal is None:
            return found
        decisions = primal.reshape(-1, width)
        expected = self.probabilities @ decisions
        return found | {"primal": expected, "disagreement": abs(decisions - expected).max(axis=0)}
