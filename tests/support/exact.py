"""The exact values of the relaxations, from HiGHS on explicit linear programs."""

from itertools import combinations, product

import numpy as np
from scipy.optimize import linprog

from bench.linear_programs import covering_program, network_program
from gpuqp.problems import assignment, covering, network


def assignment_bound(instance):
    """Over all of each agent's feasible sets of jobs."""
    agents, jobs = instance.costs.shape
    subsets = np.array(list(product([0, 1], repeat=jobs)))
    fitting = [
        subsets[subsets @ w <= c]
        for w, c in zip(instance.weights, instance.capacities, strict=True)
    ]
    owner = np.repeat(np.eye(agents), [len(sets) for sets in fitting], axis=1)
    costs = np.concatenate([sets @ c for sets, c in zip(fitting, instance.costs, strict=True)])
    return linprog(
        costs, A_eq=np.vstack([np.vstack(fitting).T, owner]), b_eq=np.ones(jobs + agents)
    ).fun


def subtour_bound(distances, fixed=()):
    """With every subtour constraint."""
    nodes = len(distances)
    edges = list(combinations(range(nodes), 2))
    sets = [set(s) for size in range(2, nodes // 2 + 1) for s in combinations(range(nodes), size)]
    return linprog(
        [distances[edge] for edge in edges],
        [[set(edge) <= inside for edge in edges] for inside in sets],
        [len(inside) - 1 for inside in sets],
        [[node in edge for edge in edges] for node in range(nodes)],
        [2] * nodes,
        [(edge in fixed, 1) for edge in edges],
    ).fun


def exact_bound(instance):
    if isinstance(instance, covering.Covering):
        return linprog(**covering_program(instance)).fun
    if isinstance(instance, network.Network | network.PerCommodityNetwork):
        return linprog(**network_program(instance)).fun
    if isinstance(instance, assignment.Assignment):
        return assignment_bound(instance)
    offsets = instance.coordinates[:, :, None] - instance.coordinates[:, None]
    return subtour_bound(np.floor(np.linalg.norm(offsets, axis=0) + 0.5))
