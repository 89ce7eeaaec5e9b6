"""Where compiled code is kept. Whatever is wrong with the cache costs a recompile and no more.

It is never inside the package, where it would outlast an uninstall. Entries are named by a digest
of the sources, so file times do not matter, and a folder that cannot be written is still read.
"""

import hashlib
import os
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from gpuqp.system.clock import compilation

_PACKAGE = Path(__file__).parents[1]
# What compiled code uses from outside its own folder.
_SHARED = (
    "compiled/*.py",
    "backend/tables.py",
    "backend/base.py",
    "backend/averaging.py",
    "master/tolerances.py",
    "models/pricing/proof.py",
    "models/pricing/costs.py",
)

# By a kernel's full name: waits for another process that is compiling it.
helpers: dict[str, Callable[[], object]] = {}


def wait_for_helper(kernel_name: str) -> None:
    if wait := helpers.pop(kernel_name, None):
        with compilation:
            wait()


def _usual_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(os.environ.get("NUMBA_CACHE_DIR") or home, "gpuqp")


def _private_folder() -> Path:
    """A temporary folder that only this user can write: what is found there is unpickled."""
    if os.name != "posix":
        raise OSError("no owner to check")
    folder = Path(tempfile.gettempdir(), f"gpuqp-numba-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    status = folder.lstat()
    if status.st_uid != os.getuid() or status.st_mode & 0o077:
        raise OSError(f"{folder} is not private")
    return folder


def _folders() -> Iterator[Path]:
    usual = _usual_folder()
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
    yield usual
    if not os.access(usual, os.W_OK):
        with suppress(OSError):
            yield _private_folder()


@cache
def digest_of_sources(folder: Path) -> str:
    """Numba would check only a function's own file, and keep stale callees after an upgrade."""
    paths = [path for pattern in _SHARED for path in sorted(_PACKAGE.glob(pattern))]
    paths += sorted(folder.glob("*.py"))
    return hashlib.sha256(b"".join(path.read_bytes() for path in paths)).hexdigest()


def read(name: str) -> Iterator[bytes]:
    """The entry, from each folder that has it."""
    for folder in _folders():
        with suppress(OSError):
            yield (folder / name).read_bytes()


def write(name: str, content: bytes) -> None:
    """Atomically, and only if some folder takes it."""
    for folder in _folders():
        draft = folder / f"{name}.{os.getpid()}.{threading.get_ident()}"
        try:
            draft.write_bytes(content)
            draft.replace(folder / name)
        except OSError:
            with suppress(OSError):
                draft.unlink()
        else:
            return
