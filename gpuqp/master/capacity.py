"""How much memory a bundle needs, and whether there is that much."""

from gpuqp.backend import Backend, Ranks, host
from gpuqp.errors import TooLargeError

_WORK_VECTORS = 16  # bounds, split, z, d and temporaries
_PER_COMPONENT = 2  # a call's new items, and their free parts


def _needs(items: int, variables: int, components: int) -> tuple[int, int]:
    """Bytes on the device and on the host, if no item is narrow."""
    square = 8 * (items + components + 2) ** 2
    rows = items + _WORK_VECTORS + _PER_COMPONENT * components
    return 8 * rows * variables + 2 * square, 2 * square


def _shortfall(
    backend: Backend, sizes: tuple[int, int, int], free: tuple[int, int]
) -> tuple[str, int, int] | None:
    """The place that lacks memory, with the bytes needed and available there."""
    (on_device, on_host), (device_free, host_free) = _needs(*sizes), free
    places = [(backend.name, on_device, device_free), ("the host", on_host, host_free)]
    if backend.name == "cpu":
        places = [("the host", on_device + on_host, host_free)]
    return next((place for place in places if place[1] > place[2]), None)


def _free_bytes(backend: Backend, ranks: Ranks) -> tuple[int, int]:
    return backend.available_bytes(), host.available_bytes() // ranks.size_of_node


def require_room(
    backend: Backend, ranks: Ranks, items: int, variables: int, components: int, held: int = 0
) -> None:
    """Refuse a bundle that cannot fit. `held` bytes of it are already allocated."""
    device_free, host_free = _free_bytes(backend, ranks)
    free = device_free + held, host_free + held * (backend.name == "cpu")
    if lack := _shortfall(backend, (items, variables, components), free):
        raise TooLargeError(
            f"a bundle of {items:,} items × {variables:,} variables needs {lack[1]:,} bytes on "
            f"{lack[0]}, and {lack[2]:,} are available; allow fewer items, or shard the "
            "variables over MPI"
        )


def items_that_fit(
    backend: Backend, ranks: Ranks, wanted: int, variables: int, components: int
) -> int:
    """At most `wanted` items, in half the free memory of every rank."""
    device_free, host_free = _free_bytes(backend, ranks)
    while wanted > 1 and _shortfall(
        backend, (wanted, variables, components), (device_free // 2, host_free // 2)
    ):
        wanted = wanted * 9 // 10
    return min(ranks.all_gather(wanted))
