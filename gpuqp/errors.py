"""The exceptions that gpuqp raises."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from gpuqp.bundle import Result


class GpuqpError(Exception):
    """Base of every error that gpuqp raises on purpose."""


class InputError(GpuqpError, ValueError):
    """An argument or a file is wrong."""


class StateError(GpuqpError, RuntimeError):
    """A call came out of order."""


class DeviceError(GpuqpError, RuntimeError):
    """The requested device cannot be used."""


class OutOfMemoryError(GpuqpError, MemoryError):
    """Memory ran out during a call, which then changed nothing.

    From `minimize`, `result` holds the best point found before, if there is one.
    """

    result: Result | None = None


class TooLargeError(InputError, MemoryError):
    """The requested bundle cannot fit in memory."""


class OracleError(InputError):
    """The oracle raised or gave an unusable answer.

    `result` holds the best point found before, or None if the first call failed.
    """

    result: Result | None = None
