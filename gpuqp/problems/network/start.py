"""Node potentials to start from: shortest paths, where flow pays its share of the fixed costs."""

import heapq
import math

import numpy as np

from gpuqp.arrays import Floats, Ints


def _distances(leaving: list[list[tuple[int, int]]], lengths: list[float], sources: Ints) -> Floats:
    """Dijkstra's method. Unreachable nodes are as far as the farthest reachable one."""
    distances = [math.inf] * len(leaving)
    queue = [(0.0, s) for s in sources.tolist()]
    farthest = 0.0
    while queue:
        distance, node = heapq.heappop(queue)
        if distances[node] == math.inf and distance < math.inf:
            distances[node] = farthest = distance
            for head, arc in leaving[node]:
                if distances[head] == math.inf:
                    heapq.heappush(queue, (distance + lengths[arc], head))
    return np.minimum(distances, farthest)


def _path_potentials(tails: Ints, heads: Ints, lengths: Floats, supplies: Floats) -> Floats:
    """Each node's distance from each commodity's supplies, capped at that of its last demand."""
    leaving: list[list[tuple[int, int]]] = [[] for _ in supplies]
    for arc, (tail, head) in enumerate(zip(tails.tolist(), heads.tolist(), strict=True)):
        leaving[tail].append((head, arc))
    potentials = np.empty(supplies.shape)
    known = dict[tuple[int, ...], Floats]()
    for k, supply in enumerate(supplies.T):
        sources = np.flatnonzero(supply > 0)
        column = k if lengths.shape[1] > 1 else 0
        if (key := (column, *sources.tolist())) not in known:
            known[key] = _distances(leaving, lengths[:, column].tolist(), sources)
        potentials[:, k] = np.minimum(known[key], known[key][supply < 0].max(initial=0))
    return potentials


def starting_potentials(tails: Ints, heads: Ints, lengths: Floats, supplies: Floats) -> Floats:
    """Optimal if flow had no limits.

    Of all such potentials, the mean of the two extremes is nearest to the final ones. `lengths` is
    arcs × commodities, or a single column for all.
    """
    forward = _path_potentials(tails, heads, lengths, supplies)
    potentials = (forward - _path_potentials(heads, tails, lengths, -supplies)) / 2
    return potentials - potentials.mean(axis=0)
