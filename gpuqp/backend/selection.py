"""Choose the device, and explain why CUDA is not in use when it is not."""

import math
import os
import re
import warnings
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from gpuqp.arrays import Array, module_of
from gpuqp.backend import host
from gpuqp.backend.base import Backend
from gpuqp.backend.cpu.backend import CpuBackend
from gpuqp.backend.ranks import SINGLE, Ranks
from gpuqp.errors import DeviceError, InputError

_INSTALL = "install gpuqp's extra cuda13, or cuda12 for a driver before 580 or a GPU before Turing"
_LEAST_FOR_CUDA_13 = 7, 5  # compute capability
_CACHE = "set CUPY_CACHE_DIR to a writable folder"
_DRIVER_CONTROL = Path("/dev/nvidiactl")
# An iteration has about ten launches and three waits, or 100 µs at their usual costs. In that time
# one core reads 2 MB, and an iteration reads some 200 bytes for each variable.
LEAST_SIZE_FOR_GPU = 10_000
_ITEMS_PER_VARIABLE = 25  # whose entries in float64 are as many bytes again
_warned: set[str] = set()


class CudaUnusableError(DeviceError):
    def __init__(self, cause: str, remedy: str, gpu_seen: bool = False) -> None:
        super().__init__(f"{cause}; {remedy}")
        self.gpu_present = gpu_seen or _DRIVER_CONTROL.exists()


def _one_line(error: BaseException) -> str:
    return f"{type(error).__name__}: {' '.join(str(error).split())[:300]}"


def _driver_version() -> str | None:
    import cupy

    with suppress(Exception):
        if version := cupy.cuda.runtime.driverGetVersion():
            return f"{version // 1000}.{version % 1000 // 10}"
    return None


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
        if "InsufficientDriver" in str(error) and (version := _driver_version()):
            cause = f"the driver, which is for CUDA {version}, is too old for this CuPy"
            remedy = "update it, or uninstall cupy and install gpuqp's extra cuda12"
            raise CudaUnusableError(cause, remedy, gpu_seen=True) from error
        cause = "no CUDA device" if "NoDevice" in str(error) else "no usable CUDA driver"
        raise CudaUnusableError(f"{cause} ({_one_line(error)})", remedy) from error
    if count == 0:
        raise CudaUnusableError("no CUDA device", remedy)
    return count


def _extra_for(index: int) -> str:
    """CUDA 13 has dropped the older GPUs, whatever the driver."""
    import cupy

    with suppress(Exception):
        properties = cupy.cuda.runtime.getDeviceProperties(index)
        if (capability := (properties["major"], properties["minor"])) < _LEAST_FOR_CUDA_13:
            found = "compute capability {}.{}".format(*capability)
            return (
                f"CUDA 13 has dropped {found}, so uninstall cupy and install gpuqp's extra cuda12"
            )
    return _INSTALL


@cache
def _try_kernels(index: int) -> None:
    """Run one of our kernels: a visible GPU may still lack the libraries."""
    from gpuqp.backend.cuda.backend import CudaBackend

    backend = CudaBackend(index)
    with backend.scope():
        row = backend.stage(np.full((1, 4), 2.0), borrow=False)
        out = backend.xp.empty(4)
        backend.combine(row.handles, np.array([1.5]), out[:0], out)
        if backend.download(out).tolist() != [3, 3, 3, 3]:
            raise ArithmeticError("a test kernel gave a wrong result")


def _default_index(count: int, ranks: Ranks, like: Array) -> int:
    import cupy

    if module_of(like) is cupy:
        return like.device.id
    return ranks.rank_in_node % count if ranks.size > 1 else cupy.cuda.runtime.getDevice()


def _open_cuda(index: int | None, ranks: Ranks, like: Array) -> Backend:
    count = count_devices()
    from gpuqp.backend.cuda.backend import CudaBackend
    from gpuqp.backend.cuda.scope import is_out_of_memory

    index = _default_index(count, ranks, like) if index is None else index
    if index >= count:
        remedy = f"choose one of cuda:0 to cuda:{count - 1}"
        raise CudaUnusableError(f"there is no device cuda:{index}", remedy, gpu_seen=True)
    try:
        _try_kernels(index)
    except Exception as error:
        if is_out_of_memory(error):
            cause = f"cuda:{index} is out of memory"
            remedy = "free some, or use another device"
        elif isinstance(error, OSError) and error.filename:
            cause = "CuPy cannot write its kernel cache"
            remedy = _CACHE
        else:
            cause = "a GPU is present, but the CUDA libraries are missing or cannot run on it"
            remedy = f"{_extra_for(index)}, which brings them"
        raise CudaUnusableError(f"{cause} ({_one_line(error)})", remedy, gpu_seen=True) from error
    return CudaBackend(index)


def size_of_step(variables: int, items: int) -> float:
    """Estimate an iteration's work, in the unit that `select_backend` takes."""
    return variables * (1 + items / _ITEMS_PER_VARIABLE)


def is_automatic(device: str) -> bool:
    """Whether neither the argument nor the environment names a device."""
    return device == "auto" and os.environ.get("GPUQP_DEVICE", "").strip() in ("", "auto")


def select_backend(
    device: str, ranks: Ranks = SINGLE, like: Array = None, size: float = math.inf
) -> tuple[Backend, str]:
    """The backend for a device name, and the reason for the choice.

    A CuPy array `like` says which GPU is meant. Without one, "auto" leaves a problem of too small a
    `size` on the CPU.
    """
    source = "device"
    if device == "auto" and os.environ.get("GPUQP_DEVICE"):
        source = "GPUQP_DEVICE"
        device = os.environ["GPUQP_DEVICE"].strip()
    if not isinstance(device, str) or not re.fullmatch(r"auto|cpu|cuda(:\d+)?", device):
        raise InputError(f"{source} must be 'auto', 'cpu', 'cuda' or 'cuda:N', not {device!r}")
    reason = f"{source} is {device!r}"
    if device == "auto" and size < LEAST_SIZE_FOR_GPU and module_of(like) is np:
        reason = "the problem is too small to gain from a GPU"
    elif device != "cpu":
        try:
            backend = _open_cuda(int(device[5:]) if ":" in device else None, ranks, like)
            return backend, "a test kernel ran on it" if device == "auto" else reason
        except CudaUnusableError as error:
            reason = str(error)
            if device != "auto":
                raise DeviceError(f"cannot use {device}: {reason}") from error
            if error.gpu_present and reason not in _warned:
                _warned.add(reason)
                warnings.warn(f"gpuqp runs on the CPU: {reason}", stacklevel=3)
    return CpuBackend(host.share_of_cores(ranks.size_of_node)), reason


def ranks_of(comm: Any) -> Ranks:
    if comm is None:
        return SINGLE
    if isinstance(comm, Ranks):
        return comm
    from gpuqp.backend.mpi import MpiRanks

    return MpiRanks.of(comm)
