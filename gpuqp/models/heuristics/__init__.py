"""Solutions of the model itself, from what the ascent has learnt. Start at `finder.py`."""

from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.dual.context import Context
from gpuqp.models.primal.finder import Finder, Leads
from gpuqp.models.primal.first_stage import FirstStageFinder
from gpuqp.models.primal.fixing import FixingFinder
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition

__all__ = ["Finder", "Leads", "finder_for"]


def finder_for(context: Context) -> Finder:
    if isinstance(context.problem, RowDecomposition):
        return FixingFinder(context, context.problem)
    assert isinstance(context.problem, ScenarioDecomposition)
    return FirstStageFinder(context, context.problem)
