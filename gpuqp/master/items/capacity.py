"""The memory that a master problem needs whatever its items are, and whether there is that much.

The items themselves may be sparse or narrow, so the store checks for them as they arrive.
"""

from gpuqp.backend import Backend, Ranks, host
from gpuqp.errors import TooLargeError

_WORK_VECTORS = 16  # bounds, split, z, d and temporaries


def _needs(items: int, variables: int, components: int) -> tuple[int, int]:
    """Bytes on the device, for vectors and a change of Q, and on the host, for Q and its factor."""
    square = 8 * (items + components + 2) ** 2
    return 8 * _WORK_VECTORS * variables + square // 2, 5 * square // 2


def _shortfall(
    backend: Backend, sizes: tuple[int, int, int], free: tuple[int, int]
) -> tuple[str, int, int] | None:
    """The place that lacks memory, with the bytes needed and available there."""
    on_device, on_host = _needs(*sizes)
    device_free, host_free = free
    places = [(backend.name, on_device, device_free), ("the host", on_host, host_free)]
    if backend.name == "cpu":
        places = [("the host", on_device + on_host, host_free)]
    return next((place for place in places if place[1] > place[2]), None)


def free_bytes(backend: Backend, ranks: Ranks) -> tuple[int, int]:
    """This rank's share, on its device and on the host."""
    on_host = host.available_bytes() // ranks.size_of_node
    return backend.available_bytes() // ranks.sharing(backend.identity), on_host


def require_room(
    backend: Backend, ranks: Ranks, items: int, variables: int, components: int
) -> None:
    if lack := _shortfall(backend, (items, variables, components), free_bytes(backend, ranks)):
        raise TooLargeError(
            f"a bundle of {items:,} items × {variables:,} variables needs {lack[1]:,} bytes on "
            f"{lack[0]}, and {lack[2]:,} are available; allow fewer items, or shard the "
            "variables over MPI"
        )


def items_that_fit(backend: Backend, ranks: Ranks, wanted: int, components: int) -> int:
    """At most `wanted` items, with Q in half the free memory of every rank."""
    device_free, host_free = free_bytes(backend, ranks)
    while wanted > 1 and _shortfall(
        backend, (wanted, 0, components), (device_free // 2, host_free // 2)
    ):
        wanted = wanted * 9 // 10
    return min(ranks.all_gather(wanted))
