"""Generalised assignment."""

from gpuqp.problems.assignment.instance import Assignment, generate

__all__ = ["Assignment", "generate"]
