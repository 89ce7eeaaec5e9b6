"""What a few of a shape's blocks tell: if they can beat the LP bound, and what a call costs."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.models.decomposition.blocks import side_by_side
from gpuqp.models.detection.shape import Shape
from gpuqp.models.highs import Workers, highspy, is_installed, new_solver, pass_model
from gpuqp.models.model import Model
from gpuqp.models.tolerances import is_whole

_PROBED_BLOCKS = 3
_PROBES = 3
_PROBE_ITERATIONS = 2000
_MOST_PROBED = 20_000  # nonzeros of a block; the simplex method's time grows with their square
# Rough seconds in a call. They are not measured in the run, so that the choice always repeats.
_BATCHED_NONZERO = 1e-8
_GENERAL_BLOCK, _GENERAL_NONZERO = 1e-4, 1e-6


class Findings(NamedTuple):
    fractional_share: float  # of the blocks
    call_seconds: float
    needs_highs: bool


def _block_model(model: Model, rows: Ints) -> Model:
    return model.part(rows, np.flatnonzero(np.bincount(model.matrix[rows].indices)))


def _is_fractional(block: Model, workers: Workers, random: np.random.Generator) -> bool:
    """Whether the LP is fractional under some random costs, with a far bound for a missing one."""
    if not block.integer.any() or block.matrix.nnz > _MOST_PROBED or not is_installed():
        return False
    numbers = block.lower, block.upper, block.row_lower, block.row_upper, block.matrix.data
    sides = abs(np.concatenate(numbers))
    far = np.ceil(sides[sides < np.inf].max(initial=1.0)) * len(block.costs)
    boxed = replace(block, lower=block.lower.clip(-far), upper=block.upper.clip(max=far))
    solver = new_solver(simplex_iteration_limit=_PROBE_ITERATIONS, presolve="off")
    for _ in range(_PROBES):
        costs = random.normal(size=len(block.costs))
        pass_model(solver, boxed, costs, integer=False)
        if workers.run(solver) == highspy().HighsModelStatus.kOptimal:
            x = np.array(solver.getSolution().col_value)[block.integer]
            if not is_whole(x).all():
                return True
    return False


def _call_seconds(model: Model, shape: Shape, general_share: float) -> float:
    in_general = _GENERAL_BLOCK * len(shape.sizes) + _GENERAL_NONZERO * shape.sizes.sum()
    return float(_BATCHED_NONZERO * model.matrix.nnz + general_share * in_general)


def probe(model: Model, shape: Shape, workers: Workers) -> Findings:
    """The blocks are drawn by their sizes. Once time is up, they all seem integral."""
    from gpuqp.models.pricing.batched import hand_out  # Numba, which a refusal need not wait for

    if len(shape.sizes) == 0:
        return Findings(0.0, _call_seconds(model, shape, 0.0), needs_highs=False)
    random = np.random.default_rng(0)
    drawn = random.choice(len(shape.sizes), _PROBED_BLOCKS, p=shape.sizes / shape.sizes.sum())
    blocks = [_block_model(model, np.flatnonzero(shape.blocks == number)) for number in drawn]
    _, declined = hand_out(side_by_side(blocks))
    share = workers.once(lambda: np.mean([_is_fractional(one, workers, random) for one in blocks]))
    seconds = _call_seconds(model, shape, len(declined) / len(blocks))
    return Findings(float(share or 0.0), seconds, needs_highs=len(declined) > 0)
