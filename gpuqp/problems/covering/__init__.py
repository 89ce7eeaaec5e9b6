"""Set covering and partitioning."""

from gpuqp.problems.covering.instance import Covering, Partitioning, generate

__all__ = ["Covering", "Partitioning", "generate"]
