"""One block's solvers: a guess, a proven LP bound, and HiGHS's MIP bound. Start at `solver.py`."""
