"""What a GPU that lags the host would show: late downloads, and missing waits between streams.

Each stream counts its operations, and knows up to which count it has waited for every other one,
itself or through the host. A block of CuPy's pool remembers its last operation.
"""

import bisect
import ctypes
from typing import NamedTuple

from . import memory
from .state import settings


class MissingWaitError(RuntimeError):
    """Two streams use the same memory, and nothing orders them."""


class Queue(NamedTuple):
    device: int
    handle: int  # 0 for the default stream
    blocking: bool  # whether it is ordered with the default stream


Clock = dict[Queue, int]


def _advance(clock: Clock, other: Clock) -> None:
    for queue, count in other.items():
        clock[queue] = max(clock.get(queue, 0), count)


class Order:
    def __init__(self) -> None:
        self.clocks: dict[Queue, Clock] = {}
        self.host: Clock = {}
        self.events: dict[int, Clock] = {}
        self.pending: list[tuple[Queue, int, int, bytes]] = []  # count, address and content
        self._starts: list[int] = []
        self._blocks: dict[int, list] = {}  # by start: size, and the last queue and count

    def note_block(self, start: int, size: int) -> None:
        if not (start and size):  # empty, or the allocation failed
            return
        low, high = (bisect.bisect_left(self._starts, end) for end in (start, start + size))
        for old in self._starts[low:high]:
            del self._blocks[old]
        self._starts[low:high], self._blocks[start] = [start], [size, None, 0]

    def forget(self, start: int) -> None:
        if found := memory.find(start):
            self.note_block(start, found.size)

    def submit(self, queue: Queue, addresses: list[int]) -> None:
        clock = self.clocks.setdefault(queue, {})
        for other, theirs in self.clocks.items():
            implied = queue.blocking and other.blocking and 0 in (queue.handle, other.handle)
            if implied and other.device == queue.device:
                _advance(clock, theirs)
        clock[queue] = clock.get(queue, 0) + 1
        for address in addresses if settings.ordered else ():
            place = bisect.bisect_right(self._starts, address) - 1
            block = self._blocks[self._starts[place]] if place >= 0 else None
            if block is not None and address < self._starts[place] + block[0]:
                _, last, count = block
                if count > max(clock.get(last, 0), self.host.get(last, 0)):
                    raise MissingWaitError(f"{queue} uses {address:#x} without a wait for {last}")
                block[1:] = queue, clock[queue]

    def delay(self, queue: Queue, address: int, size: int) -> None:
        """Take a download back, until a wait."""
        if settings.late:
            content = ctypes.string_at(address, size)
            self.pending.append((queue, self.clocks[queue][queue], address, content))
            memory.poison(address, size)

    def _land(self, arrived) -> None:
        waiting, self.pending = self.pending, []
        for copy in waiting:
            if not arrived(*copy[:3]):
                self.pending.append(copy)
            elif memory.find(copy[2], len(copy[3])):
                ctypes.memmove(copy[2], copy[3], len(copy[3]))

    def deliver(self, queue: Queue, start: int, size: int) -> None:
        """An upload comes after the stream's earlier downloads into its source."""
        self._land(lambda theirs, _, address: theirs == queue and start <= address < start + size)

    def _host_waits(self, clock: Clock) -> None:
        _advance(self.host, clock)
        self._land(lambda queue, count, _: count <= self.host.get(queue, 0))

    def wait(self, queue: Queue) -> None:
        self.submit(queue, [])
        self._host_waits(self.clocks[queue])

    def wait_for_device(self, device: int) -> None:
        for queue in [queue for queue in self.clocks if queue.device == device]:
            self.wait(queue)

    def record(self, event: int, queue: Queue) -> None:
        self.submit(queue, [])
        self.events[event] = dict(self.clocks[queue])

    def wait_for_event(self, event: int, queue: Queue | None) -> None:
        if queue is None:
            self._host_waits(self.events.get(event, {}))
        else:
            _advance(self.clocks.setdefault(queue, {}), self.events.get(event, {}))
