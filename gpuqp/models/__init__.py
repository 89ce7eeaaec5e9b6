"""Lagrangian bounds of the user's own models, with blocks that HiGHS solves.

A reader gives a `Decomposition`, `oracle.py` turns that into an oracle, and `search.py` runs it.
Readers do not import Numba, so that a bad file is refused at once.
"""
