"""Before a run ends, look for a descent that correlated variables hide, and follow it.

`Refiner.review` is the one way in. It finds `valleys`, may `probe` them with the oracle, and goes
on in the variables of a `lifting`.
"""

from gpuqp.bundle.refinement.refiner import Refiner

__all__ = ["Refiner"]
