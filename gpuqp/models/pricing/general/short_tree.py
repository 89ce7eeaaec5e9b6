"""Best-first branch and bound on a block's warm linear program.

A tight formulation is often settled in a few nodes, long before HiGHS has presolved it.
"""

import heapq
import math
from dataclasses import dataclass, field

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.general.found import Found
from gpuqp.models.pricing.general.linear_program import LinearProgram
from gpuqp.models.tolerances import SOLVED

_LEAST_NODES = 6
_MOST_NODES = 60


@dataclass(order=True, slots=True)
class _Node:
    bound: float
    margin: float = field(compare=False)
    lower: Floats = field(compare=False)  # of the integer columns
    upper: Floats = field(compare=False)
    values: Floats = field(compare=False)


class ShortTree:
    """A branch and bound of a few nodes, whose bound gpuqp proves.

    It is not tried once it has failed on this block twice as often as it has succeeded.
    """

    def __init__(self, program: LinearProgram, columns: Ints) -> None:
        self._program = program
        self._columns = columns
        self._lower = program.box.lower[columns]
        self._upper = program.box.upper[columns]
        self._credit = 2

    def search(self, costs: Costs, gap: float, root: Found) -> Found | None:
        """Search the tree, and return None unless that closes the gap.

        The point is None unless it is better than the root's.
        """
        if self._credit <= 0 or root.relaxed_x is None or not math.isfinite(root.bound):
            return None
        try:
            found = self._search(costs, gap, root, root.relaxed_x)
        finally:
            self._program.set_bounds(self._columns, self._lower, self._upper)
        self._credit += -1 if found is None else 2
        return found

    def _search(self, costs: Costs, gap: float, root: Found, relaxed_x: Floats) -> Found | None:
        best_x = None
        leaves = []
        value = math.inf if root.x is None else float(costs.values @ root.x)
        nodes = [_Node(root.bound, root.margin, self._lower, self._upper, relaxed_x[self._columns])]
        solved = 0
        while nodes and nodes[0].bound < value - gap:
            if not _is_on_course(solved, root.bound, nodes[0].bound, value):
                return None
            for lower, upper in _children(heapq.heappop(nodes)):
                self._program.set_bounds(self._columns, lower, upper)
                child = self._program.solve(costs, verify_infeasible=False)
                solved += 1
                if child.bound == math.inf:
                    continue
                if child.x is None or not child.is_closed:
                    return None
                values = child.x[self._columns]
                node = _Node(child.bound, child.margin, lower, upper, values)
                if abs(values - values.round()).max() > SOLVED:
                    heapq.heappush(nodes, node)
                    continue
                leaves.append(node)
                if child.value < value:
                    best_x = child.x.copy()
                    value = child.value
                    best_x[self._columns] = values.round()
                    if self._program.highs.model.missed_rows(best_x).any():
                        return None  # it is whole only within HiGHS's tolerance, behind a big M
        if not leaves and not nodes:
            return None
        weakest = min(leaves + nodes, key=lambda node: node.bound - node.margin)
        return Found(bound=weakest.bound, margin=weakest.margin, x=best_x)


def _is_on_course(solved: int, root_bound: float, bound: float, value: float) -> bool:
    """The share of the gap that a tree has closed grows no faster than the root of its size."""
    if solved < _LEAST_NODES or value == math.inf:
        return solved < _MOST_NODES
    return bound - root_bound >= math.sqrt(solved / _MOST_NODES) * (value - root_bound)


def _children(node: _Node) -> list[tuple[Floats, Floats]]:
    """Branch on the most fractional column."""
    place = int(abs(node.values - node.values.round()).argmax())
    below, above = node.upper.copy(), node.lower.copy()
    below[place] = np.floor(node.values[place])
    above[place] = below[place] + 1
    pairs = (node.lower, below), (above, node.upper)
    return [(lower, upper) for lower, upper in pairs if lower[place] <= upper[place]]
