"""gpuqp info."""

import platform
import warnings
from contextlib import suppress
from importlib import metadata

from gpuqp import __version__
from gpuqp.backend import host, select_backend, selection
from gpuqp.errors import DeviceError

_PACKAGES = "numpy scipy numba cupy cupy-cuda12x cupy-cuda13x highspy mpi4py matplotlib"


def _gpus() -> dict[str, str]:
    found = {}
    with suppress(DeviceError):
        for index in range(selection.count_devices()):
            import cupy

            properties = cupy.cuda.runtime.getDeviceProperties(index)
            memory = properties["totalGlobalMem"] / 2**30
            found[f"cuda:{index}"] = f"{properties['name'].decode()}, {memory:.1f} GiB"
    return found


def show_info() -> None:
    rows = {"gpuqp": __version__, "python": platform.python_version()}
    for package in _PACKAGES.split():
        with suppress(metadata.PackageNotFoundError):
            rows[package] = metadata.version(package)
    rows["cpu"] = f"{host.usable_cores()} cores, {host.available_bytes() / 2**30:.1f} GiB free"
    rows |= _gpus()
    try:
        with warnings.catch_warnings(action="ignore"):  # the reason is printed below
            backend, reason = select_backend("auto")
        rows |= {"device": backend.name, "reason": reason}
    except DeviceError as error:
        rows |= {"device": "none", "reason": str(error)}
    for name, value in rows.items():
        print(f"{name:<13}{value}")
