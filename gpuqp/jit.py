"""How gpuqp compiles with Numba, and where the compiled code is kept."""

import os
import shutil
import tempfile
import time
import zlib
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

import numba
import numpy as np
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def _private_folder() -> Path:
    """A temporary folder that only this user can write: Numba unpickles what it finds there."""
    user = os.getuid()
    folder = Path(tempfile.gettempdir(), f"gpuqp-numba-{user}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid == user and not status.st_mode & 0o077:
        return folder
    return Path(tempfile.mkdtemp(prefix="gpuqp-numba-"))


def _prepare_cache() -> bool:
    """Make sure that Numba has a cache it can write, and say whether that worked.

    Numba does not even read a cache that it cannot write, so one that was filled when an image
    was built is copied to a temporary folder.
    """
    chosen = numba.config.CACHE_DIR
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    usual = [Path(__file__).with_name("__pycache__"), Path(home, "numba")]
    if os.name != "posix" or any(map(_is_writable, [Path(chosen)] if chosen else usual)):
        return True
    try:
        folder = _private_folder()
        for source in Path(chosen).glob("*/*.nb[ci]") if chosen else ():
            _copy_if_missing(source, folder / source.relative_to(chosen))
    except OSError:
        return False
    os.environ["NUMBA_CACHE_DIR"] = numba.config.CACHE_DIR = str(folder)
    return True


def _copy_if_missing(source: Path, target: Path) -> None:
    if not target.exists():
        target.parent.mkdir(exist_ok=True)
        partial = target.with_suffix(f".{os.getpid()}")  # other ranks may be copying too
        shutil.copyfile(source, partial)
        partial.replace(target)


class Compilation(event.Listener):
    """Watches Numba compile, so that clocks can leave it out. Loading the cache does not count."""

    def __init__(self) -> None:
        self.seconds, self.depth, self._start = 0.0, 0, 0.0
        self.announce: Callable[[], object] | None = None  # called once, when compiling begins
        self.elsewhere: dict[str, Callable[[], object]] = {}  # by kernel: wait for another process

    def on_start(self, _event: object) -> None:
        announce, self.announce = self.announce, None
        if announce is not None:
            announce()
        self._start = self._start if self.depth else time.perf_counter()
        self.depth += 1

    def on_end(self, _event: object) -> None:
        self.depth -= 1
        self.seconds += 0.0 if self.depth else time.perf_counter() - self._start


compilation = Compilation()
event.register("numba:compile", compilation)


def clock() -> float:
    """Seconds, on a clock that stands still while Numba compiles."""
    return time.perf_counter() - compilation.seconds


_CACHE = _prepare_cache()
# Compiled code never allocates. That lets `_nrt=False` drop the atomic reference counts, which
# would cost more than the arithmetic of a small pivot.
_COMMON = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
# Wraps a constant argument, for which Numba would otherwise compile the callee once more.
variable: Any = np.int64


class _QuickCache(caching.FunctionCache):
    """Loads compiled code without first setting up the compiler, which takes most of a second
    and which code without allocations does not need."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        if wait := compilation.elsewhere.pop(self._py_func.__name__, None):
            compilation.on_start(None)
            try:
                wait()
            finally:
                compilation.on_end(None)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


@cache
def _checksum(folder: Path) -> int:
    sources = [Path(__file__), Path(__file__).with_name("simd.py"), *sorted(folder.glob("*.py"))]
    return zlib.crc32(b"".join(source.read_bytes() for source in sources))


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Its own arithmetic rounds alike on every processor."""
    # Numba checks only the function's own file, and would keep stale callees after an upgrade.
    function.__qualname__ += f"_{_checksum(Path(function.__code__.co_filename).parent):08x}"
    compiled = numba.njit(fastmath=False, **_COMMON)(function)
    if _CACHE:
        compiled._cache = _QuickCache(function)
    return compiled


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return numba.njit(no_cpython_wrapper=True, fastmath=False, **_COMMON)(function)


def vectorised(function: Function) -> Function:
    """Like `step`, but sums may be reordered and fused so that loops use SIMD."""
    flags = {"reassoc", "contract", "nsz"}
    return numba.njit(no_cpython_wrapper=True, fastmath=flags, **_COMMON)(function)
