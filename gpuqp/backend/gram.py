"""Q and its factor on a device, for a bundle so large that the device would wait for the host."""

from abc import ABC, abstractmethod

from gpuqp.arrays import Array, Floats, Ints


class DeviceGram(ABC):
    """Q and its Cholesky factor, kept on the device.

    Only vectors with an entry for each slot cross the bus, unless rows are asked for.
    """

    @abstractmethod
    def rows(self, slots: Ints, top: int) -> Floats: ...

    @abstractmethod
    def set_rows(self, slots: Ints, rows: Floats) -> None:
        """Write rows of Q, and the same columns."""

    @abstractmethod
    def add_change(self, change: Array, top: int) -> tuple[Floats, Floats]:
        """Add a change from `Backend.gram_change` to Q.

        Returns what it adds to G·held, and the new diagonal.
        """

    @abstractmethod
    def times(self, weights: Floats) -> Floats: ...

    @abstractmethod
    def factor(self, members: Ints, keys: Ints, ridges: Floats) -> None:
        """The reduced Hessian of `master/pivots/factor.py`. Each member has its own key here."""

    @abstractmethod
    def solve(self, side: Floats) -> Floats:
        """Solve with the last factor. It has NaNs if the matrix was not positive definite."""
