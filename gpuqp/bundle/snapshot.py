"""A run's bundle and state, from which another run continues."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gpuqp.arrays import Array, Floats, Ints


@dataclass
class Snapshot:
    """Cuts in order of usefulness, with errors at `centre`, where the components have `values`."""

    centre: Array
    values: Floats
    errors: Floats
    components: Ints
    solutions: list[Any]
    t: float
    fraction: float
    # The scales of the stopping test
    start: Array
    landmark: Array
    age: int
    first_value: float
    first_slope: float
    # A cut's entries, fetched one at a time. Last, so that its master is freed after the vectors.
    item: Callable[[int], Array]
