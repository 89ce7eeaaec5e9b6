"""What a pricer is offered, and what it returns."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, NamedTuple, TypeAlias

from gpuqp.arrays import Array, Ints
from gpuqp.backend import host
from gpuqp.models.decomposition.blocks import Blocks
from gpuqp.models.pricing.costs import Costs

_ENTRIES_PER_THREAD = 50_000  # with fewer, waking a thread costs more than it saves


class Offer(NamedTuple):
    """Simplified blocks, with the places of their columns and of themselves among a rank's."""

    blocks: Blocks
    columns: Ints
    numbers: Ints


class Points(NamedTuple):
    """The minimisers of all of a rank's blocks, and which blocks were declined.

    Both come in as zeros.
    """

    x: Array
    is_declined: Array  # by block; its part of x then means nothing


DevicePricer: TypeAlias = Callable[[Costs, Points], None]  # it never waits


class Batch(ABC):
    """Blocks of one shape, for each of which it writes a minimiser or declines the costs."""

    shape: str  # for the summary
    numbers: Ints
    entries: int  # of its blocks' columns that it reads
    # Whether its blocks are fewer than the cuts that each needs, so that the LP may be quicker
    needs_many_calls = False

    @abstractmethod
    def price(self, costs: Costs, points: Points, threads: int) -> None: ...

    def on_device(self) -> DevicePricer | None:
        """Make `price` for the present CUDA device, or return None if it runs only on the CPU."""
        return None

    @property
    def device_threads(self) -> int:
        """How many threads the work keeps busy on a GPU."""
        return len(self.numbers)

    def price_declined(self, costs: Costs, points: Points) -> None:  # noqa: B027
        """Price on the host the blocks that the device has declined, if it may do better."""


Shape: TypeAlias = Callable[[Offer], Batch | None]  # it takes the blocks that it knows


def in_threads(work: Callable[[int, int], None], count: int, entries: int, threads: int) -> None:
    """work(first, last) over range(count)."""
    parts = min(threads, count, entries // _ENTRIES_PER_THREAD)
    if parts > 1:
        host.in_shares(work, count, parts)
    else:
        work(0, count)


def uploaded(arrays: Any) -> Any:
    """A named tuple of arrays, on the device."""
    import cupy

    return type(arrays)._make(map(cupy.asarray, arrays))


def launcher() -> Callable[..., None]:
    """launch(name, threads, *arguments), for the kernels in this folder."""
    from gpuqp.backend.cuda.module import launcher_for_threads

    return launcher_for_threads(__package__)
