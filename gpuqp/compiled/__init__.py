"""How gpuqp uses Numba. `jit.py` has the decorators, and `private.py` all that is not public."""
