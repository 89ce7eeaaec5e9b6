"""The proximal bundle method. `method.py` has the loop."""

from gpuqp.bundle.entry import minimize
from gpuqp.bundle.result import Progress, Result, Status

__all__ = ["Progress", "Result", "Status", "minimize"]
