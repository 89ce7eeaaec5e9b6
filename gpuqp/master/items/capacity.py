"""The memory that a master problem needs whatever its items are, and whether there is that much.

The items themselves may be sparse or narrow, so the store checks for them as they arrive.
"""

from functools import cached_property

from gpuqp.backend import Backend, Ranks, host
from gpuqp.errors import TooLargeError

_WORK_VECTORS = 16  # bounds, split, z, d and temporaries
_NEGLIGIBLE = 1 << 24  # bytes; if even these are lacking, allocating says so


def _needs(items: int, variables: int, components: int) -> tuple[int, int]:
    """Bytes on the device, for vectors and changing Q, and on the host, for Q and its factor."""
    square = 8 * (items + components + 2) ** 2
    return 8 * _WORK_VECTORS * variables + square, 5 * square // 2


class FreeMemory:
    """This rank's share of the free memory, on its device and on the host.

    Looking it up takes as long as a small problem's iteration, so one look serves several
    questions.
    """

    def __init__(self, backend: Backend, ranks: Ranks) -> None:
        self._backend = backend
        self._ranks = ranks
        self._sharers = ranks.sharing(backend.identity)

    @cached_property
    def _on_host(self) -> int:
        return host.available_bytes() // self._ranks.size_of_node

    @cached_property
    def on_device(self) -> int:
        if self._backend.name == "cpu":
            return self._on_host
        return self._backend.available_bytes() // self._sharers

    def _shortfall(self, sizes: tuple[int, int, int], parts: int) -> tuple[str, int, int] | None:
        """Find the place that lacks memory in one of its parts, and the bytes needed and free."""
        on_device, on_host = _needs(*sizes)
        if on_device + on_host < _NEGLIGIBLE:
            return None
        device = self._backend.name
        places = [(device, on_device, self.on_device), ("the host", on_host, self._on_host)]
        if device == "cpu":
            places = [("the host", on_device + on_host, self._on_host)]
        return next((place for place in places if parts * place[1] > place[2]), None)

    def require_room(self, items: int, variables: int, components: int) -> None:
        if lack := self._shortfall((items, variables, components), parts=1):
            raise TooLargeError(
                f"a bundle of {items:,} items × {variables:,} variables needs {lack[1]:,} bytes on "
                f"{lack[0]}, and {lack[2]:,} are available; allow fewer items, or shard the "
                "variables over MPI"
            )

    def items_that_fit(self, wanted: int, components: int) -> int:
        """Count the items, up to `wanted`, whose Q fits half the free memory of every rank."""
        while wanted > 1 and self._shortfall((wanted, 0, components), parts=2):
            wanted = wanted * 9 // 10
        return min(self._ranks.all_gather(wanted))
