"""Choose the device, and explain why CUDA is not in use when it is not."""

import os
import re
import warnings
from functools import cache
from pathlib import Path

import numpy as np

from gpuqp.backend import host
from gpuqp.backend.base import Backend
from gpuqp.backend.cpu import CpuBackend
from gpuqp.backend.ranks import SINGLE, Ranks
from gpuqp.errors import DeviceError, InputError

_INSTALL = "install gpuqp's extra cuda13, or cuda12 for a driver older than 580"
_CACHE = "set CUPY_CACHE_DIR to a writable folder"
_DRIVER_CONTROL = Path("/dev/nvidiactl")
_warned: set[str] = set()


class CudaUnusableError(DeviceError):
    def __init__(self, cause: str, remedy: str, gpu_seen: bool = False) -> None:
        super().__init__(f"{cause}; {remedy}")
        self.gpu_present = gpu_seen or _DRIVER_CONTROL.exists()


def _one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def count_devices() -> int:
    """The number of CUDA devices, which is at least 1: otherwise CudaUnusableError says why."""
    try:
        import cupy
    except Exception as error:
        if isinstance(error, ModuleNotFoundError) and error.name == "cupy":
            raise CudaUnusableError("CuPy is not installed", _INSTALL) from None
        if isinstance(error, OSError) and error.filename:
            cause = f"CuPy cannot write its kernel cache ({_one_line(error)})"
            raise CudaUnusableError(cause, _CACHE) from error
        cause = f"CuPy is installed but broken ({_one_line(error)})"
        raise CudaUnusableError(cause, f"uninstall every cupy package, then {_INSTALL}") from error
    remedy = "check that nvidia-smi sees a GPU, and start a container with --gpus all"
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except Exception as error:
        cause = "no CUDA device" if "NoDevice" in str(error) else "no usable CUDA driver"
        raise CudaUnusableError(f"{cause} ({_one_line(error)})", remedy) from error
    if count == 0:
        raise CudaUnusableError("no CUDA device", remedy)
    return count


@cache
def _try_kernels(index: int) -> None:
    """Run one of our kernels and one of cuBLAS: a visible GPU may still lack the libraries."""
    from gpuqp.backend.cuda import CudaBackend

    backend = CudaBackend(index)
    with backend.scope():
        zeros = backend.combine(np.zeros(1, np.int64), np.zeros(1), 4)
        ones = zeros.reshape(2, 2) + 1
        if backend.download(backend.outer_products(ones, ones[0])).tolist() != [[2, 2], [2, 2]]:
            raise ArithmeticError("a test kernel gave a wrong result")


def _open_cuda(index: int | None, ranks: Ranks) -> Backend:
    count = count_devices()
    import cupy

    from gpuqp.backend.cuda import CudaBackend

    if index is None:
        index = ranks.rank_in_node % count if ranks.size > 1 else cupy.cuda.runtime.getDevice()
    if index >= count:
        remedy = f"choose one of cuda:0 to cuda:{count - 1}"
        raise CudaUnusableError(f"there is no device cuda:{index}", remedy, gpu_seen=True)
    try:
        _try_kernels(index)
    except Exception as error:
        if isinstance(error, MemoryError):
            cause, remedy = f"cuda:{index} is out of memory", "free some, or use another device"
        elif isinstance(error, OSError) and error.filename:
            cause, remedy = "CuPy cannot write its kernel cache", _CACHE
        else:
            cause = "a GPU is present, but the CUDA libraries are missing or cannot run on it"
            remedy = f"{_INSTALL}, which brings them"
        raise CudaUnusableError(f"{cause} ({_one_line(error)})", remedy, gpu_seen=True) from error
    return CudaBackend(index)


def select_backend(device: str, ranks: Ranks = SINGLE) -> tuple[Backend, str]:
    """The backend for a device name, and the reason for the choice."""
    source = "device"
    if device == "auto" and os.environ.get("GPUQP_DEVICE"):
        source, device = "GPUQP_DEVICE", os.environ["GPUQP_DEVICE"].strip()
    if not isinstance(device, str) or not re.fullmatch(r"auto|cpu|cuda(:\d+)?", device):
        raise InputError(f"{source} must be 'auto', 'cpu', 'cuda' or 'cuda:N', not {device!r}")
    reason = f"{source} is {device!r}"
    if device != "cpu":
        try:
            backend = _open_cuda(int(device[5:]) if ":" in device else None, ranks)
            return backend, "a test kernel ran on it" if device == "auto" else reason
        except CudaUnusableError as error:
            reason = str(error)
            if device != "auto":
                raise DeviceError(f"cannot use {device}: {reason}") from error
            if error.gpu_present and reason not in _warned:
                _warned.add(reason)
                warnings.warn(f"gpuqp runs on the CPU: {reason}", stacklevel=3)
    cores = min(host.usable_cores(), max(1, (os.cpu_count() or 1) // ranks.size_of_node))
    return CpuBackend(cores), reason
