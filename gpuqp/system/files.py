"""Write a user's file: through links, atomically if it is a plain file, and else in place."""

import glob
import io
import os
import stat
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO

from gpuqp.errors import WriteError

_ABANDONED = 3600.0  # seconds since a partial file was last written to


def is_special(path: Path) -> bool:
    """Whether it leads to a pipe, a device or the like."""
    with suppress(OSError):
        mode = path.stat().st_mode
        return not (stat.S_ISREG(mode) or stat.S_ISDIR(mode))
    return False


def is_same_file(path: Path, other: Path | int) -> bool:
    """Whether a path names the same file as `other`, a path or a file descriptor.

    Neither need exist.
    """
    with suppress(OSError, ValueError):
        return os.path.samestat(path.stat(), os.stat(other))
    return isinstance(other, Path) and os.path.realpath(path) == os.path.realpath(other)


def _partial_prefix(target: Path) -> str:
    return f".{target.name[:50]}."


def _target_and_partial(path: Path) -> tuple[Path, Path]:
    """Return the file to replace, and this writer's own partial file."""
    target = Path(os.path.realpath(path))
    return target, target.with_name(f"{_partial_prefix(target)}{os.urandom(6).hex()}.partial")


def _remove_abandoned(target: Path) -> None:
    """The partial files of writers that were killed."""
    for partial in target.parent.glob(
        f"{glob.escape(_partial_prefix(target))}{'[0-9a-f]' * 12}.partial"
    ):
        with suppress(OSError):
            if partial.stat().st_mtime < time.time() - _ABANDONED:
                partial.unlink()


@contextmanager
def _replacing(path: Path) -> Iterator[IO[bytes]]:
    target, partial = _target_and_partial(path)
    try:
        with partial.open("xb") as stream:
            with suppress(OSError):
                partial.chmod(stat.S_IMODE(target.stat().st_mode))
            yield stream
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(target)
    finally:
        partial.unlink(missing_ok=True)


@contextmanager
def writing(path: Path) -> Iterator[IO[bytes]]:
    """A stream whose content reaches `path` once it is complete."""
    try:
        if is_special(path):
            yield (content := io.BytesIO())  # writers like to seek
            path.write_bytes(content.getvalue())
        else:
            with _replacing(path) as stream:
                yield stream
    except OSError as error:
        raise WriteError(f"{path}: was not written: {error.strerror or error}") from error


def why_unwritable(path: Path, is_replaced: bool = True) -> str | None:
    try:
        with suppress(FileNotFoundError):
            mode = path.stat().st_mode
            if stat.S_ISDIR(mode) or stat.S_ISSOCK(mode):
                return f"it is a {'folder' if stat.S_ISDIR(mode) else 'socket'}"
            if not (stat.S_ISREG(mode) and is_replaced):
                return None if os.access(path, os.W_OK) else "Permission denied"
        target, partial = _target_and_partial(path)
        partial.touch()
        partial.unlink()
        _remove_abandoned(target)
    except OSError as error:
        return error.strerror
    return None
