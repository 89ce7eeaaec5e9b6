"""Work on one device, in order with what came before, and with errors that say what happened."""

import os
import threading
from types import TracebackType
from typing import Any

import cupy
from cupy.cuda import driver, runtime

_OUT_OF_MEMORY = 2  # in both of CUDA's lists of errors


def is_out_of_memory(error: BaseException | None) -> bool:
    """Creating a context or loading a module fails with CUDA's own error, not with CuPy's."""
    of_cuda = isinstance(error, runtime.CUDARuntimeError | driver.CUDADriverError)
    return isinstance(error, MemoryError) or (
        of_cuda and getattr(error, "status", 0) == _OUT_OF_MEMORY
    )


class Scope:
    """A context manager that may be nested.

    Selecting a device opens a context on it. So the caller's device is selected again afterwards
    only if the thread had a context there: an exclusive device would refuse a new one.
    """

    def __init__(self, index: int) -> None:
        self._index = index
        self._stream = None
        self._owner: threading.Thread | None = None
        self._changed_streams = False
        self._earlier_devices: list[int] = []

    def __enter__(self) -> None:
        current = runtime.getDevice()
        restored = current if current != self._index and driver.ctxGetCurrent() else self._index
        try:
            if not self._earlier_devices or current != self._index:
                runtime.setDevice(self._index)
            self.follow_stream()
        except Exception as error:
            if restored != self._index:
                runtime.setDevice(restored)
            _raise_as_memory_error(error)
            raise
        self._earlier_devices.append(restored)

    def __exit__(
        self, _kind: object, error: BaseException | None, _trace: TracebackType | None
    ) -> None:
        restored = self._earlier_devices.pop()
        try:
            # CuPy's pool orders the reuse of memory only within the stream that allocated it.
            if not self._earlier_devices and (self._changed_streams or error is not None):
                self.wait()
        finally:
            if restored != self._index:
                runtime.setDevice(restored)
        _raise_as_memory_error(error)

    def follow_stream(self) -> None:
        stream: Any = cupy.cuda.get_current_stream(self._index)
        owner = _owner_of(stream)
        if self._stream is not None and (stream.ptr, owner) != (self._stream.ptr, self._owner):
            self.wait()
            self._changed_streams = True
        self._stream = stream
        self._owner = owner

    def wait(self) -> None:
        if self._stream is None:
            return
        if self._owner == _owner_of(self._stream):
            self._stream.synchronize()
        else:  # no handle leads to another thread's default stream
            runtime.deviceSynchronize()


def _owner_of(stream: Any) -> threading.Thread | None:
    """One handle stands for each thread's own default stream."""
    is_default = stream.ptr == runtime.streamPerThread
    is_default |= stream.ptr == 0 and os.environ.get("CUPY_CUDA_PER_THREAD_DEFAULT_STREAM") == "1"
    return threading.current_thread() if is_default else None


def _raise_as_memory_error(error: BaseException | None) -> None:
    if is_out_of_memory(error) and not isinstance(error, MemoryError):
        raise MemoryError(str(error)) from error
