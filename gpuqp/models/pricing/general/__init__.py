"""Any block, one at a time: a heuristic point, a proven LP bound, and HiGHS's MIP bound.

Start at `solver.py`.
"""
