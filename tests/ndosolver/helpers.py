"""An oracle that answers from arrays, and the item protocol in one call."""

import numpy as np

import gpuqp


class Described(gpuqp.FiOracle):
    def __init__(self, lower, upper, components=1, spare=0):
        self.lower, self.upper = np.array(lower, float), np.array(upper, float)
        self.components, self.most = components, len(self.lower) + spare
        self.items = {}  # by name; None is the linear part

    @classmethod
    def free(cls, size, **options):
        return cls([-np.inf] * size, [np.inf] * size, **options)

    def GetNumVar(self):
        return len(self.lower)

    def GetMaxNumVar(self):
        return self.most

    def GetNrFi(self):
        return self.components

    def GetUC(self, i):
        return self.lower[i] == -np.inf

    def GetUB(self, i):
        return self.upper[i]

    def GetGi(self, Name, strt, stp):
        entries = self.items[Name][strt:stp]
        places = np.flatnonzero(entries)
        return (strt + places, entries[places]) if Name is not None and Name % 2 else entries


def put(solver, name, item, error=0.0, component=1):
    solver.GetItem(component)[:] = item
    found = solver.CheckSubG(0, 0, error)
    solver.SetItem(name)
    return found


def put_constraint(solver, name, item, limit, component=0):
    solver.GetItem(component)[:] = item
    found = solver.CheckCnst(limit, np.zeros(len(item)))
    solver.SetItem(name)
    return found


def put_linear(solver, item):
    solver.GetItem(0)[:] = item
    solver.SetItem()
