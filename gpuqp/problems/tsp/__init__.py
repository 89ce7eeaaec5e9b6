"""The travelling salesman problem."""

from gpuqp.problems.tsp.instance import Tsp, generate

__all__ = ["Tsp", "generate"]
