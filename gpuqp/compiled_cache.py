"""Where compiled code is kept. Whatever is wrong with the cache costs a recompile and no more.

It is never inside the package, where it would outlast an uninstall. Entries are named by a digest
of the sources, so file times do not matter, and a folder that cannot be written is still read.
"""

import hashlib
import os
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numba
from numba.core import caching, compiler, serialize

_PACKAGE = Path(__file__).parent
# What compiled code uses from outside its own folder.
_SHARED = "jit.py", "simd.py", "blas.py", "backend/tables.py", "master/tolerances.py"


def _usual_folder() -> Path:
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
    return Path(numba.config.CACHE_DIR or home, "gpuqp")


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
    yield usual
    with suppress(OSError):
        usual.mkdir(parents=True, exist_ok=True)
    if not os.access(usual, os.W_OK):
        with suppress(OSError):
            yield _private_folder()


@cache
def _digest_of_sources(folder: Path) -> str:
    """Numba would check only a function's own file, and keep stale callees after an upgrade."""
    own = sorted(folder.glob("*.py")) if folder != _PACKAGE else []
    sources = b"".join(path.read_bytes() for path in [*map(_PACKAGE.joinpath, _SHARED), *own])
    return hashlib.sha256(sources).hexdigest()


class CompiledCache(caching.NullCache):
    """Loads without setting up Numba's compiler, which takes most of a second and which code
    without allocations does not need."""

    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._folder = Path(function.__code__.co_filename).parent

    def _entries(self, signature: Any, codegen: Any) -> Iterator[Any]:
        sources = _digest_of_sources(self._folder)
        facts = sources, signature, codegen.magic_tuple(), numba.__version__, sys.version
        name = f"{self._name}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:20]}"
        return (caching.IndexDataCacheFile(str(folder), name, sources) for folder in _folders())

    def load_overload(self, signature: Any, context: Any) -> Any:
        for entry in self._entries(signature, context.codegen()):
            with suppress(Exception):  # absent, or damaged in any way
                checksum, content = entry.load(self._name)
                if zlib.crc32(content) == checksum:
                    parts = serialize.loads(content)
                    return compiler.CompileResult._rebuild(context, *parts)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        content = serialize.dumps(compiled._reduce())
        for entry in self._entries(signature, compiled.codegen):
            with suppress(Exception):  # unwritable, or the disk is full
                entry.flush()
                entry.save(self._name, (zlib.crc32(content), content))
                return
