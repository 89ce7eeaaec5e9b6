"""Lagrangian bounds of the user's own models, with blocks that HiGHS solves.

`loading.py` goes from `formats` and `detection` to a `decomposition`. `search.py` then has `dual`
improve the bound, with the solvers of `blocks`, and `primal` look for a solution. `stochastic`
has what is special to scenarios.
"""
