"""The proximal bundle method. `run.py` drives it, and `method/iteration.py` has the iteration."""

from gpuqp.bundle.answers import Answer, OutsideDomain
from gpuqp.bundle.entry import minimize
from gpuqp.bundle.result import Progress, Result, Status

__all__ = ["Answer", "OutsideDomain", "Progress", "Result", "Status", "minimize"]
