"""Where pickles of earlier releases look for their class."""

from gpuqp.models.result import BoundResult as Bound

__all__ = ["Bound"]
