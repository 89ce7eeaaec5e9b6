"""Models that live in a modelling package. Neither package is imported unless the caller has."""

import sys
from typing import Any

from gpuqp.models.formats.live.source import Source
from gpuqp.system.clock import Deadline


def read(model: Any, deadline: Deadline) -> Source | None:
    """Read a PuLP or Pyomo model. Returns None for anything else."""
    if (pulp := sys.modules.get("pulp")) and isinstance(model, pulp.LpProblem):
        from gpuqp.models.formats.live.from_pulp import source_of

        return source_of(model, deadline)
    if any(kind.__module__.startswith("pyomo.") for kind in type(model).__mro__):
        from gpuqp.models.formats.live.from_pyomo import PyomoSource

        return PyomoSource(model, deadline)
    return None
