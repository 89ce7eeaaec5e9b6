"""The processes that share the variables. Every reduction over the variables ends here.

`Ranks` is the single process, for which each operation is the identity. `MpiRanks` overrides it.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, TypeVar

import numpy as np

from gpuqp.arrays import Floats

T = TypeVar("T")


class Ranks:
    rank = rank_in_node = 0
    size = size_of_node = 1

    def sum(self, values: Floats) -> Floats:
        """The sum over ranks, the same to the last bit on each."""
        return values

    def sum_list(self, values: Sequence[Any]) -> list[float]:
        return self.sum(np.array(values, np.float64)).tolist()

    def sharing(self, device: str) -> int:
        """How many ranks of this node use the device of this identity."""
        return 1

    def all_gather(self, value: T) -> list[T]:
        return [value]

    def gather(self, value: T) -> list[T]:
        """Every rank's value on rank 0, and an empty list elsewhere."""
        return [value]

    def scatter(self, values: Sequence[T]) -> T:
        """This rank's entry of rank 0's `values`."""
        return values[0]

    def exchange(self, values: Sequence[T]) -> list[T]:
        """Send each rank its entry of `values`, and return what each has sent."""
        return list(values)

    def broadcast(self, value: T) -> T:
        """Rank 0's value."""
        return value

    def on_root(self, function: Callable[[], T]) -> T:
        """Call `function` on rank 0 alone, and return its result everywhere."""
        return function()

    def any(self, flag: bool) -> bool:
        return flag

    def check_in(self) -> None:
        """Raise here if another rank has failed."""

    def share_failure(self, error: BaseException) -> None:
        """Make the other ranks raise `error` in their next operation."""

    @contextmanager
    def together(self) -> Iterator[None]:
        """A block that ends normally on all ranks, or raises on all."""
        try:
            yield
            self.check_in()
        except BaseException as error:
            self.share_failure(error)
            raise

    def expect_delay(self, seconds: float) -> None:
        """Note how long a rank may stay away from these operations in the ordinary course."""


SINGLE = Ranks()
