"""Where Q is: on the host, or on a device.

It goes to the device when many variables cross the split of a large bundle, since the host would
then fetch a change of all of Q, and factor it anew. While it is there, the host's copy is right
only on the diagonal. It comes back for whatever `exchange.py` cannot do.
"""

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.backend import Backend
from gpuqp.backend.gram import DeviceGram

_LEAST_SLOTS = 512  # with fewer, the host factors Q in less time than the launches would take


class Residence:
    def __init__(self) -> None:
        self.device: DeviceGram | None = None
        self._returns = 0
        self._chances_to_skip = 0

    def consider_moving(self, backend: Backend, gram: Floats, top: int) -> None:
        if self.device is not None or top < _LEAST_SLOTS:
            return
        if self._chances_to_skip:
            self._chances_to_skip -= 1
            return
        try:
            device = backend.new_gram(len(gram))
            if device is not None:
                device.set_rows(np.arange(top), gram[:top, :top])
        except MemoryError:
            self._stay_away()
        else:
            self.device = device

    def move_back(self, gram: Floats, top: int) -> None:
        self.fetch_rows(gram, np.arange(top), top)
        self.device = None

    def give_up(self, gram: Floats, top: int) -> None:
        self.move_back(gram, top)
        self._stay_away()

    def _stay_away(self) -> None:
        """Keep Q on the host for a while, and for twice as long each time."""
        self._returns += 1
        self._chances_to_skip = 4 << self._returns

    def fetch_rows(self, gram: Floats, slots: Ints, top: int) -> None:
        if self.device is not None:
            gram[slots, :top] = self.device.rows(slots, top)

    def send_rows(self, gram: Floats, slots: Ints, top: int) -> None:
        if self.device is not None:
            self.device.set_rows(slots, gram[slots, :top])
