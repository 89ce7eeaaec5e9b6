"""Models that live in a modelling package. Neither package is imported unless the caller has."""

import sys
from typing import Any

from gpuqp.models.formats.live.source import Source
from gpuqp.system.clock import Deadline


def read(model: Any, deadline: Deadline) -> Source | None:
    """None if it is no such model."""
    if (pulp := sys.modules.get("pulp")) and isinstance(model, pulp.LpProblem):
        from gpuqp.models.formats.live.from_pulp import PulpSource

        return PulpSource(model, deadline)
    if any(kind.__module__.startswith("pyomo.") for kind in type(model).__mro__):
        from gpuqp.models.formats.live.from_pyomo import PyomoSource

        return PyomoSource(model, deadline)
    return None
