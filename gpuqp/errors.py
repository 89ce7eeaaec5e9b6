"""The exceptions that gpuqp raises."""

from typing import Any


class GpuqpError(Exception):
    """Base of every error that gpuqp raises on purpose."""


class InputError(GpuqpError, ValueError):
    """An argument or a file is wrong."""


class UnknownKeywordError(GpuqpError, TypeError):
    """A function has no argument of this name."""


class StateError(GpuqpError, RuntimeError):
    """A call came out of order."""


class DeviceError(GpuqpError, RuntimeError):
    """The requested device cannot be used."""


class OutOfMemoryError(GpuqpError, MemoryError):
    """Memory ran out during a call, which then changed nothing.

    From `minimize`, `result` holds the best point found before, if there is one.
    """

    result: Any = None


class TooLargeError(InputError, MemoryError):
    """The requested bundle cannot fit in memory."""


class OracleError(InputError):
    """The oracle raised or gave an unusable answer.

    `result` holds the best point found before, or None if the first call failed.
    """

    result: Any = None


class WriteError(GpuqpError, OSError):
    """A file could not be written. What it held before is still there."""


class InterruptedWarning(UserWarning):
    """A signal ended a run, which returned its best point so far."""
