"""Finish a block master's problem exactly, with Q for the undecided cuts alone, on the host."""

from collections.abc import Callable

import numpy as np

from gpuqp.arrays import module_of, owners_of, spread, starts_of, to_host
from gpuqp.backend.blocks import Aggregates, Selection, Undecided
from gpuqp.backend.cpu.backend import CpuBackend
from gpuqp.backend.ranks import SINGLE
from gpuqp.master.blocks.store import rows_of
from gpuqp.master.core import Master
from gpuqp.master.status import MasterStatus

# In entries that a gradient step reads in the same time. Fitted on covering, routing, scheduling
# and lot sizing masters.
_SETUP, _PER_PAIR, _PER_TRIPLE = 1e6, 30.0, 0.03
_MOST_MEMBERS = 5000


def pivoting_work(selection: Selection) -> float:
    """Estimate what `pivot` costs, in the entries that gradient steps would read instead."""
    members = selection.members
    if members > _MOST_MEMBERS:
        return np.inf
    return _SETUP + _PER_PAIR * members**2 + _PER_TRIPLE * members**3


def pivot(
    selection: Selection, undecided: Undecided, on: Aggregates, stop: Callable[[], bool]
) -> bool:
    """Replace the weights and z by optimal ones, if the active-set solver finds them.

    It starts from the present weights. Variables are scaled so that the proximal weight is 1.
    """
    firsts = to_host(undecided.firsts[: selection.blocks])
    sizes = to_host(undecided.ends[: selection.blocks]) - firsts
    members = spread(firsts, sizes)
    weights = to_host(undecided.weights[: selection.members])
    rows = rows_of(undecided.differences, members, len(on.z))
    of_keys = to_host(on.z) - weights[members] @ rows

    touched = np.flatnonzero(np.bincount(rows.indices, minlength=len(on.z)))
    if len(touched) == 0:
        return False
    scale = np.sqrt(to_host(on.reach)[touched])
    bounds = to_host(on.least)[touched] / scale, to_host(on.most)[touched] / scale
    items = rows[:, touched].sorted_indices()
    items.data *= scale[items.indices]
    master = Master(CpuBackend(1), SINGLE, bounds, len(members), selection.blocks, len(touched))
    master.set_linear(master.inspect((of_keys[touched] * scale)[None]))
    errors = -to_host(undecided.gains[: selection.members])[members]
    master.add(master.inspect(items), errors, 1 + owners_of(starts_of(sizes)), None, reuse=False)
    master.host.adopt_multipliers(np.append(np.zeros(master.first_item), weights[members]))
    solved = master.solve(stop)
    if solved.status is not MasterStatus.OPTIMAL:
        return False

    weights[members] = solved.weights[master.first_item :]
    undecided.weights[: selection.members] = module_of(undecided.weights).asarray(weights)
    on.z[:] = module_of(on.z).asarray(of_keys + weights[members] @ rows)
    return True
