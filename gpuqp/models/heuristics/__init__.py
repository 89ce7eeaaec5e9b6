"""Primal heuristics: solutions of the model itself, from what the ascent has learnt.

Start at `base.py`.
"""

from gpuqp.models.context import Context
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.heuristics.base import Heuristic, Starts
from gpuqp.models.heuristics.first_stage import FirstStageHeuristic
from gpuqp.models.heuristics.fixing import FixingHeuristic
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition

__all__ = ["Heuristic", "Starts", "heuristic_for"]


def heuristic_for(context: Context) -> Heuristic:
    if isinstance(context.problem, RowDecomposition):
        return FixingHeuristic(context, context.problem)
    assert isinstance(context.problem, ScenarioDecomposition)
    return FirstStageHeuristic(context, context.problem)
