"""The proximal bundle method. Start at `solver.py`."""

from gpuqp.bundle.answers import Answer, OutsideDomain
from gpuqp.bundle.entry import minimize
from gpuqp.bundle.result import Progress, Result
from gpuqp.bundle.status import Status

__all__ = ["Answer", "OutsideDomain", "Progress", "Result", "Status", "minimize"]
